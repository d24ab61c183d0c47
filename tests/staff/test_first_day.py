"""The samples, and a utility's first rates."""

from importlib import import_module

import pytest
from django.apps import apps

from rates.models import Utility
from tests.staff.forms import published, submit
from tests.support import text_of

SAMPLES = "/admin/rates/utility/samples/"
PLAIN = {"effective": "1/1/2026", "citation": "Ordinance 1", "months": ["dec", "jan", "feb"]}
PLAIN |= {"base": "$12", "price": "4.25", "included": "2,000", "minimum": "15", "assumed": "6,000"}


def kirby():
    return f"/admin/rates/utility/{Utility.objects.get(slug='kirby').pk}/"


def test_samples_are_marked_until_someone_vouches_for_them(publisher):
    assert text_of(publisher.get("/")).count("Sample") == 5
    assert "came with Sewerbill" in text_of(publisher.get("/admin/"))
    publisher.post(kirby() + "confirm/")
    assert text_of(publisher.get("/")).count("Sample") == 4
    Utility.objects.update(is_sample=False)
    import_module("rates.migrations.0006_mark_samples").mark_samples(apps, None)
    assert list(Utility.objects.filter(is_sample=False).values_list("slug")) == [("kirby",)]


def test_a_publisher_hides_their_samples_and_only_a_superuser_removes_them(publisher, admin_client):
    publisher.post(kirby() + "confirm/")
    assert publisher.post(SAMPLES, {"remove": "1"}).status_code == 403
    publisher.post(SAMPLES, {"hide": "1"})
    assert list(Utility.objects.filter(listed=False).values_list("slug")) == [("cedar-hill",)]
    admin_client.post(SAMPLES, {"remove": "1"})
    assert list(Utility.objects.values_list("slug")) == [("kirby",)]


@pytest.fixture
def first_rates(publisher):
    return submit(publisher, "/admin/rates/utility/add/", {"name": "Elm", "unit": "gal"})[
        "Location"
    ]


def test_a_plain_ordinance_is_one_short_form(publisher, first_rates, estimate):
    example = {"bills": "4,000 / 5,000 / 6,000", "total": "24.75"}  # 12 + 3 x 4.25
    review = submit(publisher, first_rates, PLAIN | example)["Location"]
    assert submit(publisher, review, {"publish": "1"}).status_code == 302
    assert estimate("elm", "account=new")["total"] == "29.00"
    assert estimate("elm", "average=2000")["total"] == "15.00"


@pytest.mark.parametrize(
    ("typed", "says"),
    [
        ({"flat": "30"}, "not both"),
        ({"bills": "4,000 / 5,000", "total": "20"}, "2 bills, and 3 count"),
        ({"total": "20"}, "or neither"),
        ({"minimum": "1.234"}, "at most 2 decimal places"),
    ],
)
def test_a_slip_in_first_rates_is_named(publisher, first_rates, typed, says):
    assert says in text_of(submit(publisher, first_rates, PLAIN | typed))


@pytest.mark.parametrize(
    "bills", ["3,000 / 5,000 / 5,000", "3000, 5000 and 5000", "3,000\n5,000\n5,000"]
)
def test_an_examples_bills_need_no_months(publisher, draft, bills):
    address = draft("kirby")
    for page in ("change/", "review/"):
        assert (
            submit(publisher, address + page, {"examples-0-input_bills": bills}).status_code == 302
        )
        assert "passes" in text_of(publisher.get(address + "review/"))


def test_rates_cannot_be_confirmed_on_a_day_to_come(publisher):
    assert "has not come" in text_of(
        submit(publisher, kirby() + "change/", {"confirmed": "4/1/2062"})
    )


def test_no_page_of_a_clerks_has_our_own_words(publisher, first_rates):
    pages = [
        "/admin/",
        first_rates,
        kirby() + "change/",
        kirby() + "history/",
        kirby() + "accounts/",
    ]
    pages += [published("kirby") + page for page in ("change/", "review/", "copy/", "history/")]
    for page in pages:
        text = text_of(publisher.get(page)).lower()
        words = (
            "schedule",
            "rate file",
            "short name",
            "standard bill",
            " band",
            "use_jan",
            "04-01",
        )
        assert [word for word in words if word in text] == [], page
