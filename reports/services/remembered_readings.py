"""Remembers how a file was read on the page, so that the next file of the same shape is read alike."""

import re
from dataclasses import replace
from pathlib import PurePosixPath

from capital.engine.core.encoding import digest_json
from capital.engine.core.errors import InputError
from capital.governance.models import LegalEntity
from capital.readers.book import MARKET
from capital.readers.cells.table import Table
from capital.readers.options import Reading
from capital.readers.spellings.vocabulary import our_name
from reports.models import RememberedReading

DOWNLOAD_MARKS = re.compile(
    r"""
    (?:19|20)\d\d[-_.]?\d\d(?:[-_.]?\d\d)*  # a date or time that begins with the year
    | \d\d[-_.]\d\d[-_.]\d{4}               # a date that ends with the year
    | [ ]?\(\d+\)                           # the browser's (2)
    """,
    re.VERBOSE,
)
"""What differs between the names of two downloads of one series."""


def shape_of(table: str, file_name: str, content: bytes) -> str:
    """A hash that is the same for files of one layout. It rests on their headers, where those can be read."""
    try:
        headers = [column.written.lower() for column in Table.read(file_name, content).columns]
    except InputError:
        headers = []
    name = ""
    # A vendor's files for two shares have the same columns, so for market data the file's name counts too.
    if table == MARKET or not headers:
        name = DOWNLOAD_MARKS.sub("", PurePosixPath(file_name).stem.lower())
    return digest_json([table, headers, name])


def remembered_reading(entity: LegalEntity, table: str, file_name: str, content: bytes) -> Reading:
    """How the last file of this shape was read on the page. Without one, the reading has no options."""
    readings = RememberedReading.objects.filter(entity=entity)
    remembered = None
    if readings.exists():  # Finding the shape reads the whole file.
        remembered = readings.filter(shape=shape_of(table, file_name, content)).first()
    return Reading.parse(remembered.reading if remembered else {})


def remember_reading(*, entity: LegalEntity, shape: str, reading: Reading) -> None:
    """Keeps the reading in place of any earlier one of this shape."""
    # The last row and a date that was set belong to one file: the next may be longer, and is for another day.
    lasting = {name: value for name, value in reading.set.items() if our_name(name) != "date"}
    options = replace(reading, last_row=0, set=lasting).to_json()
    RememberedReading.objects.filter(entity=entity, shape=shape).delete()
    if options:
        RememberedReading.objects.create(entity=entity, shape=shape, reading=options)
