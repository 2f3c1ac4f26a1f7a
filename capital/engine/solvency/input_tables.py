"""The tables that an insurer supplies, beside those of the one-year simulation."""

from datetime import date

from capital.engine.core.records import Entry, InputTable, number, text
from capital.engine.one_year.input_tables import LEAST_LIMIT, optional
from capital.engine.solvency.rules import solvency_rules_on

# The names of risks, segments and categories are the same at every date.
_RULES = solvency_rules_on(date.min)

SECTORS = ("corporate", "covered", "eea_sovereign", "non_eea_sovereign", "supranational")
# These are kinds of an asset that is given by its market value, and no position types.
DEBT_KINDS = ("bond", "loan")
ASSET_KINDS = (*DEBT_KINDS, "equity", "property", "commodity", "cash", "fund")
PLAN_YEARS = 3
# The life risks that can be read off shocked liability cash flows.
LIFE_SHOCKS = ("mortality", "longevity", "lapse", "expense")
TIERS = ("tier1", "tier1_restricted", "tier2", "tier2_ancillary", "tier3")
# Article 251: the factor on each volume in the life part of the linear MCR.
LIFE_MCR_FACTORS = {
    "guaranteed_benefits": 0.037,
    "discretionary_benefits": -0.052,
    "unit_linked_provisions": 0.007,
    "other_life_provisions": 0.021,
    "capital_at_risk": 0.0007,
}
# Items of the balance are zero or positive, except these two kinds.
NOT_POSITIVE = ("lac_tp", "lac_dt", "model_lac_tp", "model_lac_dt")
SIGNED = ("tier1", "symmetric_adjustment", "guaranteed_benefits", "other_life_provisions", "gross_life_provisions")
# Business that is spread evenly over the 18 regions, with room for rounding.
LOWEST_DIVERSIFICATION = 1 / 18 - 1e-3
BALANCE_ITEMS = (
    *TIERS,
    *(f"life_{risk}" for risk in _RULES.correlations.life.risks),
    *(f"health_slt_{risk}" for risk in _RULES.correlations.health_slt.risks),
    "health_lapse",
    "health_catastrophe",
    "non_life_lapse",
    "non_life_catastrophe",
    "symmetric_adjustment",
    "intangible_assets",
    "receivables_overdue",
    "receivables_other",
    "life_premium",
    "life_premium_previous",
    "non_life_premium_previous",
    "unit_linked_expenses",
    "gross_life_provisions",
    *NOT_POSITIVE,
    "net_bscr",
    "tax_rate",
    "deferred_tax_limit",
    "add_on",
    "mcr_floor",
    "warning_ratio",
    *LIFE_MCR_FACTORS,
)


def _pareto_columns(name: str) -> dict[str, Entry]:
    """Describes the four columns of a line's large claims, or of its catastrophes."""
    return {
        f"{name}_frequency": optional("The mean number a year.", 0, 10_000),
        f"{name}_minimum": optional("The smallest, from which sizes are Pareto.", 0),
        f"{name}_alpha": optional("The Pareto's alpha.", 0.1, 50),
        f"{name}_limit": optional("The largest that one can be.", LEAST_LIMIT),
    }


def _yes_or_no(meaning: str) -> Entry:
    return text(meaning, "yes", "no", required=False)


def _growth(meaning: str) -> Entry:
    return optional(meaning, -1, 3)


_ASSET_KIND = text("What it is.", *ASSET_KINDS)
# What an asset and a fund's holding have in common.
_ASSET_COLUMNS = {
    "currency": Entry("code", "The one that its value moves with; by default its holder's.", required=False),
    "duration": optional("The modified duration in years, which a bond or a loan needs.", 0, 150),
    "spread_duration": optional("Where it differs, as for a floating rate.", 0, 150),
    "issuer": text("One name for a whole group. For cash, the bank.", required=False),
    "rating": Entry("code", "AAA to D, a step from 0 to 6, or unrated.", required=False),
    "sector": text("Of debt; by default corporate.", *SECTORS, required=False),
    "equity_type": text("Of an equity; by default type2.", *_RULES.equity, required=False),
}

_TRIANGLE_COLUMNS = {
    "triangle": Entry(
        "text", "What its triangle's amounts are.", False, ("cumulative", "incremental"), was_ignored=True
    ),
    "triangle_months": Entry(
        "number",
        "The months in one step of its triangle; by default as its labels show.",
        required=False,
        low=1,
        high=12,
        was_ignored=True,
    ),
}

