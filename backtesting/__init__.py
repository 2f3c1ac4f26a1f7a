"""Backtesting: the P&L that a bank supplies, its exceptions' explanations and exclusions, and the statistics."""
