"""Which outcome an account gets, in a town whose bill is $15 plus $5 for 1,000 gallons."""

import re
from copy import deepcopy

import pytest

from tests.staff.billing.town_exports import (
    EVEN,
    HEADINGS,
    LEAKY,
    WINTER,
    add_rates,
    list_accounts,
    make_home,
    make_row,
    make_winter,
    summarize,
)
from tests.support import load, text_of
from tests.towns import TOWNS, make_town

BUSINESS = {"slug": "business", "name": "Business", "basis": "actual"}


def make_lines(account, *july):
    rows = [[account, day, "Water", use, "24.00"] for day, use in zip(WINTER, EVEN, strict=True)]
    rows.append([account, "2026-07-15", "Water", 7200, "35.40"])
    return rows + [[account, "2026-07-15", name, "", amount] for name, amount in july]


@pytest.mark.parametrize(
    ("july", "expected"),
    [
        ([("Sewer", "35.00")] * 2, ("mistake", "charged_twice", "70.00")),
        ([("Sewer", "36.00")] * 3, ("mistake", "charged_twice", "108.00")),
        (
            [("Sewer base", "15.00"), ("Sewer volume", "20.00"), ("Sewer base", "15.00")],
            ("mistake", "charged_twice", "50.00"),
        ),
        ([("Sewer", "35.00"), ("Sewer", "-35.00"), ("Sewer", "35.00")], ("matches", "", "35.00")),
        ([("Sewer", "39.00"), ("Sewer", "-39.00"), ("Sewer", "39.00")], ("mistake", "", "39.00")),
        ([("Sewer", "35.00"), ("Sewer", "-60.00"), ("Sewer", "35.00")], ("mistake", "", "10.00")),
        ([("Sewer", "35.00"), ("Sewer", "-10.00")], ("ordinary", "", "25.00")),
        ([("Sewer", "39.00"), ("Sewer", "-10.00")], ("mistake", "", "29.00")),
        ([("Sewer", "17.50")] * 2, ("matches", "", "35.00")),
        ([("Sewer base", "19.50"), ("Sewer volume", "19.50")], ("mistake", "", "39.00")),
        ([], ("no_charge", "", "")),
        ([("Sewer", "")], ("no_charge", "", "")),
        ([("Sewer", "0.00")], ("mistake", "not_billed", "0.00")),
        ([("Sewer", "35.01")], ("matches", "", "35.01")),
        ([("Sewer", "35.02")], ("mistake", "", "35.02")),
    ],
)
def test_a_months_sewer_lines(audit, july, expected):
    rows = make_lines("1", *july) + make_lines("2", ("Sewer", "35.00"))
    found, _summary = audit(rows, headings=["Account", "Date", "Service", "Gallons", "Amount"])
    assert summarize(found["1"]) == expected


def test_no_account_lacks_a_charge_in_a_month_that_has_none(audit):
    found, summary = audit(make_winter("1", billed="35.00") + make_home("2", billed=""))
    assert (found["1"]["outcome"], found["2"]["outcome"]) == ("closed", "not_checked")
    assert "Nothing was audited for July 2026." in summary


def test_a_business_with_no_bill_yet_is_no_failure(audit):
    town = deepcopy(TOWNS["monthly"])
    town["schedules"][0]["classes"].append(BUSINESS)
    rows = [[*row, "Home"] for row in make_home("1")]
    rows.append([*make_row("2", "2026-06-20", 9000, "60.00"), "Business"])
    rows.append([*make_row("3", "2026-07-20", "no read", "60.00"), "Business"])
    found, summary = audit(rows, town=town, headings=[*HEADINGS, "Class"])
    assert [found["2"][name] for name in ("outcome", "error", "total")] == ["no_bill_yet", "", ""]
    assert (found["3"]["outcome"], found["3"]["billed"]) == ("failed", "60.00")
    assert "Billed on use, and with no bill in that month: 1." in summary


