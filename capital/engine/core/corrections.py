"""The corrections that have changed a figure since the first release, and the engine's version.

A filing recomputes as it was filed. So the one place that a correction affects asks `is_in_force`, and keeps the old
calculation beside the new. `verify` runs under the pack's own version. A correction that can be made in a reader, or as
dated data, needs no entry here.
"""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from capital.engine.core.errors import InputError

ENGINE_VERSION = "2"
"""The version that new figures are computed under. A release that corrects a figure raises it."""


@dataclass(frozen=True)
class Correction:
    """One change to a calculation, and the version of the engine that first has it."""

    name: str
    version: int
    summary: str

    def is_in_force(self) -> bool:
        """Whether to calculate the corrected way. Ask only where the answer matters, since `verify` tries each."""
        engine = _ENGINE.get()
        if self in engine.corrections:
            return True
        engine.passed_over.add(self)
        return False


FX_LIQUIDITY_HORIZONS = Correction(
    "fx_liquidity_horizons",
    2,
    "The FRTB's liquid currency pairs come from their own list, not that for interest rates.",
)
PAYMENT_CALENDARS = Correction(
    "payment_calendars", 2, "A position whose calendar is a country's code pays on the days that its banks settle."
)
STATED_PARETO_THRESHOLD = Correction(
    "stated_pareto_threshold", 2, "A Pareto tail above a stated threshold is used for every measure that it covers."
)
UNQUALIFIED_HEDGES = Correction(
    "unqualified_hedges", 2, "In the standard formula, a hedge that soon expires or is unrelated gives no full relief."
)
RISK_FREE_RATE_SHOCK = Correction(
    "risk_free_rate_shock", 2, "The standard formula shocks an asset's risk-free rate, and not its whole yield."
)
FOREIGN_CURRENCY_SOVEREIGNS = Correction(
    "foreign_currency_sovereigns", 2, "A state's bond has a sovereign's lower charges only in the state's own currency."
)
TRIANGLE_PERIODS = Correction(
    "triangle_periods", 2, "A triangle by quarters, or of increments, is no longer taken for a cumulative one by years."
)
PLANNED_LOSSES = Correction(
    "planned_losses", 2, "A line of business that is planned to lose money has that loss in the SCR."
)
BOUNDED_MARKET_MOVES = Correction(
    "bounded_market_moves",
    2,
    "A year's simulated moves have a finite mean, so no long position loses more than its value.",
)
RATED_DEBT_DEFAULTS = Correction("rated_debt_defaults", 2, "Rated debt can default in the one-year simulation.")
PROPORTIONAL_BY_LEVEL = Correction(
    "proportional_by_level", 2, "The proportional allocation goes down the tree level by level."
)
FLOORED_CAPITAL_BRIDGE = Correction(
    "floored_capital_bridge",
    2,
    "The explanation of a change in capital keeps a negative VaR's term at zero, as the requirement does.",
)
CORRECTIONS = (
    FLOORED_CAPITAL_BRIDGE,
    FX_LIQUIDITY_HORIZONS,
    PAYMENT_CALENDARS,
    STATED_PARETO_THRESHOLD,
    UNQUALIFIED_HEDGES,
    RISK_FREE_RATE_SHOCK,
    FOREIGN_CURRENCY_SOVEREIGNS,
    TRIANGLE_PERIODS,
    PLANNED_LOSSES,
    BOUNDED_MARKET_MOVES,
    RATED_DEBT_DEFAULTS,
    PROPORTIONAL_BY_LEVEL,
)


@dataclass(frozen=True)
class Engine:
    """A version of the engine, and the corrections that are in force under it."""

    version: str
    corrections: frozenset[Correction]
    passed_over: set[Correction] = field(default_factory=set, compare=False)
    """The later corrections that a calculation has asked about so far, and has done without."""


_LATEST = Engine(ENGINE_VERSION, frozenset(CORRECTIONS))
_ENGINE = ContextVar("engine", default=_LATEST)


def engine_in_use() -> Engine:
    """The latest engine, unless the caller is inside `under_version`."""
    return _ENGINE.get()


@contextmanager
def under_version(version: str, also: Collection[Correction] = ()) -> Iterator[Engine]:
    """Calculates as an earlier version did. `also` adds later corrections, to see what they would change."""
    if int(version) > int(ENGINE_VERSION):
        raise InputError(
            f"The figures are from engine version {version}, and this is {ENGINE_VERSION}. Upgrade AtRisk."
        )
    of_version = [correction for correction in CORRECTIONS if correction.version <= int(version)]
    engine = Engine(version, frozenset([*of_version, *also]))
    token = _ENGINE.set(engine)
    try:
        yield engine
    finally:
        _ENGINE.reset(token)
