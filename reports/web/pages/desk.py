"""The pages that start from the latest VaR statement: why it moved, what lies ahead, and what if."""

from typing import Any, cast

from django import forms
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render

from capital.engine.risk.explain.trades import Resize
from capital.governance.admin_base import user_of
from capital.governance.models import LegalEntity
from capital.runs.tasks import enqueue
from reports.documents.blocks import Bars
from reports.kinds.daily.documents.explanation import change_chart, paths_of, statement_explanations
from reports.kinds.daily.schema import VarContent
from reports.models import Analysis
from reports.selectors.statements import latest_var_statement, result_of
from reports.selectors.stored_day import StoredDay
from reports.services.analyses.explanation import create_explanation
from reports.web.access import entity_or_404
from reports.web.desk.outlook import Outlook
from reports.web.desk.what_if import what_if
from reports.web.documents.outlook import outlook_figures, outlook_sections
from reports.web.pages.forms import errors_on, posted, status_of
from reports.web.pages.no_var import measures_var, no_var_page

MOST_RESULTS_OFFERED = 800
RECENT_EXPLANATIONS = 10
EMPTY_RESIZE_LINES = 2
MOST_RESIZE_LINES = 50
TRADE_HEADER = "type,quantity,currency,underlying,maturity,strike,coupon,frequency,volatility\n"


class TwoResultsForm(forms.Form):
    """Asks which two of the entity's results to compare, and suggests the last two."""

    before = forms.TypedChoiceField(label="From", coerce=int)
    after = forms.TypedChoiceField(label="To", coerce=int)

    def __init__(self, data: QueryDict | None, entity: LegalEntity) -> None:
        super().__init__(data)
        results = entity.results.values_list("pk", "day", "run")[:MOST_RESULTS_OFFERED]
        choices = [(pk, f"{day}, run {run}") for pk, day, run in results]
        for field in self.fields.values():
            cast(forms.ChoiceField, field).choices = choices
        for name, (pk, _label) in zip(("after", "before"), choices, strict=False):
            self.initial[name] = pk


class ResizeForm(forms.Form):
    """One line of a what-if: a portfolio or a trade, and its new size."""

    portfolio = forms.ChoiceField()
    trade = forms.CharField(label="Trade id, or empty for all", required=False)
    size = forms.FloatField(label="New size, in percent", min_value=-100_000, max_value=100_000)

    def __init__(self, *args: Any, portfolios: list[str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        cast(forms.ChoiceField, self.fields["portfolio"]).choices = [(name, name) for name in ["", *portfolios]]


class NewTradesForm(forms.Form):
    """The trades that a what-if adds."""

    trades = forms.CharField(
        label="New trades",
        required=False,
        initial=TRADE_HEADER,
        max_length=200_000,
        strip=False,
        widget=forms.Textarea({"class": "code", "spellcheck": "false", "wrap": "off"}),
        help_text="One line each, with the columns of a positions file, such as: bond,1000000,EUR,,2028-06-30,,1.5,1",
    )


ResizeLines = forms.formset_factory(
    ResizeForm, extra=EMPTY_RESIZE_LINES, max_num=MOST_RESIZE_LINES, absolute_max=MOST_RESIZE_LINES
)


def _overnight_charts(content: VarContent, currency: str) -> list[Bars]:
    change = content["explanation"]["previous"]
    return [change_chart(change, figure, currency) for figure in paths_of(change)] if change else []


def explain_page(request: HttpRequest, code: str) -> HttpResponse:
    """Shows why the latest statement's figures moved, and starts the explanation between any two results."""
    entity = entity_or_404(request, code)
    form = TwoResultsForm(posted(request), entity)
    if form.is_valid():
        before = entity.results.get(pk=form.cleaned_data["before"])
        after = entity.results.get(pk=form.cleaned_data["after"])
        with errors_on(form):
            run = create_explanation(before=before, after=after, user=user_of(request), queued=True)
            enqueue(run)
            return redirect(run)
    latest = latest_var_statement(entity)
    if latest is None and not measures_var(entity):
        return no_var_page(request, entity, "Explain")
    context: dict[str, object] = {"entity": entity, "latest": latest, "form": form}
    if latest:
        explanations = Analysis.objects.filter(entity=entity, kind="explanation").select_related("run")
        context["earlier"] = explanations[:RECENT_EXPLANATIONS]
        context["sections"] = statement_explanations(latest.data, entity.currency)
        context["charts"] = _overnight_charts(latest.data, entity.currency)
    return render(request, "pages/explain.html", context, status=status_of(form))


def outlook_page(request: HttpRequest, code: str) -> HttpResponse:
    """Shows where the requirement goes if today's risk stays."""
    entity = entity_or_404(request, code)
    latest = latest_var_statement(entity)
    if latest is None and not measures_var(entity):
        return no_var_page(request, entity, "Look ahead")
    context: dict[str, object] = {"entity": entity, "latest": latest}
    if latest:
        outlook = Outlook(latest.data, entity.business_days)
        context["figures"] = outlook_figures(outlook, entity.currency)
        context["sections"] = outlook_sections(outlook, entity.currency)
    return render(request, "pages/outlook.html", context)


def _lines_from_link(request: HttpRequest) -> list[dict[str, Any]]:
    """The drill-down links here with a portfolio, and perhaps a trade, to be removed."""
    if request.method == "POST" or "portfolio" not in request.GET:
        return []
    return [{"portfolio": request.GET["portfolio"], "trade": request.GET.get("trade", ""), "size": 0}]


def what_if_page(request: HttpRequest, code: str) -> HttpResponse:
    """Shows VaR and capital after the changes that were posted."""
    entity = entity_or_404(request, code)
    latest = latest_var_statement(entity)
    if latest is None and not measures_var(entity):
        return no_var_page(request, entity, "What-if")
    result = result_of(latest) if latest else None
    if latest is None or result is None:
        return render(request, "pages/what_if.html", {"entity": entity})

    line_arguments = {"portfolios": sorted(result.figures.desks)}
    resizing = ResizeLines(posted(request), initial=_lines_from_link(request), form_kwargs=line_arguments)
    form = NewTradesForm(posted(request))
    answer = None
    if resizing.is_valid() and form.is_valid():
        filled = [line for line in resizing.cleaned_data if line]
        resizes = [Resize(line["portfolio"], line["trade"], line["size"] / 100) for line in filled]
        with errors_on(form):
            answer = what_if(latest, StoredDay(result), resizes, form.cleaned_data["trades"])
        # A fresh set has empty lines again below those that were filled in.
        resizing = ResizeLines(initial=filled, form_kwargs=line_arguments)
    # Django would insist on the lines that start filled in, and the user may empty any of them.
    resizing.management_form.initial["INITIAL_FORMS"] = 0
    context = {"entity": entity, "latest": latest, "resizing": resizing, "form": form, "answer": answer}
    return render(request, "pages/what_if.html", context)
