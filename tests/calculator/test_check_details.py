"""What a bill check finds, lacks and offers. A gallon costs a dollar unless stated."""

from datetime import date

import pytest

from calculator.cases.variation import calculate_bill, rebuild_case_or_none
from calculator.questions.check.verdict import read_amount_billed
from rates.engine.exact import Fraction
from rates.inputs.case import read_case
from rates.inputs.reader import Reader
from tests.calculator.dollar_town import (
    DAYS,
    EACH,
    PRORATED,
    SUMMER,
    USUAL,
    check_amount,
    town,
)
from tests.larger_utilities import fixed, volume
from tests.support import parsed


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
    assert [cause.code for cause in check_amount(data, query, billed).causes] == causes.split()


@pytest.mark.parametrize(
    ("billed", "times"), [(2100, 10), ("2.10", Fraction(1, 100)), ("1570.80", None)]
)
def test_a_multiplier_is_named_where_it_is_a_power_of_ten(billed, times):
    assert check_amount(town(), USUAL, billed).causes == [("multiplier", times)]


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
    check = check_amount(data, query, billed)
    assert (check.lacking, check.difference_over_year) == (lacking, over_year)


def test_a_review_is_offered_unless_every_cause_is_a_slip_in_typing():
    assert check_amount(town(maximum="50"), USUAL, 210).is_worth_a_review
    assert not check_amount(town(), USUAL, 420).is_worth_a_review


def test_a_january_bill_in_season_is_not_taken_for_the_winters_own():
    check = check_amount(town(basis="lesser"), USUAL + "&date=2027-01-15", 210)
    assert (check.is_winter_bill, check.verdict) == (False, "matches")


@pytest.mark.parametrize(("billed", "refused"), [("5", ["use"]), ("", [])])
def test_a_check_reads_the_use_that_the_rule_does_not_need(billed, refused):
    reader = Reader(parsed(town()), {"billed": billed, "use": "much"})
    read_amount_billed(reader)
    assert list(reader.errors) == refused


def test_no_cause_is_sought_for_an_amount_under_a_maximum():
    assert check_amount(town(basis="lesser"), USUAL, 21).causes == []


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
    assert check_amount(data, USUAL, billed).implied_volume == implied


DOUBLED = town(charges=[volume("2", 1)])


def test_a_previewed_case_is_varied_under_the_same_draft():
    draft = parsed(DOUBLED).schedules[0]
    case = read_case(parsed(town()), {"average": "5"}, date(2026, 7, 15), draft)
    assert calculate_bill(rebuild_case_or_none(case, average="6")).total == 12
