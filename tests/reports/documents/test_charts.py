from datetime import date

from reports.documents.blocks import Bars, Chart, Plot, waterfall
from reports.documents.charts import bar_geometry, geometry

DAYS = [date(2018, 12, day) for day in (3, 4, 5)]


def line_chart(values):
    return geometry(Chart("VaR", "EUR", DAYS, [Plot("VaR", "line", values)]))


def tick_labels(chart):
    return [tick.label for tick in chart.ticks]


def test_large_amounts_are_scaled_and_the_unit_says_so():
    chart = line_chart([1e6, 2.5e6, 3.8e6])
    assert chart.unit == "EUR million"
    assert tick_labels(chart) == ["0", "1", "2", "3", "4"]


def test_counts_get_whole_ticks():
    assert tick_labels(line_chart([0, 1, 1])) == ["0", "1"]


def test_a_line_is_not_drawn_across_a_gap():
    path = line_chart([1.0, None, 2.0]).plots[0].path
    assert path.count("M") == 2
    assert "L" not in path


def test_each_step_of_a_waterfall_begins_where_the_last_ended():
    bars = waterfall([("Trades", 5), ("Market", -2)], "Today", first=("Yesterday", 10))
    assert [(bar.start, bar.amount, bar.role) for bar in bars] == [
        (0, 10, "total"),
        (10, 5, "part"),
        (15, -2, "fall"),
        (0, 13, "total"),
    ]


def test_a_mark_beyond_the_bars_is_inside_the_frame():
    chart = bar_geometry(Bars("Use", "EUR", waterfall([("Rates", 5)], "Total"), mark=("Limit", 20)))
    assert float(chart.mark.x) == chart.frame.right
