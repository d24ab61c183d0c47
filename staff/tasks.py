"""Billing a file of accounts, away from any web request."""

import csv
import gzip
import logging
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import date
from io import BytesIO
from itertools import islice
from threading import Event, Thread
from typing import IO, Any

from django.db import Error, InterfaceError, OperationalError, connection, transaction
from django.utils import timezone
from django_tasks import task

from rates import models
from rates.inputs.dates import long_date
from rates.storage import load_schedule, utility_of
from readers.accounts.exports import Export
from readers.accounts.headed_table import HeadedTable
from readers.accounts.mapping import ClassCodes, FileMapping, NeedsMapping
from readers.accounts.sources import AccountFile, find_accounts_table, number_headings, read_layout
from readers.table import TableError, shorten
from staff.billing.csv_rows import jump_rows, leak_rows, unused_rows
from staff.billing.parallel import describe_without_data, write_accounts
from staff.billing.report import report_of
from staff.billing.run import Comparison, Run
from staff.models import AccountRun, ExportMapping
from staff.storage import drop_lost_connection

logger = logging.getLogger(__name__)
_BEAT_SECONDS = 2
_RESTART_SECONDS = 30
_ROWS_SHOWN = 5


class _Cancelled(Exception):
    pass


class _Pulse(Thread):
    """Shows that the worker lives and how far it is, and learns whether it should stop."""

    def __init__(self, pk: int) -> None:
        super().__init__(daemon=True)
        self.running = AccountRun.objects.filter(pk=pk, state="running")
        self.done = 0
        self.stopped = Event()

    def run(self) -> None:
        while not self.stopped.wait(_BEAT_SECONDS):
            with suppress(Error):
                drop_lost_connection()
                if not self.running.update(touched=timezone.now(), accounts_done=self.done):
                    self.stopped.set()
        connection.close()

    def progress(self, done: int) -> None:
        self.done = max(done, self.done)
        if self.stopped.is_set():
            raise _Cancelled


@task  # type: ignore[untyped-decorator,unused-ignore]
def bill_accounts(pk: int) -> None:
    try:
        _start_and_bill(pk)
        return
    except _Cancelled:
        return
    except TableError as error:
        message = str(error)
    except (OperationalError, InterfaceError) as error:
        logger.error(describe_without_data(error))
        message = (
            "The database was restarted or could not save, so this run did not finish. "
            "Upload the file again. If this keeps happening, tell the site's operator."
        )
    except Exception as error:
        logger.error(describe_without_data(error))
        message = "Something went wrong. The fault is ours, not your file's."
    _record_failure(pk, message)


def _start_and_bill(pk: int) -> None:
    waiting = AccountRun.objects.filter(pk=pk, state="waiting")
    if not waiting.update(state="running", touched=timezone.now()):
        return
    pulse = _Pulse(pk)
    pulse.start()
    try:
        _bill(AccountRun.objects.get(pk=pk), pulse)
    finally:
        pulse.stopped.set()


def _record_failure(pk: int, message: str) -> None:
    """Wait for a database that is restarting. If it stays away, housekeeping fails the run."""
    for _second in range(_RESTART_SECONDS):
        with suppress(Error):
            drop_lost_connection()
            AccountRun.end(pk, "failed", message)
            return
        time.sleep(1)


def _bill(row: AccountRun, pulse: _Pulse) -> None:
    content = gzip.decompress(row.files.get(name="upload").content)
    run = _run_of(row)
    table = find_accounts_table(BytesIO(content), FileMapping(), any_will_do=True)
    mapping, is_confirmed = _choose_mapping(row, table.headings)
    source = None
    try:
        source = _read_as_mapped(table, run, mapping)
        if not is_confirmed and source.possible_class:
            mapping = replace(mapping, columns=mapping.columns | {"class": source.possible_class})
            source = read_layout(table, run.utility, run.day, mapping)
        if row.shows_mapping or not is_confirmed:
            raise NeedsMapping(" ".join(source.warnings), codes=source.list_class_codes())

        if row.takes_last_month and isinstance(source, Export):
            run.day = _with_rates(run, source.find_last_billing_day() or run.day)
            source = read_layout(table, run.utility, run.day, mapping, lists_rows=True)
        # A second process would halve the time, but a small host has no memory for it.
        with _csv_file() as (output, accounts):
            write_accounts(run, source, output, on_progress=pulse.progress)
    except NeedsMapping as need:
        report = _describe_mapping_form(table, source, mapping, need.codes, run)
        drop_lost_connection()
        row.ask_for_mapping(need.describe(" below"), report)
        return
    codes_used = source.list_class_codes() if "confirmed" in row.report else set()
    files = {"accounts": accounts.getvalue()}
    files["jumps"] = _packed_csv(jump_rows(run.totals.jumps))
    files["leaks"] = _packed_csv(leak_rows(run.totals.leaks))
    files["rows"] = _packed_csv(unused_rows(source.ledger))
    drop_lost_connection()
    with transaction.atomic():
        if AccountRun.end(row.pk, "done", day=run.day, report=report_of(run, source)):
            for name, packed in files.items():
                row.add_file(name, packed)
            if "confirmed" in row.report:
                _remember_mapping(row, table.headings, mapping, codes_used)


