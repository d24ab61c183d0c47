"""The new averages of a town whose bill is $15 plus $5 for 1,000 gallons, from April 1."""

import pytest
from django.contrib.auth.models import User

from tests.staff.billing.town_exports import (
    EVEN,
    LEAKY,
    add_rates,
    list_accounts,
    make_home,
    make_row,
    make_winter,
    read_download,
)
from tests.staff.forms import submit
from tests.support import load, text_of
from tests.towns import ASSUMED, TOWNS, WITH_METERS, make_town

NUMBERS = ("last_average", "average", "before", "total", "rise")


def read_numbers(client, run):
    rows = read_download(client, run + "averages.csv")
    return {row["account_id"]: [row[name] for name in NUMBERS] for row in rows}


@pytest.mark.parametrize("date", ["", "3/15/2026", "4/15/2026"])
@pytest.mark.parametrize("town", ["monthly", "lesser", "seasonal"])
def test_a_file_that_ends_in_february_gives_that_winters_averages(publisher, upload, town, date):
    rows = make_winter("up", last=(2000, 2000, 2000), name="Ana")
    rows += make_winter("down", last=(5000, 5000, 5000))
    rows += make_winter("same", last=EVEN)
    rows += make_winter("leak", LEAKY, last=EVEN)
    run = upload(rows, TOWNS[town], date, keep=["Name"])

    page = text_of(publisher.get(run + "averages/"))
    assert "New averages from the winter of December 2025 to February 2026" in page
    assert "They apply from April 1, 2026." in page
    assert "(4), 50.0% go up, 25.0% go down and 25.0% stay the same." in page
    assert ("the most that it can pay" in page) == (town != "monthly")
    assert read_numbers(publisher, run) == {
        "up": ["2000", "4000", "25.00", "35.00", "10.00"],
        "down": ["5000", "4000", "40.00", "35.00", "-5.00"],
        "same": ["4000", "4000", "35.00", "35.00", "0.00"],
        "leak": ["4000", "13000", "35.00", "80.00", "45.00"],
    }
    assert read_download(publisher, run + "averages.csv")[0]["Name"] == "Ana"
    assert list_accounts(publisher, run + "jumps.csv") == ["leak", "up"]
    assert list_accounts(publisher, run + "leaks.csv") == ["leak"]


def test_a_quarterly_town(publisher, upload):
    bills = (("2025-02-15", 7480), ("2025-11-15", 9000), ("2026-02-15", 14960))
    town = make_town(rule={"months": ["feb"]}, billing="quarterly")
    run = upload([make_row("1", *bill) for bill in bills], town)
    assert "winter of February 2026" in text_of(publisher.get(run + "averages/"))
    assert read_numbers(publisher, run) == {"1": ["7480", "14960", "52.40", "89.80", "37.40"]}


def test_a_winter_that_is_not_over_is_named_and_not_used(publisher, upload):
    run = upload(make_winter("1", EVEN[:2], last=EVEN))
    page = text_of(publisher.get(run + "averages/"))
    assert "ends before the winter of December 2025 to February 2026 is over" in page
    assert "New averages from the winter of December 2024 to February 2025" in page


def test_a_file_with_no_whole_winter_says_that_nothing_was_looked_for(publisher, upload):
    run = upload(make_home("1")[1:])
    page = text_of(publisher.get(run + "averages/"))
    assert "So no jumps or leaks were looked for." in page
    assert "Possible leaks" not in page
    assert publisher.get(run + "leaks.csv").status_code == 404


def test_another_winter_needs_no_new_upload(publisher, upload):
    run = upload(make_winter("1", last=LEAKY))
    assert list_accounts(publisher, run + "leaks.csv") == []
    publisher.post(run + "averages/", {"day": "2025-04-01"})
    assert list_accounts(publisher, run + "leaks.csv") == ["1"]
    page = text_of(publisher.get(run + "averages/"))
    assert "winter of December 2024 to February 2025" in page
    assert "None were looked for, because no account can be compared" in page


