"""A new town, from nothing to a corrected five-year plan."""

from playwright.sync_api import expect

from tests.browser.actions import faults_of
from tests.browser.clerk import (
    add_utility,
    edit,
    find_cells,
    finish,
    go,
    publish,
    start_first_rates,
    start_new_rates,
    type_cells,
)

# 10 + 5 x 4.00, with both prices raised by 5% a year.
TOTALS = ["31.50", "33.08", "34.73", "36.46", "38.27"]


def test_a_town_proposes_adopts_and_corrects_a_five_year_plan(clerk, page):
    clerk.set_viewport_size({"width": 360, "height": 800})
    add_utility(clerk, "Elm")
    start_first_rates(clerk)
    type_cells(clerk, "Base charge", "10")
    type_cells(clerk, "Volume charge", "4")
    example = {"December bill": "4,000", "January bill": "5,000", "February bill": "6,000"}
    edit(clerk, "Add an example", example | {"Sewer total in the notice": "30"})
    publish(clerk)

    start_new_rates(clerk, "elm", effective="10/1/2027", increase="5", years="5")
    type_cells(clerk, "sewer total", *TOTALS)
    go(clerk, "Review")
    expect(clerk.get_by_role("heading", name="Nothing to confirm")).to_be_visible()
    finish(clerk, "Show it as a proposal", {"Public hearing": "March 9, 2027, at Town Hall."})
    expect(clerk.locator("#rates li", has_text="in 5 steps")).to_contain_text("Proposed")

    page.set_viewport_size({"width": 360, "height": 667})
    page.goto("/elm/")
    page.get_by_role("link", name="new rates").click()
    expect(page.locator(".hero")).to_contain_text("Proposed, and not adopted yet +$1.50")
    expect(page.locator("#total")).to_be_in_viewport()
    assert faults_of(page) == []

    go(clerk, "Change rates")
    go(clerk, "Adopt the proposal from October 1, 2027")
    finish(clerk, "Publish the proposal as adopted")
    go(clerk, "Change rates")
    go(clerk, "Correct the rates from October 1, 2028")
    find_cells(clerk, "Base charge", "2028").fill("11.05")
    find_cells(clerk, "sewer total", "2028").fill("33.10")
    go(clerk, "Review")
    finish(clerk, "Publish the correction", {"Reason": "The base charge was mistyped"})
    page.reload()
    expect(page.locator("table.plan")).to_contain_text("October 2028 $33.10")
