"""A clerk keeps the names, finds a caller, copies a link and goes back."""

from playwright.sync_api import expect

from tests import exports
from tests.browser.clerk import go
from tests.staff.forms import utility_address
from tests.tables import delimited


def test_a_callers_link_is_copied_and_back_never_resends_a_form(clerk):
    page = clerk
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    rows = [[*exports.HEADINGS, "Name"]]
    for number in range(25):
        bills = exports.bills(str(number), "36.66", code="residential")
        rows += [[*bill, f"Quimby {number}"] for bill in bills]
    export = {"name": "a.csv", "mimeType": "text/csv", "buffer": delimited(rows).encode()}

    page.goto(utility_address("kirby", "accounts/"))
    page.get_by_label("Account list").set_input_files(export)
    go(page, "Bill these accounts")
    page.get_by_role("group", name="Columns to keep").get_by_label("Name").check()
    go(page, "Remember this, and bill the accounts")
    go(page, "Answer a caller")
    page.get_by_label("Account number or Name").fill("quimby")
    go(page, "Look up")
    go(page, "Account 17")

    page.get_by_role("button", name="Copy the link: Its bill, step by step").click()
    link = page.evaluate("navigator.clipboard.readText()")
    go(page, "Its bill, step by step")
    assert page.url == link
    expect(page.locator("main")).to_contain_text("$36.66")

    page.go_back()
    expect(page.locator("#bill")).to_contain_text("Quimby 17")
    page.go_back()
    expect(page.locator("#matches")).to_contain_text("Type more")
