"""The address of every page. Those in `entity_pages` lie under /entities/CODE/."""

from allauth.account import views as allauth
from allauth.socialaccount import views as identities
from django.contrib import admin
from django.contrib.auth import views as accounts
from django.urls import include, path, register_converter

from reports.kinds import ECONOMIC_CAPITAL, SOLVENCY
from reports.web import api
from reports.web.pages import (
    analyses,
    changes,
    desk,
    exceptions,
    health,
    limits,
    regimes,
    results,
    runs,
    signoff,
    statements,
    today,
    tokens,
    upload,
    yearly,
)
from reports.web.pages.access import DayConverter

register_converter(DayConverter, "day")

entity_pages = [
    path("", today.today, name="today"),
    path("risk/", results.latest_result, name="risk"),
    path("explain/", desk.explain_page, name="explain"),
    path("outlook/", desk.outlook_page, name="outlook"),
    path("what-if/", desk.what_if_page, name="what-if"),
    path("regimes/", regimes.regimes_page, name="regimes"),
    path("limits/", limits.limit_list, name="limits"),
    path("statements/", statements.statement_list, name="statements"),
    path("economic-capital/", yearly.yearly_page, {"kind": ECONOMIC_CAPITAL}, name="economic-capital"),
    path("solvency/", yearly.yearly_page, {"kind": SOLVENCY}, name="solvency"),
    path("runs/", runs.run_list, name="runs"),
    path("exceptions/", exceptions.exception_list, name="exceptions"),
    path("exceptions/<day:day>/", exceptions.exception_page, name="exception"),
    path("exceptions/<day:day>/letter.pdf", exceptions.exception_letter, name="letter"),
    path("models/", analyses.analysis_list, name="analyses"),
    path("models/challenger/", analyses.add_challenger, name="challenger"),
    path("changes/", changes.change_list, name="changes"),
    path("changes/<slug:kind>/", changes.propose, name="propose"),
    path("stress-review/", changes.review_stress_window, name="stress-review"),
]
change_password = accounts.PasswordChangeView.as_view(template_name="pages/password.html", success_url="/")

urlpatterns = [
    path("", today.home, name="home"),
    path("login/", allauth.login, name="account_login"),
    path("logout/", allauth.logout, name="account_logout"),
    path("account/inactive/", allauth.account_inactive, name="account_inactive"),
    path("account/confirm/", allauth.reauthenticate, name="account_reauthenticate"),
    path("account/second-factor/", include("allauth.mfa.urls")),
    path("account/", include("allauth.socialaccount.providers.openid_connect.urls")),
    path("account/cancelled/", identities.login_cancelled, name="socialaccount_login_cancelled"),
    path("health/live", health.live, name="live"),
    path("health/ready", health.ready, name="ready"),
    path("password/", change_password, name="password"),
    path("inbox/", signoff.inbox, name="inbox"),
    path("filings/", statements.filings, name="filings"),
    path("filings/certificate.pem", statements.certificate, name="certificate"),
    path("upload/", upload.upload, name="upload"),
    path("upload/<int:pk>/", upload.preview_page, name="upload-preview"),
    path("upload/templates/<slug:table>.csv", upload.template_file, name="upload-template"),
    path("entities/<slug:code>/", include(entity_pages)),
    path("statements/<int:pk>/", statements.statement_page, name="statement"),
    path("statements/<int:pk>/files/<str:name>", statements.statement_file, name="file"),
    path("statements/<int:pk>/<slug:slug>/", statements.statement_page, name="document"),
    path("approvals/<int:pk>/", signoff.approval_page, name="approval"),
    path("runs/<int:pk>/", runs.run_page, name="run"),
    path("analyses/<int:pk>/", analyses.analysis_page, name="analysis"),
    path("analyses/<int:pk>/analysis.<slug:suffix>", analyses.analysis_file, name="analysis-file"),
    path("results/<int:pk>/", results.result_page, name="result"),
    path("results/<int:pk>/position/", results.position_page, name="position"),
    path("results/<int:pk>/scenarios/<day:day>/", results.scenario_page, name="scenario"),
    path("limit-checks/<int:pk>/", limits.check_page, name="limit-check"),
    path("tokens/", tokens.token_list, name="tokens"),
    path("api/v1/", api.urls),
    path("admin/", admin.site.urls),
]
