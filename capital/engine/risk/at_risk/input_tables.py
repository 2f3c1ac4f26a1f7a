"""The tables that the other at-risk measures read."""

from capital.engine.core.records import Entry, InputTable, number, text

ASSET_CLASSES = ("rates", "credit", "equity", "fx", "commodity")

AT_RISK_TABLES = {
    "benchmarks": InputTable(
        "benchmark weight",
        ("portfolio", "factor"),
        {
            "portfolio": text("The portfolio that is measured against it."),
            "factor": text("An equity or commodity factor."),
            "weight": number("Its share of the portfolio's value, such as 0.6.", -10, 10),
        },
    ),
    "bid_ask": InputTable(
        "bid-ask spread",
        ("date", "name"),
        {
            "date": Entry("date", "The day that it was observed."),
            "name": text("An underlying, or a portfolio for its positions that have no spread of their own."),
            "spread_bp": number("Ask less bid, in basis points of the mid price.", 0, 20_000),
        },
    ),
    "cash_flows": InputTable(
        "scheduled amount",
        ("date", "kind", "item", "currency", "factor"),
        {
            "date": Entry("date", "When it is paid or accrued, or becomes available."),
            "kind": text(
                "Cash is held against liquidity, and earnings against plan.", "cash", "liquidity", "earnings", "plan"
            ),
            "item": text("What it is.", required=False),
            "amount": number("Received is positive. With a factor, it is multiplied by that factor's level."),
            "currency": Entry("code", "By default the factor's, or else the entity's.", required=False),
            "factor": text("A price, or a rate, which counts as a decimal.", required=False),
        },
    ),
    "scenarios": InputTable(
        "stress scenario line",
        ("scenario", "factor"),
        {
            "scenario": text("Lines with one name make one scenario."),
            "factor": text("A factor, curve, surface or kind; or inflows, outflows or liquidity.", required=False),
            "shock": number(
                "In basis points for rates, spreads and dividend yields, and else in percent.", required=False
            ),
            "start": Entry(
                "date", "For a historical episode: its first day. With a factor, it moves only that.", required=False
            ),
            "end": Entry("date", "And its last.", required=False),
        },
    ),
    "notional_weights": InputTable(
        "notional weight",
        ("asset_class",),
        {"asset_class": text("The class of the position.", *ASSET_CLASSES), "weight": number("Such as 0.08.", 0, 1)},
    ),
}
