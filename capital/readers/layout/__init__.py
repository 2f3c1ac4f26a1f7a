"""The second stage: finds the table in a grid, with its header, its rows of data and its named columns.

A row is passed over only if it cannot be data. One that might be data stays in, where a fault in it is refused.
"""
