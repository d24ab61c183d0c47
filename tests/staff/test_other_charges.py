"""Other charges in the admin and before the guard."""

from datetime import date

import pytest
from django.contrib.auth.models import User

from rates.engine.exact import Fraction
from rates.raising import raised
from rates.storage import load_schedule
from staff.review.guard import concerns
from staff.review.prices import unchecked_names
from tests.staff.forms import submit
from tests.support import load, parsed, text_of
from tests.whole_bills import irving, santa_rosa, wildwood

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
        map(str, concerns(stored, parsed(data | {"schedules": schedules}), date(2026, 12, 1)))
    )


def test_an_ordinary_rise_lifts_water_too_and_needs_no_tick():
    assert raised(parsed(santa_rosa()).schedules[0], Fraction(1, 25)).other_charges[
        1
    ].price == Fraction(473, 100)
    assert next_year() == []


@pytest.mark.parametrize(
    ("place", "keys", "says"),
    [
        (2, {"price": "54.50"}, "“Tier 2” (water) rises by 940.08%"),
        (2, {"price": "54.50"}, "the whole bill: $"),
        (1, {"price": "4.37"}, "“Tier 1” (water) falls"),
        (2, {"up_to": "7000"}, "a gap: “Tier 2” ends at your winter average plus 7,000 gallons"),
        (3, {"months": ["jul"]}, "“Tier 2” ends at your winter average plus 8,000 gallons, and no"),
        (4, {"service": "trash"}, "under: trash"),
    ],
)
def test_a_slip_in_water_is_warned_of_as_one_in_sewer_is(place, keys, says):
    assert says in " ".join(next_year(lambda charges: charges[place].update(keys)))


def test_only_a_whole_total_checks_the_other_prices():
    data = santa_rosa()
    for example, count in ((EXAMPLE, 0), (EXAMPLE | {"whole_total": None, "total": "39.97"}, 5)):
        data["schedules"][0]["examples"] = [example]
        utility = parsed(data)
        assert len(unchecked_names(utility, utility.schedules[0])) == count


def drafted(data):
    data["schedules"][0] |= {"status": "draft", "examples": [EXAMPLE]}
    town = load(data)
    town.staff.add(User.objects.get())
    return town.schedules.get()


def address_of(row, page="change"):
    return f"/admin/rates/schedule/{row.pk}/{page}/"


@pytest.mark.parametrize("data", [santa_rosa(), wildwood()])
def test_saving_the_page_changes_nothing(publisher, data):
    before = load_schedule(row := drafted(data))
    assert submit(publisher, address_of(row), {}).status_code == 302
    assert load_schedule(row) == before


def test_a_new_tier_stands_before_the_tax_on_it(publisher):
    row = drafted(wildwood())
    tier = {
        "TOTAL_FORMS": 2,
        "0-up_to": "5,000",
        "1-label": "More",
        "1-price": "3",
        "1-above": "5,000",
    }
    assert (
        submit(
            publisher, address_of(row), {f"water_tiers-{k}": v for k, v in tier.items()}
        ).status_code
        == 302
    )
    labels = [charge.label for charge in load_schedule(row).other_charges]
    assert labels == ["Water base", "Water use", "More", "Utility tax", "Garbage"]


@pytest.mark.parametrize(
    ("data", "typed", "field", "says"),
    [
        (irving(), {"water_tiers-0-up_to": "2,000"}, "water_tiers-0-up_to", "Must be more than"),
        (
            wildwood(),
            {"other_charges-1-position": 0},
            "other_charges-1-of",
            "comes after this line",
        ),
        (
            wildwood(),
            {"water_tiers-0-up_to_average": 1},
            "water_tiers-0-up_to_average",
            "has no winter",
        ),
    ],
)
def test_a_refusal_is_on_its_field(publisher, data, typed, field, says):
    response = submit(publisher, address_of(drafted(data)), typed)
    forms = [
        form for inline in response.context["inline_admin_formsets"] for form in inline.formset
    ]
    errors = {form.add_prefix(name): found for form in forms for name, found in form.errors.items()}
    assert (list(errors), says in errors[field][0]) == ([field], True)


def test_an_examples_whole_bill_must_come_out(publisher):
    review = address_of(drafted(santa_rosa()), "review")
    assert "A bill: passes" in text_of(publisher.get(review))
    submit(publisher, review, {"examples-0-whole_total": "189.34"})
    assert "Expected a whole bill of $189.34, but the rules give $189.33." in text_of(
        publisher.get(review)
    )
