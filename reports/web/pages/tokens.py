"""A user's own API tokens."""

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache

from capital.governance import tokens
from capital.governance.admin_base import user_of
from capital.governance.models import ApiToken


@never_cache
def token_list(request: HttpRequest) -> HttpResponse:
    user, secret, blank = user_of(request), "", forms.modelform_factory(ApiToken, fields=["name"])
    if request.POST.get("revoke", "").isdecimal():
        tokens.revoke(get_object_or_404(user.tokens.all(), pk=int(request.POST["revoke"])))
        return redirect("tokens")
    form = blank(request.POST if request.method == "POST" else None)
    if form.is_valid():
        secret, form = tokens.issue(user, form.cleaned_data["name"]), blank()
    context = {"tokens": user.tokens.all(), "form": form, "secret": secret}
    return render(request, "pages/tokens.html", context, status=400 if form.errors else 200)
