"""Parameter sets, runs with their steps, and the daily results."""
