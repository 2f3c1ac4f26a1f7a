"""Studies and model comparisons. They run as steps, and never touch an official figure."""
