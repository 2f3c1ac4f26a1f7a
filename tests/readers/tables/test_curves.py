"""Market files with a row for each tenor."""

from capital.engine.market.factor_set import FactorSet
from capital.engine.market.factors import Factor
from capital.readers.tables.market import read_quotes
from tests.readers.reading import read_table, refused

CURVES = (
    "Main menu,Euro,Norway\n,EUR_31_12_2024_SWP_LLP_20,NO_31_12_2024_SWP_LLP_10\nCoupon_freq,1,1\nLLP,20,10\n"
    "UFR,3.3,3.3\nVA,n/a,n/a\n1,0.021,0.04\n2,0.022,0.041\n3,0.023,0.042\n"
)
EURO_RATES = FactorSet(Factor(f"EUR_{tenor}", "zero_rate", "EUR", tenor, "decimal") for tenor in ("12M", "3Y"))


def euro_quotes(content, name="t.csv", **options):
    series = read_quotes([read_table(content, name, columns={"Euro": "EUR"}, **options)], EURO_RATES).series
    return {factor: (str(quotes.days[0]), *quotes.values.tolist()) for factor, quotes in series.items()}


def test_a_table_of_curves_quotes_each_factor_by_its_tenor():
    assert euro_quotes(CURVES) == {"EUR_12M": ("2024-12-31", 0.021), "EUR_3Y": ("2024-12-31", 0.023)}


def test_the_date_of_curves_may_be_in_the_file_name():
    assert euro_quotes("Tenor,Euro\n1Y,0.02\n3Y,0.03\n", "rfr_20250630.csv")["EUR_3Y"] == ("2025-06-30", 0.03)


def test_a_set_date_wins_over_that_in_the_codes():
    assert euro_quotes(CURVES, set={"date": "2025-01-02"})["EUR_3Y"] == ("2025-01-02", 0.023)


def test_curves_without_any_date_are_refused():
    with refused("a row for each tenor, and no date"):
        euro_quotes("Tenor,Euro\n1Y,0.02\n3Y,0.03\n")
