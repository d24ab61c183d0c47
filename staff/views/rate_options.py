"""The Rate options pages, which compare rates, print them, and make a draft for a target."""

import gzip
from datetime import date
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from rates.inputs.dates import long_date
from staff.billing.cents import format_cents
from staff.billing.kept_file import StoredUpload
from staff.billing.revenue.job import OptionsRequest
from staff.billing.revenue.options import (
    MOST_OPTIONS,
    RateOption,
    hash_rates_being_compared,
    list_comparable_rate_options,
)
from staff.billing.revenue.target import (
    add_rates_with_uniform_increase,
    format_tenths_as_percent,
    list_minimum_maximum_and_flat_labels,
)
from staff.drafts.starting import save_as_new_draft
from staff.drafts.timeline import RateTimeline
from staff.forms.rate_options import RateOptionsForm
from staff.models import AccountRun, RunJob
from staff.roles import get_own_utility_or_404, require_permission
from staff.views.pages import hash_form_submission, lock_utility_and_record_history
from staff.views.runs import (
    OTHER_WORK,
    cancel_billing_run_job,
    get_published_rates_if_upload_fits,
    has_active_job_of_other_kind,
    list_searchable_uploads,
    pass_run_to_full_access_view,
    queue_job_for_billing_run,
    redirect_to_run,
    render_run_page,
    send_csv_and_log_download,
)

_TITLE = "Rate options"


def open_rate_options_of_latest_upload(request: HttpRequest, pk: int) -> HttpResponse:
    """Open the latest upload's options. A POST that names an option also starts to price it."""
    row = get_own_utility_or_404(request, pk)
    AccountRun.delete_expired_and_fail_stalled()
    run = list_searchable_uploads(row).first()
    timeline = RateTimeline(row)
    if not timeline.utility.published:
        messages.warning(request, "Billing data can be priced once the first rates are published.")
        return redirect("admin:rates_utility_rates", pk)

    key = None
    if request.method == "POST":
        key = request.POST.get("option") or request.GET.get("option")
    options = list_comparable_rate_options(timeline)
    option = next((each for each in options if each.key == key), None)
    if option and option.problem:
        messages.warning(request, f"“{option.name}” cannot be priced. {option.problem}")
        return redirect("admin:rates_draft", option.key.removeprefix("draft-"))
    if key and option is None:
        messages.warning(request, "Those rates were published or discarded in the meantime.")

    if run is None:
        messages.info(request, "To compare rate options, first upload a year of bills.")
        address = reverse("admin:rates_utility_accounts", args=[pk])
        if option:
            address += f"?compare={option.schedule_keys[0]}"
        return redirect(address)

    if option and has_active_job_of_other_kind(run, "options"):
        messages.error(request, OTHER_WORK)
    elif option and get_published_rates_if_upload_fits(run):
        queue_job_for_billing_run(
            run, "options", run.day, _add_option_to_last_comparison(run, option, options)._asdict()
        )
    return _redirect_to_rate_options(run)


def _get_last_comparison_request(run: AccountRun) -> OptionsRequest:
    return OptionsRequest(**run.report.get("options", {}).get("request", {}))


def _add_option_to_last_comparison(
    run: AccountRun, option: RateOption, options: list[RateOption]
) -> OptionsRequest:
    """Return the last request with this option added, and its oldest dropped if need be."""
    last = _get_last_comparison_request(run)
    usable = {each.key for each in options if not each.problem}
    keys = [key for key in last.keys if key in usable]
    if option.key not in keys:
        keys.append(option.key)
    return last._replace(keys=keys[-MOST_OPTIONS:])


def _redirect_to_rate_options(run: AccountRun) -> HttpResponse:
    return redirect("admin:rates_utility_options", run.utility_id, run.pk)


@pass_run_to_full_access_view
def show_rate_options_page(request: HttpRequest, run: AccountRun) -> HttpResponse:
    if not run.about:
        return redirect_to_run(run)
    if "stop_job" in request.POST:
        cancel_billing_run_job(run)
        return redirect(request.path)

    AccountRun.delete_expired_and_fail_stalled()
    job = RunJob.objects.filter(run=run).first()
    context = _make_rate_comparison_context(run) | {"job": job}
    if get_published_rates_if_upload_fits(run):
        form = _make_rate_options_form(request, run, job)
        if form.is_valid() and has_active_job_of_other_kind(run, "options"):
            form.add_error(None, OTHER_WORK)
        if form.is_valid():
            queue_job_for_billing_run(
                run, "options", run.day, form.make_comparison_request()._asdict()
            )
            return redirect(request.path)
        context["form"] = form
    return render_run_page(request, run, "options", _TITLE, **context)


