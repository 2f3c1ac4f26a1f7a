from datetime import date

import pytest

from capital.engine.core.findings import Finding, listed, subject_of, without_counts
from capital.engine.core.standing import Accepted, Signed, State, standings

MONDAY, TUESDAY, WEDNESDAY = (date(2024, 3, day) for day in (4, 5, 6))
STALE = Finding("carried_quote", "warning", "ACME was carried for 1 day.", "ACME")
STALER = Finding("carried_quote", "warning", "ACME was carried for 2 days.", "ACME")


def state_of(finding, signed=(), accepted_until=None, day=TUESDAY, signed_day=MONDAY):
    accepted = {STALE.identity: Accepted(accepted_until, "Ann", "Suspended")} if accepted_until else {}
    (standing,) = standings([finding], day, Signed(signed_day, signed), accepted)
    return standing.state


def test_information_is_never_ticked():
    (standing,) = standings([Finding("supplied_history", "info", "Supplied.")], MONDAY, None, {})
    assert not standing.needs_tick


def test_every_warning_of_a_first_statement_is_new():
    (standing,) = standings([STALE], MONDAY, None, {})
    assert standing.needs_tick


def test_a_warning_that_was_signed_word_for_word_is_unchanged():
    assert state_of(STALE, [STALE]) == State.UNCHANGED


def test_a_warning_whose_figures_moved_is_changed():
    assert state_of(STALER, [STALE]) == State.CHANGED


def test_an_acceptance_covers_moving_figures_up_to_its_last_day():
    assert state_of(STALER, [STALE], accepted_until=TUESDAY) == State.ACCEPTED


def test_a_warning_is_ticked_again_when_its_acceptance_ends():
    assert state_of(STALE, [STALE], accepted_until=MONDAY) == State.LAPSED
    assert state_of(STALE, [STALE], accepted_until=MONDAY, signed_day=TUESDAY, day=WEDNESDAY) == State.UNCHANGED


def test_a_warning_about_another_subject_is_new_whatever_it_says():
    other = Finding(STALE.code, "warning", STALE.message, "OIL")
    assert state_of(other, [STALE], accepted_until=WEDNESDAY) == State.NEW


def test_without_a_subject_only_the_same_words_are_the_same_warning():
    acme = Finding("proxy", "warning", "A proxy stands in for ACME.")
    assert state_of(acme, [acme]) == State.UNCHANGED
    assert state_of(Finding("proxy", "warning", "A proxy stands in for OIL."), [acme]) == State.NEW


@pytest.mark.parametrize(
    "finding",
    [
        Finding("proxy", "warning", f"A proxy stands in for {listed(range(20))}."),
        Finding("new_exception", "warning", "The day's loss exceeded the VaR."),
    ],
)
def test_a_warning_that_does_not_say_all_it_is_about_is_always_new(finding):
    assert state_of(finding, [finding]) == State.NEW


def test_a_subject_stands_for_all_its_names_in_any_order():
    names = [f"F{number:02}" for number in range(20)]
    assert subject_of(names) == subject_of(reversed(names))
    assert subject_of(names) != subject_of([*names[:-1], "G"])


def test_a_shrinking_shortfall_keeps_its_subject_and_a_dated_one_does_not():
    assert without_counts("It has 58 of the 250 days.") == without_counts("It has 59 of the 250 days.")
    assert without_counts("IRC is of 2018-01-02.") != without_counts("IRC is of 2018-01-03.")
