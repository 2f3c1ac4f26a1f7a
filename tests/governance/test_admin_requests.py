"""An administrator's edit of anything that decides a figure or a right waits for a second person."""

import pytest
from django.core.exceptions import PermissionDenied

from capital.engine.core.errors import InputError
from capital.governance import accounts
from capital.governance.inspection import inspect
from capital.governance.models import ApprovalStage, Change, Role, RowChange, User, Verb
from capital.runs.models import InputRow
from capital.runs.steps import execute_here
from reports.models import Outdated
from reports.selectors.effects import effect_of
from reports.services.effects import request_effect
from tests.actions import close, decide, sign
from tests.books import DAY

ADD_STAGE = "/admin/governance/approvalstage/add/"
ADD_FRTB_FACTOR = "/admin/runs/frtbfactorsrow/add/"
LEI = "A" * 20


def address_of(row, action="change"):
    model_name = "frtbfactorsrow" if isinstance(row, InputRow) else row._meta.model_name
    return f"/admin/{row._meta.app_label}/{model_name}/{row.pk}/{action}/"


def edit(client, row, **values):
    """Saves the row's page as it opens, but for these values and a reason."""
    form = client.get(address_of(row)).context["adminform"].form
    shown = {field.name: field.value() for field in form if field.value() is not None}
    response = client.post(address_of(row), shown | {"reason": "As the committee decided"} | values)
    row.refresh_from_db()
    return response


def approve_latest(people):
    return sign(RowChange.objects.latest("pk"), people)


@pytest.fixture
def factor(bank):
    return bank.factors.get(name="ACME")


@pytest.fixture
def stage(bank):
    return ApprovalStage.objects.create(entity=bank, scope="statements", position=1, role=Role.SENIOR_APPROVER)


@pytest.mark.slow
def test_a_factor_stays_as_it_is_until_someone_else_approves(administrator, people, factor):
    edit(administrator, factor, shock="absolute")
    assert factor.shock == "relative"
    approve_latest(people)
    factor.refresh_from_db()
    assert factor.shock == "absolute"
    assert inspect([]).problems == []


@pytest.mark.slow
def test_a_request_shows_the_old_value_the_new_value_and_the_reason(administrator, factor):
    response = edit(administrator, factor, currency="GBP")
    request = RowChange.objects.get()
    assert request.changes() == [Change("Risk factor ACME: currency", "USD", "GBP")]
    page = administrator.get(response.url).text
    assert all(words in page for words in ("USD", "GBP", "As the committee decided"))


@pytest.mark.slow
def test_a_request_needs_a_reason(administrator, factor):
    assert "Say why it is needed" in edit(administrator, factor, shock="absolute", reason=" ").text
    assert not RowChange.objects.exists()


@pytest.mark.slow
def test_saving_a_row_unchanged_asks_for_nothing(administrator, factor):
    assert edit(administrator, factor, reason="").status_code == 302
    assert not RowChange.objects.exists()


@pytest.mark.slow
def test_an_administrator_who_is_also_an_approver_cannot_approve_their_own_request(administrator, people, factor):
    accounts.grant_at_once(people["administrator"], factor.entity, [Role.RISK_OFFICER], "For a test.")
    edit(administrator, factor, shock="absolute")
    with pytest.raises(PermissionDenied, match="you prepared it"):
        decide(RowChange.objects.get(), Verb.APPROVE, people["administrator"])


@pytest.mark.slow
def test_a_request_whose_old_value_is_no_longer_true_cannot_be_approved(administrator, people, factor):
    edit(administrator, factor, currency="GBP")
    edit(administrator, factor, currency="EUR")
    approve_latest(people)
    with pytest.raises(InputError, match="has been changed since"):
        sign(RowChange.objects.earliest("pk"), people)


@pytest.mark.slow
def test_an_approved_change_of_a_factor_outdates_statements_and_bars_its_author(
    administrator, people, factor, statement
):
    edit(administrator, factor, shock="absolute")
    assert not Outdated.objects.exists()
    approve_latest(people)
    assert Outdated.objects.get().statement == statement
    assert people["administrator"].pk in close(factor.entity, DAY).interested_parties()


@pytest.mark.slow
def test_a_request_shows_the_effect_that_its_approval_then_has(administrator, people, factor, statement):
    page = edit(administrator, factor, currency="EUR").url
    approval = RowChange.objects.get().approval
    execute_here(request_effect(approval, queued=False))
    assert "Effect on the latest figures" in administrator.get(page).text
    shown = [(figure["before"], figure["after"]) for figure in effect_of(approval)["figures"]]
    approve_latest(people)
    after = close(factor.entity, DAY).main_amount
    assert after != pytest.approx(statement.main_amount)
    assert pytest.approx((statement.main_amount, after)) in shown


@pytest.mark.slow
def test_the_move_of_a_portfolio_waits(administrator, people, bank):
    shares = bank.portfolios.get(name="Shares")
    move = {"portfolio": shares.pk, "unit": bank.units.get(path="Treasury").pk, "effective": DAY, "reason": "New desk"}
    administrator.post("/admin/portfolios/placement/add/", move)
    assert not shares.placements.filter(effective=DAY).exists()
    approve_latest(people)
    assert shares.placements.get(effective=DAY).unit.path == "Treasury"
    assert inspect([]).problems == []


