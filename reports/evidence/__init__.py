"""The evidence pack: all that is needed to recompute a statement, and the check that does so."""

PACK_FORMAT = 1

MANIFEST = "manifest.json"
SIGNATURE = "manifest.p7s"
STATEMENT = "statement.json"
APPROVALS = "approvals.json"
RESULTS = "results.json"
ADJUSTMENTS = "adjustments.json"
CALENDAR = "calendar.json"
INPUTS = "inputs/"
DOCUMENTS = "documents/"
