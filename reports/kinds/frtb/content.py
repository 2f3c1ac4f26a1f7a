"""Puts together the FRTB statement: the averages, the multiplier, the desks' standing and the supplied charges."""

import json
from collections.abc import Iterator
from dataclasses import asdict, replace
from datetime import date, timedelta
from statistics import fmean
from typing import Any

from backtesting.statistics.desks import NO_HISTORY, NO_OWN_PNL, assess_desk
from capital.engine.book.supplied import SES_GROUPS, WHOLE_ENTITY, SuppliedKey, series_of
from capital.engine.core.encoding import encode_json
from capital.engine.core.findings import Finding, listed
from capital.engine.regimes.frtb import formulas
from capital.engine.regimes.frtb.regime import assessment_days
from capital.engine.regimes.frtb.rules import RULES
from capital.engine.regimes.own_funds import Term
from reports.kinds import Content
from reports.kinds.daily import review
from reports.kinds.daily.backtested import common_content, ledger_and_backtest, totals, with_findings
from reports.kinds.daily.inputs import StatementInputs
from reports.kinds.daily.requirement import weekly_charge
from reports.kinds.frtb.supplied import (
    Losses,
    standardised_charges,
    stress_loss_faults,
    stress_losses,
    unmatched_losses,
)

DESK_FAULTS = {
    NO_HISTORY: (
        "These desks lacked 250 days of VaR and P&L on {day}: {desks}. Close the earlier days and load their P&L, or"
        " list them in standardised_desks."
    ),
    NO_OWN_PNL: "The attribution test needs the bank's own hypothetical P&L of {desks}. Load it, by portfolio.",
    "failed_backtest": "These desks failed their backtest on {day}: {desks}. List them in standardised_desks.",
    "red": "These desks were red in the attribution test of {day}: {desks}. List them in standardised_desks.",
}


def _of_model_desks(basis: StatementInputs) -> tuple[StatementInputs, list[str]]:
    """On a day when desks are outside the model, the multiplier's backtest leaves out their VaR and their P&L."""
    book, measured, supplied = basis.book, dict(basis.measured), dict(basis.supplied)
    outside: dict[date, list[str]] = {}
    for day, figures in basis.measured.items():
        if basis.regime_figures(day).get("var_1d") is not None:
            measured[day] = replace(figures, var_1d=basis.regime_figures(day)["var_1d"])
            outside[book.calendar.shift(day, 1)] = list(filter(book.parameters_on(day).is_standardised, book.units))
    series = [key for key in supplied if key.table in ("pnl", "history") and key.item in basis.rules.series]
    begun = {(key.item, key.portfolio) for key in series}
    for day, names in outside.items():
        if day in measured and (pnl := measured[day].hypothetical) is not None:
            measured[day] = replace(measured[day], hypothetical=pnl | dict.fromkeys(names, 0.0))
        supplied |= {SuppliedKey("pnl", item, day, name): 0.0 for item, name in begun if name in names}
    whole = sorted({key.day for key in series if key.portfolio == WHOLE_ENTITY and key.day in outside})
    fault = f"With desks outside the model, the P&L of {listed(whole, 3)} must be given by portfolio."
    return replace(basis, closed=measured, supplied=supplied), [fault] * bool(whole)


def _averaged_days(basis: StatementInputs, losses: dict[date, Losses]) -> list[dict[str, Any]]:
    days = []
    for day in basis.book.calendar.ending(basis.day, basis.rules.average_days).tolist():
        if day in basis.measured and "imcc" in (figures := basis.regime_figures(day)):
            of = max((each for each in losses if each <= day), default=None)
            groups = losses[of] if of else {group: {} for group in SES_GROUPS}
            covered = {name for group in groups.values() for name in group}
            days.append(
                {
                    "date": day,
                    "imcc": figures["imcc"],
                    "ses": formulas.stress_scenario_measure(*(groups[group].values() for group in SES_GROUPS)),
                    "reduced_share": figures["reduced_share"],
                    "stress_losses": {"date": of} | groups,
                    "uncovered": [names[0] for names in figures["not_modellable"] if covered.isdisjoint(names)],
                }
            )
    return days


def _desks(basis: StatementInputs) -> dict[str, dict[str, Any]]:
    calendar, details, desks = basis.book.calendar, basis.regime_details()["desks"], {}
    for name in basis.measured[basis.day].desks:
        tests = [
            assess_desk(name, day, calendar, basis.measured, basis.supplied)
            for day in assessment_days(calendar, basis.day)
        ]
        charges = series_of(basis.supplied, "desk_charges", "standardised", name)
        desks[name] = {
            "in_model": name in details,
            "tests": tests,
            "standardised": charges[-1][1] if charges else None,
        } | details.get(name, {})
    # A desk that holds nothing needs neither a test nor a charge.
    held = {each.portfolio for each in basis.book.snapshots_on(basis.day) if each.holds_anything_on(basis.day)}
    return {name: desk for name, desk in desks.items() if name in held}


