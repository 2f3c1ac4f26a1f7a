"""The simulation of one year of losses, behind economic capital and the internal-model SCR.

Each source of losses is a `Driver`, built in `market`, `credit`, `operational`, `business` or `supplied`. `simulation`
simulates the drivers one by one and joins them with the `copula`. `economic` and `performance` measure the joined
losses, and `results` says what goes into a statement. Losses are positive throughout.
"""
