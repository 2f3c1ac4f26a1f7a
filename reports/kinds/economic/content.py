"""The figures and findings of an economic capital statement."""

from dataclasses import dataclass

from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding
from capital.engine.one_year.economic import economic_capital
from capital.engine.one_year.results import EconomicCapital
from capital.engine.one_year.simulation import Year, YearLosses
from capital.engine.solvency.model_checks import calm_equity_findings

# Economic capital reads these only to say that it leaves them out.
INSURANCE_TABLES = ("liabilities", "lines")


@dataclass(eq=False)
class EconomicModel:
    """A firm's positions and other risks, without any insurance business."""

    year: Year

    @property
    def factor_names(self) -> set[str]:
        return self.year.holdings.factor_names if self.year.holdings else set()

    def do_without_year(self, error: InputError) -> None:
        """Economic capital is nothing without its simulation."""
        raise error

    def report(self, losses: YearLosses | None) -> tuple[EconomicCapital, list[Finding]]:
        if losses is None:
            raise ValueError("Economic capital needs the simulated losses.")
        result, findings = economic_capital(self.year, losses)
        if any(name in self.year.records for name in INSURANCE_TABLES):
            message = "Insurance liabilities and underwriting risk are left out. The solvency report has them."
            findings.insert(0, Finding("insurance_left_out", "warning", message))
        return result, findings + calm_equity_findings(self.year)
