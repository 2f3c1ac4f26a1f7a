"""What the runs app stores: model settings, input tables, runs and their results."""

from capital.runs.models.adjustments import DataAdjustment
from capital.runs.models.calendars import CalendarSetting
from capital.runs.models.parameters import ParameterSet, StressWindow
from capital.runs.models.records import Challenger, InputRow, YearModel
from capital.runs.models.runs import DayResult, PnlSplit, PositionResult, Progress, RequestKey, Run, Step

__all__ = [
    "CalendarSetting",
    "Challenger",
    "DataAdjustment",
    "DayResult",
    "InputRow",
    "ParameterSet",
    "PnlSplit",
    "PositionResult",
    "Progress",
    "RequestKey",
    "Run",
    "Step",
    "StressWindow",
    "YearModel",
]
