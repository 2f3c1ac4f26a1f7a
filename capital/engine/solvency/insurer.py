"""An insurer on one day: the standard formula, the internal model, the MCR and the ratios."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from datetime import date
from typing import Any

import numpy as np

from capital.engine.book.book import Book
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding
from capital.engine.core.records import Records
from capital.engine.market.factors import RATE_KINDS
from capital.engine.one_year.credit import credit_drivers
from capital.engine.one_year.economic import simulation_findings
from capital.engine.one_year.performance import performance_findings
from capital.engine.one_year.simulation import Year, YearLosses, holdings_of
from capital.engine.solvency import checks, formula
from capital.engine.solvency.default import counterparties, default_charges
from capital.engine.solvency.input_tables import LIFE_MCR_FACTORS, NOT_POSITIVE, SIGNED
from capital.engine.solvency.internal import internal_model
from capital.engine.solvency.liabilities import PORTFOLIO, life_drivers, life_shocks, with_liabilities
from capital.engine.solvency.market import MarketModule, pnl_at
from capital.engine.solvency.own_funds import eligible_own_funds, minimum_capital
from capital.engine.solvency.rules import solvency_rules_on
from capital.engine.solvency.underwriting import lines_of, underwriting_drivers

USUAL_WARNING_RATIO = 1.3
# Each sensitivity's kinds of factor, the factor that their levels take, and what is added.
SENSITIVITIES = {
    "Rates up 50 bp": (RATE_KINDS, 1, 0.005),
    "Rates down 50 bp": (RATE_KINDS, 1, -0.005),
    "Equities down 25%": (("equity",), 0.75, 0),
    "Spreads up 50 bp": (("spread",), 1, 0.005),
}


def _items(records: Records) -> dict[str, float]:
    items = {row["item"]: row["amount"] for row in records.get("balance", [])}
    problems = [f"balance: the item {name} is missing. Add it." for name in ("tier1", "mcr_floor") if name not in items]
    for name, amount in items.items():
        if name not in SIGNED and amount * (-1 if name in NOT_POSITIVE else 1) < 0:
            problems.append(f"balance: {name} must be zero or {'negative' if name in NOT_POSITIVE else 'positive'}.")
    if items.get("tax_rate", 0) > 1 or items.get("warning_ratio", 0) > 10:
        problems.append("balance: tax_rate and warning_ratio are decimals, such as 0.25 and 1.3.")
    if problems:
        raise InputError(*problems)
    return items


class Insurer:
    def __init__(self, book: Book, day: date, records: Records) -> None:
        self.rules, self.items, self.lines = solvency_rules_on(day), _items(records), lines_of(records)
        flows = records.get("liabilities", [])
        book = with_liabilities(book, day, flows)
        holdings = holdings_of(book, day)
        self.market = MarketModule(holdings, self.rules, self.items.get("symmetric_adjustment")) if holdings else None
        self.life_shocks = life_shocks(book, day, flows)
        self.counterparties = counterparties(records.get("counterparties", []), self.market, self.rules)
        # The formula comes first, so that its refusals do not wait for the simulation.
        self.standard = self._standard_formula()
        unstated = {"unit": "Counterparties", "lgd": 1.0, "correlation": None, "sector": None, "count": None}
        obligors = [
            unstated | {"obligor": each.name, "exposure": each.lgd, "pd": each.pd} for each in self.counterparties
        ]
        drivers = [*credit_drivers("counterparty", obligors, 1.0), *life_drivers(self.life_shocks)]
        self.year = Year(
            book, day, records, [*drivers, *(each for line in self.lines for each in underwriting_drivers(line))]
        )

    def _standard_formula(self) -> dict[str, Any]:
        items, rules = self.items, self.rules
        # A life charge that is not given is taken from the shocked cash flows.
        from_flows = {
            f"life_{risk}": sum(max(loss, 0) for loss in by_line.values()) for risk, by_line in self.life_shocks.items()
        }
        modules = formula.underwriting_modules(self.lines, from_flows | items, rules)
        modules["market"] = self.market.charges() if self.market else {"total": 0.0}
        modules["default"] = default_charges(
            self.counterparties, items.get("receivables_overdue", 0), items.get("receivables_other", 0)
        )
        charges = {name: modules[name]["total"] for name in formula.MODULES}
        charges["intangibles"] = rules["intangibles_rate"] * items.get("intangible_assets", 0)
        bscr = formula.solvency_capital(charges, rules)["bscr"]
        charges |= {
            "operational": formula.operational_charge(bscr, self.lines, items),
            "lac_tp": formula.provisions_absorb(bscr, items),
        }
        charges["lac_dt"] = formula.taxes_absorb(bscr + charges["operational"] + charges["lac_tp"], items, "lac_dt")
        return formula.solvency_capital(charges | {"add_on": items.get("add_on", 0.0)}, rules) | {"modules": modules}

    def _cover(self, scr: float, items: Mapping[str, float]) -> dict[str, Any]:
        volumes: dict[str, tuple[float, float]] = {}
        for line in self.lines:
            provisions, premium = volumes.get(line.given["segment"], (0.0, 0.0))
            volumes[line.given["segment"]] = (
                provisions + line.gross_provisions * line.retained,
                premium + line.net_premium("written_premium"),
            )
        mcr = minimum_capital(volumes, items, scr, self.rules)
        return {"mcr": mcr, "own_funds": eligible_own_funds(items, scr, mcr["mcr"])}

    def _sensitivities(self, scr: float) -> Iterator[dict[str, Any]]:
        """Own funds move, before tax. The SCR is held as it is."""
        for name, (kinds, factor, shift) in SENSITIVITIES.items():
            if market := self.market:
                levels = np.where(np.isin(market.kinds, kinds), market.levels * factor + shift, market.levels)
                change = float(pnl_at(market.holdings, market.by_position, levels).sum())
                after = self._cover(scr, self.items | {"tier1": self.items["tier1"] + change})
                yield {"name": name, "own_funds": change, "ratio": after["own_funds"]["scr_ratio"]}

    def report(self, losses: YearLosses) -> tuple[dict[str, Any], list[Finding]]:
        model, holdings = internal_model(self.year, losses, self.lines, self.items), self.year.holdings
        values = dict(zip(holdings.portfolios, holdings.values.tolist(), strict=True)) if holdings else {}
        result = self._cover(model["scr"], self.items) | {
            "rules": self.rules["label"],
            "internal_model": model,
            "standard_formula": (
                self.standard | {"ratio": self._cover(self.standard["scr"], self.items)["own_funds"]["scr_ratio"]}
            ),
            "balance_sheet": {"liabilities": 0.0 - values.pop(PORTFOLIO, 0.0), "assets": sum(values.values())},
            "life_volumes": {name: self.items.get(name, 0.0) for name in LIFE_MCR_FACTORS},
            "warning_ratio": self.items.get("warning_ratio", USUAL_WARNING_RATIO),
            "sensitivities": list(self._sensitivities(model["scr"])),
            "settings": asdict(self.year.settings),
            "correlations": {
                "drivers": [each.name for each in self.year.drivers],
                "matrix": self.year.correlations.tolist(),
            },
        }
        return result, [
            *checks.ratio_findings(result),
            *checks.input_findings(result, self.rules, self.items, self.lines, self.year.records, self.market),
            *checks.model_findings(result, self.items, self.market),
            *self.year.findings,
            *(self.market.findings if self.market else []),
            *simulation_findings(model),
            *performance_findings(model["performance"]),
        ]