@pytest.mark.parametrize(
    ("last", "on_file", "billed", "old"),
    [
        # Last year's leak was adjusted, so the average on file is what the home really paid on.
        (LEAKY, 3000, "30.00", ["3000", "30.00"]),
        (LEAKY, "", "80.00", ["13000", "80.00"]),
        (LEAKY, "", "30.00", ["", "30.00"]),
        ((), 3000, "", ["3000", "30.00"]),
        ((), "", "30.00", ["", "30.00"]),
        # The system prints the new average on every row already.
        ((3000, 3000, 3000), 4000, "", ["3000", "30.00"]),
        ((), 4000, "30.00", ["", "30.00"]),
        ((), 4000, "35.00", ["4000", "35.00"]),
        ((), 4000, "", ["", ""]),
        ((), "", "", ["", ""]),
    ],
)
def test_the_old_average_comes_from_the_best_evidence(
    publisher, upload, last, on_file, billed, old
):
    run = upload(make_winter("1", last=last, on_file=on_file, billed=billed))
    assert read_numbers(publisher, run)["1"][0:3:2] == old


@pytest.mark.parametrize(
    ("amounts", "before"),
    [
        (("30.00", "30.00", "60.00"), "30.00"),
        (("28.00", "30.00", "30.00"), "30.00"),
        (("28.00", "29.00", "30.00"), ""),
    ],
)
def test_the_old_charge_is_one_that_two_bills_in_a_row_had(publisher, upload, amounts, before):
    rows = make_winter("1")
    for row, amount in zip(rows, amounts, strict=True):
        row[-1] = amount
    assert read_numbers(publisher, upload(rows))["1"][2] == before


@pytest.mark.parametrize(("old", "billed", "leaks"), [(3100, "30.50", ["1"]), (4000, "35.00", [])])
def test_an_average_that_was_never_updated_hides_no_leak(publisher, upload, old, billed, leaks):
    # Leaving out the leak gives 4,000, so that one is the utility's own adjustment too.
    rows = make_home("1", billed, LEAKY, old, last=[old] * 3)
    run = upload(rows, make_town(leak_adjustment="leave_out"))
    assert list_accounts(publisher, run + "leaks.csv") == leaks


def test_an_account_that_has_never_paid_for_sewer_gets_a_remark(publisher, upload):
    run = upload(make_winter("1", billed="30.00") + make_winter("2", billed="0.00"))
    remarks = [row["remarks"] for row in read_download(publisher, run + "averages.csv")]
    assert remarks == ["", "The file has no sewer charge for it in any month."]


def test_an_old_amount_is_not_compared_with_a_ceiling(publisher, upload):
    run = upload(make_winter("1", billed="20.00", on_file=4000), TOWNS["lesser"])
    assert read_numbers(publisher, run)["1"] == ["", "4000", "", "35.00", ""]


def test_an_adjusted_account_is_on_neither_list(publisher, upload):
    last = (3100, 3100, 3100)
    rows = make_home("on file", "33.00", LEAKY, 3600, last)
    rows += make_home("not billed yet", "", LEAKY, 3600, last)
    rows += make_home("last winter", "30.50", LEAKY, "", last)
    rows += make_home("not adjusted", "80.00", LEAKY, 13000, last)
    run = upload(rows, make_town(leak_adjustment="last_winter"))
    assert list_accounts(publisher, run + "leaks.csv") == ["not adjusted"]
    assert list_accounts(publisher, run + "jumps.csv") == ["not adjusted"]
    numbers = read_numbers(publisher, run)
    assert numbers["on file"] == ["3100", "3600", "30.50", "33.00", "2.50"]
    assert numbers["last winter"] == ["3100", "", "30.50", "30.50", "0.00"]


def test_a_leak_is_found_at_a_home_that_waters_in_summer(publisher, upload):
    rows = []
    for account, january in (("leak", 16000), ("no leak", 4000)):
        rows += [make_row(account, f"2025-{month:02}-15", 14000) for month in range(3, 12)]
        rows += make_winter(account, (4000, january, 4000))
    (leak,) = read_download(publisher, upload(rows) + "leaks.csv")
    # The average is 4,000 higher, which is $20 on each of twelve bills.
    assert [leak[name] for name in ("account_id", "usual_use", "cost_over_year")] == [
        *("leak", "4000", "240.00")
    ]


