"""`estimate_accounts --year`. A bill is $15, plus $5 for each 1,000 gallons of the average."""

import re
import shlex
from pathlib import Path

import pytest

from tests.staff.billing.revenue.years import (
    HEADINGS,
    WHOLE,
    YEAR,
    add_option,
    list_months,
    make_neighbors,
    make_rows,
)
from tests.staff.billing.town_exports import add_rates
from tests.support import load
from tests.towns import TOWNS, make_town

ROOT = Path(__file__).parents[4]


def summarize(cells):
    return cells["year_bills"], cells["year_total"], cells["year_billed"]


def test_the_year_is_twelve_calendar_months(year):
    months = list_months("2024-12", "2026-09")
    accounts, summary = year(make_neighbors(months, billed="36.00", day=28))
    assert summarize(accounts["n1"]) == ("12", "420.00", "432.00")
    assert summary.startswith("August 2025 to July 2026: 36 bills, for 3 accounts.")
    assert "Billed: $1,296.00\nUnder the rules then in effect: $1,260.00\n" in summary


@pytest.mark.parametrize(("day", "total"), [(14, "440.00"), (15, "444.00")])
def test_each_bill_goes_by_the_rates_of_its_own_day(year, day, total):
    # From February 15, 4,000 gallons cost $4 more.
    accounts, _summary = year(
        make_neighbors(day=day), town=add_rates(TOWNS["monthly"], "2026-02-15", "6")
    )
    assert accounts["n1"]["year_total"] == total


def test_a_summer_cap_is_not_one_month_times_twelve(bill):
    summer = dict.fromkeys(("m2026_06", "m2026_07", "m2026_08"), 12000)
    rows = make_rows("1", list_months("2026-01", "2026-12"), use=4000, **summer)
    for day in ("2026-12-01", "2026-12-31"):
        accounts, _summary = bill([HEADINGS, *rows], "--year", "--date", day, slug="cedarburg")
        # Nine bills are $15 + 4 x $7.55, and three are capped at the floor of 6,000 gallons.
        assert accounts["1"]["year_total"] == "587.70"


def test_a_month_is_compared_with_a_rule_that_adds_november(bill):
    load(add_rates(TOWNS["monthly"], "2027-04-01", months=["nov", "dec", "jan", "feb"]))
    rows = make_rows("1", m2025_11=8000) + make_rows("2", [m for m in WHOLE if m != "2025-11"])
    accounts, _summary = bill([HEADINGS, *rows], "--compare", "2027-04-01", slug="sample")
    assert (accounts["1"]["total"], accounts["1"]["compare_total"]) == ("35.00", "40.00")
    assert "It has no bill for November 2025" in accounts["2"]["error"]


def test_an_account_that_other_rates_cannot_price_has_no_compared_total(year):
    town = add_rates(TOWNS["monthly"], "2027-04-01", "6", months=["dec", "jan", "feb", "mar"])
    rows = make_neighbors() + make_rows("1", [month for month in WHOLE if month != "2025-03"])
    accounts, summary = year(rows, "--compare", "2027-04-01", town=town)
    assert (accounts["1"]["year_total"], accounts["1"]["year_compare_total"]) == ("420.00", "")
    assert "under the rates of April 1, 2027. It has no bill for March" in accounts["1"]["remarks"]
    assert "April 1, 2027: No total, because 1 account cannot be priced." in summary

    rows += [row for number in range(6) for row in make_rows(f"more{number}")]
    _accounts, summary = year(rows, "--compare", "2027-04-01", town=town)
    assert "counted as unchanged. This covers 1 account and $420.00." in summary
    assert "Under the rates of April 1, 2027: $4,632.00 (+$432.00, +10.3%)" in summary


def test_two_bills_in_one_month_are_two_bills(year):
    rows = make_rows("1", [m for m in WHOLE if m not in ("2026-05", "2026-06")], day=28)
    rows += [["1", "2026-06-01", 1000, ""], ["1", "2026-06-29", 3000, ""]]
    accounts, _summary = year(make_neighbors() + rows, town=TOWNS["lesser"])
    # Ten bills are $35, and these are $20 and $30.
    assert summarize(accounts["1"]) == ("12", "400.00", "")


@pytest.mark.parametrize(
    ("second_charge", "expected"), [("", ("12", "415.00")), ("20.00", ("13", "430.00"))]
)
def test_a_second_row_is_another_bill_only_if_it_was_charged(year, second_charge, expected):
    rows = make_rows("1", billed="35.00", m2026_06=2000)
    rows.append(["1", "2026-06-20", 1000, second_charge])
    accounts, _summary = year(make_neighbors() + rows, town=TOWNS["lesser"])
    assert summarize(accounts["1"])[:2] == expected


