"""`book.toml`: the entity and its model parameters."""

import re
import tomllib
import unicodedata
from dataclasses import dataclass, fields
from datetime import date
from typing import Any

from capital.engine.book.parameters import Parameters
from capital.engine.core.calendars import calendar_named
from capital.engine.core.errors import InputError, Problems
from capital.engine.market.factors import is_currency
from capital.readers.formats.decoding import as_utf8
from capital.readers.options import Reading, Readings

SETTINGS_FILE = "book.toml"
BOOK_FORMAT = 1
LONGEST_CODE, LONGEST_NAME = 50, 200


@dataclass(frozen=True)
class EntitySettings:
    code: str
    name: str
    currency: str
    calendar: str

    def __post_init__(self) -> None:
        if not 0 < len(self.name) <= LONGEST_NAME or not self.name.isprintable():
            raise InputError(f"name must be one line of at most {LONGEST_NAME} characters.")
        if not re.fullmatch(rf"[A-Za-z0-9_-]{{1,{LONGEST_CODE}}}", self.code):
            raise InputError(
                f"code '{self.code}' must be up to {LONGEST_CODE} letters, digits, hyphens or underscores."
            )
        if not is_currency(self.currency):
            raise InputError(f"currency '{self.currency}' must be an ISO code such as EUR.")
        object.__setattr__(self, "calendar", calendar_named(self.calendar).name)


@dataclass(frozen=True)
class ModelSettings:
    parameters: Parameters
    effective: date | None = None


@dataclass(frozen=True)
class BookSettings:
    entity: EntitySettings
    models: list[ModelSettings]
    """Empty if the file has no [model]."""
    readings: Readings = ()


def _code_from(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    code = "-".join(re.findall("[a-z0-9]+", letters))[:LONGEST_CODE]
    if name and not code:
        raise InputError('no code can be made from this name. Add one, such as code = "my-bank".')
    return code


def _entity(table: Any) -> EntitySettings:
    keys = [field.name for field in fields(EntitySettings)]
    if not isinstance(table, dict):
        raise InputError("the table is missing. Add it, with name, currency and calendar.")
    problems = [f"'{key}' is not a setting. They are {', '.join(keys)}." for key in table if key not in keys]
    problems += [f"{key} is missing. Add it." for key in ("name", "currency", "calendar") if key not in table]
    if problems:
        raise InputError(*problems)
    given = {key: str(value).strip() for key, value in table.items()}
    code = given.get("code") or _code_from(given["name"])
    return EntitySettings(**given | {"code": code, "currency": given["currency"].upper()})


def _model(table: Any) -> ModelSettings:
    if not isinstance(table, dict):
        raise InputError("it must be a table of parameters.")
    effective = table.pop("effective", None)
    if effective is not None and type(effective) is not date:
        raise InputError("effective must be a date without quotes, such as 2019-01-02.")
    return ModelSettings(Parameters.parse(table), effective)


def _readings(tables: Any) -> Readings:
    if not isinstance(tables, dict) or not all(isinstance(table, dict) for table in tables.values()):
        raise InputError('each file needs a table of its own, such as [files."market/fx.csv"] or [files."*"].')
    problems, readings = Problems(), []
    for pattern, table in tables.items():
        with problems.gathering(pattern):
            readings.append((pattern, Reading.parse(table)))
    problems.raise_any()
    return readings


def read_settings(content: bytes) -> BookSettings:
    try:
        document = tomllib.loads(as_utf8(SETTINGS_FILE, content, "utf-8")[0].decode())
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{SETTINGS_FILE} is not valid TOML: {error}.") from None
    if document.get("format", BOOK_FORMAT) != BOOK_FORMAT:
        raise InputError(f"{SETTINGS_FILE} has format {document['format']}, from a later release. Upgrade AtRisk.")
    problems, models = Problems(), []
    for key in sorted(document.keys() - {"format", "entity", "model", "files"}):
        problems.add(f"{SETTINGS_FILE}: '{key}' is not known. Settings belong under [entity], [model] or [files].")
    with problems.gathering(f"{SETTINGS_FILE}, [entity]"):
        entity = _entity(document.get("entity"))
    with problems.gathering(f"{SETTINGS_FILE}, [model]"):
        tables = document.get("model", [])
        models = [_model(table) for table in (tables if isinstance(tables, list) else [tables])]
        if len({model.effective for model in models}) < len(models):
            raise InputError("each [[model]] needs its own effective date.")
    with problems.gathering(f"{SETTINGS_FILE}, [files]"):
        readings = _readings(document.get("files", {}))
    problems.raise_any()
    return BookSettings(entity, models, readings)
