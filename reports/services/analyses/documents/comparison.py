"""The document of a model comparison."""

from collections.abc import Mapping
from typing import Any

from reports.documents.blocks import Cell, Chart, Column, Figure, KeyFigures, Plot, Row, Section, Table, Text
from reports.kinds.sections.common import day_of, parameter_rows
from reports.kinds.sections.validation import LEVEL_NOTE, SCORES, tests_table

CRITERIA = {
    "coverage": "Coverage",
    "independence": "Independence",
    "shortfall": "ES",
    "loss": "Loss",
    "capital": "Capital",
}
RANKING_NOTE = (
    "The tests show p-values, and fail below 5%. Coverage is Kupiec's test, independence Christoffersen's and the"
    " duration test together, and ES Acerbi and Szekely's. Loss is the mean quantile loss. Capital is that of Article"
    " 364 at the period's end. Models that fail fewer tests come first, and then the sum of the five ranks decides."
)


def _failed(model: Mapping[str, Any]) -> str:
    return ", ".join(CRITERIA[criterion] for criterion in model["failed"])


def _summary(models: list[dict[str, Any]], days: int) -> Section:
    best, sound = models[0], sum(not model["failed"] for model in models)
    figures = [
        Figure(
            "Ranked first", Cell(best["name"], "text"), f"Fails: {_failed(best)}" if best["failed"] else "Fails no test"
        ),
        Figure("Its exceptions", Cell(best["exceptions"], "count"), f"In {days:,} days"),
        Figure("Its capital", Cell(best["capital"], "amount"), f"At a factor of {best['multiplier']:.2f}"),
        Figure("Models that pass all three tests", Cell(sound, "count"), f"Of {len(models)}"),
    ]
    return Section("Summary", [KeyFigures(figures)])


def _ranking(models: list[dict[str, Any]]) -> list[Section]:
    columns = [
        Column("Model"),
        Column("Exceptions", "count"),
        *(Column(f"{CRITERIA[name]} test", "percent") for name in ("coverage", "independence", "shortfall")),
    ]
    columns += [Column("Loss", "amount"), Column("Factor", "factor"), Column("Capital", "amount")]
    keys = ("exceptions", "coverage", "independence", "shortfall", "loss", "multiplier", "capital")
    rows = [Row([f"{place}. {model['name']}", *(model[key] for key in keys)]) for place, model in enumerate(models, 1)]
    ranks = [Row([m["name"], _failed(m) or "None", *(m["ranks"][c] for c in CRITERIA)]) for m in models]
    return [
        Section("Ranking", [Table(columns, rows), Text(RANKING_NOTE, is_note=True)]),
        Section(
            "Rank on each criterion",
            [
                Table(
                    [
                        Column("Model"),
                        Column("Tests that fail"),
                        *(Column(label, "count") for label in CRITERIA.values()),
                    ],
                    ranks,
                )
            ],
        ),
    ]


def comparison_sections(content: Mapping[str, Any]) -> list[Section]:
    models, days = content["models"], [day_of(day) for day in content["days"]]
    limits = [[-var for var in model["series"]["var"]] for model in models]
    plots = [
        Plot("Hypothetical P&L", "bars", models[0]["series"]["pnl"], "daily_pnl"),
        Plot(f"Best: {models[0]['name']}", "line", limits[0], "daily_var0"),
    ]
    if len(models) > 1:
        plots.append(Plot(f"Worst: {models[-1]['name']}", "dashed", limits[-1], f"daily_var{len(models) - 1}"))
    scope = (
        f"Each model forecast each of {len(days)} days, {days[0]} to {days[-1]}, from the close before. P&L is"
        " hypothetical."
    )
    columns = [Column("Date", "date", "date"), Column("P&L", "amount", "pnl")]
    columns += [
        Column(f"{model['name']}: VaR as a loss", "amount", f"var{place}") for place, model in enumerate(models)
    ]
    daily = Table(columns, [Row(row) for row in zip(days, models[0]["series"]["pnl"], *limits, strict=True)], "daily")
    details = [
        Section(
            f"All tests: {model['name']}",
            [tests_table(model), Text(f"{LEVEL_NOTE} {SCORES[model['scores']]} {settings}.", is_note=True)],
            "Tests",
            "detail",
        )
        for model in models
        for settings in ["; ".join(f"{label}: {value}" for label, value in parameter_rows(model["parameters"]))]
    ]
    chart = Chart("One-day VaR against P&L", content["entity"]["currency"], days, plots)
    return [
        _summary(models, len(days)),
        *_ranking(models),
        Section("Forecasts against P&L", [chart, Text(scope, is_note=True)]),
        *details,
        Section("Daily forecasts", [daily], "Daily forecasts", "workbook"),
    ]
