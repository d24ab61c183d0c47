"""A year of bills, and what savings or a leak do to it. A gallon costs a dollar unless stated."""

from datetime import date

import pytest

from calculator.cases.timing import find_winter_timing
from calculator.cases.year import calculate_year_of_bills
from calculator.questions.leak.cost import calculate_leak_cost
from calculator.questions.winter.price import list_savings_from_less_winter_use
from tests.calculator.dollar_town import (
    BILLS,
    DAYS,
    PRORATED,
    SUMMER,
    USUAL,
    add_schedules,
    town,
)
from tests.larger_utilities import fixed, volume
from tests.support import case_of


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (town(maximum="50"), "cap"),
        (town(cap=50), "cap"),
        (town(minimum="500"), "floor"),
        (town({"floor": 500}), "floor"),
        (town(charges=[fixed("5", kind="band")]), "band"),
        (town(charges=[fixed("5"), volume("1", above=500)]), "base_rate"),
        (town({"round_to": 100}), "rounding"),
        (town({"round_to": 1}, [volume("1", 1, up_to=50)]), "other"),
        (town({"floor": 150}, [volume("1", 1, up_to=50)]), "other"),
    ],
)
def test_what_swallows_a_saving(data, reason):
    case = case_of(data, USUAL)
    assert list_savings_from_less_winter_use(calculate_year_of_bills(case))[0][1:] == (0, reason)


def test_savings_from_readings_keep_each_bills_days():
    readings = "read_start=0&date_start=11/30/25&read_dec=200&date_dec=12/20/25"
    case = case_of(town({"months": ["dec"], "standard_days": 30}), readings)
    assert [
        saving.amount for saving in list_savings_from_less_winter_use(calculate_year_of_bills(case))
    ] == [12 * 30, 12 * 75]


def test_a_new_account_has_no_winter_to_save_in():
    case = case_of(town(new_account={"basis": "assumed_average", "volume": 5}), "account=new")
    assert list_savings_from_less_winter_use(calculate_year_of_bills(case)) == []


@pytest.mark.parametrize(
    ("rule", "query", "usual"),
    [
        ({}, BILLS(100, 200, 300), 150),
        ({}, BILLS(100, 200, 299), None),
        ({}, BILLS(0, 200, 300), 200),
        ({}, BILLS(0, 0, 300), None),
        ({"ignore_below": 150}, BILLS(100, 200, 300), 200),
        ({"standard_days": 30}, BILLS(100, 100, 300) + DAYS.replace("feb=30", "feb=60"), 200),
        ({"standard_days": 30}, BILLS(100, 100, 300) + DAYS.replace("feb=30", "feb=63"), None),
    ],
)
def test_a_leak_is_half_as_much_again_as_the_next_bill(rule, query, usual):
    case = case_of(town(rule), query)
    found = calculate_leak_cost(calculate_year_of_bills(case), date.min)
    assert (found and found.usual) == usual


def test_no_cost_is_claimed_where_a_usual_bill_would_end_the_average():
    case = case_of(town({"too_low": 150}), BILLS(100, 100, 400))
    assert calculate_leak_cost(calculate_year_of_bills(case), date.min) is None


@pytest.mark.parametrize(
    ("data", "query", "totals"),
    [
        (town(PRORATED), USUAL + DAYS + "&days=33", [210] * 4 + [231] + [210] * 7),
        (town(PRORATED | {"standard_days": 33}), USUAL + DAYS, [231] * 12),
        (town(PRORATED | {"standard_days": 34}), USUAL + DAYS, [210] * 12),
        (town(details={"billing": "quarterly"}), USUAL, [210] * 4),
        (
            add_schedules(town(), ("2027-01-01", town({"months": ["mar"]}))),
            USUAL,
            [210] * 10 + ["unknown"] * 2,
        ),
        (
            add_schedules(town(), ("2027-01-01", town(slug="flat"))),
            USUAL,
            [210] * 10 + ["unknown"] * 2,
        ),
        (
            add_schedules(town(), ("2027-01-01", town(basis="actual", average=None))),
            USUAL,
            [210] * 10 + ["depends_on_use"] * 2,
        ),
        (
            town(new_account={"basis": "flat", "amount": "7"}),
            "account=new&date=2026-12-01",
            [7] * 3 + ["depends_on_use"] * 9,
        ),
    ],
)
def test_the_year(data, query, totals):
    assert [
        bill.total or bill.kind for bill in calculate_year_of_bills(case_of(data, query)).bills
    ] == totals


@pytest.mark.parametrize(
    ("rule", "query", "own"),
    [
        ({}, USUAL, [100, 200, 330]),
        ({}, "average=5", [None] * 3),
        ({"bill_covers": 2}, USUAL, [None] * 3),
    ],
)
def test_the_winters_own_bills_count_only_where_their_use_is_known(rule, query, own):
    assert [
        bill.total
        for bill in calculate_year_of_bills(case_of(town(rule, **SUMMER), query)).own_bills
    ] == own


def test_a_new_account_has_no_winter_bills_of_its_own():
    data = town(new_account={"basis": "flat", "amount": "7"}, **SUMMER)
    assert calculate_year_of_bills(case_of(data, "account=new")).own_bills == []


def test_one_maximum_makes_the_year_a_maximum_that_a_sure_year_is_not_compared_with():
    sure = calculate_year_of_bills(case_of(town(), USUAL))
    unsure = calculate_year_of_bills(
        case_of(add_schedules(town(), ("2027-01-01", town(basis="lesser"))), USUAL)
    )
    assert (sure.is_maximum, unsure.is_maximum) == (False, True)
    assert sure.find_extra_cost_over(unsure) is None


@pytest.mark.parametrize(("today", "state"), [(20, "open"), (21, "upcoming")])
def test_a_winter_may_stay_open_after_its_average_starts(today, state):
    dates = {"charge_starts": "03-01", "winter_opens": "12-01", "winter_closes": "03-20"}
    case = case_of(town(details=dates), USUAL)
    assert find_winter_timing(case.utility, case.customer, date(2026, 3, today)).state == state


def test_a_class_on_actual_use_has_no_winter_to_time():
    case = case_of(town(basis="actual", average=None), "use=5")
    assert find_winter_timing(case.utility, case.customer, date(2026, 3, 1)) is None
