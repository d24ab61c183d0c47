"""Slips that only show against the whole timeline, the examples, or the other names."""

import re
from copy import deepcopy
from datetime import date
from decimal import Decimal
from itertools import pairwise

import pytest

from rates.engine.exact import Fraction
from rates.raising import raised
from staff.review.guard import list_rate_change_concerns
from staff.review.prices import find_old_prices_quoted_in_texts, list_prices_no_example_checks
from tests.dice import Dice
from tests.larger_utilities import choice, fixed, volume
from tests.staff.towns import HOME, SHOP, schedule, town
from tests.support import bundled_file, parsed

TODAY = date(2026, 12, 1)
CHECKED = {"examples": [{"title": "One", "inputs": {"average": "5000"}, "total": "1"}]}


def year(first_day, base, price, **more):
    return schedule(fixed(base), volume(price), effective=first_day, **(CHECKED | more))


def warned(before, after):
    return " ".join(map(str, list_rate_change_concerns(town(*before), town(*after), TODAY)))


NOW = year("2024-03-01", "6.89", "6.86")


def test_a_correction_of_coming_rates_is_compared_with_what_it_replaces():
    coming = year("2027-03-01", "7.44", "7.14")
    assert warned([NOW], [NOW, coming]) == ""
    assert "$7.41 → $7.14. The old price is the one that this change replaces" in warned(
        [NOW, year("2027-03-01", "7.44", "7.41")], [NOW, coming]
    )


def test_a_year_put_before_a_lower_one_is_warned_of():
    later = year("2028-03-01", "7.10", "7.07")
    assert "These later rates are left as they were" in warned(
        [NOW, later], [NOW, year("2027-03-01", "7.44", "7.41"), later]
    )
    assert warned([NOW, later], [NOW, year("2027-03-01", "7.00", "6.97"), later]) == ""


def test_what_was_confirmed_once_is_not_asked_again():
    capped = year("2028-03-01", "7.10", "7.07", home={"cap": "9000"})
    assert warned([NOW, capped], [NOW, year("2027-03-01", "7.00", "6.97"), capped]) == ""


@pytest.mark.parametrize(("second", "is_far"), [("2029-12-01", False), ("2029-12-02", True)])
def test_a_step_within_18_months_of_an_ordinary_one_is_not_too_far_ahead(second, is_far):
    plan = [NOW, year("2028-06-01", "7.00", "6.97"), year(second, "7.10", "7.07")]
    assert ("months from now" in warned([NOW], plan)) == is_far


def test_a_step_after_one_that_is_too_far_ahead_is_too_far_ahead_as_well():
    plan = [NOW, year("2028-06-02", "7.00", "6.97"), year("2029-06-02", "7.10", "7.07")]
    assert "in 2 rate schedules: These rates start more than 18 months" in warned([NOW], plan)


@pytest.mark.parametrize(
    ("large", "small", "doubted"),
    [("41", "10.25", set()), ("10.25", "41", {"$10.00 → $41.00", "$40.00 → $10.25"})],
)
def test_a_price_is_compared_with_the_old_price_for_the_same_meter(large, small, doubted):
    def by_meter(first_day, **prices):
        charges = [fixed(price, when={"meter": [size]}) for size, price in prices.items()]
        meter = choice("meter", "small", "large")
        return schedule(*charges, effective=first_day, choices=[meter], **CHECKED)

    now = by_meter("2024-03-01", small="10", large="40")
    coming = by_meter("2027-03-01", large=large, small=small)
    assert set(re.findall(r"\$\d+\.\d+ → \$\d+\.\d+", warned([now], [now, coming]))) == doubted


def test_new_rates_that_change_nothing_are_confirmed():
    assert "No price or rule differs" in warned([NOW], [NOW, NOW | {"effective": "2027-03-01"}])


def test_an_example_with_no_total_checks_no_price():
    example = {"title": "One", "inputs": {"average": "5000"}, "average": "5000"}
    assert "No example" in warned([NOW], [NOW, year("2027-03-01", "7", "7", examples=[example])])


@pytest.mark.parametrize(
    ("printed", "is_warned"), [("1.05", False), ("1.06", True), ("0.94", True)]
)
def test_a_misprint_is_a_few_cents(printed, is_warned):
    examples = [CHECKED["examples"][0] | {"printed": printed}]
    found = warned([NOW], [NOW, year("2027-03-01", "7.00", "6.97", examples=examples)])
    assert ("too far from the notice" in found) == is_warned


@pytest.mark.parametrize(
    ("typed", "is_warned"), [("9.07", False), ("9.09", True), ("9.70", True), ("8.72", True)]
)
def test_a_price_that_no_example_reaches_must_move_with_one_that_is(typed, is_warned):
    stored = parsed(bundled_file("garland"))
    draft = raised(stored.published[-1], Fraction(4, 100)).model_dump(mode="json")
    draft["charges"][1]["price"], draft["effective"] = typed, "2027-10-01"
    data = bundled_file("garland")
    proposed = parsed(data | {"schedules": [*data["schedules"], draft]})
    found = [concern.text for concern in list_rate_change_concerns(stored, proposed, TODAY)]
    assert ["“Base charge” (Apartments)" in text for text in found] == [True] * is_warned
    assert len(list_prices_no_example_checks(proposed, proposed.published[-1])) == 3


