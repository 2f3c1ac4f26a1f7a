"""Each risk factor's category and liquidity horizon, and whether it is modellable and in the reduced set."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from capital.engine.book.book import Book
from capital.engine.core.arrays import Ints
from capital.engine.core.corrections import FX_LIQUIDITY_HORIZONS
from capital.engine.core.errors import InputError, Problems
from capital.engine.core.findings import listed
from capital.engine.core.records import Entry, InputTable, Record, number, text
from capital.engine.market.factor_set import FactorSet
from capital.engine.market.factors import RATE_KINDS, Factor, currency_pair
from capital.engine.regimes.frtb.figures import StoredFactorClass
from capital.engine.regimes.frtb.rules import CATEGORIES, HORIZONS, RULES

SUBCATEGORIES = sorted(set[str]().union(*RULES["horizons"].values()))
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
            "subcategory": text("It gives the horizon.", *SUBCATEGORIES, required=False),
            "horizon": number("In days, where the desk has chosen a longer one.", 10, 120, required=False),
            "modellable": text("By default yes.", "yes", "no", required=False),
            "reduced_set": text("By default yes.", "yes", "no", required=False),
        },
    )
}
CATEGORY_OF_KIND = {
    **dict.fromkeys(RATE_KINDS, "interest_rate"),
    "spread": "credit_spread",
    "dividend_yield": "equity",
    "equity": "equity",
    "fx": "fx",
    "commodity": "commodity",
}
# A volatility takes its category from the risk class of the options that use it.
CATEGORY_OF_OPTIONS = {
    "debt_general": "interest_rate",
    "debt_specific": "credit_spread",
    "equity": "equity",
    "fx": "fx",
    "commodity": "commodity",
}


class Cautious(NamedTuple):
    """The subcategories with the longest horizon that a price, and a volatility, of one category could have."""

    price: str
    volatility: str


CAUTIOUS = {
    "credit_spread": Cautious("corporate_high_yield", "volatility"),
    "equity": Cautious("small_cap", "small_cap_volatility"),
    "commodity": Cautious("other_price", "other_volatility"),
}


@dataclass(frozen=True)
class FactorClass:
    """Where one factor stands in Table 2 of Article 325bd, and in which sets it moves."""

    factor: str
    category: str
    subcategory: str
    horizon: int
    modellable: bool
    reduced_set: bool
    is_assumed: bool
    """True if its subcategory was not given, and does not follow from what it is."""

    def to_json(self) -> StoredFactorClass:
        return StoredFactorClass(
            factor=self.factor,
            category=self.category,
            subcategory=self.subcategory,
            horizon=self.horizon,
            modellable=self.modellable,
            reduced_set=self.reduced_set,
            is_assumed=self.is_assumed,
        )


def rows_on(book: Book, day: date) -> dict[str, Record]:
    """The rows of `frtb_factors` that apply on the day, by the name of their factor, curve or surface."""
    begun = [row for row in book.frtb_factors if (row["date"] or "") <= day.isoformat()]
    begun.sort(key=lambda row: row["date"] or "")
    return {row["factor"]: row for row in begun}


def row_for(factor: Factor, rows: Mapping[str, Record]) -> Record:
    """The factor's own row, or else that of its curve or surface. It is empty if there is none."""
    for name in (factor.name, factor.curve_name, factor.surface):
        if name in rows:
            return rows[name]
    return {}


def _category(factor: Factor, row: Record, option_categories: Sequence[str]) -> str:
    if row.get("category"):
        return row["category"]
    if factor.kind in CATEGORY_OF_KIND:
        return CATEGORY_OF_KIND[factor.kind]
    if len(option_categories) == 1:
        return option_categories[0]
    raise InputError(f"{factor.name} has no FRTB category. Give it one in {FRTB_FACTORS}: {', '.join(CATEGORIES)}.")


