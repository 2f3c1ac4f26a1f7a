"""The FRTB's internal models approach: CRR Articles 325ba to 325bk."""
