"""The schema of the FRTB statement."""

from typing import NotRequired

from typing_extensions import ReadOnly, TypedDict

from backtesting.statistics.schema import DeskAssessment
from capital.engine.regimes.frtb.figures import CategoryShortfall, StoredFactorClass
from reports.kinds.daily.schema import BacktestedContent, DatedAmount, Totals


class Measures(TypedDict):
    """The expected shortfall measure (IMCC) and the stress scenario measure (SES)."""

    imcc: float
    ses: float


class DefaultRisk(TypedDict):
    """The supplied default risk charge: the higher of its latest figure and its twelve-week average."""

    latest: float
    average: float
    requirement: float
    figures: list[DatedAmount]


class StandardisedCharges(TypedDict):
    """The supplied standardised charges that the total needs."""

    model_desks: float
    other_desks: float
    all_desks: float
    amber_share: float
    """The amber desks' share of the model desks' own standardised charges, summed."""


class FrtbCapital(Totals):
    """The requirement of Article 325ba."""

    latest: Measures
    average: Measures
    base_multiplier: float
    multiplier: float
    aggregate: float
    """The higher of the latest IMCC and SES, and the multiplied average IMCC with the average SES."""
    drc: DefaultRisk
    internal: float
    """The model desks' requirement: `aggregate` and the default risk charge."""
    standardised: StandardisedCharges | None
    """It is None while any of them is missing."""
    surcharge: float


class AveragedDay(TypedDict):
    """One of the days that the requirement averages."""

    date: str
    imcc: float
    ses: float
    reduced_share: float
    """The reduced set's current ES, as a share of the full set's."""


class StoredStressLosses(TypedDict):
    """The stress losses of non-modellable factors that stand on the statement's day. Each group is by factor."""

    date: str | None
    """The day that they were supplied for."""
    idiosyncratic_credit: dict[str, float]
    idiosyncratic_equity: dict[str, float]
    other: dict[str, float]


class Desk(TypedDict):
    """A trading desk's standing. Only a desk in the model has `alone` and `share`."""

    in_model: bool
    tests: list[DeskAssessment]
    """Its assessments at the last four quarters' ends, the oldest first."""
    standardised: float | None
    """Its latest supplied standardised charge."""
    alone: NotRequired[float | None]
    """Its IMCC standing alone."""
    share: NotRequired[float]
    """Its share of the entity's IMCC, as an amount."""


class FrtbWorkings(TypedDict):
    """The figures behind the requirement."""

    windows: dict[str, list[str]]
    """The first and last scenario days of the `current` and the `stress` window."""
    categories: list[CategoryShortfall]
    factors: list[StoredFactorClass]
    days: list[AveragedDay]
    stress_losses: StoredStressLosses
    reduced_share: float
    """The average of the days' `reduced_share` over twelve weeks."""
    desks: dict[str, Desk]


class FrtbContent(BacktestedContent):
    """The statement under the FRTB's internal models approach."""

    capital: ReadOnly[FrtbCapital]
    frtb: FrtbWorkings
