"""The sign-off panel, the inbox, and the page of a governed change."""

from http import HTTPStatus

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding
from capital.governance import eligibility, workflow
from capital.governance.admin_base import user_of
from capital.governance.models import Approval, Role, Status, User, Verb
from capital.governance.signing_in import has_second_factor
from reports.models import Statement
from reports.selectors.inbox import waiting_for
from reports.web.access import readable_or_404

NEXT_STEP = {Status.SUBMITTED: Verb.APPROVE, Status.APPROVED: Verb.FILE}


class DecisionForm(forms.Form):
    """One step of the workflow. `seen` and `revision` say what the user had in front of them."""

    verb = forms.ChoiceField(choices=[(verb.value, verb.value) for verb in eligibility.OPEN_TO])
    seen = forms.CharField()
    revision = forms.IntegerField()
    comment = forms.CharField(required=False, max_length=4000)


def open_steps(request: HttpRequest, approval: Approval) -> list[str]:
    """The steps that the user may take now, by the names that templates know them by."""
    return [verb.value for verb in eligibility.open_steps(approval, user_of(request))]


def warnings_of(statement: Statement) -> list[Finding]:
    return [finding for finding in statement.findings() if finding.severity == "warning"]


def take_decision(request: HttpRequest, approval: Approval) -> str:
    """Takes the posted step. Gives the reason why it cannot be taken, or nothing if it was."""
    form = DecisionForm(request.POST)
    if not form.is_valid():
        return " ".join(f"{name.capitalize()}: {errors[0]}" for name, errors in form.errors.items())
    user = user_of(request)
    verb = Verb(form.cleaned_data["verb"])
    revision = form.cleaned_data["revision"]
    try:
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


def sign_off_panel(request: HttpRequest, approval: Approval, refusal: str) -> dict[str, object]:
    """What the panel's template needs. After a refusal it keeps the comment, and the ticks if the content stands."""
    saw_this_content = request.POST.get("seen") == approval.content_id
    return {
        "approval": approval,
        "decisions": approval.decisions.select_related("entry"),
        "stages_to_come": _stages_to_come(approval),
        "steps": open_steps(request, approval),
        "obstacle": _obstacle(approval, user_of(request)),
        "findings": approval.record.findings(),
        "error": refusal,
        "comment": request.POST.get("comment", ""),
        "acknowledged": request.POST.getlist("acknowledged") if saw_this_content else [],
    }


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
    context = {"entity": approval.entity, "rows": approval.record.describe(), **panel}
    return render(request, "pages/approval.html", context, status=HTTPStatus.CONFLICT if refusal else HTTPStatus.OK)


def inbox(request: HttpRequest) -> HttpResponse:
    """Everything that waits for the user."""
    return render(request, "pages/inbox.html", {"waiting": waiting_for(user_of(request))})
