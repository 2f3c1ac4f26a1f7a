"""A statement's content, as a pure function of its inputs. Drafting and verifying both call it."""

from typing import Any

Content = dict[str, Any]
"""A statement as JSON. docs/interface.md describes it."""

STATEMENT_SCHEMA = 1

MARKET_RISK, ECONOMIC_CAPITAL, SOLVENCY = "market_risk", "economic_capital", "solvency"
YEARLY_KINDS = (ECONOMIC_CAPITAL, SOLVENCY)
"""Those that come from the one-year simulation."""
