"""Every question, in every made-up town, at each time of year.

A home uses 6 measures on a bill, and its leak adds 18. A measure costs $5, and the base is $15.
"""

import re
from decimal import Decimal

import pytest

from tests.support import headline_of, letter_of, link_in, load, text_of
from tests.towns import DAYS, FIRST_MONTH, TOWNS

pytestmark = [
    pytest.mark.parametrize("day", DAYS),
    pytest.mark.parametrize("name", TOWNS),
]


class Town:
    def __init__(self, client, name, day):
        self.client = client
        self.data = TOWNS[name]
        self.day = day
        self.home = self.data["schedules"][0]["classes"][0]
        self.months = self.home["average"]["months"]
        self.measure = 1000 if self.data["unit"] == "gal" else 1
        self.bills_a_year = {"bimonthly": 6, "quarterly": 4}.get(name, 12)
        self.is_seasonal = name == "seasonal"
        self.is_in_season = not self.is_seasonal or day[5:7] in ("07", "10")
        self.usual = {f"use_{month}": 6 * self.measure for month in self.months}

    def open(self, route, **typed):
        return self.client.get(f"/sample/{route}", typed)


@pytest.fixture
def town(client, db, on_day, name, day):
    load(TOWNS[name])
    on_day(day)
    return Town(client, name, day)


def find_amount(text):
    return Decimal(re.search(r"\$([\d,]+\.\d\d)", text)[1].replace(",", ""))


def test_the_bill_and_its_check(town):
    typed = town.usual | {"use": 9 * town.measure}
    total = 45 if town.is_in_season else 60
    assert find_amount(headline_of(town.open("", **typed))) == total
    assert "Yes" in headline_of(town.open("check/", **typed, billed=total))

    typed |= {"billed": total + 3, "date": town.day}
    assert "$3.00 higher" in headline_of(town.open("check/", **typed))
    assert f"The published rates give ${total}.00" in letter_of(town.open("review/", **typed))


def test_one_bill(town):
    page = town.open("check/", billed=45)
    assert f" {6 * town.measure:,} " in headline_of(page)
    winter_sum = f"about {6 * town.measure * len(town.months):,} "
    assert (winter_sum in text_of(page)) == town.is_in_season


def test_a_leak_in_a_whole_winter(town):
    first = town.months[0]
    typed = town.usual | {f"use_{first}": 24 * town.measure, "usual": 6 * town.measure}
    # In the town with a season, eight bills go by the average, and the leak's own bill by its use.
    cost = 8 * 30 + 90 if town.is_seasonal else 90 // len(town.months) * town.bills_a_year
    page = town.open("leak/", **typed, leak=first)
    assert find_amount(headline_of(page)) == cost
    letter = letter_of(town.client.get(link_in(page, "Ask for an adjustment")))
    assert find_amount(letter) == cost
    assert "estimates" not in letter


def test_this_winter(town):
    page = town.open("winter/", usual=6 * town.measure)
    headline = headline_of(page)
    assert "This is an estimate." in headline
    assert ("Until" in headline[:5]) == (town.day == FIRST_MONTH)
    exact = Decimal(5) / len(town.months) * (11 if town.is_seasonal else town.bills_a_year)
    assert abs(find_amount(headline) - exact) < Decimal("0.05")
    assert "$45.00" in text_of(page)


def test_moving_in(town):
    page = town.open("new/", moved_in=town.day, use=5 * town.measure)
    assert find_amount(headline_of(page)) == 40
    starts = "April 2027" if town.day == DAYS[0] else "April 2028"
    assert f"starts in {starts}" in headline_of(page)


def test_new_rates(town):
    present = town.data["schedules"][0]
    fee = {"label": "New fee", "kind": "fixed", "price": "2"}
    coming = present | {"effective": "2028-01-01", "charges": [*present["charges"], fee]}
    load(town.data | {"schedules": [present, coming]})

    typical = headline_of(town.open("plan/"))
    own = headline_of(town.open("plan/", **town.usual, use=9 * town.measure))
    assert "+$2.00" in typical
    assert "+$2.00" in own
    assert ("our guess" in typical, "estimate" in own) == (True, False)
