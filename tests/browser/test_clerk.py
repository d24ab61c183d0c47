from datetime import date

from playwright.sync_api import expect

from tests.browser.actions import calculate, follow, press
from tests.support import CEDAR_HILL, KIRBY


def expect_total(page, address, total):
    page.goto(address)
    expect(page.locator("#total")).to_have_text(total)


NEXT_YEAR = date.today().year + 1


def publish(clerk):
    clerk.locator("[name=publish]").click()


def tick_warnings(clerk):
    clerk.locator("#publish").wait_for()
    for box in clerk.locator("#warnings input").all():
        box.check()


def start_new_rates(clerk, slug, first_day):
    clerk.locator(f"#utility-{slug}").get_by_role("link", name="Start new rates").click()
    clerk.get_by_label("First day of the new rates").fill(first_day)
    press(clerk, "Make the draft")


def test_next_years_kirby_rates_from_copy_to_publish(clerk, page):
    bill_of = f"/kirby/?{KIRBY}".replace("2023-04-15", "{}").format
    start_new_rates(clerk, "kirby", f"4/1/{NEXT_YEAR}")
    clerk.get_by_label("Price").nth(0).fill("$20.50")
    clerk.get_by_label("Price").nth(1).fill("5.40")
    press(clerk, "Save and review")
    expect(clerk.locator("#changes").get_by_role("row", name="Base rate")).to_contain_text(
        "$19.64$20.50"
    )

    # 20.50 + 3.33 x 5.40 = 38.48
    follow(clerk, "Preview as a resident")
    expect(clerk.get_by_text("Draft preview.")).to_be_visible()
    calculate(clerk, "use_dec=3000&use_jan=5000&use_feb=5000", "$38.48")
    expect_total(page, bill_of(f"{NEXT_YEAR}-04-01"), "$36.66")

    follow(clerk, "Back to the draft")
    publish(clerk)
    expect(clerk.locator(".errornote")).to_contain_text("Type the one in the new notice")
    clerk.get_by_label("Total in the notice").fill("$38.48")
    publish(clerk)
    expect(clerk.locator("#utility-kirby")).to_contain_text(f"Coming From April 1, {NEXT_YEAR}")
    expect_total(page, bill_of(f"{NEXT_YEAR}-03-31"), "$36.66")
    expect_total(page, bill_of(f"{NEXT_YEAR}-04-01"), "$38.48")


def test_a_slipped_decimal_point_is_stopped(clerk, page):
    start_new_rates(clerk, "cedar-hill", "4/1/2090")
    clerk.get_by_label("Price").nth(1).fill("$87.50")
    press(clerk, "Save and review")
    publish(clerk)
    expect(clerk.locator(".errornote").first).to_contain_text("Not published")

    for box in clerk.get_by_label("Remove this example").all():
        box.check()
    publish(clerk)
    expect(clerk.locator(".errornote")).to_contain_text("There are warnings to confirm")
    expect(clerk.locator("#warnings")).to_contain_text("$89.35 to $798.10")
    expect_total(page, f"/cedar-hill/?{CEDAR_HILL}".replace("2021", "2090"), "$69.84")


def test_a_corrected_price_shows_on_the_residents_next_request(clerk, page):
    expect_total(page, f"/kirby/?{KIRBY}", "$36.66")
    follow(clerk, "From April 1, 2023")
    follow(clerk, "Correct")
    clerk.get_by_label("Price").first.fill("20.64")
    clerk.get_by_label("Total in the notice").first.fill("37.66")
    press(clerk, "Save and review")
    tick_warnings(clerk)
    clerk.get_by_label("Reason").fill("The base rate was mistyped")
    publish(clerk)
    expect(clerk.get_by_text("Residents see it now")).to_be_visible()
    expect_total(page, f"/kirby/?{KIRBY}", "$37.66")
    follow(clerk, "From April 1, 2023")
    follow(clerk, "History")
    expect(clerk.locator(".panel").first).to_contain_text("The base rate was mistyped")


def test_a_whole_new_utility_is_entered_by_hand_and_then_used(clerk, page):
    follow(clerk, "Add a utility")
    clerk.get_by_label("Name:", exact=True).fill("Sample Township")
    clerk.get_by_label("Name in its web address").fill("sample")
    clerk.get_by_label("Water is billed in").select_option("ccf")
    clerk.get_by_label("Bills go out").select_option("bimonthly")
    press(clerk, "Save")
    follow(clerk, "start from the full form")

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
    publish(clerk)
    expect(clerk.locator(".messagelist")).to_contain_text("Published: Sample Township")

    page.goto("/")
    follow(page, "Sample Township")
    # 90% of 20 CCF: 12 + 76.50 = 88.50, and 4.43 tax.
    calculate(page, "use_dec=15&use_feb=25", "$92.93")
    expect(page.locator("#answer")).to_contain_text("every two months")


