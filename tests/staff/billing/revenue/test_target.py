"""The increase that reaches a target. Three homes pay $15 + 4 x $5 a month, or $1,260 a year."""

from copy import deepcopy
from datetime import date
from decimal import Decimal

import pytest

from rates.models import Draft
from rates.storage import load_schedule
from tests.staff.billing.revenue.years import (
    WHOLE,
    compare,
    make_neighbors,
    make_rows,
    open_options,
)
from tests.staff.billing.town_exports import add_rates
from tests.support import load
from tests.towns import TOWNS, make_town


def get_draft_schedule():
    return load_schedule(Draft.objects.get().schedules.get())


@pytest.mark.parametrize(
    ("target", "words"),
    [
        ("1260", "No increase beyond today’s rates is needed"),
        # At 0.1% the prices are $15.02 and $5.01.
        (
            "$1,260.01",
            "that raises $1,262.16. An increase of 0.0% raises $1,260.00.",
        ),
        # At 9.9% the prices are $16.49 and $5.50, and at 9.8% they are $16.47 and $5.49.
        ("1385.64", "go up 9.9% from today’s rates."),
        ("1385.65", "go up 10.0% from today’s rates."),
        ("13,860", "go up 1,000.0% from today’s rates."),
        ("13,860.01", "No even increase of up to 1,000% can raise $13,860.01 a year."),
    ],
)
def test_the_smallest_increase(publisher, keep, target, words):
    page = compare(publisher, keep(make_neighbors()), target=target)
    assert words in page
    assert ("Make this a draft" in page) == (not words.startswith("No"))


@pytest.mark.parametrize("typed", ["1.400", "1,40", "1.4 million", "-5", "0", "5%", "9" * 13])
def test_a_target_that_is_not_dollars_is_refused_and_kept(publisher, keep, typed):
    page = compare(publisher, keep(make_neighbors()), target=typed)
    assert "There is something to fix Sewer revenue to raise in a year:" in page
    assert page.root.find_id("choose").read_values()["target"] == [typed]


def test_a_maximum_bill_can_put_a_target_out_of_reach_unless_it_goes_up_too(publisher, keep):
    run = keep(make_neighbors(), make_town({"maximum": "40"}))
    assert "The maximum bills stay as they are." in compare(publisher, run, target="1,440")
    page = compare(publisher, run, target="1,890")
    assert "raises $1,440.00. It can be reached if the maximum bills go up too." in page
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


def test_a_minimum_bill_is_not_blamed_for_a_target_that_is_just_too_high(publisher, keep):
    page = compare(publisher, keep(make_neighbors(), make_town({"minimum": "20"})), target="20,000")
    assert "No even increase" in page
    assert "minimum" not in page.root.find_id("target").text


def test_a_target_builds_on_rates_that_are_adopted_but_still_to_come(publisher, keep):
    run = keep(make_neighbors(), add_rates(TOWNS["monthly"], "2090-04-01", "6.25"))
    page = compare(publisher, run, target="1,440")
    assert "The rates adopted for April 1, 2090 already raise $1,440.00." in page
    page = compare(publisher, run, target="1,728")
    assert "go up 20.0% from the rates adopted for April 1, 2090." in page
    page.press("Make this a draft")
    assert [charge.price for charge in get_draft_schedule().charges] == [18, Decimal("7.50")]


def test_no_target_builds_on_adopted_rates_that_the_file_cannot_price(publisher, keep):
    town = add_rates(TOWNS["monthly"], "2090-04-01")
    town["schedules"][1]["charges"][0]["kind"] = "per_living_unit"
    page = compare(publisher, keep(make_neighbors(), town), target="1,500")
    assert "This file cannot show what increase on the rates adopted for April 1, 2090" in page
    assert "Make this a draft" not in page


@pytest.mark.parametrize(
    ("months", "billed", "words"),
    [
        (WHOLE[:13] + WHOLE[14:], "35.00", "need less. They come to about $385.00"),
        (WHOLE[:17] + WHOLE[18:], "35.00", "need less. They come to about $35.00"),
        (WHOLE, "0.00", "This counts $420.00, before any increase, from bills with no sewer"),
    ],
)
def test_a_target_says_when_the_file_may_make_it_wrong(publisher, keep, months, billed, words):
    rows = make_neighbors(billed="35.00") + make_rows("1", months, billed=billed)
    page = compare(publisher, keep(rows), target="2,000")
    assert words in page.root.find_id("target").text
    assert ("from only the bills that are counted here" in page) == ("need less" in words)
    assert ("too low, because" in page) == ("need less" in words)
    assert ("may be too high" in page) == (billed == "0.00")


@pytest.mark.parametrize(
    ("billed", "words"),
    [
        # Prices of $16.80 and $5.60 give $1,411.20, which is $1,370.88 at 34 dollars in 35.
        ("34.00", "If that goes on, the increase needed is about 12.0%."),
        ("35.18", "billed 0.5% more"),
        ("35.17", ""),
    ],
)
def test_a_target_allows_for_bills_that_differ_from_the_rates(publisher, keep, billed, words):
    page = compare(publisher, keep(make_neighbors(billed=billed)), target="1,370.88")
    assert "go up 8.8%" in page
    assert words in page
    assert ("If that goes on" in page) == bool(words)


@pytest.mark.parametrize(("target", "is_reached"), [("5425", True), ("5425.01", False)])
def test_an_account_that_the_adopted_rates_cannot_price_counts_as_unchanged(
    publisher, keep, target, is_reached
):
    town = add_rates(TOWNS["monthly"], "2090-04-01", months=["dec", "jan", "feb", "mar"])
    rows = [row for number in range(12) for row in make_rows(f"home-{number}")]
    rows += make_rows("no March", [month for month in WHOLE if month != "2026-03"])
    # Twelve homes pay 12 x $35 each, and the last pays 11 x $35.
    page = compare(publisher, keep(rows, town), target=target)
    assert ("No increase beyond" in page) == is_reached