def _is_liquid_pair(pair: str, liquid_for_rates: set[str]) -> bool:
    currencies = currency_pair(pair)
    is_liquid = set(RULES["liquid_fx_currencies"]).issuperset(currencies)
    was_liquid = liquid_for_rates.issuperset(currencies)
    if is_liquid == was_liquid or FX_LIQUIDITY_HORIZONS.is_in_force():
        return is_liquid
    return was_liquid


def _usual_subcategory(factor: Factor, category: str, home_currency: str) -> tuple[str, bool]:
    """The subcategory of a factor for which none is given, and whether it is only a cautious guess."""
    if factor.kind == "volatility":
        return (CAUTIOUS[category].volatility, True) if category in CAUTIOUS else ("volatility", False)
    if factor.kind == "dividend_yield" or CATEGORY_OF_KIND.get(factor.kind) != category:
        return "other", False
    if category in CAUTIOUS:
        return CAUTIOUS[category].price, True
    liquid = {home_currency, *RULES["liquid_currencies"]}
    if category == "fx":
        return ("liquid_pair" if _is_liquid_pair(factor.name, liquid) else "other_pair"), False
    return ("liquid_currency" if factor.currency in liquid else "other_currency"), False


def _horizon(factor: Factor, row: Record, category: str, subcategory: str) -> int:
    """The subcategory's horizon, or a longer one that the desk has chosen: Article 325bd(3)."""
    horizons = RULES["horizons"][category]
    if subcategory not in horizons:
        raise InputError(
            f"{factor.name} is of {category}, which has no '{subcategory}'. Use one of {', '.join(horizons)}."
        )
    allowed = [days for days in HORIZONS if days >= horizons[subcategory]]
    horizon = row.get("horizon") or horizons[subcategory]
    if horizon not in allowed:
        raise InputError(f"The horizon of {factor.name}, as {subcategory}, must be one of {listed(allowed)}.")
    return int(horizon)


def _classified(factor: Factor, row: Record, option_categories: Sequence[str], home_currency: str) -> FactorClass:
    category = _category(factor, row, option_categories)
    subcategory = row.get("subcategory")
    is_assumed = False
    if not subcategory:
        subcategory, is_assumed = _usual_subcategory(factor, category, home_currency)
    modellable = row.get("modellable") != "no"
    return FactorClass(
        factor=factor.name,
        category=category,
        subcategory=subcategory,
        horizon=_horizon(factor, row, category, subcategory),
        modellable=modellable,
        reduced_set=modellable and row.get("reduced_set") != "no",
        is_assumed=is_assumed,
    )


def require_usable_rows(rows: Sequence[Record], factors: FactorSet, home_currency: str) -> None:
    """Refuses the faults of `frtb_factors` that show before the positions say which category a volatility is of."""
    problems = Problems()
    known = {*factors.place, *factors.curves, *factors.surfaces}
    if unknown := sorted({row["factor"] for row in rows} - known):
        problems.add(f"{FRTB_FACTORS}: {listed(unknown)} is no factor, curve or surface. Correct the name.")
    # A row for a curve or a surface is tried on one of its factors.
    examples = {}
    for factor in factors.all:
        for name in (factor.curve_name, factor.surface, factor.name):
            examples[name] = factor
    for row in rows:
        example = examples.get(row["factor"])
        if example and (row.get("category") or example.kind in CATEGORY_OF_KIND):
            with problems.gathering(FRTB_FACTORS):
                _classified(example, row, [], home_currency)
    problems.raise_any()


def classify(book: Book, day: date, factors: Ints, volatilities: Mapping[str, Ints]) -> list[FactorClass]:
    """Classifies the factors at these places. `volatilities` has the places that each risk class's options use."""
    rows = rows_on(book, day)
    require_usable_rows(list(rows.values()), book.factors, book.currency)
    problems = Problems()
    classes = []
    for place in factors.tolist():
        factor = book.factors.all[place]
        option_categories = [CATEGORY_OF_OPTIONS[name] for name, places in volatilities.items() if place in places]
        with problems.gathering():
            classes.append(_classified(factor, row_for(factor, rows), option_categories, book.currency))
    problems.raise_any()
    return classes
