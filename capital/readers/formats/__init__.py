"""The first stage: a file's bytes become grids of cells.

A new format gets a module of its own, and `files.open_file` tells it from the others by its first bytes.
"""
