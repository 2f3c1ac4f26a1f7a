"""Builds the FRTB statement: the averages, the multiplier, the total, and what the approver must know of them."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from statistics import fmean

from capital.engine.core.findings import Finding, listed
from capital.engine.regimes.frtb import formulas
from capital.engine.regimes.frtb.figures import FrtbDetails
from capital.engine.regimes.frtb.rules import RULES
from capital.engine.regimes.own_funds import DatedFigures, Term, before_averaged_weeks
from reports.kinds.daily import review
from reports.kinds.daily.backtested import backtested_frame, finished, ledger_and_backtest, stored_amounts, totals
from reports.kinds.daily.inputs import StatementInputs
from reports.kinds.daily.requirement import amounts_of, weekly_charge
from reports.kinds.frtb.desks import (
    Desks,
    assessed_desks,
    desk_faults,
    desk_findings,
    inputs_of_model_desks,
    undivided_pnl,
)
from reports.kinds.frtb.schema import (
    AveragedDay,
    DefaultRisk,
    FrtbCapital,
    FrtbContent,
    FrtbWorkings,
    Measures,
    StandardisedCharges,
)
from reports.kinds.frtb.standardised import standardised_charges
from reports.kinds.frtb.stress_losses import (
    StressLosses,
    losses_on,
    stress_loss_faults,
    supplied_losses,
    unmatched_losses,
)


@dataclass(frozen=True)
class MeasuredDay:
    """A day of the averaging period on which the FRTB was run."""

    day: date
    imcc: float
    reduced_share: float
    losses: StressLosses
    uncovered: list[str]
    """The non-modellable factors that have no stress loss."""

    def stored(self) -> AveragedDay:
        return AveragedDay(
            date=self.day.isoformat(), imcc=self.imcc, ses=self.losses.measure, reduced_share=self.reduced_share
        )


def _averaged_days(inputs: StatementInputs) -> list[MeasuredDay]:
    all_losses = supplied_losses(inputs.supplied)
    days = []
    for day in inputs.book.calendar.ending(inputs.day, inputs.rules.average_days).tolist():
        figures = inputs.regime_figures(day) if day in inputs.measured else {}
        if "imcc" not in figures:
            continue
        losses = losses_on(day, all_losses)
        covered = {factor for factor, _ in losses.by_factor}
        # A loss covers a factor under the factor's own name, which comes first, or its curve's or surface's.
        uncovered = [names[0] for names in figures["not_modellable"] if covered.isdisjoint(names)]
        days.append(MeasuredDay(day, figures["imcc"], figures["reduced_share"], losses, uncovered))
    return days


def _workings(inputs: StatementInputs, details: FrtbDetails, days: list[MeasuredDay], desks: Desks) -> FrtbWorkings:
    too_old = before_averaged_weeks(inputs.day, inputs.rules)
    return FrtbWorkings(
        windows=details["windows"],
        categories=details["categories"],
        factors=details["factors"],
        days=[measured.stored() for measured in days],
        stress_losses=days[-1].losses.stored(),
        reduced_share=fmean(measured.reduced_share for measured in days if measured.day > too_old),
        desks=desks,
    )


def _default_risk(figures: DatedFigures) -> DefaultRisk:
    term = Term.of(amounts_of(figures) or [0.0])
    return DefaultRisk(
        latest=term.latest, average=term.average, requirement=term.requirement, figures=stored_amounts(figures)
    )


def _stored_charges(charges: formulas.Standardised) -> StandardisedCharges:
    return StandardisedCharges(
        model_desks=charges.model_desks,
        other_desks=charges.other_desks,
        all_desks=charges.all_desks,
        amber_share=charges.amber_share,
    )


def _capital(
    inputs: StatementInputs,
    days: list[AveragedDay],
    exceptions: int,
    drc: DatedFigures,
    standardised: formulas.Standardised | None,
) -> FrtbCapital:
    """Article 325ba. Without the standardised charges, it stops at the model desks' own requirement."""
    base_multiplier = inputs.book.parameters_on(inputs.day).base_multiplier_frtb
    multiplier = base_multiplier + inputs.rules.addend(exceptions)
    latest = Measures(imcc=days[-1]["imcc"], ses=days[-1]["ses"])
    average = Measures(imcc=fmean(day["imcc"] for day in days), ses=fmean(day["ses"] for day in days))
    aggregate = max(latest["imcc"] + latest["ses"], multiplier * average["imcc"] + average["ses"])
    default_risk = _default_risk(drc)
    internal = aggregate + default_risk["requirement"]

    total = formulas.Total(surcharge=0.0, modelled=internal)
    if standardised:
        total = formulas.own_funds(internal, standardised)
    return {
        **totals(total["modelled"], inputs.context["adjustments"], inputs.rules),
        "latest": latest,
        "average": average,
        "base_multiplier": base_multiplier,
        "multiplier": multiplier,
        "aggregate": aggregate,
        "drc": default_risk,
        "internal": internal,
        "standardised": _stored_charges(standardised) if standardised else None,
        "surcharge": total["surcharge"],
    }


