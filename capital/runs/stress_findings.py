"""Recalls that the stress window in use came from a search that could not see all history."""

from datetime import date

from capital.engine.book.book import Book
from capital.engine.core.findings import Finding
from capital.engine.risk.daily import DayDetails
from capital.engine.risk.search_reach import CUT_SHORT, GAP
from capital.governance import blobs
from capital.governance.models import LegalEntity
from capital.runs.selectors import results_between


def _limits_of_search(details: DayDetails) -> dict[str, str]:
    """The subject of each warning on the search, by its code."""
    limits = {}
    for finding in details["findings"]:
        if finding["code"] in (CUT_SHORT, GAP) and finding["severity"] == "warning":
            limits[finding["code"]] = finding.get("subject", "")
    return limits


def outgrown_search_findings(entity: LegalEntity, book: Book, day: date, last_result: int) -> list[Finding]:
    """Warns if what limited the search has gone, while the window that it found is still in use.

    A proxy, or the sale of the recent listing, ends the day's own warning. Only a review searches again.
    """
    fixed_on = book.stress_window_fixed(day)
    first_result = entity.results.filter(day=fixed_on).order_by("pk").first()
    if first_result is None:
        return []
    details: DayDetails = blobs.read_json(results_between(entity, day, day, last_result)[day].details_id)
    then: DayDetails = blobs.read_json(first_result.details_id)
    if details["stress_window"] is None or then["stress_window"] != details["stress_window"]:
        return []
    limits_now = _limits_of_search(details)
    lifted = [subject for code, subject in _limits_of_search(then).items() if code not in limits_now]
    if not lifted:
        return []
    subject = ", ".join(lifted)
    message = (
        f"The stress window in use was found on {fixed_on}, by a search that lost history for want of {subject}. A "
        "search can now see that history. Review the stress window."
    )
    return [Finding("stress_search_outgrown", "warning", message, subject=subject)]
