import pytest

from capital.governance import accounts
from capital.governance.models import Verb
from reports.services.files import StatementFiles
from tests.actions import decide, sign


@pytest.fixture
def administrator(client, people):
    client.force_login(people["administrator"])
    return client


@pytest.fixture
def submitted(statement, people):
    return decide(statement, Verb.SUBMIT, people["preparer"])


@pytest.fixture
def filed(statement, people):
    """A filed statement with one sealed file, in an entity that has revoked a role."""
    sign(statement, people, file=True)
    StatementFiles(statement).download("multiplier.xlsx", people["regulator"])
    accounts.revoke(people["second_officer"].grants.get(), user=None)
    return statement
