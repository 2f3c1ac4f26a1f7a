"""The FRTB's backtesting and P&L attribution, for the model as a whole and for each desk."""

from backtesting.statistics.desks import FAILED_BACKTEST, NO_HISTORY, NO_OWN_PNL
from backtesting.statistics.schema import DeskAssessment
from capital.engine.regimes.frtb.rules import RULES
from reports.documents.blocks import Column, Document, Row, Section, Table, Text
from reports.kinds.daily.documents.backtesting import EXCEPTIONS, comparison_blocks, exception_blocks
from reports.kinds.daily.documents.days import daily_workings
from reports.kinds.frtb.desks import Desks
from reports.kinds.frtb.documents.workings import model_facts
from reports.kinds.frtb.schema import Desk, FrtbContent
from reports.kinds.sections.common import statement_document
from reports.kinds.stamp import Stamp

STATUS_LABELS = {
    "green": "Green",
    "amber": "Amber",
    "red": "Red",
    FAILED_BACKTEST: "Backtest failed",
    NO_HISTORY: "Too few days",
    NO_OWN_PNL: "No own P&L",
}


def _higher_counts(test: DeskAssessment) -> tuple[int, int]:
    """The exceptions at 99% and at 97.5%, each on the P&L series that has more."""
    by_series = test["exceptions"].values()
    return max(at_99 for at_99, _ in by_series), max(at_975 for _, at_975 in by_series)


def _desk_row(name: str, desk: Desk) -> Row:
    test = desk["tests"][-1]
    approach = "Model" if desk["in_model"] else "Standardised"
    at_99, at_975 = _higher_counts(test)
    attribution = test["attribution"]
    spearman = attribution["spearman"] if attribution else None
    kolmogorov_smirnov = attribution["ks"] if attribution else None
    standing = STATUS_LABELS[test["status"]]
    needs_attention = desk["in_model"] and test["status"] != "green"
    return Row(
        [name, approach, test["observations"], at_99, at_975, spearman, kolmogorov_smirnov, standing],
        "marked" if needs_attention else "",
    )


def _latest_tests(desks: Desks, assessed_on: str) -> Section:
    columns = [
        Column("Desk"),
        Column("Approach"),
        Column("Days", "count"),
        Column("Exceptions\nat 99%", "count"),
        Column("Exceptions\nat 97.5%", "count"),
        Column("Spearman", "percent"),
        Column("Kolmogorov-\nSmirnov", "percent"),
        Column("Standing"),
    ]
    rows = [_desk_row(name, desk) for name, desk in desks.items()]
    allowed_at_99, allowed_at_975 = RULES["desk_exceptions"]
    note = (
        f"A desk fails with more than {allowed_at_99} exceptions at 99% or {allowed_at_975} at 97.5%, on either P&L. It"
        " is green with Spearman above 80% and Kolmogorov-Smirnov below 9%, red with Spearman below 70% or"
        " Kolmogorov-Smirnov above 12%, and otherwise amber."
    )
    return Section(f"The desks, as assessed on {assessed_on}", [Table(columns, rows), Text(note, is_note=True)])


def _eligibility(desks: Desks, assessment_days: list[str]) -> Section:
    columns = [Column("Desk")] + [Column(day) for day in assessment_days]
    rows = []
    for name, desk in desks.items():
        standings = [STATUS_LABELS[test["status"]] for test in desk["tests"]]
        rows.append(Row([name, *standings]))
    note = "Green and amber desks may stay in the model. To enter it, a desk must be green."
    return Section("Eligibility over time", [Table(columns, rows), Text(note, is_note=True)])


def _desk_sections(desks: Desks) -> list[Section]:
    if not desks:
        return []
    # All desks are assessed on the same days.
    any_desk = next(iter(desks.values()))
    assessment_days = [test["date"] for test in any_desk["tests"]]
    return [_latest_tests(desks, assessment_days[-1]), _eligibility(desks, assessment_days)]


def desks_document(content: FrtbContent, stamp: Stamp) -> Document:
    sections = [
        *_desk_sections(content["frtb"]["desks"]),
        Section("The model's VaR against P&L", comparison_blocks(content)),
        Section(EXCEPTIONS, exception_blocks(content)),
        daily_workings(content),
    ]
    title = "Backtesting and P&L attribution"
    return statement_document(content, stamp, title, "CRR Articles 325bf and 325bg", sections, model_facts(content))
