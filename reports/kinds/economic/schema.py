"""The economic capital statement. `EconomicCapital`, in the engine, lists its figures."""

from capital.engine.one_year.results import EconomicCapital
from reports.kinds.one_year.schema import OneYearContent

EconomicContent = OneYearContent[EconomicCapital]
