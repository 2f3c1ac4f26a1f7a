"""The tables that the page takes, each with a template. Together the templates are a small book."""

from dataclasses import dataclass

from capital.engine.book.positions import COLUMNS
from capital.engine.book.supplied import CONTROL_TOTALS, SES_GROUPS, SUPPLIED_ITEMS
from capital.engine.input_tables import INPUT_TABLES
from capital.readers.tables.market import FACTOR_COLUMNS
from capital.readers.tables.quantities import QUANTITY_COLUMNS


@dataclass(frozen=True)
class TableKind:
    """A table that can be uploaded, as the page describes it."""

    label: str
    needs: str
    """The columns that it must have, in words."""
    template: str
    """An example to download, as CSV."""
    further_columns: tuple[str, ...] = ()
    """Columns that it may have, and that the template need not show."""

    @property
    def columns(self) -> list[str]:
        """Every column that one of a file's columns can be mapped to, each once."""
        header = self.template.splitlines()[0]
        return list(dict.fromkeys([*header.split(","), *self.further_columns]))


def _input_table_kinds() -> dict[str, TableKind]:
    """The tables that declare their own columns. Their templates are a header alone."""
    kinds = {}
    for name, table in INPUT_TABLES.items():
        kinds[name] = TableKind(
            label=name.replace("_", " ").capitalize(),
            needs=", ".join(table.entries),
            template=",".join(table.entries) + "\n",
        )
    return kinds


TABLE_KINDS = {
    "market": TableKind(
        label="Market data",
        needs="date and one column for each factor; or date, factor, value",
        template=(
            "date,factor,value\n2018-12-27,EXAMPLE,101.5\n2018-12-28,EXAMPLE,102.25\n2018-12-28,EXAMPLE_5Y,0.35\n"
        ),
    ),
    "positions": TableKind(
        label="Positions",
        needs="date, portfolio, id, type, quantity, and what each type needs",
        template=(
            "date,portfolio,id,type,quantity,currency,underlying,maturity,strike,coupon,frequency,volatility\n"
            "2018-12-28,Example,S1,spot,1000,,EXAMPLE,,,,,\n"
            "2018-12-28,Example,B1,bond,500000,EUR,,2026-08-31,,1.5,1,\n"
        ),
        further_columns=(*COLUMNS, *QUANTITY_COLUMNS),
    ),
    "vectors": TableKind(
        label="P&L vectors",
        needs="date, portfolio, id, scenario, pnl; or a column for each scenario's date",
        template=(
            "date,portfolio,id,scenario,pnl\n"
            "2018-12-28,Example,T1,2018-12-27,-1250.5\n"
            "2018-12-28,Example,T1,2018-12-28,830\n"
        ),
        further_columns=("risk_class", "value"),
    ),
    "pnl": TableKind(
        label="P&L",
        needs="date, portfolio, actual; hypothetical if you supply it",
        template="date,portfolio,actual,hypothetical\n2018-12-28,Example,-1250.5,\n",
        further_columns=("risk_theoretical",),
    ),
    CONTROL_TOTALS: TableKind(
        label="Control totals",
        needs="date, portfolio, and the source system's count of trades or their value",
        template="date,portfolio,count,value\n2018-12-28,Example,2,\n",
    ),
    "factors": TableKind(
        label="Risk factors",
        needs="factor, kind, currency, tenor, unit, shock",
        template=(
            "factor,kind,currency,tenor,unit,shock\nEXAMPLE,equity,EUR,,,\nEXAMPLE_5Y,zero_rate,EUR,5Y,percent,\n"
        ),
        further_columns=FACTOR_COLUMNS,
    ),
    "portfolios": TableKind(
        label="Portfolios",
        needs="portfolio, business_unit",
        template="portfolio,business_unit\nExample,Markets/Equities\n",
        further_columns=("date",),
    ),
    "history": TableKind(
        label="Earlier VaR and P&L",
        needs="date, var_1d, var_10d, stressed_var_10d, hypothetical, actual",
        template=(
            "date,var_1d,var_10d,stressed_var_10d,hypothetical,actual\n2018-12-27,50000,158000,400000,-1250.5,-980\n"
        ),
    ),
    "charges": TableKind(
        label="Supplied charges",
        needs="date, and any of irc, crm, drc, the standardised charges and the US add-ons",
        template="date,irc,crm,crm_net_long,crm_net_short\n2018-12-28,250000,,,\n",
        further_columns=SUPPLIED_ITEMS["charges"],
    ),
    "desk_charges": TableKind(
        label="Standardised charges by desk",
        needs="date, portfolio, standardised",
        template="date,portfolio,standardised\n2018-12-28,Example,90000\n",
    ),
    "stress_losses": TableKind(
        label="Stress losses of non-modellable factors",
        needs=f"date, factor, and one of {', '.join(SES_GROUPS)}",
        template=f"date,factor,{','.join(SES_GROUPS)}\n2018-12-28,EXAMPLE,,12000,\n",
    ),
    "frtb_vectors": TableKind(
        label="FRTB vectors",
        needs="date, portfolio, set, category, horizon, scenario, pnl",
        template=(
            "date,portfolio,set,category,horizon,scenario,pnl\n"
            "2018-12-28,Example,full_current,all,10,2018-12-28,-4100\n"
        ),
    ),
    **_input_table_kinds(),
}
