"""The sections on a statement's statistical backtests."""

from backtesting.statistics.coverage import zone_of
from backtesting.statistics.schema import Battery
from reports.documents.blocks import Column, Row, Section, Table, Text
from reports.kinds.daily.schema import VarContent
from reports.kinds.sections.validation import LEVEL_NOTE, SCORES, failed_tests, tests_table


def _entity_section(battery: Battery) -> Section:
    note = (
        f"On hypothetical P&L, over the {battery['observations']} days that have both figures. {LEVEL_NOTE}"
        f" {SCORES[battery['scores']]}"
    )
    return Section("Statistical tests", [tests_table(battery), Text(note, is_note=True)], "Tests")


def _desks_section(desks: dict[str, Battery], confidence: float) -> Section:
    columns = [
        Column("Desk"),
        Column("Days", "count"),
        Column("Exceptions", "count"),
        Column("Zone"),
        Column("Size-based multiplier", "factor"),
        Column("Tests that fail"),
    ]
    rows = []
    for desk, battery in desks.items():
        days = battery["observations"]
        exceptions = battery["exceptions"]
        zone = zone_of(exceptions, days, 1 - confidence).capitalize()
        rows.append(Row([desk, days, exceptions, zone, battery["es_multiplier"], failed_tests(battery)]))
    note = Text("The workbook has every test of every desk.", is_note=True)
    return Section("Backtests by desk", [Table(columns, rows), note], "Tests")


def validation_sections(content: VarContent) -> list[Section]:
    """The entity's tests, a summary of the desks', and for the workbook each desk's in full."""
    entity = content["validation"]["entity"]
    desks = content["validation"]["desks"]
    if entity is None:
        return []
    sections = [_entity_section(entity)]
    if desks:
        sections.append(_desks_section(desks, content["rules"]["var_confidence"]))
    for desk, battery in desks.items():
        sections.append(Section(desk, [tests_table(battery)], "Tests by desk", "workbook"))
    return sections
