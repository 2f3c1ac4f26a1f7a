"""P&L, exceptions and the multiplier."""
