"""All that a daily statement is made from."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any, cast

from capital.engine.book.book import Book
from capital.engine.book.supplied import Supplied
from capital.engine.core.corrections import engine_in_use
from capital.engine.core.encoding import digest_json
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, without_counts
from capital.engine.regimes.internal_model import InternalModelRegime
from capital.engine.regimes.regime import Regime
from capital.engine.regimes.rules import Rules
from capital.engine.risk.daily import DayDetails, DayFigures, DaySummary, StoredFinding
from reports.kinds.daily.bridges import Bridges
from reports.kinds.daily.schema import DailyContent, DailyContext
from reports.kinds.schema import STATEMENT_SCHEMA, warnings_first


@dataclass(frozen=True)
class StatementInputs:
    """The book, the closed days and the decisions behind one statement. Drafting and verifying both fill it."""

    regime: Regime
    day: date
    book: Book
    closed: Mapping[date, DaySummary]
    """The closed days that the statement reads, with its own."""
    details: DayDetails
    """The details of the statement's own day."""
    supplied: Supplied
    context: DailyContext
    bridges: Bridges

    @cached_property
    def measured(self) -> dict[date, DayFigures]:
        """The closed days that have a VaR."""
        return {day: summary for day, summary in self.closed.items() if isinstance(summary, DayFigures)}

    @cached_property
    def rules(self) -> Rules:
        """The law's numbers, under a regime that backtests an internal model."""
        return cast(InternalModelRegime, self.regime).rules_on(self.day)

    def as_of(self, day: date) -> "StatementInputs":
        """The inputs of an earlier day's statement, without what was supplied for later days."""
        supplied = {key: amount for key, amount in self.supplied.items() if key.day <= day}
        return replace(self, day=day, supplied=supplied)

    def regime_figures(self, day: date) -> Mapping[str, Any]:
        """The figures that the regime measured for itself on a closed day. They are empty if it did not run then."""
        return self.closed[day].of_regimes.get(self.regime.name, {})

    def regime_details(self) -> Any:
        """The details that the regime measured for itself on the statement's day, or the reason why it could not."""
        details = cast(Mapping[str, Any], self.details).get(self.regime.name)
        if details is None:
            unmeasured = [f"The {self.regime.label} has not been measured on {self.day}. Close the day again."]
            raise InputError(*self.regime_figures(self.day).get("failure", unmeasured))
        return details


def _hashes_of(summary: DaySummary) -> dict[str, str]:
    hashes = summary.fingerprint
    return {"market": hashes.market, "positions": hashes.positions, "parameters": hashes.parameters}


def input_hashes(inputs: StatementInputs) -> dict[str, str]:
    """The hashes of the day's own inputs, of those of its history, and of those of the regime's own measures."""
    closed = sorted(inputs.closed.items())
    hashes = _hashes_of(inputs.closed[inputs.day])
    hashes["history"] = digest_json([[day, _hashes_of(summary)] for day, summary in closed])
    if inputs.regime.has_own_measures:
        name = inputs.regime.name
        own = [[day, summary.regime_fingerprint(name)] for day, summary in closed if name in summary.of_regimes]
        hashes[name] = digest_json(own)
    return hashes


def listed_findings(lacking: Iterable[str], findings: Iterable[Finding]) -> list[StoredFinding]:
    """A statement's findings, led by a warning for each reason that makes it provisional."""
    provisional = [
        Finding("provisional", "warning", f"Provisional: {reason}", without_counts(reason)) for reason in lacking
    ]
    return warnings_first([*provisional, *findings])


def statement_frame(inputs: StatementInputs, lacking: list[str], findings: Iterable[Finding]) -> DailyContent:
    """The part that every daily statement has. Each reason in `lacking` makes it provisional."""
    return DailyContent(
        schema=STATEMENT_SCHEMA,
        kind=inputs.regime.report,
        date=inputs.day.isoformat(),
        engine_version=engine_in_use().version,
        context=inputs.context,
        inputs=input_hashes(inputs),
        provisional=bool(lacking),
        findings=listed_findings(lacking, findings),
    )
