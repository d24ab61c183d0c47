import json
import re

import pytest
from playwright.sync_api import expect

from tests.browser.actions import calculate, follow, press, type_in
from tests.support import CEDAR_HILL, CEDARBURG, DATA, KIRBY, MODEST, bundled_file, load


def sheets(page):
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="Letter")))


OWN = "use_dec=3000&use_jan=5000&use_feb=5000"
LEAKY = "use_dec=4000&use_jan=15000&use_feb=14000"


@pytest.mark.parametrize("has_script", [True, False])
@pytest.mark.parametrize(
    ("question", "typed", "button", "answer"),
    [
        ("Is my bill right?", f"billed=36.66&{OWN}", "Check my bill", "$36.66 matches"),
        ("What will this winter cost me?", "use_dec=4000", "Calculate", "$20.28"),
        ("I had a leak", "use_dec=20000&usual=5000", "See what it costs", "$306.60"),
        ("I just moved in", "moved_in=12/10/2026", "See what I pay", "April 2028"),
    ],
)
def test_each_question_from_the_front_page(
    new_context, has_script, question, typed, button, answer
):
    page = new_context(java_script_enabled=has_script).new_page()
    page.set_viewport_size({"width": 375, "height": 667})
    page.goto("/kirby/")
    page.get_by_role("link", name=question).click()
    expect(page.get_by_role("heading", level=1)).to_have_text(question)
    type_in(page, typed)
    press(page, button)
    page.wait_for_url(re.compile(typed.split("=")[0]))
    expect(page.locator(".hero")).to_contain_text(answer)
    expect(page.locator(".hero")).to_be_in_viewport(ratio=1)
    if has_script:
        expect(page.get_by_role("status")).to_contain_text(answer)


def test_a_doubt_is_answered_with_one_tap_and_not_asked_again(page):
    page.goto("/fountain/")
    type_in(page, "use_dec=43&use_jan=30&use_feb=50")
    press(page, "Calculate")
    page.get_by_role("link", name="In hundreds of gallons").click()
    expect(page.locator("#total")).to_have_text("$35.02")
    calculate(page, "use_dec=40", "$34.33")


def test_typing_that_was_not_sent_goes_along_to_another_question(page):
    page.goto("/kirby/")
    type_in(page, LEAKY)
    page.get_by_role("link", name="I had a leak").click()
    expect(page.locator("#total")).to_have_text("$429.24")
    page.get_by_label("January 2026", exact=True).check()
    press(page, "See what it costs")
    # January like the others is 9,000 gallons: 12 x (70.74 - 60.52).
    expect(page.locator("#total")).to_have_text("$122.64")


@pytest.mark.parametrize("language", ["en", "es"])
def test_each_letter_prints_on_one_sheet(page, language):
    details = {
        "address": "1 Main St",
        "appeal_deadline": "30 days",
        "appeal_advice": "Write. " * 40,
    }
    load(bundled_file("cedar-hill") | details)
    for route, more in (("check/", "billed=63.10"), ("leak/", "leak=dec,feb")):
        page.goto(f"/cedar-hill/{route}?{MODEST}&{more}&lang={language}")
        page.locator("#bill a.button").click()
        for words in ("1 Main St", "30 days", "2026", "$41.23"):
            expect(page.locator(".sheet")).to_contain_text(words)
        assert sheets(page) == 1


def test_this_winters_dates_go_to_a_calendar(page):
    page.goto("/kirby/winter/")
    with page.expect_download() as download:
        page.get_by_role("link", name="Add these dates to my calendar").click()
    assert download.value.path().read_text().count("BEGIN:VEVENT") == 3


def test_the_picture_of_a_bill_loads_only_when_asked_for(page):
    picture = json.loads((DATA / "every-key.json").read_bytes())["bill_picture"]
    load(bundled_file("kirby") | {"bill_picture": picture, "bill_help": "Under Usage."})
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.goto("/kirby/")
    assert not [url for url in asked if "/bill-" in url]
    with page.expect_response("**/bill-*"):
        page.get_by_text("Where is this on my bill?").click()
    expect(page.get_by_role("img", name="Under Usage.")).to_be_visible()


def test_spanish_keeps_what_was_typed_and_follows_the_form(page, context):
    page.goto("/kirby/")
    type_in(page, "use_dec=3,000&use_jan=5,000")
    follow(page, "Español")
    expect(page.get_by_label("Consumo de diciembre")).to_have_value("3,000")
    press(page, "Calcular")
    expect(page.locator("#problems")).to_contain_text("su factura de febrero")
    type_in(page, "use_feb=5,000")
    press(page, "Calcular")
    expect(page.locator("#answer")).to_contain_text("marzo de 2027 $36.66 al mes")
    follow(page, "English")
    expect(page.locator("#answer")).to_contain_text("March 2027 $36.66 a month")
    assert context.cookies() == []


def tab_to(page, selector):
    for _ in range(40):
        page.keyboard.press("Tab")
        if page.locator(f"{selector}:focus").count():
            return
    pytest.fail(f"Tab never reaches {selector}")


def test_the_keyboard_alone_is_enough(page):
    page.goto("/")
    tab_to(page, "a[href='/kirby/']")
    page.keyboard.press("Enter")
    page.wait_for_url("**/kirby/")
    tab_to(page, "#about summary")
    page.keyboard.press("Enter")
    tab_to(page, "[name=unit]")
    page.keyboard.press("ArrowDown")
    expect(page.locator("#about summary")).to_contain_text("hundreds")
    tab_to(page, "#use_dec")
    expect(page.locator(".box:has(#use_dec)")).to_have_css("outline-style", "solid")
    for figure, key in (("30", "Tab"), ("50", "Tab"), ("50", "Enter")):
        page.keyboard.type(figure)
        page.keyboard.press(key)
    expect(page.locator("#answer")).to_be_focused()
    tab_to(page, "#questions [href*=check]")
    page.keyboard.press("Enter")
    page.wait_for_url("**/check/**")
    tab_to(page, "#billed")
    page.keyboard.type("36.66\n")
    expect(page.locator("#answer")).to_be_focused()
    expect(page.get_by_role("status")).to_contain_text("matches")


@pytest.mark.parametrize(
    "path",
    [
        f"/cedar-hill/?{CEDAR_HILL}&lang=es",
        f"/cedarburg/?{CEDARBURG}&date=2020-07-15",
        f"/cedar-hill/check/?{CEDAR_HILL}&billed=80&last_billed=50",
    ],
)
def test_a_result_prints_on_one_sheet(page, path):
    page.goto(path)
    assert sheets(page) == 1


def test_the_link_is_copied(page, context, live_server):
    context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.goto(f"/kirby/?{KIRBY}&embed=1")
    press(page, "Copy link")
    expect(page.get_by_role("status")).to_have_text("Link copied")
    assert page.evaluate("navigator.clipboard.readText()") == f"{live_server.url}/kirby/?{KIRBY}"


@pytest.mark.parametrize("language", ["en", "es"])
def test_each_notice_prints_on_one_sheet(page, language):
    for slug in ("cedar-hill", "garland", "cedarburg", "kirby", "fountain"):
        page.goto(f"/{slug}/notice/?lang={language}")
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="Letter"))) == 1, slug
