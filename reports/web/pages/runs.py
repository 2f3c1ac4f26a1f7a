"""Starting a close, following it, and a day's result."""

from datetime import date

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from capital.engine.core.errors import InputError
from capital.governance.admin_base import user_of
from capital.governance.models import LegalEntity
from capital.governance.rights import Right
from capital.portfolios.selectors import stored_snapshots
from capital.runs.models import Progress, Run
from capital.runs.selectors import last_closed_day, with_progress
from capital.runs.steps import cancel
from capital.runs.tasks import enqueue
from reports.services.close import create_close
from reports.web.pages.access import entity_or_404, may, readable_or_404
from reports.web.pages.forms import DateInput, errors_on
from reports.web.pages.statements import PAGE_SIZE


class CloseForm(forms.Form):
    day = forms.DateField(label="Day to close", widget=DateInput)
    first = forms.DateField(
        label="Also close every day from", widget=DateInput, required=False, help_text="Optional. It fills in history."
    )


def latest_input_day(entity: LegalEntity) -> date | None:
    latest = stored_snapshots(entity.pk).first()
    return entity.business_days.shift(latest.day, 0) if latest else None


def close_form(entity: LegalEntity) -> CloseForm:
    """Suggests the next day to close if there are market data for it, else the last one closed."""
    last_closed, calendar = last_closed_day(entity), entity.business_days
    if last_closed is None:
        return CloseForm(initial={"day": latest_input_day(entity)})
    following = calendar.shift(last_closed, 1)
    is_quoted = entity.market_versions.filter(last_day__gte=following).exists()
    return CloseForm(initial={"day": following if is_quoted else last_closed})


def run_list(request: HttpRequest, code: str) -> HttpResponse:
    is_start = request.method == "POST"
    entity = entity_or_404(request, code, Right.PREPARE if is_start else Right.READ)
    form = CloseForm(request.POST) if is_start else close_form(entity)
    if form.is_valid():
        with errors_on(form):
            run = create_close(entity=entity, user=user_of(request), queued=True, **form.cleaned_data)
            enqueue(run)
            return redirect(run)
    page = Paginator(entity.runs.select_related("started_by"), PAGE_SIZE).get_page(request.GET.get("page"))
    context = {"entity": entity, "page": page, "form": form if may(request, Right.PREPARE, entity) else None}
    return render(request, "pages/runs.html", context, status=400 if form.errors else 200)


def run_page(request: HttpRequest, pk: int) -> HttpResponse:
    run = readable_or_404(request, with_progress(Run.objects.all()), pk)
    if request.method == "POST":
        try:
            cancel(run, user_of(request))
        except InputError as error:
            messages.error(request, str(error))
        return redirect(run)
    context = {
        "may_cancel": not run.link
        and (run.started_by_id == request.user.pk or may(request, Right.PREPARE, run.entity)),
        "entity": run.entity,
        "run": run,
        "current": run.steps.filter(progress=Progress.RUNNING).values_list("title", flat=True),
        "results": run.results.all() if run.is_over else [],
    }
    return render(
        request, "parts/run_progress.html" if request.headers.get("HX-Request") else "pages/run.html", context
    )
