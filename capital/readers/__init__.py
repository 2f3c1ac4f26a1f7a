"""Turns users' files into typed tables, with errors that say where the fault is. Nothing here needs Django.

A file passes four stages. Each imports only from those before it.

    formats   bytes become a grid of cells               a new file format goes here
    layout    the header, rows and columns are found     a new rule for titles, totals or footnotes
    cells     a column becomes text, numbers or dates    a new check of how a column is written
    tables    columns become quotes, positions or P&L    a new table, or a warning about what one means

All stages share `grid`, `limits`, the user's `options`, and the `spellings` of numbers, dates and column names.
`book` reads a whole book folder, and `preview` shows how a single file is understood.
"""
