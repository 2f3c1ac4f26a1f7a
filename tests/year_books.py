"""A small bank and a small insurer with every table of the one-year simulation, as files that a test can alter."""

from itertools import combinations_with_replacement

from capital.engine.one_year.simulation import Year
from capital.engine.solvency.insurer import Insurer
from capital.readers.book import as_book, read_book
from tests import books

YEAR_SETTINGS = "setting,value\nscenarios,4000\nconfidence,0.99\nmarket_history,500\n"
BANK_TABLES = {
    "year_settings_csv": YEAR_SETTINGS,
    "correlations_csv": """\
risk,other,correlation
market,credit,0.5
market,operational,0.2
market,business,0.3
market,pension,0.4
credit,operational,0.2
credit,business,0.3
credit,pension,0.2
operational,business,0.1
operational,pension,0
business,business,0.4
business,pension,0.1
""",
    "obligors_csv": """\
obligor,unit,exposure,pd,lgd,correlation,sector,count
Steelworks,Banking/Corporate,2000000,0.02,0.45,,industry,
Shipyard,Banking/Corporate,1500000,0.03,0.5,0.2,industry,
Steelworks,Rates,300000,0.02,0.6,,industry,
Mortgages,Banking/Retail,40000000,0.01,0.2,0.15,households,400
""",
    "operational_events_csv": """\
unit,event,frequency,severity,scale,shape,limit
Banking/Retail,Fraud,12,lognormal,4000,1.2,
Markets,Trading error,0.5,pareto,20000,1.8,2000000
""",
    "business_risks_csv": """\
unit,distribution,deviation,shape
Banking/Corporate,normal,120000,
Banking/Retail,student,80000,6
""",
    "scenario_losses_csv": """\
risk,scenario,unit,loss,probability
pension,calm,Treasury/Pensions,-20000,0.7
pension,poor,Treasury/Pensions,30000,0.28
pension,crisis,Treasury/Pensions,280000,0.02
""",
    "stop_losses_csv": "unit,amount\nOptions,150000\n",
    "performance_csv": """\
unit,basis,revenue,costs,expected_loss,tax,hurdle
Markets,planned,260000,150000,,,0.12
Treasury,planned,90000,40000,,,
Banking/Corporate,planned,420000,190000,,,
Banking/Retail,planned,610000,380000,,0.3,
Markets,realised,210000,155000,,,0.12
Banking/Corporate,realised,450000,185000,25000,,
""",
    "budgets_csv": "unit,amount\nMarkets,2000000\nBanking/Corporate,500000\n/,5000000\n",
}


def _insurer_correlations():
    """Every pair of risks has 0.25, and so have the two lines within premium risk and within reserve risk."""
    risks = ["market", "counterparty", "operational", "premium", "catastrophe", "reserve"]
    risks += ["mortality", "longevity", "lapse", "expense"]
    table = "risk,other,correlation\n"
    for risk, other in combinations_with_replacement(risks, 2):
        if risk != other or risk in ("premium", "reserve"):
            table += f"{risk},{other},0.25\n"
    return table


