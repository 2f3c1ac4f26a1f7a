"""What the statements of a daily close share. Nothing here names a regime.

There are three levels, and each has a schema and a report: any daily statement; one that backtests an internal model;
and one whose capital is a multiple of VaR and of stressed VaR. A regime's report extends the level that fits it.
"""
