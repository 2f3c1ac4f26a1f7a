"""The at-risk methods. Each is a way to make scenarios, followed by a way to read a distribution from their P&L.

`generators` makes the scenarios, `estimators` reads the distributions, and `simulation` joins the two.
In the formulas c is the confidence, a = 1 - c the tail's probability, and d the number of periods in the horizon.
"""
