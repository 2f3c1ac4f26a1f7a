"""The counterparty default module: Articles 189 to 202."""

import math
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np

from capital.engine.book.ratings import quality_step
from capital.engine.core.arrays import Floats
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, listed, subject_of
from capital.engine.core.records import Record
from capital.engine.solvency.inventory import Inventory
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
UNNAMED_BANK = "Unnamed bank"


@dataclass(frozen=True)
class Counterparty:
    """A type 1 exposure to one name: its probability of default, and the loss given default as an amount."""

    name: str
    pd: float
    lgd: float
    sources: tuple[str, ...] = ()
    """The rows and positions that it consists of."""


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
    inventory: Inventory, stated: list[Counterparty], probabilities: DefaultProbabilities
) -> list[Counterparty]:
    """Gives an exposure for each cash balance. One without a rating takes the probability stated for its bank."""
    stated_pd = {counterparty.name: counterparty.pd for counterparty in stated}
    # A bank that is spelt in two cases is still one name.
    spelling = {name.lower(): name for name in stated_pd}
    deposits = []
    for row in np.flatnonzero(inventory.is_held("cash")).tolist():
        issuer = str(inventory.items.issuers[row]) or UNNAMED_BANK
        bank = spelling.setdefault(issuer.lower(), issuer)
        step = inventory.quality_steps[row]
        pd = stated_pd.get(bank, probabilities.unrated["other"]) if step is None else probabilities.by_step[step]
        deposits.append(Counterparty(bank, pd, float(inventory.items.values[row]), (inventory.name_of(row),)))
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
            sources = tuple(chain.from_iterable(part.sources for part in parts_of[name]))
            merged.append(Counterparty(name, expected_loss / lgd, lgd, sources))
    return merged


def counterparties(rows: list[Record], inventory: Inventory, probabilities: DefaultProbabilities) -> list[Counterparty]:
    """Gives the type 1 exposures by single name: the table `counterparties`, and the banks that hold the cash."""
    stated = []
    for row in rows:
        lgd = _loss_given_default(row)
        sources = ("the table counterparties",) if lgd else ()
        stated.append(Counterparty(row["name"], _probability_of_default(row, probabilities), lgd, sources))
    return _merged_by_name(stated + _cash_at_banks(inventory, stated, probabilities))


def unrated_findings(rows: list[Record], inventory: Inventory, probabilities: DefaultProbabilities) -> list[Finding]:
    """Warns of the banks and counterparties that take the worst probability of default, as nothing is said of them."""
    described = []
    undescribed = []
    for row in rows:
        if quality_step(row["rating"]) is not None or row["solvency_ratio"] is not None or row["category"]:
            described.append(row["name"].lower())
        elif _loss_given_default(row):
            undescribed.append(row["name"])

    worst = f"a probability of default of {probabilities.unrated['other']:.1%}"
    is_unrated = np.array([step is None for step in inventory.quality_steps], bool)
    is_described = np.isin(np.strings.lower(inventory.items.issuers), described)
    findings = inventory.warn_of(
        inventory.is_held("cash") & is_unrated & ~is_described,
        "unrated_bank",
        f"Cash at a bank without a rating takes {worst}",
        "Give the rating, or name the bank as the issuer and list it in counterparties with the category bank.",
    )
    if undescribed:
        names = listed(undescribed)
        message = f"These unrated counterparties take {worst}: {names}. Give a rating, solvency_ratio or category."
        findings.append(Finding("unrated_counterparty", "warning", message, subject_of(undescribed)))
    return findings


def variances_by_name(names: list[Counterparty]) -> tuple[Floats, Floats]:
    """Article 201: each name's part in V inter and in V intra.

    Summing over names gives the same as the law's sums over groups of names with one probability.
    """
    pd = np.array([name.pd for name in names])
    lgd = np.array([name.lgd for name in names])
    weighted_lgd = pd * (1 - pd) * lgd
    # The sum runs over all ordered pairs, each name with itself included, but for pairs that cannot default.
    divisors = 1.25 * np.add.outer(pd, pd) - np.outer(pd, pd)
    pair_weights = np.divide(1, divisors, out=np.zeros(divisors.shape), where=divisors > 0)
    inter = weighted_lgd * (pair_weights @ weighted_lgd)
    intra = 1.5 * weighted_lgd * lgd / (2.5 - pd)
    return inter, intra


def loss_variances(names: list[Counterparty]) -> LossVariances:
    """Article 201: the variance of the loss on all the names."""
    inter, intra = variances_by_name(names)
    return LossVariances(float(inter.sum()), float(intra.sum()))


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
