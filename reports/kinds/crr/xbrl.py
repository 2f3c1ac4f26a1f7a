"""C 24.00 as an EBA xBRL-CSV report package. It is input to a full COREP filing, not one by itself."""

import json
from calendar import monthrange
from collections.abc import Mapping
from datetime import date, datetime

from capital.engine.core.calendars import period_start
from reports.documents.archives import zipped
from reports.kinds.crr import corep
from reports.kinds.crr.schema import CrrContent
from reports.kinds.daily.bridges import MONTHS_IN_QUARTER

REPORTED_TEMPLATES = ("C_00.01", "C_24.00")
PACKAGE_TYPE = "https://xbrl.org/report-package/2023"
REPORT_TYPE = "https://xbrl.org/2021/xbrl-csv"


def reference_date(content: CrrContent) -> date:
    """The quarter's last calendar day, which need not be a business day."""
    start = period_start(date.fromisoformat(content["date"]), MONTHS_IN_QUARTER)
    last_month = start.month + MONTHS_IN_QUARTER - 1
    _, days_in_month = monthrange(start.year, last_month)
    return date(start.year, last_month, days_in_month)


def obstacle(content: CrrContent) -> str:
    """Why the statement has no package, or nothing if it has one."""
    entity = content["context"]["entity"]
    if not content["ends_quarter"]:
        return "The xBRL-CSV package comes with the last statement of each quarter."
    if not (entity["lei"] and entity["country"]):
        return "The xBRL-CSV package needs the entity's LEI and country. Set them, then close the day again."
    return ""


def caveat(content: CrrContent) -> str:
    """Says so if the statement's quarter is outside those that the EBA's release covers."""
    first = corep.module()["first_reference_date"]
    last = corep.module()["last_reference_date"]
    if first <= reference_date(content) <= last:
        return ""
    return f"The xBRL-CSV package is only a specimen: its EBA release, 4.2, covers {first} to {last}."


def _subject(content: CrrContent) -> str:
    entity = content["context"]["entity"]
    scope = "CON" if entity["consolidation"] == "consolidated" else "IND"
    return f"{entity['lei']}.{scope}"


def _package_name(content: CrrContent, made: datetime) -> str:
    country = content["context"]["entity"]["country"]
    timestamp = f"{made:%Y%m%d%H%M%S}{made.microsecond // 1000:03d}"
    return f"{_subject(content)}_{country}_{corep.module()['module']}_{reference_date(content)}_{timestamp}"


def file_name(content: CrrContent, made: datetime) -> str:
    """The name that the EBA's filing rules prescribe."""
    return f"{_package_name(content, made)}.zip"


def _csv(header: str, values: Mapping[str, object]) -> str:
    lines = [header] + [f"{name},{value}" for name, value in values.items()]
    return "".join(f"{line}\r\n" for line in lines)


def _parameters(content: CrrContent) -> dict[str, object]:
    return {
        "entityID": f"rs:{_subject(content)}",
        "refPeriod": reference_date(content),
        "baseCurrency": f"iso4217:{content['context']['entity']['currency']}",
        "decimalsMonetary": 0,
        "decimalsInteger": 0,
        "decimalsDecimal": 2,
    }


def _filing_indicators() -> dict[str, str]:
    return {name: "true" if name in REPORTED_TEMPLATES else "false" for name in corep.module()["templates"]}


def _nature_of_report(content: CrrContent) -> dict[str, str]:
    """The facts of C 00.01, by datapoint."""
    entity = content["context"]["entity"]
    return {codes["datapoint"]: codes[entity[setting]] for setting, codes in corep.module()["nature"].items()}


def _market_risk(content: CrrContent) -> dict[str, float]:
    """The facts of C 24.00, by datapoint."""
    datapoints = corep.module()["datapoints"]
    filed = corep.as_filed(corep.cells(content))
    return {datapoints[row][column]: filed[row, column] for row, column in sorted(filed)}


def package(content: CrrContent, made: datetime) -> bytes:
    """The package as a ZIP file."""
    report = {"documentType": REPORT_TYPE, "extends": [corep.module()["entry_point"]]}
    texts = {
        "META-INF/reportPackage.json": json.dumps({"documentInfo": {"documentType": PACKAGE_TYPE}}),
        "reports/report.json": json.dumps({"documentInfo": report}),
        "reports/parameters.csv": _csv("name,value", _parameters(content)),
        "reports/FilingIndicators.csv": _csv("templateID,reported", _filing_indicators()),
        "reports/c_00.01.csv": _csv("datapoint,factValue", _nature_of_report(content)),
        "reports/c_24.00.csv": _csv("datapoint,factValue", _market_risk(content)),
    }
    folder = _package_name(content, made)
    return zipped({f"{folder}/{name}": text.encode() for name, text in texts.items()})
