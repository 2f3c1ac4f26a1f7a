"""Builds the demo through the same services that users' actions go through."""

import json
import secrets
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from datetime import date

from django.conf import settings
from django.contrib.auth.hashers import make_password

from backtesting.models import ExceptionNote
from backtesting.services import explain_exception
from capital.engine.core.errors import InputError
from capital.governance import accounts, audit, workflow
from capital.governance.keys import kept_file
from capital.governance.models import ApprovalStage, LegalEntity, Role, User, Verb
from capital.portfolios.models import Limit
from capital.runs.steps import execute_here
from reports.demo.book import CODE, demo_files
from reports.demo.days import FIRST_CLOSE, LAST_CLOSE, statement_days
from reports.demo.formula_insurer import QUARTERS, formula_insurer_files
from reports.demo.insurer import insurer_files
from reports.kinds.economic.report import ECONOMIC_REPORT
from reports.kinds.frtb.report import FRTB_REPORT
from reports.kinds.solvency.report import SOLVENCY_REPORT
from reports.models import Statement
from reports.selectors.statements import statements_of
from reports.services.accepting import AcceptanceRequest, accept_warnings
from reports.services.close import create_close
from reports.services.loading import load_book
from reports.services.simulating import create_simulation

NOTICE = "Demonstration. Positions and P&L are made up; rates, spreads and volatilities are simulated."
INSURANCE_REGULATOR = "insurance-regulator"
PASSWORD_BYTES = 8
LIMITS = (
    ("", "var_1d", 1.4e6),
    ("", "stress_loss", 25e6),
    ("Markets/Equities", "es_10d", 3e6),
    ("Markets/Fixed income", "var_1d", 9e5),
    ("Energy", "var_1d", 6e5),
)
"""Each limit's business unit or portfolio, its measure and its amount. Without a name it is the whole bank's."""
SIGN_OFF = ((Verb.SUBMIT, Role.PREPARER), (Verb.APPROVE, Role.RISK_OFFICER), (Verb.FILE, Role.SENIOR_APPROVER))
FILING_MONTHS = (3, 6, 9)
DAYS_TO_NOTIFY = 2
CHRISTMAS_EVE = date(2018, 12, 24)

Staff = dict[Role, User]
"""The account that has each role in an entity."""


def username(role: Role) -> str:
    return role.value.replace("_", "-")


def _new_passwords() -> bytes:
    names = [username(role) for role in Role] + [INSURANCE_REGULATOR]
    return json.dumps({name: secrets.token_hex(PASSWORD_BYTES) for name in names}).encode()


def passwords() -> dict[str, str]:
    """The demo accounts' passwords, by username. They are made once, and kept in a file."""
    return json.loads(kept_file(settings.ATRISK_HOME / "demo-passwords.json", _new_passwords))


def is_built() -> bool:
    return LegalEntity.objects.filter(code=CODE, notice=NOTICE).exists()


def build_demo(show_progress: Callable[[int, int], None]) -> None:
    """Creates the accounts, and loads, closes and signs the bank and the insurers."""
    if LegalEntity.objects.filter(code=CODE).exists() or User.objects.filter(username__in=passwords()).exists():
        raise InputError(f"This database already has a {CODE} or an account named for a role. Set another ATRISK_HOME.")
    # Hashing a password is slow by design, and can use another core meanwhile.
    with ThreadPoolExecutor(1) as other_thread:
        hashes = {name: other_thread.submit(make_password, password) for name, password in passwords().items()}
        bank_files = demo_files()
    days = statement_days()
    step_count = len(days) + 2  # The two one-year simulations follow the closes.

    def create_account(name: str) -> User:
        return User.objects.create(username=name, password=hashes[name].result())

    # It is one transaction, so that an interrupted build leaves nothing behind.
    with audit.audited():
        staff = {role: create_account(username(role)) for role in Role}
        bank = _add_entity("demo-book", bank_files, staff)
        _set_limits(bank, staff)
        first_unclosed = FIRST_CLOSE
        for done, day in enumerate(days, 1):
            _close(bank, first_unclosed, day, staff)
            first_unclosed = bank.business_days.shift(day, 1)
            show_progress(done, step_count)
        _simulate(bank, ECONOMIC_REPORT.kind, staff, last_step=Verb.APPROVE)
        show_progress(len(days) + 1, step_count)

        insurer_staff = staff | {Role.REGULATOR: create_account(INSURANCE_REGULATOR)}
        insurer = _add_entity("demo-insurer", insurer_files(), insurer_staff)
        _simulate(insurer, SOLVENCY_REPORT.kind, insurer_staff, last_step=Verb.FILE)
        _add_mutual(insurer_staff)


