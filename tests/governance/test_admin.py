import pytest
from django.contrib import admin
from django.urls import reverse

from capital.governance.models import AuditEntry, User
from capital.marketdata.models import RiskFactor
from capital.runs.models import ParameterSet
from reports.services.loading import load_book
from tests import books


@pytest.fixture
def administrator(client, people):
    client.force_login(people["administrator"])
    return client


def test_every_list_search_form_and_record_opens(administrator, statement):
    for model, model_admin in admin.site._registry.items():
        prefix = f"admin:{model._meta.app_label}_{model._meta.model_name}"
        assert model_admin.search_fields
        assert administrator.get(reverse(f"{prefix}_changelist"), {"q": "a"}).status_code == 200, model
        assert administrator.get(reverse(f"{prefix}_add")).status_code in (200, 302, 403), model
        if record := model._default_manager.first():
            assert administrator.get(reverse(f"{prefix}_change", args=[record.pk])).status_code == 200, model


def test_another_entitys_records_are_out_of_sight_and_reach(administrator):
    other = load_book(books.bank(book_toml=books.SETTINGS.replace("Test", "Other"))).entity
    assert "Other Bank" not in administrator.get("/admin/marketdata/riskfactor/").text
    assert administrator.get(f"/admin/marketdata/riskfactor/{other.factors.first().pk}/change/").status_code == 302
    added = administrator.post("/admin/portfolios/portfolio/add/", {"entity": other.pk, "name": "Smuggled"})
    assert "entity" in added.context["adminform"].form.errors


def test_a_factor_is_checked_and_its_change_is_logged(administrator, bank):
    factor = {"entity": bank.pk, "name": "EUR_2Y", "kind": "zero_rate", "currency": "EUR", "tenor": "2Y"}
    assert "must state its unit" in administrator.post("/admin/marketdata/riskfactor/add/", factor).text
    administrator.post("/admin/marketdata/riskfactor/add/", factor | {"unit": "percent"})
    assert RiskFactor.objects.get(name="EUR_2Y").shock == "absolute"
    assert (AuditEntry.objects.first().actor, AuditEntry.objects.first().summary) == (
        "administrator",
        "Added risk factor EUR_2Y",
    )


def test_parameters_start_from_those_in_force_and_wait_for_approval(administrator):
    form = administrator.get("/admin/runs/parameterset/add/").context["adminform"].form
    values = {field.name: field.value() for field in form if field.value() is not None}
    values |= {"effective": "2019-01-02", "reason": "Longer"}
    assert "at least 3" in administrator.post("/admin/runs/parameterset/add/", values | {"base_multiplier_var": 2}).text
    administrator.post("/admin/runs/parameterset/add/", values | {"window": 500})
    proposed = ParameterSet.objects.latest("pk")
    assert proposed.values == {"stress_start": "2016-03-01", "stress_days": "year", "window": 500}
    assert proposed.approval.status == "submitted"


def test_an_administrator_cannot_take_over_an_account(administrator, people):
    officer = people["risk_officer"]
    takeover = {
        "is_active": "on",
        "is_superuser": "on",
        "username": "mine",
        "password": "x",
        "password1": "x",
        "password2": "x",
    }
    assert administrator.post(f"/admin/governance/user/{officer.pk}/change/", takeover).status_code == 302
    after = User.objects.get(pk=officer.pk)
    assert (after.password, after.username, after.is_superuser) == (officer.password, "risk_officer", False)
