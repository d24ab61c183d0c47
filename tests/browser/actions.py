"""What a person does on a page."""

from urllib.parse import parse_qsl

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

# Axe's other rules give the same answer for the same elements, at any width and in any color.
RULES_OF_APPEARANCE = ["color-contrast", "link-in-text-block", "scrollable-region-focusable"]


def press(page, name):
    page.get_by_role("button", name=name, exact=True).first.click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()
    page.wait_for_load_state()


def reveal(field):
    """Opens each closed disclosure around a field, from the outside in."""
    field.wait_for(state="attached")
    closed = field.locator("xpath=ancestor::details[not(@open)]/summary")
    while closed.count():
        closed.first.click()
    return field


def type_in(page, query):
    for name, value in parse_qsl(query):
        if name != "entry":
            reveal(page.locator(f"input[type=text][name={name}]")).fill(value)


def choose(page, label):
    reveal(page.get_by_label(label, exact=True)).check()


def calculate(page, query, total):
    type_in(page, query)
    press(page, "Calculate")
    expect(page.locator("#total")).to_have_text(total)
    expect(page.locator(".htmx-request, .htmx-settling")).to_have_count(0)


def step_results(page):
    return [cell.split()[0] for cell in page.locator("#bill .steps b").all_inner_texts()]


def faults_of(page, rules=None):
    """Return what axe finds, by these rules or else by all, and any sideways scrolling."""
    page.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")
    options = {"resultTypes": ["violations"], "preload": False}
    if rules:
        options["runOnly"] = rules
    results = Axe().run(page, options=options)
    faults = [results.generate_report()] if results.violations_count else []
    if page.evaluate("document.documentElement.scrollWidth") > page.viewport_size["width"]:
        faults.append("scrolls sideways")
    return [f"{page.url}: {fault}" for fault in faults]
