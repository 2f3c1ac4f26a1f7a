"""An insurer's positions as the standard formula sees them: valued one by one, classified, and ready to be shocked."""

from functools import cached_property

import numpy as np

from capital.engine.core.arrays import Flags, Floats, Texts
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, listed
from capital.engine.pricing.registry import has_trait
from capital.engine.pricing.revaluation import Priced
from capital.engine.risk.holdings import Holdings
from capital.engine.scenarios.moves import Scenarios, undated
from capital.engine.solvency.liabilities import LIABILITY_PORTFOLIO
from capital.engine.solvency.ratings import quality_step

SECTORS = ("corporate", "covered", "eea_sovereign", "non_eea_sovereign")
MOST_POSITIONS_NAMED = 4


def pnl_at(holdings: Holdings, priced: Priced, levels: Floats) -> Floats:
    """Gives the P&L of each row of `priced` in each state, from the levels of the factors in use, factors x states."""
    base_levels = priced.base.levels[holdings.factors]
    is_relative = holdings.book.factors.is_relative[holdings.factors]
    moves = (levels - base_levels) / np.where(is_relative[:, None], base_levels, 1.0)
    return priced.pnl(Scenarios(undated(levels.shape[1]), holdings.factors, is_relative, moves))


class Exposures:
    """The assets and the liability cash flows on one day.

    `factor_levels` and `factor_kinds` are columns with a row for each factor in use. The other arrays run by position.
    """

    def __init__(self, holdings: Holdings) -> None:
        if holdings.vectors:
            raise InputError("The standard formula shocks positions, and cannot use supplied P&L vectors.")
        factors = holdings.book.factors
        self.holdings = holdings
        self.positions = holdings.positions
        self.priced = holdings.revaluation(np.arange(len(self.positions)), len(self.positions))
        self.values = self.priced.values
        self.factor_levels = self.priced.base.levels[holdings.factors]
        self.factor_kinds = factors.kinds[holdings.factors][:, None]
        # A position with no underlying has the place -1, and so gets the empty kind at the end.
        self.underlying_kinds = np.append(factors.kinds, "")[factors.places(self.positions["underlying"])]

        is_liability = np.array(holdings.portfolios)[holdings.portfolio_of_row] == LIABILITY_PORTFOLIO
        self.is_asset = ~holdings.matured & ~is_liability
        self.is_debt_held = self.is_asset & has_trait(self.positions["type"], "is_debt") & (self.values > 0)

    def pnl_at(self, levels: Floats) -> Floats:
        """Gives the P&L as positions x states, from the levels that the factors go to in each state."""
        return pnl_at(self.holdings, self.priced, levels)

    def choices_in(self, column: str, choices: tuple[str, ...], default: str) -> Texts:
        """Reads a column whose cells must be among `choices`. An empty cell takes the default."""
        written = self.positions[column]
        is_wrong = ~np.isin(written, ("", *choices))
        if is_wrong.any():
            row = int(is_wrong.argmax())
            position = self.holdings.name_of(row)
            raise InputError(f"{position}: {column} '{written[row]}' must be one of {', '.join(choices)}.")
        return np.where(written == "", default, written)

    @cached_property
    def sectors(self) -> Texts:
        return self.choices_in("sector", SECTORS, "corporate")

    @cached_property
    def quality_steps(self) -> list[int | None]:
        """Each position's credit quality step, or None if it is unrated."""
        steps = []
        for row, rating in enumerate(self.positions["rating"].tolist()):
            try:
                steps.append(quality_step(rating))
            except InputError as error:
                raise InputError(f"{self.holdings.name_of(row)}: {error}") from None
        return steps

    def names_of(self, is_chosen: Flags) -> list[str]:
        """Names the chosen positions as messages do."""
        return [self.holdings.name_of(row) for row in np.flatnonzero(is_chosen).tolist()]

    def warn_of(self, is_concerned: Flags, code: str, text: str) -> list[Finding]:
        """Gives one warning that names the positions concerned, or none if there are none."""
        if not is_concerned.any():
            return []
        return [Finding(code, "warning", f"{text}: {listed(self.names_of(is_concerned), MOST_POSITIONS_NAMED)}.")]
