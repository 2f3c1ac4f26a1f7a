"""The tables that the page takes, each with a template. Together the templates are a small book."""

from dataclasses import dataclass

from capital.engine.book.positions import COLUMNS
from capital.engine.book.supplied import SES_GROUPS, SUPPLIED_ITEMS
from capital.engine.input_tables import INPUT_TABLES
from capital.readers.market import FACTOR_COLUMNS


@dataclass(frozen=True)
class TableKind:
    label: str
    needs: str
    template: str
    further_columns: tuple[str, ...] = ()

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys([*self.template.partition("\n")[0].split(","), *self.further_columns]))


TABLE_KINDS = {
    "market": TableKind(
        "Market data",
        "date and one column for each factor; or date, factor, value",
        "date,factor,value\n2018-12-27,EXAMPLE,101.5\n2018-12-28,EXAMPLE,102.25\n2018-12-28,EXAMPLE_5Y,0.35\n",
    ),
    "positions": TableKind(
        "Positions",
        "date, portfolio, id, type, quantity, and what each type needs",
        "date,portfolio,id,type,quantity,currency,underlying,maturity,strike,coupon,frequency,volatility\n"
        "2018-12-28,Example,S1,spot,1000,,EXAMPLE,,,,,\n"
        "2018-12-28,Example,B1,bond,500000,EUR,,2026-08-31,,1.5,1,\n",
        tuple(COLUMNS),
    ),
    "vectors": TableKind(
        "P&L vectors",
        "date, portfolio, id, scenario, pnl; or a column for each scenario's date",
        "date,portfolio,id,scenario,pnl\n2018-12-28,Example,T1,2018-12-27,-1250.5\n2018-12-28,Example,T1,2018-12-28,830\n",
        ("risk_class", "value"),
    ),
    "pnl": TableKind(
        "P&L",
        "date, portfolio, actual; hypothetical if you supply it",
        "date,portfolio,actual,hypothetical\n2018-12-28,Example,-1250.5,\n",
        ("risk_theoretical",),
    ),
    "factors": TableKind(
        "Risk factors",
        "factor, kind, currency, tenor, unit, shock",
        "factor,kind,currency,tenor,unit,shock\nEXAMPLE,equity,EUR,,,\nEXAMPLE_5Y,zero_rate,EUR,5Y,percent,\n",
        FACTOR_COLUMNS,
    ),
    "portfolios": TableKind(
        "Portfolios", "portfolio, business_unit", "portfolio,business_unit\nExample,Markets/Equities\n", ("date",)
    ),
    "history": TableKind(
        "Earlier VaR and P&L",
        "date, var_1d, var_10d, stressed_var_10d, hypothetical, actual",
        "date,var_1d,var_10d,stressed_var_10d,hypothetical,actual\n2018-12-27,50000,158000,400000,-1250.5,-980\n",
    ),
    "charges": TableKind(
        "Supplied charges",
        "date, and any of irc, crm, drc, the standardised charges and the US add-ons",
        "date,irc,crm,crm_net_long,crm_net_short\n2018-12-28,250000,,,\n",
        SUPPLIED_ITEMS["charges"],
    ),
    "desk_charges": TableKind(
        "Standardised charges by desk",
        "date, portfolio, standardised",
        "date,portfolio,standardised\n2018-12-28,Example,90000\n",
    ),
    "stress_losses": TableKind(
        "Stress losses of non-modellable factors",
        f"date, factor, and one of {', '.join(SES_GROUPS)}",
        f"date,factor,{','.join(SES_GROUPS)}\n2018-12-28,EXAMPLE,,12000,\n",
    ),
    "frtb_vectors": TableKind(
        "FRTB vectors",
        "date, portfolio, set, category, horizon, scenario, pnl",
        "date,portfolio,set,category,horizon,scenario,pnl\n2018-12-28,Example,full_current,all,10,2018-12-28,-4100\n",
    ),
} | {
    name: TableKind(name.replace("_", " ").capitalize(), ", ".join(layout.entries), ",".join(layout.entries) + "\n")
    for name, layout in INPUT_TABLES.items()
}
