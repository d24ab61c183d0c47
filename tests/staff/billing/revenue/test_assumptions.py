"""What a year assumes where its file lacks something. A home at 4,000 gallons pays $35."""

from copy import deepcopy

import pytest

from tests.staff.billing.revenue.years import (
    HEADINGS,
    WHOLE,
    YEAR,
    list_months,
    make_neighbors,
    make_rows,
)
from tests.staff.billing.town_exports import add_rates
from tests.towns import TOWNS, make_town


def make_route(months, day):
    """Return two accounts, since one alone is never taken for a route that the file lacks."""
    return make_rows("1", months, day=day) + make_rows("2", months, day=day)


def leave_out(months, *missing):
    return [month for month in months if month not in missing]


def test_the_next_winter_stands_in_for_one_before_the_file(year):
    rows = make_rows("1", YEAR, use=9000, m2025_12=1000, m2026_01=2000, m2026_02=3000)
    accounts, summary = year(rows + make_neighbors(YEAR))
    assert accounts["1"]["year_total"] == "300.00"
    assert "as if it was not. This covers 8 of its year’s bills." in accounts["1"]["remarks"]
    # August to March, at $25 for one account and $35 for three.
    assert "$1,040.00 (66.7%) depends on an assumption" in summary
    assert summary.index("This covers 32 bills and $1,040.00.") < summary.index("$1,560.00")


def test_a_calendar_year_takes_the_december_before_from_its_own(year):
    months = list_months("2026-01", "2026-12")
    rows = make_rows("1", months, use=3000, m2026_12=6000, m2026_11=30000)
    accounts, _summary = year(rows + make_neighbors(months), "--date", "2026-12-15")
    assert accounts["1"]["year_total"] == "420.00"


def test_a_winter_in_a_window_has_stand_ins_too(year):
    window = {"window": {"opens": "12-01", "closes": "02-28", "bills": 3}, "months": []}
    rows = make_rows("1", YEAR, use=9000, m2025_12=1000, m2026_01=2000, m2026_02=3000)
    accounts, _summary = year(rows, town=make_town(rule=window))
    assert accounts["1"]["year_total"] == "300.00"


def test_an_account_that_closed_before_the_winter_goes_by_its_last_bill(year):
    rows = make_rows("1", YEAR[:3], use=9000, m2025_10=2000)
    accounts, summary = year(rows + make_neighbors(YEAR))
    assert (accounts["1"]["year_bills"], accounts["1"]["year_total"]) == ("3", "75.00")
    assert "only those bills are counted. This covers 1 account." in summary


@pytest.mark.parametrize(("day", "total"), [(14, "385.00"), (15, "420.00")])
def test_an_account_is_new_only_if_the_file_would_show_its_bill_before(year, day, total):
    # The file starts on August 15. A new account pays $40 until its own average starts in April.
    accounts, summary = year(make_neighbors(YEAR) + make_route(YEAR[1:], day))
    assert accounts["1"]["year_total"] == total
    assert ("no average from before it. This covers 14 bills and $560.00." in summary) == (
        day == 15
    )


@pytest.mark.parametrize(("day", "total"), [(5, "385.00"), (6, "420.00")])
def test_a_route_may_drift_out_of_the_files_first_month(year, day, total):
    rows = [row for each in (1, 10, 20) for row in make_rows(f"n{each}", YEAR, day=each)]
    accounts, _summary = year(rows + make_route(YEAR[1:], day))
    assert accounts["1"]["year_total"] == total


def test_a_file_of_named_months_has_new_accounts_too(year):
    rows = make_neighbors(YEAR) + make_route(YEAR[1:], 15)
    accounts, _summary = year([[account, day[:7], *rest] for account, day, *rest in rows])
    assert accounts["1"]["year_total"] == "420.00"


def test_months_that_the_file_lacks_are_estimated_apart_from_its_bills(year):
    months = [*WHOLE[:3], "2025-12", "2026-01", "2026-02", "2026-07"]
    rows = make_rows("1", months, m2026_07=1000)
    accounts, summary = year(rows, town=TOWNS["lesser"])
    assert (accounts["1"]["year_bills"], accounts["1"]["year_total"]) == ("4", "125.00")
    assert "Bills are assumed for August to November 2025 and March to June 2026," in summary
    # May, June, August and September are nearest to July, at $20. The other four are $35.
    assert "This covers 8 bills and $220.00." in summary
    assert "$125.00, or an estimated $345.00 with the assumed bills" in summary


@pytest.mark.parametrize(("day", "is_assumed"), [(10, False), (11, True), (25, True)])
def test_a_bill_that_may_not_have_been_sent_yet_is_assumed(year, day, is_assumed):
    _accounts, summary = year(make_neighbors() + make_rows("1", WHOLE[:-1], day=day))
    assert ("Bills are assumed for July 2026" in summary) == is_assumed
    assert ("$1,645.00, or an estimated $1,680.00" in summary) == is_assumed


