"""This winter's page, where bills are not monthly or the winter has hardly begun."""

import pytest

from tests.support import headline_of, load, text_of
from tests.towns import FIRST_MONTH, TOWNS, make_town

pytestmark = pytest.mark.usefixtures("bundled", "christmas_eve")


@pytest.mark.parametrize("today", [FIRST_MONTH, "2027-02-10"])
def test_a_yearly_bill_is_priced_for_the_year_that_this_winter_sets(client, on_day, today):
    on_day(today)
    town = make_town(billing="annual", charge_starts="07-01")
    first = town["schedules"][0]
    dearer = [charge | {"price": "30"} for charge in first["charges"]]
    town["schedules"].append(first | {"effective": "2028-07-01", "charges": dearer})
    load(town)

    page = client.get("/sample/winter/?use_dec=5000")
    # A third of 1,000 gallons at $5, on a bill of 15 + 5 x 5.
    assert "$1.67 over a year to your sewer bills, July 2027 to June 2028" in headline_of(page)
    assert "$40.00 a year" in text_of(page)


@pytest.mark.parametrize("today", [FIRST_MONTH, "2027-01-10", "2027-02-10"])
@pytest.mark.parametrize("town", ["monthly", "bimonthly", "quarterly"])
def test_the_months_named_do_not_depend_on_the_day_of_the_visit(client, on_day, town, today):
    on_day(today)
    load(TOWNS[town])
    assert "April 2027 to March 2028" in headline_of(client.get("/sample/winter/"))


@pytest.mark.parametrize("typed", ["", "use_nov=4000", "use_nov=4000&use_dec=4000"])
def test_a_tie_with_our_own_estimates_does_not_cheapen_the_water(client, typed):
    load(make_town(rule={"months": ["nov", "dec", "jan", "feb"], "drop_highest": 1}))
    # 250 gallons more on each bill cost $1.25, on each of 12 bills.
    assert "adds about $15.00" in headline_of(client.get(f"/sample/winter/?{typed}"))


@pytest.mark.parametrize("days", ["", "3x"])
def test_forgotten_days_do_not_bring_a_demand_for_other_bills(estimate, days):
    answer = estimate("cedar-hill", f"charge=next&projection=1&use_nov=4000&days_nov={days}", 422)
    assert list(answer["errors"]) == ["days_nov"]


@pytest.mark.parametrize(("today", "is_said"), [("2026-12-31", True), ("2027-01-01", False)])
def test_a_form_with_no_bill_to_ask_for_says_so(client, on_day, today, is_said):
    on_day(today)
    assert ("has come yet" in text_of(client.get("/cedarburg/winter/"))) == is_said


def test_calculating_a_winter_with_no_bill_yet_asks_for_usual_use(client):
    page = client.get("/cedarburg/?charge=next&typed_in=gal")
    assert "This winter has no bill yet Enter your usual use" in headline_of(page)
    # 15 + 8 x 7.55
    assert "$75.40" in headline_of(client.get("/cedarburg/?charge=next&typed_in=gal&usual=8000"))


def test_an_approximate_opening_day_reads_as_part_of_its_sentence(client, on_day):
    on_day("2027-07-15")
    assert "opens on about December 1" in headline_of(client.get("/cedarburg/winter/"))
