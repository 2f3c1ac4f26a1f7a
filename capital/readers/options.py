"""What a user can say about a file, where the file does not say it itself."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from datetime import date
from fnmatch import fnmatchcase
from typing import Any

from capital.engine.core.errors import InputError, Problems

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "spaces": " ", "none": "\0"}

POINT = "point"
COMMA = "comma"
DECIMAL_MARKS = (POINT, COMMA)

DAY_FIRST = "day-first"
MONTH_FIRST = "month-first"
YEAR_FIRST = "year-first"
DATE_ORDERS = (DAY_FIRST, MONTH_FIRST, YEAR_FIRST)

LEFT_OUT = ""
"""The name to which a column is mapped if it is not to be read."""

MOST_DIGITS_IN_ROW_NUMBER = 9
SINGLE_VALUES = (str, int, float, date)


@dataclass(frozen=True)
class Option:
    """Describes one field of `Reading`, for the command line's flags and the upload page's form."""

    meaning: str
    choices: Sequence[str] = ()
    is_row: bool = False


OPTIONS = {
    "sheet": Option("the name of the workbook's sheet, or of the statement's section"),
    "encoding": Option("the text's code page, such as cp1250"),
    "separator": Option("what stands between the cells", tuple(SEPARATORS)),
    "decimal": Option("the decimal mark", DECIMAL_MARKS),
    "date_order": Option("how to read 01/02/03", DATE_ORDERS),
    "header_row": Option("the row that names the columns", is_row=True),
    "last_row": Option("the last row of data", is_row=True),
}


class AmbiguityError(InputError):
    """A file can be read in more than one way. The message names the option that settles it."""

    def __init__(self, doubt: str, option: str, values: str) -> None:
        flag = "--" + option.replace("_", "-")
        super().__init__(f"{doubt} Set {option} to {values} ({flag}, [files] in book.toml, or the upload page).")


@dataclass(frozen=True)
class Reading:
    """The options for reading one file. What is left empty is worked out from the file."""

    sheet: str = ""
    encoding: str = ""
    separator: str = ""
    decimal: str = ""
    date_order: str = ""
    header_row: int = 0
    last_row: int = 0
    """Rows are counted from 1, as a spreadsheet shows them."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """Our name for each name in the file, or LEFT_OUT."""
    set: Mapping[str, str] = field(default_factory=dict)
    """The columns that the file lacks, each with the value that it has in every row."""

    @classmethod
    def parse(cls, values: Mapping[str, object]) -> "Reading":
        """Checks the options that a user gave in flags, a form or `book.toml`. Empty ones are passed over."""
        problems = Problems()
        options: dict[str, Any] = {}
        for name, value in values.items():
            if value not in (None, ""):
                with problems.gathering():
                    options[name] = _parse_option(name, value)
        problems.raise_any()
        return cls(**options)

    def to_json(self) -> dict[str, Any]:
        """The options that are set, in the form that `parse` takes."""
        return {name: value for name, value in asdict(self).items() if value}

    def overridden_by(self, later: "Reading") -> "Reading":
        """These options, with those that `later` sets in their place. `columns` and `set` are joined."""
        options = later.to_json()
        options["columns"] = {**self.columns, **later.columns}
        options["set"] = {**self.set, **later.set}
        return replace(self, **options)


AS_FOUND = Reading()
"""No options: everything is worked out from the file."""

Readings = Sequence[tuple[str, Reading]]
"""Options, each set with the name or pattern of the files that it is for. Later ones win."""


def readings_for_book(flags: Reading) -> Readings:
    """What a command's flags mean for a book folder: `set` is for its positions, and the rest for every file."""
    readings = [("*", replace(flags, set={}))]
    if flags.set:
        readings.append(("positions.*", Reading(set=flags.set)))
    return readings


def split_setting(text: str) -> tuple[str, str]:
    """Splits NAME=VALUE, as it is typed for `set` in a flag or a form."""
    name, equals_sign, value = text.partition("=")
    if not equals_sign:
        raise InputError(f"'{text}' sets nothing. Write it like date=2025-06-30.")
    return name, value


def matches_file(pattern: str, name: str) -> bool:
    """Whether the pattern is the file's name or a wildcard for it, in any letter case."""
    return pattern.lower() == name.lower() or fnmatchcase(name.lower(), pattern.lower())


def reading_for(name: str, readings: Readings) -> Reading:
    """Merges all the options that apply to the file of this name."""
    merged = AS_FOUND
    for pattern, reading in readings:
        if matches_file(pattern, name):
            merged = merged.overridden_by(reading)
    return merged


def _parse_option(name: str, value: object) -> str | int | dict[str, str]:
    if name == "columns":
        return _parse_column_mapping(value)
    if name == "set":
        return _parse_set_columns(value)
    if name not in OPTIONS:
        raise InputError(f"'{name}' is not an option. They are {', '.join(OPTIONS)}, columns and set.")
    option = OPTIONS[name]
    text = str(value).strip()
    if option.is_row:
        return _parse_row_number(name, text)
    if option.choices:
        if text.lower() not in option.choices:
            raise InputError(f"{name} cannot be '{text}'. Use one of {', '.join(option.choices)}.")
        return text.lower()
    if name == "encoding":
        _require_text_encoding(text)
    return text


def _parse_column_mapping(mapping: object) -> dict[str, str]:
    if not isinstance(mapping, Mapping) or not all(isinstance(name, str) for name in mapping.values()):
        raise InputError('columns must pair the names in the file with ours, such as { "Adj Close" = "SPX" }.')
    return {written.strip(): ours.strip() for written, ours in mapping.items()}


def _parse_set_columns(mapping: object) -> dict[str, str]:
    """In `book.toml` a value may also be a number or a date without quotes."""
    if not isinstance(mapping, Mapping) or not all(isinstance(value, SINGLE_VALUES) for value in mapping.values()):
        raise InputError('set must pair the names of columns with one value each, such as { type = "spot" }.')
    values = {}
    for name, value in mapping.items():
        text = str(value).strip()
        if not name.strip() or not text or "\0" in text:
            raise InputError(f"set needs a name and a value, and has '{name}={text}'. Write it like type=spot.")
        values[name.strip()] = text
    return values


def _parse_row_number(name: str, text: str) -> int:
    if not text.isdecimal() or len(text) > MOST_DIGITS_IN_ROW_NUMBER or int(text) == 0:
        raise InputError(f"{name} cannot be '{text}'. Give a row's number, counted from 1.")
    return int(text)


def _require_text_encoding(encoding: str) -> None:
    # Encoding a letter also rules out the codecs that are not for text, such as hex.
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise InputError(f"encoding '{encoding}' is not known. Use a name such as cp1250 or shift_jis.") from None
