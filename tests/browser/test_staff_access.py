"""Each staff page, on the narrowest phone and at a desk, in light and in dark."""

import re

import pytest
from axe_playwright_python.base import AXE_SCRIPT
from django.contrib.auth.models import User

from staff.forms.panels import PANELS
from tests import exports
from tests.browser.actions import RULES_OF_APPEARANCE
from tests.browser.clerk import (
    add_utility,
    choose_outcome,
    edit,
    fill_in,
    find_cells,
    finish,
    go,
    start_first_rates,
    start_new_rates,
)
from tests.staff.forms import utility_address
from tests.tables import delimited

FIND_FAULTS = """async ([part, rules]) => {
    const options = {resultTypes: ["violations"], preload: false, runOnly: rules ?? undefined};
    const {violations} = await axe.run(part, options);
    const faults = violations.map(rule => `${rule.id}: ${rule.nodes.map(node => node.target)}`);
    if (document.documentElement.scrollWidth > innerWidth) faults.push("scrolls sideways");
    return faults;
}"""


def list_faults(page):
    # The page around a panel is checked once, with no panel open.
    part = "#panel" if page.locator("#panel").count() else "html"
    page.evaluate("document.querySelectorAll('main details').forEach(part => part.open = true)")
    page.evaluate(AXE_SCRIPT)

    faults = []
    rules = None
    for width in (320, 1280):
        page.set_viewport_size({"width": width, "height": 800})
        for scheme in ("light", "dark"):
            page.emulate_media(color_scheme=scheme)
            for fault in page.evaluate(FIND_FAULTS, [part, rules]):
                faults.append(f"{width} px, {scheme}: {fault}")
            rules = RULES_OF_APPEARANCE
    return faults


def visit_accounts(page):
    User.objects.update(is_superuser=True)
    for path in (
        "",
        "second-factor/",
        "password_change/",
        "auth/user/",
        "auth/user/add/",
        f"auth/user/{User.objects.get().pk}/change/",
    ):
        assert page.goto(f"/admin/{path}").ok
        yield f"/admin/{path}"

    page.context.clear_cookies()
    page.goto("/admin/")
    fill_in(page, {"Username": "publisher", "Password": "not this"})
    go(page, "Log in")
    yield "sign-in"


def visit_utility(page):
    for path in ("overview/", "rates/", "rates/new/", "change/", "website/"):
        assert page.goto(utility_address("kirby", path)).ok
        yield path
    page.goto("/admin/rates/utility/import/")
    yield "load a file"

    add_utility(page, "Elm")
    go(page, "Make the draft")
    yield "first rates, with errors"
    start_first_rates(page)
    go(page, "Review")
    yield "review of an unfinished draft"


def visit_draft(page):
    start_new_rates(page, "kirby", increase="20", years="3")
    find_cells(page, "Base rate").first.fill("abc")
    page.keyboard.press("Enter")
    page.locator(".errornote").wait_for()
    yield "draft"
    find_cells(page, "Base rate").first.fill("23.57")
    go(page, "Review")
    yield "review"
    go(page, "Every change, old beside new")
    yield "changes"
    go(page, "Back to the review")
    choose_outcome(page, "Show it as a proposal")
    yield "last step"
    go(page, "Back to the review")
    finish(page)
    go(page, "History")
    yield "history"


def visit_panels(page):
    # Publishing the second of two corrections gives the first a conflict.
    page.goto(utility_address("kirby", "rates/"))
    go(page, "Correct the rates from April 1, 2023")
    correction = page.url
    find_cells(page, "Base rate").fill("20.64")
    go(page, "Rates")
    go(page, "Correct the rates from April 1, 2023")
    yield "a draft is waiting"
    go(page, "Start another draft, without those changes")
    edit(page, "Set a cap", {"Never bill more than": "90,000"})
    go(page, "Review")
    finish(page, "Publish the correction", {"Reason": "The cap was left out"})

    start_new_rates(page, "kirby", years="2")
    addresses = {"conflicts": f"{correction}edit/conflicts/"}
    for name in PANELS.keys() - addresses.keys():
        addresses[name] = page.locator(f"a[href*='/edit/{name}/']").last.get_attribute("href")
    for name, address in sorted(addresses.items()):
        page.goto(address)
        assert page.locator("#panel").count() == 1, name
        yield f"panel {name}"


def visit_billing(page):
    start_new_rates(page, "kirby", increase="20")
    go(page, "Billing data")
    yield "billing data"

    content = delimited(exports.planted()).encode()
    export = {"name": "a.csv", "mimeType": "text/csv", "buffer": content}
    page.get_by_label("Account list").set_input_files(export)
    page.get_by_label("Date of the bills").fill("7/15/2026")
    page.get_by_label("Compare with").select_option(index=2)
    go(page, "Bill these accounts")
    page.get_by_label("Class code R1").select_option("residential")
    yield "columns"
    go(page, "Remember this, and bill the accounts")
    page.locator("#audit").wait_for()
    yield "results"

    results = page.url
    for link in ("Likely mistakes", "New averages", "Downloads", "How it was read"):
        go(page, link)
        yield link
    page.goto(utility_address("kirby", "overview/"))
    page.get_by_label("Account number").fill(str(exports.planted()[1][0]))
    go(page, "Look up")
    yield "account"
    page.goto(f"{results}delete/")
    yield "delete"
    page.goto(utility_address("kirby", "accounts/record/"))
    yield "record"
    page.goto(results)
    go(page, "Rate options")
    page.get_by_label("Sewer revenue to raise").fill("9,000")
    go(page, "Calculate")
    yield "rate options"
    go(page, "Print for the council")
    yield "council sheet"
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="Letter"))) == 1


TOURS = [visit_accounts, visit_utility, visit_draft, visit_panels, visit_billing]


@pytest.mark.parametrize("visit", TOURS)
def test_axe_finds_nothing_and_nothing_scrolls_sideways(clerk, visit):
    faults = []
    for name in visit(clerk):
        faults += [f"{name}, {fault}" for fault in list_faults(clerk)]
    assert not faults, "\n".join(faults)
