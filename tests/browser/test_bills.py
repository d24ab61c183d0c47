import re

import pytest
from playwright.sync_api import expect

from tests import histories, tables
from tests.browser.actions import calculate, choose, follow, press, reveal, step_results, type_in
from tests.support import CEDAR_HILL, CEDAR_HILL_READINGS, CEDARBURG, FOUNTAIN, GARLAND, KIRBY

A_TO_F = ["26,468", "92", "287.70", "8,631", "7,768", "7.77"]


def test_cedar_hill_from_the_four_bills(page, context):
    page.goto("/")
    page.get_by_role("link", name="Cedar Hill").click()
    page.wait_for_load_state()
    calculate(page, CEDAR_HILL, "$69.84")
    assert step_results(page)[:6] == A_TO_F
    expect(page.locator("#bill .mark")).to_have_text([*"ABCDEF", ""])
    expect(page.locator("#bill svg")).to_have_accessible_name(re.compile("Dec ✕: 18,018"))
    expect(page.locator("#bill")).to_contain_text("the notice prints $69.85")
    expect(page.locator("#answer")).to_be_focused()
    expect(page.locator("#total")).to_be_in_viewport()
    expect(page.get_by_role("status")).to_contain_text("$69.84")
    assert context.cookies() == []


def test_cedar_hill_from_the_meter_readings(page):
    page.goto("/cedar-hill/")
    follow(page, "Meter readings")
    calculate(page, CEDAR_HILL_READINGS, "$69.84")
    assert step_results(page)[:6] == A_TO_F


@pytest.mark.parametrize(
    ("slug", "query", "total", "figures"),
    [
        ("kirby", KIRBY, "$36.66", ["4.33", "3.33", "$17.02"]),
        ("fountain", FOUNTAIN, "$34.33", ["$27.44"]),
        # 10.40 + 3.92 x 4.50
        ("garland", f"date=11/15/2021&{GARLAND}&use=4,000", "$28.04", ["3,920", "$17.64"]),
        # 15.00 + 8 x 7.55
        ("cedarburg", f"date=7/15/2020&{CEDARBURG}&use=20,000", "$75.40", ["8,000", "$60.40"]),
    ],
)
def test_each_other_utility(page, slug, query, total, figures):
    page.goto(f"/{slug}/")
    calculate(page, query, total)
    for figure in figures:
        expect(page.locator("#bill")).to_contain_text(figure)


def test_the_notices_example_fills_the_form(page):
    page.goto("/kirby/")
    follow(page, "Try the notice's example")
    expect(page.locator("#total")).to_have_text("$36.66")
    expect(page.get_by_label(re.compile(r"December \d+ use"))).to_have_value("3000")


def test_errors_are_summed_up_linked_and_lose_nothing(page):
    page.goto("/kirby/")
    type_in(page, "use_dec=4,5&use_jan=5,000")
    press(page, "Calculate")
    expect(page.locator("#problems")).to_be_focused()
    expect(page.locator("#problems li")).to_have_count(2)
    expect(page).to_have_title(re.compile("^Error:"))
    page.locator("#problems a").first.click()
    expect(page.locator("#use_dec")).to_be_focused()
    expect(page.locator("#use_dec")).to_have_value("4,5")
    expect(page.locator("#use_dec")).to_have_accessible_description(re.compile("more than one way"))
    calculate(page, "use_dec=3k&use_feb=5 000 gal", "$36.66")


def test_the_form_follows_the_choices_and_keeps_what_was_typed(page):
    page.goto("/garland/")
    type_in(page, "use_dec=6,000")
    choose(page, "Apartments")
    expect(page.get_by_label("Living units")).to_be_visible()
    page.get_by_label("Commercial or industrial").check()
    expect(page.get_by_label(re.compile(r"December \d+ use"))).to_have_count(0)
    page.get_by_label("Single-family home").check()
    expect(page.get_by_label(re.compile(r"December \d+ use"))).to_have_value("6,000")


