"""The further answers at their limits. A gallon costs a dollar unless stated."""

from datetime import date

import pytest

from calculator.cases.jump import list_rate_changes, split_change_from_last_average
from calculator.cases.timing import find_winter_timing
from calculator.cases.variation import calculate_bill, try_reading_again
from calculator.cases.year import make_year
from calculator.questions.check.verdict import Check, read_billed
from calculator.questions.leak.cost import price_leak
from calculator.questions.winter.price import list_savings
from rates.engine import estimate
from rates.engine.exact import Fraction
from rates.inputs.case import read_case
from rates.inputs.numbers import read_money
from rates.inputs.reader import Reader
from tests.larger_utilities import fixed, volume
from tests.support import case_of, parsed, rate_file

WINTER = {"months": ["dec", "jan", "feb"]}
BILLS = "use_dec={}&use_jan={}&use_feb={}".format
DAYS = "&days_dec=30&days_jan=30&days_feb=30"
USUAL = BILLS(100, 200, 330)  # an average of 210
EACH = volume("1", 1)
SUMMER = {"season": ["jun", "jul", "aug"]}
PRORATED = {"standard_days": 30, "prorate": True}


def town(rule=None, charges=None, details=None, **home):
    customer = {"basis": "average", "average": WINTER | (rule or {})} | home
    return rate_file(customer, charges, **(details or {}))


def followed(data, *later):
    """With further schedules, each a first day and another town's rules."""
    more = [other["schedules"][0] | {"effective": day} for day, other in later]
    return data | {"schedules": data["schedules"] + more}


def worked(data, query):
    case = case_of(data, query)
    return case, estimate(case.schedule, case.usage)


def checked(data, query, billed):
    """The unit is given, so that the small figures here raise no doubt."""
    return Check(*worked(data, f"{query}&unit={data['unit']}"), read_money(str(billed)))


@pytest.mark.parametrize(
    ("data", "query", "billed", "causes"),
    [
        (town(), USUAL, "420.01", "two_periods"),
        (town(), USUAL, "420.02", ""),
        (town(basis="actual", average=None, cap=50), "use=210", 210, "no_cap"),
        # Ten times 110 is rounded to 1,100, where ten times the rounded 100 is 1,000.
        (town(basis="lesser", round_billed_to=100), "average=210&use=110", 1100, "multiplier"),
        (
            town(basis="lesser", round_billed_to=100, credit_meter=True),
            "average=210&use=400&credit=290",
            1100,
            "multiplier",
        ),
        (town({"drop_lowest": 1}), USUAL, 210, "no_drop"),
        (town({"keep": "lowest"}), USUAL, 210, "no_drop"),
        (town({"cap": 50}), USUAL, 210, "no_cap"),
        (town(maximum="50"), USUAL, 210, "no_cap"),
        (town(new_account={"cap": 50}), "account=new&use=210", 210, "no_cap actual_use"),
        (town({"drop_highest": 1}), USUAL, 630, "not_divided"),
        (town({"factor": "0.9"}), USUAL, 567, "not_divided"),
        (town(), "average=210", 630, "not_divided"),
        (town({"months": ["dec"], "bill_covers": 3}), "average=210", 630, "not_divided"),
        (town({"bill_covers": 3}), USUAL, 210, "not_divided"),
        (town({"months": ["dec"], "factor": "0.9"}), "use_dec=100", 100, "rule_left_out"),
        # The meter's figures are ten times too large, and then the base is taken off.
        (town({"add": -10}), USUAL, 2090, "multiplier"),
        (town({"add": -10}), USUAL, 2000, "multiplier"),
        (town({"floor": 300}), "average=210", 2100, "multiplier"),
        (town(), USUAL, "157.08", "multiplier"),  # 210 x 0.748
        (town(basis="lesser"), "average=210&use=110", 1100, "multiplier"),
        (
            town({"floor": 300}, basis="lesser", credit_meter=True),
            "average=210&use=400&credit=195",
            2050,
            "multiplier",
        ),
        (town(basis="lesser", cap=500), "average=210&use=9000&date=2026-07-15", 21, "multiplier"),
        (town(charges=[fixed("0"), EACH]), USUAL, 0, "not_billed"),
        (town(details={"unit": "cf"}), USUAL, 300, "rounded_volume"),
        (town(charges=[fixed("7"), EACH], minimum="250"), USUAL, 33, ""),
        (
            town(charges=[fixed("30", per_days=30), EACH]),
            USUAL + "&days=33",
            1033,
            "rounded_volume",
        ),
        (
            town(charges=[fixed("5", kind="per_living_unit"), EACH]),
            USUAL + "&units=3",
            1015,
            "rounded_volume",
        ),
        (town(new_account={"basis": "flat", "amount": "7"}), "account=new", 70, ""),
    ],
)
def test_a_cause_is_named_only_where_it_gives_the_amount(data, query, billed, causes):
    assert [cause.code for cause in checked(data, query, billed).causes] == causes.split()


