"""How far a position's gain in a shock may offset other positions' losses: Articles 209 and 210."""

from collections.abc import Iterable

import numpy as np

from capital.engine.core.arrays import Flags, Floats, Texts, groups
from capital.engine.core.corrections import UNQUALIFIED_HEDGES
from capital.engine.core.errors import Problems
from capital.engine.core.findings import Finding, listed, subject_of
from capital.engine.core.records import Record
from capital.engine.solvency.inventory import Inventory
from capital.engine.solvency.shocks import Shock

SELECTORS = ("portfolio", "position", "underlying")
CLAIMS = {"rolling": "a rolling programme", "offsets_others": "a hedge of other underlyings"}
# Gains that should offset losses exactly may exceed them by a rounding error.
NEARLY_ALL = 1 - 1e-9


def require_usable(rows: list[Record]) -> None:
    """Refuses a row of the table `hedges` that picks no positions, or claims nothing for them."""
    problems = Problems()
    for row in rows:
        if not any(row[column] for column in SELECTORS):
            problems.add(f"hedges: {row['name']} picks no positions. Give its portfolio, position or underlying.")
        if not any(row[column] == "yes" for column in CLAIMS):
            problems.add(f"hedges: {row['name']} claims nothing. Set rolling or offsets_others to yes.")
    problems.raise_any()


def described(row: Record) -> str:
    """Puts a row of the table `hedges` into a sentence, for its approver and for the report."""
    picked = ", ".join(f"{column} {row[column]}" for column in SELECTORS if row.get(column))
    claims = " and ".join(words for column, words in CLAIMS.items() if row.get(column) == "yes")
    return f"Declares {picked} {claims}. Reason: {row['reason']}"


def _picked_by(row: Record, inventory: Inventory) -> Flags:
    items = inventory.items
    is_picked = items.is_asset.copy()
    for column, cells in zip(SELECTORS, (items.portfolios, items.ids, items.underlyings), strict=True):
        if row[column]:
            is_picked &= np.strings.lower(cells) == row[column].lower()
    return is_picked


def _unless_uncorrected(shares: Floats) -> Floats:
    """The first release counted every gain in full."""
    if (shares < NEARLY_ALL).any() and UNQUALIFIED_HEDGES.is_in_force():
        return shares
    return np.ones(len(shares))


class Hedges:
    """The table `hedges`, applied to an inventory."""

    def __init__(self, inventory: Inventory, rows: list[Record]) -> None:
        require_usable(rows)
        self._inventory = inventory
        self._is_rolled = np.zeros(len(inventory), bool)
        self._offsets_others = np.zeros(len(inventory), bool)
        self._unused = []
        for row in rows:
            is_picked = _picked_by(row, inventory)
            if row["rolling"] == "yes":
                self._is_rolled |= is_picked
            if row["offsets_others"] == "yes":
                self._offsets_others |= is_picked
            if not is_picked.any():
                self._unused.append(row["name"])

    def shares_by_expiry(self, losses: Floats, kinds: tuple[str, ...], risks: Texts) -> Floats:
        """Article 209(2): a derivative of these kinds that ends within a year counts for the time that it has left.

        It counts in full against losses on the same one of `risks` that end no later than it does.
        """
        items = self._inventory.items
        ends_within_year = items.years_left < 1
        is_cut = ends_within_year & items.is_derivative & np.isin(items.kinds, kinds) & ~self._is_rolled & (losses < 0)
        shares = np.ones(len(losses))
        if not is_cut.any():
            return shares
        rows = np.flatnonzero(is_cut | (ends_within_year & (losses > 0)))
        # Of two that end on one day, the loss comes first.
        rows = rows[np.lexsort([is_cut[rows], items.years_left[rows]])]
        unmatched_loss: dict[str, float] = {}
        for row, risk, loss in zip(rows.tolist(), risks[rows].tolist(), losses[rows].tolist(), strict=True):
            earlier_loss = unmatched_loss.get(risk, 0.0)
            unmatched_loss[risk] = max(earlier_loss + loss, 0.0)
            if loss < 0:
                matched = min(earlier_loss / -loss, 1.0)
                shares[row] = matched + (1 - matched) * items.years_left[row]
        return _unless_uncorrected(shares)

    def shares_by_basis(self, losses: Floats, classes: Texts) -> Floats:
        """Article 210: a gain offsets only losses on its own underlying and in its own class, unless it is declared."""
        underlyings = self._inventory.items.underlyings
        is_undeclared_gain = (losses < 0) & ~self._offsets_others
        # An asset that is given by market value has no underlying, and so nothing that it is known to offset.
        shares = np.where(is_undeclared_gain & (underlyings == ""), 0.0, 1.0)
        is_concerned = np.isin(underlyings, underlyings[is_undeclared_gain]) & (underlyings != "")
        concerned = np.flatnonzero(is_concerned)
        for members in groups(np.strings.add(classes[concerned], underlyings[concerned])):
            rows = concerned[members]
            gains = rows[is_undeclared_gain[rows]]
            if len(gains):
                shares[gains] = min(np.maximum(losses[rows], 0).sum() / -losses[gains].sum(), 1.0)
        return _unless_uncorrected(shares)

    def findings(self, shocks: Iterable[Shock]) -> list[Finding]:
        """Warns of the gains that these shocks do not count in full, and of declarations that pick nothing."""
        inventory = self._inventory
        ends_soon = np.zeros(len(inventory), bool)
        is_unrelated = np.zeros(len(inventory), bool)
        for shock in shocks:
            ends_soon |= shock.share_by_expiry < NEARLY_ALL
            is_unrelated |= shock.share_by_basis < NEARLY_ALL
        findings = inventory.warn_of(
            ends_soon,
            "hedge_expires",
            "These hedges end within a year, and count only for the time that they have left",
            "If they are rolled, declare the programme in the table hedges.",
        )
        findings += inventory.warn_of(
            is_unrelated,
            "unrelated_short",
            "These short positions offset only holdings of the same underlying and equity type",
            "If they hedge others without material basis risk, declare that in the table hedges.",
        )
        if self._unused:
            names = listed(self._unused)
            message = f"These declared hedges match no position: {names}. Correct them, or take them out."
            findings.append(Finding("hedge_not_held", "warning", message, subject_of(self._unused)))
        return findings
