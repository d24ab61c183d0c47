"""Changing a utility's rates, from the first form to the resident's bill."""

from playwright.sync_api import expect

from rates.models import Draft
from tests.browser.actions import calculate
from tests.browser.clerk import (
    choose_outcome,
    expect_total,
    fill_in_new_rates,
    find_cells,
    finish,
    go,
    publish,
    sign_in,
    start_new_rates,
    type_cells,
)
from tests.staff.forms import utility_address
from tests.support import CEDAR_HILL, KIRBY


def make_kirby_address(day):
    return f"/kirby/?{KIRBY}".replace("2023-04-15", day)


def test_next_years_kirby_rates_from_copy_to_publish(clerk, page):
    start_new_rates(clerk, "kirby")
    type_cells(clerk, "Base rate", "$20.50")
    type_cells(clerk, "Volume charge", "5.40")
    go(clerk, "Review")
    go(clerk, "Every change, old beside new")
    expect(clerk.get_by_role("row", name="Base rate")).to_contain_text("$19.64 $20.50")
    go(clerk, "Back to the review")
    go(clerk, "Back to editing")

    # 20.50 + 3.33 x 5.40 = 38.48
    go(clerk, "Preview as a resident")
    expect(clerk.get_by_text("Draft preview.")).to_be_visible()
    calculate(clerk, "use_dec=3000&use_jan=5000&use_feb=5000", "$38.48")
    expect_total(page, make_kirby_address("2027-04-01"), "$36.66")

    go(clerk, "Back to the draft")
    expect(find_cells(clerk, "sewer total")).to_have_value("")
    type_cells(clerk, "sewer total", "$38.48")
    publish(clerk)
    expect(clerk.locator("#rates li", has_text="April 1, 2027")).to_contain_text("Adopted")
    expect_total(page, make_kirby_address("2027-03-31"), "$36.66")
    expect_total(page, make_kirby_address("2027-04-01"), "$38.48")


def test_a_slipped_decimal_point_is_stopped(clerk, page):
    start_new_rates(clerk, "cedar-hill")
    type_cells(clerk, "per 1,000 gallons", "$87.50")
    go(clerk, "Review")
    expect(clerk.locator(".concerns")).to_contain_text("$87.50")

    clerk.get_by_role("radio", name="Publish it as adopted").check()
    go(clerk, "Continue")
    expect(clerk.get_by_role("alert")).to_contain_text("Confirm each item")
    expect_total(page, f"/cedar-hill/?{CEDAR_HILL}".replace("2021", "2027"), "$69.84")


def test_a_corrected_price_shows_on_the_residents_next_request(clerk, page):
    expect_total(page, f"/kirby/?{KIRBY}", "$36.66")
    clerk.goto(utility_address("kirby", "rates/"))
    go(clerk, "Correct the rates from April 1, 2023")
    type_cells(clerk, "Base rate", "20.64")
    type_cells(clerk, "sewer total", "37.66")
    go(clerk, "Review")
    finish(clerk, "Publish the correction", {"Reason": "The base rate was mistyped"})
    expect_total(page, f"/kirby/?{KIRBY}", "$37.66")

    go(clerk, "History")
    expect(clerk.locator("main .card").first).to_contain_text("The base rate was mistyped")


def test_enter_publishes_nothing_on_the_review_or_the_last_step(clerk, page):
    start_new_rates(clerk, "kirby", increase="20")
    go(clerk, "Review")
    for checkbox in clerk.locator("[name=accept]").all():
        checkbox.check()
    with clerk.expect_navigation():
        clerk.keyboard.press("Enter")
    expect(clerk.get_by_role("alert")).to_contain_text("Choose what happens next")

    # With a choice made, Enter goes only as far as the last step, however often it is pressed.
    clerk.get_by_role("radio", name="Publish it as adopted").check()
    with clerk.expect_navigation():
        clerk.keyboard.press("Enter")
    clerk.keyboard.press("Enter")
    note = clerk.get_by_label("Note for the history")
    note.fill("Voted")
    note.press("Enter")
    expect(note).to_have_value("Voted\n")
    expect_total(page, make_kirby_address("2027-04-01"), "$36.66")


def test_a_double_click_makes_one_draft(clerk):
    def send_twice(route):
        # Chromium drops the second click unless the first is slow, so the first is sent here.
        route.fetch(max_redirects=0)
        route.continue_()

    fill_in_new_rates(clerk, "kirby")
    clerk.route("**/rates/new/", send_twice)
    clerk.get_by_role("button", name="Make the draft").dblclick()
    expect(clerk.locator("h1")).to_contain_text("Rates from April 1, 2027")
    assert Draft.objects.count() == 1


def tab_to(page, target):
    for _ in range(80):
        page.keyboard.press("Tab")
        if target.evaluate("target => target === document.activeElement"):
            expect(target).not_to_have_css("outline-style", "none")
            return
    raise AssertionError(f"The Tab key never reaches {target}")


def go_by_keyboard(page, role, name):
    tab_to(page, page.get_by_role(role, name=name).first)
    with page.expect_navigation():
        page.keyboard.press("Enter")


def type_by_keyboard(page, field, text):
    tab_to(page, field)
    page.keyboard.type(text)


def test_new_rates_are_published_by_keyboard_alone(clerk, page):
    for link in ("City of Kirby", "Change rates", "Start new rates"):
        go_by_keyboard(clerk, "link", link)
    type_by_keyboard(clerk, clerk.get_by_label("Effective date"), "4/1/2027")
    type_by_keyboard(clerk, clerk.get_by_label("Ordinance"), "Ordinance 2")
    go_by_keyboard(clerk, "button", "Make the draft")

    type_by_keyboard(clerk, find_cells(clerk, "Base rate"), "20.50")
    go_by_keyboard(clerk, "link", "Set a cap")
    type_by_keyboard(clerk, clerk.get_by_label("Never bill more than"), "4,000")
    go_by_keyboard(clerk, "button", "Save")
    go_by_keyboard(clerk, "button", "Review")

    for checkbox in clerk.locator("[name=accept]").all():
        type_by_keyboard(clerk, checkbox, " ")
    tab_to(clerk, clerk.get_by_role("radio").first)
    clerk.keyboard.press("ArrowDown")
    go_by_keyboard(clerk, "button", "Continue")
    go_by_keyboard(clerk, "button", "Publish it as adopted")
    # 20.50 + 3 x 5.11
    expect_total(page, make_kirby_address("2027-04-01"), "$35.83")


def test_new_rates_are_published_without_javascript(new_context, staff, page):
    user = staff("Publishers", "kirby")
    clerk = new_context(java_script_enabled=False).new_page()
    clerk.goto("/admin/")
    sign_in(clerk, user.username)
    start_new_rates(clerk, "kirby")

    type_cells(clerk, "Base rate", "twenty")
    go(clerk, "Review")
    expect(find_cells(clerk, "Base rate")).to_have_value("twenty")
    expect(clerk.locator(".errornote")).to_contain_text("Base rate")
    type_cells(clerk, "Base rate", "20.50")
    go(clerk, "Save the prices")
    clerk.get_by_label("December bill").fill("1,500")
    go(clerk, "Calculate")
    # 20.50 + 4 x 5.11
    expect(clerk.locator("#trial-total")).to_have_text("$40.94")

    type_cells(clerk, "Volume charge", "5.40")
    go(clerk, "Review")
    choose_outcome(clerk)
    go(clerk, "Publish it as adopted")
    expect_total(page, make_kirby_address("2027-04-01"), "$38.48")
