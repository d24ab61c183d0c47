"""Real cities' rates, entered from nothing. Each bill here was calculated by hand."""

from playwright.sync_api import expect

from tests.browser.actions import calculate
from tests.browser.clerk import (
    add_utility,
    edit,
    expect_total,
    find_cells,
    go,
    publish,
    save_panel,
    start_first_rates,
    type_cells,
)

PERCENTAGE = "As a percentage of the charges above"


def test_cedar_hill_is_entered_from_its_notice(clerk, page):
    add_utility(clerk, "Cedar")
    start_first_rates(clerk, "highest bill is dropped", ("Nov", "Dec", "Jan", "Feb"), "4/1/2021")
    type_cells(clerk, "Base charge", "$10.60")
    type_cells(clerk, "Volume charge", "$8.75")
    edit(clerk, "Volume charge", {"Starts above": "1,000"})
    edit(clerk, "Go by daily use", {"Multiply daily use by": "30"})
    edit(clerk, "Bill a percentage", {"Share of the average billed": "90%"})
    edit(clerk, "Round the volume", {"Round the average to": "10"})
    edit(clerk, "Set a cap", {"Never bill more than": "10,000"})
    flat = {"A flat amount": True, "Flat amount for new accounts": "$63.10"}
    edit(clerk, "Change New accounts", flat)
    publish(clerk)

    # The notice's own example: 10.60 + 6.77 x 8.75. It prints $69.85, a cent too much.
    bills = "use_nov=13345&use_dec=18018&use_jan=8705&use_feb=4418"
    days = "days_nov=30&days_dec=30&days_jan=31&days_feb=31"
    page.goto("/cedar/")
    calculate(page, f"{bills}&{days}", "$69.84")
    # The cap: 10.60 + 9 x 8.75.
    calculate(page, "use_jan=20000&use_feb=20000", "$89.35")
    expect_total(page, "/cedar/?account=new", "$63.10")


def test_garland_is_entered_from_its_notice(clerk, page):
    add_utility(clerk, "Garland Two")
    start_first_rates(clerk, "if that is less", ("Dec", "Jan", "Feb", "Mar"), "10/1/2021")
    type_cells(clerk, "Base charge", "10.40")
    type_cells(clerk, "Volume charge", "4.50")
    edit(clerk, "Bill a percentage", {"Share of actual use billed": "98"})
    edit(clerk, "Set a cap", {"Never bill more than": "17,000", "Cap new accounts at": "9,000"})
    duplex = {"Name": "Duplex", "By the same rules as that class": True}
    edit(clerk, "Add a customer class", duplex)
    edit(clerk, "Change Cap", {"Never bill more than": "34,000", "Cap new accounts at": "18,000"})
    for name in ("Apartment", "Commercial"):
        edit(clerk, "Add a customer class", {"Name": name, "On actual use": True})
        edit(clerk, "Bill a percentage", {"Share of actual use billed": "80"})

    for name, charged, price, classes in (
        ("Unit charge", "For each living unit", "8.72", ["Apartment"]),
        ("Account charge", "Once per bill", "9.55", ["Commercial"]),
        ("Use charge", "By volume", "4.89", ["Apartment", "Commercial"]),
    ):
        charge = {"Name on the bill": name, "Charged": charged, "Price": price}
        if charged == "By volume":
            charge["The price is per"] = "1,000"
        edit(clerk, "Add a charge", charge | dict.fromkeys(classes, True))
    # A class must always have a charge, so the first two are limited to homes only now.
    for charge in ("Base charge", "Volume charge"):
        edit(clerk, charge, {"Residential": True, "Duplex": True})
    publish(clerk)

    for query, total in (
        ("use_dec=6000&use_jan=7000&use_feb=5000&use_mar=6000&use=9000", "$37.40"),  # 6 x 4.50
        ("average=6000&use=5000", "$32.45"),  # 4.9 x 4.50
        ("average=20000&use=30000", "$86.90"),  # 17 x 4.50
        ("account=new&use=30000", "$50.90"),  # 9 x 4.50
        ("customer=duplex&average=40000&use=50000", "$163.40"),  # 34 x 4.50
        ("customer=duplex&account=new&use=30000", "$91.40"),  # 18 x 4.50
        ("customer=apartment&units=10&use=50000", "$282.80"),  # 87.20 + 40 x 4.89
        ("customer=commercial&use=50000", "$205.15"),  # 9.55 + 40 x 4.89
    ):
        expect_total(page, f"/garland-two/?{query}", total)


