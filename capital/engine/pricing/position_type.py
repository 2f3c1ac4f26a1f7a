"""What a position type declares: its name, its columns, its claims and its traits."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

from capital.engine.book.positions import LABELS
from capital.engine.pricing.claims.base import Claims
from capital.engine.pricing.terms import Terms

RiskClass = Literal["rates", "credit", "fx", "of_underlying"]

YesOrNoTrait = Literal[
    "is_cash",
    "is_outright",
    "is_debt",
    "is_floating",
    "is_option",
    "is_credit_derivative",
    "has_issuer_risk",
    "has_counterparty_risk",
    "is_struck_at_market",
    "has_strike_in_percent",
    "has_row_per_payment",
]


@dataclass(frozen=True, kw_only=True)
class Traits:
    """The nature of a position type, which other modules ask about instead of its name.

    No trait has a default, so that a new type cannot drop out of a capital charge by omission.
    """

    risk_class: RiskClass
    """The main risk. A position in "rates" counts as "credit" if it names a spread curve."""
    is_cash: bool
    """It is a balance at a bank."""
    is_outright: bool
    """It is the underlying asset itself, and no contract on it."""
    is_debt: bool
    """It is a bond or a loan, which bears a spread charge."""
    is_floating: bool
    """It is debt whose coupon is reset to a market rate."""
    is_option: bool
    """Its holder has a choice, so that its value depends on a volatility."""
    is_credit_derivative: bool
    """It buys or sells protection against a default."""
    has_issuer_risk: bool
    """Its value can change with the default of its issuer, or of its underlying's issuer."""
    has_counterparty_risk: bool
    """It is a derivative that is not settled daily, so that the other party may default on it."""
    is_struck_at_market: bool
    """It is worth about nothing when traded, so that its value says little about its size."""
    has_strike_in_percent: bool
    """Its strike is a rate in percent, and not a price."""
    has_row_per_payment: bool
    """One position may have several rows, which share its id and differ in maturity."""


@dataclass(frozen=True, kw_only=True)
class PositionType:
    """A kind of instrument that AtRisk can price."""

    name: str
    """What a positions file says in its column `type`."""
    required_columns: tuple[str, ...]
    """The columns, besides the quantity, that must be filled."""
    optional_columns: tuple[str, ...]
    """The further columns that pricing reads."""
    claims: Callable[[Terms], Iterator[Claims]]
    """Breaks positions of this type into the claims that they consist of."""
    traits: Traits

    def reads(self, column: str) -> bool:
        """Whether a value in this column means anything for a position of this type."""
        return column in LABELS or column in self.required_columns or column in self.optional_columns
