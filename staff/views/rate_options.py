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
from staff.billing.kept_file import KeptFile
from staff.billing.revenue.job import OptionsRequest
from staff.billing.revenue.options import (
    MOST_OPTIONS,
    RateOption,
    digest_rates,
    list_options,
)
from staff.billing.revenue.target import add_even_increase, format_increase, list_limit_names
from staff.drafts.starting import save_as_new_draft
from staff.drafts.timeline import Timeline
from staff.forms.rate_options import OptionsForm
from staff.models import AccountRun, RunJob
from staff.roles import get_own_utility_or_404, require_permission
from staff.views.pages import digest_request, lock_and_record
from staff.views.runs import (
    OTHER_WORK,
    cancel_job,
    get_rates_that_fit_run,
    has_other_job,
    list_kept_runs,
    redirect_to_run,
    render_run_page,
    send_download,
    start_job,
    takes_run,
)

_TITLE = "Rate options"


def open_options(request: HttpRequest, pk: int) -> HttpResponse:
    """Open the latest upload's options. A POST that names an option also starts to price it."""
    row = get_own_utility_or_404(request, pk)
    AccountRun.delete_expired_and_fail_stalled()
    run = list_kept_runs(row).first()
    timeline = Timeline(row)
    if not timeline.utility.published:
        messages.warning(request, "Billing data can be priced once the first rates are published.")
        return redirect("admin:rates_utility_rates", pk)

    key = None
    if request.method == "POST":
        key = request.POST.get("option") or request.GET.get("option")
    options = list_options(timeline)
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

    if option and has_other_job(run, "options"):
        messages.error(request, OTHER_WORK)
    elif option and get_rates_that_fit_run(run):
        start_job(run, "options", run.day, _add_to_last_request(run, option, options)._asdict())
    return _redirect_to_options(run)


def _get_last_request(run: AccountRun) -> OptionsRequest:
    return OptionsRequest(**run.report.get("options", {}).get("request", {}))


def _add_to_last_request(
    run: AccountRun, option: RateOption, options: list[RateOption]
) -> OptionsRequest:
    """Return the last request with this option added, and its oldest dropped if need be."""
    last = _get_last_request(run)
    usable = {each.key for each in options if not each.problem}
    keys = [key for key in last.keys if key in usable]
    if option.key not in keys:
        keys.append(option.key)
    return last._replace(keys=keys[-MOST_OPTIONS:])


def _redirect_to_options(run: AccountRun) -> HttpResponse:
    return redirect("admin:rates_utility_options", run.utility_id, run.pk)


@takes_run
def show_options(request: HttpRequest, run: AccountRun) -> HttpResponse:
    if not run.about:
        return redirect_to_run(run)
    if "stop_job" in request.POST:
        cancel_job(run)
        return redirect(request.path)

    AccountRun.delete_expired_and_fail_stalled()
    job = RunJob.objects.filter(run=run).first()
    context = _make_results_context(run) | {"job": job}
    if get_rates_that_fit_run(run):
        form = _make_form(request, run, job)
        if form.is_valid() and has_other_job(run, "options"):
            form.add_error(None, OTHER_WORK)
        if form.is_valid():
            start_job(run, "options", run.day, form.make_request()._asdict())
            return redirect(request.path)
        context["form"] = form
    return render_run_page(request, run, "options", _TITLE, **context)


def _make_form(request: HttpRequest, run: AccountRun, job: RunJob | None) -> OptionsForm:
    timeline = Timeline(run.utility)
    options = list_options(timeline)
    limits = list_limit_names(timeline.utility.published[-1])
    if request.method == "POST":
        return OptionsForm(request.POST, options=options, limits=limits)

    # A job that failed still has its request, so the form shows what was typed for it.
    asked = _get_last_request(run)
    if job and job.kind == "options":
        asked = OptionsRequest(**job.request)
    initial = {"option": asked.keys, "target": asked.target, "raises_limits": asked.raises_limits}
    return OptionsForm(initial=initial, options=options, limits=limits)


