"""Business units, portfolios, their position snapshots and their limits."""
