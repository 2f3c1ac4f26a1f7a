"""Puts together the FRTB statement: the averages, the multiplier, the desks' standing and the supplied charges."""

import json
import math
from collections.abc import Iterator
from dataclasses import asdict, replace
from datetime import date, timedelta
from statistics import fmean
from typing import Any

from backtesting.statistics.desks import NO_HISTORY, NO_OWN_PNL, assess_desk
from backtesting.statistics.ledger import assessment_days
from capital.engine.basel.own_funds import Term
from capital.engine.encoding import digest_json, encode_json
from capital.engine.errors import InputError
from capital.engine.findings import Finding, listed
from capital.engine.frtb import formulas
from capital.engine.frtb.rules import RULES
from capital.engine.supplied import SES_GROUPS, STANDARDISED_CHARGES, WHOLE_ENTITY, series_of
from reports.statement import Content, review
from reports.statement.basis import Basis, common_content, ledger_and_backtest, totals, with_findings
from reports.statement.requirement import weekly_charge

DAYS_IN_QUARTER = 92
DESK_FAULTS = {
    NO_HISTORY: (
        "These desks lacked 250 days of VaR and P&L on {day}: {desks}. Close the earlier days, or list them in"
        " standardised_desks."
    ),
    NO_OWN_PNL: "The attribution test needs the bank's own hypothetical P&L of {desks}. Load it, by portfolio.",
    "failed_backtest": "These desks failed their backtest on {day}: {desks}. List them in standardised_desks.",
    "red": "These desks were red in the attribution test of {day}: {desks}. List them in standardised_desks.",
}


def _of_model_desks(basis: Basis) -> Basis:
    """On a day when desks are outside the model, the multiplier's backtest leaves out their VaR and their P&L."""
    calendar, measured, supplied = basis.book.calendar, dict(basis.measured), dict(basis.supplied)
    narrowed = {}
    for day, figures in basis.measured.items():
        if figures.frtb and figures.frtb["var_1d"] is not None:
            measured[day], narrowed[calendar.shift(day, 1)] = (
                replace(figures, var_1d=figures.frtb["var_1d"]),
                basis.book.parameters_on(day),
            )
    for day in narrowed.keys() & measured.keys():
        if pnl := measured[day].hypothetical:
            measured[day] = replace(
                measured[day],
                hypothetical={name: amount * (not narrowed[day].is_standardised(name)) for name, amount in pnl.items()},
            )
    for key in (
        key
        for key in basis.supplied
        if key.day in narrowed and key.table in ("pnl", "history") and key.item in basis.rules.series
    ):
        if key.portfolio == WHOLE_ENTITY:
            raise InputError(
                f"With desks outside the FRTB model, the {key.item} P&L of {key.day} must be given by portfolio."
            )
        supplied[key] *= not narrowed[key.day].is_standardised(key.portfolio)
    return replace(basis, measured=measured, supplied=supplied)


def _stress_losses(basis: Basis) -> dict[date, dict[str, dict[str, float]]]:
    """By the day they were supplied for, and by group. A day's losses stand until the next day that has any."""
    losses: dict[date, dict[str, dict[str, float]]] = {}
    for key, amount in sorted(basis.supplied.items(), key=lambda item: item[0].day):
        if key.table == "stress_losses":
            losses.setdefault(key.day, {group: {} for group in SES_GROUPS})[key.item][key.portfolio] = amount
    return losses


def _averaged_days(basis: Basis) -> list[dict[str, Any]]:
    losses, days = _stress_losses(basis), []
    for day in basis.book.calendar.ending(basis.day, basis.rules.average_days).tolist():
        if day in basis.measured and (figures := basis.measured[day].frtb):
            of = max((each for each in losses if each <= day), default=None)
            groups = losses[of] if of else {group: {} for group in SES_GROUPS}
            covered = {name for group in groups.values() for name in group}
            days.append(
                {
                    "date": day,
                    "imcc": figures["imcc"],
                    "ses": formulas.stress_scenario_measure(*(groups[group].values() for group in SES_GROUPS)),
                    "reduced_share": figures["reduced_share"],
                    "stress_losses": {"date": of} | groups if day == basis.day else None,
                    "uncovered": [names[0] for names in figures["not_modellable"] if covered.isdisjoint(names)],
                }
            )
    return days


