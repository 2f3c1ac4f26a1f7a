"""The stress losses that the bank supplies for non-modellable factors, and the reasons to doubt them."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from capital.engine.book.supplied import SES_GROUPS, Supplied
from capital.engine.core.findings import Finding, listed
from capital.engine.regimes.frtb import formulas
from reports.kinds.daily.inputs import StatementInputs
from reports.kinds.daily.review import is_over_a_quarter_old
from reports.kinds.frtb.schema import StoredStressLosses


@dataclass(frozen=True)
class StressLosses:
    """The losses that were supplied for one day. They stand until the next day that has any."""

    day: date | None
    """It is None in the empty set that stands before any were supplied."""
    groups: dict[str, dict[str, float]]
    """By group, and then by factor."""

    @classmethod
    def empty(cls, day: date | None = None) -> "StressLosses":
        return cls(day, {group: {} for group in SES_GROUPS})

    @property
    def by_factor(self) -> list[tuple[str, float]]:
        """Each factor with its loss. A factor that is in two groups comes twice."""
        losses: list[tuple[str, float]] = []
        for group in self.groups.values():
            losses += group.items()
        return losses

    @property
    def measure(self) -> float:
        """The stress scenario measure (SES) that they give."""
        return formulas.stress_scenario_measure(
            credit=self.groups["idiosyncratic_credit"].values(),
            equity=self.groups["idiosyncratic_equity"].values(),
            other=self.groups["other"].values(),
        )

    def stored(self) -> StoredStressLosses:
        return StoredStressLosses(
            date=self.day.isoformat() if self.day else None,
            idiosyncratic_credit=self.groups["idiosyncratic_credit"],
            idiosyncratic_equity=self.groups["idiosyncratic_equity"],
            other=self.groups["other"],
        )


LossesByDay = dict[date, StressLosses]


def supplied_losses(supplied: Supplied) -> LossesByDay:
    """All the stress losses, by the day that they were supplied for."""
    losses: LossesByDay = {}
    for key, amount in supplied.items():
        if key.table == "stress_losses":
            if key.day not in losses:
                losses[key.day] = StressLosses.empty(key.day)
            # In this table the key's `portfolio` holds the factor.
            losses[key.day].groups[key.item][key.portfolio] = amount
    return losses


def losses_on(day: date, losses: LossesByDay) -> StressLosses:
    """The losses that stand on a day."""
    earlier = [supplied_for for supplied_for in losses if supplied_for <= day]
    return losses[max(earlier)] if earlier else StressLosses.empty()


def stress_loss_faults(used: LossesByDay, day: date) -> Iterator[str]:
    """The reasons for which the losses of the averaged days make the statement of `day` provisional."""
    for supplied_for, losses in used.items():
        factors = sorted(factor for factor, _ in losses.by_factor)
        if twice := [factor for factor, following in pairwise(factors) if factor == following]:
            yield (
                f"The stress losses of {supplied_for} have {listed(twice)} in two groups. Withdraw one with the value"
                " none."
            )
    if used:
        last = max(used)
        has_loss = any(loss != 0 for _, loss in used[last].by_factor)
        if has_loss and is_over_a_quarter_old(last, day):
            yield f"The stress losses were last supplied for {last}. Load current ones."


def unmatched_losses(inputs: StatementInputs, used: LossesByDay) -> Iterator[Finding]:
    """Warns of losses whose factor is not a non-modellable one in use, and so may be misnamed."""
    if inputs.book.cascades_on(inputs.day):
        # Supplied vectors have no factors here to match.
        return
    known: set[str] = set()
    for day in inputs.measured:
        for names in inputs.regime_figures(day).get("not_modellable", []):
            known.update(names)
    charged: set[str] = set()
    for losses in used.values():
        charged.update(factor for factor, loss in losses.by_factor if loss != 0)
    if unmatched := sorted(charged - known):
        message = (
            f"These stress losses are counted, and are of no non-modellable factor in use: {listed(unmatched)}. If a"
            " name is wrong, withdraw its loss with the value none."
        )
        yield Finding("unmatched_stress_loss", "warning", message)