def test_no_bill_is_assumed_after_a_final_one_or_for_one_that_was_skipped(year):
    rows = [[*row, ""] for row in make_neighbors() + make_rows("1", leave_out(WHOLE, "2026-05"))]
    rows += [[*row, ""] for row in make_rows("2", WHOLE[:-1])]
    rows[-1][-1] = "Y"
    _accounts, summary = year(rows, headings=[*HEADINGS, "Final Bill"])
    assert "assum" not in summary
    assert "then in effect: $2,030.00" in summary
    assert "1 bill missing from between two others." in summary
    assert "that would be about $35.00." in summary


def test_a_gap_within_the_file_leaves_the_account_out_and_counts_its_dollars(year):
    rows = make_rows("1", leave_out(WHOLE, "2026-01"), use=36000, billed="195.00")
    accounts, summary = year(make_neighbors(billed="35.00") + rows)
    cells = accounts["1"]
    assert (cells["year_bills"], cells["year_total"], cells["year_billed"]) == ("11", "", "2145.00")
    # That is 396,000 of 540,000 gallons.
    assert (
        "1 account that cannot be priced, with $2,145.00 billed and 73.3% of the water" in summary
    )
    assert "Billed: $1,260.00" in summary


@pytest.mark.parametrize(
    ("town", "use", "total", "remark"),
    [
        ("lesser", "N/A", "390.00", "lacks some of the water use"),
        ("lesser", "4o00", "", "could not be priced"),
        ("monthly", "N/A", "420.00", ""),
        ("monthly", "4o00", "420.00", ""),
    ],
)
def test_a_use_that_is_not_known_matters_only_to_a_bill_that_goes_by_it(
    year, town, use, total, remark
):
    rows = make_rows("1", m2025_06=1000, m2026_06=use, m2025_09=1000)
    accounts, _summary = year(rows + make_neighbors(), town=TOWNS[town])
    assert accounts["1"]["year_total"] == total
    remarks = accounts["1"]["remarks"]
    assert remark in remarks
    assert ("year" in remarks) == bool(remark)


def test_a_water_bill_with_no_sewer_amount_is_counted_and_told(year):
    _accounts, summary = year(make_neighbors(billed="35.00") + make_rows("1", use=1000))
    assert "counted as owing for sewer. This covers 12 bills and $240.00." in summary
    assert "on 36 bills with a sewer amount. By the rules, those are $1,260.00." in summary


def test_an_answer_that_the_file_lacks_is_told(year):
    _accounts, summary = year(make_neighbors(), town=TOWNS["meters"])
    assert "The first answer is assumed. This covers 36 bills and $1,260.00." in summary


def test_bills_from_before_the_first_rates_are_told(year):
    town = deepcopy(TOWNS["monthly"])
    town["schedules"][0]["effective"] = "2025-10-15"
    _accounts, summary = year(make_neighbors(), town=town)
    assert "so those rates are used. This covers 6 bills and $210.00." in summary


def test_a_charge_by_the_day_goes_by_each_bills_own_days(year):
    town = deepcopy(TOWNS["monthly"])
    town["schedules"][0]["charges"][0] |= {"price": "0.50", "per_days": "1"}
    accounts, summary = year(make_neighbors(), town=town)
    assert accounts["n1"]["year_total"] == "422.50"
    assert "assum" not in summary
    # With no July before it, the first bill is taken to have 30 days, and not 31.
    accounts, summary = year(make_neighbors(WHOLE[:3] + YEAR), town=town)
    assert accounts["n1"]["year_total"] == "422.00"
    assert "a usual number is assumed. This covers 3 bills and $105.00." in summary


def test_an_average_of_several_winters_says_that_it_lacks_some(year):
    _accounts, summary = year(make_neighbors(), town=make_town(rule={"winters": 2}))
    assert "calculated without the earlier ones. This covers 24 bills and $840.00." in summary


def test_a_few_old_rows_do_not_make_every_account_new(year):
    rows = [row for number in range(21) for row in make_rows(str(number), YEAR[-3:])]
    for number, month in enumerate(YEAR[:4]):
        rows += make_rows(f"stray{number}", [month])
    accounts, summary = year(rows)
    assert accounts["1"]["year_total"] == "105.00"
    assert "Bills are assumed for August 2025 to April 2026" in summary


def test_a_late_route_is_open_through_months_that_the_file_lacks(year):
    rows = make_neighbors([*WHOLE[:15], "2026-07"], day=10) + make_rows("1", WHOLE[:15], day=20)
    rows += make_rows("closed", WHOLE[:14], day=4)
    _accounts, summary = year(rows)
    # The neighbors lack four bills each, and the late route lacks July's too.
    assert "This covers 17 bills and $595.00." in summary


@pytest.mark.parametrize(
    ("by", "day", "total"),
    [
        ("end", 14, "420.00"),
        ("end", 15, "360.00"),
        ("start", 14, "480.00"),
        ("start", 15, "420.00"),
    ],
)
@pytest.mark.parametrize("first_month", ["2024-10", "2024-12", "2025-08"])
def test_a_windows_stand_ins_follow_the_accounts_own_day(year, by, day, total, first_month):
    window = {"opens": "11-15", "closes": "02-14", "bills": 3, "by": by}
    thousands = {"11": 2, "12": 3, "01": 4, "02": 5, "03": 6}
    months = list_months(first_month, "2026-07")
    rows = [["1", f"{m}-{day}", 1000 * thousands.get(m[5:], 20), ""] for m in months]
    accounts, _summary = year(rows, town=make_town(rule={"window": window, "months": []}))
    assert accounts["1"]["year_total"] == total


