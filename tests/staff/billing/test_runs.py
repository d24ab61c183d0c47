from datetime import timedelta
from io import BytesIO

import pytest
from django.test import Client
from django.utils import timezone

from rates.models import Utility
from staff.models import AccountRun, RunFile
from tests import exports
from tests.staff.forms import submit
from tests.support import text_of
from tests.tables import delimited


@pytest.fixture
def send(publisher):
    def upload(rows, **fields):
        address = f"/admin/rates/utility/{Utility.objects.get(slug='kirby').pk}/accounts/"
        file = BytesIO(delimited(rows).encode())
        return submit(publisher, address, {"file": file, "date": "7/15/2026"} | fields)["Location"]

    return upload


def test_an_export_is_mapped_once_audited_and_put_to_the_council(publisher, send, draft):
    address = draft("kirby")
    submit(publisher, address + "change/", {"charges-0-price": "20.64"})
    rows = [*exports.planted(), *exports.bills("<b>é", uses=(2000, 2000, 2000, 4000, 4000, 10000))]
    run = send(rows, compare=address.split("/")[-2])
    assert "Class code R1" in text_of(publisher.get(run))
    submit(publisher, run, {"code_0": "residential"})
    page = text_of(publisher.get(run))
    assert "1 of 8 bills match The volume is out by a multiple" in page
    assert not RunFile.objects.filter(name="upload").exists()
    # 8 x 36.66 + 45.19, and a dollar more each.
    assert "9 $338.47 $347.47 +$9.00 (2.7%)" in text_of(publisher.get(run + "council/"))
    assert publisher.get(run[:-1] + ".csv").content.startswith(b"\xef\xbb\xbfaccount_id")
    assert "<b>é,24.75,45.19,20.44," in publisher.get(run + "jumps.csv").content.decode()
    assert "February 2026,10000,4000,122.64" in publisher.get(run + "leaks.csv").content.decode()
    assert "bills match" in text_of(publisher.get(send(rows)))


def test_a_run_can_be_cancelled_is_private_and_expires(publisher, send, staff):
    run, stranger = send(exports.planted()), Client()
    stranger.force_login(staff("Editors", "garland"))
    assert [stranger.get(run + page).status_code for page in ("", "council/", "leaks.csv")] == [
        404
    ] * 3
    assert publisher.get(run + "upload.csv").status_code == 404
    publisher.post(run, {"cancel": "1"})
    assert ("was cancelled" in text_of(publisher.get(run)), RunFile.objects.count()) == (True, 0)
    for minutes, status in ((59, 200), (61, 404)):
        AccountRun.objects.update(touched=timezone.now() - timedelta(minutes=minutes))
        assert publisher.get(run).status_code == status


def test_a_run_whose_worker_died_says_so(publisher, send):
    run = send(exports.planted())
    AccountRun.objects.update(state="running", touched=timezone.now() - timedelta(seconds=31))
    assert "The worker stopped" in text_of(publisher.get(run))
    assert not RunFile.objects.exists()
