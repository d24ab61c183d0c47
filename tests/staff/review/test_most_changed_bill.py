"""The bill that a change of rules changes most, and the bills in the review's table."""

from fractions import Fraction

import pytest

from staff.review.effects import Effect, effects_on_bills
from staff.review.probes import most_changed_bill
from tests.larger_utilities import averaging, fixed, volume, window
from tests.staff.towns import AREA, BASE, HOME, METER, SHOP, VOLUME, rules, schedule, town

SIXTY = "Home, 60,000 gallons"
RISING = "with winter bills that rise through the winter"
DAILY = {"standard_days": 30}
LESSER = {"basis": "lesser"}
MINIMUM = {"minimum": "50"}
LARGE_METER_TAX = fixed("50", kind="percent", label="Tax", when={"meter": ["large"]})
IN_A_WINDOW = averaging(window=window("11-15", "03-15", 3))["average"] | {"months": []}


def discount(**when):
    return fixed("-2", label="Discount", when=when)


@pytest.mark.parametrize(
    ("old", "new", "bill"),
    [
        (schedule(), schedule(), ""),
        (schedule(), schedule(fixed("12"), VOLUME), "Home, 0 gallons: $10.00 to $12.00."),
        (schedule(), schedule(BASE, volume("2")), f"{SIXTY}: $70.00 to $130.00."),
        (
            schedule(),
            schedule(BASE, volume("1", up_to=70_000)),
            "Home, 140,000 gallons: $150.00 to $80.00.",
        ),
        (
            schedule(BASE, fixed("5", kind="band", above=7000)),
            schedule(BASE, fixed("5", kind="band", above=8000)),
            "Home, 7,137 gallons: $15.00 to $10.00.",
        ),
        (schedule(), schedule(rule={"floor": 2000}), "Home, 0 gallons: $10.00 to $12.00."),
        (
            schedule(),
            schedule(rule={"cap": 50_000}),
            f"Home, 100,000 gallons, {RISING}: $135.00 to $60.00.",
        ),
        (
            schedule(),
            schedule(rule={"ignore_zero": True}),
            f"{SIXTY}, with a first winter bill of nothing: $50.00 to $70.00.",
        ),
        # Rising bills are 1, 1.25 and 1.5 times the volume, and falling ones 1, 0.64 and 4/9.
        (
            schedule(),
            schedule(rule={"drop_highest": 1}),
            f"{SIXTY}, with a first winter bill of nothing: $50.00 to $40.00.",
        ),
        (
            schedule(rule={"months": ["jan"]}),
            schedule(rule={"months": ["feb"]}),
            f"{SIXTY}, {RISING}: $85.00 to $100.00.",
        ),
        (
            schedule(rule={"months": ["oct"]}),
            schedule(rule={"months": ["nov"]}),
            f"{SIXTY}, with winter bills that fall through the winter: $250.00 to $116.67.",
        ),
        (
            schedule(rule=IN_A_WINDOW | {"window": window("11-15", "03-15", 1)}),
            schedule(rule={"months": ["feb"]}),
            f"{SIXTY}, {RISING}: $85.00 to $100.00.",
        ),
        # December's bill then has 27 days, and the bill in hand 33.
        (
            schedule(rule={"months": ["dec"]}),
            schedule(rule={"months": ["dec"]} | DAILY),
            f"{SIXTY}, {RISING}: $70.00 to $76.67.",
        ),
        (
            schedule(),
            schedule(BASE | {"per_days": 30}, VOLUME),
            "Home, 0 gallons, with bills of uneven lengths: $10.00 to $11.00.",
        ),
        (
            schedule(),
            schedule(rule={"winters": 5}),
            f"{SIXTY}, with earlier winters of twice that: $70.00 to $118.00.",
        ),
        (
            schedule(home=LESSER),
            schedule(home=LESSER | {"credit_meter": True}),
            f"{SIXTY}, with half of this bill's use on a credit meter: $70.00 to $40.00.",
        ),
        (
            schedule(),
            schedule(home={"new_account": {"basis": "flat", "amount": "20"}}),
            f"{SIXTY}, a new account: $70.00 to $20.00.",
        ),
        (
            schedule(),
            schedule(home={"season": ["jun", "jul"]}),
            "Home, in May, 60,000 gallons, with twice that used on this bill: $70.00 to $130.00.",
        ),
        (
            schedule(home=MINIMUM),
            schedule(home=MINIMUM | {"limits_per_living_unit": True}),
            "Home, 4 living units, 0 gallons: $50.00 to $200.00.",
        ),
        (
            schedule(choices=[AREA, METER]),
            schedule(
                BASE,
                VOLUME,
                discount(area=["out"], meter=["medium", "large"]),
                choices=[AREA, METER],
            ),
            "Home, out; medium, 0 gallons: $10.00 to $8.00.",
        ),
        (
            schedule(BASE, discount(area=["out"]), choices=[AREA]),
            schedule(BASE, choices=[AREA]),
            "Home, out, 0 gallons: $8.00 to $10.00.",
        ),
        (
            schedule(BASE, LARGE_METER_TAX, choices=[AREA, METER]),
            schedule(
                BASE,
                discount(area=["out"], meter=["medium", "large"]),
                LARGE_METER_TAX,
                choices=[AREA, METER],
            ),
            "Home, out; large, 0 gallons: $15.00 to $12.00.",
        ),
        (
            schedule(fixed("10", kind="per_living_unit")),
            schedule(fixed("12", kind="per_living_unit")),
            "Home, 0 gallons: $10.00 to $12.00.",
        ),
        (
            schedule(BASE, volume("1", above=1000)),
            schedule(BASE, volume("1", above=1000, up_to=70_000)),
            "Home, 140,000 gallons: $149.00 to $79.00.",
        ),
        (schedule(), schedule(classes=[HOME, SHOP]), ""),
        (
            schedule(classes=[HOME, SHOP]),
            schedule(BASE, VOLUME, fixed("3", classes=["shop"]), classes=[HOME, SHOP]),
            "Shop, 0 gallons: $10.00 to $13.00.",
        ),
    ],
)
def test_the_bill_that_changes_most(old, new, bill):
    assert most_changed_bill(town(), rules(old), rules(new)) == bill


