"""The sign-off panel, the inbox, and the page of a governed change."""

from dataclasses import dataclass
from http import HTTPStatus

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render

from capital.engine.core.errors import InputError
from capital.engine.core.standing import Standing, State
from capital.governance import audit, eligibility, workflow
from capital.governance.admin_base import user_of
from capital.governance.models import Approval, Change, Governed, Role, Status, User, Verb
from capital.governance.signing_in import has_second_factor
from reports.models import Acceptance, Statement
from reports.selectors.inbox import waiting_for
from reports.services.accepting import AcceptanceRequest, accept_warnings
from reports.web.access import readable_or_404
from reports.web.pages.effects import effect_panel

NEXT_STEP = {Status.SUBMITTED: Verb.APPROVE, Status.APPROVED: Verb.FILE}
LONGEST_COMMENT = 4000


class DecisionForm(forms.Form):
    """One step of the workflow. `seen` and `revision` say what the user had in front of them."""

    verb = forms.ChoiceField(choices=[(verb.value, verb.value) for verb in eligibility.OPEN_TO])
    seen = forms.CharField()
    revision = forms.IntegerField()
    comment = forms.CharField(required=False, max_length=LONGEST_COMMENT)


@dataclass(frozen=True)
class FindingLine:
    """One finding on the sign-off panel, with what the user had entered for it before a refusal."""

    index: int
    standing: Standing
    can_be_accepted: bool
    is_ticked: bool
    last_day: str
    reason: str


def open_steps(request: HttpRequest, approval: Approval) -> list[str]:
    """The steps that the user may take now, by the names that templates know them by."""
    return [verb.value for verb in eligibility.open_steps(approval, user_of(request))]


def warnings_of(statement: Statement) -> list[Standing]:
    """The statement's warnings, each with whether it is new, changed or standing."""
    return [standing for standing in statement.standings() if standing.finding.severity == "warning"]


def _requested_acceptances(request: HttpRequest, approval: Approval) -> list[AcceptanceRequest]:
    requests = []
    for index in range(len(approval.record.findings())):
        entered_day = request.POST.get(f"accept_until_{index}", "").strip()
        entered_reason = request.POST.get(f"accept_reason_{index}", "").strip()
        if not (entered_day or entered_reason):
            continue
        try:
            last_day = forms.DateField(required=False).clean(entered_day)
            reason = forms.CharField(required=False, max_length=LONGEST_COMMENT).clean(entered_reason)
        except ValidationError as error:
            raise InputError(f"A warning could not be accepted. {error.messages[0]}") from None
        requests.append(AcceptanceRequest(index, last_day, reason))
    return requests


def take_decision(request: HttpRequest, approval: Approval) -> str:
    """Takes the posted step. Gives the reason why it cannot be taken, or nothing if it was."""
    form = DecisionForm(request.POST)
    if not form.is_valid():
        return " ".join(f"{name.capitalize()}: {errors[0]}" for name, errors in form.errors.items())
    user = user_of(request)
    verb = Verb(form.cleaned_data["verb"])
    revision = form.cleaned_data["revision"]
    try:
        acceptances = _requested_acceptances(request, approval) if verb == Verb.APPROVE else []
        with audit.audited():
            decided = workflow.decide(
                approval,
                verb,
                user=user,
                seen=form.cleaned_data["seen"],
                revision=revision,
                comment=form.cleaned_data["comment"],
                acknowledged=[int(place) for place in request.POST.getlist("acknowledged") if place.isdecimal()],
                second_factor=has_second_factor(request),
            )
            accept_warnings(decided, acceptances)
    except (InputError, PermissionDenied) as error:
        # The second half of a double click must not look like a refusal of the first.
        if approval.decisions.filter(user=user, verb=verb, revision=revision + 1).exists():
            return ""
        if isinstance(error, PermissionDenied):
            raise
        return str(error)
    message = f"{verb.label}."
    if decided.next_role:
        message += f" It now waits for a {decided.next_role.label.lower()}."
    messages.success(request, message)
    return ""