@pytest.mark.parametrize(
    ("june", "neighbors_june", "outcome"),
    [("", "35.00", "ordinary"), ("35.00", "35.00", "mistake"), ("", "", "mistake")],
)
def test_a_double_amount_is_ordinary_only_after_a_period_that_was_skipped(
    audit, june, neighbors_june, outcome
):
    rows = [*make_home("1", "70.00"), make_row("1", "2026-06-15", 7000, june)]
    rows += [*make_home("2"), make_row("2", "2026-06-15", 7000, neighbors_june)]
    # This account's first bill is twice the $40 that a new account pays.
    rows.append(make_row("3", "2026-07-15", 7000, "80.00"))
    found, _summary = audit(rows)
    assert summarize(found["1"]) == (outcome, "two_periods", "70.00")
    assert found["3"]["outcome"] == "mistake"


@pytest.mark.parametrize(("days", "outcome"), [(44, "mistake"), (45, "ordinary")])
def test_a_double_amount_is_ordinary_on_a_long_bill(audit, days, outcome):
    found, _summary = audit(
        [["1", 4000, days, "70"]], headings=["account_id", "average", "days", "billed"]
    )
    assert found["1"]["outcome"] == outcome


@pytest.mark.parametrize(
    ("month", "moved", "total"), [("07", "+$25.00", "$60.00"), ("08", "−$25.00", "$10.00")]
)
def test_a_correction_in_the_next_month_leaves_both_months_tied_out(run, month, moved, total):
    load(TOWNS["monthly"])
    rows = [f"1,{day},Bill,4000,35.00" for day in (*WINTER, "2026-08-15")]
    rows += ["1,2026-07-15,Bill,9000,60.00", "1,2026-08-03,Reversal,-9000,-60.00"]
    rows += ["1,2026-08-03,Rebill,4000,35.00"]
    text = "\n".join(["Account,Bill Date,Transaction Type,Gallons,Sewer Charge", *rows])
    summary = " ".join(run("sample", text, "--date", f"2026-{month}-15")[1].split())
    assert (
        f"$0.00 Corrections and bills moved between months {moved} All accounts 1 {total}"
        in summary
    )


def test_an_account_that_moves_to_a_class_that_is_left_out_is_not_closed(audit):
    rows = [[*row, "Home"] for row in make_home("1") + make_home("2")]
    rows[-1][-1] = "Exempt"
    found, summary = audit(rows, "--class", "Exempt=none", headings=[*HEADINGS, "Class"])
    assert (list(found), "1 account was left out" in summary) == (["1"], True)


@pytest.mark.parametrize(
    ("method", "uses", "billed", "outcome"),
    [
        # Without 4,500 the average is 3,750. Without 3,500 it is 4,250.
        ("leave_out", EVEN, "33.75", "ordinary"),
        ("leave_out", EVEN, "36.25", "mistake"),
        ("replace", (3500, 6000, 4000), "33.75", "ordinary"),
        ("replace", (3500, 5999, 4000), "33.75", "mistake"),
    ],
)
def test_leaving_a_bill_out_is_ordinary_only_as_an_adjustment(audit, method, uses, billed, outcome):
    found, _summary = audit(make_home("1", billed, uses), town=make_town(leak_adjustment=method))
    assert summarize(found["1"]) == (outcome, "bill_left_out", billed)


@pytest.mark.parametrize(
    ("method", "uses", "outcome", "first_cause"),
    [
        ("last_winter", LEAKY, "ordinary", "adjusted"),
        ("last_winter", EVEN, "mistake", "last_winter"),
        ("leave_out", LEAKY, "mistake", "last_winter"),
    ],
)
def test_last_winters_average_is_an_adjustment_where_the_utility_grants_it(
    audit, method, uses, outcome, first_cause
):
    rows = make_home("1", "30.50", uses, last=(3100, 3100, 3100))
    found = audit(rows, town=make_town(leak_adjustment=method))[0]["1"]
    assert (found["outcome"], found["causes"].split()[0]) == (outcome, first_cause)
    assert found["last_average"] == "3100"
    assert ("Possible leak" in found["remarks"]) == (method == "leave_out")