def test_accounts_with_no_new_average_are_counted_and_get_no_letter(publisher, upload):
    rows = make_winter("1") + make_winter("2") + make_winter("new")[1:] + make_winter("gap")[::2]
    run = upload(rows)
    assert list_accounts(publisher, run + "averages.csv") == ["1", "2"]
    assert list_accounts(publisher, run + "averages-new.csv") == ["new"]
    assert "no bill for January 2026" in text_of(publisher.get(run + "list/averages-failed/"))
    assert "Averages that could not be calculated: 1." in text_of(publisher.get(run + "averages/"))


def test_the_old_average_goes_by_last_years_rule(publisher, upload):
    town = add_rates(TOWNS["lesser"], "2026-04-01", factor="1.5")
    run = upload(make_winter("1", last=EVEN), town)
    assert read_numbers(publisher, run)["1"] == ["4000", "6000", "35.00", "45.00", "10.00"]


@pytest.mark.parametrize(("last", "old_average"), [(EVEN, "4000"), ((), "")])
def test_the_old_charge_has_an_increase_that_is_paid_already(publisher, upload, last, old_average):
    rows = make_winter("1", last=last, billed="47.00")
    rows[-2][-1] = rows[-3][-1] = "35.00"
    run = upload(rows, add_rates(TOWNS["monthly"], "2026-02-01", price="8"))
    assert read_numbers(publisher, run)["1"] == [old_average, "4000", "47.00", "47.00", "0.00"]


@pytest.mark.parametrize(("cap", "group"), [("3000", "unknown"), ("5000", "same")])
def test_the_same_charge_at_a_cap_does_not_show_the_same_average(publisher, upload, cap, group):
    billed = {"3000": "30.00", "5000": "35.00"}[cap]
    run = upload(make_winter("1", billed=billed), make_town({"cap": cap}))
    assert list_accounts(publisher, f"{run}averages-{group}.csv") == ["1"]


@pytest.mark.parametrize(
    ("town", "use", "august", "leaks"),
    [
        ("lesser", 2000, "25.00", []),
        ("monthly", 7000, "12.34", []),
        ("monthly", 7000, "80.00", ["1"]),
    ],
)
def test_an_adjustment_holds_until_a_bill_shows_that_it_does_not(
    publisher, upload, town, use, august, leaks
):
    rows = [*make_home("1", "35.00", LEAKY), make_row("1", "2026-08-15", use, august)]
    assert list_accounts(publisher, upload(rows, TOWNS[town]) + "leaks.csv") == leaks


def test_one_amount_beside_months_across_is_not_taken_for_last_years(publisher, send):
    load(TOWNS["monthly"]).staff.add(User.objects.get())
    months = ["Dec 2024", "Jan 2025", "Feb 2025", "Dec 2025", "Jan 2026", "Feb 2026", "Jul 2026"]
    rows = [["Account", *months, "Sewer Charge"], ["1", *EVEN, 7000, 7000, 7000, 9000, "50.00"]]
    submit(publisher, run := send(rows, "sample"), {})
    assert "0 of 1 account needs a look" in text_of(publisher.get(run))
    assert read_numbers(publisher, run)["1"] == ["4000", "7000", "35.00", "50.00", "15.00"]


@pytest.mark.parametrize(("last_day", "year"), [("2026-02-28", 2025), ("2026-03-01", 2026)])
def test_a_window_is_not_over_until_its_last_month(publisher, upload, last_day, year):
    window = {"months": [], "window": {"opens": "12-01", "closes": "03-31", "bills": 2}}
    days = ("2024-12-30", "2025-02-28", "2025-12-30", last_day)
    run = upload(
        [make_row("1", day, 8000) for day in days], make_town(rule=window, billing="bimonthly")
    )
    page = text_of(publisher.get(run + "averages/"))
    assert f"New averages from the winter of December 1, {year - 1} to March 31, {year}" in page
    assert ("is over" in page) == (year == 2025)


