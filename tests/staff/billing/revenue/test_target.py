"""The increase that reaches a target. Three homes pay $15 + 4 x $5 a month, or $1,260 a year."""

from copy import deepcopy
from datetime import date
from decimal import Decimal

import pytest

from rates.models import Draft
from rates.storage import load_schedule
from tests.staff.billing.revenue.years import compare, make_neighbors, open_options
from tests.staff.billing.town_exports import add_rates
from tests.support import load
from tests.towns import TOWNS, make_town


def get_draft_schedule():
    return load_schedule(Draft.objects.get().schedules.get())


@pytest.mark.parametrize(
    ("target", "words"),
    [
        ("1260", "No increase is needed"),
        # At 0.1% the prices are $15.02 and $5.01.
        (
            "$1,260.01",
            "go up 0.1%. With prices rounded as they would be published, that raises $1,262.16.",
        ),
        # At 9.9% the prices are $16.49 and $5.50, and at 9.8% they are $16.47 and $5.49.
        ("1385.64", "go up 9.9%."),
        ("1385.65", "go up 10.0%."),
        ("13,860", "go up 1,000.0%."),
        ("13,860.01", "No even increase of up to 1,000% can reach $13,860.01 a year."),
    ],
)
def test_the_smallest_increase(publisher, keep, target, words):
    page = compare(publisher, keep(make_neighbors()), target=target)
    assert words in page
    assert ("Make this a draft" in page) == ("go up" in words)


@pytest.mark.parametrize("typed", ["1.400", "1,40", "1.4 million", "-5", "0", "5%", "9" * 13])
def test_a_target_that_is_not_dollars_is_refused_and_kept(publisher, keep, typed):
    page = compare(publisher, keep(make_neighbors()), target=typed)
    assert "There is something to fix Sewer revenue to raise in a year:" in page
    assert page.root.find_id("choose").read_values()["target"] == [typed]


def test_a_maximum_bill_can_put_a_target_out_of_reach_unless_it_goes_up_too(publisher, keep):
    run = keep(make_neighbors(), make_town({"maximum": "40"}))
    assert "The maximum bills stay as they are." in compare(publisher, run, target="1,440")
    page = compare(publisher, run, target="1,890")
    assert "An increase of 1,000% raises $1,440.00. The maximum bills stay as they are" in page
    assert "Make this a draft" not in page

    page = compare(publisher, run, target="1,890", raises_limits="on")
    assert "go up 50.0%" in page
    page.press("Make this a draft")
    assert get_draft_schedule().classes[0].maximum == 60


def test_the_draft_raises_sewer_prices_alone_and_keeps_their_decimal_places(publisher, keep):
    town = deepcopy(TOWNS["water"])
    credit = {"label": "Credit", "kind": "fixed", "price": "-2"}
    town["schedules"][0]["charges"][1] |= {"price": "0.00512", "per": "1"}
    town["schedules"][0]["charges"].append(credit)
    # At 10% a bill is $16.50 + 4,000 x $0.00563 - $2, or $37.02.
    page = compare(publisher, keep(make_neighbors(), town), target="1332.72")
    assert "go up 10.0%" in page
    assert "Credits and percentages stay as they are." in page
    page.press("Make this a draft")
    schedule = get_draft_schedule()
    prices = [charge.price for charge in (*schedule.charges, *schedule.other_charges)]
    assert prices == [Decimal(each) for each in ("16.50", "0.00563", "-2", "3", "10")]


@pytest.mark.parametrize(
    ("last_start", "expected"),
    [
        ("2026-06-01", date(2027, 6, 1)),
        ("2024-12-24", date(2027, 12, 24)),
        ("2027-03-01", date(2028, 3, 1)),
    ],
)
def test_the_draft_starts_on_the_next_free_anniversary(
    publisher, keep, christmas_eve, last_start, expected
):
    run = keep(make_neighbors(), add_rates(TOWNS["monthly"], last_start))
    page = compare(publisher, run, target="1,386").press("Make this a draft")
    assert "10.0% increase, to raise $1,386 Draft" in page
    assert get_draft_schedule().effective == expected


def test_a_second_click_makes_no_second_draft(publisher, keep):
    page = compare(publisher, keep(make_neighbors()), target="1,386")
    page.press("Make this a draft")
    assert "You had already made this draft." in page.press("Make this a draft")
    assert Draft.objects.count() == 1


def test_no_draft_is_made_from_an_answer_that_no_longer_holds(publisher, keep):
    run = keep(make_neighbors())
    first = compare(publisher, run, target="1,386")
    second = compare(publisher, run, target="1,500")
    assert "Other options have been compared" in first.press("Make this a draft")
    load(add_rates(TOWNS["monthly"], "2026-06-01", "6"))
    assert "the rates have changed" in second.press("Make this a draft")
    assert "Make this a draft" not in open_options(publisher, run)
    assert not Draft.objects.exists()
