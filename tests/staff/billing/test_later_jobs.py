"""Auditing another month of a kept upload: its progress, and what canceling leaves."""

from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.utils import timezone

from staff import tasks
from staff.models import AccountRun, RunJob
from tests.staff.billing.town_exports import make_home, make_row
from tests.support import link_in, text_of

JULY = "0 of 1 account needs a look for July 2026"
JUNE = "1 of 1 account needs a look for June 2026"


@pytest.fixture
def run(upload):
    return upload([*make_home("1"), make_row("1", "2026-06-15", 7000, "39.00")])


@pytest.fixture
def waiting(publisher, run, monkeypatch):
    """Asks for June while the worker is busy, and gives the job."""
    monkeypatch.setattr("staff.views.runs.do_job", SimpleNamespace(enqueue=int))
    publisher.post(run, {"day": "2026-06-15"})
    return RunJob.objects.get()


def test_another_month_replaces_the_audit_and_keeps_the_upload_no_longer(publisher, run):
    kept_until = AccountRun.objects.get().kept_until
    assert JULY in text_of(publisher.get(run))
    assert JUNE in text_of(publisher.post(run, {"day": "2026-06-15"}, follow=True))
    assert b"39.00,mistake" in publisher.get(run[:-1] + ".csv").content
    assert AccountRun.objects.get().kept_until == kept_until
    assert "Choose from the list" in text_of(
        publisher.post(run, {"day": "2026-05-15"}, follow=True)
    )


def test_a_job_shows_its_progress_while_callers_are_still_answered(publisher, run, waiting):
    assert "Auditing June 2026 Waiting for its turn." in text_of(publisher.get(run))
    RunJob.objects.update(state="running", stage="Adding", accounts_done=1200, accounts_in_all=3000)
    assert "Adding: 1,200 of 3,000." in text_of(publisher.get(run))
    assert "The bill matches." in text_of(publisher.get(run + "account/0/"))


def test_a_job_that_is_canceled_in_its_last_moment_changes_nothing(
    publisher, run, waiting, monkeypatch
):
    audit_all_accounts_for_month = tasks.audit_all_accounts_for_month

    def audit_and_cancel(*given):
        output = audit_all_accounts_for_month(*given)
        publisher.post(run, {"stop_job": "1"})
        return output

    monkeypatch.setattr(tasks, "audit_all_accounts_for_month", audit_and_cancel)
    tasks.do_job.call(waiting.pk)
    assert JULY in text_of(publisher.get(run))
    assert b"35.00,matches" in publisher.get(run[:-1] + ".csv").content


def test_the_latest_choice_wins(publisher, run, waiting):
    publisher.post(run, {"day": "2026-07-15"})
    tasks.do_job.call(RunJob.objects.get().pk)
    tasks.do_job.call(waiting.pk)
    assert JULY in text_of(publisher.get(run))


def test_a_job_whose_worker_died_leaves_the_earlier_results(publisher, run, waiting):
    RunJob.objects.update(state="running", touched=timezone.now() - timedelta(seconds=31))
    page = text_of(publisher.get(run))
    assert ("The worker stopped before the end. Try again." in page, JULY in page) == (True, True)


def test_an_audit_says_when_the_rates_have_changed_since(publisher, run):
    assert "changed after this was calculated" not in text_of(publisher.get(run))
    AccountRun.objects.get().utility.save()
    assert "changed after this was calculated" in text_of(publisher.get(run))
    page = text_of(publisher.post(run, {"day": "2026-07-15"}, follow=True))
    assert "changed after this was calculated" not in page


def test_one_job_does_not_push_out_another_kind(publisher, run, waiting):
    page = publisher.post(run + "averages/", {"day": "2026-04-01"}, follow=True)
    assert "Other work on this upload is under way" in text_of(page)
    assert RunJob.objects.get() == waiting


def test_a_download_from_a_page_that_is_out_of_date_is_refused(publisher, run):
    link = link_in(publisher.get(run + "list/matches/"), "Download this whole list")
    assert b"35.00,matches" in publisher.get(link).content
    publisher.post(run, {"day": "2026-06-15"})
    assert "Nothing was downloaded" in text_of(publisher.get(link, follow=True))
