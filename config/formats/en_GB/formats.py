"""ISO dates everywhere, so that no reader has to guess the order of day and month."""

DATE_FORMAT = SHORT_DATE_FORMAT = "Y-m-d"
DATETIME_FORMAT = SHORT_DATETIME_FORMAT = "Y-m-d H:i e"
DATE_INPUT_FORMATS = ["%Y-%m-%d"]
