"""The FRTB statement: the requirement, its expected shortfall, and its allocation to desks."""

from collections.abc import Iterator
from typing import Any

from capital.engine.book.supplied import SES_GROUPS
from capital.engine.regimes.frtb.formulas import CASCADE_WEIGHTS
from capital.engine.regimes.frtb.rules import ALL, HORIZONS, RULES, SETS
from reports.documents.blocks import Cell, Chart, Column, Document, Figure, KeyFigures, Plot, Row, Section, Table, Text
from reports.kinds import Content
from reports.kinds.daily.documents.capital import LAST_NUMBER, adjustment_sections
from reports.kinds.sections.common import Facts, currency_of, day_of, statement_document
from reports.kinds.stamp import Stamp

REQUIREMENT, SHORTFALL = "The requirement", "Expected shortfall by category"
CATEGORY_LABELS = {
    ALL: "All factors",
    "interest_rate": "Interest rate",
    "credit_spread": "Credit spread",
    "equity": "Equity",
    "fx": "Foreign exchange",
    "commodity": "Commodity",
}
SET_LABELS = dict(zip(SETS, ("Full set, current", "Reduced set, current", "Reduced set, stress"), strict=True))


def _requirement(content: Content) -> Section:
    capital, drc, given = content["capital"], content["capital"]["drc"], content["capital"]["standardised"]

    def row(label: str, name: str, value: float, formula: str = "", role: Any = "", style: Any = None) -> Row:
        return Row([label, Cell(value, style, formula, name)], role)

    rows = [
        row(
            "IMCC, latest",
            "imcc",
            capital["latest"]["imcc"],
            f"{RULES['diversified_weight']}*scaled_all"
            f"+{1 - RULES['diversified_weight']}*(SUM(category_scaled)-scaled_all)",
        ),
        row(
            "SES, latest, from supplied stress losses",
            "ses",
            capital["latest"]["ses"],
            LAST_NUMBER.format("averaged_ses"),
        ),
        row(
            f"IMCC, average of {len(content['frtb']['days'])} days",
            "imcc_average",
            capital["average"]["imcc"],
            "AVERAGE(averaged_imcc)",
        ),
        row("SES, average", "ses_average", capital["average"]["ses"], "AVERAGE(averaged_ses)"),
        row(
            f"Multiplier: {capital['base_multiplier']:.2f} plus the add-on",
            "multiplier",
            capital["multiplier"],
            style="factor",
        ),
        row(
            "Higher of the latest, and multiplier \N{MULTIPLICATION SIGN} average IMCC + average SES",
            "aggregate_charge",
            capital["aggregate"],
            "MAX(imcc+ses,multiplier*imcc_average+ses_average)",
            "total",
        ),
        row("Default risk charge, latest (supplied)", "drc_latest", drc["latest"]),
        row("Default risk charge, 12-week average (supplied)", "drc_average", drc["average"]),
        row(
            "Model desks, with the higher default risk charge",
            "internal",
            capital["internal"],
            "aggregate_charge+MAX(drc_latest,drc_average)",
            "total",
        ),
    ]
    total = "internal"
    if given:
        total = "MIN(internal+surcharge+sa_other,sa_all)+MAX(0,internal-sa_model)"
        rows += [
            row("Standardised charge of the model desks (supplied)", "sa_model", given["model_desks"]),
            row(
                "Amber desks' share of the desks' standardised charges",
                "amber_share",
                given["amber_share"],
                style="percent",
            ),
            row(
                "Surcharge for amber desks",
                "surcharge",
                capital["surcharge"],
                f"{RULES['surcharge_weight']}*amber_share*MAX(0,sa_model-internal)",
            ),
            row("Standardised charge of the other desks (supplied)", "sa_other", given["other_desks"]),
            row("Standardised charge of all desks, which is the cap (supplied)", "sa_all", given["all_desks"]),
        ]
    if capital["adjustments"]:
        rows, total = [*rows, row("Manual adjustments", "adjustments", capital["adjustments"])], f"{total}+adjustments"
    weight = content["rules"]["risk_weight"]
    rows += [
        row("Own funds requirement", "own_funds", capital["own_funds"], total, "total"),
        row("Risk-weighted assets", "rwa", capital["rwa"], f"{weight}*own_funds", "total"),
    ]
    note = (
        "What the model desks need above their own standardised charge is added after the cap. The EU's relief of June"
        " 2026 is not reflected."
    )
    return Section(
        REQUIREMENT, [Table([Column("Term"), Column(currency_of(content), "amount")], rows), Text(note, is_note=True)]
    )


