"""Starting a close, and following or cancelling any run."""

from datetime import date

from django import forms
from django.contrib import messages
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
from reports.kinds.control_findings import missed_days_finding
from reports.selectors.missed_days import missed_days
from reports.services.close import create_close
from reports.web.access import entity_or_404, may, readable_or_404
from reports.web.pages.forms import DateInput, errors_on, status_of
from reports.web.pages.paging import page_of


class CloseForm(forms.Form):
    """Asks for the close of one day, or of a range of days."""

    day = forms.DateField(label="Day to close", widget=DateInput)
    first = forms.DateField(
        label="Also close every day from", widget=DateInput, required=False, help_text="Optional. It fills in history."
    )


def latest_input_day(entity: LegalEntity) -> date | None:
    """The business day of the latest positions or vectors, if any have been loaded."""
    latest = stored_snapshots(entity.pk).first()
    return entity.business_days.shift(latest.day, 0) if latest else None


def _day_to_suggest(entity: LegalEntity) -> date | None:
    last_closed = last_closed_day(entity)
    if last_closed is None:
        return latest_input_day(entity)
    following = entity.business_days.shift(last_closed, 1)
    is_quoted = entity.market_versions.filter(last_day__gte=following).exists()
    return following if is_quoted else last_closed


def close_form(entity: LegalEntity) -> CloseForm:
    """A form that suggests the next day to close if there are market data for it, and else the last one closed."""
    return CloseForm(initial={"day": _day_to_suggest(entity)})


def run_list(request: HttpRequest, code: str) -> HttpResponse:
    """Lists the entity's runs, and starts a close."""
    is_post = request.method == "POST"
    entity = entity_or_404(request, code, Right.PREPARE if is_post else Right.READ)
    form = CloseForm(request.POST) if is_post else close_form(entity)
    if form.is_valid():
        with errors_on(form):
            run = create_close(entity=entity, user=user_of(request), queued=True, **form.cleaned_data)
            enqueue(run)
            missed = missed_days(entity, form.cleaned_data["day"])
            if missed and missed["is_nightly"]:
                messages.warning(request, missed_days_finding(missed).message)
            return redirect(run)
    context = {
        "entity": entity,
        "page": page_of(request, entity.runs.select_related("started_by")),
        "form": form if may(request, Right.PREPARE, entity) else None,
    }
    return render(request, "pages/runs.html", context, status=status_of(form))


def _may_cancel(request: HttpRequest, run: Run) -> bool:
    if run.link:
        # A run that has a link has stored its work.
        return False
    return run.started_by_id == request.user.pk or may(request, Right.PREPARE, run.entity)


def run_page(request: HttpRequest, pk: int) -> HttpResponse:
    """Shows a run's progress, which the page asks for again until the run is over. A post cancels the run."""
    run = readable_or_404(request, with_progress(Run.objects.all()), pk)
    if request.method == "POST":
        try:
            cancel(run, user_of(request))
        except InputError as error:
            messages.error(request, str(error))
        return redirect(run)
    context = {
        "entity": run.entity,
        "run": run,
        "may_cancel": _may_cancel(request, run),
        "current": run.steps.filter(progress=Progress.RUNNING).values_list("title", flat=True),
        "results": run.results.all() if run.is_over else [],
    }
    is_refresh = bool(request.headers.get("HX-Request"))
    return render(request, "parts/run_progress.html" if is_refresh else "pages/run.html", context)
