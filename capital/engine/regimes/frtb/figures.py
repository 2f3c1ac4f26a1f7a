"""The stored form of one day's FRTB measures."""

from typing import NotRequired, TypedDict

from capital.engine.risk.daily import StoredFinding


class FrtbFigures(TypedDict):
    """The figures that later days' statements need. A parallel run that failed has only a `failure`."""

    fingerprint: NotRequired[str]
    failure: NotRequired[list[str]]
    imcc: NotRequired[float]
    reduced_share: NotRequired[float]
    """The reduced set's current ES, as a share of the full set's."""
    var_1d: NotRequired[float | None]
    """The one-day VaR of the desks in the model. It is None if all desks are in it."""
    not_modellable: NotRequired[list[list[str]]]
    """For each non-modellable factor: its name, its curve's and its surface's."""


class Cascade(TypedDict):
    """The ten-day ES at each liquidity horizon, and the liquidity-adjusted ES that they give."""

    shortfalls: list[float]
    cascade: float


class CategoryShortfall(TypedDict):
    """One category's ES on each of the three sets, and the stressed figure scaled to the full set."""

    category: str
    scaled: float
    full_current: Cascade
    reduced_current: Cascade
    reduced_stress: Cascade


class DeskShortfall(TypedDict):
    """A desk's IMCC standing alone, and its share of the entity's."""

    alone: float | None
    share: float


class StoredFactorClass(TypedDict):
    """A factor's class as a statement lists it."""

    factor: str
    category: str
    subcategory: str
    horizon: int
    modellable: bool
    reduced_set: bool
    is_assumed: bool


class FrtbDetails(TypedDict):
    """What only the day's own statement needs."""

    windows: dict[str, list[str]]
    """The first and last scenario days of the `current` and the `stress` window."""
    categories: list[CategoryShortfall]
    desks: dict[str, DeskShortfall]
    factors: list[StoredFactorClass]
    findings: list[StoredFinding]
