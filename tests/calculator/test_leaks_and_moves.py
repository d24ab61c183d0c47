"""A leak, a move, last year's dollars and the price of this winter's water."""

import pytest

from tests.support import KIRBY, bundled_file, load
from tests.towns import make_town

TWO_BILLS = "use_dec=4000&use_jan=15000&use_feb=14000&date=2023-04-15"
DAYS = "&days_nov=30&days_dec=30&days_jan=30&days_feb=30"


def test_a_leak_over_two_bills_stands_out(estimate):
    leak = estimate("kirby", TWO_BILLS + "&include=leak")["leak"]
    assert (leak["months"], leak["month"]) == (["jan", "feb"], "jan")
    # 12 x (70.74 - 34.97), all of it billed long ago
    assert (leak["cost"], leak["already_billed"], leak["adjusted_total"]) == (
        "429.24",
        "429.24",
        "34.97",
    )


def test_a_named_leak_is_priced_whatever_its_size(estimate):
    # With January at 4,000 the average is 4,000: 12 x (36.66 - 34.97).
    assert estimate("kirby", KIRBY + "&leak=jan")["leak"]["cost"] == "20.28"
    assert list(estimate("kirby", KIRBY + "&leak=jul", 422)["errors"]) == ["leak"]


@pytest.mark.parametrize(
    ("method", "more", "total"),
    [
        ("replace", "&instead_jan=7000", "40.08"),  # 4,000; 7,000; 4,000
        ("leave_out", "", "34.97"),
        ("last_winter", "&last_average=6000", "45.19"),
        ("last_winter", "&last_average=12000", "70.74"),
        ("last_winter", "", None),
    ],
)
def test_the_utilitys_own_adjustment(estimate, method, more, total):
    load(bundled_file("kirby") | {"leak_adjustment": method})
    assert estimate("kirby", f"{TWO_BILLS}&leak=jan,feb{more}")["leak"]["adjusted_total"] == total


def test_a_named_bill_that_is_below_usual_is_not_raised_to_usual(estimate):
    load(make_town())
    query = "use_dec=1000&use_jan=34000&use_feb=4000&leak=dec,jan&date=2026-07-15"
    # Without the leak the bills are 1,000, 4,000 and 4,000, so the cost is 12 x (80 - 30).
    assert estimate("sample", query)["leak"]["cost"] == "600.00"


@pytest.mark.parametrize(("leak", "total"), [("jan", "50.00"), ("dec,jan", "40.00")])
def test_only_a_bill_that_had_the_leak_is_replaced(estimate, leak, total):
    load(make_town(leak_adjustment="replace"))
    bills = "use_dec=7000&use_jan=31000&use_feb=7000&date=2026-07-15"
    answer = estimate("sample", f"{bills}&instead_dec=1000&instead_jan=7000&leak={leak}")
    assert answer["leak"]["adjusted_total"] == total


def test_last_years_monthly_average_is_tripled_for_a_winter_bill_of_three_months(estimate):
    load(make_town(rule={"months": ["feb"], "bill_covers": 3}))
    query = "use_feb=30000&leak=feb&last_average=4000&date=2026-07-15"
    leak = estimate("sample", query)["leak"]
    # The monthly average goes from 4,000 to 10,000, so the cost is 12 x (65 - 35).
    assert (leak["usual"], leak["cost"]) == ("12000", "360.00")


def test_typical_use_is_for_each_living_unit(estimate):
    load(make_town({"limits_per_living_unit": True}))
    bills = "use_dec=26000&use_jan=26000&use_feb=26000&leak=dec,jan,feb"
    leak = estimate("sample", f"{bills}&units=4&date=2026-07-15")["leak"]
    # Four homes use 4 x 5,000, so the cost is 12 x 6 x $5.
    assert (leak["usual"], leak["cost"]) == ("20000", "360.00")


