"""The worker's tasks: read an upload, audit it, check its averages and price its year."""

import gzip
import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import date
from functools import partial
from io import BytesIO

from django.core.exceptions import ObjectDoesNotExist
from django.db import Error, InterfaceError, OperationalError, transaction
from django_tasks import task

from rates import models
from rates.inputs.dates import long_date
from rates.ratefile.schema import Utility
from rates.storage import load_schedule, utility_of
from readers.accounts.exports import BillingExport
from readers.accounts.headed_table import HeadedTable
from readers.accounts.mapping import FileMapping, NeedsMapping
from readers.accounts.sources import AccountFile, find_accounts_table, make_export_or_list_reader
from readers.table import TableError
from staff.billing.csv_rows import list_unused_rows_for_csv, make_gzipped_csv
from staff.billing.jobs import (
    JobOutput,
    audit_all_accounts_for_month,
    calculate_all_new_averages,
    choose_date_for_new_averages,
)
from staff.billing.kept_file import PackedFile, StoredUpload, compress_accounts_for_storage
from staff.billing.parallel import describe_error_without_data
from staff.billing.report import report_how_file_was_read
from staff.billing.revenue.job import OptionsRequest, compare_revenue_of_rate_options
from staff.billing.revenue.options import list_comparable_rate_options
from staff.billing.run import BillingRun, Comparison
from staff.drafts.timeline import RateTimeline
from staff.mappings import (
    choose_column_mapping_for_upload,
    list_class_codes_safe_to_store,
    make_column_mapping_form_context,
    save_column_mapping_for_utility,
)
from staff.models import AccountRun, RunJob
from staff.pulse import Canceled, Heartbeat, mark_running_and_start_heartbeat
from staff.storage import drop_lost_connection, empty_write_ahead_log, hide_value_from_database_logs

logger = logging.getLogger(__name__)
_RESTART_SECONDS = 30
_READING = "Reading each account's bills"
_AUDITING = "Calculating each account's bill"
_AVERAGING = "Checking the new averages"
_PRICING = "Pricing each account's year"


@task  # type: ignore[untyped-decorator,unused-ignore]
def bill_accounts(pk: int) -> None:
    """Read the file of the AccountRun with this primary key, and store its bills and results."""

    def record_failure(message: str) -> None:
        AccountRun.end(pk, "failed", message)

    with (
        _catch_and_record_task_failure(record_failure, "Upload the file again."),
        mark_running_and_start_heartbeat(AccountRun.objects.filter(pk=pk)) as heartbeat,
    ):
        _process_upload_and_store_results(AccountRun.objects.get(pk=pk), heartbeat)


@task  # type: ignore[untyped-decorator,unused-ignore]
def do_job(pk: int) -> None:
    """Run the RunJob with this primary key, on its run's stored bills."""

    def record_failure(message: str) -> None:
        RunJob.objects.filter(pk=pk).update(state="failed", message=message)

    with (
        _catch_and_record_task_failure(record_failure, "Try again."),
        mark_running_and_start_heartbeat(RunJob.objects.filter(pk=pk)) as heartbeat,
    ):
        _run_job_on_stored_bills(RunJob.objects.get(pk=pk), heartbeat)


@contextmanager
def _catch_and_record_task_failure(record: Callable[[str], None], advice: str) -> Iterator[None]:
    """Catch any error in the block, and pass a message for the clerk to `record`."""
    try:
        yield
        return
    except (Canceled, ObjectDoesNotExist):
        # The work was canceled, or its run or its utility was deleted.
        return
    except TableError as error:
        message = str(error)
    except (OperationalError, InterfaceError) as error:
        logger.error(describe_error_without_data(error))
        message = (
            "The database was restarted or could not save, so this run did not finish. "
            f"{advice} If this keeps happening, tell the site's operator."
        )
    except Exception as error:
        logger.error(describe_error_without_data(error))
        message = "Something went wrong. The problem is with this site, not your file."

    # The retries wait for a database that is restarting. If the database stays down, housekeeping
    # marks the work as failed later.
    for _second in range(_RESTART_SECONDS):
        with suppress(Error):
            drop_lost_connection()
            record(message)
            return
        time.sleep(1)


