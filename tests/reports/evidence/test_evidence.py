import io
import json
import random
from datetime import date

import pytest
from pyhanko.keys import load_certs_from_pemder_data
from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation import SignatureCoverageLevel, validate_pdf_signature
from pyhanko_certvalidator import ValidationContext
from pypdf import PdfReader

from capital.engine.core.encoding import encode_json
from capital.engine.core.errors import InputError
from capital.governance.models import Verb
from reports.documents.archives import zipped
from reports.evidence.certificates import certificate_pem, self_made_pkcs12
from reports.evidence.verify import verify_pack
from reports.services.files import StatementFiles
from reports.services.loading import load_book
from tests import books
from tests.actions import close, command, decide, join, refusal, sign
from tests.books import DAY
from tests.packs import parts_of, with_hashes_redone
from tests.pdfs import pdf_text
from tests.spreadsheets import opened

pytestmark = pytest.mark.usefixtures("plain_documents")


@pytest.fixture
def week(bank):
    """Five computed days, over which a portfolio changes, empties and moves."""
    trades = "2018-12-25,Shares,S1,spot,777,,ACME,,,,,\n2018-12-27,Shares,,none,,,,,,,,\n"
    moved = "portfolio,business_unit,date\nRates,Markets,2018-12-26\n"
    load_book(books.bank(positions_csv=books.POSITIONS + trades, portfolios_csv=moved))
    return close(bank, DAY, date(2018, 12, 24))


@pytest.mark.slow
def test_a_draft_verifies_without_the_database_and_says_what_it_trusts(week, saved, django_assert_num_queries):
    path = saved(parts_of(week))
    with django_assert_num_queries(0):
        plain, deep = command("verify", path), command("verify", path, "--deep")
    assert (plain["own_funds"], plain["signer"], plain["findings"][0]["code"]) == (
        week.headline["own_funds"],
        None,
        "unsigned_draft",
    )
    assert (plain["recomputed_days"], deep["recomputed_days"]) == (1, 5)
    assert ["4 earlier days" in " ".join(each["taken_on_trust"]) for each in (plain, deep)] == [True, False]


@pytest.mark.slow
def test_a_pack_holds_the_inputs_of_its_own_time(week, people, saved, tmp_path):
    sign(week, people)
    load_book(
        books.bank(
            market_csv=books.set_quotes("ACME", DAY, DAY, 1), pnl_csv=f"date,portfolio,actual\n{DAY},Rates,-9e9\n"
        )
    )
    close(week.entity, DAY)
    parts = parts_of(week)
    assert command("verify", saved(parts), "--deep")["own_funds"] == week.headline["own_funds"]
    assert (
        command("measure", books.write(tmp_path / "unpacked", parts) / "inputs", "--date", DAY)["var"]
        == week.headline["var_1d"]
    )


EDITS = {
    "today's position": ("inputs/positions.csv", b"3000000.0", b"3000000.001", "positions inputs"),
    "an earlier position": ("inputs/positions.csv", b"777.0", b"778.0", "positions inputs"),
    "a quote": ("inputs/market/quotes.csv", b"2016-07-01,OIL,", b"2016-07-01,OIL,1", "market inputs"),
    "a parameter": ("inputs/book.toml", b"weibull", b"linear", "parameters inputs"),
    "a base multiplier": (
        "inputs/book.toml",
        b"multiplier_var = 3.0",
        b"multiplier_var = 3.1",
        "capital/var/multiplier",
    ),
    "a supplied P&L": ("inputs/pnl.csv", b"100.0", b"-1e9", "backtest/count"),
    "the zone": ("statement.json", b'"zone":"green"', b'"zone":"red"', "backtest/zone"),
    "the law": ("statement.json", b'"risk_weight":12.5', b'"risk_weight":12.0', "rules/risk_weight"),
}


@pytest.mark.slow
@pytest.mark.parametrize("edit", EDITS)
def test_one_change_fails_even_when_the_hashes_were_redone(week, saved, edit):
    name, old, new, message = EDITS[edit]
    parts = parts_of(week)
    assert old in parts[name]
    edited = parts | {name: parts[name].replace(old, new, 1)}
    assert f"{name} was altered" in refusal("verify", saved(edited))
    assert message in refusal("verify", saved(with_hashes_redone(edited)))


