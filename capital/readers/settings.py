"""Reads `book.toml`: the entity, its model parameters, and the options for its files."""

import re
import tomllib
import unicodedata
from dataclasses import dataclass, replace
from datetime import date

from capital.engine.book.parameters import Parameters
from capital.engine.core.calendar_changes import CalendarChange, calendar_with
from capital.engine.core.calendars import Calendar, calendar_named
from capital.engine.core.errors import InputError, Problems
from capital.engine.market.factors import is_currency
from capital.readers.calendar_settings import read_calendar_changes
from capital.readers.formats.decoding import as_utf8
from capital.readers.options import AmbiguityError, Reading, Readings

SETTINGS_FILE = "book.toml"
BOOK_FORMAT = 1
TOP_LEVEL_KEYS = {"format", "entity", "calendar", "model", "files"}
REQUIRED_ENTITY_KEYS = ("name", "currency", "calendar")
LONGEST_CODE = 50
LONGEST_NAME = 200


@dataclass(frozen=True)
class EntitySettings:
    """A legal entity's code and name, its reporting currency, and the name of its calendar."""

    code: str
    name: str
    currency: str
    calendar: str
    calendar_changes: tuple[CalendarChange, ...] = ()

    def __post_init__(self) -> None:
        if not 0 < len(self.name) <= LONGEST_NAME or not self.name.isprintable():
            raise InputError(f"name must be one line of at most {LONGEST_NAME} characters.")
        if not re.fullmatch("[A-Za-z0-9_-]+", self.code) or len(self.code) > LONGEST_CODE:
            raise InputError(
                f"code '{self.code}' must be up to {LONGEST_CODE} letters, digits, hyphens or underscores."
            )
        if not is_currency(self.currency):
            raise InputError(f"currency '{self.currency}' must be an ISO code such as EUR.")
        # The calendar's own spelling of its name is the one that is stored.
        object.__setattr__(self, "calendar", calendar_named(self.calendar).name)

    @property
    def business_days(self) -> Calendar:
        """The named calendar, with the firm's own changes."""
        return calendar_with(self.calendar, self.calendar_changes)


@dataclass(frozen=True)
class ModelSettings:
    """Model parameters, and the day from which they hold. Without a day they have always held."""

    parameters: Parameters
    effective: date | None = None


@dataclass(frozen=True)
class BookSettings:
    """All that `book.toml` says."""

    entity: EntitySettings
    models: list[ModelSettings]
    """Empty if the file has no [model]."""
    readings: Readings = ()


def read_settings(content: bytes) -> BookSettings:
    """Reads `book.toml`, and reports the problems of all its sections together."""
    try:
        document = tomllib.loads(_decoded(content))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{SETTINGS_FILE} is not valid TOML: {error}.") from None
    if document.get("format", BOOK_FORMAT) != BOOK_FORMAT:
        raise InputError(f"{SETTINGS_FILE} has format {document['format']}, from a later release. Upgrade AtRisk.")

    problems = Problems()
    for key in sorted(document.keys() - TOP_LEVEL_KEYS):
        problems.add(
            f"{SETTINGS_FILE}: '{key}' is not known. Settings belong under [entity], [[calendar]], [model] or [files]."
        )
    with problems.gathering(f"{SETTINGS_FILE}, [entity]"):
        entity = _read_entity(document.get("entity"))
    with problems.gathering(f"{SETTINGS_FILE}, [[calendar]]"):
        calendar_changes = read_calendar_changes(document.get("calendar", []))
    with problems.gathering(f"{SETTINGS_FILE}, [model]"):
        models = _read_models(document.get("model", []))
    with problems.gathering(f"{SETTINGS_FILE}, [files]"):
        readings = _read_file_options(document.get("files", {}))
    problems.raise_any()
    return BookSettings(replace(entity, calendar_changes=calendar_changes), models, readings)


def _decoded(content: bytes) -> str:
    """Windows editors save in the Western code page or in UTF-16, although TOML asks for UTF-8."""
    try:
        return as_utf8(SETTINGS_FILE, content, stated_encoding="").text.decode()
    except AmbiguityError:
        raise InputError(f"{SETTINGS_FILE} is neither UTF-8 nor Western European text. Save it as UTF-8.") from None


def _read_entity(section: object) -> EntitySettings:
    if not isinstance(section, dict):
        raise InputError("the table is missing. Add it, with name, currency and calendar.")
    known_keys = ("code", *REQUIRED_ENTITY_KEYS)
    problems = Problems()
    for key in section:
        if key not in known_keys:
            problems.add(f"'{key}' is not a setting. They are {', '.join(known_keys)}.")
    for key in REQUIRED_ENTITY_KEYS:
        if key not in section:
            problems.add(f"{key} is missing. Add it.")
    problems.raise_any()

    texts = {key: str(value).strip() for key, value in section.items()}
    return EntitySettings(
        code=texts.get("code") or _code_from_name(texts["name"]),
        name=texts["name"],
        currency=texts["currency"].upper(),
        calendar=texts["calendar"],
    )


def _code_from_name(name: str) -> str:
    """Makes a code such as credit-test from a name such as Crédit Test."""
    unaccented = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    words = re.findall("[a-z0-9]+", unaccented.lower())
    if name and not words:
        raise InputError('no code can be made from this name. Add one, such as code = "my-bank".')
    return "-".join(words)[:LONGEST_CODE]


def _read_models(sections: object) -> list[ModelSettings]:
    """The file may have one [model], or several [[model]] with dates."""
    if not isinstance(sections, list):
        return [_read_model(sections)]
    models = [_read_model(section) for section in sections]
    if len({model.effective for model in models}) < len(models):
        raise InputError("each [[model]] needs its own effective date.")
    return models


def _read_model(section: object) -> ModelSettings:
    if not isinstance(section, dict):
        raise InputError("it must be a table of parameters.")
    effective = section.pop("effective", None)
    # `isinstance` would also accept a date with a time of day.
    if effective is not None and type(effective) is not date:
        raise InputError("effective must be a date without quotes, such as 2019-01-02.")
    return ModelSettings(Parameters.parse(section), effective)


def _read_file_options(sections: object) -> Readings:
    if not isinstance(sections, dict) or not all(isinstance(section, dict) for section in sections.values()):
        raise InputError('each file needs a table of its own, such as [files."market/fx.csv"] or [files."*"].')
    problems = Problems()
    readings = []
    for pattern, section in sections.items():
        with problems.gathering(pattern):
            readings.append((pattern, Reading.parse(section)))
    problems.raise_any()
    return readings