def _make_rate_options_form(
    request: HttpRequest, run: AccountRun, job: RunJob | None
) -> RateOptionsForm:
    timeline = RateTimeline(run.utility)
    options = list_comparable_rate_options(timeline)
    limits = list_minimum_maximum_and_flat_labels(timeline.utility.published[-1])
    if request.method == "POST":
        return RateOptionsForm(request.POST, options=options, limits=limits)

    # A job that failed still has its request, so the form shows what was typed for it.
    asked = _get_last_comparison_request(run)
    if job and job.kind == "options":
        asked = OptionsRequest(**job.request)
    initial = {"option": asked.keys, "target": asked.target, "raises_limits": asked.raises_limits}
    return RateOptionsForm(initial=initial, options=options, limits=limits)


def _make_rate_comparison_context(run: AccountRun) -> dict[str, Any]:
    context: dict[str, Any] = {"file": StoredUpload(run.about)}
    results = run.report.get("options")
    if results:
        context["sheet"] = results["sheet"]
        context["version"] = _make_comparison_version_key(results)
        context["calculated"] = date.fromisoformat(results["calculated"])
        context["has_changed"] = not _is_rate_comparison_up_to_date(
            RateTimeline(run.utility), results
        )
    return context


def _make_comparison_version_key(results: dict[str, Any]) -> str:
    """Return a key that tells these results from any that replace them while a page is open."""
    asked = OptionsRequest(**results["request"])
    return f"{results['digest']}-{asked.target or 0}-{int(asked.raises_limits)}"


def _is_rate_comparison_up_to_date(timeline: RateTimeline, results: dict[str, Any]) -> bool:
    if not timeline.utility.published:
        return False
    by_key = {option.key: option for option in list_comparable_rate_options(timeline)}
    options: list[RateOption] = []
    for key in results["request"]["keys"]:
        if key not in by_key:
            return False
        options.append(by_key[key])
    return bool(hash_rates_being_compared(timeline, options) == results["digest"])


def _get_comparison_unless_replaced(request: HttpRequest, run: AccountRun) -> dict[str, Any] | None:
    """Return the run's rate options, or None if they differ from those that the page showed."""
    results: dict[str, Any] | None = run.report.get("options")
    shown = request.POST.get("for") or request.GET.get("for")
    if results and shown and shown != _make_comparison_version_key(results):
        messages.warning(
            request, "Other options have been compared since that page was opened. Here they are."
        )
        return None
    return results


@pass_run_to_full_access_view
def show_council_sheet(request: HttpRequest, run: AccountRun) -> HttpResponse:
    if _get_comparison_unless_replaced(request, run) is None:
        return _redirect_to_rate_options(run)
    context = _make_rate_comparison_context(run)
    return render_run_page(request, run, "council", "Sewer rate options", **context)


@pass_run_to_full_access_view
def download_rate_comparison_csv(request: HttpRequest, run: AccountRun) -> HttpResponse:
    return _send_comparison_csv_if_current(request, run, "options", _TITLE)


@pass_run_to_full_access_view
def download_account_years_csv(request: HttpRequest, run: AccountRun) -> HttpResponse:
    return _send_comparison_csv_if_current(request, run, "year", "Each account’s year")


def _send_comparison_csv_if_current(
    request: HttpRequest, run: AccountRun, name: str, title: str
) -> HttpResponse:
    results = _get_comparison_unless_replaced(request, run)
    if results is None:
        return _redirect_to_rate_options(run)
    if not _is_rate_comparison_up_to_date(RateTimeline(run.utility), results):
        messages.warning(request, "Nothing was downloaded, because these numbers are out of date.")
        return _redirect_to_rate_options(run)
    return send_csv_and_log_download(
        request, run, name, title, gzip.decompress(run.read_file(name))
    )


@require_POST
@pass_run_to_full_access_view
def create_draft_for_revenue_target(request: HttpRequest, run: AccountRun) -> HttpResponse:
    require_permission(request, "add_schedule")
    results = _get_comparison_unless_replaced(request, run)
    if results is None or not results["sheet"].get("target", {}).get("tenths"):
        return _redirect_to_rate_options(run)

    row = run.utility
    asked = OptionsRequest(**results["request"])
    tenths = results["sheet"]["target"]["tenths"]
    digest = hash_form_submission(request)
    with lock_utility_and_record_history(request, row, "Started a draft"):
        # A double click repeats the request, so a draft from it that nobody has edited is reused.
        draft = row.drafts.filter(first_request=digest, last_request="").first()
        if draft:
            messages.info(request, "You had already made this draft.")
            return redirect("admin:rates_draft", draft.pk)

        timeline = RateTimeline(row)
        if not _is_rate_comparison_up_to_date(timeline, results):
            messages.warning(request, "No draft was made, because the rates have changed.")
            return _redirect_to_rate_options(run)
        column = add_rates_with_uniform_increase(timeline, tenths, asked.raises_limits)
        revenue = format_cents(asked.target or 0).removesuffix(".00")
        name = f"{format_tenths_as_percent(tenths)} increase, to raise {revenue}"
        draft = save_as_new_draft(timeline, name, digest, request.user)

    messages.success(
        request,
        f"This draft starts on {long_date(column.schedule.first_day)}, and still has the name of "
        "the last ordinance. Change both as you need to.",
    )
    return redirect("admin:rates_draft", draft.pk)
