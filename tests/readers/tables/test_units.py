"""Which columns of a table of P&L are added up."""

import pytest

from capital.engine.core.errors import InputError
from capital.readers.tables.units import unit_names
from tests.readers.reading import read_table


def test_remarks_are_told_from_amounts_that_cannot_be_read():
    table = read_table("a,Remarks,b\n1,checked,1.2M\n2,,3M\n")
    assert unit_names(table) == ["a", "b"]
    assert "Remarks" in table.findings[0].message


def test_a_total_that_does_not_add_up_is_not_added_to_its_parts():
    with pytest.raises(InputError, match="'Total' is not the sum of the others"):
        unit_names(read_table("a,b,Total\n1,2,4\n2,2,5\n"))


@pytest.mark.parametrize(
    "content",
    [
        "a,b,Firm\n" + "".join(f"{n % 3},{n * n},{n % 3 + n * n}\n" for n in range(8)),
        "a,Total Return Swaps\n5,2\n2,7\n",
        "a,Scenario weight\n5,0.25\n2,0.75\n",
        "SE,NO\n5,0\n2,0\n4,100\n",
        "Year 1,Year 2\n1,5\n2,9\n3,6\n",
    ],
)
def test_a_column_that_may_be_no_unit_is_kept_with_a_warning(content):
    table = read_table(content)
    assert unit_names(table) == table.headers
    assert [(finding.code, finding.severity) for finding in table.findings] == [("doubtful_unit", "warning")]
