"""Figures go from page to page in the address, and each stays with its own winter."""

import re

import pytest

from tests.support import bundled_file, link_in, load, text_of

pytestmark = pytest.mark.usefixtures("bundled", "christmas_eve")

LAST_WINTER = "use_dec=3000&use_jan=5000&use_feb=5000"


def typed(response):
    boxes = re.findall(
        r'type="text" id="\w+" name="(\w+)" value="([^"]+)"', response.content.decode()
    )
    return dict(boxes)


def test_last_winters_figures_wait_while_this_winters_are_typed(client):
    winter_url = link_in(client.get(f"/kirby/?{LAST_WINTER}"), "This winter")
    assert typed(client.get(winter_url)) == {}
    winter = client.get(f"{winter_url}&use_dec=4000")
    assert "the same $34.97 a month If each is 1,000 gallons less $31.55" in text_of(winter)
    front = client.get(link_in(winter, "Calculate<"))
    assert "$36.66 a month" in text_of(front)
    assert typed(client.get(link_in(front, "This winter"))) == {"use_dec": "4000"}


def test_the_amount_billed_goes_along_and_does_not_turn_the_front_page_into_the_check(client):
    front = client.get(
        link_in(client.get(f"/kirby/check/?{LAST_WINTER}&billed=36.66"), "Calculate<")
    )
    assert "matches" not in text_of(front)
    assert "matches" in text_of(client.get(link_in(front, "Check my bill")))


def test_a_leak_this_winter_keeps_this_winters_figures(client, on_day):
    on_day("2027-01-20")
    winter = client.get("/kirby/winter/?use_dec=4000&use_jan=12000")
    assert "If the leak goes on" in text_of(client.get(link_in(winter, "Was it a leak")))


@pytest.mark.parametrize(("winter", "is_said"), [(2026, True), (2027, False)])
def test_figures_are_never_given_to_another_winter_in_silence(client, winter, is_said):
    page = client.get(f"/kirby/?use_dec=3000&charge=next&typed_for={winter}&reshape=1")
    assert ("That is another winter" in text_of(page)) == is_said


def test_an_example_is_labelled_and_what_is_typed_over_it_is_for_today(client):
    example = client.get(link_in(client.get("/kirby/"), "Try the notice"))
    assert "An example, not your bill" in text_of(example)
    assert "December 2025" in text_of(example)
    assert typed(example) == {"use_dec": "3000", "use_jan": "5000", "use_feb": "5000"}
    assert link_in(example, "Check my bill") == "/kirby/check/"
    assert "An example" not in text_of(client.get(f"/kirby/?{LAST_WINTER}"))


def test_a_shared_address_gives_the_same_bill_a_year_later(client, on_day):
    data = bundled_file("kirby")
    first = data["schedules"][0]
    data["schedules"].append(
        first | {"effective": "2027-06-01", "examples": [], "charges": first["charges"][:1]}
    )
    load(data)
    address = client.get(f"/kirby/?{LAST_WINTER}", headers={"HX-Request": "true"})["HX-Push-Url"]
    on_day("2027-12-24")
    assert "$36.66 a month" in text_of(client.get(address))


@pytest.mark.parametrize(
    ("today", "says", "asks"),
    [
        ("2026-11-14", "opens on November 15", []),
        ("2026-11-15", "Until February 15, each extra 1,000 gallons adds about $20.28", []),
        ("2026-12-01", "We guess 5,000 gallons", ["dec"]),
        ("2027-02-15", "Until February 15", ["dec", "jan", "feb"]),
        ("2027-02-16", "has just closed sets your charge from April 2027", []),
    ],
)
def test_this_winter_never_asks_for_a_bill_that_cannot_exist(client, on_day, today, says, asks):
    on_day(today)
    page = client.get("/kirby/winter/")
    assert says in text_of(page)
    assert re.findall(r'type="text" id="use_(\w+)"', page.content.decode()) == asks
    assert ("counts now" in text_of(client.get("/kirby/"))) == (
        "2026-11-15" <= today <= "2027-02-15"
    )


def test_a_utilitys_own_typical_use_is_not_called_a_guess(client):
    load(bundled_file("kirby") | {"typical_use": "4330"})
    page = text_of(client.get("/kirby/winter/"))
    assert "typical home here, with 4,330 gallons" in page
    assert "$36.66 a month" in page


def test_the_front_page_runs_no_year(client, monkeypatch):
    monkeypatch.setattr("calculator.answer.year_of", None)
    assert "$36.66" in text_of(client.get(f"/kirby/?{LAST_WINTER}"))
