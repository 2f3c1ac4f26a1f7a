"""Option formulas on arrays of any shape. `sign` is 1 for a call and -1 for a put."""
