"""The pages that start from the latest statement: why it moved, what lies ahead, and what if."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from capital.engine.risk.explain.trades import Resize
from capital.governance.admin_base import user_of
from capital.governance.models import LegalEntity
from capital.runs.tasks import enqueue
from reports.kinds.daily.documents.explanation import change_chart, paths_of, statement_explanations
from reports.models import Analysis
from reports.selectors.statements import latest_var_statement, result_of
from reports.selectors.stored_day import Stored
from reports.services.analyses.explanation import create_explanation
from reports.web.desk.outlook import Outlook
from reports.web.desk.what_if import what_if
from reports.web.documents.outlook import outlook_blocks
from reports.web.pages.access import entity_or_404
from reports.web.pages.forms import errors_on

MOST_RESULTS_OFFERED, RECENT_EXPLANATIONS = 800, 10
TRADE_HEADER = "type,quantity,currency,underlying,maturity,strike,coupon,frequency,volatility\n"


class TwoResultsForm(forms.Form):
    before = forms.TypedChoiceField(label="From", coerce=int)
    after = forms.TypedChoiceField(label="To", coerce=int)

    def __init__(self, data: Any, entity: LegalEntity) -> None:
        results = list(entity.results.values_list("pk", "day", "run")[:MOST_RESULTS_OFFERED])
        super().__init__(data, initial=dict(zip(("after", "before"), (pk for pk, _, _ in results), strict=False)))
        for field in self.fields.values():
            field.choices = [(pk, f"{day}, run {run}") for pk, day, run in results]  # type: ignore[attr-defined]


def explain_page(request: HttpRequest, code: str) -> HttpResponse:
    entity = entity_or_404(request, code)
    form = TwoResultsForm(request.POST if request.method == "POST" else None, entity)
    if form.is_valid():
        with errors_on(form):
            chosen = {which: entity.results.get(pk=pk) for which, pk in form.cleaned_data.items()}
            run = create_explanation(user=user_of(request), queued=True, **chosen)
            enqueue(run)
            return redirect(run)
    latest = latest_var_statement(entity)
    change = latest and latest.data["explanation"]["previous"]
    context = {
        "entity": entity,
        "latest": latest,
        "form": form,
        "sections": statement_explanations(latest.data, entity.currency) if latest else [],
        "charts": [change_chart(change, name, entity.currency) for name in paths_of(change)] if change else [],
        "earlier": Analysis.objects.filter(entity=entity, kind="explanation").select_related("run")[
            :RECENT_EXPLANATIONS
        ],
    }
    return render(request, "pages/explain.html", context, status=400 if form.errors else 200)


def outlook_page(request: HttpRequest, code: str) -> HttpResponse:
    entity = entity_or_404(request, code)
    latest = latest_var_statement(entity)
    blocks = outlook_blocks(Outlook(latest.data, entity.business_days), entity.currency) if latest else {}
    return render(request, "pages/outlook.html", {"entity": entity, "latest": latest, **blocks})


class ResizeForm(forms.Form):
    portfolio = forms.ChoiceField()
    trade = forms.CharField(label="Trade id, or empty for all", required=False)
    size = forms.FloatField(label="New size, in percent", min_value=-100_000, max_value=100_000)

    def __init__(self, *args: Any, portfolios: list[str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["portfolio"].choices = [("", ""), *zip(portfolios, portfolios, strict=True)]  # type: ignore[attr-defined]


class NewTradesForm(forms.Form):
    trades = forms.CharField(
        label="New trades",
        required=False,
        initial=TRADE_HEADER,
        max_length=200_000,
        strip=False,
        widget=forms.Textarea({"class": "code", "spellcheck": "false", "wrap": "off"}),
        help_text="One line each, with the columns of a positions file, such as: bond,1000000,EUR,,2028-06-30,,1.5,1",
    )


def what_if_page(request: HttpRequest, code: str) -> HttpResponse:
    entity = entity_or_404(request, code)
    latest = latest_var_statement(entity)
    if latest is None or (result := result_of(latest)) is None:
        return render(request, "pages/what_if.html", {"entity": entity})
    data, given = request.POST if request.method == "POST" else None, request.GET
    initial: list[dict[str, Any]] = (
        [{"portfolio": given["portfolio"], "trade": given.get("trade", ""), "size": 0}] if "portfolio" in given else []
    )
    lines: Any = forms.formset_factory(ResizeForm, extra=2, max_num=50, absolute_max=50)
    chosen = {"form_kwargs": {"portfolios": sorted(result.summary["desks"])}}
    resizing, form, answer = lines(data, initial=None if data else initial, **chosen), NewTradesForm(data), None
    if data and resizing.is_valid() and form.is_valid():
        initial = [each for each in resizing.cleaned_data if each]
        resizing = lines(initial=initial, **chosen)
        resizes = [Resize(each["portfolio"], each["trade"], each["size"] / 100) for each in initial]
        with errors_on(form):
            answer = what_if(latest, Stored(result), resizes, form.cleaned_data["trades"])
    # Every line may be emptied again.
    resizing.management_form.initial["INITIAL_FORMS"] = 0
    context = {"entity": entity, "latest": latest, "resizing": resizing, "form": form, "answer": answer}
    return render(request, "pages/what_if.html", context)