@pytest.mark.slow
@pytest.mark.parametrize(("error", "holds"), [(1e-11, True), (1e-8, False)])
def test_the_tolerance_is_one_in_a_billion(week, saved, error, holds):
    content = json.loads(parts_of(week)["statement.json"])
    content["capital"]["own_funds"] *= 1 + error
    path = saved(with_hashes_redone(parts_of(week) | {"statement.json": encode_json(content)}))
    assert command("verify", path)["verified"] if holds else "capital/own_funds" in refusal("verify", path)


@pytest.mark.slow
def test_only_deep_finds_a_false_figure_that_is_consistent_with_the_rest(week, saved):
    parts, true = parts_of(week), repr(week.data["days"][-3]["var_1d"]).encode()
    forged = {name: parts[name].replace(true, true[:9]) for name in ("statement.json", "results.json")}
    path = saved(with_hashes_redone(parts | forged))
    assert command("verify", path)["verified"]
    assert "days/2018-12-26/var_1d" in refusal("verify", path, "--deep")


@pytest.fixture
def signed_parts(statement, people):
    return parts_of(sign(statement, people))


@pytest.mark.slow
def test_a_signer_that_nobody_vouches_for_is_a_warning(signed_parts, saved):
    unchecked = command("verify", saved(signed_parts))
    assert "self-made" in unchecked["signer"]
    assert unchecked["findings"][0]["code"] == "unchecked_signer"


@pytest.mark.slow
def test_only_the_signers_certificate_vouches_for_a_pack(signed_parts, saved, settings):
    pack = saved(signed_parts)
    assert command("verify", pack, "--trust", saved(certificate_pem(), "ours.pem"))["findings"] == []
    settings.SIGNING_PKCS12 = str(saved(self_made_pkcs12(), "other.p12"))
    assert "does not vouch" in refusal("verify", pack, "--trust", saved(certificate_pem(), "other.pem"))
    assert "holds no certificate" in refusal("verify", pack, "--trust", saved(b"text", "text.pem"))


@pytest.mark.slow
def test_a_document_that_was_swapped_after_signing_is_found(signed_parts, saved):
    document = next(name for name in signed_parts if name.startswith("documents/"))
    swapped = with_hashes_redone(signed_parts | {document: b"other"})
    assert "altered after it was signed" in refusal("verify", saved(swapped))


@pytest.mark.slow
def test_a_damaged_signature_is_refused(signed_parts, saved):
    damaged = signed_parts | {"manifest.p7s": signed_parts["manifest.p7s"][:200]}
    assert "signature is damaged" in refusal("verify", saved(damaged))


@pytest.mark.slow
def test_a_pack_without_its_signature_passes_neither_as_approved_nor_as_trusted(signed_parts, saved):
    del signed_parts["manifest.p7s"]
    assert "has no signature" in refusal("verify", saved(signed_parts))
    signed_parts["approvals.json"] = signed_parts["approvals.json"].replace(b"true", b"false")
    ours = saved(certificate_pem(), "ours.pem")
    assert "nothing to vouch for" in refusal("verify", saved(with_hashes_redone(signed_parts)), "--trust", ours)


DAMAGE = {
    "is damaged": lambda parts: zipped(parts)[:20_000],
    "not a zip file": lambda parts: b"text",
    "has no manifest.json": lambda parts: {"other.txt": b""},
    "unpacks to far too much": lambda parts: parts | {"zeros": bytes(200 * 1024**2)},
    "far too many files": lambda parts: {str(number): b"" for number in range(100_001)},
    "../extra was added": lambda parts: parts | {"../extra": b""},
    "is missing from the pack": lambda parts: {name: parts[name] for name in parts if name != "results.json"},
    "contents are not those of an evidence pack": lambda parts: with_hashes_redone(parts | {"results.json": b"[]"}),
    "from a later release": lambda parts: parts | {"manifest.json": b'{"format": 2}'},
}


