"""The sign-off panel, the inbox, and the page of a governed change."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from capital.engine.core.errors import InputError
from capital.governance import eligibility, workflow
from capital.governance.admin_base import user_of
from capital.governance.models import Approval, Role, Status, Verb
from capital.governance.signing_in import has_second_factor
from reports.models import Statement
from reports.selectors.inbox import waiting_for
from reports.web.pages.access import readable_or_404

NEXT_STEP = {Status.SUBMITTED: Verb.APPROVE, Status.APPROVED: Verb.FILE}


class DecisionForm(forms.Form):
    verb = forms.ChoiceField(choices=[(verb.value, verb.value) for verb in eligibility.OPEN_TO])
    seen = forms.CharField()
    revision = forms.IntegerField()
    comment = forms.CharField(required=False, max_length=4000)


def take_decision(request: HttpRequest, approval: Approval) -> str:
    """Takes the posted step. If it cannot be taken, gives the reason."""
    form = DecisionForm(request.POST)
    if not form.is_valid():
        return " ".join(f"{name.capitalize()}: {errors[0]}" for name, errors in form.errors.items())
    verb = Verb(form.cleaned_data.pop("verb"))
    acknowledged = [int(place) for place in request.POST.getlist("acknowledged") if place.isdecimal()]
    try:
        decided = workflow.decide(
            approval,
            verb,
            user=user_of(request),
            acknowledged=acknowledged,
            second_factor=has_second_factor(request),
            **form.cleaned_data,
        )
    except (InputError, PermissionDenied) as error:
        # The second half of a double click must not look like a refusal of the first.
        if approval.decisions.filter(user=user_of(request), verb=verb, revision=form.cleaned_data["revision"] + 1):
            return ""
        if isinstance(error, PermissionDenied):
            raise
        return str(error)
    waiting = f" It now waits for a {decided.next_role.label.lower()}." if decided.next_role else ""
    messages.success(request, f"{verb.label}.{waiting}")
    return ""


def sign_off_panel(request: HttpRequest, approval: Approval, error: str) -> dict[str, Any]:
    user = user_of(request)
    steps = eligibility.open_steps(approval, user)
    expected = NEXT_STEP.get(Status(approval.status), Verb.SUBMIT)
    obstacle = ""
    if approval.status in eligibility.OPEN_TO[expected] and (expected != Verb.FILE or approval.model is Statement):
        obstacle = approval.record.obstacle(expected)
        if expected == Verb.APPROVE and user.pk in eligibility.barred(approval):
            obstacle = obstacle or f"Someone else must decide on this, because {eligibility.barred(approval)[user.pk]}."
    return {
        "approval": approval,
        "decisions": approval.decisions.select_related("entry"),
        "stages_to_come": [Role(role).label for role in approval.stages[approval.stages_passed :]]
        if approval.next_role
        else [],
        "steps": [verb.value for verb in steps],
        "obstacle": obstacle,
        "findings": approval.record.findings(),
        "error": error,
        "comment": request.POST.get("comment", ""),
        "acknowledged": request.POST.getlist("acknowledged") if request.POST.get("seen") == approval.content_id else [],
    }


def approval_page(request: HttpRequest, pk: int) -> HttpResponse:
    approval = readable_or_404(request, Approval.objects.all(), pk)
    if approval.model is Statement:
        return redirect(approval.record)
    error = take_decision(request, approval) if request.method == "POST" else ""
    if request.method == "POST" and not error:
        return redirect(approval)
    context = {"entity": approval.entity, "rows": approval.record.describe()} | sign_off_panel(request, approval, error)
    return render(request, "pages/approval.html", context, status=409 if error else 200)


def inbox(request: HttpRequest) -> HttpResponse:
    return render(request, "pages/inbox.html", {"waiting": waiting_for(user_of(request))})
