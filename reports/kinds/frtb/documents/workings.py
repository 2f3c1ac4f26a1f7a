"""What lies behind the FRTB's requirement: the expected shortfalls, the averaged days and the factors."""

from typing import Literal

from capital.engine.regimes.frtb.figures import CategoryShortfall, StoredFactorClass
from capital.engine.regimes.frtb.formulas import CASCADE_WEIGHTS
from capital.engine.regimes.frtb.rules import ALL, HORIZONS, RULES
from reports.documents.blocks import Cell, Chart, Column, Plot, Row, Section, Table, Text
from reports.kinds.frtb.schema import FrtbContent
from reports.kinds.sections.common import Facts, currency_of, day_of
from reports.kinds.sections.wording import choice_in_words

SHORTFALL = "Expected shortfall by category"
CATEGORY_LABELS = {
    ALL: "All factors",
    "interest_rate": "Interest rate",
    "credit_spread": "Credit spread",
    "equity": "Equity",
    "fx": "Foreign exchange",
    "commodity": "Commodity",
}
SET_LABELS: dict[Literal["full_current", "reduced_current", "reduced_stress"], str] = {
    "full_current": "Full set, current",
    "reduced_current": "Reduced set, current",
    "reduced_stress": "Reduced set, stress",
}
# From this many factors on, only the workbook lists them.
TOO_MANY_FACTORS_FOR_A_PAGE = 100


def model_facts(content: FrtbContent) -> Facts:
    """The description of the model that closes each of the statement's documents."""

    def window(name: str) -> str:
        first, last = content["frtb"]["windows"][name]
        return f"Moves ending from {first} to {last}"

    return [
        ("Measure", f"{RULES['confidence']:.1%} ES of {RULES['scenarios']} overlapping ten-day moves, fully revalued"),
        ("Current window", window("current")),
        ("Stress window", window("stress")),
        ("VaR for backtests", choice_in_words(content["parameters"]["method"])),
    ]


def _category_row(shortfall: CategoryShortfall) -> Row:
    category = shortfall["category"]
    cascades = [Cell(shortfall[of_set]["cascade"], formula=f"{of_set}_{category}") for of_set in SET_LABELS]
    full = shortfall["full_current"]["cascade"]
    reduced = shortfall["reduced_current"]["cascade"]
    ratio = Cell(max(full / reduced, 1) if reduced else 1.0, formula="IF({reduced}>0,MAX(1,{full}/{reduced}),1)")
    scaled = Cell(shortfall["scaled"], formula="{stress}*{ratio}", name=f"scaled_{category}")
    return Row([CATEGORY_LABELS[category], *cascades, ratio, scaled], "total" if category == ALL else "")


def shortfall_section(content: FrtbContent) -> Section:
    """Article 325bb: each category's stressed ES, scaled to the full set of factors."""
    workings = content["frtb"]
    columns = [
        Column(f"Category ({currency_of(content)})"),
        Column(SET_LABELS["full_current"], "amount", "full"),
        Column(SET_LABELS["reduced_current"], "amount", "reduced"),
        Column(SET_LABELS["reduced_stress"], "amount", "stress"),
        Column("Ratio", "factor", "ratio"),
        Column("Stress ES \N{MULTIPLICATION SIGN} ratio", "amount", "scaled"),
    ]
    rows = [_category_row(shortfall) for shortfall in workings["categories"]]
    note = (
        "The IMCC is half the first line's figure and half the sum of the others'. Over twelve weeks the reduced set"
        f" gave {workings['reduced_share']:.1%} of the full set's ES, where {RULES['reduced_share']:.0%} is needed."
    )
    return Section(SHORTFALL, [Table(columns, rows, "category"), Text(note, is_note=True)])