@pytest.mark.parametrize(
    ("uses", "says"), [(LEAKY, "(adjusted): 1"), (EVEN, "did not change when")]
)
def test_the_old_charge_stands_in_for_a_winter_that_the_file_lacks(audit, uses, says):
    rows = [*make_winter("1", uses, billed="30.50"), make_row("1", "2026-07-15", 7200, "30.50")]
    assert says in audit(rows, town=make_town(leak_adjustment="last_winter"))[1]


def test_a_bill_on_actual_use_is_listed_as_that(audit):
    found, summary = audit(make_home("1", "51.00"), town=make_town())
    assert found["1"]["causes"] == "new_account actual_use"
    assert "Billed on actual use, with no average (actual_use): 1" in summary


def test_a_bill_goes_by_the_rates_of_its_own_day(audit):
    town = add_rates(TOWNS["monthly"], "2026-07-10", price="5.25")
    rows = []
    for account, day, billed in (("1", 9, "35.00"), ("2", 10, "36.00"), ("3", 9, "36.00")):
        rows += [*make_winter(account), make_row(account, f"2026-07-{day:02}", 7200, billed)]
    found, _summary = audit(rows, town=town)
    assert [each["outcome"] for each in found.values()] == ["matches", "matches", "mistake"]


def test_the_dollars_of_rows_that_are_not_billed_are_in_the_total(audit):
    rows = [[*row, "Home"] for row in make_home("1")]
    rows += [[*make_row("1", "2026-07-15", 900, "1.00"), "Park"]]
    rows += [[*make_row("2", "2026-07-15", 900, "2.00"), "Park"]]
    rows += [[*make_row("1.2E+11", "2026-07-15", 900, "4.00"), "Home"]] * 2
    rows += [[*make_row("", "2026-07-15", 900, "16.00"), "Home"]]
    rows += [[*make_row("Total", "2026-07-15", 900, "62.00"), "Home"]]
    _found, summary = audit(rows, "--class", "Park=none", headings=[*HEADINGS, "Class"])
    lines = [" ".join(line.split()) for line in summary.splitlines()]
    assert "In a class that was left out (left_out) 1 $3.00" in lines
    assert "Could not be calculated (failed) 2 $24.00" in lines
    assert "All accounts 4 $62.00" in lines


def test_a_list_has_the_same_outcomes(audit):
    headings = [
        "account_id",
        "Service",
        "use_dec",
        "use_jan",
        "use_feb",
        "use",
        "Sewer Avg",
        "billed",
    ]
    rows = [
        ["1", "Water", *EVEN, 7200, 4000, "35.00"],
        ["1", "Electric", 900, 900, 900, 900, "", ""],
        ["2", "Electric", 900, 900, 900, 900, "", ""],
        ["3", "Water", *LEAKY, 7200, 3600, "33.00"],
        ["4", "Water", *EVEN, 7200, "", ""],
        ["5", "Water", *EVEN, "", "", ""],
    ]
    found, summary = audit(rows, headings=headings)
    outcomes = [each["outcome"] for each in found.values()]
    assert outcomes == ["matches", "no_water", "ordinary", "no_charge", "not_checked"]
    assert "2 of 5 accounts need a look." in summary


def test_an_old_average_is_recognized_at_new_rates(audit):
    # The old $30.50 was 3,100 gallons. The price goes up to $6, so that now costs $33.60.
    town = add_rates(make_town(leak_adjustment="last_winter"), "2026-04-01", price="6")
    rows = [*make_winter("1", LEAKY, billed="30.50"), make_row("1", "2026-07-15", 7200, "33.60")]
    assert summarize(audit(rows, town=town)[0]["1"]) == ("ordinary", "adjusted", "33.60")


@pytest.mark.parametrize(("last", "outcome"), [((), "not_checked"), (EVEN, "mistake")])
def test_a_bill_is_not_judged_without_the_winters_that_it_rests_on(audit, last, outcome):
    rows = [row for account in "123" for row in make_home(account, "75.00", last=last)]
    found = audit(rows, town=make_town(rule={"winters": 2}))[0]["1"]
    assert found["outcome"] == outcome
    assert ("Export those winters too" in found["remarks"]) == (not last)


