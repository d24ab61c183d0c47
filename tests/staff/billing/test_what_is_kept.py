"""What an upload leaves in the database, and the record of who used it."""

import gzip
import re
from datetime import timedelta
from io import BytesIO

import pytest
from django.apps import apps
from django.utils import timezone

from rates.models import Utility
from sewerbill.backups.tables import NEVER_BACKED_UP
from staff.models import AccountRun, BillingAccess, ExportMapping
from tests.staff.billing.town_exports import LEAKY, make_home, read_download
from tests.staff.forms import submit, utility_address
from tests.support import text_of

ABOUT = {"name": "Quimby", "address": "9 Zelkova Way"}


def find_tables_with(word):
    """Return the tables in which a word is stored, in any case, packed or not."""
    tables = set()
    for model in apps.get_models():
        for row in model._default_manager.values_list():
            for value in row:
                if isinstance(value, bytes | memoryview) and bytes(value[:2]) == b"\x1f\x8b":
                    value = gzip.decompress(value)
                if isinstance(value, memoryview):
                    value = bytes(value)
                if word.lower() in str(value).lower():
                    tables.add(model._meta.db_table)
    return tables


def test_only_the_chosen_columns_are_stored_and_they_go_with_the_upload(publisher, upload):
    run = upload(make_home("1", "80.00", LEAKY, **ABOUT), keep=["Name"])
    page = publisher.post(run + "account/", {"account": "quimby"}, follow=True)
    assert find_tables_with("Zelkova") == set()
    assert find_tables_with("Quimby") == {"staff_runfile"}
    assert "staff_runfile" in NEVER_BACKED_UP

    links = [
        read_download(publisher, run + name)[0]["link"] for name in ("leaks.csv", "matches.csv")
    ]
    for shown in (page, publisher.get(run + "list/matches/")):
        assert "Quimby" in text_of(shown)
        links += re.findall(r'(?:href|action)="([^"]*)"|<title>(.*?)<', shown.content.decode())
    assert "quimby" not in str(links).lower()

    publisher.post(run, {"delete": "1"})
    assert find_tables_with("Quimby") == set()


@pytest.mark.parametrize(
    "text",
    [
        "account_id,average,Name\n1,4330,Quimby",
        "account_id,average,Occupants,Leak,Credit\n1,4330,Quimby and son,Quimby called,To Quimby",
        "account_id,average,Customer\n1,4330,Quimby",
        "Name,Address,account_id,average\nAnn,1 Elm,1,4330\nAnn, Lee,Quimby St,2,4330",
        "Account,Date,Gallons\n1,12/15/2025,3000\nNote: Quimby has moved,,",
        "account_id,Name,average,billed\n1,Ann,4330,36.66\n2,Ann, Quimby,4330,36.66",
        "Account,Date,Gallons,Notes\n1,12/15/2025,3000,Call Quimby\n1,1/15/2026,3000,",
        "Name,Account,Date,Gallons\n"
        + "".join(f"Ann,{n},12/15/2025,3000\n" for n in range(9))
        + "Ann, Quimby,10,12/15/2025,3000",
    ],
)
def test_a_name_does_not_slip_in_by_another_column(publisher, text):
    sent = {"file": BytesIO(text.encode()), "date": "7/15/2026"}
    submit(
        publisher, submit(publisher, utility_address("kirby", "accounts/"), sent)["Location"], {}
    )
    assert AccountRun.objects.get().state == "done"
    assert find_tables_with("Quimby") == set()


@pytest.mark.parametrize("heading", ["Customer", "Unit"])
def test_a_kept_column_of_a_list_is_not_taken_for_a_parameter(publisher, send, heading):
    run = send([["account_id", "average", heading], ["1", "4330", "Quimby"]])
    submit(publisher, run, {"keep": [heading]})
    (row,) = read_download(publisher, run[:-1] + ".csv")
    assert (row["total"], row[heading]) == ("36.66", "Quimby")


