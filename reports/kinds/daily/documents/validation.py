"""The sections on a statement's statistical backtests, as a supervisor reads them.

Tests of one property can disagree, so each row says only what was tested, and each property gets a single reading.
"""

from typing import NamedTuple

from backtesting.statistics.battery import TESTS
from backtesting.statistics.coverage import zone_of
from backtesting.statistics.schema import Battery
from capital.engine.core.findings import counted
from reports.documents.blocks import Column, Row, Section, Table, Text
from reports.kinds.daily.schema import VarContent
from reports.kinds.sections.validation import SCORES, failed_tests, filed_tests_table


class Property(NamedTuple):
    """Something that a correct model has, with each test of it and the question that this asks."""

    label: str
    questions: dict[str, str]


PROPERTIES = (
    Property(
        "Number of exceptions",
        {"binomial": "Are there too many exceptions?", "kupiec": "Are there too many, or too few?"},
    ),
    Property(
        "Timing of exceptions",
        {
            "independence": "Does an exception make one likelier on the next day?",
            "first_failure": "Did the first exception come unusually early or late?",
            "duration": "Does the chance of one depend on the time since the last?",
        },
    ),
    Property(
        "Number and timing together",
        {
            "conditional_coverage": "Are the number and the day-to-day order unusual, taken together?",
            "mixed_kupiec": "Are the number and the gaps unusual, taken together?",
            "dynamic_quantile": "Do past exceptions and the VaR predict the next?",
        },
    ),
    Property(
        "Losses beyond VaR",
        {
            "berkowitz_tail": "Do their number and size depart from the forecasts?",
            "acerbi_szekely": "Do they add up to more than the expected shortfall allows?",
            "du_escanciano": "Do they reach too far into the tail, in sum?",
            "saddlepoint": "Are they too large, on average?",
        },
    ),
    Property("Distribution of all P&L", {"berkowitz": "Does P&L as a whole depart from the forecasts?"}),
)
SCORE_QUESTION = "A score for comparing models, and not a test."
TESTS_NOTE = (
    "A test fails if its deciding p-value is below 5%. That is exact or simulated wherever few exceptions make the"
    " large-sample one unreliable. Tests of one property look for different departures, so one may fail where"
    " another passes. None of them enters the requirement."
)


def _reading(tested: Property, battery: Battery) -> str:
    verdicts = {name: battery["tests"][name]["rejected"] for name in tested.questions}
    run = [name for name, is_rejected in verdicts.items() if is_rejected is not None]
    failed = [TESTS[name].label for name in run if verdicts[name]]
    if not run:
        return "Not tested: there are too few exceptions or days."
    if not failed:
        return f"No evidence against the model, in {counted(len(run), 'test')}."
    strength = "Evidence" if len(failed) == len(run) else "Some evidence"
    return f"{strength} against the model, in {len(failed)} of {counted(len(run), 'test')}: {', '.join(failed)}."


def _tests_with_questions(battery: Battery) -> Table:
    questions = dict.fromkeys(TESTS, SCORE_QUESTION)
    for tested in PROPERTIES:
        questions |= tested.questions
    return filed_tests_table(battery, questions)


def _entity_section(battery: Battery, content: VarContent) -> Section:
    scope = (
        f"These tests are on hypothetical P&L, over the {counted(battery['observations'], 'day')} with both a P&L and"
        f" a VaR. Those have {counted(battery['exceptions'], 'exception')}."
    )
    if battery["exceptions"] != content["backtest"]["counts"]["hypothetical"]:
        scope += " The regulatory count differs, as it adds days that lack a figure and omits excluded exceptions."
    rows = [Row([tested.label, _reading(tested, battery)]) for tested in PROPERTIES]
    readings = Table([Column("Property"), Column("Reading")], rows)
    note = Text(f"{TESTS_NOTE} {SCORES[battery['scores']]}", is_note=True)
    return Section("Statistical tests", [Text(scope), readings, _tests_with_questions(battery), note], "Tests")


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
    note = (
        "Each desk's hypothetical P&L is held against its own VaR, and its zone allows for its number of days. This"
        " does not enter the requirement. The workbook has every test of every desk."
    )
    return Section("Backtests by desk", [Table(columns, rows), Text(note, is_note=True)], "Tests")


def validation_sections(content: VarContent) -> list[Section]:
    """The entity's tests, a summary of the desks', and for the workbook each desk's in full."""
    entity = content["validation"]["entity"]
    desks = content["validation"]["desks"]
    if entity is None:
        return []
    sections = [_entity_section(entity, content)]
    if desks:
        sections.append(_desks_section(desks, content["rules"]["var_confidence"]))
    for desk, battery in desks.items():
        sections.append(Section(desk, [_tests_with_questions(battery)], "Tests by desk", "workbook"))
    return sections
