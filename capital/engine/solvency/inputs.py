"""An insurer's tables and positions on one day, read and checked."""

from dataclasses import dataclass
from datetime import date

from capital.engine.book.book import Book
from capital.engine.core.findings import Finding
from capital.engine.core.records import Records
from capital.engine.one_year.simulation import holdings_of
from capital.engine.solvency.balance import Balance, balance_of
from capital.engine.solvency.default import Counterparty, counterparties
from capital.engine.solvency.exposures import Exposures
from capital.engine.solvency.inventory import Inventory
from capital.engine.solvency.liabilities import LifeShocks, life_shocks, on_known_curves, with_liabilities
from capital.engine.solvency.lines import Line, lines_of
from capital.engine.solvency.period_end import standing_on
from capital.engine.solvency.rules import Rules, solvency_rules_on


@dataclass(frozen=True, eq=False)
class InsurerInputs:
    """What the standard formula, the internal model and the checks all start from."""

    rules: Rules
    records: Records
    balance: Balance
    lines: list[Line]
    book: Book
    """The positions, with the liability cash flows as one more portfolio."""
    exposures: Exposures | None
    """None for an insurer with neither positions nor liability cash flows."""
    inventory: Inventory
    """Those, and the assets that are given by market value."""
    life_shocks: LifeShocks
    counterparties: list[Counterparty]
    findings: list[Finding]
    """The doubts about the liabilities."""


def insurer_inputs(book: Book, day: date, records: Records) -> InsurerInputs:
    """Reads the insurer's tables, and values its positions and liabilities under the day's rules."""
    book = standing_on(book, day)
    rules = solvency_rules_on(day)
    balance = balance_of(records.get("balance", []))
    lines = lines_of(records, day)
    flows, findings = on_known_curves(book, records.get("liabilities", []))
    records = {**records, "liabilities": flows} if findings else records
    whole_book = with_liabilities(book, day, flows)
    holdings = holdings_of(whole_book, day)
    exposures = Exposures(holdings) if holdings else None
    inventory = Inventory(whole_book, day, exposures, records)
    return InsurerInputs(
        rules=rules,
        records=records,
        balance=balance,
        lines=lines,
        book=whole_book,
        exposures=exposures,
        inventory=inventory,
        life_shocks=life_shocks(whole_book, day, flows),
        counterparties=counterparties(records.get("counterparties", []), inventory, rules.default),
        findings=findings,
    )
