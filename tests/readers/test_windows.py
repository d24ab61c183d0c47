"""A winter that is a window of dates, whose bills count by the day that they open or close."""

import pytest

from tests.reading import find
from tests.support import parsed
from tests.towns import make_town

# Each bill's use is its position in the list, in thousands of gallons.
CLOSING_DAYS = ["10/20/2025", "11/20/2025", "12/20/2025", "1/20/2026", "2/20/2026", "3/20/2026"]
ROWS = [f"{day},{position}000" for position, day in enumerate(CLOSING_DAYS, start=1)]


def list_thousands(by, header, rows, opens="11-15"):
    window = {"opens": opens, "closes": "03-15", "bills": 3, "by": by}
    town = parsed(make_town(home={"average": {"window": window}}))
    finding = find("\n".join([header, *rows]), town=town)
    assert finding.errors == {}
    return [int(use) // 1000 for name, use in finding.inputs.items() if name.startswith("use_")]


@pytest.mark.parametrize(
    ("by", "opens", "bills"),
    [
        ("end", "11-20", [2, 3, 4]),
        ("end", "11-21", [3, 4, 5]),
        ("start", "11-20", [3, 4, 5]),
        ("start", "11-21", [4, 5, 6]),
    ],
)
def test_a_bill_opens_on_the_day_that_the_one_before_it_closed(by, opens, bills):
    assert list_thousands(by, "Date,Gallons", ROWS, opens) == bills


def test_the_first_bill_in_a_table_is_taken_to_open_a_month_before_it_closes():
    assert list_thousands("start", "Date,Gallons", ROWS[2:]) == [3, 4, 5]


def test_a_bills_own_first_day_decides():
    first_days = ["9/21/2025", "10/21/2025", "11/21/2025", "12/21/2025", "1/21/2026", "2/21/2026"]
    rows = [f"{day},{row}" for day, row in zip(first_days, ROWS, strict=True)]
    assert list_thousands("start", "From,To,Gallons", rows, opens="11-21") == [3, 4, 5]


@pytest.mark.parametrize(("opens", "bills"), [("11-15", [2, 3, 4]), ("11-16", [3, 4, 5])])
def test_a_bill_that_gives_only_its_month_closes_in_the_middle_of_it(opens, bills):
    months = ["Oct 2025", "Nov 2025", "Dec 2025", "Jan 2026", "Feb 2026", "Mar 2026"]
    rows = [f"{month},{position}000" for position, month in enumerate(months, start=1)]
    assert list_thousands("end", "Month,Gallons", rows, opens) == bills