def test_the_form_follows_the_date(page):
    page.goto("/cedarburg/?date=2020-03-15")
    use = page.locator("label[for=use]")
    expect(use).not_to_contain_text("optional")
    reveal(page.get_by_label("Payment due date")).fill("7/15/2020")
    page.keyboard.press("Tab")
    expect(use).to_contain_text("optional")


def test_typing_goes_on_undisturbed_while_the_form_changes(page):
    page.goto("/kirby/")
    held = []
    page.route("**reshape**", lambda route: held.append(route))
    type_in(page, "date=4/15/2023")
    page.locator("#use_dec").click()
    page.keyboard.type("30")
    with page.expect_response("**reshape**"):
        page.wait_for_selector(".htmx-request")
        held[0].continue_()
    expect(page.locator(".htmx-request, .htmx-settling")).to_have_count(0)
    page.keyboard.type("00")
    expect(page.get_by_label(re.compile(r"December \d+ use"))).to_have_value("3000")


def test_the_address_is_the_share_link_and_back_works(page, context):
    page.goto("/kirby/")
    calculate(page, KIRBY, "$36.66")
    first = page.url
    calculate(page, "use_dec=5000", "$40.08")  # 19.64 + 4 x 5.11
    page.go_back()
    expect(page.locator("#total")).to_have_text("$36.66")
    expect(page.get_by_label(re.compile(r"December \d+ use"))).to_have_value("3000")
    other = context.new_page()
    other.goto(first)
    expect(other.locator("#total")).to_have_text("$36.66")


@pytest.mark.browser_context_args(java_script_enabled=False)
def test_all_of_it_works_without_javascript(page):
    page.goto("/cedar-hill/")
    choose(page, "Gallons")
    press(page, "Update the form")
    follow(page, "Meter readings")
    calculate(page, CEDAR_HILL_READINGS, "$69.84")
    expect(page.get_by_role("button", name="Copy link")).to_be_hidden()


def test_pasted_readings_reach_the_bill(page):
    page.goto("/cedar-hill/")
    follow(page, "A usage download")
    page.get_by_label("Or paste a table").fill(histories.as_the_notice_prints_them())
    press(page, "Find my winter bills")
    page.get_by_role("radio", name="13,345 gallons").check()
    press(page, "Use these bills")
    expect(page.locator("#found tbody tr")).to_have_count(4)
    expect(page.locator("#days_jan")).to_have_value("31")
    calculate(page, "", "$69.84")


def test_an_uploaded_workbook_fills_the_form_to_be_corrected(page, context):
    page.goto("/kirby/history/")
    workbook = {
        "name": "use.xlsx",
        "mimeType": "application/octet-stream",
        "buffer": tables.xlsx(histories.BILL_ROWS),
    }
    page.get_by_label("Upload a file").set_input_files(workbook)
    press(page, "Find my winter bills")
    expect(page.get_by_label("February 2023 use")).to_have_value("4000")
    calculate(page, "use_feb=5000", "$36.66")
    assert context.cookies() == []


def test_the_fields_are_on_the_first_screen_of_a_small_phone(page):
    page.set_viewport_size({"width": 375, "height": 667})
    for slug in ("cedar-hill", "cedarburg", "fountain", "garland", "kirby"):
        page.goto(f"/{slug}/")
        expect(page.locator("[name^=use_]").first).to_be_in_viewport(ratio=1)
    expect(page.get_by_role("button", name="Calculate")).to_be_in_viewport(ratio=1)
    follow(page, "Español")
    expect(page.get_by_role("button", name="Calcular")).to_be_in_viewport(ratio=1)


