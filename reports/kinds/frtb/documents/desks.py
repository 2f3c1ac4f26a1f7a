"""The FRTB's backtesting and P&L attribution, for the model as a whole and for each desk."""

from backtesting.statistics.desks import NO_HISTORY, NO_OWN_PNL
from capital.engine.regimes.frtb.rules import RULES
from reports.documents.blocks import Column, Document, Row, Section, Table, Text
from reports.kinds import Content
from reports.kinds.daily.documents.backtesting import comparison_blocks, exception_blocks
from reports.kinds.daily.documents.days import daily_workings
from reports.kinds.frtb.documents.capital import frtb_facts
from reports.kinds.sections.common import statement_document
from reports.kinds.stamp import Stamp

STATUS_LABELS = {
    "green": "Green",
    "amber": "Amber",
    "red": "Red",
    "failed_backtest": "Backtest failed",
    NO_HISTORY: "Too few days",
    NO_OWN_PNL: "No own P&L",
}


def _tests(content: Content) -> list[Section]:
    desks, rows = content["frtb"]["desks"], []
    if not desks:
        return []
    for name, desk in desks.items():
        test = desk["tests"][-1]
        counts, attribution = (
            [max(level) for level in zip(*test["exceptions"].values(), strict=True)],
            test["attribution"] or {},
        )
        cells = [
            name,
            "Model" if desk["in_model"] else "Standardised",
            test["observations"],
            *counts,
            attribution.get("spearman"),
            attribution.get("ks"),
        ]
        rows.append(
            Row(
                [*cells, STATUS_LABELS[test["status"]]],
                "marked" if desk["in_model"] and test["status"] != "green" else "",
            )
        )
    columns = [
        Column("Desk"),
        Column("Approach"),
        Column("Days", "count"),
        Column("Exceptions\nat 99%", "count"),
        Column("Exceptions\nat 97.5%", "count"),
    ]
    columns += [Column("Spearman", "percent"), Column("Kolmogorov-\nSmirnov", "percent"), Column("Standing")]
    note = (
        "A desk fails with more than {} exceptions at 99% or {} at 97.5%, on either P&L. It is green with Spearman"
        " above 80% and Kolmogorov-Smirnov below 9%, red with Spearman below 70% or Kolmogorov-Smirnov above 12%, and"
        " otherwise amber."
    ).format(*RULES["desk_exceptions"])
    days = [test["date"] for test in next(iter(desks.values()))["tests"]]
    standings = [
        Row([name, *(STATUS_LABELS[test["status"]] for test in desk["tests"])]) for name, desk in desks.items()
    ]
    over_time = Table([Column("Desk"), *map(Column, days)], standings)
    rule = Text("Green and amber desks may stay in the model. To enter it, a desk must be green.", is_note=True)
    return [
        Section(f"The desks, as assessed on {days[-1]}", [Table(columns, rows), Text(note, is_note=True)]),
        Section("Eligibility over time", [over_time, rule]),
    ]


def desks_document(content: Content, stamp: Stamp) -> Document:
    sections = [
        *_tests(content),
        Section("The model's VaR against P&L", comparison_blocks(content)),
        Section("Exceptions", exception_blocks(content)),
        daily_workings(content),
    ]
    return statement_document(
        content, stamp, "Backtesting and P&L attribution", "CRR Articles 325bf and 325bg", sections, frtb_facts(content)
    )
