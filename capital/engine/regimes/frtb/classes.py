"""Each risk factor's category and liquidity horizon, and whether it is modellable and in the reduced set."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from capital.engine.book.book import Book
from capital.engine.core.arrays import Ints
from capital.engine.core.errors import InputError, Problems
from capital.engine.core.findings import listed
from capital.engine.core.records import Entry, InputTable, Record, number, text
from capital.engine.market.factor_set import FactorSet
from capital.engine.market.factors import RATE_KINDS, Factor, currency_pair
from capital.engine.regimes.frtb.rules import CATEGORIES, HORIZONS, RULES

FRTB_FACTORS = "frtb_factors"
FRTB_TABLES = {
    FRTB_FACTORS: InputTable(
        "FRTB factor",
        ("factor", "date"),
        {
            "factor": text("A factor, curve or surface. A factor's own row wins."),
            "date": Entry("date", "The first close that the row applies to; by default all.", required=False),
            "category": text(
                "By default that of its kind, or of the options that use it.", *CATEGORIES, required=False
            ),
            "subcategory": text(
                "It gives the horizon.",
                *sorted({name for table in RULES["horizons"].values() for name in table}),
                required=False,
            ),
            "horizon": number("In days, where the desk has chosen a longer one.", 10, 120, required=False),
            "modellable": text("By default yes.", "yes", "no", required=False),
            "reduced_set": text("By default yes.", "yes", "no", required=False),
        },
    )
}
CATEGORY_OF_KIND = (
    dict.fromkeys(RATE_KINDS, "interest_rate")
    | {"spread": "credit_spread", "dividend_yield": "equity"}
    | {name: name for name in ("equity", "fx", "commodity")}
)
CATEGORY_OF_OPTIONS = {"debt_general": "interest_rate", "debt_specific": "credit_spread"} | {
    name: name for name in ("equity", "fx", "commodity")
}
# For a price and for a volatility, the subcategory with the longest horizon that its kind could have.
CAUTIOUS = {
    "credit_spread": ("corporate_high_yield", "volatility"),
    "equity": ("small_cap", "small_cap_volatility"),
    "commodity": ("other_price", "other_volatility"),
}


@dataclass(frozen=True)
class FactorClass:
    factor: str
    category: str
    subcategory: str
    horizon: int
    modellable: bool
    reduced_set: bool
    is_assumed: bool
    """Its subcategory was not given, and does not follow from what it is."""


def rows_on(book: Book, day: date) -> dict[str, Record]:
    dated = sorted(
        (row for row in book.frtb_factors if (row["date"] or "") <= day.isoformat()), key=lambda row: row["date"] or ""
    )
    return {row["factor"]: row for row in dated}


def row_for(factor: Factor, rows: Mapping[str, Record]) -> Record:
    return next((rows[name] for name in (factor.name, factor.curve_name, factor.surface) if name in rows), {})


def _usual_subcategory(factor: Factor, category: str, home: str) -> tuple[str, bool]:
    is_volatility, liquid = factor.kind == "volatility", {home, *RULES["liquid_currencies"]}
    if not is_volatility and (factor.kind == "dividend_yield" or CATEGORY_OF_KIND.get(factor.kind) != category):
        return "other", False
    if category in CAUTIOUS:
        return CAUTIOUS[category][is_volatility], True
    if is_volatility:
        return "volatility", False
    if category == "fx":
        return "liquid_pair" if liquid.issuperset(currency_pair(factor.name)) else "other_pair", False
    return "liquid_currency" if factor.currency in liquid else "other_currency", False


def _classified(factor: Factor, row: Record, used_by: list[str], home: str) -> FactorClass:
    category = row.get("category") or CATEGORY_OF_KIND.get(factor.kind) or (used_by[0] if len(used_by) == 1 else None)
    if category is None:
        raise InputError(f"{factor.name} has no FRTB category. Give it one in {FRTB_FACTORS}: {', '.join(CATEGORIES)}.")
    subcategory, is_assumed = (
        (row["subcategory"], False) if row.get("subcategory") else _usual_subcategory(factor, category, home)
    )
    if (least := RULES["horizons"][category].get(subcategory)) is None:
        raise InputError(
            f"{factor.name} is of {category}, which has no '{subcategory}'. Use one of"
            f" {', '.join(RULES['horizons'][category])}."
        )
    if (horizon := row.get("horizon") or least) not in (allowed := [each for each in HORIZONS if each >= least]):
        raise InputError(f"The horizon of {factor.name}, as {subcategory}, must be one of {listed(allowed)}.")
    modellable = row.get("modellable") != "no"
    return FactorClass(
        factor.name,
        category,
        subcategory,
        int(horizon),
        modellable,
        modellable and row.get("reduced_set") != "no",
        is_assumed,
    )


def require_usable_rows(rows: Sequence[Record], factors: FactorSet, home: str) -> None:
    """What can be told before the positions say which category a volatility is of."""
    problems = Problems()
    if unknown := sorted({row["factor"] for row in rows} - {*factors.place, *factors.curves, *factors.surfaces}):
        problems.add(f"{FRTB_FACTORS}: {listed(unknown)} is no factor, curve or surface. Correct the name.")
    members = {name: factor for factor in factors.all for name in (factor.curve_name, factor.surface, factor.name)}
    for row in (row for row in rows if row["factor"] in members):
        if row.get("category") or members[row["factor"]].kind in CATEGORY_OF_KIND:
            with problems.gathering(FRTB_FACTORS):
                _classified(members[row["factor"]], row, [], home)
    problems.raise_any()


def classify(book: Book, day: date, factors: Ints, volatilities: Mapping[str, Ints]) -> list[FactorClass]:
    rows, problems, classes = rows_on(book, day), Problems(), []
    require_usable_rows(list(rows.values()), book.factors, book.currency)
    for place in factors.tolist():
        factor, used_by = (
            book.factors.all[place],
            [CATEGORY_OF_OPTIONS[name] for name, own in volatilities.items() if place in own],
        )
        with problems.gathering():
            classes.append(_classified(factor, row_for(factor, rows), used_by, book.currency))
    problems.raise_any()
    return classes