def test_a_bill_is_not_judged_on_the_calendars_days(bill):
    months = ("Nov 2025", "Dec 2025", "Jan 2026", "Feb 2026", "Jul 2026")
    rows = [["Account", "Bill Month", "Gallons", "Sewer Charge"]]
    found = bill(rows + [["1", month, 5000, "99.00"] for month in months], slug="cedar-hill")[0][
        "1"
    ]
    assert (found["outcome"], "the calendar's were used" in found["remarks"]) == (
        "not_checked",
        True,
    )


def test_an_annual_bill_is_missing_only_if_the_year_has_none(audit):
    rows = make_home("1") + make_home("2", "") + make_home("3", "")
    rows.append(make_row("2", "2026-05-15", 4000, "35.00"))
    found, _summary = audit(rows, town=make_town(billing="annual"))
    assert (found["2"]["outcome"], found["3"]["outcome"]) == ("no_bill_yet", "no_charge")


def test_the_headline_mentions_the_accounts_with_no_bill(audit):
    rows = make_home("1", "39.00") + make_home("2") + make_winter("3")
    rows += [make_row("3", "2026-06-15", 7000, "35.00")]
    _found, summary = audit(rows, town=TOWNS["lesser"])
    assert (
        "1 of 3 accounts needs a look for July 2026.\n"
        "1 looks wrong. 1 account has no bill in this month, and so nothing to check."
    ) in summary
    assert "With no use given, the total is the most that can be billed: 1." in summary


@pytest.mark.parametrize("day", ["2026-07-01", "2026-07-31"])
def test_a_bill_on_the_months_first_or_last_day_is_audited(audit, day):
    found, _summary = audit([*make_winter("1"), make_row("1", day, 7200, "35.00")])
    assert found["1"]["outcome"] == "matches"


def test_two_meters_that_are_charged_the_same_are_not_charged_twice(audit):
    rows = [[*row, meter] for meter in "AB" for row in make_home("1", "28.00")]
    found, _summary = audit(
        rows + [[*row, "C"] for row in make_home("2", "28.00")], headings=[*HEADINGS, "Meter"]
    )
    assert summarize(found["1"]) == ("mistake", "", "56.00")


@pytest.mark.parametrize(
    ("days", "billed", "outcome"),
    [
        (24, "28.00", "ordinary"),
        (25, "29.17", "mistake"),
        (35, "40.83", "mistake"),
        (36, "42.00", "ordinary"),
    ],
)
def test_only_a_short_or_long_bill_may_be_prorated(audit, days, billed, outcome):
    headings = ["account_id", "average", "days", "billed"]
    found, _summary = audit([["1", 4000, days, billed]], headings=headings)
    assert (found["1"]["outcome"], found["1"]["causes"]) == (outcome, "part_period")


def test_last_years_amount_is_no_adjustment_without_a_leak(audit):
    rows = [*make_winter("1", billed="33.75"), make_row("1", "2026-07-15", 7200, "33.75")]
    found, summary = audit(rows, town=make_town(leak_adjustment="leave_out"))
    assert (found["1"]["outcome"], "did not change when" in summary) == ("mistake", True)


@pytest.mark.parametrize(("use", "outcome"), [(900, "not_checked"), (7200, "mistake")])
def test_a_final_bill_after_the_regular_one_is_no_double_charge(audit, use, outcome):
    found, _summary = audit([*make_home("1"), make_row("1", "2026-07-28", use, "35.00")])
    assert (found["1"]["outcome"], found["1"]["billed"]) == (outcome, "70.00")


def test_the_largest_mistakes_come_first_though_they_are_last_in_a_long_file(publisher, upload):
    rows = []
    for number in range(1, 121):
        # Each home should pay $35, and is billed ten dollars more than the one before.
        rows += make_home(f"home-{number}", f"{1000 + 10 * number}.37")
    run = upload(rows, date="7/15/2026")

    largest_first = [f"home-{number}" for number in range(120, 0, -1)]
    assert list_accounts(publisher, run + "mistake.csv") == largest_first
    first_page = text_of(publisher.get(run + "list/mistake/"))
    assert re.findall(r"home-\d+", first_page) == largest_first[:100]
