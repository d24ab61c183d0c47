"""Comparing options in the admin. Each of three homes pays $35 a month, or $420 a year."""

from types import SimpleNamespace

import pytest

from rates.models import Draft, Schedule, Utility
from staff.models import AccountRun, BillingAccess, RunJob
from staff.tasks import do_job
from tests.staff.billing.revenue.years import (
    add_option,
    compare,
    find_keys,
    make_neighbors,
    open_options,
    read_csv,
    read_table,
)
from tests.staff.billing.town_exports import add_rates
from tests.staff.clerk import Page
from tests.staff.forms import utility_address
from tests.support import load
from tests.towns import TOWNS

TOWN = add_option(TOWNS["monthly"])


def open_draft(client, name="Higher"):
    return Page(client, client.get(f"/admin/rates/draft/{Draft.objects.get(name=name).pk}/"))


@pytest.fixture
def run(keep):
    town = add_option(TOWN, "Plan", "16", "5", "proposed", years=3)
    town = add_option(town, "=Lower", "14", "5")
    town = add_option(town, "Adopted", "20", "5", "published")
    town["schedules"][-1]["effective"] = "2080-04-01"
    return keep(make_neighbors(billed="36.00"), town)


def test_three_options_are_side_by_side_and_a_plan_has_its_steps(publisher, run):
    page = compare(publisher, run, "=Lower", "Adopted", "Plan")
    rows = read_table(page)
    plan = "Plan Proposed, last of 3 steps, from April 1, 2092"
    assert rows[""] == [
        "Today’s rates",
        "=Lower Draft, from April 1, 2090",
        "Adopted Adopted, from April 1, 2080",
        plan,
    ]
    assert rows["Revenue"] == [
        "$1,260.00",
        "$1,224.00 −2.9%",
        "$1,440.00 +14.3%",
        "$1,368.00 +8.6%",
    ]
    assert "Step 2 from April 1, 2091 $1,332.00 +$72.00 +5.7% +$2.00" in page

    headings, _accounts, revenue, *_rest = read_csv(publisher, run + "options.csv")
    assert headings[2:6] == [
        "Today’s rates",
        "'=Lower",
        "Adopted, from April 1, 2080",
        "Plan, from April 1, 2090",
    ]
    assert revenue[2:] == ["1260.00", "1224.00", "1440.00", "1296.00", "1332.00", "1368.00"]
    assert read_csv(publisher, run + "year.csv")[1][:6] == [
        "n1",
        "12",
        "0",
        "432.00",
        "420.00",
        "408.00",
    ]
    downloads = BillingAccess.objects.filter(action="downloaded")
    assert [each.subject for each in downloads.order_by("pk")] == [
        "Rate options",
        "Each account’s year",
    ]


def test_a_fourth_option_is_refused_and_nothing_typed_is_lost(publisher, run):
    page = compare(publisher, run, "Higher", "=Lower", "Adopted", "Plan", target="1,500")
    assert "You checked 4. Check no more than 3." in page
    typed = page.root.find_id("choose").read_values()
    assert (len(typed["option"]), typed["target"]) == (4, ["1,500"])
    assert "options" not in AccountRun.objects.get().report


def test_a_draft_is_tried_from_its_page_and_a_proposal_from_the_rates(publisher, run):
    page = open_draft(publisher).press("Try it on your billing data")
    assert read_table(page)["Revenue"] == ["$1,260.00", "$1,476.00 +17.1%"]
    rates = Page(publisher, publisher.get(utility_address("sample", "rates/")))
    beside_it = rates.press("Try it on your billing data")
    assert read_table(beside_it)["Revenue"] == ["$1,260.00", "$1,476.00 +17.1%", "$1,368.00 +8.6%"]


def test_with_no_upload_the_draft_is_chosen_for_the_next(publisher, run, send):
    AccountRun.objects.all().delete()
    page = open_draft(publisher).press("Try it on your billing data")
    assert "first upload a year of bills" in page
    (chosen,) = page.root.read_values()["compare"]
    assert Schedule.objects.get(pk=chosen).draft.name == "Higher"


