"""The card that shows what a governed change does to the latest figures."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from capital.governance.models import Approval
from reports.documents.blocks import Column, Table
from reports.kinds.controls import StoredEffect
from reports.kinds.sections.adjusted import before_and_after_row
from reports.selectors.effects import effect_of
from reports.services.effects import is_effect_due, last_run_for, request_effect
from reports.web.access import readable_or_404


def _figures_table(effect: StoredEffect) -> Table:
    columns = [
        Column("Figure"),
        Column("Without it", "amount", "before"),
        Column("With it", "amount", "after"),
        Column("Change", "amount"),
    ]
    rows = [
        before_and_after_row(figure["label"], figure["style"], figure["before"], figure["after"])
        for figure in effect["figures"]
    ]
    return Table(columns, rows)


def _card(approval: Approval) -> dict[str, object]:
    if is_effect_due(approval):
        return {"approval": approval, "effect_run": last_run_for(approval)}
    effect = effect_of(approval)
    table = _figures_table(effect) if effect and effect["figures"] else None
    return {"approval": approval, "effect": effect, "effect_table": table}


def effect_panel(approval: Approval) -> dict[str, object]:
    """What `parts/effect.html` needs. If the effect is not known for the latest figures, a run starts to measure it."""
    request_effect(approval)
    return _card(approval)


def effect_card(request: HttpRequest, pk: int) -> HttpResponse:
    """The card alone, which the page asks for again until the effect is known."""
    approval = readable_or_404(request, Approval.objects.all(), pk)
    return render(request, "parts/effect.html", _card(approval))