def test_an_address_among_the_class_codes_is_not_remembered(publisher, send):
    codes = ["9 Zelkova Way", "One family", "One family", "R2"]
    run = send([["account_id", "Class", "average"], *([n, c, 4330] for n, c in enumerate(codes))])
    submit(publisher, run, {f"code_{number}": "residential" for number in range(3)})
    assert sorted(ExportMapping.objects.get().classes) == ["One family", "R2"]
    publisher.post(utility_address("kirby", "accounts/"), {"forget": "1"})
    assert not ExportMapping.objects.exists()


def test_a_first_bill_is_not_taken_for_the_headings(publisher, send):
    run = send([["Acct", "A-1", "Quimby", f"{month}/15/2026", "4000"] for month in (1, 2, 3)])
    assert "Column 1 Column 2" in text_of(publisher.get(run))


@pytest.mark.parametrize("late", [{"cancel": "1"}, {"unit": "", "keep": []}])
def test_a_change_of_mind_that_comes_too_late_is_answered(publisher, upload, late):
    run = upload(make_home("1", **ABOUT), keep=["Name"])
    assert "had been read already" in text_of(publisher.post(run, late, follow=True))


def test_the_record_says_who_did_what_and_nothing_from_the_file(publisher, editor):
    file = BytesIO(b"account_id,average,Name\n70707,4330,Quimby")
    file.name = "zelkova.csv"
    address = utility_address("kirby", "accounts/")
    run = submit(publisher, address, {"file": file})["Location"]
    submit(publisher, run, {"keep": ["Name"]})
    assert "zelkova.csv Uploaded" in text_of(publisher.get(address))
    editor.post(run + "account/", {"account": "Quimby"}, follow=True)
    editor.post(run + "account/", {"account": "Zelkova"}, follow=True)
    editor.get(run + "list/not_checked/")
    publisher.get(run[:-1] + ".csv")
    editor.post(run, {"delete": "1"})

    assert list(BillingAccess.objects.order_by("pk").values_list("username", "action")) == [
        ("publisher", "uploaded"),
        ("publisher", "viewed"),
        ("editor", "looked_up"),
        ("editor", "looked_up"),
        ("editor", "viewed"),
        ("publisher", "downloaded"),
        ("editor", "deleted"),
    ]
    assert "publisher Downloaded: Accounts" in text_of(editor.get(address + "record/"))
    assert "Downloaded" not in text_of(
        publisher.get(utility_address("cedar-hill", "accounts/record/"))
    )
    for word in ("Quimby", "Zelkova", "'70707'"):
        assert find_tables_with(word) == set()


def test_an_upload_that_expires_is_recorded_as_deleted(publisher, upload):
    upload(make_home("1", **ABOUT), keep=["Name"], hours_kept=2160)
    AccountRun.objects.update(touched=timezone.now() - timedelta(days=90, minutes=1))
    page = text_of(publisher.get(utility_address("sample", "accounts/record/")))
    assert "Nobody: its time was up Deleted" in page
    assert find_tables_with("Quimby") == set()


def test_a_run_from_an_earlier_release_still_gives_its_downloads(publisher):
    kirby = Utility.objects.get(slug="kirby")
    report = {"audit": {"checked": "1"}, "revenue": "$36.66"}
    row = AccountRun.objects.create(utility=kirby, day="2026-07-15", state="done", report=report)
    row.add_file("accounts", gzip.compress(b"account_id,total,failure,questions\n1,36.66,,a=b\n"))
    row.add_file("leaks", gzip.compress(b"account_id,bill\n"))
    run = utility_address("kirby", f"accounts/{row.pk}/")

    for page in ("", "averages/", "list/mistake/", "downloads/", "reading/"):
        assert "from before Sewerbill was upgraded" in text_of(
            publisher.get(run + page, follow=True)
        )
    assert read_download(publisher, run[:-1] + ".csv") == [{"account_id": "1", "total": "36.66"}]
    assert publisher.get(run + "leaks.csv").content == b"account_id,bill\n"
    looked_up = publisher.post(run + "account/", {"account": "1"}, follow=True)
    assert "Upload an export" in text_of(looked_up)