def cascades_section(content: FrtbContent) -> Section:
    """Article 325bc: the ES at each liquidity horizon, and the cascade that they give."""
    columns = [Column(f"Ten-day ES, by horizon ({currency_of(content)})")]
    squares = []
    for weight, horizon in zip(CASCADE_WEIGHTS, HORIZONS, strict=True):
        columns.append(Column(f"{horizon} days\nor more", "amount", f"h{horizon}"))
        squares.append(f"{weight:g}*MAX(0,{{h{horizon}}})^2")
    columns.append(Column("Cascade", "amount"))
    formula = f"SQRT({'+'.join(squares)})"

    rows = []
    for shortfall in content["frtb"]["categories"]:
        category = shortfall["category"]
        for of_set, set_label in SET_LABELS.items():
            label = f"{CATEGORY_LABELS[category]}: {set_label.lower()}"
            cascade = Cell(shortfall[of_set]["cascade"], formula=formula, name=f"{of_set}_{category}")
            rows.append(Row([label, *shortfall[of_set]["shortfalls"], cascade]))
    return Section("The liquidity-horizon cascades", [Table(columns, rows)], "Cascades", "detail")


def trend_sections(content: FrtbContent) -> list[Section]:
    """The chart of the averaged days, unless there is only one."""
    averaged = content["frtb"]["days"]
    if len(averaged) < 2:
        return []
    days = [day_of(day["date"]) for day in averaged]
    plots = [
        Plot("IMCC", "line", [day["imcc"] for day in averaged], "averaged_imcc"),
        Plot("SES", "dashed", [day["ses"] for day in averaged], "averaged_ses"),
    ]
    return [Section("The averaged days", [Chart("IMCC and SES", currency_of(content), days, plots, "averaged_date")])]


def stress_loss_sections(content: FrtbContent) -> list[Section]:
    """The table of the supplied stress losses, if there are any."""
    losses = content["frtb"]["stress_losses"]
    groups = {
        "Idiosyncratic credit": losses["idiosyncratic_credit"],
        "Idiosyncratic equity": losses["idiosyncratic_equity"],
        "Other": losses["other"],
    }
    rows = []
    for group, by_factor in groups.items():
        rows += [Row([factor, group, loss]) for factor, loss in by_factor.items()]
    if not rows:
        return []
    table = Table([Column("Factor"), Column("Group"), Column(f"Stress loss ({currency_of(content)})", "amount")], rows)
    return [Section(f"Non-modellable factors, as supplied for {losses['date']}", [table], "Factors", "detail")]


def _factor_row(classed: StoredFactorClass) -> Row:
    subcategory = classed["subcategory"].replace("_", " ").capitalize()
    if classed["is_assumed"]:
        subcategory += " (assumed)"
    if classed["reduced_set"]:
        in_set = "Reduced"
    elif classed["modellable"]:
        in_set = "Full only"
    else:
        in_set = "Not modellable"
    return Row([classed["factor"], CATEGORY_LABELS[classed["category"]], subcategory, classed["horizon"], in_set])


def factors_section(content: FrtbContent) -> Section:
    horizon = Column("Horizon (days)", "count")
    columns = [Column("Factor"), Column("Category"), Column("Subcategory"), horizon, Column("Set")]
    rows = [_factor_row(classed) for classed in content["frtb"]["factors"]]
    fits_a_page = len(rows) < TOO_MANY_FACTORS_FOR_A_PAGE
    return Section("The factors' classes", [Table(columns, rows)], "Factors", "detail" if fits_a_page else "workbook")


def averaged_days_section(content: FrtbContent) -> Section:
    """The worksheet that the formulas for the averages read."""
    columns = [
        Column("Date", "date", "date"),
        Column("IMCC", "amount", "imcc"),
        Column("SES", "amount", "ses"),
        Column("Reduced over full set", "percent"),
    ]
    rows = [
        Row([day_of(day["date"]), day["imcc"], day["ses"], day["reduced_share"]]) for day in content["frtb"]["days"]
    ]
    return Section("The averaged days' figures", [Table(columns, rows, "averaged")], "Averages", "workbook")
