"""Tables of P&L, and a method run on one."""

import json

import numpy as np

from capital.engine.book.parameters import Parameters
from capital.engine.risk.study import Question, study_table

FAT_TAILED = np.random.default_rng(11).standard_t(4, (2, 600)) * [[100], [40]] + [[3], [-1]]
"""Two portfolios x 600 days."""


def measured(pnl, confidence=0.99, horizon=1, **parameters):
    """The study of portfolios x days of P&L as JSON, with the findings' codes under `codes`."""
    pnl = np.atleast_2d(pnl)
    names = [f"P{row}" for row in range(len(pnl))]
    question = Question(confidence, horizon, detail=True)
    result, findings = study_table(names, pnl, pnl.shape[1], Parameters.parse(parameters), question, None)
    return json.loads(json.dumps(result, allow_nan=False)) | {"codes": [finding.code for finding in findings]}
