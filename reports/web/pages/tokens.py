"""A user's own API tokens."""

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache

from capital.engine.core.errors import InputError
from capital.governance import tokens
from capital.governance.admin_base import user_of
from capital.governance.models import ApiToken
from reports.web.pages.forms import posted, status_of


class TokenForm(forms.ModelForm):
    """Names a new token, and says until when it works."""

    last_day = forms.DateField(
        required=False,
        initial=tokens.latest_last_day,
        widget=forms.DateInput(attrs={"type": "date"}, format="%Y-%m-%d"),
        help_text="It stops working after this day, which is at most a year from now.",
    )

    class Meta:
        model = ApiToken
        fields = ("name",)


@never_cache
def token_list(request: HttpRequest) -> HttpResponse:
    """Lists the user's tokens, revokes one, or makes one and shows its secret this once."""
    user = user_of(request)
    if request.POST.get("revoke", "").isdecimal():
        tokens.revoke(get_object_or_404(user.tokens.all(), pk=int(request.POST["revoke"])), actor=user)
        return redirect("tokens")
    form = TokenForm(posted(request))
    secret = ""
    if form.is_valid():
        try:
            secret = tokens.issue(user, form.cleaned_data["name"], form.cleaned_data["last_day"])
            form = TokenForm()
        except InputError as error:
            form.add_error(None, str(error))
    context = {"tokens": user.tokens.all(), "form": form, "secret": secret}
    return render(request, "pages/tokens.html", context, status=status_of(form))
