"""Nothing that was typed is lost on the way to somewhere else and back."""

import pytest
from playwright.sync_api import expect

from tests.browser.actions import calculate, choose, follow, press, type_in

OWN = "use_dec=3000&use_jan=5000&use_feb=5000"
LEAK = "/kirby/leak/?charge=next&use_dec=20000&leak=dec"


def test_back_from_the_first_answer(page):
    page.goto("/kirby/")
    calculate(page, OWN, "$36.66")
    page.go_back()
    expect(page.locator("#total")).to_have_count(0)
    expect(page.locator("#use_jan")).to_have_value("5000")


def test_to_the_rates_and_back_before_calculating(page):
    page.goto("/kirby/")
    type_in(page, "use_dec=3000")
    page.get_by_role("link", name="Rates and rules").click()
    page.get_by_role("link", name="Calculate my bill").click()
    expect(page.locator("#use_dec")).to_have_value("3000")
    expect(page.locator("#problems")).to_have_count(0)


@pytest.mark.browser_context_args(java_script_enabled=False)
def test_spanish_with_scripts_off(page):
    page.goto("/kirby/")
    type_in(page, "use_dec=3000&use_jan=5000")
    press(page, "Español")
    expect(page.locator("html")).to_have_attribute("lang", "es")
    expect(page.locator("#use_jan")).to_have_value("5000")
    expect(page.locator("#problems")).to_have_count(0)

    page.locator("#use_feb").fill("5000")
    page.keyboard.press("Enter")
    expect(page.locator("#answer")).to_contain_text("$36.66 al mes")


def test_to_the_other_winter_and_back_before_calculating(page):
    page.goto("/kirby/leak/")
    type_in(page, "use_dec=20000")
    page.get_by_role("link", name="Last winter").click()
    expect(page.locator("#use_feb")).to_be_visible()
    expect(page.locator("#use_dec")).to_have_value("")
    page.get_by_role("link", name="This winter Dec").click()
    expect(page.locator("#use_dec")).to_have_value("20000")


@pytest.mark.parametrize("has_script", [True, False])
@pytest.mark.parametrize("button", ["Update", "See what it costs"])
def test_usual_use_and_the_bills_are_sent_together_by_either_button(
    new_context, has_script, button
):
    page = new_context(java_script_enabled=has_script).new_page()
    page.goto(LEAK)
    type_in(page, "use_dec=21000&usual=3000")
    press(page, button)
    # The average is 9,000 instead of 3,000: 12 x 6 x 5.11.
    expect(page.locator("#total")).to_have_text("$367.92")
    expect(page.locator("#usual")).to_have_value("3000")


def test_usual_use_that_was_not_sent_stops_the_old_letter_and_goes_along(page):
    page.goto(LEAK)
    type_in(page, "usual=3000")
    assert page.locator("#bill a.button").evaluate("link => link.inert")
    choose(page, "CCF")
    expect(page.locator("#fields [name=usual]")).to_have_value("3000 gal")
    expect(page.locator("[name=usual]")).to_have_count(1)
    follow(page, "Español")
    expect(page.locator("[name=usual]")).to_have_value("3000 gal")
