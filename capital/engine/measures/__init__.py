"""Risk measures, as functions of P&L vectors."""
