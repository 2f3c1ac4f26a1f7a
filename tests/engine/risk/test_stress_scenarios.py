import numpy as np
import pytest

from capital.engine.core.errors import InputError
from capital.engine.risk.at_risk.stress import stresses
from tests import books

MARKET = books.market()
SUMMER = {"start": "2016-06-01", "end": "2016-08-31"}
SPRING = {"start": "2017-03-01", "end": "2017-05-31"}


def moves_of_acme_and_eurusd(*lines):
    book = books.engine_book()
    empty = {"scenario": "Ours", "factor": None, "shock": None, "start": None, "end": None}
    factors = book.factors.places(np.array(["ACME", "EURUSD"]))
    return stresses(book, books.DAY, factors, [empty | line for line in lines]).scenarios.moves[:, 0].tolist()


def change(factor, episode):
    return MARKET.loc[episode["end"], factor] / MARKET.loc[episode["start"], factor] - 1


def test_each_factor_follows_the_episode_that_names_it():
    moves = moves_of_acme_and_eurusd(SUMMER, SPRING | {"factor": "fx"})
    assert moves == pytest.approx([change("ACME", SUMMER), change("EURUSD", SPRING)])


def test_an_episode_with_a_factor_moves_only_that():
    assert moves_of_acme_and_eurusd(SUMMER | {"factor": "ACME"}) == pytest.approx([change("ACME", SUMMER), 0])


def test_a_shock_overrides_an_episode_for_all_factors():
    moves = moves_of_acme_and_eurusd({"factor": "equity", "shock": -30}, SUMMER)
    assert moves == pytest.approx([-0.3, change("EURUSD", SUMMER)])


@pytest.mark.parametrize(
    ("lines", "problem"),
    [
        ([SUMMER, SPRING], "several episodes for all factors"),
        ([SUMMER | {"factor": "inflows"}], "inflows has no history to replay"),
        ([SUMMER | {"shock": 5}], "either a factor and a shock"),
        ([{"factor": "ACME", "shock": 5, "start": "2016-06-01"}], "either a factor and a shock"),
    ],
)
def test_lines_with_no_one_meaning_are_refused(lines, problem):
    with pytest.raises(InputError, match=problem):
        moves_of_acme_and_eurusd(*lines)
