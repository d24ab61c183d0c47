"""Santa Rosa's whole bill, entered in the admin and read on a phone."""

from playwright.sync_api import expect

from tests.browser.actions import calculate, faults_of, follow, press, reveal

LINES = [("water", "Water base", "9.85"), ("other", "Backflow", "3.00")]
TIERS = [
    {"label": "Tier 1", "price": "4.55", "up_to_average": "1"},
    {
        "label": "Tier 2",
        "price": "5.24",
        "above_average": "1",
        "up_to_average": "1",
        "up_to": "8,000",
    },
    {"label": "Tier 3", "price": "6.53", "above_average": "1", "above": "8,000"},
]


def test_a_clerk_adds_water_and_a_resident_reads_the_whole_bill(clerk, page):
    follow(clerk, "Add a utility")
    clerk.get_by_label("Name:", exact=True).fill("Santa Rosa")
    clerk.get_by_label("Water is billed in").select_option("gal")
    press(clerk, "Save")
    for month in ("Dec", "Jan", "Feb"):
        clerk.get_by_label(month, exact=True).check()
    typed = {"First day": "1/1/2026", "Ordinance": "Rates of 2012", "Base charge:": "19.57"}
    typed |= {"Price of": "12", "its winter bills": "1,700 / 1,700 / 1,700", "its total": "39.97"}
    for label, text in typed.items():
        clerk.get_by_label(label).first.fill(text)
    press(clerk, "Save and review")
    clerk.wait_for_url("**/review/")
    clerk.goto(clerk.url.replace("/review/", "/change/"))

    for number, (service, label, price) in enumerate(LINES):
        reveal(clerk.locator("#other_charges-group .add-row a")).click()
        clerk.locator(f"[name=other_charges-{number}-service]").select_option(service)
        clerk.locator(f"[name=other_charges-{number}-kind]").select_option("fixed")
        clerk.locator(f"[name=other_charges-{number}-label]").fill(label)
        clerk.locator(f"[name=other_charges-{number}-price]").fill(price)
    for number, tier in enumerate(TIERS):
        reveal(clerk.locator("#water_tiers-group .add-row a")).click()
        for name, text in (tier | {"per": "1,000"}).items():
            clerk.locator(f"[name=water_tiers-{number}-{name}]").fill(text)
    reveal(clerk.locator("[name=examples-0-input_use]")).fill("23,000")
    clerk.locator("[name=examples-0-whole_total]").fill("189.33")
    faults = faults_of(clerk)
    press(clerk, "Save and review")
    expect(clerk.locator("#examples .passes")).to_be_visible()
    clerk.get_by_role("button", name="Publish from January 1, 2026").click()
    expect(clerk.locator("#utility-santa-rosa .in-force")).to_be_visible()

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