def test_a_late_credit_is_billed_but_is_no_bill(year):
    rows = make_rows("1", WHOLE[:11], billed="35.00")
    rows += make_rows("2", WHOLE[:5], billed="35.00")
    rows += [["1", "2026-01-15", "", "-12.00"], ["2", "2025-09-15", "", "-7.00"]]
    accounts, summary = year(make_neighbors(billed="35.00") + rows)
    assert summarize(accounts["1"]) == ("3", "105.00", "93.00")
    assert summarize(accounts["2"]) == ("0", "0.00", "-7.00")
    assert "Left out: −$19.00 of sewer amounts, such as credits, for none of these bills" in summary
    assert "Billed: $1,365.00\n" in summary


def test_each_bill_is_in_the_class_that_the_account_had_then(year):
    town = make_town()
    town["schedules"][0]["classes"].append({"slug": "shop", "name": "Shop", "basis": "actual"})
    rows = make_rows("1", m2026_05=9000, m2026_06=10000, m2026_07=11000)
    rows = [[*row, "Shop" if row[1] > "2026-06" else "Home"] for row in rows]
    accounts, _summary = year(rows, town=town, headings=[*HEADINGS, "Class"])
    # Ten bills are $35, and the shop's are $65 and $70.
    assert accounts["1"]["year_total"] == "485.00"


def test_a_yearly_sewer_bill_is_counted_once(year):
    town = make_town(rule={"months_billed": 12}, billing="annual")
    rows = make_neighbors()
    for row in rows:
        if row[1] == "2025-11-15":
            row[3] = "255.00"
    accounts, _summary = year(rows, town=town)
    assert summarize(accounts["n1"]) == ("1", "255.00", "255.00")


def test_monthly_rows_are_not_priced_as_twelve_quarterly_bills(year):
    town = make_town(rule={"months": ["feb"]}, billing="quarterly")
    accounts, summary = year(make_neighbors(), town=town)
    assert accounts["n1"]["year_total"] == ""
    assert "It has 12 bills in the year, where 4 are usual." in accounts["n1"]["remarks"]
    assert "Under the rules" not in summary


def test_several_processes_give_the_same_year(year, request):
    rows = make_neighbors(YEAR, billed="35.00")
    for number in range(30):
        months = [month for index, month in enumerate(YEAR) if index != number]
        rows += make_rows(str(number), months, use=1000 + 100 * number, billed="30.00")
    town = add_option(TOWNS["lesser"], status="proposed")
    alone = year(rows, "--proposed", town=town)
    assert "cannot be priced" in alone[1]
    request.getfixturevalue("three_processes")
    assert year(rows, "--proposed", town=town) == alone


@pytest.mark.parametrize(
    ("table", "flags", "message"),
    [
        ([["account_id", "average"], ["1", "4000"]], ["--year"], "Export a row for each bill"),
        ([HEADINGS, *make_rows("1")], ["--proposed"], "Add --year too"),
        ([HEADINGS, *make_rows("1")], ["--year", "--proposed"], "has no proposed rates"),
        ([HEADINGS, *make_rows("1")], ["--year", "--date", "2027-07-01"], "such as 2026-07-15"),
    ],
)
def test_a_year_that_cannot_be_priced_is_refused(bill, table, flags, message):
    accounts, summary = bill(table, *flags)
    assert not accounts
    assert re.search(f"EXIT 1: --.*{message}", summary)


def test_the_readmes_year(run):
    readme = (ROOT / "README.md").read_text()
    command, shown = re.search(
        r"estimate_accounts (.* --year.*)\n```\s+```text\n([^`]*)", readme
    ).groups()
    slug, file, *flags = shlex.split(command)
    load((ROOT / "examples/rates.json").read_bytes())
    _rows, summary = run(slug, (ROOT / file).read_bytes(), *flags)
    assert set(shown.splitlines()) <= set(summary.splitlines())


def test_a_yearly_bill_on_use_is_for_the_water_up_to_its_own_date(year):
    town = make_town({"basis": "actual", "average": None}, billing="annual")
    months = list_months("2024-10", "2026-07")
    rows = make_rows("1", months, 1000, m2024_10=5000, m2025_10=50000) + make_rows("new", YEAR[6:])
    rows[11][3] = "95.00"
    accounts, summary = year(rows, town=town)
    assert summarize(accounts["1"]) == ("1", "95.00", "95.00")
    assert "counted as owing for sewer. This covers 1 bill and $135.00." in summary


