"""An insurer's priced positions and liability cash flows: valued one by one, and ready to be shocked."""

import numpy as np

from capital.engine.core.arrays import Flags, Floats
from capital.engine.core.errors import InputError
from capital.engine.pricing.revaluation import Priced
from capital.engine.risk.holdings import Holdings
from capital.engine.scenarios.moves import Scenarios, undated
from capital.engine.solvency.liabilities import LIABILITY_PORTFOLIO


def pnl_at(holdings: Holdings, priced: Priced, levels: Floats) -> Floats:
    """Gives the P&L of each row of `priced` in each state, from the levels of the factors in use, factors x states."""
    base_levels = priced.base.levels[holdings.factors]
    is_relative = holdings.book.factors.is_relative[holdings.factors]
    moves = (levels - base_levels) / np.where(is_relative[:, None], base_levels, 1.0)
    return priced.pnl(Scenarios(undated(levels.shape[1]), holdings.factors, is_relative, moves))


class Exposures:
    """The positions and the liability cash flows on one day.

    `factor_levels` and `factor_kinds` are columns with a row for each factor in use. The other arrays run by position.
    """

    def __init__(self, holdings: Holdings) -> None:
        if holdings.vectors:
            raise InputError("The standard formula shocks positions, and cannot use supplied P&L vectors.")
        factors = holdings.book.factors
        self.holdings = holdings
        self.positions = holdings.positions
        self.priced = holdings.by_position()
        self.values = self.priced.values
        self.factor_levels = self.priced.base.levels[holdings.factors]
        self.factor_kinds = factors.kinds[holdings.factors][:, None]
        # A position with no underlying has the place -1, and so gets the empty text at the end.
        underlyings = factors.places(self.positions["underlying"])
        self.underlying_kinds = np.append(factors.kinds, "")[underlyings]
        self.underlying_currencies = np.append(factors.currencies, "")[underlyings]

        self.portfolios = np.array(holdings.portfolios)[holdings.portfolio_of_row]
        self.is_liability = self.portfolios == LIABILITY_PORTFOLIO
        self.is_asset = ~holdings.matured & ~self.is_liability

    def pnl_at(self, levels: Floats) -> Floats:
        """Gives the P&L as positions x states, from the levels that the factors go to in each state."""
        return pnl_at(self.holdings, self.priced, levels)

    def names_of(self, is_chosen: Flags) -> list[str]:
        """Names the chosen positions as messages do."""
        return [self.holdings.name_of(row) for row in np.flatnonzero(is_chosen).tolist()]
