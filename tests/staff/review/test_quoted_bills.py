"""The bill that a confirmation quotes, and the made-up homes in the review's table."""

import pytest

from rates.engine import Usage, estimate
from staff.review.effects import (
    calculate_sample_home_bill,
    describe_sample_home_use,
    list_sample_homes,
)
from staff.review.probes import describe_most_affected_sample_bill
from tests.larger_utilities import fixed, volume
from tests.staff.towns import AREA, BASE, HOME, METER, SHOP, VOLUME, rules, schedule, town

LESSER = {"basis": "lesser"}
MINIMUM = {"minimum": "50"}
GROWING = "20,000 gallons, with winter bills that grow through the winter"


def discount(**when):
    return fixed("-2", label="Discount", when=when)


@pytest.mark.parametrize(
    ("old", "new", "account", "amounts"),
    [
        (schedule(), schedule(fixed("12"), VOLUME), "6,000 gallons", "$16.00 to $18.00"),
        (schedule(), schedule(BASE, volume("2")), "20,000 gallons", "$30.00 to $50.00"),
        (
            schedule(),
            schedule(BASE, volume("1", up_to=70_000)),
            "140,000 gallons",
            "$150.00 to $80.00",
        ),
        (
            schedule(BASE, fixed("5", kind="band", above=7000)),
            schedule(BASE, fixed("5", kind="band", above=8000)),
            "7,137 gallons",
            "$15.00 to $10.00",
        ),
        (schedule(), schedule(rule={"floor": 2000}), "0 gallons", "$10.00 to $12.00"),
        # Two bills of 20,000 and one of nothing average 13,333 over three, and 20,000 over two.
        (
            schedule(),
            schedule(rule={"ignore_zero": True}),
            "20,000 gallons, with no use on the first winter bill",
            "$23.33 to $30.00",
        ),
        # Growing bills are 1, 1.25 and 1.5 times the volume, from December on.
        (
            schedule(rule={"months": ["jan"]}),
            schedule(rule={"months": ["feb"]}),
            GROWING,
            "$35.00 to $40.00",
        ),
        # The bill in hand then has 33 days.
        (
            schedule(),
            schedule(BASE | {"per_days": 30}, VOLUME),
            "6,000 gallons, with bills of uneven lengths",
            "$16.00 to $17.00",
        ),
        (
            schedule(),
            schedule(rule={"winters": 5}),
            "20,000 gallons, with earlier winters of twice that",
            "$30.00 to $46.00",
        ),
        (
            schedule(home=LESSER),
            schedule(home=LESSER | {"credit_meter": True}),
            "20,000 gallons, with half of this bill's use on a credit meter",
            "$30.00 to $20.00",
        ),
        (
            schedule(),
            schedule(home={"new_account": {"basis": "flat", "amount": "12"}}),
            "20,000 gallons, a new account",
            "$30.00 to $12.00",
        ),
        (
            schedule(),
            schedule(home={"season": ["jun", "jul"]}),
            "in May, 20,000 gallons, with twice that used on this bill",
            "$30.00 to $50.00",
        ),
        (
            schedule(home=MINIMUM),
            schedule(home=MINIMUM | {"limits_per_living_unit": True}),
            "4 living units, 6,000 gallons",
            "$50.00 to $200.00",
        ),
        (
            schedule(choices=[AREA, METER]),
            schedule(BASE, VOLUME, discount(area=["out"], meter=["large"]), choices=[AREA, METER]),
            "out; large, 6,000 gallons",
            "$16.00 to $14.00",
        ),
        (
            schedule(BASE, discount(area=["out"]), choices=[AREA]),
            schedule(BASE, choices=[AREA]),
            "out, 6,000 gallons",
            "$8.00 to $10.00",
        ),
    ],
)
def test_the_most_ordinary_account_that_shows_the_change_is_quoted(old, new, account, amounts):
    quote = describe_most_affected_sample_bill(town(), rules(old), rules(new))
    assert quote == f"For Home ({account}), the sewer bill goes from {amounts}."


@pytest.mark.parametrize("new", [schedule(), schedule(classes=[HOME, SHOP])])
def test_no_bill_is_quoted_where_no_account_changes(new):
    assert describe_most_affected_sample_bill(town(), rules(schedule()), rules(new)) == ""


def test_one_change_picks_the_account_but_the_real_schedules_give_the_amounts():
    old = rules(schedule())
    new = rules(schedule(BASE, volume("2"), rule={"floor": 2000}))
    only_the_floor = rules(schedule(rule={"floor": 2000}))
    assert describe_most_affected_sample_bill(town(), old, new, only_the_floor) == (
        "For Home (0 gallons), the sewer bill goes from $10.00 to $14.00, "
        "counting every change on that date."
    )


@pytest.mark.parametrize(
    ("details", "words"),
    [
        ({"billing": "quarterly"}, "(60,000 gallons), the sewer bill goes from $70.00 to $130.00"),
        # 20,000 / 748 is 26.7, and the price is per 1,000 CCF.
        ({"unit": "ccf"}, "(27 CCF), the sewer bill goes from $10.03 to $10.05"),
    ],
)
def test_the_volumes_tried_suit_the_utility(details, words):
    old = rules(schedule())
    assert words in describe_most_affected_sample_bill(
        town(**details), old, rules(schedule(BASE, volume("2")))
    )


def test_the_sample_accounts_set_every_input_of_a_bill(monkeypatch):
    """A rule that needs a new field of `Usage` gets no example bill until some probe sets it."""
    tried = []

    def record_usage(rules, usage, **options):
        tried.append(usage)
        return estimate(rules, usage, **options)

    monkeypatch.setattr("staff.review.probes.estimate", record_usage)
    # This change gives the same bills, so every sample account is tried.
    old = schedule(BASE, fixed("0", when={"area": ["out"]}), choices=[AREA])
    new = old | {"classes": [HOME | {"name": "House"}]}
    describe_most_affected_sample_bill(town(billing="quarterly"), rules(old), rules(new))

    never_set = set(Usage._fields) - {"average"}
    for usage in tried:
        for name, value in usage._asdict().items():
            if value != Usage._field_defaults.get(name):
                never_set.discard(name)
    assert never_set == set()


def list_bills(data, **details):
    utility = town(**details)
    return [
        calculate_sample_home_bill(utility, rules(data), "home", home)
        for home in list_sample_homes(utility)
    ]


def test_the_homes_have_unequal_bills_so_that_a_change_of_rule_shows():
    typical = list_sample_homes(town())[1]
    described = describe_sample_home_use(town(), rules(schedule()).classes[0], typical)
    assert described == "Winter bills: 4,500, 7,500 and 6,000. This bill: 6,000 gallons"
    assert list_bills(schedule()) == [12, 16, 26, 16]
    # Without January, the homes average 1,750, 5,250 and 14,000.
    assert [4 * bill for bill in list_bills(schedule(rule={"drop_highest": 1}))] == [47, 61, 96, 64]
    # The low home uses 1,500, which is under its average.
    assert 2 * list_bills(schedule(home=LESSER))[0] == 23


def test_the_homes_are_billed_in_season():
    assert list_bills(schedule(rule={"factor": 2}, home={"season": ["sep"]}))[1] == 22


@pytest.mark.parametrize("rule", [{}, {"bill_covers": 6}, {"standard_days": 90}])
def test_a_quarter_has_three_months_of_water(rule):
    assert list_bills(schedule(rule=rule), billing="quarterly")[1] == 28
