"""A request is filled in on the phone, and what is typed in it goes nowhere else."""

import json
import re
from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect

from tests.browser.actions import follow, press
from tests.support import KIRBY, bundled_file, load

LEAK = "/kirby/leak/request/?charge=next&use_dec=20000&leak=dec"
REQUESTS = [LEAK, f"/kirby/review/?{KIRBY}&billed=50", "/cedar-hill/new/request/?moved_in=8/1/2026"]
# Each has a part that would survive any encoding, so that it can be looked for.
DETAILS = {
    "Name": "Zq7name Peña & <b>Co</b>",
    "Account number": "Zq7-100+2",
    "Service address": "Zq7 Main St #4",
}
EVERYTHING_STORED = """async () => JSON.stringify([
    location.href, history.state, document.cookie, window.name,
    {...localStorage}, {...sessionStorage}, await indexedDB.databases(),
])"""


def fill_in(page):
    for label, text in DETAILS.items():
        page.get_by_label(label, exact=True).fill(text)


@pytest.mark.parametrize("path", REQUESTS)
def test_the_details_never_reach_the_server_the_address_or_storage(page, context, path):
    context.grant_permissions(["clipboard-read", "clipboard-write"])
    sent = []
    context.on("request", lambda each: sent.append([each.url, each.post_data, each.headers]))
    page.goto(path)
    fill_in(page)
    page.get_by_label("Name", exact=True).press("Enter")
    press(page, "Copy")
    expect(page.get_by_role("status")).to_have_text("Copied")
    assert "Zq7" in page.evaluate("navigator.clipboard.readText()")
    stored = [page.evaluate(EVERYTHING_STORED)]

    follow(page, "Go back")
    stored.append(page.evaluate(EVERYTHING_STORED))
    page.go_back()
    expect(page.get_by_label("Name", exact=True)).to_have_value("")
    fill_in(page)
    follow(page, "Español")
    stored.append(page.evaluate(EVERYTHING_STORED))

    assert len(sent) > 3
    assert "Zq7" not in json.dumps([sent, stored, context.cookies()])


def test_the_email_has_the_details_and_the_letter(page):
    load(bundled_file("kirby") | {"email": "billing@example.gov"})
    page.goto(LEAK)
    fill_in(page)
    page.get_by_label("Date the leak was fixed").fill("12/20/2026")

    address = urlsplit(page.get_by_role("link", name="Email it").get_attribute("href"))
    assert (address.scheme, address.path) == ("mailto", "billing@example.gov")
    assert "+" not in address.query
    message = parse_qs(address.query)
    assert message["subject"] == ["Request for a leak adjustment"]
    lines = message["body"][0].split("\r\n")
    assert lines[:3] == [f"{label}: {text}" for label, text in DETAILS.items()]
    assert "Date the leak was fixed: 12/20/2026" in lines
    assert "These amounts are estimates." in message["body"][0]


def test_there_is_no_email_button_without_an_address(page):
    page.goto(LEAK)
    expect(page.get_by_role("button", name="Print")).to_be_visible()
    expect(page.get_by_role("link", name="Email it")).to_have_count(0)


def test_the_details_are_printed_on_their_lines(page):
    page.goto(LEAK)
    fill_in(page)
    expect(page.locator("#letter-blanks")).to_be_hidden()
    page.emulate_media(media="print")
    expect(page.locator("#letter-blanks b:visible")).to_have_text(list(DETAILS.values()))
    expect(page.locator("input:visible, button:visible")).to_have_count(0)
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="Letter"))) == 1


def test_where_the_clipboard_is_closed_the_letter_is_selected_to_copy_by_hand(page):
    page.add_init_script("Object.defineProperty(navigator, 'clipboard', {value: undefined})")
    page.goto(LEAK)
    fill_in(page)
    press(page, "Copy")
    expect(page.locator("textarea")).to_be_focused()
    expect(page.locator("textarea")).to_have_value(re.compile(r"Zq7name.*\$306\.60", re.DOTALL))


@pytest.mark.browser_context_args(java_script_enabled=False)
def test_without_javascript_they_are_lines_to_write_on(page):
    page.goto(LEAK)
    expect(page.locator("input:visible, button:visible")).to_have_count(0)
    expect(page.locator("#letter-blanks")).to_be_visible()
    expect(page.locator("#letter-blanks")).to_contain_text("Account number")
