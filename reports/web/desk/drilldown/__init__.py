"""The drill-down into a day's result: from the entity to a position, and from the tail to a scenario."""
