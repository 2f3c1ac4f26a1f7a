"""The letter that tells the supervisor of an exception."""

from reports.documents.backtesting import exceptions_table
from reports.documents.layout import Document, Section, Text, facts
from reports.exception_records import ExceptionRecord


def notice_letter(record: ExceptionRecord) -> Document:
    content, note = record.statement.data, record.note
    entity, test = content["context"]["entity"], content["backtest"]
    series = " and ".join(each["series"] for each in record.exceptions)
    opening = (
        f"To the competent authority of {entity['name']}\n\n"
        f"We notify you of a backtesting overshooting on {series} profit and loss "
        f"for {record.day.day} {record.day:%B %Y}. "
        f"Our notice period of five working days runs until {record.due}."
    )
    effect = (
        f"As of {content['date']} we count {test['count']} in {test['observations']} business days. That is the "
        f"{test['zone']} zone, with an addend of {test['addend']:.2f} and a multiplication factor for VaR of "
        f"{content['capital']['var']['multiplier']:.2f}."
    )
    analysis = (
        facts(("Cause", note.get_cause_display()), ("Commentary", note.commentary))
        if note
        else Text("Our analysis will follow.")
    )
    line = "_" * 48
    return Document(
        title="Notice of a backtesting overshooting",
        basis="CRR Article 366",
        entity=entity,
        day=record.day,
        status="For signature" if note else "DRAFT, not yet explained",
        is_draft=note is None,
        footer=f"Figures from statement {record.statement.approval.content_id[:16]}",
        sections=[
            Section("Notice", [Text(opening), exceptions_table(record.exceptions, entity["currency"])]),
            Section("Analysis", [analysis]),
            Section("Effect on the multiplication factor", [Text(effect)]),
            Section(f"For {entity['name']}", [Text(f"\n\nName and function {line}\n\n\nDate and signature {line}")]),
        ],
    )
