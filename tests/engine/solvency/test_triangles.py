from datetime import date

import numpy as np
import pytest

from capital.engine.core.corrections import under_version
from capital.engine.core.errors import InputError
from capital.engine.solvency.triangles import Triangle
from capital.readers.book import read_book
from tests.year_books import insurer

DAY = date(2025, 12, 31)
CUMULATIVE = [[50, 84, 105, 117, 122], [54, 93, 113, 127], [61, 99, 125], [58, 100], [65]]
INCREMENTAL = [np.diff(row, prepend=0).tolist() for row in CUMULATIVE]
YEARS = range(2021, 2026)


def triangle(rows=CUMULATIVE, origins=YEARS, age_step=1, day=DAY, **stated):
    cells = []
    for origin, row in zip(origins, rows, strict=True):
        for age, amount in enumerate(row, 1):
            cells.append({"origin": origin, "development": age * age_step, "amount": amount})
    return Triangle({"line": "Motor", "triangle": None, "triangle_months": None} | stated, cells, day)


def messages(read):
    return {finding.code: finding.message for finding in read.findings}


@pytest.mark.parametrize(("origins", "age_step"), [(YEARS, 1), (YEARS, 12), (range(1, 6), 1), (range(1, 6), 12)])
def test_a_sound_yearly_triangle_has_no_finding(origins, age_step):
    read = triangle(origins=origins, age_step=age_step)
    assert (read.months_in_step, read.findings) == (12, [])


def test_an_incremental_triangle_is_added_up_with_a_warning():
    read = triangle(INCREMENTAL)
    np.testing.assert_array_equal(read.claims, triangle().claims)
    assert "read as incremental" in messages(read)["incremental_triangle"]


def test_a_declared_incremental_triangle_has_no_warning():
    read = triangle(INCREMENTAL, triangle="incremental")
    np.testing.assert_array_equal(read.claims, triangle().claims)
    assert read.findings == []


def test_a_triangle_that_often_falls_a_little_stays_cumulative_with_a_warning():
    read = triangle([[50, 60, 58, 55, 54], [54, 63, 61, 60], [61, 69, 66], [58, 66], [65]])
    assert read.claims[0, -1] == 54
    assert "falls in 6 steps" in messages(read)["incremental_triangle"]


@pytest.mark.parametrize(
    ("origins", "age_step"),
    [
        ((2024.75, 2025, 2025.25, 2025.5, 2025.75), 1),
        ((2024.4, 2025.1, 2025.2, 2025.3, 2025.4), 1),
        ((20244, 20251, 20252, 20253, 20254), 1),
        ((202412, 202503, 202506, 202509, 202512), 3),
        (range(1, 6), 3),
        (range(1, 6), 0.25),
    ],
)
def test_a_quarterly_triangle_has_four_steps_in_its_year(origins, age_step):
    read = triangle(origins=origins, age_step=age_step)
    assert messages(read).keys() == {"triangle_steps"}
    totals = read.reserves().totals()
    assert totals["one_year_error"] == pytest.approx(totals["mack_error"])


def test_declared_steps_need_no_warning():
    read = triangle(origins=range(1, 6), triangle_months=3)
    assert (read.months_in_step, read.findings) == (3, [])


def test_the_first_release_took_every_triangle_for_cumulative_and_yearly():
    with under_version("1"):
        read = triangle(INCREMENTAL, origins=range(1, 6), age_step=3)
    assert (read.months_in_step, read.claims[0, -1]) == (12, 5)


@pytest.mark.parametrize(
    ("day", "words"),
    [
        (date(2028, 12, 31), "2025, 3 years before"),
        (date(2026, 12, 31), "1 year before"),
        (date(2024, 12, 31), "after"),
    ],
)
def test_a_triangle_that_does_not_end_with_the_report_is_a_warning(day, words):
    assert words in messages(triangle(day=day))["stale_triangle"]


@pytest.mark.parametrize("day", [date(2025, 9, 30), date(2026, 9, 30)])
def test_a_yearly_triangle_serves_the_quarters_around_its_end(day):
    assert triangle(day=day).findings == []


def test_an_origin_with_no_claims_yet_is_a_warning():
    read = triangle([*CUMULATIVE[:-1], [0]])
    assert "2025" in messages(read)["origin_without_claims"]
    assert np.isfinite(read.reserves().one_year_error).all()


def test_claims_that_no_older_origin_can_develop_are_refused():
    with pytest.raises(InputError, match="cannot develop origin 2025"):
        triangle([[0, *row[1:]] for row in CUMULATIVE[:-1]] + [[5]])


def test_negative_cumulative_claims_are_refused():
    with pytest.raises(InputError, match="negative claims: origin 2025"):
        triangle([*CUMULATIVE[:-1], [-5]])


def test_yearly_origins_with_quarterly_ages_are_a_warning():
    assert "shorter steps" in messages(triangle(age_step=3))["triangle_steps"]


def test_a_long_triangle_whose_labels_show_no_step_is_a_warning():
    rows = [list(range(100, 100 + ages)) for ages in range(16, 0, -1)]
    assert "long enough for quarters" in messages(triangle(rows, origins=range(16)))["triangle_steps"]


def test_a_column_triangle_that_means_something_else_is_left_unread_with_a_warning():
    lines = "line,segment,premium,triangle\nMotor,motor_liability,100,paid"
    _, tables = read_book(insurer(lines_csv=lines))
    assert tables.records["lines"][0]["triangle"] is None
    assert "were not used: triangle" in " ".join(finding.message for finding in tables.findings)
