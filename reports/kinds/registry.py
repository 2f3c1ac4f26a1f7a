"""The kinds of statement that there are."""

from typing import Any

from reports.kinds.crr.report import CRR_REPORT
from reports.kinds.daily.backtested_report import VarReport
from reports.kinds.daily.report import DailyReport
from reports.kinds.economic.report import ECONOMIC_REPORT
from reports.kinds.frtb.report import FRTB_REPORT
from reports.kinds.one_year.report import OneYearReport
from reports.kinds.report import Report
from reports.kinds.solvency.report import SOLVENCY_REPORT
from reports.kinds.us.report import US_REPORT

REPORTS: dict[str, Report[Any]] = {}
"""Every report, by its kind."""


def register_report(report: Report[Any]) -> None:
    if report.kind in REPORTS:
        raise ValueError(f"A report of the kind {report.kind} is registered already.")
    REPORTS[report.kind] = report


def unregister_report(report: Report[Any]) -> None:
    del REPORTS[report.kind]


def daily_reports() -> dict[str, DailyReport[Any]]:
    """The reports that a close drafts, by kind."""
    return {kind: report for kind, report in REPORTS.items() if isinstance(report, DailyReport)}


def var_kinds() -> list[str]:
    """The kinds whose capital is a multiple of VaR and of stressed VaR."""
    return [kind for kind, report in REPORTS.items() if isinstance(report, VarReport)]


def one_year_reports() -> dict[str, OneYearReport[Any]]:
    """The reports that rest on the one-year simulation, by kind."""
    return {kind: report for kind, report in REPORTS.items() if isinstance(report, OneYearReport)}


register_report(US_REPORT)
register_report(FRTB_REPORT)
register_report(CRR_REPORT)
register_report(ECONOMIC_REPORT)
register_report(SOLVENCY_REPORT)
