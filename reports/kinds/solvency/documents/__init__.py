"""The documents of a solvency statement: the report itself, and the reporting templates."""