def _read_as_mapped(table: HeadedTable, run: Run, mapping: FileMapping) -> AccountFile:
    try:
        return read_layout(table, run.utility, run.day, mapping, lists_rows=True)
    except TableError as error:
        # The clerk may have chosen a wrong column, and can choose again with no new upload.
        if mapping.columns and not isinstance(error, NeedsMapping):
            raise NeedsMapping(str(error)) from None
        raise


def _remember_mapping(
    row: AccountRun, headings: list[str], mapping: FileMapping, codes_used: set[str]
) -> None:
    """Keep a mapping that has worked, less any codes from a column that was chosen by mistake.

    Unlike the run, this is in backups. A wrong column or heading row could hold residents' names.
    """
    kept, _is_new = ExportMapping.objects.get_or_create(utility=row.utility)
    codes_to_keep = codes_used | kept.classes.keys()
    kept.classes = {code: slug for code, slug in mapping.classes.items() if code in codes_to_keep}
    kept.headings = headings
    kept.columns = mapping.columns
    kept.unit = mapping.unit or ""
    kept.save()


def _choose_mapping(row: AccountRun, headings: list[str]) -> tuple[FileMapping, bool]:
    """Return the mapping to try, and whether a clerk has confirmed it for these headings."""
    if "confirmed" in row.report:
        return FileMapping(**row.report["confirmed"]), True
    kept = ExportMapping.objects.filter(utility=row.utility).first()
    if kept is None:
        return FileMapping(), False
    if kept.headings != headings:
        return FileMapping(classes=kept.classes), False
    mapping = FileMapping(kept.columns, kept.classes, kept.unit or None)  # type: ignore[arg-type]
    # With no headings, nothing shows that the columns are where they were last time.
    return mapping, headings != number_headings(len(headings))


def _run_of(row: AccountRun) -> Run:
    run = Run(utility_of(row.utility), row.day, site=row.site, looks_ahead=True)
    compared = models.Schedule.objects.filter(pk=row.compare or 0, utility=row.utility).first()
    if run.utility.schedule_on(row.day) is None or (row.compare and compared is None):
        raise TableError("The rates were withdrawn or deleted meanwhile. Send the file again.")
    if compared:
        steps = compared.steps()
        if compared.status == "published" and compared.plan:
            steps = list(row.utility.schedules.filter(status="published", plan=compared.plan))
        if any(step.blank_prices for step in steps):
            raise TableError(
                "The draft has blank prices now. Type them, and upload the file again."
            )
        run.comparison = Comparison(load_schedule(compared), None, tuple(map(load_schedule, steps)))
    return run


def _with_rates(run: Run, day: date) -> date:
    if run.utility.schedule_on(day) is None:
        raise TableError(
            f"The file ends on {long_date(day)}, before any published rates. "
            "Send it again with a later date."
        )
    return day


def _describe_mapping_form(
    table: HeadedTable,
    source: AccountFile | None,
    mapping: FileMapping,
    codes: list[str],
    run: Run,
) -> dict[str, Any]:
    """Return what the page needs to ask the clerk about the file's columns and class codes."""
    rules = run.utility.schedule_on(run.day) or run.utility.published[0]
    rows = []
    for _number, cells in islice(table.read_rows(), _ROWS_SHOWN):
        rows.append([shorten(cell) for cell in cells])

    columns = mapping.columns
    if source:
        columns = source.columns

    known = ClassCodes(rules, FileMapping())
    suggested_classes = []
    for code in filter(None, codes):
        slug = mapping.classes.get(code) or known.find_slug(code) or ""
        suggested_classes.append((code, slug))

    return {
        "headings": table.headings,
        "rows": rows,
        "columns": columns,
        "unit": mapping.unit or "",
        "earlier_classes": mapping.classes,
        "codes": suggested_classes,
        "classes": [(customer.slug, customer.name) for customer in rules.classes],
        "choices": [(f"choice_{choice.slug}", choice.name) for choice in rules.choices],
    }


@contextmanager
def _csv_file() -> Iterator[tuple[IO[str], BytesIO]]:
    """A gzipped file to write to, with the byte-order mark by which Excel knows UTF-8."""
    packed = BytesIO()
    with gzip.open(packed, "wt", compresslevel=3, encoding="utf-8-sig", newline="") as output:
        yield output, packed


def _packed_csv(rows: Iterable[list[str]]) -> bytes:
    with _csv_file() as (output, packed):
        csv.writer(output).writerows(rows)
    return packed.getvalue()
