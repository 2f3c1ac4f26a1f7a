"""The solvency statement. `Solvency`, in the engine, lists its figures."""

from capital.engine.solvency.results import Solvency
from reports.kinds.one_year.schema import OneYearContent

SolvencyContent = OneYearContent[Solvency]
