"""Proposing, amending, adopting, correcting and withdrawing: each is a draft and a review."""

import pytest
from django.db import connection

from rates.models import Draft, Schedule
from staff.drafts import publishing
from tests.staff.clerk import Page, open_rates, start_new_rates
from tests.staff.forms import list_confirmations

PROPOSED = [("2027-04-01", "proposed", "34.15"), ("2028-04-01", "proposed", "35.87")]


@pytest.fixture
def draft(publisher, elm):
    elm()
    return start_new_rates(publisher, "elm", increase="5", years="2", citation="Ordinance 27-1")


@pytest.fixture
def rates(publisher, elm):
    """The public rates of a town with a two-year proposal."""
    elm("proposed")
    return open_rates(publisher, "elm")


def test_a_draft_is_seen_by_its_staff_alone(draft, bill, client):
    preview = draft.follow("Preview as a resident").open("?average=4000")
    assert ("Draft preview" in preview, "$34.15" in preview) == (True, True)
    assert (bill(2027), "15.23" in draft.open("/elm/rates/")) == ("32.50", False)
    client.logout()
    assert "/login/" in preview.reload().address


def test_nothing_is_chosen_for_the_clerk_and_each_confirmation_is_needed(draft, plan):
    review = draft.follow("Set a cap").save(cap="3000").review()
    keys = list_confirmations(review.html)
    assert (len(keys), review.outcomes) == (2, ["propose", "publish"])
    assert review.press("Continue", accept=keys).errors == ["Choose what happens next."]
    assert (
        "Confirm each item"
        in review.press("Continue", accept=keys[1:], outcome="publish").errors[0]
    )

    last_step = review.choose("publish")
    assert "April 1, 2027, is 98 days from now" in last_step
    skipping = last_step.open(last_step.address.replace(keys[0], "other"))
    assert "Confirm each item" in skipping.press("Publish it").errors[0]
    Page(draft.client, draft.client.post(last_step.address, {"reason": "Typed, then Enter"}))
    assert plan() == []


def test_a_proposal_needs_its_hearing_and_is_never_billed(draft, bill, plan):
    last_step = draft.review().choose("propose")
    assert "no date is set yet" in last_step.press("Show it").errors[0]
    last_step.press("Show it", hearing="March 9 at City Hall.")
    assert (plan(), bill(2028)) == (PROPOSED, "32.50")
    assert "March 9 at City Hall." in draft.open("/elm/plan/")


def test_publishing_twice_publishes_once(draft, bill):
    last_step = draft.review().choose("publish")
    assert "Published: 2-year plan" in last_step.press("Publish it")
    assert "no longer here" in last_step.press("Publish it")
    assert (bill(2028), Schedule.objects.filter(utility__slug="elm").count()) == ("35.87", 3)
    assert "15.50" in draft.type_cells("Base", "15.50", None).text


def test_what_is_published_is_what_was_reviewed(draft, plan):
    review = draft.review()
    last_step = review.choose("publish")
    draft.type_cells("Base", "15.24", None)
    assert "changed while you had the review open" in review.choose("publish").errors[0]
    assert "changed while you had the review open" in last_step.press("Publish it")
    assert plan() == []


def test_the_guard_runs_outside_any_transaction_and_a_change_meanwhile_stops_it(
    draft, plan, monkeypatch
):
    last_step = draft.review().choose("publish")
    list_rate_change_concerns = publishing.list_rate_change_concerns
    depths = []

    def edit_while_judging(*arguments):
        if not depths:
            depths.append(len(connection.atomic_blocks))
            draft.type_cells("Base", "99", None)
        return list_rate_change_concerns(*arguments)

    monkeypatch.setattr(publishing, "list_rate_change_concerns", edit_while_judging)
    assert "Nothing was published" in last_step.press("Publish it")
    assert (depths, plan()) == ([len(connection.atomic_blocks)], [])


