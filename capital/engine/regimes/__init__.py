"""The regimes: the rules under which a bank's market-risk capital is filed.

Each has a folder with its parameter file and formulas, and one line in `registry`. `daily` measures a day for
whichever regimes the parameters choose, and `large` does the same for a book in partitions.
"""
