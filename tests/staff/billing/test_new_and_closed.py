"""An account is called new or closed only where the file shows that it is."""

import pytest

from tests.support import load
from tests.towns import TOWNS

HEADER = "Account,Date,Usage (gal),Sewer Charge,Status"
DECEMBER = "12/14/2025,3000,,"
# With December, these bills average 4,330 gallons in Kirby, which is $36.66.
LATER = ["1/14/2026,5000,,", "2/14/2026,5000,,", "7/14/2026,9000,,"]


def export(**accounts):
    rows = [f"{name[1:]},{row}" for name, bills in accounts.items() for row in bills]
    return "\n".join([HEADER, *rows])


def test_no_account_is_new_in_a_file_that_starts_after_the_winter_does(bill, three_processes):
    accounts, summary = bill(export(a1=LATER, a2=LATER, a3=LATER))
    assert {cells["error"] for cells in accounts.values()} == {
        "gap: It has no bill for December 2025. The file starts in January 2026, so it cannot "
        "show whether the account is new. Export the whole winter."
    }
    assert "EXIT 1" in summary

    accounts, _summary = bill(export(a1=LATER, a2=LATER, a3=[DECEMBER, *LATER]))
    assert [cells["total"] for cells in accounts.values()] == ["60.52", "60.52", "36.66"]


@pytest.mark.parametrize("december", ["12/14/2025,,33.00,", "12/14/2025,3500,,Void"])
def test_a_first_bill_with_no_use_that_counts_is_a_gap(bill, december):
    accounts, _summary = bill(export(a1=[december, *LATER]))
    assert "no bill for December 2025. Row 2 is earlier" in accounts["1"]["error"]


@pytest.mark.parametrize("amount", ["", "0.00"])
def test_a_row_for_the_day_of_moving_in_is_no_bill(bill, amount):
    accounts, _summary = bill(export(a1=[f"12/28/2025,,{amount},", *LATER]))
    assert "Billed as new: its first row with water use" in accounts["1"]["remarks"]


def test_an_account_whose_rows_go_on_blank_is_closed_with_a_remark(bill):
    blanks = ["6/14/2026,,,", "7/14/2026,,,"]
    accounts, _summary = bill(export(a1=[DECEMBER, *LATER], a2=[DECEMBER, *LATER[:2], *blanks]))
    assert (accounts["2"]["status"], accounts["2"]["remarks"]) == (
        "closed",
        "It was assumed to be closed because its later rows have no use: 9, 10.",
    )


@pytest.mark.parametrize("july", ["7/14/2026,,,", "7/14/2026"])
def test_a_last_row_with_no_use_keeps_an_account_open(bill, july):
    accounts, summary = bill(export(a1=[DECEMBER, *LATER], a2=[DECEMBER, *LATER[:2], july]))
    assert (accounts["2"]["status"], accounts["2"]["total"]) == ("billed", "36.66")
    assert "Left out: 1." in summary


def test_blank_cells_under_months_across_are_no_rows(bill):
    lines = [
        "Account,Dec 2025,Jan 2026,Feb 2026,Jul 2026",
        "1,3000,5000,5000,",
        "2,,5000,5000,9000",
    ]
    accounts, _summary = bill("\n".join(lines))
    assert (accounts["1"]["status"], accounts["2"]["total"]) == ("closed", "60.52")


@pytest.mark.parametrize("status", ["Balance Due", "Payment Plan", "Paid by autopay"])
def test_an_empty_homes_first_bill_is_no_payment(bill, status):
    accounts, _summary = bill(export(a1=[f"12/14/2025,0,,{status}", *LATER]))
    assert accounts["1"]["average"] == "3330"


def test_an_account_that_lost_its_leading_zeros_is_not_new(bill, three_processes):
    accounts, _summary = bill(export(a101=[DECEMBER], a00101=LATER, a00102=LATER))
    assert "101 differs only in its leading zeros" in accounts["00101"]["error"]
    assert accounts["00102"]["total"] == "60.52"


@pytest.mark.parametrize(("first_month", "is_new"), [(1, False), (2, True), (3, True)])
def test_a_first_bill_on_the_other_cycle_may_cover_the_start_of_winter(bill, first_month, is_new):
    load(TOWNS["bimonthly"])
    rows = [f"{month}/14/2026,5000,," for month in (first_month, 5, 7)]
    account = bill(export(a1=rows), slug=TOWNS["bimonthly"]["slug"])[0]["1"]
    assert ("Billed as new" in account["remarks"]) == is_new
    assert ("may not be new" in account["error"]) != is_new
