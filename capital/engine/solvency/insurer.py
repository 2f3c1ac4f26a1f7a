"""An insurer on one day: the standard formula, any internal model, the MCR and the ratios."""

from datetime import date

from capital.engine.book.book import Book
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, Severity, listed
from capital.engine.core.records import Records
from capital.engine.one_year.drivers import Driver
from capital.engine.one_year.economic import simulation_findings
from capital.engine.one_year.input_tables import INTERNAL_MODEL, YearSettings
from capital.engine.one_year.performance import performance_findings
from capital.engine.one_year.simulation import Year, YearLosses
from capital.engine.solvency import checks
from capital.engine.solvency.balance import Balance
from capital.engine.solvency.default import default_charges
from capital.engine.solvency.formula import all_modules, scr_from_modules
from capital.engine.solvency.inputs import InsurerInputs, insurer_inputs
from capital.engine.solvency.insurance_drivers import counterparty_drivers, life_drivers, line_drivers
from capital.engine.solvency.internal import internal_model
from capital.engine.solvency.liabilities import worth_of_own_curves
from capital.engine.solvency.market import MarketModule, market_module
from capital.engine.solvency.model_checks import internal_findings
from capital.engine.solvency.moves import MarketMove, change_in_own_funds
from capital.engine.solvency.own_funds import cover, life_volumes
from capital.engine.solvency.projection import Projection, projection_findings
from capital.engine.solvency.results import (
    BalanceSheet,
    InternalModel,
    MarketCharges,
    Sensitivity,
    Solvency,
    StandardFormula,
)
from capital.engine.solvency.tracing import audit_trail

USUAL_WARNING_RATIO = 1.3
SENSITIVITIES = {
    "Rates up 50 bp": MarketMove(rate_change=0.005),
    "Rates down 50 bp": MarketMove(rate_change=-0.005),
    "Equities down 25%": MarketMove(equity_fall=0.25),
    "Spreads up 50 bp": MarketMove(spread_change=0.005),
}


def _scr_ratio(inputs: InsurerInputs, balance: Balance, scr: float) -> float | None:
    _, funds = cover(inputs.lines, balance, scr, inputs.rules)
    return funds["scr_ratio"]


def _standard_formula(inputs: InsurerInputs, market: MarketModule | None) -> StandardFormula:
    balance = inputs.balance
    market_charges: MarketCharges = market.charges if market else {"total": 0.0}
    default = default_charges(
        inputs.counterparties, balance.get("receivables_overdue", 0), balance.get("receivables_other", 0)
    )
    modules = all_modules(market_charges, default, inputs.lines, inputs.life_shocks, balance, inputs.rules)
    capital = scr_from_modules(modules, inputs.lines, balance, inputs.rules)
    return {**capital, "modules": modules, "ratio": _scr_ratio(inputs, balance, capital["scr"])}


def _insurance_drivers(inputs: InsurerInputs) -> list[Driver]:
    drivers = counterparty_drivers(inputs.counterparties) + life_drivers(inputs.life_shocks)
    for line in inputs.lines:
        drivers += line_drivers(line)
    return drivers


def _year(inputs: InsurerInputs, day: date) -> Year:
    """Builds the one-year model, and refuses inputs that cannot feed it."""
    if inputs.records.get("assets"):
        raise InputError("The table assets gives market values alone, and the model needs positions that it can price.")
    if names := listed(line.name for line in inputs.lines if not line.has_claims_model):
        raise InputError(f"The model needs the loss_ratio and loss_variation of these lines: {names}.")
    return Year(inputs.book, day, inputs.records, _insurance_drivers(inputs))


def _balance_sheet(inputs: InsurerInputs) -> BalanceSheet:
    assets = float(sum(row["market_value"] for row in inputs.records.get("assets", [])))
    liabilities = 0.0
    if exposures := inputs.exposures:
        assets += float(exposures.values[~exposures.is_liability].sum())
        liabilities -= float(exposures.values[exposures.is_liability].sum())
    return {"assets": assets, "liabilities": liabilities}


def _sensitivities(inputs: InsurerInputs, scr: float) -> list[Sensitivity]:
    """Each move changes unrestricted Tier 1, before tax. The SCR is held as it is."""
    inventory = inputs.inventory
    if not len(inventory):
        return []
    changes = {name: change_in_own_funds(inventory, move) for name, move in SENSITIVITIES.items()}
    relief = worth_of_own_curves(inputs.book, inventory.day, inputs.records.get("liabilities", []))
    if relief is not None:
        changes["Liabilities on the basic curve, with no volatility adjustment"] = -relief
    sensitivities: list[Sensitivity] = []
    for name, change in changes.items():
        balance_after = {**inputs.balance, "tier1": inputs.balance["tier1"] + change}
        sensitivities.append({"name": name, "own_funds": change, "ratio": _scr_ratio(inputs, balance_after, scr)})
    return sensitivities


