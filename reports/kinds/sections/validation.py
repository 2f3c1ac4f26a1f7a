"""Tables of statistical backtests."""

from collections.abc import Mapping

from backtesting.statistics.battery import TESTS
from backtesting.statistics.schema import Battery
from reports.documents.blocks import Cell, Column, Row, Style, Table, Value

SCORES = {
    "pit": "Normal scores come from the forecast probabilities.",
    "var": (
        "Normal scores are P&L over VaR, as if P&L were normal, so fat tails alone can fail the Berkowitz and size"
        " tests."
    ),
}
LEVEL_NOTE = "A test fails at 5%, by its exact or simulated p-value where it has one."


def _style(name: str, statistic: float | None) -> Style:
    if name == "binomial" or abs(statistic or 0) >= 1000:
        return "count"
    # The loss scores are in the unit of the P&L, which may be tiny.
    return "factor" if TESTS[name].failed else "number"


def tests_table(tested: Battery, questions: Mapping[str, str] | None = None) -> Table:
    """Every test of one series, with its p-values and verdict.

    The readings advise a modeller. A filed document gives `questions` in their place: what each test asks.
    """
    columns = [
        Column("Test"),
        Column("Statistic", "number"),
        Column("p\N{NON-BREAKING HYPHEN}value", "percent"),
        Column("Exact or simulated", "percent"),
        Column("Result"),
        Column("What it asks" if questions else "Reading"),
    ]
    rows = []
    for name, wording in TESTS.items():
        test = tested["tests"][name]
        verdict = {True: "Fails", False: "Passes", None: ""}[test["rejected"]]
        if questions and test["statistic"] is None:
            verdict = "Not run"
        cells: list[Cell | Value] = [
            wording.label,
            Cell(test["statistic"], _style(name, test["statistic"])),
            test["p_value"],
            test["small_sample_p_value"],
            verdict,
            questions[name] if questions else test["reading"],
        ]
        rows.append(Row(cells, "marked" if test["rejected"] else ""))
    return Table(columns, rows)


def failed_tests(tested: Battery) -> str:
    return ", ".join(TESTS[name].label for name in TESTS if tested["tests"][name]["rejected"]) or "None"