def _shortfall(content: Content) -> Iterator[Section]:
    frtb, currency = content["frtb"], currency_of(content)
    rows, runs = [], []
    squares = "+".join(
        f"{weight:g}*MAX(0,{{h{horizon}}})^2" for weight, horizon in zip(CASCADE_WEIGHTS, HORIZONS, strict=True)
    )
    for each in frtb["categories"]:
        name, (full, reduced, stress) = each["category"], (each[which]["cascade"] for which in SETS)
        cells = [
            Cell(figure, formula=f"{which}_{name}") for which, figure in zip(SETS, (full, reduced, stress), strict=True)
        ]
        ratio = Cell(max(full / reduced, 1) if reduced else 1.0, formula="IF({reduced}>0,MAX(1,{full}/{reduced}),1)")
        rows.append(
            Row(
                [
                    CATEGORY_LABELS[name],
                    *cells,
                    ratio,
                    Cell(each["scaled"], formula="{stress}*{ratio}", name=f"scaled_{name}"),
                ],
                "total" if name == ALL else "",
            )
        )
        runs += [
            Row(
                [
                    f"{CATEGORY_LABELS[name]}: {label.lower()}",
                    *each[which]["shortfalls"],
                    Cell(each[which]["cascade"], formula=f"SQRT({squares})", name=f"{which}_{name}"),
                ]
            )
            for which, label in SET_LABELS.items()
        ]
    columns = [
        Column(f"Category ({currency})"),
        *(
            Column(label, "amount", key)
            for label, key in zip(SET_LABELS.values(), ("full", "reduced", "stress"), strict=True)
        ),
    ]
    columns += [
        Column("Ratio", "factor", "ratio"),
        Column("Stress ES \N{MULTIPLICATION SIGN} ratio", "amount", "scaled"),
    ]
    note = (
        "The IMCC is half the first line's figure and half the sum of the others'. Over twelve weeks the reduced set"
        f" gave {frtb['reduced_share']:.1%} of the full set's ES, where {RULES['reduced_share']:.0%} is needed."
    )
    yield Section(SHORTFALL, [Table(columns, rows, "category"), Text(note, is_note=True)])
    levels = [
        Column(f"Ten-day ES ({currency})"),
        *(Column(f"Horizon of {horizon}\nor more", "amount", f"h{horizon}") for horizon in HORIZONS),
        Column("Cascade", "amount"),
    ]
    yield Section("The liquidity-horizon cascades", [Table(levels, runs)], "Cascades", "detail")


def _allocation(content: Content) -> Section:
    capital, desks = (
        content["capital"],
        {name: desk for name, desk in content["frtb"]["desks"].items() if desk["in_model"]},
    )
    imcc, is_latest = capital["latest"]["imcc"], capital["aggregate"] == sum(capital["latest"].values())
    charged = imcc if is_latest else capital["multiplier"] * capital["average"]["imcc"]
    amber = {
        name: desk["standardised"] or 0.0 for name, desk in desks.items() if desk["tests"][-1]["status"] == "amber"
    }
    allocated = {
        name: (
            charged * desk["share"] / imcc if imcc else 0.0,
            capital["surcharge"] * amber.get(name, 0.0) / (sum(amber.values()) or 1),
        )
        for name, desk in desks.items()
    }
    rows = [
        Row([name, desk["alone"], desk["share"], *allocated[name], sum(allocated[name])])
        for name, desk in desks.items()
    ]
    rows.append(
        Row(
            [
                "Not by desk: SES, default risk, other desks, cap",
                None,
                None,
                None,
                None,
                capital["own_funds"] - sum(map(sum, allocated.values())),
            ]
        )
    )
    rows.append(
        Row(["Own funds requirement", None, imcc, charged, capital["surcharge"], capital["own_funds"]], "total")
    )
    columns = [
        Column(f"Desk ({currency_of(content)})"),
        *(
            Column(label, "amount")
            for label in ("IMCC alone", "Share of IMCC", "Charge for IMCC", "Surcharge", "Allocated")
        ),
    ]
    note = "A share is Euler's: by how much the IMCC grows with the desk. The charge for IMCC follows the day's shares."
    return Section("Allocation to desks", [Table(columns, rows), Text(note, is_note=True)])


