"""A new town, from nothing to a corrected five-year plan."""

import pytest
from playwright.sync_api import expect

from tests.browser.actions import faults_of, follow, press

# 10 + 5 x 4.00, with both prices raised by 5% a year.
TOTALS = ["31.50", "33.08", "34.73", "36.46", "38.27"]


@pytest.mark.parametrize("width", [360, 1280])
def test_a_town_proposes_adopts_and_corrects_a_five_year_plan(clerk, page, width):
    clerk.set_viewport_size({"width": width, "height": 800})
    faults = []

    def checked(on=clerk):
        on.wait_for_load_state()
        faults.extend(faults_of(on))

    follow(clerk, "Add a utility")
    clerk.get_by_label("Name:", exact=True).fill("Elm")
    clerk.get_by_label("Water is billed in").select_option("gal")
    press(clerk, "Save")
    for month in ("Dec", "Jan", "Feb"):
        clerk.get_by_label(month, exact=True).check()
    typed = {"First day": "1/1/2026", "Ordinance": "Ordinance 1", "Base charge:": "10"}
    typed |= {"Price of": "4", "its winter bills": "4,000 / 5,000 / 6,000", "its total": "30"}
    for label, text in typed.items():
        clerk.get_by_label(label).first.fill(text)
    checked()
    press(clerk, "Save and review")
    clerk.get_by_role("button", name="Publish from January 1, 2026").click()

    elm = clerk.locator("#utility-elm")
    elm.get_by_role("link", name="Start new rates").click()
    for label, text in (("First day", "10/1/2027"), ("Raise every", "5"), ("Years in", "5")):
        clerk.get_by_label(label).fill(text)
    press(clerk, "Make the draft")
    for step, total in enumerate(TOTALS, start=1):
        clerk.locator(f"[name=total-0-{step}]").fill(total)
    checked()
    press(clerk, "Save and review")
    expect(clerk.locator("#steps")).to_be_visible()
    checked()  # which opens each disclosure
    clerk.get_by_label("Public hearing:").fill("March 9, 2027, at Town Hall.")
    clerk.get_by_role("button", name="Propose to residents").click()
    expect(elm.locator(".proposed")).to_have_count(5)
    checked()

    page.set_viewport_size({"width": width, "height": 667})
    page.goto("/elm/")
    page.get_by_role("link", name="new rates").click()
    expect(page.locator(".hero")).to_contain_text("Proposed, and not adopted yet +$1.50")
    expect(page.locator("#total")).to_be_in_viewport()
    checked(page)

    follow(clerk, "From October 1, 2027")
    checked()
    clerk.get_by_role("button", name="Adopt and publish all 5 steps").click()
    follow(clerk, "From October 1, 2028")
    follow(clerk, "Correct")
    clerk.locator("[name=charges-0-price]").fill("11.05")
    clerk.locator("[name=examples-0-total]").fill("33.10")
    press(clerk, "Save and review")
    clerk.get_by_label("Reason").fill("The base charge was mistyped")
    clerk.get_by_role("button", name="Publish the correction").click()
    expect(clerk.get_by_text("Residents see it now")).to_be_visible()
    page.reload()
    expect(page.locator("table.plan")).to_contain_text("October 2028 $33.10")
    assert not faults, "\n".join(faults)
