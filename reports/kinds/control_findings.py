"""Puts a statement's controls into words, as its findings."""

from collections.abc import Sequence

from capital.engine.core.findings import Finding, counted, listed
from reports.documents.formatting import shown
from reports.kinds.controls import (
    MEASURE_LABELS,
    ChangedValue,
    Controls,
    DayOnDay,
    ListedChange,
    MissedDays,
    MovedFigure,
    Reconciled,
    StoredEffect,
)

CORRECTED_INPUT = "corrected_input"
GOVERNED_CHANGE = "governed_change"
PORTFOLIO_MOVED = "portfolio_moved"
CONTROL_TOTAL = "control_total"
MISSED_NIGHTS = "missed_nights"
CONTROL_CODES = (CORRECTED_INPUT, GOVERNED_CHANGE, PORTFOLIO_MOVED, CONTROL_TOTAL, MISSED_NIGHTS)
MOST_VALUES_IN_A_FINDING = 4
NO_REASON = "None was given."


def _as_sentence(text: str) -> str:
    return text if text.endswith((".", "!", "?")) else f"{text}."


def values_in_words(values: Sequence[ChangedValue]) -> str:
    """The first few values, each with its day, its old value and its new one."""
    phrases = []
    for value in values[:MOST_VALUES_IN_A_FINDING]:
        name = f"{value['what']} ({value['day']})" if value["day"] else value["what"]
        phrases.append(f"{name} from {value['old'] or 'none'} to {value['new'] or 'none'}")
    if len(values) > MOST_VALUES_IN_A_FINDING:
        phrases.append(f"and {len(values) - MOST_VALUES_IN_A_FINDING} more")
    return "; ".join(phrases)


def _has_moved(figure: MovedFigure) -> bool:
    return shown(figure["before"], figure["style"]) != shown(figure["after"], figure["style"])


def _effect_sentence(effect: StoredEffect, moves: Sequence[str]) -> str:
    return f"{effect['statement']}: {'; '.join(moves) or 'no headline figure moves'}. {effect['note']}".strip()


def effect_in_words(effect: StoredEffect | None) -> str:
    """The headline figures that moved, or why none did."""
    if effect is None:
        return "It moves no figure."
    if not effect["figures"]:
        return effect["note"]
    moves = []
    for figure in effect["figures"]:
        before = shown(figure["before"], figure["style"]) or "none"
        after = shown(figure["after"], figure["style"]) or "none"
        if _has_moved(figure):
            moves.append(f"{figure['label']} from {before} to {after}")
    return _effect_sentence(effect, moves)


def _move_in_words(figure: MovedFigure) -> str:
    before = figure["before"]
    after = figure["after"]
    if isinstance(before, int | float) and isinstance(after, int | float):
        direction = "up" if after > before else "down"
        return f"{figure['label']} {direction} by {shown(abs(after - before), figure['style'])}"
    return f"{figure['label']} now {shown(after, figure['style']) or 'none'}"


def as_differences(effect: StoredEffect) -> StoredEffect:
    """The effect as how far each figure moved, with none of the figures from before."""
    if not effect["figures"]:
        return effect
    moves = [_move_in_words(figure) for figure in effect["figures"] if _has_moved(figure)]
    return StoredEffect(statement="", figures=[], note=_effect_sentence(effect, moves))


def _change_finding(change: ListedChange) -> Finding:
    approval = f"approved by {change['approved_by']}" if change["approved_by"] else "approved by nobody"
    people = f"Made by {change['made_by']}, and {approval}."
    subject = f"change {change['number']}"
    if not change["is_correction"]:
        message = f"Took effect on {change['took_effect']}: {change['title']}. {people}"
        return Finding(GOVERNED_CHANGE, "info", message, subject)
    message = (
        f"What an approved statement rests on was changed on {change['took_effect']}:"
        f" {values_in_words(change['values']) or change['title']}. {people}"
        f" Reason: {_as_sentence(change['reason'] or NO_REASON)} Effect: {effect_in_words(change['effect'])}"
    )
    return Finding(CORRECTED_INPUT, "warning", message, subject)


def day_on_day_findings(compared: DayOnDay) -> list[Finding]:
    """A warning for each portfolio that moved by more than its tolerances."""
    findings = []
    for move in compared["portfolios"]:
        phrases = []
        for measure in move["beyond_tolerance"]:
            before = shown(move["before"][measure], "amount")
            after = shown(move["after"][measure], "amount")
            phrases.append(f"{MEASURE_LABELS[measure]} from {before} to {after}")
        if phrases:
            message = (
                f"{move['portfolio']} moved by more than its tolerance since {compared['previous_day']}:"
                f" {'; '.join(phrases)}. Check that its positions for {compared['day']} are complete and right."
            )
            # Each day's jump is a new event, which an approver has not seen before.
            findings.append(Finding(PORTFOLIO_MOVED, "warning", message, f"{move['portfolio']} on {compared['day']}"))
    return findings


def _control_total_findings(totals: Sequence[Reconciled]) -> list[Finding]:
    findings = []
    for total in totals:
        phrases = []
        if "count" in total["differs"]:
            phrases.append(f"{counted(total['count'], 'trade')} against {shown(total['source_count'], 'amount')}")
        if "value" in total["differs"]:
            value = "no known value" if total["value"] is None else f"a value of {shown(total['value'], 'amount')}"
            phrases.append(f"{value} against {shown(total['source_value'], 'amount')}")
        if phrases:
            message = (
                f"{total['portfolio']} does not agree with the source system's control totals: it has"
                f" {', and '.join(phrases)}. Check that its positions are complete and right."
            )
            findings.append(Finding(CONTROL_TOTAL, "warning", message, total["portfolio"]))
    agreeing = [total["portfolio"] for total in totals if not total["differs"]]
    if agreeing:
        message = f"These agree with the source system's control totals: {listed(agreeing)}."
        findings.append(Finding(CONTROL_TOTAL, "info", message))
    return findings


def missed_days_finding(missed: MissedDays) -> Finding:
    """It is a warning where the nightly close owed those days a statement."""
    days = missed["days"]
    if missed["is_nightly"]:
        message = (
            f"This close passes over {counted(len(days), 'missed night')}, with no statement: {listed(days)}."
            " Close each of those days by hand, since the nightly close does not go back for them."
        )
        return Finding(MISSED_NIGHTS, "warning", message, subject=f"{days[0]} to {days[-1]}")
    message = f"This close passes over {counted(len(days), 'business day')} with no statement: {listed(days)}."
    return Finding(MISSED_NIGHTS, "info", message)


def control_findings(controls: Controls) -> list[Finding]:
    """All that the controls found."""
    findings = [_change_finding(change) for change in controls.get("changes", [])]
    if "day_on_day" in controls:
        findings += day_on_day_findings(controls["day_on_day"])
    findings += _control_total_findings(controls.get("control_totals", []))
    if "missed" in controls:
        findings.append(missed_days_finding(controls["missed"]))
    return findings
