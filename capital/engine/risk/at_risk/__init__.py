"""The at-risk measures besides VaR itself: relative, liquidity-adjusted, cash flow, stress and notional."""