def start_utility(clerk, name, billing):
    follow(clerk, "Add a utility")
    clerk.get_by_label("Name:", exact=True).fill(name)
    clerk.get_by_label("Water is billed in").select_option("ccf")
    clerk.get_by_label("Bills go out").select_option(billing)
    press(clerk, "Save")
    follow(clerk, "start from the full form")
    clerk.get_by_label("Ordinance:", exact=True).fill("Ordinance 1")
    clerk.get_by_text("Bills picked by date").first.click()


def fill(clerk, prefix, **values):
    for name, value in values.items():
        field = clerk.locator(f"[name={prefix}-{name}]")
        if not field.is_visible():
            field.locator("xpath=(ancestor::details)[last()]/summary").click()
        if value is True:
            field.check()
        elif field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(value)
        else:
            field.fill(value)


def test_los_angeles_is_entered_with_its_rule_in_words(clerk, page):
    start_utility(clerk, "Los Angeles", "bimonthly")
    expect(clerk.locator("[name=classes-0-average_keep_bills]")).to_be_hidden()
    fill(clerk, "classes-0", name="Home", basis="average", average_window_opens="Nov 14")
    fill(
        clerk,
        "classes-0",
        average_window_closes="Apr 11",
        average_window_bills="3",
        average_keep="lowest",
    )
    fill(
        clerk,
        "classes-0",
        average_rank_by="daily_use",
        average_standard_days="1",
        average_factor="97",
    )
    fill(clerk, "classes-0", average_min_bills="1", average_prorate=True)
    expect(clerk.locator(".in-words")).to_contain_text(
        "Only the lowest of your three bills is used"
    )
    fill(clerk, "charges-0", label="Sewer", kind="volume", price="5.80")
    fill(clerk, "charges-1", label="Surcharge", kind="percent", price="0.4208%")
    fill(clerk, "examples-0", title="A home", total="111.23", input_more="days = 60")
    fill(clerk, "examples-0", input_bills="Bill 1: 20 in 57 days\nBill 2: 21 in 64 days")
    press(clerk, "Save and review")
    publish(clerk)
    expect(clerk.locator(".messagelist")).to_contain_text("Published")
    page.goto("/los-angeles/")
    calculate(page, "use_1=20&days_1=57&use_2=21&days_2=64&days=60", "$111.23")


def test_fort_worth_is_entered_with_its_prices_as_grids(clerk, page):
    start_utility(clerk, "Fort Worth", "monthly")
    fill(clerk, "classes-0", name="Home", basis="average", average_window_opens="Dec 1")
    fill(clerk, "classes-0", average_window_closes="Feb 28", average_window_bills="3")
    fill(clerk, "classes-0", average_window_by="start", average_standard_days="30")
    clerk.get_by_text("Questions for residents").click()
    for number, (name, options) in enumerate(
        [("Meter", "5/8 inch\n3/4 inch"), ("Area", "Inside\nOutside")]
    ):
        clerk.get_by_text("Add another Question").click()
        fill(clerk, f"choices-{number}", name=name, options=options)
    fill(clerk, "charges-0", label="Service", kind="fixed", price="6.85")
    fill(clerk, "charges-1", label="Volume", kind="volume", price="4.17")
    press(clerk, "Save and keep editing")
    press(clerk, "Save, and open the grid of Service")
    for cell, price in (
        ("5/8 inch, Outside", "8.56"),
        ("3/4 inch, Inside", "7.15"),
        ("3/4 inch, Outside", "8.94"),
    ):
        clerk.get_by_label(cell).fill(price)
    press(clerk, "Save the grid")
    press(clerk, "Save, and open the grid of Volume")
    clerk.get_by_role("checkbox", name="Meter").uncheck()
    press(clerk, "Redraw for the ticks above")
    clerk.get_by_label("Outside", exact=True).fill("5.21")
    press(clerk, "Save the grid")
    press(clerk, "Save and review")
    tick_warnings(clerk)
    publish(clerk)
    expect(clerk.locator(".messagelist")).to_contain_text("Published")
    page.goto("/fort-worth/")
    for answer in ("3/4 inch", "Outside"):
        with page.expect_response("**reshape**"):
            page.get_by_label(answer).check()
    calculate(page, "use_1=6&days_1=31&use_2=7&days_2=31&use_3=5&days_3=28", "$40.20")