def _provisional(
    basis: StatementInputs, days: list[dict[str, Any]], desks: dict[str, dict[str, Any]], drc: list[tuple[date, float]]
) -> Iterator[str]:
    if len(days) < basis.rules.average_days:
        yield (
            f"The average has {len(days)} of the {basis.rules.average_days} daily IMCC figures it needs. Close the"
            " earlier days."
        )
    if uncovered := sorted({name for day in days for name in day["uncovered"]}):
        yield (
            "These factors are not modellable, and lack a stress loss on one of the averaged days:"
            f" {listed(uncovered)}."
        )
    if not drc or drc[-1][0] <= basis.day - timedelta(weeks=basis.rules.average_weeks):
        yield "No current default risk charge was supplied. Load it, or zero."
    for status, text in DESK_FAULTS.items():
        if names := [
            name for name, desk in desks.items() if desk["in_model"] and desk["tests"][-1]["status"] == status
        ]:
            yield text.format(desks=listed(names), day=basis.book.calendar.last_quarter_end(basis.day))
    then = basis.book.parameters_on(basis.book.calendar.last_quarter_end(basis.day))
    amber = (name for name, desk in desks.items() if desk["in_model"] and desk["tests"][-1]["status"] == "amber")
    if entered := list(filter(then.is_standardised, amber)):
        yield f"Only a green desk may enter the model, and these are amber: {listed(entered)}."


def _findings(basis: StatementInputs, share: float, desks: dict[str, dict[str, Any]]) -> Iterator[Finding]:
    if share < RULES["reduced_share"]:
        yield Finding(
            "reduced_set_too_small",
            "warning",
            f"Over twelve weeks the reduced set gave {share:.1%} of the full set's ES. It must give 75%.",
        )
    fixed = date.fromisoformat(basis.context["stress_window_fixed"])
    if (basis.day - fixed).days > review.DAYS_IN_QUARTER:
        yield Finding(
            "stress_review_due",
            "warning",
            f"The FRTB's stress window was last fixed on {fixed}. It is due for its quarterly review.",
        )
    statuses = {name: (desk["in_model"], desk["tests"][-1]["status"]) for name, desk in desks.items()}
    if names := [name for name, status in statuses.items() if status == (True, "amber")]:
        yield Finding(
            "amber_desk",
            "warning",
            f"These desks are amber in the attribution test, which brings the surcharge: {listed(names)}.",
        )
    if names := [name for name, status in statuses.items() if status == (False, "green")]:
        yield Finding(
            "desk_may_return",
            "info",
            f"These standardised desks pass both tests, and could enter the model: {listed(names)}.",
        )
    if basis.context["adjustments"]:
        yield Finding("manual_adjustment", "warning", "This statement has approved manual adjustments.")
    yield from (Finding(**finding) for finding in (*basis.regime_details()["findings"], *basis.details["findings"]))


def frtb_content(basis: StatementInputs) -> Content:
    basis.regime_details()
    rules, losses, (of_model, lacking) = basis.rules, stress_losses(basis), _of_model_desks(basis)
    (ledger, test), drc = ledger_and_backtest(of_model), weekly_charge(basis.supplied, "drc", basis.day, rules)
    days, desks = _averaged_days(basis, losses), _desks(basis)
    used = {of: losses[of] for each in days if (of := each["stress_losses"]["date"])}
    standardised, faults = standardised_charges(basis, desks)
    lacking += [*review.short_backtest(test, rules), *_provisional(basis, days, desks, drc), *faults]
    lacking += stress_loss_faults(basis, used)
    base = basis.book.parameters_on(basis.day).base_multiplier_frtb
    multiplier, default = base + rules.addend(test.higher_count), Term.of([amount for _, amount in drc] or [0.0])
    latest, average = (
        {name: figure(each[name] for each in days) for name in ("imcc", "ses")}
        for figure in (lambda figures: [*figures][-1], fmean)
    )
    aggregate = max(latest["imcc"] + latest["ses"], multiplier * average["imcc"] + average["ses"])
    internal = aggregate + default.requirement
    total = formulas.own_funds(internal, standardised) if standardised else {"surcharge": 0.0, "modelled": internal}
    share = fmean(
        each["reduced_share"] for each in days if each["date"] > basis.day - timedelta(weeks=rules.average_weeks)
    )
    content = common_content(basis, ledger, test)
    content["capital"] = totals(total["modelled"], basis.context["adjustments"], rules) | {
        "latest": latest,
        "average": average,
        "base_multiplier": base,
        "multiplier": multiplier,
        "aggregate": aggregate,
        "drc": {
            "latest": default.latest,
            "average": default.average,
            "requirement": default.requirement,
            "figures": drc,
        },
        "internal": internal,
        "standardised": standardised and asdict(standardised),
        "surcharge": total["surcharge"],
    }
    content["frtb"] = {name: basis.regime_details()[name] for name in ("windows", "categories", "factors")} | {
        "days": [{name: each[name] for name in ("date", "imcc", "ses", "reduced_share")} for each in days],
        "stress_losses": days[-1]["stress_losses"],
        "reduced_share": share,
        "desks": desks,
    }
    findings = [*review.backtest_findings(ledger, test, rules), *_findings(basis, share, desks)]
    findings += [*review.charge_gaps("drc", drc, basis.day, rules), *unmatched_losses(basis, used)]
    if standardised and internal + total["surcharge"] + standardised.other_desks > standardised.all_desks:
        findings.append(Finding("standardised_cap", "warning", "The supplied sa_all_desks caps the requirement."))
    return with_findings(json.loads(encode_json(content)), lacking, findings)
