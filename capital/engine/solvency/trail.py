"""The standard formula's audit trail as a statement holds it. Long lists are held by column, to keep them small."""

from typing import TypedDict


class TrailItems(TypedDict):
    """Every position, liability cash flow and asset, with its value and any duration for spread risk."""

    names: list[str]
    values: list[float]
    durations: list[float | None]


class ShockParts(TypedDict):
    """The items that one shock bears on. `rows` are their places among the `TrailItems`."""

    sub_module: str
    name: str
    rows: list[int]
    classes: list[str]
    sizes: list[float | None]
    losses: list[float]
    shares: list[float]
    """The share of each loss or gain that counts. It is below 1 for a hedge that does not fully qualify."""


class ShockedRate(TypedDict):
    """An annually compounded risk-free rate, before and after each shock."""

    currency: str
    years: float
    rate: float
    up: float
    down: float


class ConcentratedName(TypedDict):
    """A single name whose exposure is above its threshold."""

    name: str
    exposure: float
    threshold: float
    factor: float
    charge: float


class CounterpartyPart(TypedDict):
    """A type 1 exposure, with its parts in the two variances of Article 201."""

    name: str
    sources: str
    pd: float
    lgd: float
    inter: float
    intra: float


class LineVolumes(TypedDict):
    """A line's volumes, net of reinsurance."""

    line: str
    segment: str
    next_premium: float
    last_premium: float
    later_premium: float
    reserve: float


class SegmentParameters(TypedDict):
    """What a segment's volumes are multiplied by."""

    segment: str
    premium_sigma: float
    reserve_sigma: float
    diversification: float


class LifePart(TypedDict):
    """What one life shock adds to one line's liabilities."""

    risk: str
    line: str
    loss: float


class Aggregation(TypedDict):
    """Charges, and the correlations that join them."""

    name: str
    risks: list[str]
    charges: list[float]
    matrix: list[list[float]]
    total: float


class DeclaredHedge(TypedDict):
    """A row of the table `hedges`, in words."""

    name: str
    description: str


class AuditTrail(TypedDict):
    """Each position's and each line's part in each sub-module, and the steps from those to the basic SCR."""

    items: TrailItems
    shocks: list[ShockParts]
    rates: list[ShockedRate]
    hedges: list[DeclaredHedge]
    concentration_assets: float
    concentrated_names: list[ConcentratedName]
    counterparties: list[CounterpartyPart]
    overdue_receivables: float
    other_receivables: float
    lines: list[LineVolumes]
    segments: list[SegmentParameters]
    life: list[LifePart]
    aggregations: list[Aggregation]