def test_the_review_shows_unequal_homes_the_whole_bill_and_every_change(draft):
    page = draft.follow("Drop the highest").save()
    page = page.follow("Add a charge").save("Add", service="trash", label="Trash", price="20")
    review = page.review()
    # Without its 7,500, the typical home averages 5,250: 15.23 + 24.83, and 15.99 + 26.09.
    typical = "Typical Winter bills: 4,500, 7,500 and 6,000. This bill: 6,000 gallons"
    assert f"{typical} $41.50 $40.06 $42.08" in review
    assert f"{typical} $41.50, sewer only $60.06 $62.08" in review
    assert "“Base charge” Price $15.23 $15.99" in review.follow("Every change")
    assert "Draft, from April 1, 2027: 2-year plan" in review.press("Try it on your billing data")


def test_a_proposal_is_adopted_under_its_ordinance(rates, bill, estimate):
    review = rates.press("Adopt the proposal")
    assert review.outcomes == ["adopt"]
    review.finish("adopt", citation="Ordinance 27-9")
    assert [bill(year) for year in (2026, 2027, 2028)] == ["32.50", "34.15", "35.87"]
    assert estimate("elm", "average=1&date=2028-01-01")["schedule"]["citation"] == "Ordinance 27-9"


def test_an_amendment_drops_a_year_once_it_is_shown(rates, plan):
    page = rates.press("Amend the proposal").follow("Apr 1, 2028").save("Drop this year")
    assert plan() == PROPOSED
    page.finish("propose")
    assert plan() == PROPOSED[:1]


def test_an_amendment_adds_a_year_and_the_proposal_is_still_acted_on_whole(rates, plan):
    rates.press("Amend the proposal").follow("Add a year").save("Add").finish("propose")
    assert plan() == [*PROPOSED, ("2029-04-01", "proposed", "35.87")]
    rates.reload().press("Take back").finish("propose")
    assert plan() == []
    assert rates.reload().text.count("Copy to a new draft") == 3


def test_every_date_of_a_proposal_moves_a_year_later_even_if_that_is_sent_twice(rates, plan):
    panel = rates.press("Amend the proposal").follow("Move the dates")
    panel.save(months="12")
    panel.save(months="12").finish("propose")
    assert plan() == [("2028-04-01", "proposed", "34.15"), ("2029-04-01", "proposed", "35.87")]


@pytest.mark.parametrize("action", ["Amend the proposal", "Adopt the proposal", "Take back"])
def test_a_waiting_amendment_is_offered(rates, action, bill):
    waiting = rates.press("Amend the proposal").type_cells("Base", "15", None)
    offer = rates.press(action)
    assert "A draft already changes these rates" in offer
    assert Draft.objects.count() == 1
    assert (
        offer.open(offer.root.find_id("waiting").find_all("a")[0]["href"]).address
        == waiting.address
    )

    assert offer.press("Start another").address == offer.press("Start another").address
    assert "Another draft" in waiting.review()
    waiting.finish("adopt")
    assert bill(2027) == "33.92"


def test_other_rates_on_the_date_of_a_proposal_are_confirmed_and_shown_once(rates, publisher, plan):
    review = start_new_rates(publisher, "elm", increase="2").review()
    assert (review.outcomes, "Other proposed rates start on" in review) == (["publish"], True)
    assert any("A proposal starts on the same date" in concern for concern in review.concerns)
    review.finish()
    assert plan() == [("2027-04-01", "published", "33.15"), PROPOSED[1]]
    assert rates.reload().press("Adopt the proposal").outcomes == []


@pytest.mark.parametrize(("day", "may_propose"), [("12/24/2026", False), ("12/25/2026", True)])
def test_a_proposal_starts_after_today(publisher, elm, day, may_propose):
    elm()
    assert ("propose" in start_new_rates(publisher, "elm", day).review().outcomes) == may_propose


def test_two_published_schedules_cannot_share_a_date(draft, publisher):
    form = open_rates(publisher, "elm").follow("Start new rates")
    assert "correct those" in form.press("Make the draft", effective="4/1/2026").errors[0]
    assert (
        "already has rates"
        in draft.follow("Add a year").press("Add", effective="4/1/2028").errors[0]
    )
    start_new_rates(publisher, "elm", increase="1").finish()
    assert (draft.review().outcomes, "Other published rates" in draft.review()) == ([], True)


