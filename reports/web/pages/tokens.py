"""A user's own API tokens."""

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache

from capital.governance import tokens
from capital.governance.admin_base import user_of
from capital.governance.models import ApiToken
from reports.web.pages.forms import posted, status_of


class TokenForm(forms.ModelForm):
    """Asks for the name of a new token."""

    class Meta:
        model = ApiToken
        fields = ("name",)


@never_cache
def token_list(request: HttpRequest) -> HttpResponse:
    """Lists, issues and revokes tokens. A new token's secret is on this one answer, and is never shown again."""
    user = user_of(request)
    to_revoke = request.POST.get("revoke", "")
    if to_revoke.isdecimal():
        tokens.revoke(get_object_or_404(user.tokens.all(), pk=int(to_revoke)))
        return redirect("tokens")
    form = TokenForm(posted(request))
    secret = ""
    if form.is_valid():
        secret = tokens.issue(user, form.cleaned_data["name"])
        form = TokenForm()
    context = {"tokens": user.tokens.all(), "form": form, "secret": secret}
    return render(request, "pages/tokens.html", context, status=status_of(form))
