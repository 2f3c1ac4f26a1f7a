"""A book that is split over steps gives the figures of one that is not."""

import random
from dataclasses import asdict
from datetime import date

import pytest
from django.db import transaction

from capital.engine.regimes.daily import measure_day
from capital.engine.regimes.frtb.runs import PartialRuns
from capital.engine.regimes.large import measure_as_a_close_does, survey_partition
from capital.engine.risk import partitions
from capital.engine.risk.holdings import Holdings
from capital.governance import blobs
from capital.runs import steps
from reports.evidence.comparison import differences
from reports.kinds.daily.bridges import bridge_name, measure_bridge
from reports.models import Statement
from reports.selectors.stored_day import StoredDay
from reports.services.close import create_close
from reports.services.loading import load_book
from tests import books, frtb_books
from tests.actions import command
from tests.books import DAY
from tests.packs import parts_of

BEFORE = date(2018, 12, 27)


def closed(files, shuffle=lambda steps: None):
    """The statement, its positions and its steps' actions. Nothing stays in the database."""
    with transaction.atomic():
        run = create_close(entity=load_book(files).entity, day=DAY, first=BEFORE, user=None, queued=False)
        while ready := steps.ready_steps(run.pk):
            shuffle(ready)
            list(map(steps.execute, ready))
        steps.execute_here(run)
        statement, stored = Statement.objects.get(), StoredDay(run.results.first())
        positions = {
            (each["portfolio"], each["id"]): each
            for each in map(stored.position, range(len(stored.risk.positions["id"])))
        }
        factors = {
            (name, measure): amount
            for name, measure, amount in zip(
                *map(stored.risk.factors.get, ("factor", "measure", "amount")), strict=True
            )
        }
        found = {
            "content": blobs.read_json(statement.approval.content_id),
            "nodes": [positions[key] for key in sorted(positions)],
            "classes": [factors[key] for key in sorted(factors)],
        }
        actions, pack = list(run.steps.values_list("action", flat=True)), parts_of(statement)
        transaction.set_rollback(True)
    return found, actions, pack


@pytest.mark.slow
@pytest.mark.parametrize(
    "model",
    [
        "",
        'method = "filtered"\nscaling = "overlapping"\ntime_passes = "yes"',
        'method = "variance_covariance"\ncovariance = "ewma"',
        'method = "monte_carlo"\nscenarios = 4500',
        'method = "student_t"',
    ],
)
def test_in_pieces_and_in_any_order(db, monkeypatch, model, saved, plain_documents):
    files = books.bank(book_toml=books.SETTINGS + model)
    whole, *_ = closed(files)
    monkeypatch.setattr(partitions, "MOST_POSITIONS", 3)
    split, actions, pack = closed(files)
    assert actions.count("price_piece") == 2 * 3 * (5 if "monte_carlo" in model else 1)
    # A fit stops near its optimum, and where exactly depends on rounding.
    monkeypatch.setattr("reports.evidence.comparison.RELATIVE_TOLERANCE", 1e-6 if "student" in model else 1e-9)
    assert list(differences(whole, split, 1e-4)) == []
    monkeypatch.setattr("reports.evidence.comparison.RELATIVE_TOLERANCE", 1e-12)
    assert split["content"]["capital"]["own_funds"] == pytest.approx(whole["content"]["capital"]["own_funds"], rel=1e-9)
    assert closed(files, random.Random(1).shuffle)[0] == split
    assert command("verify", saved(pack))["verified"]


@pytest.mark.slow
def test_measuring_the_sums_prices_nothing_again(db, monkeypatch):
    monkeypatch.setattr(partitions, "MOST_POSITIONS", 3)
    join = steps._ACTIONS["join_pieces"]

    def without_pricing(step):
        with monkeypatch.context() as patch:
            patch.delattr(Holdings, "revaluation")
            return join(step)

    monkeypatch.setitem(steps._ACTIONS, "join_pieces", without_pricing)
    run = create_close(entity=load_book(books.bank()).entity, day=DAY, user=None, queued=False)
    assert "join_pieces" in steps.execute_here(run).steps.values_list("action", flat=True)


@pytest.mark.slow
def test_supplied_vectors_beside_pieces(db, monkeypatch, plain_documents):
    book, files = books.engine_book(), books.bank(pnl_csv=f"date,hypothetical\n{BEFORE},5\n{DAY},6\n")
    files |= {
        f"vectors/{day}.csv": books.csv(books.vectors_of(measure_day(book, day), ["Shares"], risk_class="equity"))
        for day in (BEFORE, DAY)
    }
    whole = closed(files)[0]
    monkeypatch.setattr(partitions, "MOST_POSITIONS", 2)
    assert list(differences(whole, closed(files)[0], 1e-4)) == []


@pytest.mark.slow
def test_the_frtb_and_its_search_in_pieces(monkeypatch):
    book = frtb_books.book('standardised_desks = "Shares"')
    whole, start = measure_day(book, DAY), PartialRuns(Holdings(book, DAY)).worst_stress_start()
    monkeypatch.setattr(partitions, "MOST_POSITIONS", 3)
    split = measure_as_a_close_does(book, DAY, stressed=True)
    assert list(differences(asdict(whole.figures), asdict(split.figures), 1e-4)) == []
    holdings = partitions.holdings_within_memory(book, DAY)
    assert set() < set(holdings.model_factors) == set(Holdings(book, DAY).model_factors) < set(holdings.factors)
    assert PartialRuns(holdings).worst_stress_start() == start


def test_surveys_at_hand_save_the_explanation_work_and_change_no_figure(monkeypatch):
    book, set_up, gather = books.engine_book(), [], Holdings._gather
    monkeypatch.setattr(partitions, "MOST_POSITIONS", 3)
    surveys = {
        day: [survey_partition(each, day, overnight=False) for each in partitions.partitions_of(book, day)]
        for day in (BEFORE, DAY)
    }
    name = bridge_name("var", BEFORE, DAY)
    unaided = measure_bridge(book, name)
    monkeypatch.setattr(Holdings, "_gather", lambda *given: set_up.append(given[2]) or gather(*given))
    assert measure_bridge(book, name, surveys.get) == unaided
    assert [cause for cause, _ in unaided["steps"][:2]] == ["scenarios", "exchange_rates"]
    assert set_up.count(BEFORE) == 2 * len(surveys[BEFORE])