INSURER_TABLES = {
    "book_toml": books.SETTINGS.replace("Test Bank", "Test Insurer"),
    "factors_csv": books.FACTORS + "OFFICES,property,EUR,,,\nCORPORATE,spread,EUR,,bp,\n",
    "portfolios_csv": "portfolio,business_unit\nBonds,Investments\nShares,Investments\nProperty,Investments\n",
    "positions_csv": """\
date,portfolio,id,type,quantity,currency,underlying,maturity,coupon,frequency,spread,issuer,rating,sector,equity_type
2018-12-28,Bonds,B1,bond,14000000,EUR,,2026-08-31,1.5,1,,Germany,AAA,eea_sovereign,
2018-12-28,Bonds,B2,bond,5000000,EUR,,2024-03-15,2,1,CORPORATE,Utility,A-,corporate,
2018-12-28,Bonds,C1,cash,1500000,EUR,,,,,,House Bank,A,,
2018-12-28,Shares,S1,spot,20000,,ACME,,,,,Acme,BBB,,type1
2018-12-28,Property,P1,spot,15000,,OFFICES,,,,,,,,
""",
    "history_csv": None,
    "pnl_csv": None,
    "year_settings_csv": YEAR_SETTINGS + "scr_basis,internal_model\n",
    "correlations_csv": _insurer_correlations(),
    "operational_events_csv": "unit,event,frequency,severity,scale,shape\nOperations,Errors,5,lognormal,10000,1.2\n",
    "performance_csv": "unit,basis,revenue,costs\nInvestments,planned,400000,60000\n",
    "balance_csv": """\
item,amount
tier1,6000000
tier1_restricted,500000
tier2,1000000
tier3,200000
mcr_floor,500000
symmetric_adjustment,-0.0634
non_life_catastrophe,600000
life_catastrophe,50000
receivables_other,300000
life_premium,800000
other_life_provisions,7000000
capital_at_risk,90000000
tax_rate,0.25
deferred_tax_limit,400000
warning_ratio,1.3
""",
    "liabilities_csv": """\
line,date,amount,mortality,longevity,lapse,expense
Motor,2019-12-31,2500000,,,,
Motor,2021-12-31,1200000,,,,
Annuities,2023-12-29,3000000,,150000,,30000
Annuities,2033-12-30,3500000,,450000,,40000
Term life,2022-12-30,900000,140000,,90000,15000
""",
    "lines_csv": """\
line,segment,premium,last_premium,reserve,reserve_variation,expense_ratio,loss_ratio,loss_variation,\
large_frequency,large_minimum,large_alpha,large_limit,\
catastrophe_frequency,catastrophe_minimum,catastrophe_alpha,catastrophe_limit
Motor,motor_liability,5000000,4800000,,,0.22,0.62,0.08,2,100000,2.2,5000000,,,,
Homes,fire_property,3000000,2900000,800000,0.1,0.28,0.45,0.1,,,,,0.4,200000,1.4,10000000
""",
    "triangles_csv": """\
line,origin,1,2,3,4,5
Motor,2014,1500000,2500000,2900000,3080000,3130000
Motor,2015,1580000,2750000,3120000,3350000,
Motor,2016,1700000,2760000,3260000,,
Motor,2017,1720000,2990000,,,
Motor,2018,1850000,,,,
""",
    "treaties_csv": """\
line,kind,counterparty,share,retention,limit,premium
Motor,excess_of_loss,Alpine Re,1,300000,4700000,60000
Homes,quota_share,Harbour Re,0.3,,,
Homes,catastrophe_excess,Alpine Re,0.9,500000,8000000,110000
""",
    "counterparties_csv": """\
name,rating,solvency_ratio,recoverables,risk_mitigation
Alpine Re,AA,,100000,1500000
Harbour Re,,1.5,240000,300000
""",
}


def bank_with_other_risks(**changed):
    """The book's files, altered as in `books.bank`."""
    return books.bank(**BANK_TABLES | changed)


def _with_property_and_spread(table):
    table["OFFICES"] = (100 * (table["OIL"] / 80) ** 0.5).round(5)
    table["CORPORATE"] = (4 * table["VOL"]).round(5)


def insurer(**changed):
    """The book's files, altered as in `books.bank`."""
    return books.bank(**{"market_csv": books.market(_with_property_and_spread)} | INSURER_TABLES | changed)


def _inputs(files, day):
    settings, tables = read_book(files)
    return as_book(settings, tables), day, tables.records


def engine_year(**changed):
    return Year(*_inputs(bank_with_other_risks(**changed), books.DAY))


def year_of(**tables):
    """A firm with these tables only."""
    return engine_year(**dict.fromkeys([*BANK_TABLES, "positions_csv"]) | tables)


def settings_of(**settings):
    return "setting,value\n" + "".join(f"{name},{value}\n" for name, value in settings.items())


def engine_insurer(day=books.DAY, **changed):
    return Insurer(*_inputs(insurer(**changed), day))


def simulated(year):
    """Simulates every block here, and joins them."""
    return year.join([year.simulate(block) for block in year.blocks])
