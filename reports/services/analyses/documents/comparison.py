"""The document of a model comparison."""

from collections.abc import Sequence
from datetime import date

from reports.documents.blocks import Cell, Chart, Column, Figure, KeyFigures, Plot, Row, Section, Table, Text, Value
from reports.kinds.sections.common import day_of, parameter_rows
from reports.kinds.sections.validation import LEVEL_NOTE, SCORES, tests_table
from reports.services.analyses.schema import ComparedModel, Comparison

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


def _failed(model: ComparedModel) -> str:
    return ", ".join(CRITERIA[criterion] for criterion in model["failed"])


def _var_as_loss(model: ComparedModel) -> list[float]:
    return [-var for var in model["series"]["var"]]


def _summary(models: Sequence[ComparedModel], days: int) -> Section:
    best = models[0]
    verdict = f"Fails: {_failed(best)}" if best["failed"] else "Fails no test"
    sound = [model for model in models if not model["failed"]]
    figures = [
        Figure("Ranked first", Cell(best["name"], "text"), verdict),
        Figure("Its exceptions", Cell(best["exceptions"], "count"), f"In {days:,} days"),
        Figure("Its capital", Cell(best["capital"], "amount"), f"At a factor of {best['multiplier']:.2f}"),
        Figure("Models that pass all three tests", Cell(len(sound), "count"), f"Of {len(models)}"),
    ]
    return Section("Summary", [KeyFigures(figures)])


def _ranking(models: Sequence[ComparedModel]) -> Section:
    columns = [
        Column("Model"),
        Column("Exceptions", "count"),
        Column("Coverage test", "percent"),
        Column("Independence test", "percent"),
        Column("ES test", "percent"),
        Column("Loss", "amount"),
        Column("Factor", "factor"),
        Column("Capital", "amount"),
    ]
    rows = []
    for place, model in enumerate(models, start=1):
        cells: list[Value] = [f"{place}. {model['name']}", model["exceptions"]]
        cells += [model["coverage"], model["independence"], model["shortfall"]]
        cells += [model["loss"], model["multiplier"], model["capital"]]
        rows.append(Row(cells))
    return Section("Ranking", [Table(columns, rows), Text(RANKING_NOTE, is_note=True)])


def _ranks(models: Sequence[ComparedModel]) -> Section:
    columns = [Column("Model"), Column("Tests that fail")]
    columns += [Column(label, "count") for label in CRITERIA.values()]
    rows = []
    for model in models:
        ranks = [model["ranks"][criterion] for criterion in CRITERIA]
        rows.append(Row([model["name"], _failed(model) or "None", *ranks]))
    return Section("Rank on each criterion", [Table(columns, rows)])


def _chart(models: Sequence[ComparedModel], days: list[date], currency: str) -> Section:
    best = models[0]
    worst = models[-1]
    plots = [
        Plot("Hypothetical P&L", "bars", best["series"]["pnl"], "daily_pnl"),
        Plot(f"Best: {best['name']}", "line", _var_as_loss(best), "daily_var0"),
    ]
    if worst is not best:
        plots.append(Plot(f"Worst: {worst['name']}", "dashed", _var_as_loss(worst), f"daily_var{len(models) - 1}"))
    scope = (
        f"Each model forecast each of {len(days)} days, {days[0]} to {days[-1]}, from the close before. P&L is"
        " hypothetical."
    )
    chart = Chart("One-day VaR against P&L", currency, days, plots)
    return Section("Forecasts against P&L", [chart, Text(scope, is_note=True)])


def _all_tests(model: ComparedModel) -> Section:
    settings = "; ".join(f"{label}: {value}" for label, value in parameter_rows(model["parameters"]))
    note = Text(f"{LEVEL_NOTE} {SCORES[model['scores']]} {settings}.", is_note=True)
    return Section(f"All tests: {model['name']}", [tests_table(model), note], "Tests", "detail")


def _daily_forecasts(models: Sequence[ComparedModel], days: list[date]) -> Section:
    columns = [Column("Date", "date", "date"), Column("P&L", "amount", "pnl")]
    for place, model in enumerate(models):
        columns.append(Column(f"{model['name']}: VaR as a loss", "amount", f"var{place}"))
    forecasts = [_var_as_loss(model) for model in models]
    rows = [Row(cells) for cells in zip(days, models[0]["series"]["pnl"], *forecasts, strict=True)]
    return Section("Daily forecasts", [Table(columns, rows, "daily")], "Daily forecasts", "workbook")


def comparison_sections(content: Comparison) -> list[Section]:
    models = content["models"]
    days = [day_of(day) for day in content["days"]]
    return [
        _summary(models, len(days)),
        _ranking(models),
        _ranks(models),
        _chart(models, days, content["entity"]["currency"]),
        *(_all_tests(model) for model in models),
        _daily_forecasts(models, days),
    ]
