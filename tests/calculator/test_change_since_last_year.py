"""A change in the bill, split between use and rates. A gallon costs a dollar unless stated."""

import pytest

from calculator.cases.jump import (
    list_bills_around_rate_changes,
    split_change_from_last_years_average,
)
from rates.engine.exact import Fraction
from tests.calculator.dollar_town import BILLS, USUAL, add_schedules, calculate, town
from tests.larger_utilities import volume
from tests.support import case_of

DOUBLED = town(charges=[volume("2", 1)])


@pytest.mark.parametrize(
    ("data", "query", "jump"),
    [
        (add_schedules(town(), ("2026-01-01", DOUBLED)), USUAL, (100, 110, 210, 320, True)),
        (
            add_schedules(town(basis="actual", average=None), ("2026-01-01", DOUBLED)),
            USUAL,
            (200, 220, 0, 220, False),
        ),
        (town({"too_low": 100}), USUAL, None),
        (town({"too_low": 99}), USUAL, (100, 110, 0, 110, True)),
        (add_schedules(town({"too_low": 60}), ("2026-01-01", town())), BILLS(50, 50, 50), None),
        (town(new_account={"basis": "assumed_average", "volume": 5}), "account=new", None),
    ],
)
def test_the_jump_from_an_average_of_100(data, query, jump):
    found = split_change_from_last_years_average(*calculate(data, query), Fraction(100))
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
        found[1:]
        for found in list_bills_around_rate_changes(case_of(add_schedules(town(), *later), USUAL))
    ] == changes
