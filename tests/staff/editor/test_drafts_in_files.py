"""A draft goes into the rate file, and comes back as one draft."""

import json
from datetime import date

import pytest

from rates.models import Draft
from rates.ratefile.text import RateFileError
from rates.storage import load_utility
from staff.review.guard import list_rate_change_concerns
from tests.staff.clerk import open_rates, start_new_rates
from tests.staff.forms import utility_address
from tests.support import bundled_file, load, parsed


def export(client):
    return client.get(utility_address("elm", "export/")).content


def test_drafts_come_back_whole_with_their_names_blanks_removals_and_conflicts(publisher, elm):
    elm("proposed")
    plan = start_new_rates(publisher, "elm", "1/1/2030", years="3", name="Option A")
    plan = plan.type_cells("Base", "15", "", "17")
    plan.press("Make a copy")
    rates = open_rates(publisher, "elm")
    rates.press("Amend the proposal").follow("Apr 1, 2028").save("Drop this year")
    rates.press("Correct the rates").type_cells("Base", "14.75")
    rates.press("Correct the rates").press("Start another").type_cells("Base", "15").finish()

    exported = export(publisher)
    Draft.objects.all().delete()
    load(exported)
    assert export(publisher) == exported
    assert Draft.objects.count() == 4
    rates = rates.reload()
    assert rates.follow("Option A").read_cells("Base") == ["15.00", "", "17.00"]
    assert "withdraws the proposed rates from April 1, 2028" in rates.follow("Amend the proposal")
    assert "Someone changed these rates" in rates.follow("Correct the rates")


def kirby_with_drafts(*drafts):
    data = bundled_file("kirby")
    data["schedules"] += [data["schedules"][0] | {"status": "draft"} | draft for draft in drafts]
    return data


def test_unnamed_drafts_of_one_ordinance_are_one_draft(bundled):
    plan = [{"effective": f"{year}-04-01"} for year in range(2027, 2032)]
    load(kirby_with_drafts(*plan, plan[0], {"effective": "2040-01-01", "citation": "Another"}))
    assert [(str(draft), draft.schedules.count()) for draft in Draft.objects.all()] == [
        ("Rates from April 1, 2027", 5),
        ("Rates from April 1, 2027", 1),
        ("Rates from January 1, 2040", 1),
    ]
    load(bundled_file("kirby"))
    assert not Draft.objects.exists()


def test_a_complete_draft_is_published_by_changing_its_status_alone():
    data = kirby_with_drafts({"effective": "2027-04-01", "draft": {"name": "Next year"}})
    data["schedules"][1]["status"] = "published"
    assert len(parsed(data).published) == 2


@pytest.mark.parametrize(
    ("keys", "says"),
    [
        ({"status": "published", "draft": {"blank_prices": ["charges[0]"]}}, "Only a draft"),
        ({"draft": {"blank_prices": ["charges[2]"]}}, 'no charge "charges.2."'),
        ({"draft": {"removes": True}}, "replaces: Is required"),
    ],
)
def test_a_draft_that_makes_no_sense_is_refused(keys, says):
    with pytest.raises(RateFileError, match=says):
        parsed(kirby_with_drafts({"effective": "2027-04-01"} | keys))


@pytest.mark.parametrize("is_edited", [True, False])
def test_a_file_that_would_undo_work_in_a_draft_is_warned_of(publisher, elm, is_edited):
    elm()
    page = start_new_rates(publisher, "elm", name="Option A")
    exported = parsed(json.loads(export(publisher)))
    if is_edited:
        page.type_cells("Base", "15")
    concerns = list_rate_change_concerns(
        load_utility("elm")[1], exported, date(2026, 12, 24), is_a_file=True
    )
    assert ["“Option A” differs from the file" in str(each) for each in concerns] == (
        [True] if is_edited else []
    )
