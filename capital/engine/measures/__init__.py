"""Risk measures, as functions of P&L vectors.

P&L has its scenarios along the last axis, with gains positive. VaR and expected shortfall (ES) are positive for a
loss. In the formulas, n is the number of scenarios, c the confidence, and a = 1 - c the tail's probability.
A result is written `0.0 - x` where `-x` could give a minus zero, which would be printed and hashed as such.
"""