def test_a_files_first_bill_takes_the_calendars_days(year):
    town = make_town(rule={"standard_days": "30"})
    # December takes 31 days, so eight bills are on 9,300 x 30 / 93. Four are on 9,300 x 30 / 92.
    accounts, summary = year(make_neighbors(use=3100), town=town)
    assert accounts["n1"]["year_total"] == "360.64"
    assert "so the calendar’s are used. This covers 24 bills and $720.00." in summary


def test_an_amount_of_zero_is_told_as_a_blank_one_is(year):
    _accounts, summary = year(make_neighbors(billed="35.00") + make_rows("1", billed="0.00"))
    assert "counted as owing for sewer. This covers 12 bills and $420.00." in summary


@pytest.mark.parametrize(
    ("home", "words"),
    [
        ({"cap": "9000", "limits_per_living_unit": True}, "each is assumed to have one."),
        ({"basis": "lesser", "credit_meter": True}, "so none is taken off."),
    ],
)
def test_a_detail_that_the_file_lacks_is_told(year, home, words):
    _accounts, summary = year(make_neighbors(), town=make_town(home))
    assert f"{words} This covers 36 bills and $1,260.00." in summary


def test_a_file_with_no_classes_says_which_it_took(year):
    town = make_town()
    town["schedules"][0]["classes"].append({"slug": "shop", "name": "Shop", "basis": "actual"})
    _accounts, summary = year(make_neighbors(), town=town)
    assert "the first class in the rates is assumed. This covers 36 bills" in summary


@pytest.mark.parametrize(("effective", "is_told"), [("2026-06-01", False), ("2026-06-02", True)])
def test_named_months_cannot_show_a_change_within_one(year, effective, is_told):
    rows = [[account, day[:7], *rest] for account, day, *rest in make_neighbors()]
    _accounts, summary = year(rows, town=add_rates(TOWNS["monthly"], effective, "6"))
    assert ("the later ones are used. This covers 3 bills and $117.00." in summary) == is_told
    assert ("assumption" in summary) == is_told


@pytest.mark.parametrize(("column", "mark"), [("Status", "Void"), ("Class", "Irrigation")])
def test_no_bill_is_assumed_in_place_of_one_that_was_left_out(year, column, mark):
    usual = {"Status": "", "Class": "Home"}[column]
    rows = [[*row, usual] for row in make_neighbors() + make_rows("1")]
    rows[-1][-1] = mark
    flags = ["--class", "Irrigation=none"] * (column == "Class")
    accounts, summary = year(rows, *flags, headings=[*HEADINGS, column])
    assert accounts["1"]["year_bills"] == "11"
    assert "assum" not in summary


def test_one_postdated_bill_does_not_show_that_the_last_month_is_whole(year):
    rows = [row for number in range(40) for row in make_rows(f"early{number}", day=5)]
    rows += [row for number in range(20) for row in make_rows(f"late{number}", WHOLE[:-1], day=20)]
    _accounts, summary = year(rows + make_rows("postdated", day=28))
    assert "This covers 20 bills and $700.00." in summary


def test_a_month_that_is_missing_from_staggered_cycles_is_assumed(year):
    town = make_town({"basis": "actual", "average": None}, billing="bimonthly")
    rows = make_rows("odd", YEAR[::2]) + make_rows("even", leave_out(YEAR[1::2], "2026-03"))
    _accounts, summary = year(rows, town=town)
    assert "Bills are assumed for March 2026" in summary
    assert "$385.00, or an estimated $420.00" in summary


@pytest.mark.parametrize(("neighbors", "total"), [(64, "385.00"), (65, "420.00")])
def test_an_account_that_a_whole_first_month_lacks_is_new(year, neighbors, total):
    rows = [row for number in range(neighbors) for row in make_rows(f"n{number}", YEAR)]
    accounts, _summary = year(rows + make_route(YEAR[1:], 14))
    assert accounts["1"]["year_total"] == total


def test_one_more_bill_in_a_small_files_second_month_is_a_new_account(year):
    accounts, _summary = year(make_neighbors(YEAR) + make_rows("1", YEAR[1:], day=2))
    assert accounts["1"]["year_total"] == "420.00"


def test_a_month_that_fails_is_told_apart_from_a_year_that_is_priced(year):
    accounts, summary = year(make_neighbors(YEAR[5:]))
    assert accounts["n1"]["error"]
    assert accounts["n1"]["year_total"] == "245.00"
    assert "The error column and the exit status are about July 2026 alone." in summary


def test_a_credit_meter_is_not_doubted_where_the_amounts_can_show_it(year):
    town = make_town({"basis": "lesser", "credit_meter": True})
    _accounts, summary = year(make_neighbors(billed="35.00"), town=town)
    assert "credit meter" not in summary
