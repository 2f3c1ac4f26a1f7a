"""Seeded books: an equivalent way of writing one changes no figure, and a wrong unit in one column is noticed."""

import numpy as np
import pandas as pd
import pytest

from capital.engine.core.errors import InputError
from capital.engine.risk.holdings import Holdings
from capital.marketdata.checks import input_findings
from capital.readers.book import as_book, read_book
from tests import books
from tests.books import DAY

SEEDS = range(3)
SCENARIOS = 60
DAYS = books.DAYS[books.DAYS <= DAY][-SCENARIOS - 1 :]
FACTORS = {
    "ALDER": ("equity", "GBP", "", ""),
    "EURGBP": ("fx", "", "", ""),
    "EUR_5Y": ("zero_rate", "EUR", "5Y", "percent"),
    "GBP_1Y": ("zero_rate", "GBP", "1Y", "percent"),
    "CREDIT": ("spread", "", "", "bp"),
    "VOL": ("volatility", "", "", "percent"),
    "RATE_VOL": ("volatility", "", "", "bp"),
}


class SeededBook:
    """A book's tables as frames, to be written in another way."""

    def __init__(self, seed):
        random = np.random.default_rng(seed)
        self.factors = pd.DataFrame(FACTORS.values(), FACTORS, ["kind", "currency", "tenor", "unit"])
        self.market = self._market(random)
        self.positions = self._positions(random)
        self.is_long_layout = False

    def _market(self, random):
        ranges = [(2, 90), (0.7, 0.95), (1.5, 9), (1.5, 9), (40, 600), (10, 60), (30, 150)]
        columns = {}
        for name, (low, high) in zip(FACTORS, ranges, strict=True):
            columns[name] = random.uniform(low, high) * np.exp(np.cumsum(random.normal(0, 0.01, len(DAYS))))
        return pd.DataFrame(columns, pd.Index(DAYS, name="date"))

    def _positions(self, random):
        price = self.market.ALDER.iloc[-1]
        on_share = {"underlying": "ALDER", "maturity": "2019-09-20", "strike": price * random.uniform(0.7, 1.3)}
        on_pair = {"underlying": "EURGBP", "maturity": "2019-09-20", "strike": random.uniform(0.7, 0.95)}
        on_rates = {"currency": "EUR", "maturity": "2024-12-28", "frequency": 1}
        coupon = random.uniform(1, 9)
        rows = [
            {"type": "spot", "underlying": "ALDER"},
            {"type": "future"} | on_share,
            {"type": "call", "volatility": "VOL", "dividend_yield": random.uniform(1, 6)} | on_share,
            {"type": "fx_forward"} | on_pair,
            {"type": "put", "volatility": "VOL"} | on_pair,
            {"type": "bond", "coupon": coupon, "spread": "CREDIT"} | on_rates,
            {"type": "frn", "margin": random.uniform(20, 300), "fixing": coupon} | on_rates,
            {"type": "swap", "coupon": coupon, "fixing": coupon} | on_rates,
            {"type": "cds", "coupon": 1, "spread": "CREDIT", "recovery": 40} | on_rates,
            {"type": "cap", "strike": coupon, "volatility": "RATE_VOL", "fixing": coupon} | on_rates,
        ]
        positions = books.frame(books.positions_of(*rows))
        positions["quantity"] = random.choice([-1000.0, 1000.0], len(rows)) * random.integers(1, 90, len(rows))
        return positions

    def read(self):
        market = self.market.reset_index()
        if self.is_long_layout:
            market = market.melt("date", var_name="factor")
        files = books.bank(
            factors_csv=books.csv(self.factors.reset_index(names="factor")),
            market_csv=books.csv(market),
            positions_csv=books.csv(self.positions),
            history_csv=None,
            pnl_csv=None,
        )
        settings, tables = read_book(files)
        return Holdings(as_book(settings, tables), DAY), tables.findings

    def figures(self):
        """Each position's value, and its P&L in every scenario."""
        holdings, _ = self.read()
        scenarios = holdings.history_behind(holdings.book.calendar.ending(DAY, SCENARIOS)).scenarios()
        priced = holdings.by_position()
        return np.column_stack([priced.values, priced.pnl(scenarios)])

    def objections(self):
        """The warnings of a day's figures, or the problems for which the book is refused."""
        try:
            holdings, findings = self.read()
        except InputError as error:
            return error.problems
        findings += input_findings(holdings.book, DAY, holdings.factor_names, DAYS.astype("datetime64[D]"), {})
        return [finding.message for finding in findings if finding.severity == "warning"]


def long_for_wide(book):
    book.is_long_layout = True


def side_for_sign(book):
    positions = book.positions
    is_positive = positions.quantity > 0
    positions["Side"] = np.where(is_positive, "Buy", "Sell")
    positions.loc[positions.type == "swap", "Side"] = is_positive.map({True: "Receive", False: "Pay"})
    positions.loc[positions.type == "cds", "Side"] = is_positive.map({True: "Pay", False: "Receive"})
    positions["quantity"] = positions.quantity.abs()


def contracts_for_units(book):
    book.positions["Contract size"] = np.resize([1, 10, 25, 1000], len(book.positions))
    book.positions["quantity"] /= book.positions["Contract size"]


def pence_for_pounds(book):
    book.factors.loc["ALDER", "currency"] = "GBp"
    book.market["ALDER"] *= 100
    book.positions.loc[book.positions.underlying == "ALDER", "strike"] *= 100


def second_currency_for_first(book):
    positions = book.positions
    is_on_pair = positions.underlying == "EURGBP"
    positions.loc[is_on_pair, "quantity"] *= positions.strike
    positions.loc[positions.type == "fx_forward", "quantity"] *= -1
    positions["quantity_currency"] = np.where(is_on_pair, "GBP", "")


def annual_for_continuous(book):
    book.factors.loc["EUR_5Y", "compounding"] = "annual"
    book.market["EUR_5Y"] = 100 * np.expm1(book.market.EUR_5Y / 100)


RESTATEMENTS = (
    long_for_wide,
    pence_for_pounds,
    annual_for_continuous,
    second_currency_for_first,
    side_for_sign,
    contracts_for_units,
)


@pytest.mark.slow
@pytest.mark.parametrize("restate", RESTATEMENTS)
def test_restating_a_book_changes_no_figure(restate):
    for seed in SEEDS:
        book = SeededBook(seed)
        before = book.figures()
        restate(book)
        assert book.figures() == pytest.approx(before, rel=1e-9, abs=1e-6), f"seed {seed}"


def test_all_the_restatements_together_change_no_figure():
    book = SeededBook(len(SEEDS))
    before = book.figures()
    for restate in RESTATEMENTS:
        restate(book)
    assert book.figures() == pytest.approx(before, rel=1e-9, abs=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_sound_book_has_no_warning(seed):
    assert SeededBook(seed).objections() == []


@pytest.mark.parametrize("scale", [100, 0.01])
@pytest.mark.parametrize("name", FACTORS)
def test_quotes_in_another_unit_are_noticed(name, scale):
    for seed in SEEDS:
        book = SeededBook(seed)
        book.market[name] *= scale
        assert book.objections(), f"seed {seed}"


@pytest.mark.parametrize("scale", [100, 0.01])
@pytest.mark.parametrize("term", ["strike", "coupon", "margin", "fixing", "dividend_yield", "recovery"])
def test_a_term_in_another_unit_is_noticed(term, scale):
    for seed in SEEDS:
        book = SeededBook(seed)
        book.positions[term] *= scale
        assert book.objections(), f"seed {seed}"
