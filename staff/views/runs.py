"""Helpers for the pages about a run: finding it, checking access, and starting jobs on it."""

from collections.abc import Callable
from datetime import date
from functools import wraps
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone

from rates import models
from rates.catalog import published_utility
from rates.ratefile.schema import Utility
from staff.billing.kept_file import StoredUpload
from staff.models import AccountRun, RunFile, RunJob
from staff.roles import list_utilities_for_account_lookup, may_only_look_up_accounts
from staff.tasks import do_job
from staff.views.pages import render_staff_page

View = Callable[..., HttpResponse]

OTHER_WORK = "Other work on this upload is under way. Try again when it is done."


def pass_run_to_full_access_view(view: View) -> View:
    """Decorate a view so that it gets the run instead of its keys. Refuses look-up-only staff."""

    @wraps(view)
    def refuse_look_up_only_staff(
        request: HttpRequest, run: AccountRun, **more: Any
    ) -> HttpResponse:
        if may_only_look_up_accounts(request):
            response = render_billing_page(
                request, "only_look_up", "Not for your role", run.utility
            )
            response.status_code = 403
            return response
        return view(request, run, **more)

    return pass_run_to_lookup_view(refuse_look_up_only_staff)


def pass_run_to_lookup_view(view: View) -> View:
    """Decorate a view so that it gets the run instead of its keys. Admits look-up-only staff."""

    @wraps(view)
    def find_run(request: HttpRequest, pk: int, results: int, **more: Any) -> HttpResponse:
        utility = get_object_or_404(list_utilities_for_account_lookup(request), pk=pk)
        runs = AccountRun.objects.filter(pk=results, utility=utility)
        run = runs.first()
        # Housekeeping may not yet have noticed that the run has expired or lost its worker.
        if run and (run.state != "done" or run.kept_until < timezone.now()):
            AccountRun.delete_expired_and_fail_stalled()
            run = runs.first()
        if run is None:
            return show_upload_gone_404(request, utility)
        run.utility = utility
        try:
            return view(request, run, **more)
        except RunFile.DoesNotExist:
            return show_upload_gone_404(request, utility)

    return find_run


def show_upload_gone_404(request: HttpRequest, utility: models.Utility) -> HttpResponse:
    response = render_billing_page(request, "not_kept", "These results are not here", utility)
    response.status_code = 404
    return response


def render_billing_page(
    request: HttpRequest, template: str, title: str, utility: models.Utility, **context: Any
) -> HttpResponse:
    context |= {"utility": utility, "tab": "billing"}
    return render_staff_page(request, f"billing/{template}", title, **context)


def render_run_page(
    request: HttpRequest, run: AccountRun, template: str, title: str, **context: Any
) -> HttpResponse:
    """Render a page about a run.

    The title goes into the browser's history, so it must hold nothing from the file.
    """
    context |= {"run": run, "report": run.report, "page_name": template}
    return render_billing_page(request, template, title, run.utility, **context)


def redirect_to_run(run: AccountRun) -> HttpResponse:
    return redirect("admin:rates_utility_run", run.utility_id, run.pk)


def send_csv_and_log_download(
    request: HttpRequest, run: AccountRun, name: str, title: str, content: bytes
) -> HttpResponse:
    run.record_access(request.user.get_username(), "downloaded", title)
    headers = {"Content-Disposition": f'attachment; filename="{run.utility.slug}-{name}.csv"'}
    return HttpResponse(content, "text/csv; charset=utf-8", headers=headers)


def list_searchable_uploads(utility: models.Utility) -> QuerySet[AccountRun]:
    """Return the runs in which an account can be looked up, the latest first."""
    runs = AccountRun.objects.filter(utility=utility, state="done", about__has_key="shape")
    return runs.defer("report").order_by("-pk")


def get_published_rates_if_upload_fits(run: AccountRun) -> Utility | None:
    """Return today's published rates, unless there are none that fit the run's kept bills."""
    utility = published_utility(run.utility.slug)
    if utility is None or not StoredUpload(run.about).matches_utility_unit_and_billing(utility):
        return None
    return utility


@transaction.atomic
def queue_job_for_billing_run(
    run: AccountRun, kind: str, day: date, request: dict[str, Any] | None = None
) -> None:
    """Queue a job for the run, replacing any job that it has."""
    # Locking the run makes the second request of a double click wait for the first.
    if not AccountRun.objects.filter(pk=run.pk).select_for_update().values_list("pk"):
        return
    cancel_billing_run_job(run)
    job = RunJob.objects.create(run=run, kind=kind, day=day, request=request or {})
    do_job.enqueue(job.pk)


def has_active_job_of_other_kind(run: AccountRun, kind: str) -> bool:
    """Return True if work of another kind is under way, which a new job must not replace."""
    under_way = RunJob.objects.filter(run=run, state__in=("waiting", "running"))
    return under_way.exclude(kind=kind).exists()


def cancel_billing_run_job(run: AccountRun) -> None:
    RunJob.objects.filter(run=run).delete()