def _process_upload_and_store_results(row: AccountRun, heartbeat: Heartbeat) -> None:
    content = gzip.decompress(row.read_file("upload"))
    utility = utility_of(row.utility)
    if utility.schedule_on(row.day) is None:
        raise TableError("The rates were withdrawn in the meantime. Upload the file again.")
    comparison = _load_rates_to_compare_with(row)
    if row.compare and comparison is None:
        raise TableError(
            "The rates to compare with were deleted in the meantime, or have blank prices now. "
            "Upload the file again."
        )

    table = find_accounts_table(BytesIO(content), FileMapping(), any_will_do=True)
    mapping, is_confirmed = choose_column_mapping_for_upload(row, table.headings)

    day = row.day
    source = None
    try:
        source = _open_accounts_with_column_mapping(table, utility, day, mapping)
        if not is_confirmed and source.possible_class:
            mapping = replace(mapping, columns=mapping.columns | {"class": source.possible_class})
            source = make_export_or_list_reader(table, utility, day, mapping)
        if row.shows_mapping or not is_confirmed:
            raise NeedsMapping(" ".join(source.warnings), codes=source.list_class_codes())

        if row.takes_last_month and isinstance(source, BillingExport):
            day = _find_file_end_date_requiring_rates(source)
            source = make_export_or_list_reader(table, utility, day, mapping, lists_rows=True)
        # Reading the file in two processes would halve the time, but a small host lacks the memory.
        packed = compress_accounts_for_storage(
            source, utility, day, partial(heartbeat.report_progress, _READING)
        )
    except NeedsMapping as need:
        with_drafts = utility_of(row.utility, published_only=False)
        question = make_column_mapping_form_context(
            table, source, mapping, need.codes, with_drafts, day
        )
        drop_lost_connection()
        row.ask_for_mapping(need.format_question_for_clerk(" below"), question)
        return

    run = BillingRun(utility, day, comparison, row.site)
    output = _audit_and_price_new_upload(row, run, source, packed, heartbeat)
    codes_used = set()
    if "confirmed" in row.report:
        codes_used = list_class_codes_safe_to_store(table, source)
    drop_lost_connection()
    with transaction.atomic():
        if not AccountRun.end(row.pk, "done", report=output.report, about=packed.about, day=day):
            return
        row.add_file("bills", *packed.parts)
        for name, file in output.files.items():
            row.add_file(name, file)
        if "confirmed" in row.report:
            save_column_mapping_for_utility(row, table.headings, mapping, codes_used)


def _open_accounts_with_column_mapping(
    table: HeadedTable, utility: Utility, day: date, mapping: FileMapping
) -> AccountFile:
    try:
        return make_export_or_list_reader(table, utility, day, mapping, lists_rows=True)
    except TableError as error:
        # The clerk may have chosen a wrong column, and can choose again with no new upload.
        if mapping.columns and not isinstance(error, NeedsMapping):
            raise NeedsMapping(str(error)) from None
        raise


def _find_file_end_date_requiring_rates(source: BillingExport) -> date:
    months = source.find_months_covered()
    day = source.day
    if months:
        day = months.last_day
    if source.utility.schedule_on(day) is None:
        raise TableError(
            f"The file ends on {long_date(day)}, before any published rates. "
            "Upload it again with a later date."
        )
    return day


