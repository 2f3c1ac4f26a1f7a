"""The third stage: a column's cells become text, numbers or dates. `Table` is what the next stage works with."""
