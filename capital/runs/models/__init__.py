from capital.runs.models.parameters import ParameterSet, StressWindow
from capital.runs.models.runs import DayResult, PositionResult, Progress, Run, Step

__all__ = ["DayResult", "ParameterSet", "PositionResult", "Progress", "Run", "Step", "StressWindow"]