def areas(names, key):
    area = choice("area", "in", "out")
    area["options"] = [
        option | {key: name} for option, name in zip(area["options"], names, strict=True)
    ]
    charges = fixed("5", when={"area": ["in"]}), fixed("9", when={"area": ["out"]})
    return schedule(*charges, choices=[area], **CHECKED)


def classes(names, key):
    return schedule(classes=[HOME | {key: names[0]}, SHOP | {key: names[1]}], **CHECKED)


@pytest.mark.parametrize("named", [areas, classes])
@pytest.mark.parametrize(
    ("key", "old", "new", "is_warned"),
    [
        (
            "name",
            "Inside the town|Outside the town",
            "Outside town limits|Inside town limits",
            True,
        ),
        (
            "name",
            "Inside the town|Outside the town",
            "Inside town limits|Outside town limits",
            False,
        ),
        (
            "name_es",
            "Dentro del pueblo|Fuera del pueblo",
            "Fuera de la ciudad|Dentro de ella",
            True,
        ),
        ("name", "1 inch|2 inch", '2" meter|1" meter', True),
        ("name", "Residential|Commercial", "Homes|Businesses", False),
    ],
)
def test_a_name_that_comes_to_read_like_another(named, key, old, new, is_warned):
    found = warned([named(old.split("|"), key)], [named(new.split("|"), key)])
    assert ("reads more like" in found) == is_warned
    assert is_warned or found == ""


def test_a_day_of_confirmation_that_has_not_come():
    data = bundled_file("kirby")
    for day, count in (("2026-12-01", 0), ("2026-12-02", 1)):
        assert (
            len(
                list_rate_change_concerns(
                    parsed(data), parsed(data | {"confirmed": day}), TODAY, is_a_file=True
                )
            )
            == count
        )


def test_a_proposal_in_a_file_passes_the_guard():
    steep = year("2027-03-01", "9", "9", status="proposed")
    assert "goes up 30.6%" in str(
        list_rate_change_concerns(town(NOW), town(NOW, steep), TODAY, is_a_file=True)
    )
    assert (
        list_rate_change_concerns(town(NOW, steep), town(NOW, steep), TODAY, is_a_file=True) == []
    )


def test_a_remark_that_quotes_an_old_price_is_pointed_out():
    old = parsed(bundled_file("cedar-hill")).published[0]
    assert {
        price
        for price, _text in find_old_prices_quoted_in_texts([old], raised(old, Fraction(4, 100)))
    } == {"$8.75"}
    assert find_old_prices_quoted_in_texts([old], old) == []


def bill(rates, gallons):
    base, price = (Decimal(charge["price"]) for charge in rates["charges"])
    return base + price * min(gallons, int(rates["classes"][0].get("cap", gallons))) / 1000


def is_ordinary(old, new):
    return all(1 <= bill(new, g) / bill(old, g) <= Decimal("1.15") for g in (0, 5000, 90_000))


def random_act(dice, timeline):
    """The timeline after publishing, correcting or withdrawing one year."""
    after, day = deepcopy(timeline), f"{dice.randint(2025, 2031)}-03-01"
    if day in after and dice.random() < 0.2:
        del after[day]
        return after
    source = deepcopy(dice.choice([after.get(day) or NOW, *after.values()]))
    share = Decimal(dice.choice([-5, 1, 2, 3, 4, 8, 14, 30])) / 100
    for charge in source["charges"]:
        charge["price"] = f"{Decimal(charge['price']) * (1 + share):.2f}"
    source["classes"][0] |= dice.some(0.1, cap=dice.choice([9000, 12000]))
    return after | {day: source | {"effective": day}}


def test_no_bill_on_any_date_changes_in_an_unordinary_way_unconfirmed():
    unconfirmed = 0
    for seed in range(60):
        dice, timeline = Dice(seed), {NOW["effective"]: NOW}
        for _ in range(10):
            after = random_act(dice, timeline)
            if not warned(timeline.values(), after.values()):
                unconfirmed += after != timeline
                was = list(pairwise(timeline[day] for day in sorted(timeline)))
                for old, new in pairwise(after[day] for day in sorted(after)):
                    was_confirmed = any(
                        b["effective"] == new["effective"] and not is_ordinary(a, b) for a, b in was
                    )
                    assert (old, new) in was or was_confirmed or is_ordinary(old, new), seed
                for day, old in timeline.items():
                    assert old == after[day] or (
                        day > "2026-12" and is_ordinary(old, after[day])
                    ), seed
                assert all(day > "2026-12" for day in after.keys() - timeline.keys()), seed
            timeline = after
    assert unconfirmed > 20
