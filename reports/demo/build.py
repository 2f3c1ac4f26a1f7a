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
from reports.demo.book import CODE, FIRST_CLOSE, LAST_CLOSE, demo_files, statement_days
from reports.demo.insurer import insurer_files
from reports.kinds import ECONOMIC_CAPITAL, FRTB_KIND, SOLVENCY
from reports.models import Statement
from reports.selectors.statements import statements_of
from reports.services.close import create_close
from reports.services.loading import load_book
from reports.services.simulating import create_simulation

NOTICE = "Demonstration. Positions and P&L are made up; rates, spreads and volatilities are simulated."
LIMITS = (
    ("", "var_1d", 1.4e6),
    ("", "stress_loss", 25e6),
    ("Markets/Equities", "es_10d", 3e6),
    ("Markets/Fixed income", "var_1d", 9e5),
    ("Energy", "var_1d", 6e5),
)
SIGN_OFF = ((Verb.SUBMIT, Role.PREPARER), (Verb.APPROVE, Role.RISK_OFFICER), (Verb.FILE, Role.SENIOR_APPROVER))


def username(role: Role) -> str:
    return role.value.replace("_", "-")


INSURANCE_REGULATOR = "insurance-regulator"


def passwords() -> dict[str, str]:
    def generate() -> bytes:
        return json.dumps({name: secrets.token_hex(8) for name in (*map(username, Role), INSURANCE_REGULATOR)}).encode()

    return json.loads(kept_file(settings.ATRISK_HOME / "demo-passwords.json", generate))


def is_built() -> bool:
    return LegalEntity.objects.filter(code=CODE, notice=NOTICE).exists()


def _add_entity(folder: str, files: dict[str, bytes], users: dict[Role, User]) -> LegalEntity:
    for name, content in files.items():
        path = settings.ATRISK_HOME / folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    entity = load_book(files).entity
    entity.notice, entity.lei, entity.country = NOTICE, "DUMMYLEI123456789012", "DE"
    entity.save()
    ApprovalStage.objects.create(
        entity=entity, scope=ApprovalStage.Scope.CHANGES, position=1, role=Role.SENIOR_APPROVER
    )
    for role, user in users.items():
        accounts.grant_at_once(user, entity, [role], "A demo account.")
    return entity


def _explain_exceptions(statement: Statement, author: User) -> None:
    explained = {note["date"] for note in statement.data["context"]["explanations"]}
    for day in sorted({each["date"] for each in statement.data["backtest"]["exceptions"]} - explained):
        note = ExceptionNote(entity=statement.entity, day=date.fromisoformat(day), author=author)
        note.cause, note.commentary = ExceptionNote.Cause.MARKET, "Placeholder commentary, written by the demo."
        note.notified = statement.entity.business_days.shift(note.day, 2)
        explain_exception(note)


def _sign(statement: Statement, users: dict[Role, User], last_step: Verb) -> None:
    for verb, role in SIGN_OFF:
        approval, everything = statement.approval, range(len(statement.findings()))
        workflow.decide(approval, verb, user=users[role], seen=approval.content_id, acknowledged=everything)
        if verb == last_step:
            return


def _set_limits(entity: LegalEntity, users: dict[Role, User]) -> None:
    for node, measure, amount in LIMITS:
        limit = Limit(
            entity=entity, measure=measure, amount=amount, effective=LAST_CLOSE.replace(day=1), reason="A demo limit."
        )
        limit.unit, limit.portfolio = (
            entity.units.filter(path=node).first(),
            entity.portfolios.filter(name=node).first(),
        )
        approval = workflow.propose(limit, user=users[Role.RISK_OFFICER]).approval
        workflow.decide(approval, Verb.APPROVE, user=users[Role.SENIOR_APPROVER], seen=approval.content_id)


def _simulate(entity: LegalEntity, kind: str, users: dict[Role, User], last_step: Verb) -> None:
    execute_here(create_simulation(entity=entity, kind=kind, day=LAST_CLOSE, user=users[Role.PREPARER], queued=False))
    _sign(statements_of(entity, kind).get(), users, last_step)


def build_demo(report: Callable[[int, int], None]) -> None:
    if LegalEntity.objects.filter(code=CODE).exists() or User.objects.filter(username__in=passwords()).exists():
        raise InputError(f"This database already has a {CODE} or an account named for a role. Set another ATRISK_HOME.")
    # Hashing a password is slow by design, and can use another core meanwhile.
    with ThreadPoolExecutor(1) as beside:
        hashes = {name: beside.submit(make_password, password) for name, password in passwords().items()}
        files, days = demo_files(), statement_days()

    def account(name: str) -> User:
        return User.objects.create(username=name, password=hashes[name].result())

    # One transaction, so that an interrupted build leaves nothing behind.
    with audit.audited():
        users = {role: account(username(role)) for role in Role}
        entity, first = _add_entity("demo-book", files, users), FIRST_CLOSE
        _set_limits(entity, users)
        for done, day in enumerate(days, 1):
            execute_here(create_close(entity=entity, day=day, first=first, user=users[Role.PREPARER], queued=False))
            statement = statements_of(entity).get(day=day)
            _sign(
                statement,
                users,
                Verb.SUBMIT if day == LAST_CLOSE else Verb.FILE if day.month in (3, 6, 9) else Verb.APPROVE,
            )
            for parallel in statements_of(entity, FRTB_KIND).filter(day=day):
                _sign(parallel, users, Verb.APPROVE)
            _explain_exceptions(statement, users[Role.PREPARER])
            first = entity.business_days.shift(day, 1)
            report(done, len(days) + 2)
        _simulate(entity, ECONOMIC_CAPITAL, users, Verb.APPROVE)
        report(len(days) + 1, len(days) + 2)
        users[Role.REGULATOR] = account(INSURANCE_REGULATOR)
        _simulate(_add_entity("demo-insurer", insurer_files(), users), SOLVENCY, users, Verb.FILE)
