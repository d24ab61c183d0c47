"""What the council sheet shows and warns of. A home pays $35 a month, or $420 a year."""

from copy import deepcopy

import pytest

from tests.staff.billing.revenue.years import (
    HEADINGS,
    WHOLE,
    YEAR,
    add_option,
    compare,
    list_months,
    make_neighbors,
    make_rows,
    read_csv,
    read_table,
)
from tests.staff.billing.town_exports import add_rates
from tests.towns import TOWNS, WITH_METERS, make_town

TOWN = add_option(TOWNS["monthly"])


@pytest.mark.parametrize(("years", "columns"), [(5, 6), (6, 2)])
def test_one_plan_of_up_to_five_steps_has_a_column_for_each(publisher, keep, years, columns):
    run = keep(make_neighbors(), add_option(TOWNS["monthly"], "Plan", "16", "5", years=years))
    page = compare(publisher, run, "Plan")
    assert len(read_table(page)["Revenue"]) == columns
    assert ("Plan, step by step" in page) == (years == 6)
    assert "+$108.00" in page


def test_what_was_billed_is_beside_todays_rates_and_those_of_the_time(publisher, keep):
    run = keep(make_neighbors(billed="36.00"), add_rates(TOWNS["monthly"], "2026-06-01", "6"))
    # Each home paid $35 ten times and $39 twice, and would pay $39 today.
    assert (
        "The utility billed $1,296.00 for these bills. Today’s rates give $1,404.00 for the same "
        "bills. At the rates in effect when each was sent, they come to $1,284.00."
    ) in compare(publisher, run)


def test_assumptions_come_before_any_total_and_no_account_is_named(publisher, keep):
    rows = make_rows("80011", YEAR[4:]) + make_rows("080011", YEAR[5:]) + make_neighbors(YEAR[4:])
    rows += make_rows("90022", YEAR[4:5] + YEAR[6:])
    run = keep(rows, TOWN)
    sheet = compare(publisher, run, "Higher").follow("Print for the council")
    assert "estimated from the bills of 8 months" in sheet
    assert "too low, because they leave out 2 accounts" in sheet
    assert sheet.text.index("This covers 16 bills and $560.00.") < sheet.text.index("$1,680.00")
    numbers = str(read_csv(publisher, run + "options.csv"))
    for private in ("80011", "90022", "n1"):
        assert private not in sheet.text + numbers
    assert "It has no bill for January 2026" in str(read_csv(publisher, run + "year.csv"))


@pytest.mark.parametrize(("neighbors", "is_warned"), [(49, True), (50, False)])
def test_a_fiftieth_left_out_gets_a_warning(publisher, keep, neighbors, is_warned):
    rows = [row for number in range(neighbors) for row in make_rows(str(number))]
    page = compare(publisher, keep(rows + make_rows("gap", WHOLE[:13] + WHOLE[14:])))
    assert "Left out: 1 account that cannot be priced" in page
    assert ("These totals may be too low" in page) == is_warned


@pytest.mark.parametrize(("neighbors", "is_shown"), [(8, False), (9, True)])
def test_an_option_that_cannot_price_over_a_tenth_is_not_shown(
    publisher, keep, neighbors, is_shown
):
    town = add_option(TOWNS["monthly"], average={"months": ["dec", "jan", "feb", "mar"]})
    rows = [row for number in range(neighbors) for row in make_rows(str(number))]
    page = compare(publisher, keep(rows + make_rows("gap", WHOLE[:3] + WHOLE[4:]), town), "Higher")
    assert ("“Higher” is not shown. It cannot price 1 account" in page) != is_shown
    assert ("counted as unchanged. This covers 1 account and $420.00." in page) == is_shown
    assert read_table(page)["Revenue"][1:] == ["$4,848.00 +15.4%"] * is_shown


def test_an_option_says_what_it_alone_assumes(publisher, keep):
    town = add_option(TOWNS["monthly"], average={"months": ["nov", "dec", "jan", "feb"]})
    town["schedules"][1]["classes"].insert(
        0, {"slug": "senior", "name": "Senior", "basis": "actual"}
    )
    page = compare(publisher, keep(make_neighbors(m2025_11=8000), town), "Higher")
    # The file lacks November 2024. Either winter's average is 5,000, for a bill of $47.
    assert "Under “Higher”: Some averages depend on winter bills" in page
    assert "This covers 24 bills and $1,128.00." in page
    assert "no account is moved into “Senior”" in page
    assert read_table(page)["Revenue"][1].startswith("$1,692.00")


def test_a_minimum_bill_is_a_fixed_charge(publisher, keep):
    town = add_option(TOWNS["monthly"], base="15", price="5", minimum="28")
    rows = read_table(compare(publisher, keep(make_neighbors(), town), "Higher"))
    assert rows["From fixed charges"] == ["42.9%", "80.0%"]
    assert rows["Accounts that pay the same"][1] == "3 (100.0%)"


def test_a_list_is_one_bill_times_twelve_and_says_so(publisher, keep):
    rows = [["1", "4000", "7/1/2026"], ["2", "6000", ""], ["1", "4000", "8/1/2026"], ["3", "x", ""]]
    run = keep(rows, TOWN, ["account_id", "average", "date"], date="7/15/2026")
    page = compare(publisher, run, "Higher")
    assert "estimated as one bill times 12" in page
    assert "a change in how a winter is averaged would not show" in page
    assert "Left out: 1 row for accounts that an earlier row had listed." in page
    assert read_table(page)["Revenue"] == ["$960.00", "$1,128.00 +17.5%"]


