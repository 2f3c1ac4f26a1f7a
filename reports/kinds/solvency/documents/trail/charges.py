"""What the sections of the audit trail share."""

from reports.documents.blocks import Cell, Column, Row, Table

LABELS = {
    "interest": "Interest rates",
    "default": "Counterparty default",
    "non_life": "Non-life",
    "premium_reserve": "Premium and reserve",
    "nslt": "Not similar to life",
    "slt": "Similar to life",
    "type1": "Type 1",
    "type2": "Type 2",
}


def label_of(name: str) -> str:
    """Writes the name of a risk, a segment or a class for a reader."""
    if name in LABELS:
        return LABELS[name]
    words = name.replace("non_eea", "non-EEA").replace("eea", "EEA").replace("_", " ")
    return words[:1].upper() + words[1:]


def cell_name(risk: str) -> str:
    """Gives the name by which a workbook's formulas know a charge."""
    return f"trail_{risk}"


def step_row(label: str, amount: float, formula: str, risk: str, *, is_total: bool = False) -> Row:
    """Gives one step towards a charge. Later formulas know it by the `cell_name` of `risk`."""
    return Row([label, Cell(amount, "amount", formula, cell_name(risk))], "total" if is_total else "")


def steps_table(*rows: Row) -> Table:
    return Table([Column("Step"), Column("Amount", "amount")], rows, has_header=False)


def two_types_formula(type1: str, type2: str) -> str:
    """Articles 168 and 189: joins the two named charges at a correlation of 0.75."""
    first = cell_name(type1)
    second = cell_name(type2)
    return f"SQRT({first}^2+1.5*{first}*{second}+{second}^2)"
