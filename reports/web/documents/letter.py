"""The letter that tells the supervisor of an exception."""

from reports.documents.blocks import Document, Section, Text, facts
from reports.kinds import FRTB_KIND, MARKET_RISK, US_MARKET_RISK, Content
from reports.kinds.daily.documents.backtesting import exceptions_table
from reports.selectors.exception_records import ExceptionRecord

BASES = {MARKET_RISK: "CRR Article 366", FRTB_KIND: "CRR Article 325bf", US_MARKET_RISK: "12 CFR 217.204"}


def _factor(content: Content) -> str:
    capital, addend = content["capital"], content["backtest"]["addend"]
    if content["kind"] == FRTB_KIND:
        return f"an add-on of {addend:.2f} and a multiplier of {capital['multiplier']:.2f}"
    factor = f"a multiplication factor for VaR of {capital['var']['multiplier']:.2f}"
    if content["kind"] == US_MARKET_RISK:
        return f"{factor}, which was set on {capital['factor']['set_on']} and stands until the next quarter's end"
    return f"an addend of {addend:.2f} and {factor}"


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
        f"{test['zone']} zone, with {_factor(content)}."
    )
    analysis = (
        facts(("Cause", note.get_cause_display()), ("Commentary", note.commentary))
        if note
        else Text("Our analysis will follow.")
    )
    line = "_" * 48
    return Document(
        title="Notice of a backtesting overshooting",
        basis=BASES[content["kind"]],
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
