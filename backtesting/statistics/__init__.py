"""The backtest's arithmetic: the daily ledger, the count of exceptions, and the statistical tests.

Like the engine, it needs no Django. `schema` describes the results that are stored in statements.
"""
