from datetime import timedelta
from io import BytesIO

import pytest
from django.test import Client
from django.utils import timezone

from rates.models import Schedule, Utility
from staff.models import AccountRun, ExportMapping, RunFile
from tests import exports
from tests.staff.clerk import start_new_rates
from tests.staff.forms import submit, utility_address
from tests.support import text_of


def make_draft(publisher, base):
    """Return the key of a draft schedule for Kirby with this base rate."""
    start_new_rates(publisher, "kirby", "4/1/2090").type_cells("Base", base)
    return Schedule.objects.get(status="draft").pk


def test_a_draft_with_a_blank_price_cannot_be_compared(publisher):
    sent = {"file": BytesIO(b"account_id,average\n1,5"), "compare": make_draft(publisher, "")}
    page = submit(publisher, utility_address("kirby", "accounts/"), sent)
    assert "That draft has blank prices" in text_of(page)


def test_an_export_is_mapped_once_audited_and_put_to_the_council(publisher, send):
    rows = [*exports.planted(), *exports.bills("<b>é", uses=(2000, 2000, 2000, 4000, 4000, 10000))]
    run = send(rows, compare=make_draft(publisher, "20.64"))
    assert "Class code R1" in text_of(publisher.get(run))
    submit(publisher, run, {"code_0": "residential"})
    page = text_of(publisher.get(run))
    assert "8 of 9 accounts need a look for July 2026" in page
    assert "Likely mistakes The volume is off by a multiple" in page
    assert not RunFile.objects.filter(name="upload").exists()
    # Each of nine accounts pays a dollar more, twelve times.
    assert "Change in revenue +$108.00" in text_of(publisher.get(run + "council/"))
    assert publisher.get(run[:-1] + ".csv").content.startswith(b"\xef\xbb\xbfaccount_id")
    assert "<b>é,24.75,45.19,20.44," in publisher.get(run + "jumps.csv").content.decode()
    assert "February 2026,10000,4000,122.64" in publisher.get(run + "leaks.csv").content.decode()
    assert "need a look" in text_of(publisher.get(send(rows)))


def test_a_run_opens_only_for_its_utilitys_staff_and_under_its_address(publisher, send, staff):
    run = send(exports.planted(), compare=make_draft(publisher, "20.64"))
    submit(publisher, run, {"code_0": "residential"})
    stranger = Client()
    stranger.force_login(staff("Editors", "garland"))
    kirby, garland = (Utility.objects.get(slug=slug).pk for slug in ("kirby", "garland"))
    for page in (run, f"{run}council/", f"{run}leaks.csv", f"{run}jumps.csv", f"{run[:-1]}.csv"):
        under_garland = page.replace(f"/utility/{kirby}/", f"/utility/{garland}/")
        assert publisher.get(page).status_code == 200
        assert stranger.get(page).status_code == 404
        assert stranger.get(under_garland).status_code == 404


def test_a_mapping_is_asked_for_again_when_the_headings_change(publisher, send):
    submit(publisher, send(exports.planted()), {"code_0": "residential"})
    headings = [*exports.HEADINGS[:3], "Sewer Charge", "Usage (gal)"]
    rows = [[*row[:3], row[4], row[3]] for row in exports.bills("1", "36.66")]
    assert "Confirm the columns" in text_of(publisher.get(send([headings, *rows])))


def test_even_a_plain_list_is_confirmed_but_only_once(publisher, send):
    rows = [["account_id", "average"], ["1", "4330"]]
    run = send(rows)
    assert "Confirm the columns" in text_of(publisher.get(run))
    submit(publisher, run, {})
    assert "Total revenue $36.66" in text_of(publisher.get(run))
    assert "Total revenue $36.66" in text_of(publisher.get(send(rows)))


def test_the_admin_asks_with_no_word_of_the_commands_flags(publisher, send):
    run = send([["Account", "Read Date", "Usage A", "Usage B"], ["1", "2026-01-14", "1", "2"]])
    assert "Usage A, Usage B. Say which below." in text_of(publisher.get(run))


@pytest.mark.parametrize(
    ("average", "before", "jumps"),
    [
        ("4330", "29.32", 1),  # $36.66 is 7.34 more, and a quarter is 7.33
        ("4330", "29.33", 0),
        ("1000", "14.64", 1),  # $19.64 is $5 more
        ("1000", "14.65", 0),
    ],
)
def test_a_jump_is_both_a_quarter_and_five_dollars(publisher, send, average, before, jumps):
    rows = exports.bills("1", uses=(0, 0, 0, average, average, average), code="residential")
    run = send([exports.HEADINGS, *rows, ["1", "residential", "2026-03-14", "9000", before]])
    submit(publisher, run, {})
    assert f"Charges that jump: {jumps} " in text_of(publisher.get(run + "averages/"))


def test_a_run_can_be_canceled_and_expires(publisher, send):
    run = send(exports.planted())
    assert publisher.get(run + "upload.csv").status_code == 404
    publisher.post(run, {"cancel": "1"})
    assert ("was canceled" in text_of(publisher.get(run)), RunFile.objects.count()) == (True, 0)
    for minutes, status in ((59, 200), (61, 404)):
        AccountRun.objects.update(touched=timezone.now() - timedelta(minutes=minutes))
        assert publisher.get(run).status_code == status


def test_a_run_whose_worker_died_says_so(publisher, send):
    run = send(exports.planted())
    AccountRun.objects.update(state="running", touched=timezone.now() - timedelta(seconds=31))
    assert "The worker stopped" in text_of(publisher.get(run))
    assert not RunFile.objects.exists()


def test_a_crash_is_logged_with_none_of_the_file(publisher, send, monkeypatch, caplog):
    monkeypatch.setattr(
        "staff.tasks.audit_all_accounts_for_month",
        lambda *_given, **_named: {}["12 Elm St".upper()],
    )
    run = send([["account_id", "average"], [1, 2]])
    submit(publisher, run, {})
    assert "The problem is with this site" in text_of(publisher.get(run))
    assert ("KeyError" in caplog.text, "in _process_upload_and_store_results" in caplog.text) == (
        True,
        True,
    )
    assert "12 ELM ST" not in caplog.text


def test_a_nul_in_a_heading_is_no_crash(publisher, send):
    headings = [f"{exports.HEADINGS[0]}\0", *exports.HEADINGS[1:]]
    run = send([headings, *exports.bills("1", "36.66")])
    submit(publisher, run, {"code_0": "residential"})
    assert AccountRun.objects.get().state == "done"
    assert "\0" not in ExportMapping.objects.get().headings[0]


def test_names_from_a_column_chosen_by_mistake_are_never_remembered(publisher, send):
    rows = [[*row, "Elm Family"] for row in exports.bills("1", "36.66")]
    run = send([[*exports.HEADINGS, "Name"], *rows])
    submit(publisher, run, {"class": "Name", "code_0": "residential"})
    assert "Class code Elm Family" in text_of(publisher.get(run))
    assert not ExportMapping.objects.exists()

    submit(publisher, run, {"class": "Cust Class", "code_0": "none"})
    assert AccountRun.objects.get().state == "done"
    assert ExportMapping.objects.get().classes == {"R1": "residential"}
