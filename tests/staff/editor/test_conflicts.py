"""Someone else changes the public rates after a draft has taken them in."""

import pytest

from rates.models import Draft
from rates.ratefile.text import write_rate_file
from rates.storage import load_utility
from tests.staff.clerk import open_rates, start_new_rates
from tests.support import load


def start_two(publisher, action):
    rates = open_rates(publisher, "elm")
    first = rates.press(action).follow("Rename").save(name="Mine")
    return first, rates.press(action).press("Start another")


def list_choices(panel):
    return list(
        dict.fromkeys(each["name"] for each in panel.root.find_all() if each["type"] == "radio")
    )


@pytest.mark.parametrize(("choice", "total"), [("theirs", "33.40"), ("own", "33.15")])
def test_each_conflict_is_shown_and_chosen(publisher, elm, bill, choice, total):
    elm()
    mine, theirs = start_two(publisher, "Correct the rates")
    mine = mine.type_cells("Base", "14.75").follow("Change Ordinance").save(citation="Fixed")
    theirs.type_cells("charge”", "15", "4.60").finish()

    review = mine.review()
    assert (review.outcomes, "Someone changed these rates" in review) == ([], True)
    panel = review.follow("See what changed")
    assert "“Base charge” Price $14.50 $15.00" in panel
    assert "“Base charge” Price $14.50 $14.75" in panel
    base, _volume = list_choices(panel)
    assert len(panel.press("Save these choices").errors) == 1, "only the base charge is contested"

    overview = panel.save("Save these choices", **{base: choice}).finish()
    assert (bill(2026), "Fixed" in overview) == (total, True)


def test_their_new_charge_is_not_lost_to_my_price(publisher, elm, bill):
    elm()
    mine, theirs = start_two(publisher, "Correct the rates")
    mine = mine.follow("Set a cap").save(cap="3000")
    theirs.follow("Add a charge").save("Add", label="Fee", price="1").finish()
    mine.reload().follow("See what changed").save("Save these choices").finish()
    assert bill(2026) == "29.00"  # 14.50 + 3 x 4.50 + 1.00


@pytest.mark.parametrize(("choice", "total"), [("theirs", "34.15"), ("own", "33.92")])
def test_an_amendment_of_a_proposal_that_was_adopted_meanwhile(publisher, elm, bill, choice, total):
    elm("proposed")
    mine, theirs = start_two(publisher, "Amend the proposal")
    mine = mine.type_cells("Base", "15", None)
    theirs.finish("adopt")
    panel = mine.reload().follow("See what changed")
    assert "were adopted" in panel
    review = panel.save("Save these", **dict.fromkeys(list_choices(panel), choice)).review()
    if choice == "own":
        assert "Publish the correction" in review
        review.finish()
    assert bill(2027) == total


def test_an_amendment_of_a_proposal_that_was_taken_back_can_be_kept_as_new(publisher, elm, plan):
    elm("proposed")
    mine = open_rates(publisher, "elm").press("Amend the proposal").type_cells("Base", "15", None)
    open_rates(publisher, "elm").press("Take back").press("Start another").finish("propose")
    assert mine.review().outcomes == []
    panel = mine.reload().follow("See what changed")
    first, second = list_choices(panel)
    panel.save("Save these", **{first: "own", second: "theirs"}).finish("propose")
    assert plan() == [("2027-04-01", "proposed", "33.92")]


def test_charges_that_two_people_add_are_both_kept(publisher, elm, bill):
    elm()
    mine, theirs = start_two(publisher, "Correct the rates")
    mine = mine.follow("Add a charge").save("Add", label="Debt", price="2").type_cells("Base", "15")
    theirs = theirs.follow("Add a charge").save("Add", label="Fee", price="1")
    theirs.type_cells("Volume", "4.60").finish()
    mine.reload().follow("See what changed").save("Save these choices").finish()
    assert bill(2026) == "36.40"  # 15.00 + 4 x 4.60 + 2.00 + 1.00


def test_a_charge_that_two_people_rename_is_not_paid_twice(publisher, elm, bill):
    elm()
    mine, theirs = start_two(publisher, "Correct the rates")
    mine = mine.follow("Base charge").save(label="Service fee")
    theirs.follow("Base charge").save(label="Monthly fee").finish()
    panel = mine.reload().follow("See what changed")
    assert panel.press("Save these choices").errors, "neither name is chosen for the clerk"
    (choice,) = list_choices(panel)
    panel.save("Save these choices", **{choice: "own"}).finish()
    assert bill(2026) == "32.50"


def test_an_edit_stays_with_its_year_when_someone_moves_the_dates(publisher, elm, plan):
    elm("proposed")
    mine, theirs = start_two(publisher, "Amend the proposal")
    mine = mine.type_cells("Base", None, "16.50")
    history = theirs.follow("Move the dates").save(months="12").finish("propose").follow("History")
    assert "moved or deleted" not in history
    assert "$15.99 $15.23" not in history

    mine.reload().follow("See what changed").save("Save these choices").finish("propose")
    assert plan() == [("2028-04-01", "proposed", "34.15"), ("2029-04-01", "proposed", "36.38")]


