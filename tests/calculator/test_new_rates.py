"""The page for new rates, and `include=plan`."""

import pytest

from tests.support import bundled_file, kirby_a_dollar_more, load, text_of
from tests.towns import make_town, water

pytestmark = pytest.mark.usefixtures("bundled", "christmas_eve")

OWN = "use_dec=3000&use_jan=5000&use_feb=5000"


def kirby_with(rule=None, **details):
    data, coming = bundled_file("kirby"), kirby_a_dollar_more()["schedules"][0]
    coming["classes"][0]["average"] |= rule or {}
    data["schedules"].append(coming | {"effective": "2027-04-01", "examples": []})
    load(data | details)


@pytest.mark.parametrize(
    ("details", "says"),
    [({}, "It assumes a winter average of 5,000 gallons"), ({"typical_use": "4330"}, "$36.66")],
)
def test_with_nothing_typed_it_is_for_a_typical_home(client, details, says):
    kirby_with(**details)
    page = text_of(client.get("/kirby/plan/"))
    assert says in page
    assert "Adopted +$1.00 a month from April 1, 2027" in page
    assert "December 2025" in page


def test_a_step_that_counts_other_bills_asks_for_them(client, estimate):
    kirby_with({"months": ["jan", "feb", "mar"]})
    (step,) = estimate("kirby", f"{OWN}&include=plan")["plan"]
    assert (step["total"], step["lacking"]) == (None, ["use_mar"])
    assert b'name="use_mar"' in client.get(f"/kirby/plan/?{OWN}").content
    # 20.64 + 4 x 5.11, against 36.66
    assert "+$4.42 a month" in text_of(client.get(f"/kirby/plan/?{OWN}&use_mar=5000"))


@pytest.mark.parametrize(("today", "is_linked"), [("2027-03-31", True), ("2027-04-01", False)])
def test_it_is_linked_only_while_something_is_coming(client, on_day, today, is_linked):
    kirby_with()
    on_day(today)
    assert (b"/kirby/plan/" in client.get("/kirby/").content) == is_linked


@pytest.mark.parametrize(
    ("language", "says"),
    [("en", "Public hearing: March 9."), ("es", "Audiencia pública: 9 de marzo.")],
)
def test_a_proposals_hearing_has_a_label(client, language, says):
    data = bundled_file("kirby")
    proposal = kirby_a_dollar_more()["schedules"][0] | {
        "effective": "2027-04-01",
        "status": "proposed",
        "hearing": "March 9.",
        "hearing_es": "9 de marzo.",
    }
    data["schedules"].append(proposal)
    load(data)
    assert says in text_of(client.get(f"/kirby/plan/?lang={language}"))


def test_the_whole_bills_increase_is_a_share_of_the_old_total(client):
    town = make_town(schedule={"other_charges": [water("2")]})
    coming = town["schedules"][0] | {"effective": "2027-04-01", "other_charges": [water("6")]}
    town["schedules"].append(coming)
    load(town)
    # Sewer stays at 15 + 5 x 5, and water goes from 5 x 2 to 5 x 6.
    page = text_of(client.get("/sample/plan/?average=5000&use=5000"))
    assert "Now $50.00 April 2027 $70.00 +$20.00 +40.0%" in page