def _inputs(content: Content) -> Iterator[Section]:
    frtb, currency = content["frtb"], currency_of(content)
    days, losses = [day_of(each["date"]) for each in frtb["days"]], frtb["stress_losses"]
    if len(days) > 1:
        plots = [
            Plot("IMCC", "line", [each["imcc"] for each in frtb["days"]], "averaged_imcc"),
            Plot("SES", "dashed", [each["ses"] for each in frtb["days"]], "averaged_ses"),
        ]
        yield Section("The averaged days", [Chart("IMCC and SES", currency, days, plots, "averaged_date")])
    if rows := [
        Row([name, group.replace("_", " ").capitalize(), loss])
        for group in SES_GROUPS
        for name, loss in losses[group].items()
    ]:
        table = Table([Column("Factor"), Column("Group"), Column(f"Stress loss ({currency})", "amount")], rows)
        yield Section(f"Non-modellable factors, as supplied for {losses['date']}", [table], "Factors", "detail")
    columns = [*map(Column, ("Factor", "Category", "Subcategory")), Column("Horizon", "count"), Column("Set")]
    rows = [
        Row(
            [
                each["factor"],
                CATEGORY_LABELS[each["category"]],
                each["subcategory"].replace("_", " ") + " (assumed)" * each["is_assumed"],
                each["horizon"],
                "Reduced" if each["reduced_set"] else "Full only" if each["modellable"] else "Not modellable",
            ]
        )
        for each in frtb["factors"]
    ]
    yield Section(
        "The factors' classes", [Table(columns, rows)], "Factors", "detail" if len(rows) < 100 else "workbook"
    )
    columns = [
        Column("Date", "date", "date"),
        Column("IMCC", "amount", "imcc"),
        Column("SES", "amount", "ses"),
        Column("Reduced over full set", "percent"),
    ]
    rows = [
        Row([day, each["imcc"], each["ses"], each["reduced_share"]])
        for day, each in zip(days, frtb["days"], strict=True)
    ]
    yield Section("The averaged days' figures", [Table(columns, rows, "averaged")], "Averages", "workbook")


def frtb_facts(content: Content) -> Facts:
    windows = {
        name: f"Moves ending from {first} to {last}" for name, (first, last) in content["frtb"]["windows"].items()
    }
    measure = f"{RULES['confidence']:.1%} ES of {RULES['scenarios']} overlapping ten-day moves, fully revalued"
    return [
        ("Measure", measure),
        ("Current window", windows["current"]),
        ("Stress window", windows["stress"]),
        ("VaR for backtests", content["parameters"]["method"]),
    ]


def frtb_document(content: Content, stamp: Stamp) -> Document:
    capital, currency, test = content["capital"], currency_of(content), content["backtest"]
    figures = [
        Figure("Own funds requirement", Cell(capital["own_funds"], "amount", "own_funds"), currency, REQUIREMENT),
        Figure("Risk-weighted assets", Cell(capital["rwa"], "amount", "rwa"), currency, REQUIREMENT),
        Figure("IMCC", Cell(capital["latest"]["imcc"], "amount", "imcc"), currency, SHORTFALL),
        Figure(
            "Multiplier",
            Cell(capital["multiplier"], "factor", "multiplier"),
            f"{test['count']} exceptions in {test['observations']} days",
        ),
    ]
    sections = [
        Section("Summary", [KeyFigures(figures)]),
        _requirement(content),
        *adjustment_sections(content),
        *_shortfall(content),
        _allocation(content),
        *_inputs(content),
    ]
    return statement_document(
        content, stamp, "Own funds requirement under the FRTB", "CRR Article 325ba", sections, frtb_facts(content)
    )
