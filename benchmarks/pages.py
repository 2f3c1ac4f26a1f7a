"""The pages and a what-if, on 100,000 positions after three years of closes.

python -m benchmarks.pages [HOME]    HOME keeps the database for another run

Only the last two closes have 100,000 positions. The earlier ones have 400 in the same portfolios, and a statement
each month: pages read the earlier days' figures, never their positions. The pages of economic capital, solvency and
the FRTB read no positions either, and are those of the demo.
"""

import os
import sys
import tempfile
import time
import timeit
from datetime import date
from functools import partial
from pathlib import Path

import pandas as pd

from benchmarks.books import DAY, Size, write_book
from benchmarks.harness import report

CODE = "simulated-bank"
FIRST = date(2016, 1, 4)
PAGES = ("", "risk/", "explain/", "outlook/", "what-if/", "limits/", "exceptions/", "statements/", "changes/", "runs/")
OF_THE_DEMO = {"economic_capital": "economic-capital", "solvency": "solvency", "frtb": "regimes"}
ADMIN_PAGES = ("portfolios/businessunit", "portfolios/positionsnapshot", "marketdata/riskfactor", "runs/dayresult")


def build(folder: Path) -> None:
    from django.core.management import call_command

    from capital.governance.models import LegalEntity

    book = write_book(folder, Size(100_000, years=6))
    large = pd.read_csv(book / "positions.csv", dtype=str)
    small = large[large["type"] == "spot"].head(400).assign(date=FIRST)
    before = large[large["maturity"].isna() | (large["maturity"] > "2019")].assign(date=DAY.replace(day=27))
    pd.concat([small, before, large]).to_csv(book / "positions.csv", index=False)
    with open(os.devnull, "w") as nowhere:  # noqa: PTH123
        call_command("demo", "--no-serve", stdout=nowhere)
        call_command("load", book, stdout=nowhere)
        entity = LegalEntity.objects.get(code=CODE)
        first = FIRST
        days = entity.business_days.between(FIRST, DAY).tolist()
        for day, following in zip(days, [*days[1:], date.max], strict=True):
            if following.month != day.month or following >= DAY:
                call_command("close", "--entity", CODE, "--date", str(day), "--from", str(first), stdout=nowhere)
                first = following


def measure() -> None:
    from django.test import Client

    from capital.governance import accounts
    from capital.governance.models import LegalEntity, Role, User
    from capital.portfolios.selectors import content_of
    from capital.runs.models import DayResult
    from reports.models import Statement

    client = Client(HTTP_HOST="localhost")
    result, statement = (model.objects.filter(entity__code=CODE).first() for model in (DayResult, Statement))
    user, is_new = User.objects.get_or_create(username="benchmark")
    for each in LegalEntity.objects.all() if is_new else ():
        accounts.grant_at_once(user, each, [Role.AUDITOR], "For the benchmark.")
    client.force_login(user)
    entity = f"/entities/{result.entity.code}/"
    day = result.get_absolute_url()
    trade = result.entity.portfolios.get(name="Desk 1").snapshots.first()
    trade_id = content_of(trade.kind, trade.content_id)["id"][0]
    pages = [*(entity + page for page in PAGES), "/inbox/", f"{day}?node=Markets", f"{day}?portfolio=Desk+1&search=T1"]
    pages += [f"{day}position/?portfolio=Desk+1&id={trade_id}", f"{day}scenarios/{DAY}/"]
    pages += [
        f"{statement.get_absolute_url()}{slug}/"
        for slug in ("capital", "backtesting", "multiplier", "corep", "pillar3")
    ]
    for kind, page in OF_THE_DEMO.items():
        other = Statement.objects.filter(kind=kind).first()
        pages += [f"/entities/{other.entity.code}/{page}/", other.get_absolute_url()]
    pages += [f"/admin/{page}/" for page in ADMIN_PAGES] + [f"/admin/portfolios/positionsnapshot/{trade.pk}/change/"]
    form = {
        "form-TOTAL_FORMS": 2,
        "form-INITIAL_FORMS": 0,
        "trades": "type,quantity,currency,maturity,coupon,frequency\nbond,1e8,EUR,2030-06-28,1,1",
    }
    form |= {
        "form-0-portfolio": "Desk 1",
        "form-0-trade": trade_id,
        "form-0-size": 0,
        "form-1-portfolio": "Desk 2",
        "form-1-size": 150,
    }

    def fetch(page: str, posted: dict | None) -> None:
        response = client.post(page, posted) if posted else client.get(page)
        if response.status_code != 200 or (posted and "After these changes" not in response.text):
            sys.exit(f"{page} failed")

    client.get("/login/")
    for page, posted, limit in [*((page, None, 300) for page in pages), (f"{entity}what-if/", form, 1000)]:
        first, *later = timeit.repeat(partial(fetch, page, posted), timer=time.process_time, number=1, repeat=4)
        method = "POST " if posted else ""
        label = f"{method}{page.removeprefix('/entities')[-42:]} (first {1000 * first:,.0f})"
        report(label, 1000 * min(later), "ms of CPU", below=limit)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        home = Path(sys.argv[1] if len(sys.argv) > 1 else scratch)
        os.environ |= {"ATRISK_HOME": str(home), "DATABASE_URL": "", "DJANGO_SETTINGS_MODULE": "config.settings"}
        import django

        django.setup()
        if not (home / "book").exists():
            build(home / "book")
        measure()


if __name__ == "__main__":
    main()
