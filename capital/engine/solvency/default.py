"""The counterparty default module: Articles 189 to 202."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from capital.engine.core.errors import InputError
from capital.engine.core.records import Record
from capital.engine.pricing.registry import has_trait
from capital.engine.solvency.exposures import Exposures
from capital.engine.solvency.ratings import quality_step
from capital.engine.solvency.results import DefaultCharges
from capital.engine.solvency.rules import DefaultProbabilities, combine_types

# Article 192: the share of a reinsurer's debt that is lost, and the share of its risk mitigation that counts as debt.
REINSURANCE_LOSS_RATE = 0.5
PLEDGED_REINSURANCE_LOSS_RATE = 0.9
RISK_MITIGATION_SHARE = 0.5
# Article 200: the bounds of the standard deviation, as shares of the total loss given default.
THREE_DEVIATIONS_UP_TO = 0.07
FIVE_DEVIATIONS_UP_TO = 0.2
# Article 202.
OVERDUE_RECEIVABLES_RATE = 0.9
OTHER_RECEIVABLES_RATE = 0.15


@dataclass(frozen=True)
class Counterparty:
    """A type 1 exposure to one name: its probability of default, and the loss given default as an amount."""

    name: str
    pd: float
    lgd: float


class LossVariances(NamedTuple):
    """The two terms of Article 201, V inter and V intra."""

    inter: float
    intra: float


def _probability_of_default(row: Record, probabilities: DefaultProbabilities) -> float:
    """Article 199: by the rating, or else by the solvency ratio, or else by the category."""
    try:
        step = quality_step(row["rating"])
    except InputError as error:
        raise InputError(f"counterparties, {row['name']}: {error}") from None
    if step is not None:
        return probabilities.by_step[step]
    if row["solvency_ratio"] is not None and row["category"] != "mcr_breach":
        return float(np.interp(row["solvency_ratio"], probabilities.solvency_ratios, probabilities.by_solvency_ratio))
    return probabilities.unrated[row["category"] or "other"]


def _loss_given_default(row: Record) -> float:
    """Article 192: the loss on reinsurance after collateral, and any other loss that the row states."""
    at_stake = (row["recoverables"] or 0) + RISK_MITIGATION_SHARE * (row["risk_mitigation"] or 0)
    loss_rate = PLEDGED_REINSURANCE_LOSS_RATE if row["pledged"] == "yes" else REINSURANCE_LOSS_RATE
    on_reinsurance = max(loss_rate * at_stake - (row["collateral"] or 0), 0)
    return on_reinsurance + (row["other_lgd"] or 0)


def _cash_at_banks(
    exposures: Exposures, stated: list[Counterparty], probabilities: DefaultProbabilities
) -> list[Counterparty]:
    """Gives an exposure for each cash balance. One without a rating takes the probability stated for its bank."""
    stated_pd = {counterparty.name: counterparty.pd for counterparty in stated}
    # A bank that is spelt in two cases is still one name.
    spelling = {name.lower(): name for name in stated_pd}
    is_deposit = has_trait(exposures.positions["type"], "is_cash") & (exposures.values > 0)
    deposits = []
    for row in np.flatnonzero(is_deposit).tolist():
        issuer = str(exposures.positions.cell("issuer", row)) or "Unnamed bank"
        bank = spelling.setdefault(issuer.lower(), issuer)
        step = exposures.quality_steps[row]
        pd = stated_pd.get(bank, probabilities.unrated["other"]) if step is None else probabilities.by_step[step]
        deposits.append(Counterparty(bank, pd, float(exposures.values[row])))
    return deposits


def _merged_by_name(parts: list[Counterparty]) -> list[Counterparty]:
    """Adds up each name's losses, and weights its probabilities by them. A name with nothing to lose is dropped."""
    parts_of: dict[str, list[Counterparty]] = {}
    for part in parts:
        parts_of.setdefault(part.name, []).append(part)
    merged = []
    for name in sorted(parts_of):
        lgd = sum(part.lgd for part in parts_of[name])
        if lgd:
            expected_loss = sum(part.pd * part.lgd for part in parts_of[name])
            merged.append(Counterparty(name, expected_loss / lgd, lgd))
    return merged


def counterparties(
    rows: list[Record], exposures: Exposures | None, probabilities: DefaultProbabilities
) -> list[Counterparty]:
    """Gives the type 1 exposures by single name: the table `counterparties`, and the banks that hold the cash."""
    stated = [
        Counterparty(row["name"], _probability_of_default(row, probabilities), _loss_given_default(row)) for row in rows
    ]
    deposits = _cash_at_banks(exposures, stated, probabilities) if exposures else []
    return _merged_by_name(stated + deposits)


def loss_variances(names: list[Counterparty]) -> LossVariances:
    """Article 201. Summing over names gives the same as the law's sums over groups of names with one probability."""
    can_default = [name for name in names if name.pd > 0]
    pd = np.array([name.pd for name in can_default])
    lgd = np.array([name.lgd for name in can_default])
    weighted_lgd = pd * (1 - pd) * lgd
    # The sum runs over all ordered pairs, each name with itself included.
    pair_weights = 1 / (1.25 * np.add.outer(pd, pd) - np.outer(pd, pd))
    inter = weighted_lgd @ pair_weights @ weighted_lgd
    intra = (1.5 * weighted_lgd * lgd / (2.5 - pd)).sum()
    return LossVariances(float(inter), float(intra))


def _type1_charge(names: list[Counterparty]) -> float:
    """Article 200: three or five standard deviations of the loss, or else all that can be lost."""
    variances = loss_variances(names)
    deviation = math.sqrt(variances.inter + variances.intra)
    total_lgd = sum(name.lgd for name in names)
    if deviation <= THREE_DEVIATIONS_UP_TO * total_lgd:
        return 3 * deviation
    if deviation <= FIVE_DEVIATIONS_UP_TO * total_lgd:
        return 5 * deviation
    return total_lgd


def default_charges(names: list[Counterparty], overdue_receivables: float, other_receivables: float) -> DefaultCharges:
    """Article 189: combines the charge on the counterparties with that of Article 202 on receivables."""
    type1 = _type1_charge(names)
    type2 = OVERDUE_RECEIVABLES_RATE * overdue_receivables + OTHER_RECEIVABLES_RATE * other_receivables
    return {"type1": type1, "type2": type2, "total": combine_types(type1, type2)}
