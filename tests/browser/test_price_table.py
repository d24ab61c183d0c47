"""Typing in the price table, which saves itself."""

import re
import time

import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from staff.forms.prices import PriceEdits
from tests.browser.clerk import edit, find_cells, go, sign_in, start_new_rates, type_cells


@pytest.fixture
def editor(clerk):
    """A two-year draft of Kirby's rates: $19.64, and $5.11 for each 1,000 gallons over 1,000."""
    start_new_rates(clerk, "kirby", years="2")
    return clerk


@pytest.fixture
def slow_saves(monkeypatch):
    """Make each save last long enough for the clerk's next move to overtake it."""
    apply = PriceEdits.save_changed_cells

    def apply_slowly(*args):
        time.sleep(0.3)
        apply(*args)

    monkeypatch.setattr(PriceEdits, "save_changed_cells", apply_slowly)


def read_prices(page):
    cells = page.locator(".price-table input[name^=price-]")
    return cells.evaluate_all("cells => cells.map(cell => cell.value)")


def type_base_rate(page, text):
    """Type key by key, starting in the first cell."""
    find_cells(page, "Base rate").first.select_text()
    # Playwright would insert a tab character instead of pressing the key.
    for key in text:
        page.keyboard.press("Tab" if key == "\t" else key, delay=20)


def paste(page, cell, text):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    cell.press("ControlOrMeta+v")


def test_a_price_is_saved_before_a_link_or_review_is_followed(editor, slow_saves):
    type_base_rate(editor, "20.10")
    go(editor, "Set a cap")
    expect(find_cells(editor, "Base rate").first).to_have_value("20.10")

    type_base_rate(editor, "40.20")
    go(editor, "Review")
    expect(editor.locator(".concerns")).to_contain_text("$40.20")
    editor.go_back()
    expect(find_cells(editor, "Base rate").first).to_have_value("40.20")


def test_a_price_is_saved_when_the_clerk_goes_back_at_once(editor):
    draft = editor.url
    editor.on("dialog", lambda dialog: dialog.accept())
    type_base_rate(editor, "20.10")
    editor.go_back()

    # The price is sent as the page closes, and the browser does not report when it arrives.
    for _ in range(10):
        editor.goto(draft)
        if read_prices(editor)[0] == "20.10":
            break
    assert read_prices(editor)[0] == "20.10"


def test_a_price_is_saved_when_an_open_panel_is_saved_at_once(editor, slow_saves):
    editor.on("dialog", lambda dialog: dialog.dismiss())
    go(editor, "Set a cap")
    editor.get_by_label("Never bill more than").fill("9,000")
    type_base_rate(editor, "20.10")
    go(editor, "Save")
    expect(editor.locator("#rules")).to_contain_text("9,000 gallons")
    expect(find_cells(editor, "Base rate").first).to_have_value("20.10")


def test_a_price_put_back_while_it_is_being_saved_stays_put_back(editor, slow_saves):
    type_base_rate(editor, "99\n")
    type_base_rate(editor, "19.64")
    go(editor, "Rename")
    expect(find_cells(editor, "Base rate").first).to_have_value("19.64")


def test_the_trial_bill_follows_each_edit(editor):
    total = editor.locator("#trial-total")
    expect(total).to_have_text("$45.19")
    type_base_rate(editor, "20\t")
    expect(total).to_have_text("$45.55")
    find_cells(editor, "Volume charge").first.fill("6")
    expect(total).to_have_text("$50.00")

    editor.get_by_label("December bill").fill("1,500")
    expect(total).to_have_text("$44.00")
    type_base_rate(editor, "21\n")
    expect(total).to_have_text("$45.00")
    edit(editor, "Set a cap", {"Never bill more than": "3,000"})
    expect(total).to_have_text("$33.00")


def test_fast_typing_through_several_cells_loses_no_keystroke(editor, slow_saves):
    # The second Tab passes the link that names the next row.
    type_base_rate(editor, "20.11\t21.22\t\t5.333\t5.444")
    go(editor, "Rename")
    assert read_prices(editor) == ["20.11", "21.22", "5.333", "5.444"]


def test_a_bad_price_is_marked_and_explained(editor):
    cell = find_cells(editor, "Base rate").first
    type_base_rate(editor, "2o.50\t21.00\t")
    expect(cell).to_have_attribute("aria-invalid", "true")
    expect(cell).to_have_accessible_description(re.compile("Not saved.*like 8.75"))
    expect(editor.locator("#save-state")).to_have_text("Some prices are not saved.")
    editor.get_by_role("button", name="Review").click()
    expect(editor.locator(".errornote")).to_be_in_viewport()

    type_base_rate(editor, "20.50\n")
    expect(cell).not_to_have_attribute("aria-invalid", "true")
    expect(editor.locator(".errornote")).to_have_count(0)
    go(editor, "Rename")
    assert read_prices(editor) == ["20.50", "21.00", "5.11", "5.11"]


def test_a_pasted_column_fills_the_cells_unless_it_is_too_long(editor):
    cell = find_cells(editor, "Base rate").last
    paste(editor, cell, "21.00\r\n5.50\r\n6.50\r\n")
    expect(editor.locator("#save-state")).to_contain_text("Nothing was pasted")
    assert read_prices(editor) == ["19.64", "19.64", "5.11", "5.11"]

    paste(editor, cell, "$21.00\r\n$5.50\r\n")
    go(editor, "Rename")
    assert read_prices(editor) == ["19.64", "21.00", "5.11", "5.50"]


def test_typing_survives_an_expired_sign_in(editor):
    type_base_rate(editor, "20.10")
    Session.objects.all().delete()
    with editor.expect_navigation():
        editor.keyboard.press("Enter")
    sign_in(editor)
    go(editor, "Submit it again")
    assert read_prices(editor) == ["20.10", "19.64", "5.11", "5.11"]


def test_a_lost_connection_is_reported_and_the_price_is_saved_later(editor):
    editor.context.set_offline(True)
    type_cells(editor, "Base rate", "20.10", "20.20")
    editor.keyboard.press("Enter")
    expect(editor.locator("#save-state")).to_contain_text("not saved")

    editor.context.set_offline(False)
    go(editor, "Rename")
    assert read_prices(editor) == ["20.10", "20.20", "5.11", "5.11"]
