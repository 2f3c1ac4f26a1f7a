"""The kinds of statement, and the main figures of each."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from reports.documents.blocks import Style
from reports.kinds import ECONOMIC_CAPITAL, FRTB_KIND, MARKET_RISK, SOLVENCY, US_MARKET_RISK, Content


@dataclass(frozen=True)
class Item:
    label: str
    style: Style
    read: Callable[[Content], Any]
    is_listed: bool = False
    """Whether lists of statements show it."""


@dataclass(frozen=True)
class Kind:
    label: str
    title: str
    main: str
    """The figure that stands for the whole statement."""
    items: dict[str, Item]
    """Under the names that `close --json` gives them."""

    @property
    def listed(self) -> dict[str, Item]:
        return {name: item for name, item in self.items.items() if item.is_listed}


def _item(label: str, style: Style, *path: str | int, listed: bool = False) -> Item:
    def read(content: Any) -> Any:
        for key in path:
            content = content[key]
        return content

    return Item(label, style, read, listed)


_MARKET_RISK = {
    "var_1d": _item("VaR, 1 day", "amount", "days", -1, "var_1d"),
    "var_10d": _item("VaR, 10 days", "amount", "capital", "var", "latest", listed=True),
    "var_average": _item("Average VaR", "amount", "capital", "var", "average"),
    "stressed_var_10d": _item("Stressed VaR, 10 days", "amount", "capital", "stressed_var", "latest", listed=True),
    "stressed_var_average": _item("Average stressed VaR", "amount", "capital", "stressed_var", "average"),
    "observations": _item("Days backtested", "count", "backtest", "observations"),
    "exceptions_hypothetical": _item("Exceptions, hypothetical P&L", "count", "backtest", "counts", "hypothetical"),
    "exceptions_actual": _item("Exceptions, actual P&L", "count", "backtest", "counts", "actual"),
    "zone": _item("Zone", "text", "backtest", "zone", listed=True),
    "multiplier_var": _item("Factor for VaR", "factor", "capital", "var", "multiplier", listed=True),
    "multiplier_stressed_var": _item("Factor for stressed VaR", "factor", "capital", "stressed_var", "multiplier"),
    "own_funds": _item("Own funds requirement", "amount", "capital", "own_funds", listed=True),
    "rwa": _item("Risk-weighted assets", "amount", "capital", "rwa"),
}
_FRTB = {
    "imcc": _item("IMCC", "amount", "capital", "latest", "imcc", listed=True),
    "imcc_average": _item("Average IMCC", "amount", "capital", "average", "imcc"),
    "ses": _item("SES", "amount", "capital", "latest", "ses", listed=True),
    "drc": _item("Default risk charge, supplied", "amount", "capital", "drc", "requirement"),
    "surcharge": _item("Surcharge for amber desks", "amount", "capital", "surcharge"),
    **{name: _MARKET_RISK[name] for name in ("observations", "exceptions_hypothetical", "exceptions_actual", "zone")},
    "multiplier": _item("Multiplier", "factor", "capital", "multiplier", listed=True),
    **{name: _MARKET_RISK[name] for name in ("own_funds", "rwa")},
}
_ECONOMIC_CAPITAL = {
    "economic_capital": _item("Economic capital", "amount", "result", "total", "capital", listed=True),
    "simulation_error": _item("Simulation error", "amount", "result", "total", "simulation_error", listed=True),
    "expected_loss": _item("Expected loss", "amount", "result", "total", "mean", listed=True),
}
_SOLVENCY = {
    "scr": _item("SCR, internal model", "amount", "result", "internal_model", "scr", listed=True),
    "simulation_error": _item("Simulation error", "amount", "result", "internal_model", "simulation_error"),
    "scr_standard": _item("SCR, standard formula", "amount", "result", "standard_formula", "scr", listed=True),
    "mcr": _item("MCR", "amount", "result", "mcr", "mcr", listed=True),
    "scr_ratio": _item("SCR ratio", "percent", "result", "own_funds", "scr_ratio", listed=True),
    "mcr_ratio": _item("MCR ratio", "percent", "result", "own_funds", "mcr_ratio"),
}
KINDS = {
    US_MARKET_RISK: Kind("12 CFR 217.204", "US market-risk capital statement", "own_funds", _MARKET_RISK),
    FRTB_KIND: Kind("FRTB", "FRTB capital statement", "own_funds", _FRTB),
    MARKET_RISK: Kind("CRR Article 364", "Market-risk capital statement", "own_funds", _MARKET_RISK),
    ECONOMIC_CAPITAL: Kind("Economic capital", "Economic capital report", "economic_capital", _ECONOMIC_CAPITAL),
    SOLVENCY: Kind("Solvency", "Solvency report", "scr", _SOLVENCY),
}


def headline(content: Content) -> dict[str, Any]:
    figures = {name: item.read(content) for name, item in KINDS[content["kind"]].items.items()}
    when = {"date": content["date"], "currency": content["context"]["entity"]["currency"]}
    return when | figures | {"provisional": content["provisional"]}


def in_a_line(kind: str, figures: dict[str, Any]) -> str:
    main = KINDS[kind].main
    return f"{KINDS[kind].items[main].label}: {figures[main]:,.0f} {figures['currency']}"
