"""Solvency II: the standard formula, the MCR, own funds, and the internal model."""