def test_a_jump_with_no_leak_can_be_adjusted_too(publisher, upload):
    # Leaving out the 4,500 gives $33.75.
    rows = make_home("1", "33.75", last=(1000, 1000, 1000))
    rows += make_home("2", "70.00", last=(1000, 1000, 1000))
    rows[-1][3] = "2026-07-20"
    rows += [make_row("1", "2026-06-15", 7000, "33.75")]
    run = upload(rows, make_town(leak_adjustment="leave_out"))
    # The second account's bill is ordinary too, as it covers June, but it is no adjustment.
    assert list_accounts(publisher, run + "ordinary.csv") == ["2", "1"]
    assert list_accounts(publisher, run + "jumps.csv") == ["2"]


@pytest.mark.parametrize(("february", "leaks"), [(8000, ["1"]), (7999, [])])
def test_a_leak_is_3000_gallons_for_each_month_of_a_bill(publisher, upload, february, leaks):
    rows = [make_row("1", f"2025-{month:02}-15", 2000) for month in (6, 8, 10, 12)]
    town = make_town(rule={"months": ["dec", "feb"]}, billing="bimonthly")
    run = upload([*rows, make_row("1", "2026-02-15", february)], town)
    assert list_accounts(publisher, run + "leaks.csv") == leaks


@pytest.mark.parametrize(("february", "leaks"), [(13000, ["1"]), (12999, [])])
def test_a_leak_on_a_quarterly_bill_is_9000_gallons(publisher, upload, february, leaks):
    rows = [make_row("1", f"2025-{month:02}-15", 4000) for month in (2, 5, 8, 11)]
    town = make_town(rule={"months": ["nov", "feb"]}, billing="quarterly")
    run = upload([*rows, make_row("1", "2026-02-15", february)], town)
    assert list_accounts(publisher, run + "leaks.csv") == leaks


@pytest.mark.parametrize("home", [{}, {"new_account": ASSUMED}])
def test_a_winter_too_low_to_count_gives_no_new_average(publisher, upload, home):
    run = upload(make_winter("1", (100, 100, 100)), make_town(home, {"too_low": "500"}))
    assert list_accounts(publisher, run + "averages-new.csv") == ["1"]


def test_a_winter_that_is_all_high_is_priced_against_the_rest_of_the_year(publisher, upload):
    rows = [make_row("1", f"2025-{month:02}-15", 3000) for month in (5, 7, 9)]
    (leak,) = read_download(publisher, upload(rows + make_winter("1", [9000] * 3)) + "leaks.csv")
    # It is 6,000 over, which is $30 on each of twelve bills.
    assert (leak["usual_use"], leak["cost_over_year"]) == ("3000", "360.00")


def test_a_home_that_was_empty_but_for_one_bill_has_no_leak(publisher, upload):
    rows = [make_row("1", f"2025-{month:02}-15", 5000) for month in (5, 7, 9)]
    assert (
        list_accounts(publisher, upload(rows + make_winter("1", (0, 0, 5000))) + "leaks.csv") == []
    )


@pytest.mark.parametrize(("july", "old_average"), [(4000, "3000"), (3000, "")])
def test_an_average_on_every_row_may_not_be_the_old_one(publisher, upload, july, old_average):
    rows = [*make_winter("1", on_file=3000), make_row("1", "2026-07-15", 7200, "", july)]
    assert read_numbers(publisher, upload(rows))["1"][0] == old_average


@pytest.mark.parametrize(("last", "old_average"), [((3000, 3000, 3000), "3000"), ((), "")])
def test_the_old_charge_is_at_the_old_rates(publisher, upload, last, old_average):
    town = add_rates(TOWNS["monthly"], "2026-04-01", price="8")
    run = upload(make_winter("1", last=last, billed="30.00"), town)
    assert read_numbers(publisher, run)["1"] == [old_average, "4000", "30.00", "47.00", "17.00"]


def test_an_adjusted_charge_is_no_jump_even_if_it_is_higher(publisher, upload):
    run = upload(make_home("1", "35.00", LEAKY, 4000, last=(1000, 1000, 1000)))
    assert list_accounts(publisher, run + "averages-adjusted.csv") == ["1"]
    assert list_accounts(publisher, run + "jumps.csv") == []