@pytest.mark.parametrize(
    ("billed", "times"), [(2100, 10), ("2.10", Fraction(1, 100)), ("1570.80", None)]
)
def test_a_multiplier_is_named_where_it_is_a_power_of_ten(billed, times):
    assert checked(town(), USUAL, billed).causes == [("multiplier", times)]


@pytest.mark.parametrize(
    ("data", "query", "billed", "lacking", "over_year"),
    [
        (town(), USUAL, 215, None, 60),
        (town(), USUAL, 210, None, None),
        (town(**SUMMER), USUAL, 215, None, 15),
        (town(details={"billing": "annual"}), USUAL, 215, None, None),
        (town(), USUAL + "&use=215", 215, None, None),
        (town(basis="lesser"), USUAL, 215, None, None),
        (town(basis="lesser"), USUAL, 205, "use", None),
        (town(basis="lesser"), USUAL, 210, None, None),
        (town(basis="lesser", **SUMMER), USUAL + "&date=2026-04-15", 210, "use", None),
        (town(), "use_dec=210&projection=1", 215, "winter", None),
        (town(), "use_dec=210&projection=1", 210, None, None),
        (town(PRORATED), USUAL + DAYS, 215, "days", None),
        (town({"winters": 2}), USUAL, 215, "earlier", None),
        (town({"winters": 2}), USUAL + "&earlier_1=210", 215, None, 60),
    ],
)
def test_what_a_check_lacks_and_whether_the_difference_lasts(
    data, query, billed, lacking, over_year
):
    check = checked(data, query, billed)
    assert (check.lacking, check.over_year) == (lacking, over_year)


def test_a_review_is_offered_unless_every_cause_is_a_slip_in_typing():
    assert checked(town(maximum="50"), USUAL, 210).is_worth_a_review
    assert not checked(town(), USUAL, 420).is_worth_a_review


def test_a_january_bill_in_season_is_not_taken_for_the_winters_own():
    check = checked(town(basis="lesser"), USUAL + "&date=2027-01-15", 210)
    assert (check.is_winter_bill, check.verdict) == (False, "matches")


@pytest.mark.parametrize(("billed", "refused"), [("5", ["use"]), ("", [])])
def test_a_check_reads_the_use_that_the_rule_does_not_need(billed, refused):
    reader = Reader(parsed(town()), {"billed": billed, "use": "much"})
    read_billed(reader)
    assert list(reader.errors) == refused


def test_no_cause_is_sought_for_an_amount_under_a_maximum():
    assert checked(town(basis="lesser"), USUAL, 21).causes == []


@pytest.mark.parametrize(
    ("data", "billed", "implied"),
    [
        (town(charges=[volume("1")]), "5.00", 5000),
        (town(details={"unit": "ccf"}), "5.25", Fraction(21, 4)),
        (town(maximum="300"), 300, None),
        (town(minimum="5"), "5.00", None),
        (town(charges=[fixed("5"), fixed("6", kind="band", above=50_000)]), "10.98", None),
        (town(charges=[fixed("5"), fixed("6", kind="band", above=50_000)]), "10.99", 50_000),
        (town(charges=[volume("3")]), "5.00", 1667),
        (town(charges=[EACH]), 210, None),
        (town(charges=[EACH]), 420, None),
    ],
)
def test_the_implied_volume(data, billed, implied):
    assert checked(data, USUAL, billed).implied_volume == implied


DOUBLED = town(charges=[volume("2", 1)])


@pytest.mark.parametrize(
    ("data", "query", "jump"),
    [
        (followed(town(), ("2026-01-01", DOUBLED)), USUAL, (100, 110, 210, 320, True)),
        (
            followed(town(basis="actual", average=None), ("2026-01-01", DOUBLED)),
            USUAL,
            (200, 220, 0, 220, False),
        ),
        (town({"too_low": 100}), USUAL, None),
        (town({"too_low": 99}), USUAL, (100, 110, 0, 110, True)),
        (followed(town({"too_low": 60}), ("2026-01-01", town())), BILLS(50, 50, 50), None),
        (town(new_account={"basis": "assumed_average", "volume": 5}), "account=new", None),
    ],
)
def test_the_jump_from_an_average_of_100(data, query, jump):
    found = split_change_from_last_average(*worked(data, query), Fraction(100))
    assert (found and found[:5]) == jump


