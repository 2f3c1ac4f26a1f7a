"""The pages on which people change their passwords, ask for a link, and choose a password by that link."""

from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth import logout
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import PasswordChangeForm, SetPasswordForm
from django.contrib.auth.views import PasswordChangeView, PasswordResetConfirmView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from capital.engine.core.errors import InputError
from capital.engine.core.findings import listed
from capital.governance import accounts, audit, passwords, tokens
from capital.governance.models import User
from reports.web.pages.forms import posted, status_of

LONGEST_ADDRESS = 254


class _NewPasswordForm(SetPasswordForm):
    """Takes a new password, and offers to revoke the account's API tokens if it has any."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["new_password1"].help_text = "At least 12 characters, and not a common password."
        self.fields["new_password2"].help_text = ""
        names = [token.name for token in tokens.valid_tokens().filter(user=self.user)] if self.user else []
        if names:
            self.fields["revoke_tokens"] = forms.BooleanField(
                label="Revoke my API tokens too",
                required=False,
                help_text=f"They are: {listed(names)}. Revoke them if someone else may have known your password.",
            )


class _ChangePasswordForm(_NewPasswordForm, PasswordChangeForm):
    """The same, for someone who knows the old password."""


class _LinkRequestForm(forms.Form):
    account = forms.CharField(label="Username or email address", max_length=LONGEST_ADDRESS)


def _store_password(request: HttpRequest, form: _NewPasswordForm) -> HttpResponse:
    """Stores the password, which ends every session of the account, and leads to the sign-in page."""
    user = form.user
    try:
        with audit.audited():
            accounts.set_password(user, form.cleaned_data["new_password1"], actor=user)
            if form.cleaned_data.get("revoke_tokens"):
                tokens.revoke_all(user, actor=user)
    except InputError as error:
        messages.error(request, str(error))
        return redirect(request.path)
    accounts.forget_wrong_passwords(user)
    logout(request)
    messages.success(request, f"The password of {user.username} is set, and the account is signed out everywhere.")
    return redirect("account_login")


class ChangePassword(PasswordChangeView):
    """A user who is signed in changes their password."""

    template_name = "pages/password.html"
    form_class = _ChangePasswordForm

    def form_valid(self, form: Any) -> HttpResponse:
        return _store_password(self.request, form)


class ChoosePassword(PasswordResetConfirmView):
    """The page to which an invitation or a reset link leads. It signs nobody in, so a second factor still counts."""

    template_name = "account/choose_password.html"
    form_class = _NewPasswordForm

    def get_user(self, uidb64: str) -> User | None:
        user = super().get_user(uidb64)
        return user if user and user.is_active else None

    def form_valid(self, form: Any) -> HttpResponse:
        return _store_password(self.request, form)


@login_not_required
def ask_for_link(request: HttpRequest) -> HttpResponse:
    """Mails a link to choose a new password. The answer is the same whether or not there is such an account."""
    form = _LinkRequestForm(posted(request))
    if form.is_valid():
        try:
            passwords.send_reset_links(form.cleaned_data["account"])
        except InputError as error:
            form.add_error(None, str(error))
        else:
            messages.success(
                request,
                "If that account has an email address, a link is on its way there."
                f" It works once, within {passwords.days_valid()} days.",
            )
            return redirect("account_login")
    return render(request, "account/ask_for_link.html", {"form": form}, status=status_of(form))
