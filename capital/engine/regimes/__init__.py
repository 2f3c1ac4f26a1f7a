"""Market-risk capital on internal models: CRR Articles 364 to 366."""
