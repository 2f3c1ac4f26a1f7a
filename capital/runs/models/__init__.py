from capital.runs.models.parameters import ParameterSet, StressWindow
from capital.runs.models.runs import DayResult, Progress, Run, Step

__all__ = ["DayResult", "ParameterSet", "Progress", "Run", "Step", "StressWindow"]
