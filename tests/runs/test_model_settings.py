from datetime import date

from capital.governance.models import Change
from capital.runs.models import ParameterSet, StressWindow
from tests import books
from tests.actions import govern


def test_a_parameter_set_keeps_its_old_and_new_values_once_approved(bank, people):
    values = {"stress_start": "2016-03-01", "stress_days": "year", "window": 500}
    longer = ParameterSet(entity=bank, effective=books.DAY, values=values, reason="A longer memory.")
    assert longer.changes() == [Change("Window", "250", "500")]
    assert govern(longer, people).changes() == [Change("Window", "250", "500")]


def test_a_stress_window_names_the_start_that_it_replaces(bank):
    window = StressWindow(entity=bank, effective=books.DAY, start=date(2016, 6, 1), reason="The storm.")
    assert window.changes() == [Change("Stress window start", "2016-03-01", "2016-06-01")]