def test_a_projected_leak_is_given_both_ways(estimate):
    query = "use_nov=6000&use_dec=25000&days_nov=30&days_dec=30&projection=1&include=leak"
    leak = estimate("cedar-hill", query)["leak"]
    assert (leak["cost"], leak["if_mended"]) == ("483.00", {"total": "49.10", "cost": "0.00"})
    assert leak["already_billed"] == "0.00"


@pytest.mark.parametrize(
    ("moved_in", "account", "starts"),
    [
        ("2025-11-15", "established", "2026-04-01"),
        ("2025-11-16", "new", "2027-04-01"),
        ("2026-11-15", "new", "2027-04-01"),
        ("2026-12-10", "new", "2028-04-01"),
    ],
)
def test_the_day_that_service_began_decides_the_account(estimate, moved_in, account, starts):
    answer = estimate("kirby", f"average=4330&use=5000&date=2026-12-24&moved_in={moved_in}")
    assert (answer["account"], answer["timing"]["own_average_from"]) == (account, starts)


def test_a_december_mover_pays_the_new_accounts_charge_all_year(estimate):
    year = estimate("cedar-hill", "moved_in=2026-12-10&date=2026-12-24&include=year")["year"]
    assert {bill["total"] for bill in year["bills"]} == {"63.10"}


def test_with_no_day_both_possibilities_are_given(estimate):
    year = estimate("cedar-hill", "account=new&date=2026-12-24&include=year")["year"]
    assert (year["own_average_from"], year["or_from"]) == ("2027-04-01", "2028-04-01")
    assert [bill["kind"] for bill in year["bills"]] == ["bill"] * 4 + ["unknown"] * 8


@pytest.mark.parametrize(("least", "sooner"), [(2, True), (3, False)])
def test_it_may_be_sooner_where_a_shorter_winter_counts(estimate, least, sooner):
    data = bundled_file("kirby")
    data["schedules"][0]["classes"][0]["average"]["min_bills"] = least
    load(data)
    answer = estimate("kirby", "use=5000&date=2026-12-24&moved_in=2026-12-10")
    assert answer["timing"]["may_be_sooner"] == sooner


def test_the_bill_due_in_january_is_for_decembers_water(estimate):
    assert (
        estimate("cedarburg", "account=new&use=5&include=timing")["timing"]["opens"][5:] == "12-01"
    )


def test_last_years_dollars_are_split_through_their_volume(estimate):
    # 58.20 is 8,000 gallons at 5.40. Now 7,000 at 7.55: less water, at a higher price.
    jump = estimate("cedarburg", "average=7000&use=9000&date=2020-07-15&last_billed=58.20")["jump"]
    assert (jump["from_use"], jump["from_rates"], jump["change"]) == ("-5.40", "15.05", "9.65")


def test_an_amount_that_many_volumes_give_is_not_split(estimate):
    assert estimate("kirby", KIRBY + "&last_billed=19.64")["jump"] is None


@pytest.mark.parametrize(
    ("slug", "query", "amount", "why"),
    [
        ("kirby", "use_dec=4000&projection=1", "20.28", None),  # 12 x (36.66 - 34.97)
        ("fountain", "use_dec=1000&projection=1", "0.00", "floor"),
        ("cedar-hill", "use_nov=20000&days_nov=30&projection=1", "0.00", "cap"),
        # 4 x 1.89 on the winter's own bills. The summer's maximum stays at its floor.
        ("cedarburg", "use_jan=3000&projection=1", "7.56", None),
    ],
)
def test_the_price_of_another_thousand_gallons(estimate, slug, query, amount, why):
    price = estimate(slug, f"{query}&include=winter_price")["winter_price"]
    assert (price["volume"], price["amount"], price["swallowed_by"]) == ("1000", amount, why)


def test_water_on_a_bill_that_is_dropped_is_free(estimate):
    query = f"use_nov=5000&use_dec=5000&use_jan=5000&use_feb=9000{DAYS}&include=winter_price"
    assert estimate("cedar-hill", query)["winter_price"]["on_one_bill"] == "0.00"