@pytest.mark.slow
@pytest.mark.parametrize("message", DAMAGE)
def test_a_damaged_pack_is_refused_plainly(statement, saved, message):
    assert message in refusal("verify", saved(DAMAGE[message](parts_of(statement))))


@pytest.mark.slow
def test_a_pack_over_the_limit_is_refused(statement, saved):
    large = parts_of(statement) | {"zeros": bytes(2 * 1024**2)}
    assert "over the limit" in refusal("verify", saved(large), "--max-megabytes", 1)


@pytest.mark.slow
def test_random_damage_is_always_a_plain_refusal(statement, saved):
    whole = zipped(parts_of(statement))
    chance = random.Random(3)
    for _ in range(150):
        place = chance.randrange(len(whole) - 400)
        path = saved(whole[:place] + chance.randbytes(400) + whole[place + 400 :])
        with pytest.raises(InputError):
            verify_pack(path, trusted=None, deep=False, most_bytes=10**9, report=lambda *_: None)


@pytest.mark.slow
def test_an_approved_pdf_is_signed_pdf_a_and_shows_an_edit(statement, people, pango, saved, settings):
    def status(content):
        context = ValidationContext(trust_roots=list(load_certs_from_pemder_data(certificate_pem())))
        return validate_pdf_signature(PdfFileReader(io.BytesIO(content)).embedded_signatures[0], context)

    settings.SIGNING_PKCS12 = str(saved(self_made_pkcs12("Test Bank seal"), "bank.p12"))
    files = StatementFiles(sign(statement, people))
    pdf = files.content("multiplier.pdf")
    assert status(pdf).bottom_line and status(pdf).coverage == SignatureCoverageLevel.ENTIRE_FILE
    assert PdfReader(io.BytesIO(pdf)).xmp_metadata.pdfaid_part == "3"
    text = pdf_text(pdf).replace(" ", "")
    assert all(each in text for each in (statement.approval.content_id, files.stamp.chain_head, "TestBankseal"))
    assert command("audit", "--head", files.stamp.chain_head)["intact"]

    writer, edited = IncrementalPdfFileWriter(io.BytesIO(pdf)), io.BytesIO()
    writer.add_stream_to_page(0, writer.add_object(generic.StreamObject(stream_data=b"0 0 99 99 re f")))
    writer.write(edited)
    assert not status(edited.getvalue()).bottom_line


NAMES = {"Shares": "=1+1", "Options": "@SUM(A1)", "Rates": "-2+3", "Treasury": "+<b>Unit", "S1": "'=quoted"}


@pytest.mark.slow
def test_names_stay_text_in_every_export(people, client, saved, pango):
    files = books.bank(book_toml=books.SETTINGS.replace("Test Bank", "=<script>alert(1)</script>"))
    for name in ("portfolios.csv", "positions.csv", "pnl.csv"):
        for old, new in NAMES.items():
            files[name] = files[name].replace(old.encode(), new.encode())
    statement = close(join(load_book(files).entity, people), DAY)
    decide(statement, Verb.SUBMIT, people["preparer"], comment="=HYPERLINK(1)\x07 <img src=x>")
    exported, shown = StatementFiles(sign(statement, people)), ["=1+1", "@SUM(A1)", "-2+3", "+<b>Unit"]

    cells = [cell for sheet in opened(exported.content("capital.xlsx")) for row in sheet for cell in row]
    ours = [cell for cell in cells if any(text in str(cell.value) for text in (*shown, "HYPERLINK", "script"))]
    assert {cell.data_type for cell in ours} == {"s"} and set(shown) <= {cell.value for cell in ours}
    assert all(text in pdf_text(exported.content("capital.pdf")) for text in (*shown, "<img src=x>"))
    client.force_login(people["auditor"])
    page = client.get(statement.get_absolute_url()).text
    assert "&lt;b&gt;Unit" in page and not any(markup in page for markup in ("<b>", "<script>", "<img"))
    parts = parts_of(statement)
    assert b"'=1+1" in parts["inputs/positions.csv"] and b",=" not in parts["inputs/positions.csv"]
    assert command("verify", saved(parts))["verified"]