@pytest.mark.parametrize("path", ["/garland/", f"/garland/check/?{GARLAND}&use=4000&billed=28.04"])
def test_no_tap_moves_the_control_that_was_tapped(page, path):
    page.goto(path)
    for label in ("Apartments", "Duplex", "CCF", "No, my account is new", "Yes"):
        control = reveal(page.get_by_label(label, exact=True))
        control.scroll_into_view_if_needed()
        before = control.bounding_box()
        with page.expect_response("**reshape**"):
            control.check()
        expect(page.locator(".htmx-request, .htmx-settling")).to_have_count(0)
        expect(control).to_be_focused()
        assert control.bounding_box() == pytest.approx(before, abs=1), label


def test_an_old_answer_is_marked_and_nothing_typed_is_lost_or_stored(page):
    page.goto("/kirby/")
    calculate(page, KIRBY, "$36.66")
    assert "3000" not in page.evaluate("JSON.stringify([sessionStorage, localStorage])")
    expect(page.locator("#stale")).to_be_hidden()
    choose(page, "CCF")
    expect(page.locator("#stale")).to_be_visible()
    expect(page.locator("#use_dec")).to_have_value("3000 gal")
    type_in(page, "use_jan=7")
    for come_back in (page.go_back, lambda: follow(page, "Type my bills instead")):
        follow(page, "A usage download")
        come_back()
        expect(page.locator("#use_jan")).to_have_value("7")


@pytest.mark.parametrize("has_script", [True, False])
def test_the_other_language_keeps_a_pasted_table(new_context, has_script):
    page = new_context(java_script_enabled=has_script).new_page()
    page.goto("/kirby/history/")
    page.get_by_label("Or paste a table").fill("Dec 2022,3000")
    expect(page.get_by_text("Español", exact=True).filter(visible=True)).to_have_count(1)
    page.get_by_role("link" if has_script else "button", name="Español").click()
    expect(page.locator("html")).to_have_attribute("lang", "es")
    expect(page.locator("textarea")).to_have_value("Dec 2022,3000")


def test_a_question_about_a_file_is_answered_by_keyboard_without_sending_it_again(page):
    page.goto("/kirby/history/")
    table = b"Month,Use\nDec 2025,30\nJan 2026,50\nFeb 2026,50"
    page.get_by_label("Upload a file").set_input_files(
        {"name": "a.csv", "mimeType": "text/csv", "buffer": table}
    )
    press(page, "Find my winter bills")
    page.get_by_role("radio", name="30 hundred gallons").focus()
    page.keyboard.press("Space")
    page.keyboard.press("Enter")
    expect(page.locator("#use_dec")).to_have_value("3000")
    calculate(page, "", "$36.66")


def ask_about_a_pasted_table(page):
    page.goto("/kirby/history/")
    page.get_by_label("Or paste a table").fill("Dec 2025,3\nJan 2026,5\nFeb 2026,5")
    press(page, "Find my winter bills")


def test_the_other_language_does_not_answer_a_question(page):
    ask_about_a_pasted_table(page)
    page.get_by_role("radio", name="3 thousand gallons").check()
    follow(page, "Español")
    expect(page.get_by_role("heading", name="¿Es este su consumo de agua?")).to_be_visible()
    expect(page.locator("[name=confirm][value=kgal]")).to_be_checked()


def test_back_after_calculating_from_a_history_finds_the_numbers(page):
    ask_about_a_pasted_table(page)
    page.get_by_role("radio", name="3 thousand gallons").check()
    press(page, "Use these bills")
    calculate(page, "", "$36.66")
    page.go_back()
    expect(page.locator("#use_jan")).to_have_value("5000")
    page.go_back()
    expect(page.get_by_label("Or paste a table")).to_be_visible()


def test_the_other_language_keeps_a_number_that_was_corrected(page):
    ask_about_a_pasted_table(page)
    page.get_by_role("radio", name="3 thousand gallons").check()
    press(page, "Use these bills")
    type_in(page, "use_jan=1234")
    follow(page, "Español")
    expect(page.locator("html")).to_have_attribute("lang", "es")
    expect(page.locator("#use_jan")).to_have_value("1234")