def _desks(basis: Basis) -> dict[str, dict[str, Any]]:
    calendar, details, desks = basis.book.calendar, basis.details["frtb"]["desks"], {}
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


def _standardised(basis: Basis, desks: dict[str, dict[str, Any]], lacking: list[str]) -> formulas.Standardised | None:
    charges = {
        name: series[-1] for name in STANDARDISED_CHARGES if (series := series_of(basis.supplied, "charges", name))
    }
    inside = {name: desk for name, desk in desks.items() if desk["in_model"]}
    if len(inside) == len(desks):
        charges.setdefault("sa_other_desks", (basis.day, 0.0))
    amber = [desk["standardised"] for desk in inside.values() if desk["tests"][-1]["status"] == "amber"]
    absent = [name for name in STANDARDISED_CHARGES if name not in charges]
    absent += [f"the desk {name}" for name, desk in inside.items() if amber and desk["standardised"] is None]
    if absent:
        lacking.append(
            "The total leaves out the surcharge, the other desks and the cap, for want of standardised charges:"
            f" {listed(absent)}."
        )
        return None
    if stale := [name for name, (day, _) in charges.items() if (basis.day - day).days > DAYS_IN_QUARTER]:
        lacking.append(f"These charges are more than a quarter old: {listed(stale)}. Load current ones.")
    share = math.fsum(amber) / (math.fsum(desk["standardised"] for desk in inside.values()) or 1) if amber else 0.0
    model_desks, other_desks, all_desks = (charges[name][1] for name in STANDARDISED_CHARGES)
    return formulas.Standardised(model_desks, other_desks, all_desks, share)


def _provisional(
    basis: Basis, days: list[dict[str, Any]], desks: dict[str, dict[str, Any]], drc: list[tuple[date, float]]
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


def _findings(basis: Basis, share: float, desks: dict[str, dict[str, Any]]) -> Iterator[Finding]:
    if share < RULES["reduced_share"]:
        yield Finding(
            "reduced_set_too_small",
            "warning",
            f"Over twelve weeks the reduced set gave {share:.1%} of the full set's ES. It must give 75%.",
        )
    fixed = date.fromisoformat(basis.context["stress_window_fixed"])
    if (basis.day - fixed).days > DAYS_IN_QUARTER:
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
    yield from (Finding(**finding) for finding in (*basis.details["frtb"]["findings"], *basis.details["findings"]))


def frtb_content(basis: Basis) -> Content:
    if not basis.details["frtb"]:
        raise InputError(f"The FRTB has not been measured on {basis.day}. Close the day again.")
    rules, (ledger, test) = basis.rules, ledger_and_backtest(_of_model_desks(basis))
    days, desks, drc = _averaged_days(basis), _desks(basis), weekly_charge(basis.supplied, "drc", basis.day, rules)
    lacking = [*review.short_backtest(test, rules), *_provisional(basis, days, desks, drc)]
    base = basis.book.parameters_on(basis.day).base_multiplier_frtb
    multiplier, default = base + rules.addend(test.higher_count), Term.of([amount for _, amount in drc] or [0.0])
    latest, average = (
        {name: figure(each[name] for each in days) for name in ("imcc", "ses")}
        for figure in (lambda figures: [*figures][-1], fmean)
    )
    aggregate = max(latest["imcc"] + latest["ses"], multiplier * average["imcc"] + average["ses"])
    internal, standardised = aggregate + default.requirement, _standardised(basis, desks, lacking)
    total = formulas.own_funds(internal, standardised) if standardised else {"surcharge": 0.0, "modelled": internal}
    share = fmean(
        each["reduced_share"] for each in days if each["date"] > basis.day - timedelta(weeks=rules.average_weeks)
    )
    content = common_content(basis, ledger, test)
    fingerprints = [
        [day, figures.frtb["fingerprint"]] for day, figures in sorted(basis.measured.items()) if figures.frtb
    ]
    content["inputs"]["frtb"] = digest_json(fingerprints)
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
    content["frtb"] = {name: basis.details["frtb"][name] for name in ("windows", "categories", "factors")} | {
        "days": [{name: each[name] for name in ("date", "imcc", "ses", "reduced_share")} for each in days],
        "stress_losses": days[-1]["stress_losses"],
        "reduced_share": share,
        "desks": desks,
    }
    findings = [*review.backtest_findings(ledger, test, rules), *_findings(basis, share, desks)]
    return with_findings(json.loads(encode_json(content)), lacking, findings)