def test_a_town_that_bills_ccf_every_two_months(clerk, page):
    add_utility(clerk, "Sample Township", "ccf", "bimonthly")
    start_first_rates(clerk, months=("Dec", "Feb"))
    type_cells(clerk, "Base charge", "$12")
    type_cells(clerk, "Volume charge", "$4.25")
    edit(clerk, "Bill a percentage", {"Share of the average billed": "90"})
    edit(clerk, "Add a charge", {"Name on the bill": "Tax", "Charged": PERCENTAGE, "Price": "5%"})
    # 90% of 10 CCF: 12 + 38.25 = 50.25, and 2.51 tax.
    example = {"December bill": "8", "February bill": "12", "Sewer total in the notice": "52.76"}
    edit(clerk, "Add an example", example)
    expect(find_cells(clerk, "sewer total")).to_have_accessible_description("Matches")
    publish(clerk)

    page.goto("/")
    go(page, "Sample Township")
    # 90% of 20 CCF: 12 + 76.50 = 88.50, and 4.43 tax.
    calculate(page, "use_dec=15&use_feb=25", "$92.93")
    expect(page.locator("#answer")).to_contain_text("every two months")


def pick_bills_by_date(clerk, months, opens, closes, **more):
    go(clerk, "Change Winter bills")
    for month in months:
        clerk.get_by_label(month, exact=True).uncheck()
    window = {"Readings count from": opens, "Readings count until": closes}
    save_panel(clerk, window | {"Bills taken in that range": "3"} | more)


def test_los_angeles_is_entered_with_its_rule_in_words(clerk, page):
    add_utility(clerk, "Los Angeles", "ccf", "bimonthly")
    start_first_rates(clerk, months=("Dec", "Feb"))
    go(clerk, "Base charge")
    go(clerk, "Remove this charge")
    type_cells(clerk, "Volume charge", "5.80")
    pick_bills_by_date(clerk, ("Dec", "Feb"), "Nov 14", "Apr 11")
    daily_use = {"Multiply daily use by": "1", "Prorate the average to each bill's days": True}
    edit(clerk, "Go by daily use", daily_use)
    edit(clerk, "Use only the lowest or highest bills", {"Keep only": "The lowest"})
    edit(clerk, "Rank bills by daily use", {"The water used per day": True})
    edit(clerk, "Bill a percentage", {"Share of the average billed": "97"})
    edit(clerk, "Allow missing bills", {"Fewest bills needed": "1"})
    expect(clerk.locator("#rules")).to_contain_text("Only the lowest of your three bills is used")
    surcharge = {"Name on the bill": "Surcharge", "Charged": PERCENTAGE, "Price": "0.4208%"}
    edit(clerk, "Add a charge", surcharge)
    publish(clerk)

    page.goto("/los-angeles/")
    calculate(page, "use_1=20&days_1=57&use_2=21&days_2=64&days=60", "$111.23")


def test_fort_worth_is_entered_with_a_price_for_each_meter_and_area(clerk, page):
    add_utility(clerk, "Fort Worth", "ccf")
    start_first_rates(clerk)
    by_start = {"The one that opens the bill": True}
    pick_bills_by_date(clerk, ("Dec", "Jan", "Feb"), "Dec 1", "Feb 28", **by_start)
    edit(clerk, "Go by daily use", {"Multiply daily use by": "30"})
    for name, answers in (("Meter", "5/8 inch\n3/4 inch"), ("Area", "Inside\nOutside")):
        edit(clerk, "Add a question, such as meter size", {"Question": name, "Answers": answers})
    edit(clerk, "Base charge", {"a different price": ("Meter", "Area")})
    edit(clerk, "Volume charge", {"a different price": ("Area",)})
    type_cells(clerk, "Base charge", "6.85", "8.56", "7.15", "8.94")
    type_cells(clerk, "Volume charge", "4.17", "5.21")
    publish(clerk)

    page.goto("/fort-worth/")
    for answer in ("3/4 inch", "Outside"):
        with page.expect_response("**reshape**"):
            page.get_by_label(answer).check()
    calculate(page, "use_1=6&days_1=31&use_2=7&days_2=31&use_3=5&days_3=28", "$40.20")
