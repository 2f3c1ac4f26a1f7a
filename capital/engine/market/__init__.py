"""The market: risk factors, their quotes, and the curves and surfaces that they form."""
