"""The backtest itself. Like the engine, it needs no Django."""
