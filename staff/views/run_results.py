"""The pages of a finished run: its audit, its new averages, and how it was read."""

from datetime import date
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from rates.inputs.dates import month_and_year
from rates.wording.figures import percent
from staff.billing.averages import JUMP_DOLLARS, JUMP_SHARE
from staff.billing.kept_file import StoredUpload
from staff.billing.leaks import LEAK_GALLONS, TIMES_THE_COOL_MONTHS, TIMES_THE_YEAR
from staff.billing.winters import list_winters_fully_in_date_range
from staff.models import HOURS_KEPT, AccountRun, RunJob
from staff.views.runs import (
    OTHER_WORK,
    cancel_billing_run_job,
    get_published_rates_if_upload_fits,
    has_active_job_of_other_kind,
    pass_run_to_full_access_view,
    queue_job_for_billing_run,
    redirect_to_run,
    render_run_page,
)

# Each choice is a day and its label.
Choices = list[tuple[date, str]]


def show_billing_audit_page(request: HttpRequest, run: AccountRun) -> HttpResponse:
    if not run.about:
        return render_run_page(request, run, "earlier", "Results", hours_kept=HOURS_KEPT)
    months = _list_auditable_months(run)
    if request.method == "POST":
        return _start_or_cancel_job(request, run, "audit", months)

    context = _make_background_job_context(run, "audit", months, run.day)
    context |= {"audit": run.report["outcomes"], "hours_kept": HOURS_KEPT}
    return render_run_page(request, run, "audit", "Audit", **context)


def _list_auditable_months(run: AccountRun) -> Choices:
    """Return the months that can be audited, the latest first."""
    file = StoredUpload(run.about)
    utility = get_published_rates_if_upload_fits(run)
    if utility is None:
        return []
    # The date that the clerk typed comes last, so it replaces the file's date for that month.
    days = {month_and_year(day): day for day in (*file.billing_days, file.day)}
    months = [(day, name) for name, day in days.items() if utility.schedule_on(day)]
    return sorted(months, reverse=True)


@pass_run_to_full_access_view
def show_new_averages_page(request: HttpRequest, run: AccountRun) -> HttpResponse:
    if not run.about:
        return redirect_to_run(run)
    winters = _list_winter_choices_for_upload(run)
    if request.method == "POST":
        return _start_or_cancel_job(request, run, "averages", winters)

    context = _make_background_job_context(run, "averages", winters, run.day_of_averages)
    context |= {
        "averages": run.report.get("averages"),
        "jump": f"{percent(JUMP_SHARE)} and ${JUMP_DOLLARS}",
        "times_the_year": TIMES_THE_YEAR,
        "times_the_cool_months": TIMES_THE_COOL_MONTHS,
        "leak_gallons": f"{LEAK_GALLONS:,}",
    }
    return render_run_page(request, run, "averages", "New averages", **context)


def _list_winter_choices_for_upload(run: AccountRun) -> Choices:
    file = StoredUpload(run.about)
    utility = get_published_rates_if_upload_fits(run)
    if utility is None:
        return []
    if not file.shape.is_export:
        return [(file.day, "The one in this list")]
    winters = list_winters_fully_in_date_range(utility, file.first_day, file.last_day)
    return [(winter.day, winter.name) for winter in reversed(winters)]


def _start_or_cancel_job(
    request: HttpRequest, run: AccountRun, kind: str, choices: Choices
) -> HttpResponse:
    days = {day.isoformat(): day for day, _label in choices}
    if "stop_job" in request.POST:
        cancel_billing_run_job(run)
    elif has_active_job_of_other_kind(run, kind):
        messages.error(request, OTHER_WORK)
    elif request.POST.get("day") in days:
        queue_job_for_billing_run(run, kind, days[request.POST["day"]])
    elif "day" in request.POST:
        messages.error(request, "That date can no longer be calculated. Choose from the list.")
    return redirect(request.path)


def _make_background_job_context(
    run: AccountRun, kind: str, choices: Choices, day: date | None
) -> dict[str, Any]:
    AccountRun.delete_expired_and_fail_stalled()
    revision = run.report.get(f"{kind}_revision", run.utility.revision)
    return {
        "file": StoredUpload(run.about),
        "job": RunJob.objects.filter(run=run).first(),
        "choices": [(each.isoformat(), label, each == day) for each, label in choices],
        "is_outdated": revision != run.utility.revision,
    }


@pass_run_to_full_access_view
def show_how_upload_was_read(request: HttpRequest, run: AccountRun) -> HttpResponse:
    if not run.about:
        return redirect_to_run(run)
    return render_run_page(request, run, "reading", "How it was read", file=StoredUpload(run.about))


@pass_run_to_full_access_view
def show_run_downloads_page(request: HttpRequest, run: AccountRun) -> HttpResponse:
    if not run.about:
        return redirect_to_run(run)
    return render_run_page(request, run, "downloads", "Downloads", file=StoredUpload(run.about))
