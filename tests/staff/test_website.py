"""Staff get the block of rates, and are reminded to paste it again."""

import html
import re

import pytest

from rates.models import Utility
from tests.staff.clerk import open_page, open_rates, start_new_rates
from tests.support import bundled_file, kirby_a_dollar_more, load, text_of

REMINDER = "paste it again"


def website(slug):
    return f"/admin/rates/utility/{Utility.objects.get(slug=slug).pk}/website/"


def block_on(response):
    return html.unescape(
        re.search(r'(?s)id="block-html">(.*?)</pre>', response.content.decode())[1]
    )


@pytest.mark.parametrize(
    ("query", "public_query"),
    [
        ("", ""),
        ("language=es", "lang=es"),
        ("rates=2027-04-01", "date=2027-04-01"),
        ("rates=x", ""),
    ],
)
def test_staff_copy_the_public_block(publisher, christmas_eve, query, public_query):
    data = bundled_file("kirby")
    later = kirby_a_dollar_more()["schedules"][0] | {"effective": "2027-04-01", "examples": []}
    load(data | {"schedules": [*data["schedules"], later]})
    public = publisher.get(f"/kirby/block/?{public_query}").content.decode()
    assert block_on(publisher.get(f"{website('kirby')}?{query}")) == public


def test_it_is_only_for_ones_own_utility_and_its_published_rates(publisher):
    assert publisher.get(website("garland")).status_code == 404
    Utility.objects.get(slug="kirby").schedules.update(status="draft")
    assert "Publish this utility’s rates first" in text_of(publisher.get(website("kirby")))


@pytest.mark.parametrize(("action", "is_reminded"), [("publish", True), ("propose", False)])
def test_publishing_brings_a_reminder_and_proposing_does_not(publisher, action, is_reminded):
    overview = start_new_rates(publisher, "kirby", "4/1/2090").finish(action)
    link = f'?rates=2090-04-01#block">Copy the block and {REMINDER}</a> on April 1, 2090.'
    assert (link in overview.html) == is_reminded


@pytest.mark.parametrize(
    ("today", "is_reminded"),
    [("2027-03-31", False), ("2027-04-01", True), ("2027-04-30", True), ("2027-05-01", False)],
)
def test_the_overview_reminds_for_thirty_days_once_rates_start(
    publisher, on_day, today, is_reminded
):
    data = bundled_file("kirby")
    data["schedules"].append(data["schedules"][0] | {"effective": "2027-04-01", "examples": []})
    load(data)
    on_day(today)
    assert (
        "New rates took effect" in open_page(publisher, "/admin/").follow("City of Kirby")
    ) == is_reminded


def test_withdrawing_brings_the_reminder_too(publisher):
    home = open_rates(publisher, "kirby").press("Withdraw the rates").finish().html
    assert f'<a href="{website("kirby")}#block">Copy the block and {REMINDER}</a> now.' in home
