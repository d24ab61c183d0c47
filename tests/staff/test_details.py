"""A utility's details, the samples, and the addresses that earlier releases had."""

import json
from base64 import b64decode
from importlib import import_module
from io import BytesIO

import pytest
from django.apps import apps

from rates.models import Draft, Schedule, Utility
from rates.ratefile.text import write_rate_file
from rates.storage import utility_of
from tests.staff.clerk import open_page, open_rates, start_new_rates
from tests.staff.forms import confirmed, old_schedule_address, submit, utility_address
from tests.support import DATA, load, text_of

SAMPLES = "/admin/rates/utility/samples/"


def details():
    return utility_address("kirby", "change/")


@pytest.mark.slow
def test_saving_the_details_untouched_changes_nothing(admin_client, bundled):
    for path in (DATA / "utilities").glob("*.json"):
        load(path.read_bytes())
    for utility in Utility.objects.all():
        before = write_rate_file(utility_of(utility))
        assert submit(admin_client, utility_address(utility.slug, "change/"), {}).status_code == 302
        assert write_rate_file(utility_of(utility)) == before


@pytest.mark.parametrize(
    ("field", "typed"),
    [
        ("accent", "#ffcc00"),
        ("embed_origins", "https://a.gov/page"),
        ("winter_closes", "Feb 30"),
        ("website", "data:x"),
        ("confirmed", "4/1/2062"),
    ],
)
def test_an_error_is_on_its_field(publisher, field, typed):
    page = submit(publisher, details(), {field: typed})
    assert list(page.context["adminform"].form.errors) == [field]
    assert "Please correct the error below" in text_of(page)


def test_an_accent_reaches_the_residents_pages_and_the_staffs(publisher):
    submit(publisher, details(), {"accent": "#1E5C3A"})
    for address in ("/kirby/", details()):
        assert b"/accent-1e5c3a.css" in publisher.get(address).content
    assert b"--accent:#1e5c3a" in publisher.get("/accent-1e5c3a.css").content


def test_changing_the_length_of_a_bill_needs_confirming_and_is_not_called_an_error(publisher):
    warned = submit(publisher, details(), {"billing": "quarterly"})
    assert "No price is converted" in text_of(warned)
    assert "Please correct" not in text_of(warned)
    assert confirmed(publisher, warned, {}).status_code == 302


def test_only_another_change_to_the_details_makes_the_form_stale(publisher):
    page = publisher.get(details())
    start_new_rates(publisher, "kirby")
    assert submit(publisher, page, {"phone": "555-0100"}).status_code == 302
    assert "someone changed these details" in text_of(
        submit(publisher, page, {"phone": "555-0199"})
    )


def test_the_history_lists_each_new_or_removed_picture(publisher):
    picture = b64decode(json.loads((DATA / "every-key.json").read_bytes())["logo"])
    submit(publisher, details(), {"logo": BytesIO(picture)})
    submit(publisher, details(), {"remove_logo": "on"})
    submit(publisher, details(), {"logo": BytesIO(picture), "bill_picture": BytesIO(picture)})
    history = open_page(publisher, utility_address("kirby", "history/"))
    adding, removing, *_earlier = [card.text for card in history.root.find_all("section")]
    assert removing.endswith("Logo An earlier picture (removed)")
    assert adding.endswith("Logo (none) A new picture Picture of a bill (none) A new picture")


def test_samples_are_marked_until_someone_vouches_for_them(publisher):
    assert text_of(publisher.get("/")).count("Sample") == 5
    assert "came with Sewerbill" in text_of(publisher.get("/admin/"))
    publisher.post(utility_address("kirby", "confirm/"))
    assert text_of(publisher.get("/")).count("Sample") == 4
    Utility.objects.update(is_sample=False)
    import_module("rates.migrations.0006_mark_samples").mark_samples(apps, None)
    assert list(Utility.objects.filter(is_sample=False).values_list("slug")) == [("kirby",)]


def test_a_publisher_hides_their_samples_and_only_a_superuser_removes_them(publisher, admin_client):
    publisher.post(utility_address("kirby", "confirm/"))
    assert publisher.post(SAMPLES, {"remove": "1"}).status_code == 403
    publisher.post(SAMPLES, {"hide": "1"})
    assert list(Utility.objects.filter(listed=False).values_list("slug")) == [("cedar-hill",)]

    home = open_page(admin_client, SAMPLES).press("Hide them all")
    assert "Change rates" in home, "the one utility in use is opened"
    home.follow("Remove the hidden samples").press("Remove them all")
    assert list(Utility.objects.values_list("slug")) == [("kirby",)]


@pytest.mark.parametrize(
    ("page", "public_heading", "draft_heading"),
    [
        ("change/", "Correct the rates", "Next year Draft"),
        ("review/", "Rates", "Review: Next year"),
        ("plan/", "Rates", "Next year Draft"),
        ("grid/0/", "Rates", "Next year Draft"),
        ("copy/", "Start new rates", "Next year Draft"),
        ("withdraw/", "Withdraw the rates", "Next year Draft"),
        ("delete/", "Rates", "Discard “Next year”?"),
        ("history/", "History", "History"),
        ("preview/rates/", "Rates", "Sewer rates"),
    ],
)
def test_an_old_address_leads_to_the_matching_place(publisher, page, public_heading, draft_heading):
    start_new_rates(publisher, "kirby", name="Next year")
    draft_address = f"/admin/rates/schedule/{Schedule.objects.get(status='draft').pk}/{page}"
    pages = [
        open_page(publisher, each) for each in (old_schedule_address("kirby", page), draft_address)
    ]
    assert [each.root.find_all("h1")[0].text for each in pages] == [public_heading, draft_heading]
    assert Draft.objects.count() == 1


def test_no_page_of_a_clerks_has_our_own_words(publisher):
    draft = open_rates(publisher, "cedar-hill").press("Correct the rates").type_cells("Base", "11")
    pages = [draft, draft.review(), draft.review().follow("Every change"), draft.follow("History")]
    pages += [draft.follow(link) for link in ("Add a charge", "Add an example", "Change Winter")]
    for page in pages:
        words = (
            "tick",
            "set of rates",
            "kind of account",
            " band",
            "use_jan",
            "04-01",
        )
        assert [word for word in words if word in page.text.lower()] == [], page.address
