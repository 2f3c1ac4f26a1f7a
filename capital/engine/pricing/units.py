"""The units that contract terms and times are stated in."""

PERCENT_IN_ONE = 100
BASIS_POINTS_IN_ONE = 10_000
MONTHS_IN_YEAR = 12
MONEY_MARKET_DAYS_IN_YEAR = 360
