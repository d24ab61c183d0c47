"""Water and the other services, before the guard."""

from datetime import date

import pytest

from rates.engine.exact import Fraction
from rates.raising import raised
from staff.review.guard import list_rate_change_concerns
from staff.review.prices import list_prices_no_example_checks
from tests.support import parsed
from tests.whole_bills import santa_rosa

EXAMPLE = {
    "title": "A bill",
    "inputs": {"average": "1700", "use": "23000"},
    "whole_total": "189.33",
}


def next_year(change=None, data=None):
    data = data or santa_rosa()
    data["schedules"][0]["examples"] = [EXAMPLE]
    stored = parsed(data)
    new = raised(stored.schedules[0], Fraction(1, 25)).model_dump(mode="json")
    if change:
        change(new["other_charges"])
    schedules = [*data["schedules"], new | {"effective": "2027-04-01"}]
    return list(
        map(
            str,
            list_rate_change_concerns(
                stored, parsed(data | {"schedules": schedules}), date(2026, 12, 1)
            ),
        )
    )


def test_an_ordinary_increase_covers_water_too_and_needs_no_confirmation():
    assert raised(parsed(santa_rosa()).schedules[0], Fraction(1, 25)).other_charges[
        1
    ].price == Fraction(473, 100)
    assert next_year() == []


@pytest.mark.parametrize(
    ("index", "keys", "says"),
    [
        (2, {"price": "54.50"}, "“Tier 2” (water) goes up 940.1%"),
        (2, {"price": "54.50"}, "the whole bill goes from $"),
        (1, {"price": "4.37"}, "“Tier 1” (water) goes down"),
        (2, {"up_to": "7000"}, "plus 7,000 gallons, leaving a gap"),
        (3, {"months": ["jul"]}, "“Tier 2” ends at your winter average plus 8,000 gallons, and no"),
        (4, {"service": "trash"}, "was other, and is now trash"),
    ],
)
def test_a_slip_in_water_is_warned_of_as_one_in_sewer_is(index, keys, says):
    assert says in " ".join(next_year(lambda charges: charges[index].update(keys)))


def test_only_a_whole_total_checks_the_other_prices():
    data = santa_rosa()
    for example, count in ((EXAMPLE, 0), (EXAMPLE | {"whole_total": None, "total": "39.97"}, 5)):
        data["schedules"][0]["examples"] = [example]
        utility = parsed(data)
        assert len(list_prices_no_example_checks(utility, utility.schedules[0])) == count