def test_a_file_that_prices_nothing_says_why_and_gives_no_total(publisher, keep):
    town = deepcopy(TOWNS["monthly"])
    town["schedules"][0]["charges"][0]["kind"] = "per_living_unit"
    page = compare(publisher, keep(make_neighbors(), town), target="5,000")
    assert "No account’s year could be priced" in page
    assert "The reason is a missing or unreadable detail, such as the living units." in page
    assert "$" not in page.root.find_id("revenue").text


@pytest.mark.parametrize("mapping", [{}, {"choice_meter": "Size"}])
def test_a_drafts_new_question_needs_its_column(publisher, keep, mapping):
    town = deepcopy(TOWN)
    town["schedules"][1] |= WITH_METERS
    rows = [[*row, "Large" if row[0] == "n1" else "Small"] for row in make_neighbors()]
    page = compare(publisher, keep(rows, town, [*HEADINGS, "Size"], **mapping), "Higher")
    assert ("“Meter size”, which this upload has no column for" in page) == (not mapping)
    assert read_table(page)["Revenue"][1:] == ["$1,560.00 +23.8%"] * bool(mapping)


@pytest.mark.parametrize(
    ("rule", "is_shown"), [({"drop_highest": 1}, False), ({"cap": "3000"}, True)]
)
def test_a_list_of_averages_cannot_show_another_way_of_averaging(publisher, keep, rule, is_shown):
    town = add_option(TOWNS["monthly"], average={"months": ["dec", "jan", "feb"]} | rule)
    page = compare(publisher, keep([["1", "4000"]], town, ["account_id", "average"]), "Higher")
    assert ("this file has no winter bills" in page) != is_shown
    assert read_table(page)["Revenue"][1:] == ["$420.00 0.0%"] * is_shown


def test_adopted_steps_of_one_ordinance_are_one_plan(publisher, keep):
    town = add_option(TOWNS["monthly"], "Ordinance 9", status="published", years=3)
    page = compare(publisher, keep(make_neighbors(), town), "Ordinance 9")
    assert "Ordinance 9: Adopted, in 3 steps from April 1, 2090." in page


@pytest.mark.parametrize(
    ("billed", "is_warned"), [("33.33", True), ("33.34", False), ("36.85", True)]
)
def test_revenue_that_is_far_from_what_was_billed_gets_a_warning(
    publisher, keep, billed, is_warned
):
    page = compare(publisher, keep(make_neighbors(billed=billed)), target="1,500")
    assert (
        "the rates on file give $1,260.00 for bills that the file shows as" in page
    ) == is_warned
    assert ("if the totals are right despite the warning" in page) == is_warned


@pytest.mark.parametrize(("first", "is_summer"), [("2026-02", False), ("2026-03", True)])
def test_a_file_with_no_winter_gets_a_warning_and_no_target(publisher, keep, first, is_summer):
    page = compare(publisher, keep(make_neighbors(list_months(first, "2026-07"))), target="1,500")
    assert ("may be far too high" in page) == is_summer
    assert ("It lacks the winter bills that the averages depend on." in page) == is_summer
    assert ("Make this a draft" in page) != is_summer


def test_accounts_that_were_renumbered_get_a_warning(publisher, keep):
    rows = make_rows("old", WHOLE[:15]) + make_rows("new", WHOLE[15:])
    assert "An account whose number changed" in compare(publisher, keep(rows))


def test_an_option_that_removes_a_class_with_accounts_is_not_shown(publisher, keep):
    town = deepcopy(TOWN)
    town["schedules"][0]["classes"].append({"slug": "shop", "name": "Shop", "basis": "actual"})
    rows = [[*row, "Home"] for row in make_neighbors(use=40000)]
    rows += [[*row, "Shop"] for row in make_rows("1")]
    page = compare(publisher, keep(rows, town, [*HEADINGS, "Class"]), "Higher")
    assert "“Higher” is not shown. It has no class “Shop”" in page


def test_a_large_credit_makes_no_negative_share(publisher, keep):
    town = deepcopy(TOWNS["monthly"])
    town["schedules"][0]["charges"].append({"label": "Credit", "kind": "fixed", "price": "-18"})
    rows = read_table(compare(publisher, keep(make_neighbors(), town)))
    assert (rows["From fixed charges"], rows["From volume charges"]) == (["0.0%"], ["100.0%"])


def test_how_the_file_was_read_is_on_the_sheet_and_in_its_csv(publisher, keep):
    town = TOWNS["monthly"] | {"bill_month": "closing_reading"}
    run = keep(make_neighbors() + make_rows("1", m2026_06="4o00"), town)
    page = compare(publisher, run)
    for words in ("Rows of the file that could not be read: 1.", "stand in for another kind"):
        assert words in page
        assert words in str(read_csv(publisher, run + "options.csv"))


@pytest.mark.parametrize(
    ("price", "words", "bar"), [("5.01", "more", "+$0.01"), ("4.99", "less", "−$0.01")]
)
def test_the_chart_and_the_table_agree_on_a_tiny_change(publisher, keep, price, words, bar):
    town = add_option(make_town({"basis": "actual", "average": None}), base="15", price=price)
    page = compare(publisher, keep(make_neighbors(use=0, m2026_07=1000), town), "Higher")
    assert read_table(page)[f"Accounts that pay {words}"][1] == "3 (100.0%)"
    assert read_table(page, "spread")[bar] == ["3"]