def _obstacle(approval: Approval, user: User) -> str:
    """Why the usual next step cannot be taken, or nothing if it can or there is none."""
    step = NEXT_STEP.get(Status(approval.status), Verb.SUBMIT)
    if approval.status not in eligibility.OPEN_TO[step]:
        return ""
    if step == Verb.FILE and approval.model is not Statement:
        return ""
    if obstacle := approval.record.obstacle(step):
        return obstacle
    if step == Verb.APPROVE:
        barred = eligibility.barred(approval)
        if user.pk in barred:
            return f"Someone else must decide on this, because {barred[user.pk]}."
    return ""


def _stages_to_come(approval: Approval) -> list[str]:
    if not approval.next_role:
        return []
    return [Role(role).label for role in approval.stages[approval.stages_passed :]]


def _standings(record: Governed) -> list[Standing]:
    """A change has no earlier version to compare with, so all its warnings are new."""
    if isinstance(record, Statement):
        return record.standings()
    findings = record.findings()
    return [
        Standing(finding, State.NEW if finding.severity == "warning" else State.INFORMATION) for finding in findings
    ]


def _finding_lines(request: HttpRequest, approval: Approval) -> list[FindingLine]:
    entered = request.POST if request.POST.get("seen") == approval.content_id else QueryDict()
    lines = []
    for index, standing in enumerate(_standings(approval.record)):
        is_known_warning = standing.finding.severity == "warning" and standing.finding.identity is not None
        line = FindingLine(
            index=index,
            standing=standing,
            can_be_accepted=is_known_warning and approval.model is Statement,
            is_ticked=str(index) in entered.getlist("acknowledged"),
            last_day=entered.get(f"accept_until_{index}", ""),
            reason=entered.get(f"accept_reason_{index}", ""),
        )
        lines.append(line)
    return lines


def sign_off_panel(request: HttpRequest, approval: Approval, refusal: str) -> dict[str, object]:
    """What the panel's template needs. After a refusal it keeps the comment, and the ticks if the content stands."""
    lines = _finding_lines(request, approval)
    acceptances = Acceptance.objects.filter(decision__approval=approval)
    return {
        "approval": approval,
        "decisions": approval.decisions.select_related("entry"),
        "acceptances": acceptances,
        "stages_to_come": _stages_to_come(approval),
        "steps": open_steps(request, approval),
        "obstacle": _obstacle(approval, user_of(request)),
        "lines_to_tick": [line for line in lines if line.standing.needs_tick],
        "other_lines": [line for line in lines if not line.standing.needs_tick],
        "error": refusal,
        "comment": request.POST.get("comment", ""),
    }


def _further_particulars(record: Governed, changes: list[Change]) -> list[tuple[str, str]]:
    """What the record says of itself, beyond its changes and its reason."""
    labels_shown = {change.what for change in changes} | {"Entity"}
    if record.reason:
        labels_shown.add("Reason")
    return [(label, value) for label, value in record.describe() if label not in labels_shown]


def approval_page(request: HttpRequest, pk: int) -> HttpResponse:
    """Shows a governed change, and takes decisions on it. A statement has a page of its own."""
    approval = readable_or_404(request, Approval.objects.all(), pk)
    if approval.model is Statement:
        return redirect(approval.record)
    refusal = ""
    if request.method == "POST":
        refusal = take_decision(request, approval)
        if not refusal:
            return redirect(approval)
    panel = sign_off_panel(request, approval, refusal)
    record = approval.record
    changes = record.changes()
    context = {
        "entity": approval.entity,
        "changes": changes,
        "has_old_values": any(change.old for change in changes),
        "particulars": _further_particulars(record, changes),
        "reason": record.reason,
        **panel,
        **effect_panel(approval),
    }
    return render(request, "pages/approval.html", context, status=HTTPStatus.CONFLICT if refusal else HTTPStatus.OK)


def inbox(request: HttpRequest) -> HttpResponse:
    """Everything that waits for the user."""
    return render(request, "pages/inbox.html", {"waiting": waiting_for(user_of(request))})
