import json
from io import BytesIO

import pytest
from django.db import connection

from rates.models import Charge, Utility
from staff.views import utility as utility_views
from tests.staff.clerk import open_page, start_new_rates
from tests.staff.forms import confirmed, submit, utility_address
from tests.support import DATA, KIRBY, bundled_file, codes, load, text_of

IMPORT = "/admin/rates/utility/import/"


def kirby():
    return utility_address("kirby")


def test_the_overview_shows_what_needs_attention(publisher, christmas_eve):
    start_new_rates(publisher, "kirby", increase="4").finish()
    start_new_rates(publisher, "kirby", "4/1/2028", years="2").finish("propose")
    start_new_rates(publisher, "kirby", "4/1/2031", name="Later")
    Charge.objects.filter(price="5.11").update(price="5.12")
    home = open_page(publisher, "/admin/")
    assert "City of Cedar Hill Sample · Rates to confirm City of Kirby Proposal · Draft" in home
    page = home.follow("City of Kirby")
    for words in (
        "From April 1, 2023 Ordinance O-2021-899 In effect",
        "From April 1, 2027 Ordinance O-2021-899 Adopted",
        "From April 1, 2028, in 2 steps Ordinance O-2021-899 Proposed",
        "by publisher Draft",
        "does not match the rates from April 1, 2023",
    ):
        assert words in page
    assert ("Not confirmed" in page, "Not confirmed" in home.follow("City of Cedar")) == (
        False,
        True,
    )


@pytest.mark.parametrize(
    ("today", "words"),
    [
        ("2026-11-14", "Winter averaging starts November 15. New averages start April 1."),
        ("2027-02-15", "Winter averaging runs until February 15."),
        ("2027-02-16", "Winter averaging ended February 15. New averages start April 1."),
    ],
)
def test_with_one_utility_signing_in_opens_it(editor, on_day, today, words):
    on_day(today)
    page = open_page(editor, "/admin/")
    assert words in page
    assert "City of Kirby Sample" in page.follow("All your utilities")


def test_confirming_the_rates_removes_the_residents_caution(publisher, estimate):
    today = "use_dec=3000&use_jan=5000&use_feb=5000"
    assert "stale_rates" in codes(estimate("kirby", today)["notes"])
    publisher.post(kirby() + "confirm/")
    assert "stale_rates" not in codes(estimate("kirby", today)["notes"])


def test_an_export_imports_again_with_its_warnings_confirmed_and_recorded(publisher, estimate):
    data = json.loads(publisher.get(kirby() + "export/").content)
    assert data == bundled_file("kirby")
    data["schedules"][0]["charges"][1]["price"] = "51.10"
    data["schedules"][0]["examples"][0]["total"] = "189.80"
    held = submit(publisher, IMPORT, {"file": BytesIO(json.dumps(data).encode())})
    warned = submit(publisher, held, {"replace": "on"})
    assert "goes up 900%" in text_of(warned)
    assert estimate("kirby", KIRBY)["total"] == "36.66"
    confirmed(publisher, warned, {})
    assert estimate("kirby", KIRBY)["total"] == "189.80"
    history = text_of(publisher.get(kirby() + "history/"))
    assert "Loaded from a file publisher" in history
    assert "$5.11 $51.10" in history


def test_a_files_pictures_outlast_its_warnings(publisher):
    every_key = BytesIO((DATA / "every-key.json").read_bytes())
    confirmed(publisher, submit(publisher, IMPORT, {"file": every_key}), {})
    assert Utility.objects.get(slug="every-key").logo.digest


def test_a_file_is_judged_outside_any_transaction_and_a_change_meanwhile_stops_it(
    publisher, monkeypatch
):
    depths = []

    def change_while_judging(*arguments, **options):
        depths.append(len(connection.atomic_blocks))
        load(bundled_file("kirby") | {"phone": "555-0100"})
        return []

    monkeypatch.setattr(utility_views, "list_rate_change_concerns", change_while_judging)
    file = BytesIO(json.dumps(bundled_file("kirby")).encode())
    page = submit(publisher, IMPORT, {"file": file, "replace": "on"})
    assert "Someone changed that utility just now" in text_of(page)
    assert depths == [len(connection.atomic_blocks)]
    assert Utility.objects.get(slug="kirby").phone == "555-0100"


def test_a_bad_file_gets_its_message(publisher):
    assert "line 1" in text_of(submit(publisher, IMPORT, {"file": BytesIO(b"{,")}))


def test_a_new_utility_starts_as_a_private_copy(publisher, estimate):
    assert "reserved" in text_of(
        submit(publisher, kirby() + "copy/", {"name": "Elm", "slug": "api"})
    )
    assert "already exists" in text_of(
        submit(publisher, kirby() + "copy/", {"name": "Elm", "slug": "garland"})
    )
    submit(publisher, kirby() + "copy/", {"name": "Elm", "slug": "elm"})
    estimate("elm", KIRBY, 404)
    open_page(publisher, utility_address("elm", "overview/")).follow("First rates").finish()
    assert estimate("elm", KIRBY)["total"] == "36.66"


def test_only_a_superuser_deletes_a_utility(publisher, admin_client, estimate):
    assert publisher.post(kirby() + "delete/", {"post": "yes"}).status_code == 403
    assert submit(admin_client, kirby() + "delete/", {}).status_code == 302
    estimate("kirby", KIRBY, 404)


def test_an_account_list_over_the_limit_is_refused(publisher):
    page = submit(publisher, kirby() + "accounts/", {"file": BytesIO(bytes((50 << 20) + 1))})
    assert "limit of 50 MB" in text_of(page)
