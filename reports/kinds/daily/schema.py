"""The schemas of daily statements: any such statement, one with a backtest, and one under a VaR regime.

Pairs are typed as tuples here. JSON stores them as lists.
"""

from collections.abc import Mapping
from typing import Any, NotRequired

from typing_extensions import ReadOnly, TypedDict

from backtesting.statistics.schema import Battery
from capital.engine.risk.daily import ClassRisk, NodeRisk, WindowSpan
from reports.kinds.schema import StatementContent

DatedAmount = tuple[str, float]
"""A day, as ISO text, and its figure."""


# Any daily statement


class StoredAdjustment(TypedDict):
    """An approved amount that was entered by hand."""

    entity: str
    target: str
    term: str
    amount: float
    reason: str
    first_day: str
    last_day: str


class StoredExclusion(TypedDict):
    """An approved decision to leave a day's exception out of the count."""

    entity: str
    date: str
    series: str
    """`hypothetical`, `actual` or `both`."""
    reason: str


class StoredNote(TypedDict):
    """The explanation of a day's exception."""

    date: str
    cause: str
    commentary: str
    notified: str | None
    """The day on which the supervisor was told."""


class PreviousQuarter(TypedDict):
    """The approved statement of the last quarter's end, and the figures that this one starts from."""

    date: str
    hash: str
    terms: Mapping[str, Any]
    """What that statement's report gave as its `quarter_terms`."""


class DailyContext(TypedDict):
    """What people decided that bears on a day's statement."""

    entity: ReadOnly[Mapping[str, Any]]
    is_parallel: ReadOnly[bool]
    first_closed: str
    """The first day of its history that was closed here."""
    stress_window_fixed: str | None
    """When its stress window was last fixed. It is None under a regime that has none."""
    previous_quarter: PreviousQuarter | None
    exclusions: list[StoredExclusion]
    explanations: list[StoredNote]
    adjustments: list[StoredAdjustment]


class DailyContent(StatementContent):
    """A statement that a close drafts."""

    context: ReadOnly[DailyContext]


# A statement with a backtest


class StoredRules(TypedDict):
    """The law's numbers that the statement was made under. `Rules` describes each of them."""

    effective: str
    var_confidence: float
    holding_days: int
    shortest_window: int
    average_days: int
    average_weeks: int
    crm_floor_rate: float
    risk_weight: float
    backtest_days: int
    addends: list[float]
    yellow_from: int
    red_from: int
    series: list[str]
    quarterly_factor: bool
    stressed_by_weeks: bool


class StoredParameters(TypedDict):
    """The model parameters that are read by name. A statement also has the others that bear on its method."""

    method: str
    stress_frequency: str
    base_multiplier_var: float
    base_multiplier_stressed_var: float


class StoredRisk(TypedDict):
    """The risk figures of the statement's own day."""

    nodes: list[NodeRisk]
    classes: dict[str, ClassRisk]
    fit: dict[str, float]
    window: WindowSpan | None
    stress_window: WindowSpan | None


class StoredDay(TypedDict):
    """One business day of the statement's history. A figure that the day lacks is None."""

    date: str
    source: str | None
    """Where its VaR is from: `run` or `supplied`."""
    var_1d: float | None
    var_10d: float | None
    stressed_var_10d: float | None
    tested: bool
    hypothetical: float | None
    actual: float | None


class Contributor(TypedDict):
    """A portfolio's loss on the day of an exception."""

    portfolio: str
    pnl: float


class StoredException(TypedDict):
    """A day on which one P&L series exceeded the previous day's VaR, or on which either figure is missing."""

    date: str
    series: str
    var: float | None
    pnl: float | None
    excess: float | None
    """By how much the loss passed the VaR. It is None if either is missing."""
    excluded: bool
    contributors: list[Contributor]


