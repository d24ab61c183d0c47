"""How one account's rows of an export become its bill."""

import pytest

from tests import exports
from tests.support import bundled_file, load

R1 = ("--class", "R1=residential")
DAYS = exports.DAYS[3:]


def test_every_sewer_line_of_a_bill_is_added_and_no_other(bill):
    rows = [["Account", "Bill date", "Service", "Usage (gal)", "Amount"]]
    rows += [["1", day, "Water", "4330", "30.00"] for day in DAYS]
    lines = {"Water": "50.00", "Sewer base": "19.64", "Sewer use": "17.02", "Storm sewer": "4.00"}
    rows += [["1", "2026-07-14", service, "", amount] for service, amount in lines.items()]
    found = bill(rows)[0]["1"]
    assert (found["verdict"], found["difference"]) == ("matches", "0.00")


@pytest.mark.parametrize(
    ("day", "total"),
    [
        ("2024-01-14", "36.66"),  # a shop once, and a home since
        ("2026-07-20", "67.67"),  # the bill's own month: 19.64 + 9.4 x 5.11
        ("2026-08-14", "36.66"),  # a shop only after this bill
    ],
)
@pytest.mark.parametrize("index", [1, 9])
def test_the_class_is_the_latest_up_to_the_bill_wherever_its_row_is(bill, day, total, index):
    rows = [exports.HEADINGS, *exports.bills("1")]
    rows.insert(index, ["1", "Commercial", day, "1400", ""])
    assert bill(rows, *R1)[0]["1"]["total"] == total


def test_with_no_class_up_to_the_bill_the_first_after_it_is_taken(bill):
    rows = [exports.HEADINGS, *exports.bills("1", code="")]
    rows += [["1", "Commercial", "2026-10-14", "1", ""], ["1", "R1", "2026-08-14", "1", ""]]
    assert bill(rows, *R1)[0]["1"]["total"] == "36.66"


@pytest.mark.parametrize("years_published", [1, 2])
def test_a_home_with_far_too_much_water_has_a_remark_whatever_is_published(bill, years_published):
    kirby = bundled_file("kirby")
    coming = kirby["schedules"][0] | {"effective": "2090-04-01"}
    load(kirby | {"schedules": [*kirby["schedules"], coming][:years_published]})
    rows = [exports.HEADINGS, *exports.bills("1", uses=(0, 0, 0, 900_000, 900_000, 900_000))]
    assert "unlikely amount of water" in bill(rows, *R1)[0]["1"]["remarks"]


def test_processes_add_up_their_audits(bill, three_processes):
    amounts = ["36.66", "80.96", "80.96", "34.97", "36.00"]
    rows = [row for n in range(1500) for row in exports.bills(str(n), amounts[n % 5])]
    rows += [row for n in range(7) for row in exports.bills(f"gap{n}", uses=(1, 1, 1, 1, 0, 1))]
    summary = bill([exports.HEADINGS, *rows], *R1)[1]
    assert "Accounts: 1,507. Billed: 1,500. Failed: 7." in summary
    assert "matches: 300, higher: 600, lower: 600." in summary
    assert "(not_divided): 600, $26,580.00 over and $0.00 under." in summary
    assert "(rounded_volume): 300, $0.00 over and $507.00 under." in summary
    assert "No known cause: 300, $0.00 over and $198.00 under." in summary


def test_a_bill_on_the_months_last_day_is_that_months(bill):
    rows = exports.bills("1", "36.66", code="residential")
    rows[-1][2] = "2026-07-31"
    assert bill([exports.HEADINGS, *rows])[0]["1"]["verdict"] == "matches"
