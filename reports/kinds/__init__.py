"""The kinds of statement. Each has a folder with its schema, its content and its documents, and a line in `registry`.

A statement's content is a pure function of its inputs, so drafting and verifying run the same code. `daily` has what
the statements of a close share, `one_year` what those of the one-year simulation share, and `sections` the parts that
many documents have.
"""

from typing import Any

Content = dict[str, Any]

MARKET_RISK, ECONOMIC_CAPITAL, SOLVENCY = "market_risk", "economic_capital", "solvency"
US_MARKET_RISK, FRTB_KIND = "us_market_risk", "frtb"
VAR_KINDS = (MARKET_RISK, US_MARKET_RISK)
