"""The letter that tells the supervisor of an exception."""

from reports.documents.blocks import Block, Document, Section, Text, facts
from reports.kinds.daily.documents.backtesting import exceptions_table
from reports.kinds.daily.schema import DailyContent
from reports.kinds.registry import daily_reports
from reports.selectors.exception_records import ExceptionRecord

HASH_DIGITS_SHOWN = 16
LINE = "_" * 48
SIGNATURE = f"\n\nName and function {LINE}\n\n\nDate and signature {LINE}"


def _opening(record: ExceptionRecord, entity_name: str) -> Text:
    series = " and ".join(exception["series"] for exception in record.exceptions)
    return Text(
        f"To the competent authority of {entity_name}\n\n"
        f"We notify you of a backtesting overshooting on {series} profit and loss "
        f"for {record.day.day} {record.day:%B %Y}. "
        f"Our notice period of five working days runs until {record.due}."
    )


def _analysis(record: ExceptionRecord) -> Block:
    if record.note is None:
        return Text("Our analysis will follow.")
    return facts(("Cause", record.note.get_cause_display()), ("Commentary", record.note.commentary))


def notice_letter(record: ExceptionRecord) -> Document:
    """The letter for one day. It is a draft until someone has explained the exception."""
    statement = record.statement
    report = daily_reports()[statement.kind]
    content: DailyContent = statement.data
    entity = content["context"]["entity"]
    exceptions = exceptions_table(record.exceptions, entity["currency"])
    return Document(
        title="Notice of a backtesting overshooting",
        basis=report.backtest_basis,
        entity=entity,
        day=record.day,
        status="For signature" if record.note else "DRAFT, not yet explained",
        is_draft=record.note is None,
        footer=f"Figures from statement {statement.approval.content_id[:HASH_DIGITS_SHOWN]}",
        sections=[
            Section("Notice", [_opening(record, entity["name"]), exceptions]),
            Section("Analysis", [_analysis(record)]),
            Section("Effect on the multiplication factor", [Text(report.effect_of_exceptions(content))]),
            Section(f"For {entity['name']}", [Text(SIGNATURE)]),
        ],
    )