def _audit_and_price_new_upload(
    row: AccountRun, run: BillingRun, source: AccountFile, packed: PackedFile, heartbeat: Heartbeat
) -> JobOutput:
    """Audit the month, check the new averages and price the year, for a new upload.

    These read the same packed bills that later jobs will read.
    """
    file = StoredUpload(packed.about)
    accounts = heartbeat.track_progress(_AUDITING, file.read_all_accounts(packed.parts), file.count)
    report, files = audit_all_accounts_for_month(
        run, file, accounts, source.mark_failed_row_unreadable
    )
    report["audit_revision"] = row.utility.revision

    day = choose_date_for_new_averages(run.utility, file)
    if day:
        accounts = heartbeat.track_progress(
            _AVERAGING, file.read_all_accounts(packed.parts), file.count
        )
        averages = calculate_all_new_averages(run.utility, day, row.site, file, accounts)
        report |= averages.report | {"averages_revision": row.utility.revision}
        files |= averages.files

    report["reading"] = report_how_file_was_read(source)
    option = _find_rate_option_chosen_at_upload(row)
    if option and (file.months or not file.shape.is_export):
        request = OptionsRequest([option])
        accounts = heartbeat.track_progress(
            _PRICING, file.read_all_accounts(packed.parts), file.count
        )
        options = compare_revenue_of_rate_options(
            RateTimeline(row.utility),
            request,
            file,
            report["reading"],
            accounts,
            heartbeat.report_progress,
        )
        report |= options.report
        files |= options.files

    files["rows"] = make_gzipped_csv(list_unused_rows_for_csv(source.ledger))
    files["index"] = packed.search_index
    return JobOutput(report, files)


def _find_rate_option_chosen_at_upload(row: AccountRun) -> str | None:
    """Return the key of the rate option that holds the schedule chosen on the upload form."""
    if row.compare is None:
        return None
    for option in list_comparable_rate_options(RateTimeline(row.utility)):
        if row.compare in option.schedule_keys and not option.problem:
            return option.key
    return None


def _run_job_on_stored_bills(job: RunJob, heartbeat: Heartbeat) -> None:
    row = job.run
    revision = row.utility.revision
    utility = utility_of(row.utility)
    file = StoredUpload(row.about)
    has_rates = utility.schedule_on(job.day) is not None
    if job.kind == "options":
        has_rates = bool(utility.published)
    if not has_rates or not file.matches_utility_unit_and_billing(utility):
        raise TableError("The rates were changed in the meantime, and no longer fit these bills.")

    kept = file.read_all_accounts(row.read_parts("bills"))
    day = row.day
    if job.kind == "audit":
        day = job.day
        run = BillingRun(utility, day, _load_rates_to_compare_with(row), row.site)
        output = audit_all_accounts_for_month(
            run, file, heartbeat.track_progress(_AUDITING, kept, file.count)
        )
    elif job.kind == "options":
        request = OptionsRequest(**job.request)
        accounts = heartbeat.track_progress(_PRICING, kept, file.count)
        output = compare_revenue_of_rate_options(
            RateTimeline(row.utility),
            request,
            file,
            row.report["reading"],
            accounts,
            heartbeat.report_progress,
        )
    else:
        accounts = heartbeat.track_progress(_AVERAGING, kept, file.count)
        output = calculate_all_new_averages(utility, job.day, row.site, file, accounts)

    report = row.report | output.report | {f"{job.kind}_revision": revision}
    drop_lost_connection()
    with transaction.atomic():
        was_running, _kinds = heartbeat.running.delete()
        if not was_running:
            return
        AccountRun.objects.filter(pk=row.pk).update(
            report=hide_value_from_database_logs(report), day=day
        )
        for name, content in output.files.items():
            row.add_file(name, content)
    empty_write_ahead_log()


def _load_rates_to_compare_with(row: AccountRun) -> Comparison | None:
    """Return the rates to compare with, unless they are gone or have blank prices."""
    compared = models.Schedule.objects.filter(pk=row.compare or 0, utility=row.utility).first()
    if compared is None or any(step.blank_prices for step in compared.steps()):
        return None
    return Comparison(load_schedule(compared))
