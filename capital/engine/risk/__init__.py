"""A day's holdings, measured.

`holdings` gathers what a book holds at one close, and `measurement` runs a method on it. `partitions` does the same
for a book that is too large to price at once. `position_risk` allocates the result, `explain` says why it moved,
and `at_risk` has the measures besides VaR. Nothing here knows a regime.
"""
