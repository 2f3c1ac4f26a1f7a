"""The addresses of the pages and of the API. Links to them are stored with runs, so they must stay as they are."""

from datetime import date

from django.urls import include, path, register_converter

from reports.kinds.registry import one_year_reports
from reports.web import api
from reports.web.pages import (
    adjustments,
    analyses,
    changes,
    desk,
    effects,
    exceptions,
    health,
    limits,
    one_year,
    regimes,
    results,
    runs,
    signoff,
    statements,
    today,
    tokens,
    upload,
)
from reports.web.pages.navigation import one_year_page_name


class DayConverter:
    """Reads and writes a day in an address, such as 2018-12-31."""

    regex = r"(?:19|20)\d\d-\d\d-\d\d"

    def to_python(self, text: str) -> date:
        return date.fromisoformat(text)

    def to_url(self, day: date | str) -> str:
        return str(day)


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
    path("runs/", runs.run_list, name="runs"),
    path("exceptions/", exceptions.exception_list, name="exceptions"),
    path("exceptions/<day:day>/", exceptions.exception_page, name="exception"),
    path("exceptions/<day:day>/letter.pdf", exceptions.exception_letter, name="letter"),
    path("models/", analyses.analysis_list, name="analyses"),
    path("models/challenger/", analyses.add_challenger, name="challenger"),
    path("adjustments/", adjustments.adjustment_list, name="adjustments"),
    path("adjustments/<int:pk>/cancel/", adjustments.cancel, name="cancel-adjustment"),
    path("adjustments/<slug:kind>/", adjustments.adjust, name="adjust"),
    path("changes/", changes.change_list, name="changes"),
    path("changes/<slug:kind>/", changes.propose, name="propose"),
    path("stress-review/", changes.review_stress_window, name="stress-review"),
]
for kind in one_year_reports():
    name = one_year_page_name(kind)
    entity_pages.append(path(f"{name}/", one_year.one_year_page, {"kind": kind}, name=name))


urlpatterns = [
    path("", today.home, name="home"),
    path("health/live", health.live, name="live"),
    path("health/ready", health.ready, name="ready"),
    path("inbox/", signoff.inbox, name="inbox"),
    path("filings/", statements.filings, name="filings"),
    path("filings/certificate.pem", statements.certificate, name="certificate"),
    path("upload/", upload.upload_page, name="upload"),
    path("upload/<int:pk>/", upload.preview_page, name="upload-preview"),
    path("upload/templates/<slug:table>.csv", upload.template_file, name="upload-template"),
    path("entities/<slug:code>/", include(entity_pages)),
    path("statements/<int:pk>/", statements.statement_page, name="statement"),
    path("statements/<int:pk>/files/<str:name>", statements.statement_file, name="file"),
    path("statements/<int:pk>/<slug:slug>/", statements.statement_page, name="document"),
    path("approvals/<int:pk>/", signoff.approval_page, name="approval"),
    path("approvals/<int:pk>/effect/", effects.effect_card, name="approval-effect"),
    path("runs/<int:pk>/", runs.run_page, name="run"),
    path("analyses/<int:pk>/", analyses.analysis_page, name="analysis"),
    path("analyses/<int:pk>/analysis.<slug:suffix>", analyses.analysis_file, name="analysis-file"),
    path("results/<int:pk>/", results.result_page, name="result"),
    path("results/<int:pk>/position/", results.position_page, name="position"),
    path("results/<int:pk>/scenarios/<day:day>/", results.scenario_page, name="scenario"),
    path("limit-checks/<int:pk>/", limits.check_page, name="limit-check"),
    path("tokens/", tokens.token_list, name="tokens"),
    path("api/v1/", api.urls),
]
