"""What a user can say about a file, where the file does not say it."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from fnmatch import fnmatchcase
from typing import Any

from capital.engine.core.errors import InputError, Problems

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "none": "\0"}
DECIMAL_MARKS = POINT, COMMA = ("point", "comma")
DATE_ORDERS = DAY_FIRST, MONTH_FIRST, YEAR_FIRST = ("day-first", "month-first", "year-first")
LEFT_OUT = ""


@dataclass(frozen=True)
class Option:
    meaning: str
    choices: Sequence[str] = ()
    is_row: bool = False


OPTIONS = {
    "sheet": Option("the name of the workbook's sheet"),
    "encoding": Option("the text's code page, such as cp1250"),
    "separator": Option("what stands between the cells", tuple(SEPARATORS)),
    "decimal": Option("the decimal mark", DECIMAL_MARKS),
    "date_order": Option("how to read 01/02/03", DATE_ORDERS),
    "header_row": Option("the row that names the columns", is_row=True),
    "last_row": Option("the last row of data", is_row=True),
}


class AmbiguityError(InputError):
    """A file that can be read in more than one way."""

    def __init__(self, doubt: str, option: str, values: str) -> None:
        places = f"--{option.replace('_', '-')}, [files] in book.toml, or the upload page"
        super().__init__(f"{doubt} Set {option} to {values} ({places}).")


def _checked(name: str, value: Any) -> Any:
    if name == "columns":
        if not isinstance(value, Mapping) or not all(isinstance(each, str) for each in value.values()):
            raise InputError('columns must pair the names in the file with ours, such as { "Adj Close" = "SPX" }.')
        return {written.strip(): ours.strip() for written, ours in value.items()}
    if name not in OPTIONS:
        raise InputError(f"'{name}' is not an option. They are {', '.join(OPTIONS)} and columns.")
    option, text = OPTIONS[name], str(value).strip()
    if option.is_row:
        if not (text.isdecimal() and len(text) < 10 and int(text)):
            raise InputError(f"{name} cannot be '{text}'. Give a row's number, counted from 1.")
        return int(text)
    if option.choices and text.lower() not in option.choices:
        raise InputError(f"{name} cannot be '{text}'. Use one of {', '.join(option.choices)}.")
    if name == "encoding":
        try:
            "a".encode(text)
        except (LookupError, ValueError):
            raise InputError(f"encoding '{text}' is not known. Use a name such as cp1250 or shift_jis.") from None
    return text.lower() if option.choices else text


@dataclass(frozen=True)
class Reading:
    """What is left empty is worked out from the file."""

    sheet: str = ""
    encoding: str = ""
    separator: str = ""
    decimal: str = ""
    date_order: str = ""
    header_row: int = 0
    last_row: int = 0
    columns: Mapping[str, str] = field(default_factory=dict)
    """Our name for each name in the file, or LEFT_OUT."""

    @classmethod
    def parse(cls, values: Mapping[str, Any]) -> "Reading":
        problems, checked = Problems(), {}
        for name, value in values.items():
            with problems.gathering():
                if value not in (None, ""):
                    checked[name] = _checked(name, value)
        problems.raise_any()
        return cls(**checked)

    def to_json(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value}

    def then(self, later: "Reading") -> "Reading":
        return replace(replace(self, **later.to_json()), columns={**self.columns, **later.columns})


AS_FOUND = Reading()
Readings = Sequence[tuple[str, Reading]]
"""Each with the name or pattern of the files that it is for. Later ones win."""


def is_for(pattern: str, name: str) -> bool:
    return pattern.lower() == name.lower() or fnmatchcase(name.lower(), pattern.lower())


def reading_for(name: str, readings: Readings) -> Reading:
    merged = AS_FOUND
    for pattern, reading in readings:
        if is_for(pattern, name):
            merged = merged.then(reading)
    return merged
