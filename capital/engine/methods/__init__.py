"""The at-risk methods. Each is a way to make scenarios, followed by a way to read a distribution from their P&L."""
