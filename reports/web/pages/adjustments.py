"""The evening's adjustments to trades, quotes and P&L: their list, and the form for each kind."""

from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from capital.engine.book.positions import COLUMNS
from capital.engine.core.errors import InputError
from capital.engine.pricing.registry import POSITION_TYPES
from capital.governance.admin_base import user_of
from capital.governance.models import LegalEntity
from capital.governance.rights import Right
from capital.runs.models import DataAdjustment
from capital.runs.models.adjustments import adjustments_in_force
from capital.runs.selectors import last_closed_day
from reports.services import adjusting
from reports.web.access import entity_or_404, may
from reports.web.pages.forms import DateInput, errors_on, offer, posted, status_of
from reports.web.pages.paging import page_of

Kind = DataAdjustment.Kind
PREVIEW = "Preview its effect"
# A trade's columns go into the form under this prefix, apart from the form's own fields.
TERM = "term_"


class AdjustmentForm(forms.Form):
    """The days and the reason, which every adjustment has. Each kind adds its own fields before them."""

    first_day = forms.DateField(widget=DateInput, help_text="The first day whose data it changes.")
    last_day = forms.DateField(widget=DateInput, help_text="After this day the data count as they were loaded.")
    reason = forms.CharField(widget=forms.Textarea({"rows": 3}), max_length=4000, help_text="The statement prints it.")

    def __init__(self, entity: LegalEntity, data: Any, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        self.entity = entity
        if "portfolio" in self.fields:
            offer(self.fields["portfolio"], entity.portfolios.order_by("name").values_list("name", flat=True))
        self.add_fields()
        shared = [name for name in AdjustmentForm.base_fields if name in self.fields]
        self.order_fields([name for name in self.fields if name not in shared] + shared)

    def add_fields(self) -> None:
        """Completes the fields that depend on the entity, or on what was chosen before."""

    def request_by(self, request: HttpRequest) -> adjusting.Request:
        entered = self.cleaned_data
        return adjusting.Request(
            entity=self.entity,
            user=user_of(request),
            first_day=entered["first_day"],
            last_day=entered.get("last_day", entered["first_day"]),
            reason=entered["reason"],
        )

    def draft(self, request: adjusting.Request) -> DataAdjustment:
        raise NotImplementedError


class ExcludeForm(AdjustmentForm):
    portfolio = forms.ChoiceField()
    trade = forms.CharField(label="Trade id", max_length=200)

    def draft(self, request: adjusting.Request) -> DataAdjustment:
        entered = self.cleaned_data
        return adjusting.exclude_trade(request, portfolio=entered["portfolio"], trade=entered["trade"])


class _TermsForm(AdjustmentForm):
    """A form with a field for each column that one type of position reads."""

    portfolio = forms.ChoiceField()
    trade = forms.CharField(label="Trade id", max_length=200)

    def add_terms(self, type_name: str, terms: adjusting.Terms) -> None:
        position_type = POSITION_TYPES[type_name]
        needed = ["quantity", *position_type.required_columns]
        others = [name for name in COLUMNS if name not in (*needed, "id", "type") and position_type.reads(name)]
        for name in [*needed, *others]:
            self.fields[TERM + name] = forms.CharField(
                label=name.replace("_", " ").capitalize(),
                required=name in needed,
                initial=terms.get(name, "").removesuffix(".0") if COLUMNS[name] == "number" else terms.get(name, ""),
                widget=DateInput if COLUMNS[name] == "date" else None,
            )

    def terms(self) -> adjusting.Terms:
        return {name.removeprefix(TERM): text for name, text in self.cleaned_data.items() if name.startswith(TERM)}


class AmendForm(_TermsForm):
    def add_fields(self) -> None:
        chosen = self.initial
        book = adjusting.current_book(self.entity)
        trade = adjusting.find_trade(book, chosen["portfolio"], chosen["trade"], chosen["first_day"])
        terms = adjusting.terms_of(trade)
        self.add_terms(terms["type"], terms)
        for name in ("portfolio", "trade"):
            self.fields[name].disabled = True

    def draft(self, request: adjusting.Request) -> DataAdjustment:
        entered = self.cleaned_data
        return adjusting.amend_trade(
            request, portfolio=entered["portfolio"], trade=entered["trade"], terms=self.terms()
        )


class AddForm(_TermsForm):
    def add_fields(self) -> None:
        self.add_terms(self.initial["type"], {})

    def draft(self, request: adjusting.Request) -> DataAdjustment:
        entered = self.cleaned_data
        terms = self.terms() | {"type": self.initial["type"]}
        return adjusting.add_trade(request, portfolio=entered["portfolio"], trade=entered["trade"], terms=terms)


class QuoteForm(AdjustmentForm):
    factor = forms.ChoiceField()
    value = forms.FloatField(label="Quote", help_text="In the unit in which the factor's quotes are loaded.")

    def add_fields(self) -> None:
        offer(self.fields["factor"], self.entity.factors.order_by("name").values_list("name", flat=True))

    def draft(self, request: adjusting.Request) -> DataAdjustment:
        return adjusting.override_quote(request, factor=self.cleaned_data["factor"], value=self.cleaned_data["value"])


class PnlForm(AdjustmentForm):
    portfolio = forms.ChoiceField(required=False)
    series = forms.ChoiceField(label="P&L", choices=[("actual", "Actual"), ("hypothetical", "Hypothetical")])
    value = forms.FloatField(label="Right amount", help_text="In the entity's currency. A loss is negative.")

    def add_fields(self) -> None:
        portfolio: Any = self.fields["portfolio"]
        portfolio.choices = [*portfolio.choices, ("", "The whole entity, where it is supplied as one figure")]
        self.fields["first_day"] = forms.DateField(label="Day", widget=DateInput, help_text="It ends with this day.")
        del self.fields["last_day"]

    def draft(self, request: adjusting.Request) -> DataAdjustment:
        entered = self.cleaned_data
        return adjusting.correct_pnl(
            request, portfolio=entered["portfolio"], series=entered["series"], value=entered["value"]
        )


class WhichTrade(forms.Form):
    """The first step of an amendment, since the second shows the trade's own terms."""

    portfolio = forms.ChoiceField()
    trade = forms.CharField(label="Trade id", max_length=200)
    first_day = forms.DateField(label="Held on", widget=DateInput)


class WhichType(forms.Form):
    """The first step of adding a trade, since the second asks for that type's own terms."""

    type = forms.ChoiceField(choices=lambda: [(name, name) for name in POSITION_TYPES])


FORMS: dict[str, type[AdjustmentForm]] = {
    Kind.AMEND_TRADE: AmendForm,
    Kind.ADD_TRADE: AddForm,
    Kind.EXCLUDE_TRADE: ExcludeForm,
    Kind.OVERRIDE_QUOTE: QuoteForm,
    Kind.CORRECT_PNL: PnlForm,
}
FIRST_STEPS: dict[str, type[forms.Form]] = {Kind.AMEND_TRADE: WhichTrade, Kind.ADD_TRADE: WhichType}


class CancelForm(forms.Form):
    reason = forms.CharField(widget=forms.Textarea({"rows": 3}), max_length=4000)


def adjustment_list(request: HttpRequest, code: str) -> HttpResponse:
    """Lists the entity's adjustments, the newest first, and offers the forms."""
    entity = entity_or_404(request, code)
    adjustments = DataAdjustment.objects.filter(entity=entity).select_related("approval", "cancels").order_by("-pk")
    context = {
        "entity": entity,
        "page": page_of(request, adjustments),
        "in_force": adjustments_in_force(entity),
        "kinds": {kind: Kind(kind).label for kind in FORMS} if may(request, Right.LOAD, entity) else {},
    }
    return render(request, "pages/adjustments.html", context)


def _form_page(request: HttpRequest, entity: LegalEntity, title: str, form: forms.Form, **more: object) -> HttpResponse:
    context = {"entity": entity, "title": title, "form": form, "button": PREVIEW, **more}
    return render(request, "pages/adjust.html", context, status=status_of(form))


def _first_step(request: HttpRequest, entity: LegalEntity, kind: str, initial: dict[str, Any]) -> forms.Form:
    """The form that comes before the kind's own. It is bound once the address holds all of its fields."""
    form_class = FIRST_STEPS[kind]
    is_answered = all(name in request.GET for name in form_class.base_fields)
    form = form_class(request.GET if is_answered else None, initial=initial)
    if "portfolio" in form.fields:
        offer(form.fields["portfolio"], entity.portfolios.order_by("name").values_list("name", flat=True))
    return form


def _drafted(request: HttpRequest, adjustment: DataAdjustment) -> HttpResponse:
    messages.success(request, "This is a draft. Look at its effect, and then submit it for approval.")
    return redirect(adjustment)


def adjust(request: HttpRequest, code: str, kind: str) -> HttpResponse:
    """Shows the form for one kind of adjustment, and drafts it. A link may fill in its fields."""
    entity = entity_or_404(request, code, Right.LOAD)
    if kind not in FORMS:
        raise Http404
    title = Kind(kind).label
    initial: dict[str, Any] = {"first_day": last_closed_day(entity) or date.today(), **request.GET.dict()}
    first_step = _first_step(request, entity, kind, initial) if kind in FIRST_STEPS else None
    if first_step is not None:
        if not first_step.is_valid():
            return _form_page(request, entity, title, first_step, is_query=True, button="Continue")
        initial |= first_step.cleaned_data
    initial.setdefault("last_day", initial["first_day"])
    try:
        form = FORMS[kind](entity, posted(request), initial)
    except InputError as error:
        # Only a first step can name something that is not there.
        assert first_step is not None
        first_step.add_error(None, str(error))
        return _form_page(request, entity, title, first_step, is_query=True, button="Continue")
    if form.is_valid():
        with errors_on(form):
            return _drafted(request, form.draft(form.request_by(request)))
    return _form_page(request, entity, title, form)


def cancel(request: HttpRequest, code: str, pk: int) -> HttpResponse:
    """Asks for the reason, and drafts the cancellation of an adjustment that is in force."""
    entity = entity_or_404(request, code, Right.LOAD)
    adjustment = get_object_or_404(DataAdjustment, entity=entity, pk=pk)
    form = CancelForm(posted(request))
    if form.is_valid():
        with errors_on(form):
            cancellation = adjusting.cancel(adjustment, user=user_of(request), reason=form.cleaned_data["reason"])
            return _drafted(request, cancellation)
    return _form_page(request, entity, f"Cancel: {adjustment}", form)
