"""Market-risk capital on a VaR model in the European Union: CRR Articles 364 to 366."""
