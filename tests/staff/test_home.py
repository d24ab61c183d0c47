import json
from io import BytesIO

from rates.models import Utility
from tests.staff.forms import confirmed, published, submit
from tests.support import KIRBY, bundled_file, codes, text_of

IMPORT = "/admin/rates/utility/import/"


def kirby():
    return f"/admin/rates/utility/{Utility.objects.get(slug='kirby').pk}/"


def test_the_home_page_shows_what_needs_attention(publisher, draft):
    submit(publisher, draft("kirby") + "change/", {"charges-0-price": "20.64"})
    confirmed(publisher, draft("cedar-hill") + "review/", {"publish": "1"})
    page = text_of(publisher.get("/admin/"))
    for words in (
        "In force From April 1, 2023",
        "Coming From April 1, 2090",
        "Draft From April 1, 2090",
        "Failing example",
    ):
        assert words in page
    assert page.count("Not confirmed since") == 1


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
    assert "rises by 900%" in text_of(warned)
    assert estimate("kirby", KIRBY)["total"] == "36.66"
    confirmed(publisher, warned, {})
    assert estimate("kirby", KIRBY)["total"] == "189.80"
    history = text_of(publisher.get(published("kirby") + "history/"))
    assert "Loaded from a file publisher" in history
    assert "$5.11 $51.10" in history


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
    draft = Utility.objects.get(slug="elm").schedules.get()
    submit(publisher, f"/admin/rates/schedule/{draft.pk}/review/", {"publish": "1"})
    assert estimate("elm", KIRBY)["total"] == "36.66"


def test_only_a_superuser_deletes_a_utility(publisher, admin_client, estimate):
    assert publisher.post(kirby() + "delete/", {"post": "yes"}).status_code == 403
    assert submit(admin_client, kirby() + "delete/", {}).status_code == 302
    estimate("kirby", KIRBY, 404)


def test_an_account_list_over_the_limit_is_refused(publisher):
    page = submit(publisher, kirby() + "accounts/", {"file": BytesIO(bytes((50 << 20) + 1))})
    assert "limit of 50 MB" in text_of(page)