@pytest.mark.parametrize(("amount", "bills"), [("17.49", "3"), ("17.50", "4")])
def test_a_small_charge_with_no_water_is_an_adjustment_and_no_bill(year, amount, bills):
    rows = make_rows("1", WHOLE[:11], billed="35.00")
    rows.append(["1", "2025-12-15", "", amount])
    accounts, _summary = year(make_neighbors(billed="35.00") + rows)
    assert accounts["1"]["year_bills"] == bills


def test_two_flat_bills_in_one_month_are_two_bills(year):
    town = make_town({"basis": "actual", "average": None})
    del town["schedules"][0]["charges"][1]
    rows = [["1", f"2026-{day}", "", "15.00"] for day in ("04-30", "06-01", "06-30")]
    accounts, summary = year(make_neighbors(billed="15.00") + rows, town=town)
    assert summarize(accounts["1"]) == ("3", "45.00", "45.00")
    assert "missing from between" not in summary


def test_a_charge_in_the_month_after_its_reading_is_that_bills(year):
    town = make_town(rule={"months": ["dec", "feb"]}, billing="bimonthly")
    rows = make_neighbors(WHOLE[::2]) + make_neighbors(WHOLE[1::2], use="", billed="36.00")
    accounts, summary = year(rows, town=town)
    assert summarize(accounts["n1"]) == ("6", "210.00", "216.00")
    assert "Billed: $648.00\n" in summary


def test_a_row_says_if_only_some_of_its_bills_have_amounts(year):
    rows = make_neighbors(WHOLE[:-1]) + make_neighbors(WHOLE[-1:], billed="35.00")
    accounts, summary = year(rows)
    assert accounts["n1"]["remarks"] == "The file has sewer amounts for only 1 of its year’s bills."
    assert "assum" not in summary


@pytest.mark.parametrize("amount", ["", "0.00", "15.00"])
def test_each_row_of_a_flat_account_is_a_bill(year, amount):
    town = make_town({"basis": "actual", "average": None})
    del town["schedules"][0]["charges"][1]
    rows = make_neighbors(billed="15.00") + make_rows("1", YEAR[2:], use="", billed=amount)
    accounts, summary = year(rows, town=town)
    assert summarize(accounts["1"])[:2] == ("10", "150.00")
    assert ("owing for sewer. This covers 10 bills" in summary) == (amount != "15.00")


def test_a_base_charge_that_recurs_with_no_water_is_a_bill(year):
    rows = make_rows("1", WHOLE[:-2], billed="35.00") + make_rows("1", WHOLE[-2:], "", "15.00")
    accounts, _summary = year(make_neighbors(billed="35.00") + rows)
    assert summarize(accounts["1"]) == ("12", "420.00", "380.00")


def test_a_final_bill_is_its_own_in_a_file_with_no_amounts(year):
    rows = [[*row, ""] for row in make_neighbors() + make_rows("1", WHOLE[:-3])]
    rows.append(["1", "2026-04-25", 1000, "", "Y"])
    accounts, _summary = year(rows, town=TOWNS["lesser"], headings=[*HEADINGS, "Final Bill"])
    assert summarize(accounts["1"])[:2] == ("10", "335.00")


def test_an_old_meters_last_reading_is_part_of_the_next_quarterly_bill(year):
    town = make_town({"basis": "actual", "average": None}, billing="quarterly")
    rows = [[*row, "M1"] for row in make_neighbors(YEAR[2::3]) + make_rows("1", YEAR[2:6:3])]
    rows.append(["1", "2026-02-20", 1000, "", "M1"])
    rows += [[*row, "M2"] for row in make_rows("1", YEAR[8::3])]
    accounts, _summary = year(rows, town=town, headings=[*HEADINGS, "Meter"])
    assert summarize(accounts["1"])[:2] == ("4", "145.00")


@pytest.mark.parametrize(
    ("months", "total"),
    [
        (YEAR, "255.00"),
        (YEAR[:3] + YEAR[7:], "255.00"),
        (YEAR[2::3], ""),
        (YEAR[-1:], ""),
    ],
)
def test_a_yearly_bill_on_use_needs_monthly_water(year, months, total):
    town = make_town({"basis": "actual", "average": None}, billing="annual")
    others = make_neighbors(YEAR if total else months)
    accounts, _summary = year(others + make_rows("1", months), town=town)
    assert accounts["1"]["year_total"] == total
    assert ("are not monthly" in accounts["1"]["remarks"]) == (not total)


def test_water_that_last_years_bill_covered_is_not_priced_again(year):
    town = make_town({"basis": "actual", "average": None}, billing="annual")
    rows = make_rows("1", WHOLE[:9])
    rows[7][3] = "175.00"
    accounts, _summary = year(make_neighbors() + rows, town=town)
    assert accounts["1"]["year_total"] == "35.00"