SOLVENCY_TABLES = {
    "assets": InputTable(
        "asset at market value",
        ("portfolio", "id"),
        {
            "id": text("Its name or number. A fund's is the one that fund_holdings uses."),
            "kind": _ASSET_KIND,
            "market_value": number("In the entity's currency, with accrued interest."),
            **_ASSET_COLUMNS,
            "portfolio": text("A label for the audit trail.", required=False),
            "date": Entry("date", "The day of the market value.", required=False),
        },
    ),
    "fund_holdings": InputTable(
        "fund holding",
        ("fund", "id"),
        {
            "fund": text("The id of an asset of the kind fund, or the id or underlying of a spot position."),
            "id": text("The holding's name or number."),
            "kind": _ASSET_KIND,
            "weight": optional("Its share of the fund's net assets, as a decimal.", -10, 10),
            "market_value": optional("Instead of a weight: its value in a complete list of the fund's holdings."),
            **_ASSET_COLUMNS,
        },
    ),
    "hedges": InputTable(
        "declared hedge",
        ("name",),
        {
            "name": text("Of the programme or the hedge."),
            "portfolio": text("Picks the positions of this portfolio.", required=False),
            "position": text("Picks the position or asset with this id.", required=False),
            "underlying": text("Picks the positions on this underlying.", required=False),
            "rolling": _yes_or_no("Whether they are replaced at expiry, under a policy that meets Article 209(3)."),
            "offsets_others": _yes_or_no("Whether they hedge other underlyings without material basis risk."),
            "reason": text("Why they qualify, such as the policy's name."),
        },
    ),
    "business_plan": InputTable(
        "business plan year",
        ("year",),
        {
            "year": number("1, 2 or 3, counted from the report's date.", 1, PLAN_YEARS),
            "profit": number("After tax, as it adds to own funds. A loss is negative."),
            "dividends": optional("Paid or foreseen in the year.", 0),
            "capital_raised": optional("New unrestricted Tier 1.", 0),
            "tier2_raised": optional("New Tier 2. A repayment is negative."),
            "premium_growth": _growth("Over the year before, as a decimal; by default zero."),
            "provisions_growth": _growth("By default that of the premium."),
            "investments_growth": _growth("By default that of the provisions."),
        },
    ),
    "plan_stresses": InputTable(
        "business plan stress",
        ("name",),
        {
            "name": text("Of the stress."),
            "year": optional("The plan year at whose end it strikes; by default 1.", 1, PLAN_YEARS),
            "equity_fall": optional("As a decimal.", 0, 0.99),
            "property_fall": optional("As a decimal.", 0, 0.99),
            "rate_change": optional("Of all interest rates, as a decimal.", -0.1, 0.1),
            "spread_change": optional("Of credit spreads, as a decimal.", -0.1, 0.2),
            "extra_claims": optional("As a share of the year's net non-life premium.", 0, 5),
            "reserve_increase": optional("As a share of the net claims reserves.", 0, 5),
            "other_loss": optional("Any further loss, as an amount.", 0),
        },
    ),
    "balance": InputTable(
        "solvency figure",
        ("item",),
        {"item": text("Which figure.", *BALANCE_ITEMS), "amount": number("Rates and ratios are decimals.")},
    ),
    "liabilities": InputTable(
        "liability cash flow",
        ("line", "date", "currency"),
        {
            "line": text("Its line of business."),
            "date": Entry("date", "When it is paid."),
            "amount": number("The best estimate, net of reinsurance. Paid out is positive."),
            "currency": Entry("code", "By default the entity's.", required=False),
            **{
                shock: optional(f"By how much the amount rises in the 1-in-200 {shock} shock.") for shock in LIFE_SHOCKS
            },
            "curve": text("Such as the one with the volatility adjustment; by default the basic.", required=False),
        },
    ),
    "lines": InputTable(
        "line of business",
        ("line",),
        {
            "line": text("Its name."),
            "segment": text("Of the standard formula.", *_RULES.segments),
            "premium": number("Gross, to be earned in the next twelve months.", 0),
            "last_premium": optional("Gross, earned in the last twelve months; by default the same.", 0),
            "written_premium": optional("Gross, written in the last twelve months; by default as earned.", 0),
            "future_premium": optional(
                "Gross present value after the next twelve months, as Article 116 counts it.", 0
            ),
            "reserve": optional("The gross best estimate of outstanding claims; by default from its triangle.", 0),
            "reserve_variation": optional("One year's deviation over the reserve; by default from its triangle.", 0, 5),
            "premium_provision": optional("The gross best estimate of unexpired cover; by default zero."),
            "diversification": optional(
                "The geographical index of Annex III; by default 1.", LOWEST_DIVERSIFICATION, 1
            ),
            "expense_ratio": optional("Of net premium.", 0, 5),
            "loss_ratio": optional("For the model: attritional claims over gross premium.", 0, 10),
            "loss_variation": optional("For the model: their deviation over their mean.", 0, 5),
            **_pareto_columns("large"),
            **_pareto_columns("catastrophe"),
            **_TRIANGLE_COLUMNS,
        },
    ),
    "triangles": InputTable(
        "claims triangle cell",
        ("line", "origin", "development"),
        {
            "line": text("Its line of business."),
            "origin": number("The accident or underwriting year, or a quarter such as 2025.75 or 20254."),
            "development": number("The age, such as 1, 2, 3."),
            "amount": number("Gross claims paid: cumulative, unless its line says otherwise."),
        },
        spread=("development", "amount"),
    ),
    "treaties": InputTable(
        "reinsurance treaty",
        ("line", "kind", "counterparty", "retention"),
        {
            "line": text("Its line of business."),
            "kind": text(
                "Excess covers apply first, to each claim or event.",
                "quota_share",
                "excess_of_loss",
                "catastrophe_excess",
            ),
            "counterparty": text("One of the counterparties."),
            "share": number("What is ceded or placed, as a decimal.", 0, 1),
            "retention": optional("Where the layer starts.", 0),
            "limit": optional("Its width; by default unlimited.", LEAST_LIMIT),
            "premium": optional("What an excess cover costs a year.", 0),
        },
    ),
    "counterparties": InputTable(
        "counterparty",
        ("name",),
        {
            "name": text("A reinsurer, a bank or a derivative's counterparty."),
            "rating": text("AAA to D, a step from 0 to 6, or unrated.", required=False),
            "solvency_ratio": optional("Of an unrated insurer, such as 1.5.", 0, 100),
            "category": text("Of another unrated name.", *_RULES.default.unrated, required=False),
            "recoverables": optional("The best estimate of what a reinsurer owes.", 0),
            "risk_mitigation": optional("The underwriting charge that its treaties save.", 0),
            "collateral": optional("As it counts: times its factor F.", 0),
            "pledged": _yes_or_no("Whether 60% or more of its assets are pledged."),
            "other_lgd": optional("Any further loss given its default, such as on derivatives.", 0),
        },
    ),
}
