"""The ways in which people write numbers, dates, units, totals and the names of columns.

Each module looks at a text by itself, and knows nothing of the table around it. A new name for a column goes into
`vocabulary.SYNONYMS`, a new way to write a date into `dates`, and a new mark for a missing value into `numerals`.
"""