class StoredBacktest(TypedDict):
    """The backtest that ends on the statement's day."""

    observations: int
    counts: dict[str, int | None]
    """The exceptions of each P&L series. A series that was never supplied has None."""
    count: int
    """The higher of those counts."""
    zone: str
    addend: float
    hypothetical_source: str
    """`model`, `supplied` or `mixed`."""
    exceptions: list[StoredException]


class Totals(TypedDict):
    """The requirement before and after manual adjustments."""

    modelled: float
    adjustments: float
    own_funds: float
    rwa: float


class BacktestedFrame(DailyContent):
    """All that statements with a backtest have in common, apart from their capital."""

    rules: StoredRules
    parameters: StoredParameters
    risk: StoredRisk
    average_from: str
    """The first of the business days that are averaged."""
    days: list[StoredDay]
    backtest: StoredBacktest
    ends_quarter: bool


class BacktestedContent(BacktestedFrame):
    """A statement with a year's daily history, its backtest, and a multiplier that rests on that."""

    capital: ReadOnly[Totals]


# A statement under a VaR regime


class StoredTerm(TypedDict):
    """One term of the requirement. `Term` has its formula."""

    latest: float
    latest_date: str
    average: float
    count: int
    """How many figures were averaged."""
    multiplier: float
    multiplied_average: float
    floor: float
    requirement: float


class SuppliedCharges(TypedDict):
    """The incremental risk charges and comprehensive risk measures that the bank supplied, the oldest first."""

    irc: list[DatedAmount]
    crm: list[DatedAmount]


class VarCapital(Totals):
    """The terms of a requirement that is a multiple of VaR and of stressed VaR."""

    var: StoredTerm
    stressed_var: StoredTerm
    irc: StoredTerm | None
    crm: StoredTerm | None
    charges: SuppliedCharges
    """The figures that `irc` and `crm` average."""
    crm_positions: dict[str, float]
    """The assumed charges on net `long` and net `short` positions, which give the floor of `crm`."""
    add_ons: NotRequired[ReadOnly[dict[str, DatedAmount]]]
    """Supplied amounts beside the terms, under a regime that has any."""


Path = list[tuple[str, float]]
"""A figure at the start and then after each cause of its change, so that the steps add up."""


class RiskChange(TypedDict):
    """How VaR or stressed VaR got from an earlier figure to a later one."""

    path: Path
    why: str
    """Why the change could not be split by cause, or nothing."""


class Change(TypedDict):
    """Why risk and capital changed since an earlier day."""

    since: str
    var: RiskChange
    stressed_var: RiskChange
    capital: NotRequired[Path]


class Explanation(TypedDict):
    """The changes that a statement explains. One is None if its earlier day has no figures."""

    previous: Change | None
    quarter: NotRequired[Change | None]
    """Only a quarter's last statement has it."""


class Validation(TypedDict):
    """The statistical backtests, on hypothetical P&L."""

    entity: Battery | None
    desks: dict[str, Battery]
    size_multipliers: list[DatedAmount]
    """The size-based multiplier after each day that changed it."""


class ClassTerm(TypedDict):
    """The VaR or stressed VaR term of one risk class."""

    latest: float
    multiplied_average: float
    series: list[float | None]


class ClassTerms(TypedDict):
    """The risk classes' terms, over those of the averaged days that were computed here."""

    dates: list[str]
    terms: dict[str, dict[str, ClassTerm]]
    """By risk class, and then by `var` and `stressed_var`."""


# The disclosure period so far: its first day, and the charges supplied in it. `from` cannot be a class's attribute.
Disclosure = TypedDict("Disclosure", {"from": str, "irc": list[DatedAmount], "crm": list[DatedAmount]})


class VarContent(BacktestedContent):
    """A statement whose capital is a multiple of VaR and of stressed VaR."""

    capital: ReadOnly[VarCapital]
    classes: ClassTerms
    disclosure: Disclosure
    explanation: Explanation
    validation: Validation
    """This and the explanation are empty in content that was built without tests, which is never stored."""
