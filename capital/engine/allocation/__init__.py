"""Shares a total risk among its parts.

Losses are positive here, and have the shape (units, scenarios). In the formulas rho is the risk measure, X_i a unit's
loss and S the sum of all units' losses. `+ 0.0` turns a minus zero into zero, which is printed and hashed differently.
"""
