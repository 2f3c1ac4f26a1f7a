"""Tables of statistical backtests."""

from collections.abc import Mapping

from backtesting.statistics.battery import TESTS
from backtesting.statistics.schema import Battery, StatisticalTest
from reports.documents.blocks import Cell, Column, Row, Style, Table, Value

SCORES = {
    "pit": "Normal scores come from the forecast probabilities.",
    "var": (
        "Normal scores are P&L over VaR, as if P&L were normal, so fat tails alone can fail the Berkowitz and size"
        " tests."
    ),
}
P_VALUE = "p\N{NON-BREAKING HYPHEN}value"
LEVEL_NOTE = "A test fails at 5%, by its exact or simulated p-value where it has one."


def _style(name: str, statistic: float | None) -> Style:
    if name == "binomial" or abs(statistic or 0) >= 1000:
        return "count"
    # The loss scores are in the unit of the P&L, which may be tiny.
    return "factor" if TESTS[name].failed else "number"


def _verdict(test: StatisticalTest) -> str:
    return {True: "Fails", False: "Passes", None: ""}[test["rejected"]]


def _row(name: str, test: StatisticalTest, outcome: list[Value]) -> Row:
    statistic = Cell(test["statistic"], _style(name, test["statistic"]))
    return Row([TESTS[name].label, statistic, *outcome], "marked" if test["rejected"] else "")


def tests_table(tested: Battery) -> Table:
    """Every test of one series, with its p-values, its verdict and a reading for the modeller."""
    columns = [
        Column("Test"),
        Column("Statistic", "number"),
        Column(P_VALUE, "percent"),
        Column("Exact or simulated", "percent"),
        Column("Result"),
        Column("Reading"),
    ]
    rows = []
    for name in TESTS:
        test = tested["tests"][name]
        rows.append(_row(name, test, [test["p_value"], test["small_sample_p_value"], _verdict(test), test["reading"]]))
    return Table(columns, rows)


def filed_tests_table(tested: Battery, questions: Mapping[str, str]) -> Table:
    """The tests as a filed document has them: with the p-value that decides, and what each asks. It gives no advice."""
    columns = [
        Column("Test"),
        Column("Statistic", "number"),
        Column(f"Large-sample\n{P_VALUE}", "percent"),
        Column(f"Deciding\n{P_VALUE}", "percent"),
        Column("Result"),
        Column("What it asks"),
    ]
    rows = []
    for name in TESTS:
        test = tested["tests"][name]
        deciding = test["p_value"] if test["small_sample_p_value"] is None else test["small_sample_p_value"]
        large_sample = None if test["p_value"] == deciding else test["p_value"]
        verdict = "Not run" if test["statistic"] is None else _verdict(test)
        rows.append(_row(name, test, [large_sample, deciding, verdict, questions[name]]))
    return Table(columns, rows)


def failed_tests(tested: Battery) -> str:
    return ", ".join(TESTS[name].label for name in TESTS if tested["tests"][name]["rejected"]) or "None"