def test_a_correction_needs_a_reason_and_is_one_entry_of_the_history(publisher, elm, bill):
    elm("published")
    page = open_rates(publisher, "elm").press("Correct the rates").type_cells("Base", "14.05")
    page = page.follow("Set a cap").save(cap="9000")
    assert "Give the reason" in page.review().choose("publish").press("Publish the").errors[0]
    history = page.finish(reason="Two digits were swapped").follow("History")
    assert bill(2026) == "32.05"

    correction, loading = [card.text for card in history.root.find_all("section")]
    assert correction.startswith("Corrected: Correct the rates from April 1, 2026. Two digits")
    assert "“Base charge” Price $14.50 $14.05" in correction
    assert correction.count("Never bill more than (blank) 9,000 gallons") == 3
    assert "(removed)" not in history
    assert "“Base charge” Price $15.23 $15.99" in loading


def test_withdrawn_rates_stay_on_record_and_can_start_a_draft(publisher, elm, bill):
    elm("published")
    page = open_rates(publisher, "elm")
    forms = [
        each["action"]
        for each in page.root.find_all("form")
        if "withdraw" in (each["action"] or "")
    ]
    overview = page.open(forms[-1]).press("Continue").finish()
    assert bill(2028) == "34.15"
    assert "The rates from April 1, 2028 are withdrawn" in overview.follow("History")
    copy = page.reload().follow("Copy to a new draft").press("Make the draft")
    assert copy.read_cells("2029") == ["15.99", "4.97"]


def test_a_discarded_draft_leaves_nothing(draft):
    confirm = draft.follow("Rename").save(name="Option A").follow("Discard")
    assert Draft.objects.get().name == "Option A"
    assert "Option A" not in confirm.press("Discard the draft").follow("History")
    assert not Schedule.objects.filter(status="draft").exists()


@pytest.mark.parametrize(("citation", "is_reminded"), [("Ordinance 2026", True), ("New", False)])
def test_the_review_points_out_last_years_ordinance(publisher, elm, citation, is_reminded):
    elm()
    review = start_new_rates(publisher, "elm", increase="4", citation=citation).review()
    assert ("The new rates cite “Ordinance 2026”" in review) == is_reminded


@pytest.mark.parametrize("services", [("tax", "water"), ("water", "tax")])
def test_the_review_points_out_a_service_that_a_tax_leaves_out(draft, services):
    typed = {"tax": {"kind": "percent", "price": "8.25%"}, "water": {"price": "30"}}
    page = draft
    for service in services:
        panel = page.follow("Add a charge")
        page = panel.save("Add", service=service, label=service.title(), **typed[service])
    assert ("“Tax” is not taken of the water charges" in page.review()) == (services[0] == "tax")


@pytest.mark.parametrize("is_a_copy", [False, True])
def test_an_earlier_year_that_an_amendment_adds_is_part_of_the_proposal(rates, is_a_copy):
    page = rates.press("Amend the proposal").follow("Add a year").save("Add", effective="2/1/2027")
    if is_a_copy:
        page = page.press("Make a copy")
    page.finish("propose", hearing="In January.")
    proposed = Schedule.objects.filter(utility__slug="elm", status="proposed")
    assert [(len(row.steps()), row.hearing) for row in proposed] == [(3, "In January.")] * 3


def test_a_year_keeps_its_own_ordinance_when_the_proposal_is_adopted(rates, estimate):
    rates.press("Adopt the proposal").finish("adopt", citation="As adopted")
    answers = [estimate("elm", f"average=0&date={year}-05-01") for year in (2027, 2028)]
    assert [each["schedule"]["citation"] for each in answers] == ["As adopted", "Ordinance 2028"]


def test_the_block_is_to_be_pasted_again_when_the_first_adopted_year_starts(rates):
    page = rates.press("Amend the proposal").follow("Apr 1, 2027").save("Drop this year")
    assert "paste it again on April 1, 2028" in page.finish("adopt")


def test_a_proposal_can_be_taken_back_when_no_rates_are_published(rates):
    rates.press("Withdraw the rates").finish()
    rates.reload().press("Take back").finish("propose")
    assert not Schedule.objects.filter(utility__slug="elm", status="proposed").exists()
