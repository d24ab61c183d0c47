from playwright.sync_api import expect

from tests.browser.actions import follow, press, work_out
from tests.support import CEDAR_HILL, KIRBY


def expect_total(page, address, total):
    page.goto(address)
    expect(page.locator("#total")).to_have_text(total)


def start_new_rates(clerk, slug, first_day):
    clerk.locator(f"#utility-{slug}").get_by_role("link", name="Start new rates").click()
    clerk.get_by_label("First day of the new rates").fill(first_day)
    press(clerk, "Make the draft")


def test_next_years_kirby_rates_from_copy_to_publish(clerk, page):
    bill_of = f"/kirby/?{KIRBY}".replace("2023-04-15", "{}").format
    start_new_rates(clerk, "kirby", "4/1/2090")
    clerk.get_by_label("Price").nth(0).fill("$20.50")
    clerk.get_by_label("Price").nth(1).fill("5.40")
    press(clerk, "Save and review")
    expect(clerk.locator("#changes").get_by_role("row", name="Base rate")).to_contain_text(
        "$19.64$20.50"
    )

    # 20.50 + 3.33 x 5.40 = 38.48
    follow(clerk, "Preview as a resident")
    expect(clerk.get_by_text("Draft preview.")).to_be_visible()
    work_out(clerk, "use_dec=3000&use_jan=5000&use_feb=5000", "$38.48")
    expect_total(page, bill_of("2090-04-01"), "$36.66")

    follow(clerk, "Back to the draft")
    press(clerk, "Publish")
    expect(clerk.locator(".errornote")).to_contain_text("Expected a total of $36.66")
    clerk.get_by_label("Total in the notice").fill("$38.48")
    press(clerk, "Publish")
    expect(clerk.locator("#utility-kirby")).to_contain_text("ComingFrom April 1, 2090")
    expect_total(page, bill_of("2090-03-31"), "$36.66")
    expect_total(page, bill_of("2090-04-01"), "$38.48")


def test_a_slipped_decimal_point_is_stopped(clerk, page):
    start_new_rates(clerk, "cedar-hill", "4/1/2090")
    clerk.get_by_label("Price").nth(1).fill("$87.50")
    press(clerk, "Save and review")
    press(clerk, "Publish")
    expect(clerk.locator(".errornote").first).to_contain_text("Not published")

    for box in clerk.get_by_label("Remove this example").all():
        box.check()
    press(clerk, "Publish")
    expect(clerk.locator(".errornote")).to_contain_text("There are warnings to confirm")
    expect(clerk.locator("#warnings")).to_contain_text("from $49.10 to $395.60")
    expect_total(page, f"/cedar-hill/?{CEDAR_HILL}".replace("2021", "2090"), "$69.84")


def test_a_corrected_price_shows_on_the_residents_next_request(clerk, page):
    expect_total(page, f"/kirby/?{KIRBY}", "$36.66")
    follow(clerk, "From April 1, 2023")
    follow(clerk, "Correct")
    clerk.get_by_label("Reason").fill("The base rate was mistyped")
    clerk.get_by_label("Price").first.fill("20.64")
    clerk.get_by_label("Total in the notice").first.fill("37.66")
    press(clerk, "Publish the correction")
    expect(clerk.get_by_text("Residents see it now")).to_be_visible()
    expect_total(page, f"/kirby/?{KIRBY}", "$37.66")
    follow(clerk, "History")
    expect(clerk.locator(".panel").first).to_contain_text("The base rate was mistyped")


def test_a_whole_new_utility_is_entered_by_hand_and_then_used(clerk, page):
    follow(clerk, "Add a utility")
    clerk.get_by_label("Name:", exact=True).fill("Sample Township")
    clerk.get_by_label("Short name in addresses").fill("sample")
    clerk.get_by_label("Water is billed in").select_option("ccf")
    clerk.get_by_label("Bills go out").select_option("bimonthly")
    press(clerk, "Save")

    clerk.get_by_label("First day").fill("Jan 1, 2024")
    clerk.get_by_label("Ordinance:", exact=True).fill("Ordinance 24-1")
    kind = clerk.locator("#classes-0")
    kind.get_by_label("Name:", exact=True).fill("Home")
    kind.get_by_label("Billed on").select_option("average")
    for month in ("Dec", "Feb"):
        kind.locator(".field-average_months").get_by_label(month).check()
    kind.get_by_label("Share of the average billed").fill("90")
    charges = [("Service", "fixed", "$12"), ("Use", "volume", "$4.25"), ("Tax", "percent", "5%")]
    clerk.get_by_text("Add another Charge").click()
    for number, (label, charged, price) in enumerate(charges):
        charge = clerk.locator(f"#charges-{number}")
        charge.get_by_label("Label:", exact=True).fill(label)
        charge.get_by_label("Charged:").select_option(charged)
        charge.get_by_label("Price").fill(price)
        expect(charge.get_by_label("For each:")).to_be_visible(visible=charged == "volume")
    # 90% of 10 CCF: 12 + 38.25 = 50.25, and 2.51 tax.
    example = clerk.locator("#examples-0")
    example.get_by_label("Title:", exact=True).fill("A typical home")
    example.get_by_label("Winter bills").fill("Dec 8\nFeb 12")
    example.get_by_label("Total in the notice").fill("52.76")
    press(clerk, "Save and review")
    expect(clerk.locator("#examples")).to_contain_text("passes")
    press(clerk, "Publish")
    expect(clerk.locator(".messagelist")).to_contain_text("Published: Sample Township")

    page.goto("/")
    follow(page, "Sample Township")
    # 90% of 20 CCF: 12 + 76.50 = 88.50, and 4.43 tax.
    work_out(page, "use_dec=15&use_feb=25", "$92.93")
    expect(page.locator("#amount")).to_contain_text("every two months")