class Insurer:
    """An insurer's standard formula, and its one-year model. Simulate `year`, if any, and pass its losses to `report`.

    On the formula's basis the model is the firm's own assessment, and `year` is None if the inputs cannot feed one.
    """

    def __init__(self, book: Book, day: date, records: Records) -> None:
        self.settings = YearSettings.of(records.get("year_settings", []))
        inputs = insurer_inputs(book, day, records)
        self.inputs = inputs
        # The formula and the plan come first, so that their refusals do not wait for the simulation.
        self.market = market_module(inputs) if len(inputs.inventory) else None
        self.standard = _standard_formula(inputs, self.market)
        self._projection = None
        if records.get("business_plan") or records.get("plan_stresses"):
            self._projection = Projection(inputs, self.market, self.standard)

        self.year: Year | None = None
        self._why_no_model = ""
        try:
            self.year = _year(inputs, day)
        except InputError as error:
            if self.settings.scr_basis == INTERNAL_MODEL:
                remedy = "The SCR rests on the model. Without an approved one, set scr_basis to standard_formula."
                raise InputError(*error.problems, remedy) from None
            self.do_without_year(error)

    def do_without_year(self, error: InputError) -> None:
        """Gives up a model that has failed, if it is only the firm's own assessment. Otherwise it raises the error."""
        if self.settings.scr_basis == INTERNAL_MODEL:
            raise error
        self.year = None
        self._why_no_model = error.problems[0]

    @property
    def _priced_factor_names(self) -> set[str]:
        return self.inputs.exposures.holdings.factor_names if self.inputs.exposures else set()

    @property
    def factor_names(self) -> set[str]:
        """The factors that were read: those of the positions, and the risk-free curves."""
        if self.market is None:
            return set()
        return self._priced_factor_names | self.market.risk_free.factor_names

    def report(self, losses: YearLosses | None) -> tuple[Solvency, list[Finding]]:
        """Gives every figure of the solvency report, and what its approver must see."""
        inputs = self.inputs
        model = None
        if self.year and losses:
            try:
                model = internal_model(self.year, losses, inputs.lines, inputs.balance)
            except InputError as error:
                self.do_without_year(error)
        scr = model["scr"] if model and self.settings.scr_basis == INTERNAL_MODEL else self.standard["scr"]
        mcr, own_funds = cover(inputs.lines, inputs.balance, scr, inputs.rules)
        result: Solvency = {
            "rules": inputs.rules.label,
            "scr_basis": self.settings.scr_basis,
            "internal_model": model,
            "model_ratio": _scr_ratio(inputs, inputs.balance, model["scr"]) if model else None,
            "standard_formula": self.standard,
            "mcr": mcr,
            "life_volumes": life_volumes(inputs.balance),
            "own_funds": own_funds,
            "warning_ratio": inputs.balance.get("warning_ratio", USUAL_WARNING_RATIO),
            "balance_sheet": _balance_sheet(inputs),
            "sensitivities": _sensitivities(inputs, scr),
            "settings": self.settings.stated(),
            "correlations": self.year.stated_correlations() if self.year else {"drivers": [], "matrix": []},
            "audit_trail": audit_trail(inputs, self.market, self.standard),
            "projection": self._projection.paths(scr) if self._projection else [],
        }
        findings = [*checks.ratio_findings(result), *checks.input_findings(result, inputs)]
        findings += self._model_findings(self.year, model) if self.year and model else self._findings_without_model()
        if self.market:
            findings += self.market.findings
            findings += self.market.risk_free.findings(self._priced_factor_names)
        return result, findings + projection_findings(result["projection"])

    def _model_findings(self, year: Year, model: InternalModel) -> list[Finding]:
        findings = checks.model_findings(model, self.standard, self.inputs, self.market)
        findings += internal_findings(year, model, self.standard)
        findings += year.findings
        findings += simulation_findings(model)
        findings += performance_findings(model["performance"])
        is_basis_stated = any(row["setting"] == "scr_basis" for row in self.inputs.records.get("year_settings", []))
        if not is_basis_stated and self.settings.scr_basis != INTERNAL_MODEL:
            message = (
                "year_settings does not state scr_basis, so the SCR, the MCR and the ratios rest on the standard"
                " formula. Set it to standard_formula, or to internal_model if the supervisor has approved the model."
            )
            findings.append(Finding("scr_basis_not_stated", "warning", message, "scr_basis"))
        return findings

    def _findings_without_model(self) -> list[Finding]:
        message = f"The report has no own assessment by the internal model. {self._why_no_model}"
        # Only a firm that means to have a model gives it correlations.
        severity: Severity = "warning" if self.inputs.records.get("correlations") else "info"
        findings = [Finding("no_internal_model", severity, message, "internal_model")]
        if self.inputs.exposures:
            findings += self.inputs.exposures.holdings.findings()
        return findings
