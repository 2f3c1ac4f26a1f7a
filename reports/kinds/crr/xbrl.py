"""C 24.00 as an EBA xBRL-CSV report package. It is input to a full COREP filing, not one by itself."""

import json
from collections.abc import Iterable
from datetime import date, datetime, timedelta

from capital.engine.core.calendars import period_start
from reports.documents.archives import zipped
from reports.kinds import Content
from reports.kinds.crr import corep

REPORTED = ("C_00.01", "C_24.00")


def reference_date(content: Content) -> date:
    """The quarter's last calendar day, which need not be a business day."""
    quarter = period_start(date.fromisoformat(content["date"]), 3)
    return period_start(quarter + timedelta(days=100), 3) - timedelta(days=1)


def obstacle(content: Content) -> str:
    entity = content["context"]["entity"]
    if not content["ends_quarter"]:
        return "The xBRL-CSV package comes with the last statement of each quarter."
    if not (entity["lei"] and entity["country"]):
        return "The xBRL-CSV package needs the entity's LEI and country. Set them, then close the day again."
    return ""


def caveat(content: Content) -> str:
    first, last = corep.module()["first_reference_date"], corep.module()["last_reference_date"]
    if first <= reference_date(content) <= last:
        return ""
    return f"The xBRL-CSV package is only a specimen: its EBA release, 4.2, covers {first} to {last}."


def _subject(content: Content) -> str:
    entity = content["context"]["entity"]
    return f"{entity['lei']}.{'CON' if entity['consolidation'] == 'consolidated' else 'IND'}"


def package_name(content: Content, made: datetime) -> str:
    country, moment = content["context"]["entity"]["country"], f"{made:%Y%m%d%H%M%S%f}"[:-3]
    return f"{_subject(content)}_{country}_{corep.module()['module']}_{reference_date(content)}_{moment}"


def _csv(header: str, rows: Iterable[tuple[str, object]]) -> str:
    return "".join(f"{line}\r\n" for line in [header, *(f"{name},{value}" for name, value in rows)])


def package(content: Content, made: datetime) -> bytes:
    module, entity = corep.module(), content["context"]["entity"]
    parameters = {
        "entityID": f"rs:{_subject(content)}",
        "refPeriod": reference_date(content),
        "baseCurrency": f"iso4217:{entity['currency']}",
        "decimalsMonetary": 0,
        "decimalsInteger": 0,
        "decimalsDecimal": 2,
    }
    nature = [(values["datapoint"], values[entity[setting]]) for setting, values in module["nature"].items()]
    filed = sorted(corep.as_filed(corep.cells(content)).items())
    report = {"documentType": "https://xbrl.org/2021/xbrl-csv", "extends": [module["entry_point"]]}
    texts = {
        "META-INF/reportPackage.json": json.dumps(
            {"documentInfo": {"documentType": "https://xbrl.org/report-package/2023"}}
        ),
        "reports/report.json": json.dumps({"documentInfo": report}),
        "reports/parameters.csv": _csv("name,value", parameters.items()),
        "reports/FilingIndicators.csv": _csv(
            "templateID,reported", ((t, str(t in REPORTED).lower()) for t in module["templates"])
        ),
        "reports/c_00.01.csv": _csv("datapoint,factValue", nature),
        "reports/c_24.00.csv": _csv(
            "datapoint,factValue", ((module["datapoints"][r][c], value) for (r, c), value in filed)
        ),
    }
    return zipped({f"{package_name(content, made)}/{name}": text.encode() for name, text in texts.items()})
