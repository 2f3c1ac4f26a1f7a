"""What users do in a browser."""

from tests.actions import PASSWORD


def sign_in(page, address, username, password=PASSWORD):
    page.context.clear_cookies()
    page.goto(address)
    page.get_by_label("Username").fill(username)
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in", exact=True).click()


def approve(page):
    """Opens the statement that waits, acknowledges its findings and signs it."""
    page.get_by_role("link", name="Review and approve").click()
    page.wait_for_selector("#sign-off")
    for finding in page.get_by_role("checkbox").all():
        finding.check()
    page.get_by_role("button", name="Approve and sign").click()
    page.wait_for_selector("h1 .badge.approved")


def download(page, label):
    with page.expect_download() as started:
        page.get_by_role("link", name=label).click()
    return started.value