@pytest.mark.parametrize(
    ("later", "changes"),
    [
        ([("2027-01-14", DOUBLED)], [(210, 420, 210)]),  # 183 days on
        ([("2027-01-15", DOUBLED)], []),
        ([("2026-06-01", DOUBLED)], [(210, 420, 210)]),
        ([("2026-08-01", DOUBLED), ("2026-09-01", town())], [(210, 420, 210)]),
        ([("2026-08-01", town(basis="lesser"))], []),
        ([("2026-08-01", town({"months": ["mar"]}))], []),
    ],
)
def test_a_change_of_rates_within_half_a_year(later, changes):
    assert [
        found[1:] for found in list_rate_changes(case_of(followed(town(), *later), USUAL))
    ] == changes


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
    assert list_savings(make_year(case))[0][1:] == (0, reason)


def test_savings_from_readings_keep_each_bills_days():
    readings = "read_start=0&date_start=11/30/25&read_dec=200&date_dec=12/20/25"
    case = case_of(town({"months": ["dec"], "standard_days": 30}), readings)
    assert [saving.amount for saving in list_savings(make_year(case))] == [12 * 30, 12 * 75]


def test_a_new_account_has_no_winter_to_save_in():
    case = case_of(town(new_account={"basis": "assumed_average", "volume": 5}), "account=new")
    assert list_savings(make_year(case)) == []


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
    found = price_leak(make_year(case), date.min)
    assert (found and found.usual) == usual


def test_no_cost_is_claimed_where_a_usual_bill_would_end_the_average():
    case = case_of(town({"too_low": 150}), BILLS(100, 100, 400))
    assert price_leak(make_year(case), date.min) is None


@pytest.mark.parametrize(
    ("data", "query", "totals"),
    [
        (town(PRORATED), USUAL + DAYS + "&days=33", [210] * 4 + [231] + [210] * 7),
        (town(PRORATED | {"standard_days": 33}), USUAL + DAYS, [231] * 12),
        (town(PRORATED | {"standard_days": 34}), USUAL + DAYS, [210] * 12),
        (town(details={"billing": "quarterly"}), USUAL, [210] * 4),
        (
            followed(town(), ("2027-01-01", town({"months": ["mar"]}))),
            USUAL,
            [210] * 10 + ["unknown"] * 2,
        ),
        (followed(town(), ("2027-01-01", town(slug="flat"))), USUAL, [210] * 10 + ["unknown"] * 2),
        (
            followed(town(), ("2027-01-01", town(basis="actual", average=None))),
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
    assert [bill.total or bill.kind for bill in make_year(case_of(data, query)).bills] == totals


@pytest.mark.parametrize(
    ("rule", "query", "own"),
    [
        ({}, USUAL, [100, 200, 330]),
        ({}, "average=5", [None] * 3),
        ({"bill_covers": 2}, USUAL, [None] * 3),
    ],
)
def test_the_winters_own_bills_count_only_where_their_use_is_known(rule, query, own):
    assert [bill.total for bill in make_year(case_of(town(rule, **SUMMER), query)).own_bills] == own


def test_a_new_account_has_no_winter_bills_of_its_own():
    data = town(new_account={"basis": "flat", "amount": "7"}, **SUMMER)
    assert make_year(case_of(data, "account=new")).own_bills == []


def test_one_maximum_makes_the_year_a_maximum_that_a_sure_year_is_not_compared_with():
    sure = make_year(case_of(town(), USUAL))
    unsure = make_year(case_of(followed(town(), ("2027-01-01", town(basis="lesser"))), USUAL))
    assert (sure.is_maximum, unsure.is_maximum) == (False, True)
    assert sure.find_extra_cost_over(unsure) is None


def test_a_previewed_case_is_varied_under_the_same_draft():
    draft = parsed(DOUBLED).schedules[0]
    case = read_case(parsed(town()), {"average": "5"}, date(2026, 7, 15), draft)
    assert calculate_bill(try_reading_again(case, average="6")).total == 12


@pytest.mark.parametrize(("today", "state"), [(20, "open"), (21, "upcoming")])
def test_a_winter_may_stay_open_after_its_average_starts(today, state):
    dates = {"charge_starts": "03-01", "winter_opens": "12-01", "winter_closes": "03-20"}
    case = case_of(town(details=dates), USUAL)
    assert find_winter_timing(case.utility, case.customer, date(2026, 3, today)).state == state


def test_a_class_on_actual_use_has_no_winter_to_time():
    case = case_of(town(basis="actual", average=None), "use=5")
    assert find_winter_timing(case.utility, case.customer, date(2026, 3, 1)) is None