def _add_mutual(staff: Staff) -> None:
    """Adds an insurer on the standard formula, with one quarter filed and the next waiting for approval."""
    first_day, last_day = QUARTERS
    mutual = _add_entity("demo-mutual", formula_insurer_files(first_day), staff)
    _simulate(mutual, SOLVENCY_REPORT.kind, staff, last_step=Verb.FILE, day=first_day)
    latest_files = formula_insurer_files(last_day)
    _write_folder("demo-mutual", latest_files)
    load_book(latest_files)
    _simulate(mutual, SOLVENCY_REPORT.kind, staff, last_step=Verb.SUBMIT, day=last_day)


def _write_folder(folder: str, files: dict[str, bytes]) -> None:
    for name, content in files.items():
        path = settings.ATRISK_HOME / folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)


def _add_entity(folder: str, files: dict[str, bytes], staff: Staff) -> LegalEntity:
    """Loads the book and grants the roles. The files are also written to the folder, as an example of a book."""
    _write_folder(folder, files)
    entity = load_book(files).entity
    entity.notice = NOTICE
    entity.lei = "DUMMYLEI123456789012"
    entity.country = "DE"
    entity.save()
    ApprovalStage.objects.create(
        entity=entity, scope=ApprovalStage.Scope.CHANGES, position=1, role=Role.SENIOR_APPROVER
    )
    for role, user in staff.items():
        accounts.grant_at_once(user, entity, [role], "A demo account.")
    return entity


def _set_limits(entity: LegalEntity, staff: Staff) -> None:
    for node, measure, amount in LIMITS:
        limit = Limit(
            entity=entity,
            unit=entity.units.filter(path=node).first(),
            portfolio=entity.portfolios.filter(name=node).first(),
            measure=measure,
            amount=amount,
            effective=LAST_CLOSE.replace(day=1),
            reason="A demo limit.",
        )
        approval = workflow.propose(limit, user=staff[Role.RISK_OFFICER]).approval
        workflow.decide(approval, Verb.APPROVE, user=staff[Role.SENIOR_APPROVER], seen=approval.content_id)


def _close(bank: LegalEntity, first: date, day: date, staff: Staff) -> None:
    """Closes the days from `first` to `day`, and signs the last one's statements."""
    preparer = staff[Role.PREPARER]
    execute_here(create_close(entity=bank, day=day, first=first, user=preparer, queued=False))
    statement = statements_of(bank).get(day=day)
    _sign(statement, staff, last_step=_last_step_for(day))
    for parallel in statements_of(bank, FRTB_REPORT.kind).filter(day=day):
        _sign(parallel, staff, last_step=Verb.APPROVE)
    _explain_exceptions(statement, preparer)


def _last_step_for(day: date) -> Verb:
    """The last statement is left for the visitor to approve. Those of the earlier quarters' ends are filed."""
    if day == LAST_CLOSE:
        return Verb.SUBMIT
    return Verb.FILE if day.month in FILING_MONTHS else Verb.APPROVE


def _acceptances(statement: Statement) -> list[AcceptanceRequest]:
    """The oil price is missing on Christmas Eve, and the approver accepts that for the rest of the year."""
    if statement.day != CHRISTMAS_EVE or statement.is_parallel:
        return []
    reason = "The source has no oil price on the eves of Christmas and New Year."
    requests = []
    for index, finding in enumerate(statement.findings()):
        if finding.code == "carried_quote" and finding.severity == "warning":
            requests.append(AcceptanceRequest(index, LAST_CLOSE, reason))
    return requests


def _sign(statement: Statement, staff: Staff, *, last_step: Verb) -> None:
    for verb, role in SIGN_OFF:
        approval = statement.approval
        new_warnings = statement.findings_to_acknowledge()
        decided = workflow.decide(approval, verb, user=staff[role], seen=approval.content_id, acknowledged=new_warnings)
        if verb == Verb.APPROVE:
            accept_warnings(decided, _acceptances(statement))
        if verb == last_step:
            return


def _explain_exceptions(statement: Statement, author: User) -> None:
    """Writes a note on each backtesting exception that has none."""
    entity = statement.entity
    exception_days = {exception["date"] for exception in statement.data["backtest"]["exceptions"]}
    explained_days = {note["date"] for note in statement.data["context"]["explanations"]}
    for day in map(date.fromisoformat, sorted(exception_days - explained_days)):
        note = ExceptionNote(
            entity=entity,
            day=day,
            author=author,
            cause=ExceptionNote.Cause.MARKET,
            commentary="Placeholder commentary, written by the demo.",
            notified=entity.business_days.shift(day, DAYS_TO_NOTIFY),
        )
        explain_exception(note)


def _simulate(entity: LegalEntity, kind: str, staff: Staff, *, last_step: Verb, day: date = LAST_CLOSE) -> None:
    execute_here(create_simulation(entity=entity, kind=kind, day=day, user=staff[Role.PREPARER], queued=False))
    _sign(statements_of(entity, kind).get(day=day), staff, last_step=last_step)
