"""A statement's content, as a pure function of its inputs. Drafting and verifying both call it."""

from typing import Any

from capital.engine.book.parameters import CRR, FRTB, US

Content = dict[str, Any]
"""A statement as JSON. docs/interface.md describes it."""

STATEMENT_SCHEMA = 1

MARKET_RISK, ECONOMIC_CAPITAL, SOLVENCY = "market_risk", "economic_capital", "solvency"
US_MARKET_RISK, FRTB_KIND = "us_market_risk", "frtb"
REGIME_OF_KIND = {MARKET_RISK: CRR, US_MARKET_RISK: US, FRTB_KIND: FRTB}
"""The kinds that a daily close drafts."""
KIND_OF_REGIME = {regime: kind for kind, regime in REGIME_OF_KIND.items()}
VAR_KINDS = (MARKET_RISK, US_MARKET_RISK)
YEARLY_KINDS = (ECONOMIC_CAPITAL, SOLVENCY)
"""Those that come from the one-year simulation."""
