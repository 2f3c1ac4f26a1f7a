"""Solvency II: the standard formula, the internal model, the MCR and own funds.

Articles are those of Delegated Regulation (EU) 2015/35. Losses and charges are positive. Start from `insurer`, which
puts the parts together, or from the article:

    82, 248 to 251     own_funds        the tiers' limits, and the MCR
    84                 assets           assets by market value, and the look-through of funds
    87, 203 to 207     formula          the basic SCR, operational risk and loss absorbency
    114 to 151         underwriting     non-life, life and health
    164                market           the market module
    165 to 167         interest
    168 to 174         equity           and property
    176, 180           spread
    182 to 187         concentration
    188                currency
    189 to 202         default
    209, 210           hedges

`rules` reads the dated parameters, `inventory` lists what the market module shocks, `internal` measures the one-year
simulation, and `projection` follows the business plan. `results` and `trail` say what goes into a statement.
"""