def _make_results_context(run: AccountRun) -> dict[str, Any]:
    context: dict[str, Any] = {"file": KeptFile(run.about)}
    results = run.report.get("options")
    if results:
        context["sheet"] = results["sheet"]
        context["version"] = _make_results_version(results)
        context["calculated"] = date.fromisoformat(results["calculated"])
        context["has_changed"] = not _is_up_to_date(Timeline(run.utility), results)
    return context


def _make_results_version(results: dict[str, Any]) -> str:
    """Return a key that tells these results from any that replace them while a page is open."""
    asked = OptionsRequest(**results["request"])
    return f"{results['digest']}-{asked.target or 0}-{int(asked.raises_limits)}"


def _is_up_to_date(timeline: Timeline, results: dict[str, Any]) -> bool:
    if not timeline.utility.published:
        return False
    by_key = {option.key: option for option in list_options(timeline)}
    options: list[RateOption] = []
    for key in results["request"]["keys"]:
        if key not in by_key:
            return False
        options.append(by_key[key])
    return bool(digest_rates(timeline, options) == results["digest"])


def _find_results_shown(request: HttpRequest, run: AccountRun) -> dict[str, Any] | None:
    """Return the run's rate options, or None if they differ from those that the page showed."""
    results: dict[str, Any] | None = run.report.get("options")
    shown = request.POST.get("for") or request.GET.get("for")
    if results and shown and shown != _make_results_version(results):
        messages.warning(
            request, "Other options have been compared since that page was opened. Here they are."
        )
        return None
    return results


@takes_run
def show_council_sheet(request: HttpRequest, run: AccountRun) -> HttpResponse:
    if _find_results_shown(request, run) is None:
        return _redirect_to_options(run)
    context = _make_results_context(run)
    return render_run_page(request, run, "council", "Sewer rate options", **context)


@takes_run
def download_numbers(request: HttpRequest, run: AccountRun) -> HttpResponse:
    return _send_csv(request, run, "options", _TITLE)


@takes_run
def download_accounts(request: HttpRequest, run: AccountRun) -> HttpResponse:
    return _send_csv(request, run, "year", "Each account’s year")


def _send_csv(request: HttpRequest, run: AccountRun, name: str, title: str) -> HttpResponse:
    results = _find_results_shown(request, run)
    if results is None:
        return _redirect_to_options(run)
    if not _is_up_to_date(Timeline(run.utility), results):
        messages.warning(request, "Nothing was downloaded, because these numbers are out of date.")
        return _redirect_to_options(run)
    return send_download(request, run, name, title, gzip.decompress(run.read_file(name)))


@require_POST
@takes_run
def make_target_draft(request: HttpRequest, run: AccountRun) -> HttpResponse:
    require_permission(request, "add_schedule")
    results = _find_results_shown(request, run)
    if results is None or not results["sheet"].get("target", {}).get("tenths"):
        return _redirect_to_options(run)

    row = run.utility
    asked = OptionsRequest(**results["request"])
    tenths = results["sheet"]["target"]["tenths"]
    digest = digest_request(request)
    with lock_and_record(request, row, "Started a draft"):
        # A double click repeats the request, so a draft from it that nobody has edited is reused.
        draft = row.drafts.filter(first_request=digest, last_request="").first()
        if draft:
            messages.info(request, "You had already made this draft.")
            return redirect("admin:rates_draft", draft.pk)

        timeline = Timeline(row)
        if not _is_up_to_date(timeline, results):
            messages.warning(request, "No draft was made, because the rates have changed.")
            return _redirect_to_options(run)
        column = add_even_increase(timeline, tenths, asked.raises_limits)
        revenue = format_cents(asked.target or 0).removesuffix(".00")
        name = f"{format_increase(tenths)} increase, to raise {revenue}"
        draft = save_as_new_draft(timeline, name, digest, request.user)

    messages.success(
        request,
        f"This draft starts on {long_date(column.schedule.first_day)}, and still has the name of "
        "the last ordinance. Change both as you need to.",
    )
    return redirect("admin:rates_draft", draft.pk)
