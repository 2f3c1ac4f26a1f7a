"""The FRTB's capital document: the requirement, and its allocation to desks."""

from capital.engine.core.findings import counted
from capital.engine.regimes.frtb.rules import RULES
from reports.documents.blocks import Cell, Column, Document, Figure, KeyFigures, Row, Section, Table, Text
from reports.kinds.daily.documents.capital import adjustment_sections
from reports.kinds.daily.documents.days import last_number
from reports.kinds.frtb.allocation import charged_measures, desk_charges
from reports.kinds.frtb.documents import workings
from reports.kinds.frtb.schema import FrtbContent, StandardisedCharges
from reports.kinds.sections.common import currency_of, statement_document
from reports.kinds.stamp import Stamp

REQUIREMENT = "The requirement"
AGGREGATE_LABEL = "Higher of the latest, and multiplier \N{MULTIPLICATION SIGN} average IMCC + average SES"


def _aggregate_rows(content: FrtbContent) -> list[Row]:
    capital = content["capital"]
    weight = RULES["diversified_weight"]
    imcc_formula = f"{weight}*scaled_all+{1 - weight}*(SUM(category_scaled)-scaled_all)"
    imcc = Cell(capital["latest"]["imcc"], formula=imcc_formula, name="imcc")
    ses = Cell(capital["latest"]["ses"], formula=last_number("averaged_ses"), name="ses")
    imcc_average = Cell(capital["average"]["imcc"], formula="AVERAGE(averaged_imcc)", name="imcc_average")
    ses_average = Cell(capital["average"]["ses"], formula="AVERAGE(averaged_ses)", name="ses_average")
    multiplier = Cell(capital["multiplier"], "factor", name="multiplier")
    aggregate_formula = "MAX(imcc+ses,multiplier*imcc_average+ses_average)"
    aggregate = Cell(capital["aggregate"], formula=aggregate_formula, name="aggregate_charge")
    return [
        Row(["IMCC, latest", imcc]),
        Row(["SES, latest, from supplied stress losses", ses]),
        Row([f"IMCC, average of {len(content['frtb']['days'])} days", imcc_average]),
        Row(["SES, average", ses_average]),
        Row([f"Multiplier: {capital['base_multiplier']:.2f} plus the add-on", multiplier]),
        Row([AGGREGATE_LABEL, aggregate], "total"),
    ]


def _default_risk_rows(content: FrtbContent) -> list[Row]:
    capital = content["capital"]
    internal = Cell(capital["internal"], formula="aggregate_charge+MAX(drc_latest,drc_average)", name="internal")
    return [
        Row(["Default risk charge, latest (supplied)", Cell(capital["drc"]["latest"], name="drc_latest")]),
        Row(["Default risk charge, 12-week average (supplied)", Cell(capital["drc"]["average"], name="drc_average")]),
        Row(["Model desks, with the higher default risk charge", internal], "total"),
    ]


def _standardised_rows(charges: StandardisedCharges, surcharge: float) -> list[Row]:
    amber_share = Cell(charges["amber_share"], "percent", name="amber_share")
    surcharge_formula = f"{RULES['surcharge_weight']}*amber_share*MAX(0,sa_model-internal)"
    cap = Cell(charges["all_desks"], name="sa_all")
    return [
        Row(["Standardised charge of the model desks (supplied)", Cell(charges["model_desks"], name="sa_model")]),
        Row(["Amber desks' share of the desks' standardised charges", amber_share]),
        Row(["Surcharge for amber desks", Cell(surcharge, formula=surcharge_formula, name="surcharge")]),
        Row(["Standardised charge of the other desks (supplied)", Cell(charges["other_desks"], name="sa_other")]),
        Row(["Standardised charge of all desks, which is the cap (supplied)", cap]),
    ]


def _requirement(content: FrtbContent) -> Section:
    capital = content["capital"]
    rows = _aggregate_rows(content) + _default_risk_rows(content)
    own_funds_formula = "internal"
    if capital["standardised"]:
        rows += _standardised_rows(capital["standardised"], capital["surcharge"])
        own_funds_formula = "MIN(internal+surcharge+sa_other,sa_all)+MAX(0,internal-sa_model)"
    if capital["adjustments"]:
        rows.append(Row(["Manual adjustments", Cell(capital["adjustments"], name="adjustments")]))
        own_funds_formula += "+adjustments"
    own_funds = Cell(capital["own_funds"], formula=own_funds_formula, name="own_funds")
    rwa = Cell(capital["rwa"], formula=f"{content['rules']['risk_weight']}*own_funds", name="rwa")
    rows.append(Row(["Own funds requirement", own_funds], "total"))
    rows.append(Row(["Risk-weighted assets", rwa], "total"))

    table = Table([Column("Term"), Column(currency_of(content), "amount")], rows)
    note = (
        "IMCC is the expected shortfall measure of the modellable factors, and SES the stress scenario measure of the"
        " others. What the model desks need above their own standardised charge is added after the cap. The EU's relief"
        " of June 2026 is not reflected."
    )
    return Section(REQUIREMENT, [table, Text(note, is_note=True)])


def _allocation(content: FrtbContent) -> Section:
    capital = content["capital"]
    charges = desk_charges(content)
    rows = []
    for name, charge in charges.items():
        desk = content["frtb"]["desks"][name]
        rows.append(Row([name, desk["alone"], desk["share"], charge.imcc, charge.surcharge, charge.total]))
    unallocated = capital["own_funds"] - sum(charge.total for charge in charges.values())
    rows.append(Row(["Not by desk: SES, default risk, other desks, cap", None, None, None, None, unallocated]))
    totals = [capital["latest"]["imcc"], charged_measures(capital)["imcc"], capital["surcharge"], capital["own_funds"]]
    rows.append(Row(["Total, which is the own funds requirement", None, *totals], "total"))

    columns = [
        Column(f"Desk ({currency_of(content)})"),
        Column("IMCC alone", "amount"),
        Column("Share of IMCC", "amount"),
        Column("Charge for IMCC", "amount"),
        Column("Surcharge", "amount"),
        Column("Allocated", "amount"),
    ]
    note = "A share is Euler's: by how much the IMCC grows with the desk. The charge for IMCC follows the day's shares."
    return Section("Allocation to desks", [Table(columns, rows), Text(note, is_note=True)])


def _summary(content: FrtbContent) -> Section:
    capital = content["capital"]
    currency = currency_of(content)
    test = content["backtest"]
    exceptions = f"{counted(test['count'], 'exception')} in {test['observations']} days"
    figures = [
        Figure("Own funds requirement", Cell(capital["own_funds"], "amount", "own_funds"), currency, REQUIREMENT),
        Figure("Risk-weighted assets", Cell(capital["rwa"], "amount", "rwa"), currency, REQUIREMENT),
        Figure("IMCC", Cell(capital["latest"]["imcc"], "amount", "imcc"), currency, workings.SHORTFALL),
        Figure("Multiplier", Cell(capital["multiplier"], "factor", "multiplier"), exceptions),
    ]
    return Section("Summary", [KeyFigures(figures)])


def frtb_document(content: FrtbContent, stamp: Stamp) -> Document:
    sections = [
        _summary(content),
        _requirement(content),
        *adjustment_sections(content),
        workings.shortfall_section(content),
        workings.cascades_section(content),
        _allocation(content),
        *workings.trend_sections(content),
        *workings.stress_loss_sections(content),
        workings.factors_section(content),
        workings.averaged_days_section(content),
    ]
    title = "Own funds requirement under the FRTB"
    return statement_document(content, stamp, title, "CRR Article 325ba", sections, workings.model_facts(content))
