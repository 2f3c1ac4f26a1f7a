"""Option formulas on arrays of any shape.

`sign` is CALL_SIGN or PUT_SIGN. `deviation` is the volatility times the root of the time to expiry.
"""

CALL_SIGN = 1
PUT_SIGN = -1
