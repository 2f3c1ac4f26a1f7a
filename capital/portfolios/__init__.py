"""Business units, portfolios and their position snapshots."""