def _short_averages(inputs: StatementInputs, days: list[MeasuredDay], drc: DatedFigures) -> Iterator[str]:
    """The reasons for which the averages make the statement provisional."""
    needed = inputs.rules.average_days
    if len(days) < needed:
        yield f"The average has {len(days)} of the {needed} daily IMCC figures it needs. Close the earlier days."

    uncovered: set[str] = set()
    for measured in days:
        uncovered.update(measured.uncovered)
    if uncovered:
        factors = listed(sorted(uncovered))
        yield f"These factors are not modellable, and lack a stress loss on one of the averaged days: {factors}."

    too_old = before_averaged_weeks(inputs.day, inputs.rules)
    if not any(supplied_for > too_old for supplied_for, _ in drc):
        yield "No current default risk charge was supplied. Load it, or zero."


def _model_findings(inputs: StatementInputs, details: FrtbDetails, workings: FrtbWorkings) -> Iterator[Finding]:
    share = workings["reduced_share"]
    if share < RULES["reduced_share"]:
        message = f"Over twelve weeks the reduced set gave {share:.1%} of the full set's ES. It must give 75%."
        yield Finding("reduced_set_too_small", "warning", message, "the reduced set")
    fixed = review.stress_window_fixed(inputs)
    if review.is_over_a_quarter_old(fixed, inputs.day):
        message = f"The FRTB's stress window was last fixed on {fixed}. It is due for its quarterly review."
        yield Finding("stress_review_due", "warning", message)
    yield from desk_findings(workings["desks"])
    yield from review.adjustment_findings(inputs.context["adjustments"])
    for stored in details["findings"] + inputs.details["findings"]:
        yield Finding(**stored)


def _is_capped(capital: FrtbCapital) -> bool:
    charges = capital["standardised"]
    if charges is None:
        return False
    return capital["internal"] + capital["surcharge"] + charges["other_desks"] > charges["all_desks"]


def frtb_content(inputs: StatementInputs) -> FrtbContent:
    """The whole statement, with its findings."""
    details: FrtbDetails = inputs.regime_details()
    rules = inputs.rules
    ledger, test = ledger_and_backtest(inputs_of_model_desks(inputs))
    days = _averaged_days(inputs)
    desks = assessed_desks(inputs, details)
    drc = weekly_charge(inputs.supplied, "drc", inputs.day, rules)
    standardised, standardised_faults = standardised_charges(inputs, desks)
    workings = _workings(inputs, details, days, desks)
    capital = _capital(inputs, workings["days"], test.higher_count, drc, standardised)
    content: FrtbContent = {**backtested_frame(inputs, ledger, test), "capital": capital, "frtb": workings}

    used_losses = {measured.losses.day: measured.losses for measured in days if measured.losses.day}
    lacking = [
        *undivided_pnl(inputs),
        *review.short_backtest(test, rules),
        *_short_averages(inputs, days, drc),
        *desk_faults(inputs, desks),
        *standardised_faults,
        *stress_loss_faults(used_losses, inputs.day),
    ]
    findings = [
        *review.backtest_findings(ledger, test, rules),
        *_model_findings(inputs, details, workings),
        *review.charge_gaps("drc", drc, inputs.day, rules),
        *unmatched_losses(inputs, used_losses),
    ]
    if _is_capped(capital):
        findings.append(
            Finding(
                "standardised_cap",
                "warning",
                "The supplied standardised charge of all desks (sa_all_desks) caps the requirement.",
            )
        )
    return finished(content, lacking, findings)
