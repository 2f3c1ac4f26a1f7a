"""Arguments that several commands take: dates, numbers, and the choice of an entity and a statement."""

import math
from argparse import ArgumentParser, ArgumentTypeError
from datetime import date

from capital.engine.core.errors import InputError
from capital.engine.core.findings import listed
from capital.governance.models import LegalEntity
from reports.kinds.registry import REPORTS
from reports.management.base import Options
from reports.models import Statement
from reports.selectors.statements import statements_of, usual_kind

MOST_ENTITIES_LISTED = 30


def flag_for(name: str) -> str:
    """The flag that sets an option: `--stress-start` for `stress_start`."""
    return f"--{name.replace('_', '-')}"


def iso_date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f"'{text}' is not a date. Write it like 2018-12-31.") from None


def finite(text: str) -> float:
    """A number that is neither infinite nor NaN."""
    number = float(text)
    if not math.isfinite(number):
        raise ValueError(text)
    return number


def add_entity_argument(parser: ArgumentParser) -> None:
    parser.add_argument("--entity", help="the entity's code, where there are several")


def chosen_entity(code: str | None) -> LegalEntity:
    """The entity with this code. Where there is only one, the code may be left out."""
    entities = {entity.code: entity for entity in LegalEntity.objects.all()}
    if not entities:
        raise InputError("No book has been loaded. Run `atrisk load BOOK`, or `atrisk demo`.")
    if code is None and len(entities) == 1:
        return next(iter(entities.values()))
    if code not in entities:
        problem = f"There is no entity '{code}'." if code else "There are several entities."
        raise InputError(f"{problem} Choose one with --entity: {listed(entities, MOST_ENTITIES_LISTED)}.")
    return entities[code]


def add_statement_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--date", type=iso_date, required=True, help="the statement's day")
    add_entity_argument(parser)
    parser.add_argument(
        "--report", choices=REPORTS, help="by default that of the entity's regime, or solvency for an insurer"
    )


def chosen_kind(entity: LegalEntity, options: Options) -> str:
    """The kind of statement that --report names, or else the entity's usual one."""
    return options["report"] or usual_kind(entity, options["date"])


def chosen_statement(options: Options) -> Statement:
    """The latest version of the statement that --date, --entity and --report name."""
    entity = chosen_entity(options["entity"])
    day = options["date"]
    statement = statements_of(entity, chosen_kind(entity, options)).filter(day=day).first()
    if statement is None:
        remedy = f"atrisk close --date {day}"
        if options["report"]:
            remedy += f" --report {options['report']}"
        raise InputError(f"{entity} has no statement for {day}. Run `{remedy}` first.")
    return statement
