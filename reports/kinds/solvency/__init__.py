"""The Solvency II report: the SCR by the internal model and the standard formula, the MCR, and own funds."""