def test_results_say_when_an_option_has_changed_but_not_when_another_has(publisher, run):
    compare(publisher, run, "Higher")
    open_draft(publisher, "=Lower").type_cells("Base", "13")
    Utility.objects.filter(slug="sample").update(phone="555-0100")
    assert "changed after this was calculated" not in open_options(publisher, run)
    open_draft(publisher).type_cells("Base", "18")
    page = open_options(publisher, run)
    assert "changed after this was calculated" in page
    assert "changed after this was calculated" in page.follow("Print for the council")
    assert "Nothing was downloaded" in page.follow("Download these numbers")
    assert "$1,512.00" in page.press("Calculate")


def test_a_draft_with_a_blank_price_is_refused(publisher, run):
    draft = open_draft(publisher).type_cells("Base", "")
    assert "“Higher” cannot be priced. It has blank prices." in compare(publisher, run, "Higher")
    assert "It has blank prices." in draft.press("Try it on your billing data")
    assert "options" not in AccountRun.objects.get().report


def test_a_page_that_was_left_open_does_not_print_someone_elses_options(publisher, run):
    first = compare(publisher, run, "Higher")
    compare(publisher, run, "Plan")
    for link in ("Print for the council", "Download these numbers", "Download each"):
        assert "Other options have been compared since" in first.follow(link)


def test_a_draft_that_is_discarded_while_it_waits_keeps_the_earlier_results(
    publisher, run, monkeypatch
):
    page = compare(publisher, run, "Plan")
    monkeypatch.setattr("staff.views.runs.do_job", SimpleNamespace(enqueue=int))
    assert "Pricing the year" in page.press(
        "Calculate", option=find_keys(page, "Higher"), target="9"
    )
    Draft.objects.get(name="Higher").delete()
    do_job.enqueue(RunJob.objects.get().pk)
    page = open_options(publisher, run)
    assert "was published or discarded in the meantime" in page
    assert "Step 3 from April 1, 2092" in page
    assert page.root.find_id("choose").read_values()["target"] == ["9"]


def test_options_do_not_replace_an_audit_that_is_under_way(publisher, run, monkeypatch):
    page = open_options(publisher, run)
    monkeypatch.setattr("staff.views.runs.do_job", SimpleNamespace(enqueue=int))
    publisher.post(run, {"day": "2026-06-15"})
    assert "Other work on this upload" in page.press("Calculate")
    assert "Other work on this upload" in open_draft(publisher).press("Try it on your billing")
    assert RunJob.objects.get().kind == "audit"


def test_a_correction_of_past_rates_is_no_option(publisher, keep):
    run = keep(make_neighbors(), add_rates(TOWNS["monthly"], "2026-06-01", "6"))
    past = Schedule.objects.get(utility__slug="sample", effective=None)
    publisher.post(utility_address("sample", f"rates/correct/{past.pk}/"))
    assert "There are no drafts or proposals to compare" in open_options(publisher, run)
    draft = open_draft(publisher, Draft.objects.get().name)
    assert "It has no rates for today or later." in draft.press("Try it on your billing data")


def test_bills_in_another_unit_are_not_priced(publisher, run):
    load(TOWNS["quarterly"])
    page = open_options(publisher, run)
    assert "no longer fit these bills" in page
    assert page.root.find_id("choose") is None


def test_trying_a_draft_keeps_the_target_and_the_last_two_options(publisher, run):
    compare(publisher, run, "=Lower", "Adopted", "Plan", target="1,500")
    page = open_draft(publisher).press("Try it on your billing data")
    assert [name.split()[0] for name in read_table(page)[""]] == [
        "Today’s",
        "Adopted",
        "Plan",
        "Higher",
    ]
    assert "To raise $1,500.00 a year" in page


def test_without_a_script_a_typed_price_is_saved_before_it_is_tried(publisher, run):
    draft = open_draft(publisher)
    (cell,) = [
        each for each in draft.root.find_all("input") if "Base" in (each["aria-label"] or "")
    ]
    page = draft.press("Try it on your billing data", **{cell["name"]: "18"})
    assert read_table(page)["Revenue"][1] == "$1,512.00 +20.0%"
