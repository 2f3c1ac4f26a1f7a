"""Loads one table from a file."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from capital.governance.admin_base import user_of
from capital.governance.rights import Right, entities_for
from capital.readers.files import TABLE_SUFFIXES
from reports.loading import load_table
from reports.views.access import require_anywhere
from reports.views.forms import errors_on

TABLE_COLUMNS = {
    "market": ("Market data", "date and one column for each factor; or date, factor, value"),
    "positions": ("Positions", "date, portfolio, id, type, quantity, and what each type needs"),
    "vectors": ("P&L vectors", "date, portfolio, id, scenario, pnl; or a column for each scenario's date"),
    "pnl": ("P&L", "date, portfolio, actual; hypothetical if you supply it"),
    "factors": ("Risk factors", "factor, kind, currency, tenor, unit, shock"),
    "portfolios": ("Portfolios", "portfolio, business_unit"),
    "history": ("Earlier VaR and P&L", "date, var_1d, var_10d, stressed_var_10d, hypothetical, actual"),
    "charges": ("IRC and CRM", "date, irc, crm, crm_net_long, crm_net_short"),
}


class UploadForm(forms.Form):
    entity: Any = forms.ModelChoiceField(None, label="Legal entity", empty_label=None)
    table = forms.ChoiceField(choices=[(name, label) for name, (label, _) in TABLE_COLUMNS.items()])
    file = forms.FileField(widget=forms.FileInput({"accept": ",".join(TABLE_SUFFIXES)}), help_text="CSV or a workbook.")


def upload(request: HttpRequest) -> HttpResponse:
    require_anywhere(request, Right.LOAD)
    form = UploadForm(request.POST or None, request.FILES or None)
    form.fields["entity"].queryset = entities_for(user_of(request), Right.LOAD)  # type: ignore[attr-defined]
    if form.is_valid():
        file = form.cleaned_data.pop("file")
        with errors_on(form):
            loaded = load_table(files={file.name: file.read()}, user=user_of(request), **form.cleaned_data)
            messages.success(request, loaded.summary)
            for finding in loaded.findings:
                messages.warning(request, finding.message)
            return redirect("upload")
    context = {"form": form, "tables": TABLE_COLUMNS.values()}
    return render(request, "pages/upload.html", context, status=400 if form.errors else 200)
