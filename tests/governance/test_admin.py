import pytest
from django.contrib import admin
from django.urls import reverse

from capital.governance.models import AuditEntry, Event, RowChange, User
from capital.marketdata.models import RiskFactor
from capital.runs.models import ParameterSet
from reports.services.loading import load_book
from tests import books
from tests.actions import sign

ADD_FACTOR = "/admin/marketdata/riskfactor/add/"
ADD_PARAMETERS = "/admin/runs/parameterset/add/"
RATE_WITHOUT_UNIT = {"name": "EUR_2Y", "kind": "zero_rate", "currency": "EUR", "tenor": "2Y"}


@pytest.fixture
def other_bank(bank):
    return load_book(books.bank(book_toml=books.SETTINGS.replace("Test", "Other"))).entity


@pytest.fixture
def parameter_form(administrator):
    """The values that the form for new parameters starts with, and a date and a reason."""
    form = administrator.get(ADD_PARAMETERS).context["adminform"].form
    values = {field.name: field.value() for field in form if field.value() is not None}
    return values | {"effective": "2019-01-02", "reason": "Longer"}


@pytest.mark.slow
def test_every_list_search_form_and_record_opens(administrator, statement):
    for model, model_admin in admin.site._registry.items():
        prefix = f"admin:{model._meta.app_label}_{model._meta.model_name}"
        assert model_admin.search_fields
        assert administrator.get(reverse(f"{prefix}_changelist"), {"q": "a"}).status_code == 200, model
        assert administrator.get(reverse(f"{prefix}_add")).status_code in (200, 302, 403), model
        record = model._default_manager.first()
        if record:
            assert administrator.get(reverse(f"{prefix}_change", args=[record.pk])).status_code == 200, model


@pytest.mark.slow
def test_another_entitys_records_are_not_listed(administrator, other_bank):
    assert "Other Bank" not in administrator.get("/admin/marketdata/riskfactor/").text


@pytest.mark.slow
def test_another_entitys_records_do_not_open(administrator, other_bank):
    factor = other_bank.factors.first()
    assert administrator.get(f"/admin/marketdata/riskfactor/{factor.pk}/change/").status_code == 302


@pytest.mark.slow
def test_no_record_can_be_added_to_another_entity(administrator, other_bank):
    response = administrator.post("/admin/portfolios/portfolio/add/", {"entity": other_bank.pk, "name": "Smuggled"})
    assert "entity" in response.context["adminform"].form.errors


def test_a_new_factor_is_checked(administrator, bank):
    assert "must state its unit" in administrator.post(ADD_FACTOR, RATE_WITHOUT_UNIT | {"entity": bank.pk}).text


def test_a_new_factor_gets_its_kinds_defaults(administrator, bank, people):
    administrator.post(ADD_FACTOR, RATE_WITHOUT_UNIT | {"entity": bank.pk, "unit": "percent", "reason": "A new point"})
    sign(RowChange.objects.get(), people)
    assert RiskFactor.objects.get(name="EUR_2Y").shock == "absolute"


def test_a_new_record_is_logged_with_who_added_it(administrator, bank):
    administrator.post("/admin/portfolios/portfolio/add/", {"entity": bank.pk, "name": "Credit"})
    entry = AuditEntry.objects.get(event=Event.RECORD_SAVED)
    assert entry.actor == "administrator"
    assert entry.summary == "Added portfolio Credit"


@pytest.mark.slow
def test_new_parameters_are_checked(administrator, parameter_form):
    assert "at least 3" in administrator.post(ADD_PARAMETERS, parameter_form | {"base_multiplier_var": 2}).text


@pytest.mark.slow
def test_new_parameters_start_from_those_in_force_and_wait_for_approval(administrator, parameter_form):
    administrator.post(ADD_PARAMETERS, parameter_form | {"window": 500})
    proposed = ParameterSet.objects.latest("pk")
    assert proposed.values == {"stress_start": "2016-03-01", "stress_days": "year", "window": 500}
    assert proposed.approval.status == "submitted"


def test_an_administrator_cannot_take_over_an_account(administrator, people):
    officer = people["risk_officer"]
    takeover = {
        "email": officer.email,
        "is_active": "on",
        "is_superuser": "on",
        "username": "mine",
        "password": "x",
        "password1": "x",
        "password2": "x",
    }
    assert administrator.post(f"/admin/governance/user/{officer.pk}/change/", takeover).status_code == 302
    after = User.objects.get(pk=officer.pk)
    assert after.password == officer.password
    assert after.username == "risk_officer"
    assert not after.is_superuser
