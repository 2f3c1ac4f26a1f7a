"""Two regimes' statements for one day, side by side."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from reports.documents.blocks import Cell, Chart, Column, Figure, KeyFigures, Plot, Row, Section, Table, Text
from reports.kinds.daily.report import DailyReport
from reports.kinds.daily.schema import DailyContent
from reports.kinds.registry import daily_reports


@dataclass(frozen=True)
class Side:
    """One of the two statements, with its regime's requirement on each recent day."""

    report: DailyReport[Any]
    content: DailyContent
    history: Mapping[date, float]

    @property
    def label(self) -> str:
        return self.report.label

    @property
    def requirement(self) -> float:
        return self.report.main_amount(self.content)

    @property
    def own_terms(self) -> Mapping[str, float]:
        """The terms that its model gives, by their labels."""
        return self.report.requirement_terms(self.content)

    @property
    def all_terms(self) -> Mapping[str, float]:
        """Its own terms, and then the others that make up the requirement."""
        return {**self.own_terms, **self.report.other_terms(self.content)}


def comparison_figures(official: Side, parallel: Side, currency: str) -> KeyFigures:
    """The two requirements and their difference."""
    parallel_remark = "Provisional" if parallel.content["provisional"] else currency
    relative = f"{parallel.requirement / official.requirement - 1:+.1%}" if official.requirement else ""
    return KeyFigures(
        [
            Figure(f"{official.label}, official", Cell(official.requirement, "amount"), currency),
            Figure(f"{parallel.label}, parallel run", Cell(parallel.requirement, "amount"), parallel_remark),
            Figure("Difference", Cell(parallel.requirement - official.requirement, "amount"), relative),
        ]
    )


def _terms(official: Side, parallel: Side, currency: str) -> Section:
    official_terms = official.all_terms
    parallel_terms = parallel.all_terms
    rows = []
    # Both regimes' own terms come before the others.
    for label in dict.fromkeys([*official.own_terms, *parallel_terms, *official_terms]):
        amounts = [official_terms.get(label), parallel_terms.get(label)]
        if any(round(amount or 0) for amount in amounts):
            rows.append(Row([label, *amounts]))
    rows.append(Row(["Own funds requirement", official.requirement, parallel.requirement], "total"))
    columns = [Column(currency), Column(official.label, "amount"), Column(parallel.label, "amount")]
    return Section("What each is made of", [Table(columns, rows)])


def _desk_shares(official: Side, parallel: Side) -> Section:
    official_shares = official.report.portfolio_shares(official.content)
    parallel_shares = parallel.report.portfolio_shares(parallel.content)
    desks = sorted({*official_shares, *parallel_shares})
    rows = [Row([desk, official_shares.get(desk), parallel_shares.get(desk)]) for desk in desks]
    columns = [Column("Desk"), Column(official.label, "percent"), Column(parallel.label, "percent")]
    bases = dict.fromkeys(report.share_basis for report in daily_reports().values() if report.share_basis)
    note = Text(f"Of {', and of '.join(bases)}.", is_note=True)
    return Section("Each desk's share", [Table(columns, rows), note])


def comparison_sections(official: Side, parallel: Side, currency: str) -> list[Section]:
    """The terms, the desks' shares and, once both have run for two days, their history."""
    sections = [_terms(official, parallel, currency), _desk_shares(official, parallel)]
    days = sorted(official.history.keys() & parallel.history.keys())
    if len(days) > 1:
        plots = [
            Plot(official.label, "line", [official.history[day] for day in days]),
            Plot(parallel.label, "dashed", [parallel.history[day] for day in days]),
        ]
        chart = Chart("Own funds requirement", currency, days, plots)
        sections.append(Section("Over the days with both statements", [chart]))
    return sections