@pytest.mark.parametrize(("billed", "leaks"), [("", ["1"]), ("33.00", [])])
def test_a_lists_average_on_file_is_an_adjustment_only_with_an_amount(
    publisher, send, billed, leaks
):
    load(TOWNS["monthly"]).staff.add(User.objects.get())
    headings = [
        "account_id",
        "use_dec",
        "use_jan",
        "use_feb",
        "Sewer Avg",
        "billed",
        "last_average",
    ]
    submit(publisher, run := send([headings, ["1", *LEAKY, 3600, billed, 3000]], "sample"), {})
    assert list_accounts(publisher, run + "leaks.csv") == leaks
    assert read_numbers(publisher, run)["1"][0:3:2] == ["3000", "30.00"]


def test_a_closed_account_gets_no_letter_and_a_doubtful_one_a_remark(publisher, upload):
    rows = make_home("open") + make_winter("closed")
    for account, day in (("stopped", "2026-06-09"), ("late", "2026-06-10")):
        rows += [*make_winter(account), make_row(account, day, 7000, "35.00")]
    rows += make_home("misbilled", "39.00") + make_home("adjusted", "33.75")
    run = upload(rows, make_town(leak_adjustment="leave_out"))
    letters = read_download(publisher, run + "averages.csv")
    assert {row["account_id"]: (row["total"], row["remarks"][:32]) for row in letters} == {
        "open": ("35.00", ""),
        "stopped": ("35.00", "Its last bill is on June 9, 2026"),
        "late": ("35.00", ""),
        "misbilled": ("35.00", "It was billed $39.00 on July 15,"),
        "adjusted": ("33.75", ""),
    }


@pytest.mark.parametrize(
    ("factor", "amounts", "before"),
    [
        ("1", ("45.00", "25.00", "25.00"), ""),
        ("0.5", ("30.00", "20.00", "20.00"), ""),
        ("1", ("45.00", "26.00", "26.00"), "26.00"),
        ("1", ("25.00", "25.00", "25.00"), "25.00"),
        ("1", ("50.00", "25.00", "25.00"), "25.00"),
    ],
)
def test_amounts_that_followed_the_use_give_no_old_charge(
    publisher, upload, factor, amounts, before
):
    rows = make_winter("1", (6000, 2000, 2000))
    for row, amount in zip(rows, amounts, strict=True):
        row[-1] = amount
    town = make_town({"new_account": {"basis": "actual", "factor": factor}})
    assert read_numbers(publisher, upload(rows, town))["1"][2] == before


def test_each_class_is_priced_on_the_day_that_its_own_average_starts(publisher, send):
    town = make_town(charge_starts="")
    classes = town["schedules"][0]["classes"]
    later_winter = {"months": ["feb", "mar", "apr"]}
    classes.append(classes[0] | {"slug": "farm", "name": "Farm", "average": later_winter})
    load(add_rates(town, "2026-04-01", price="8")).staff.add(User.objects.get())
    days = ("2025-12-15", "2026-01-15", "2026-02-15", "2026-03-15", "2026-04-15")
    rows = [[each["slug"], each["name"], day, 4000] for each in classes for day in days]
    run = send([["Account", "Class", "Bill Date", "Water (gal)"], *rows], "sample", date="")
    submit(publisher, run, {})
    home, farm = read_download(publisher, run + "averages.csv")
    assert (home["total"], farm["total"]) == ("35.00", "47.00")
    assert "date=2026-03-01" in home["link"]


def test_accounts_with_the_same_old_average_keep_their_own_class_and_meter(publisher, send):
    town = make_town(schedule=WITH_METERS)
    classes = town["schedules"][0]["classes"]
    classes.append(classes[0] | {"slug": "duplex", "name": "Duplex", "minimum": "90"})
    load(town).staff.add(User.objects.get(username="publisher"))
    rows = [
        ["account_id", "customer", "choice_meter", "average", "last_average"],
        ["1", "home", "small", 6000, 4000],
        ["2", "home", "large", 6000, 4000],
        ["3", "duplex", "small", 6000, 4000],
    ]
    run = send(rows, "sample", date="4/15/2026")
    submit(publisher, run, {})

    # The old 4,000 gallons cost $20, on a base of $15 or $40. A duplex pays its minimum.
    new_averages = read_download(publisher, run + "averages.csv")
    assert [row["before"] for row in new_averages] == ["35.00", "60.00", "90.00"]
