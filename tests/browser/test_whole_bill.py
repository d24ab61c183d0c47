"""Whole bills, entered by a clerk and read on a phone."""

from playwright.sync_api import expect

from tests.browser.actions import calculate, choose, faults_of, press
from tests.browser.clerk import (
    add_utility,
    edit,
    find_cells,
    publish,
    start_first_rates,
    type_cells,
)

FROM_AVERAGE = {"Starts above this many winter averages": "1"}
TO_AVERAGE = {"Ends at this many winter averages": "1"}


def add_charge(clerk, service, name, price, more=None):
    charge = {"Service": service, "Name on the bill": name, "Price": price}
    edit(clerk, "Add a charge", charge | (more or {}))


def add_tier(clerk, name, price, limits):
    by_volume = {"Charged": "By volume", "The price is per": "1,000"}
    add_charge(clerk, "Water", name, price, by_volume | limits)


def test_a_clerk_adds_water_and_a_resident_reads_the_whole_bill(clerk, page):
    add_utility(clerk, "Santa Rosa")
    start_first_rates(clerk)
    type_cells(clerk, "Base charge", "19.57")
    type_cells(clerk, "Volume charge", "12")
    add_charge(clerk, "Water", "Water base", "9.85")
    add_charge(clerk, "Other", "Backflow", "3.00")
    add_tier(clerk, "Tier 1", "4.55", TO_AVERAGE)
    add_tier(clerk, "Tier 2", "5.24", FROM_AVERAGE | TO_AVERAGE | {"Ends at": "8,000"})
    add_tier(clerk, "Tier 3", "6.53", FROM_AVERAGE | {"Starts above": "8,000"})
    example = dict.fromkeys(("December bill", "January bill", "February bill"), "1,700")
    example["Use on this bill"] = "23,000"
    example |= {"Sewer total in the notice": "39.97", "Whole bill in the notice": "189.33"}
    edit(clerk, "Add an example", example)
    expect(find_cells(clerk, "whole bill")).to_have_accessible_description("Matches")
    faults = faults_of(clerk)
    clerk.reload()  # The check opened the account menu, which covers the Review button.
    publish(clerk)
    expect(clerk.locator("#rates")).to_contain_text("In effect")

    page.set_viewport_size({"width": 375, "height": 667})
    page.goto("/santa-rosa/")
    calculate(page, "use_dec=1700&use_jan=1700&use_feb=1700", "$39.97")
    expect(page.locator("#bill")).to_contain_text("Enter the water use on this bill")
    calculate(page, "use=23000", "$39.97")
    expect(page.locator(".whole tfoot")).to_contain_text("$189.33")
    faults += faults_of(page)
    for address in ("check/?average=1700&use=23000&billed=189.33", "rates/"):
        page.goto(f"/santa-rosa/{address}")
        faults += faults_of(page)
    assert faults == []


def test_a_town_with_water_tiers_meter_sizes_and_a_tax(clerk, page):
    add_utility(clerk, "Elm")
    start_first_rates(clerk)
    type_cells(clerk, "Base charge", "15")
    type_cells(clerk, "Volume charge", "5")
    question = {"Question": "Meter", "Answers": "5/8 inch\n1 inch"}
    edit(clerk, "Add a question, such as meter size", question)
    add_charge(clerk, "Water", "Meter charge", "", {"a different price": ("Meter",)})
    type_cells(clerk, "Meter charge", "12", "20")
    add_tier(clerk, "Tier 1", "3", {"Ends at": "5,000"})
    add_tier(clerk, "Tier 2", "4.50", {"Starts above": "5,000"})
    percentage = {"Charged": "As a percentage of the charges above"}
    add_charge(clerk, "Tax", "Sales tax", "8.25%", percentage)
    publish(clerk)

    # Sewer is 15 + 4 x 5 = 35. Water is 5 x 3 + 4 x 4.50 = 33, and the meter charge.
    for meter, total in (("5/8 inch", "$86.60"), ("1 inch", "$95.26")):
        page.goto("/elm/?use_dec=3000&use_jan=4000&use_feb=5000&use=9000")
        choose(page, meter)
        press(page, "Calculate")
        expect(page.locator(".whole tfoot")).to_contain_text(total)
