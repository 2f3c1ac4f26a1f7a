"""Solvency II: the standard formula, the internal model, the MCR and own funds.

Articles are those of Delegated Regulation (EU) 2015/35. Losses and charges are positive. Start from `insurer`, which
puts the parts together, or from the article:

    82, 248 to 251     own_funds        the tiers' limits, and the MCR
    87, 203 to 207     formula          the basic SCR, operational risk and loss absorbency
    114 to 151         underwriting     non-life, life and health
    164, 168 to 174    market           the market module, with equity and property; also currency, Article 188
    165 to 167         interest
    176, 180           spread
    182 to 187         concentration
    189 to 202         default

`rules` reads the dated parameters, `internal` measures the one-year simulation, and `results` says what goes into a
statement.
"""