@pytest.mark.parametrize("action", ["Adopt the proposal", "Take back"])
def test_a_year_that_is_added_to_a_proposal_meanwhile_is_pointed_out(publisher, elm, plan, action):
    elm("proposed")
    rates = open_rates(publisher, "elm")
    mine = rates.press(action)
    theirs = rates.press("Amend the proposal").press("Start another")
    theirs.follow("Add a year").save("Add").finish("propose")

    assert "The proposal now has rates from April 1, 2029" in mine.reload()

    # Their amendment also gave the hearing, which is a conflict in each of the first two years.
    panel = mine.reload().follow("See what changed")
    review = panel.save("Save these", **dict.fromkeys(list_choices(panel), "own")).review()
    if action == "Adopt the proposal":
        review.finish("adopt")
        assert [status for _day, status, _total in plan()] == ["published"] * 3
    else:
        assert "It does not take back the rates from April 1, 2029" in review
        assert "Residents stop seeing it" not in review


@pytest.mark.parametrize("i_add_the_tax", [True, False])
def test_one_persons_tax_goes_below_anothers_new_charge(publisher, elm, i_add_the_tax):
    def add(page, **typed):
        return page.follow("Add a charge").save("Add", **{"service": "trash"} | typed)

    elm()
    add(open_rates(publisher, "elm").press("Correct the rates"), label="Cart", price="20").finish()
    mine, theirs = start_two(publisher, "Correct the rates")
    tax = {"label": "Tax", "kind": "percent", "price": "10%"}
    recycling = {"label": "Recycling", "price": "10"}
    mine = add(mine, **(tax if i_add_the_tax else recycling))
    add(theirs, **(recycling if i_add_the_tax else tax)).finish()
    mine.reload().follow("See what changed").save("Save these choices").finish()
    charges = load_utility("elm")[1].published[0].other_charges
    assert [charge.label for charge in charges] == ["Cart", "Recycling", "Tax"]


@pytest.mark.parametrize("is_corrected_first", [True, False])
def test_new_rates_are_asked_about_a_correction_that_they_missed(
    publisher, elm, is_corrected_first
):
    elm()
    correction = open_rates(publisher, "elm").press("Correct the rates").type_cells("Base", "14")
    if is_corrected_first:
        correction.finish()
    draft = start_new_rates(publisher, "elm").type_cells("Volume", "4.60")
    if not is_corrected_first:
        correction.reload().finish()
    missed = [each for each in draft.reload().review().concerns if "after this draft was" in each]
    assert ["$14.50 → $14.00" in each for each in missed] == ([] if is_corrected_first else [True])


def test_a_copy_of_new_rates_is_told_of_the_correction_that_they_missed(publisher, elm):
    elm()
    draft = start_new_rates(publisher, "elm")
    open_rates(publisher, "elm").press("Correct the rates").type_cells("Base", "14").finish()
    assert "$14.50 → $14.00" in draft.reload().press("Make a copy")


def test_a_charge_that_two_people_add_is_not_paid_twice(publisher, elm, bill):
    elm(has_meters=True)
    mine, theirs = start_two(publisher, "Correct the rates")
    mine = mine.follow("Add a charge").save("Add", label="Debt", price="3", when="meter")
    theirs.follow("Add a charge").save("Add", label="Debt", price="2").finish()
    panel = mine.reload().follow("See what changed")
    (choice,) = list_choices(panel)
    assert panel.press("Save these choices").errors
    panel.save("Save these choices", **{choice: "own"}).finish()
    assert bill(2026) == "35.50"


@pytest.mark.parametrize("is_loaded_again", [False, True])
def test_a_correction_follows_rates_that_are_moved(publisher, elm, bill, is_loaded_again):
    elm()
    mine, theirs = start_two(publisher, "Correct the rates")
    mine.type_cells("Base", "15")
    if is_loaded_again:
        exported = write_rate_file(load_utility("elm")[1])
        Draft.objects.filter(name="Mine").delete()
        load(exported)
    (name,) = [
        each["name"]
        for each in theirs.follow("Move the dates").root.find_all("input")
        if each["name"].startswith("date_")
    ]
    theirs.follow("Move the dates").save(**{name: "3/1/2026"}).finish()

    offer = open_rates(publisher, "elm").press("Correct the rates")
    assert "A draft already changes these rates" in offer
    offer.follow("Mine").follow("See what changed").save("Save these choices").finish()
    (schedule,) = load_utility("elm")[1].published
    assert (str(schedule.effective), bill(2026)) == ("2026-03-01", "33.00")


def test_other_rates_on_the_date_of_a_taken_back_proposal_are_not_its_adoption(publisher, elm):
    elm("proposed")
    mine = open_rates(publisher, "elm").press("Amend the proposal")
    open_rates(publisher, "elm").press("Take back").press("Start another").finish("propose")
    start_new_rates(publisher, "elm", increase="2").finish()
    panel = mine.reload().type_cells("Base", "15", None).follow("See what changed")
    assert ("were taken back" in panel, "were adopted" in panel) == (True, False)
