"""The top of the addresses: signing in, the administration, and the application's own pages and API."""

from allauth.account import views as account_views
from allauth.socialaccount import views as identity_views
from django.contrib import admin
from django.urls import include, path

from reports.web.pages import passwords

urlpatterns = [
    path("login/", account_views.login, name="account_login"),
    path("logout/", account_views.logout, name="account_logout"),
    path("password/", passwords.ChangePassword.as_view(), name="password"),
    path("password/forgotten/", passwords.ask_for_link, name="forgotten-password"),
    path("password/<uidb64>/<token>/", passwords.ChoosePassword.as_view(), name="choose-password"),
    path("account/inactive/", account_views.account_inactive, name="account_inactive"),
    path("account/confirm/", account_views.reauthenticate, name="account_reauthenticate"),
    path("account/second-factor/", include("allauth.mfa.urls")),
    path("account/", include("allauth.socialaccount.providers.openid_connect.urls")),
    path("account/cancelled/", identity_views.login_cancelled, name="socialaccount_login_cancelled"),
    path("admin/", admin.site.urls),
    path("", include("reports.web.urls")),
]
