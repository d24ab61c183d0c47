"""What a clerk does on the staff pages."""

import re

from playwright.sync_api import expect

from tests.browser.actions import reveal
from tests.staff.forms import utility_address
from tests.support import PASSWORD

WINTER = ("Dec", "Jan", "Feb")
DESK = {"width": 1280, "height": 900}


def go(page, name):
    """Follow the first link or press the first button with this name, and wait for its page."""
    page.bring_to_front()  # Chromium slows a tab that is behind another.
    link = page.get_by_role("link", name=name, exact=True, include_hidden=True)
    control = page.get_by_role("button", name=name, exact=True).or_(link).first
    with page.expect_navigation():
        reveal(control).click()


def sign_in(page, username="publisher"):
    page.get_by_label("Username").fill(username)
    page.get_by_label("Password").fill(PASSWORD)
    go(page, "Log in")


def fill_in(form, answers):
    """Answer each field by its label. True checks it, and a tuple checks those in its group."""
    for label, answer in answers.items():
        if isinstance(answer, tuple):
            group = form.get_by_role("group", name=label, include_hidden=True).last
            fill_in(group, dict.fromkeys(answer, True))
            continue

        field = reveal(form.get_by_label(re.compile(rf"^\s*{re.escape(label)}:?\s*$")))
        if answer is True:
            field.check()
        elif field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(label=answer)
        else:
            field.fill(answer)


def edit(page, link, answers):
    """Open a panel of the rates page, fill it in and save it."""
    go(page, link)
    save_panel(page, answers)


def save_panel(page, answers):
    panel = page.locator("#panel")
    fill_in(panel, answers)
    with page.expect_navigation():
        panel.get_by_role("button").first.click()
    problems = page.locator(".problems").all_inner_texts()
    assert not problems, problems


def find_cells(page, *words):
    """Return the price table's inputs whose labels have all of these words."""
    conditions = "".join(f'[aria-label*="{word}"]' for word in words)
    return page.locator(f".price-table input{conditions}")


def type_cells(page, words, *texts):
    for cell, text in zip(find_cells(page, words).all(), texts, strict=True):
        cell.fill(text)


def add_utility(page, name, unit="gal", billing="monthly"):
    page.goto("/admin/")
    go(page, "Add a utility")
    fill_in(page, {"Name": name})
    page.get_by_label("Water is billed in").select_option(unit)
    page.get_by_label("Bills go out").select_option(billing)
    go(page, "Save")


def start_first_rates(page, rule="whatever is used", months=WINTER, effective="1/1/2026"):
    page.get_by_label(rule).check()
    answers = {"Winter bills": months, "Effective date": effective, "Ordinance": "Ordinance 1"}
    fill_in(page, answers)
    go(page, "Make the draft")


def fill_in_new_rates(page, slug, effective="4/1/2027", increase="", years="1"):
    page.goto(utility_address(slug, "rates/"))
    go(page, "Start new rates")
    fill_in(page, {"Effective date": effective, "Ordinance": "Ordinance 2"})
    fill_in(page, {"Increase the prices by": increase, "Number of years": years})


def start_new_rates(page, slug, **answers):
    fill_in_new_rates(page, slug, **answers)
    go(page, "Make the draft")


def choose_outcome(page, outcome="Publish it as adopted"):
    """Confirm everything on the review, and go on to the last step."""
    gaps = page.locator("#gaps").all_inner_texts()
    assert not gaps, gaps
    for checkbox in page.locator("[name=accept]").all():
        checkbox.check()
    page.get_by_role("radio", name=outcome).check()
    go(page, "Continue")


def finish(page, outcome="Publish it as adopted", answers=None):
    """Go from the review to the end."""
    choose_outcome(page, outcome)
    fill_in(page, answers or {})
    go(page, outcome)
    expect(page.locator(".messagelist .success")).to_be_visible()


def publish(page):
    go(page, "Review")
    finish(page)


def expect_total(resident, address, total):
    resident.goto(address)
    expect(resident.locator("#total")).to_have_text(total)
