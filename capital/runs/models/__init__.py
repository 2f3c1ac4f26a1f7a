from capital.runs.models.parameters import ParameterSet, StressWindow
from capital.runs.models.records import Challenger, InputRow, YearModel
from capital.runs.models.runs import DayResult, PositionResult, Progress, Run, Step

__all__ = [
    "Challenger",
    "DayResult",
    "InputRow",
    "ParameterSet",
    "PositionResult",
    "Progress",
    "Run",
    "Step",
    "StressWindow",
    "YearModel",
]