@pytest.mark.parametrize(
    ("details", "volume_words", "amounts"),
    [
        ({"billing": "quarterly"}, "180,000 gallons", "$190.00 to $370.00"),
        ({"unit": "ccf"}, "80 CCF", "$10.08 to $10.16"),  # 60,000 / 748 is 80.2
    ],
)
def test_the_volumes_tried_suit_the_utility(details, volume_words, amounts):
    old, new = rules(schedule()), rules(schedule(BASE, volume("2")))
    assert most_changed_bill(town(**details), old, new) == f"Home, {volume_words}: {amounts}."


def test_the_days_tried_suit_the_billing_period():
    old, new = (rules(schedule(rule={"months": ["dec"]} | r)) for r in ({}, {"standard_days": 90}))
    # 180,000 gallons in 81 days are 200,000 in 90.
    assert most_changed_bill(town(billing="quarterly"), old, new).endswith("$190.00 to $210.00.")


def test_the_table_has_low_typical_and_high_use_in_season():
    summer = {"season": ["jul"], "new_account": {"basis": "flat", "amount": "20"}}
    new = schedule(rule={"factor": 2}, home=summer)
    new["classes"].append(SHOP)
    home, shop = effects_on_bills(town(), rules(schedule()), rules(new))
    assert home.effects == [
        ("Low", "3,000 gallons", 13, 16),
        ("Typical", "6,000 gallons", 16, 22),
        ("High", "20,000 gallons", 30, 50),
        ("New account", "6,000 gallons", 16, 20),
    ]
    assert [(effect.old, effect.new) for effect in shop.effects] == [
        (None, 13),
        (None, 16),
        (None, 30),
    ]
    assert [bar.column.note for bar in home.chart().bars][:2] == ["old", "new"]
    assert [bar.column.label for bar in shop.chart().bars] == ["Low", "Typical", "High"]


@pytest.mark.parametrize("rule", [{}, {"bill_covers": 2}, {"standard_days": 90}])
def test_a_quarter_has_three_months_of_water(rule):
    (home,) = effects_on_bills(town(billing="quarterly"), None, rules(schedule(rule=rule)))
    assert home.effects[1] == ("Typical", "18,000 gallons", None, 28)


@pytest.mark.parametrize(
    ("old", "new", "words", "is_large"),
    [
        (20, 25, "+$5.00 (+25%)", False),
        (20, "25.02", "+$5.02 (+25.1%)", True),
        (20, 14, "−$6.00 (-30%)", True),
        (20, 20, "None", False),
        (0, 5, "+$5.00", True),
        (None, 5, "", False),
    ],
)
def test_a_change_of_over_a_quarter_stands_out(old, new, words, is_large):
    effect = Effect("Low", "", old, Fraction(new))
    assert (effect.change, effect.is_large) == (words, is_large)