def test_a_new_stage_waits(administrator, people, bank):
    stage = {"entity": bank.pk, "scope": "statements", "position": 1, "role": "senior_approver", "reason": "Policy"}
    administrator.post(ADD_STAGE, stage)
    assert not bank.stages.exists()
    approve_latest(people)
    assert bank.stages.get().role == Role.SENIOR_APPROVER


def test_of_two_requests_for_one_stage_only_the_first_can_be_approved(administrator, people, bank):
    for role in ("senior_approver", "risk_officer"):
        stage = {"entity": bank.pk, "scope": "statements", "position": 1, "role": role, "reason": "Policy"}
        administrator.post(ADD_STAGE, stage)
    approve_latest(people)
    with pytest.raises(InputError, match="already exists"):
        sign(RowChange.objects.earliest("pk"), people)


def test_the_deletion_of_a_stage_needs_a_reason(administrator, stage):
    assert "is required" in administrator.post(address_of(stage, "delete"), {"post": "yes"}).text
    assert ApprovalStage.objects.exists()


def test_the_deletion_of_a_stage_waits(administrator, people, stage):
    administrator.post(address_of(stage, "delete"), {"reason": "One approval is enough"})
    assert ApprovalStage.objects.exists()
    approve_latest(people)
    assert not ApprovalStage.objects.exists()
    assert inspect([]).problems == []


@pytest.mark.slow
@pytest.mark.parametrize(("field", "value"), [("requires_mfa", True), ("loads_need_approval", True), ("lei", LEI)])
def test_what_reaches_a_filing_or_decides_who_signs_waits(administrator, people, bank, field, value):
    edit(administrator, bank, **{field: value})
    assert getattr(bank, field) != value
    approve_latest(people)
    bank.refresh_from_db()
    assert getattr(bank, field) == value


@pytest.mark.slow
def test_the_part_of_an_edit_that_decides_nothing_counts_at_once(administrator, bank):
    edit(administrator, bank, sign_off_days=3, lei=LEI)
    assert bank.sign_off_days == 3
    assert RowChange.objects.get().new == {"lei": LEI}


def test_an_entity_that_has_never_had_an_approver_is_set_up_at_once(client, bank):
    client.force_login(User.objects.create_superuser("founder"))
    edit(client, bank, lei=LEI, reason="")
    assert bank.lei == LEI


@pytest.mark.slow
def test_revoking_every_approver_does_not_let_an_administrator_act_alone(administrator, people, bank):
    for name in ("risk_officer", "second_officer", "senior_approver"):
        accounts.revoke(people[name].grants.get(), user=people["administrator"])
    edit(administrator, bank, lei=LEI)
    assert bank.lei == ""


@pytest.mark.slow
def test_a_new_row_of_frtb_factors_waits(administrator, people, bank):
    administrator.post(ADD_FRTB_FACTOR, {"entity": bank.pk, "factor": "ACME", "modellable": "no", "reason": "Illiquid"})
    assert not bank.input_rows.exists()
    assert Change("FRTB factor ACME: modellable", "", "no") in approve_latest(people).changes()
    assert bank.input_rows.get().values["modellable"] == "no"


@pytest.mark.slow
def test_a_change_to_a_row_of_frtb_factors_waits(administrator, people, bank):
    row = InputRow.objects.create(entity=bank, table="frtb_factors", values={"factor": "ACME", "horizon": 60.0})
    edit(administrator, row, horizon=20)
    assert row.values["horizon"] == 60
    assert approve_latest(people).changes() == [Change("FRTB factor ACME: horizon", "60", "20")]
    assert bank.input_rows.get().values["horizon"] == 20


def test_a_stored_row_that_lacks_a_column_of_the_key_is_still_a_duplicate(administrator, bank):
    InputRow.objects.create(entity=bank, table="frtb_factors", values={"factor": "ACME"})
    response = administrator.post(ADD_FRTB_FACTOR, {"entity": bank.pk, "factor": "ACME", "reason": "Again"})
    assert "Another row has the same factor, date" in response.text


@pytest.mark.slow
def test_an_administrator_alone_cannot_redirect_someones_password_links(administrator, people):
    officer = people["second_officer"]
    edit(administrator, officer, email="administrator@example.com")
    assert officer.email == "second_officer@example.com"
    approve_latest(people)
    assert User.objects.get(pk=officer.pk).email == "administrator@example.com"


@pytest.mark.slow
def test_an_account_is_closed_at_once_and_opened_again_only_with_approval(administrator, people):
    officer = people["second_officer"]
    edit(administrator, officer, is_active=False, reason="")
    assert not officer.is_active
    edit(administrator, officer, is_active=True)
    assert not officer.is_active
    approve_latest(people)
    assert User.objects.get(pk=officer.pk).is_active


@pytest.mark.slow
def test_an_auditor_sees_a_factor_and_cannot_ask_for_its_deletion(client, people, factor, stage):
    client.force_login(people["auditor"])
    assert "ACME" in client.get(address_of(factor)).text
    assert client.post(address_of(stage, "delete"), {"reason": "Why not"}).status_code == 403
