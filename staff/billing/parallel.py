"""Shares a run among processes. Each reads the file, and bills its own share of the accounts.

The other processes start in the system's default way. Where that is forking, it saves about a sixth
of a run of 100,000 accounts. They always get their job by pickle, so that every way works alike.
"""

import multiprocessing
import os
import sys
import traceback
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from heapq import merge
from itertools import chain, islice
from multiprocessing.connection import Connection
from typing import IO, NamedTuple

from calculator.capacity import count_processes_allowed
from calculator.children import end_with_multiprocessing_parent
from readers.accounts.account import Account
from readers.accounts.account_history import AccountHistory
from readers.accounts.export_account import AccountMonthReader
from readers.accounts.exports import BillingExport
from readers.accounts.sources import AccountFile
from readers.ledger import RowLedger
from readers.table import TableError
from staff.billing.batches import split_into_batches
from staff.billing.csv_rows import (
    escape_formulas_in_text_cells,
    escape_spreadsheet_formula,
    list_result_csv_columns,
    make_csv_line_formatter,
    make_keys_for_kept_columns,
    make_result_csv_row,
)
from staff.billing.revenue.command_year import YearRevenueTotaler
from staff.billing.revenue.totals import YearTotals
from staff.billing.run import BillingRun, summarize_file_shape
from staff.billing.totals import AuditTotals

# For a share of fewer bytes than this, starting a process costs more than it saves.
_SMALLEST_SHARE = 500_000
_BATCH = 500

# This type is the number of an account's first row, by which shares are merged, and its line of
# CSV.
NumberedLine = tuple[int, str]
OnProgress = Callable[[int], object]


class _ShareSummary(NamedTuple):
    """A process's totals and notes, which it sends after its last line."""

    totals: AuditTotals
    notes: list[str]
    ledger: RowLedger
    year_totals: YearTotals | None


def count_processes_for_file_size(file_size: int, most: int) -> int:
    """Return how many processes should bill a file of this many bytes."""
    return count_processes_allowed(min(file_size // _SMALLEST_SHARE, most))


def bill_accounts_and_write_csv(
    run: BillingRun,
    source: AccountFile,
    output: IO[str],
    shares: int = 1,
    on_progress: OnProgress = int,
    year: YearRevenueTotaler | None = None,
) -> AuditTotals:
    """Write a CSV of every account, or nothing if the file is refused. Return the totals.

    `on_progress` is told how many accounts are done. It may raise, to stop the run.
    A `year` adds its own columns, and is left with its own totals.
    """
    run.shape = summarize_file_shape(source)
    totals = AuditTotals()
    every_share = _bill_accounts_across_processes(run, year, source, totals, shares, on_progress)
    with closing(every_share) as numbered_lines:
        # A file is refused when its first line is read, so the headings are written only after
        # that.
        first = list(islice(numbered_lines, 1))
        headings = [
            *_list_output_csv_columns(run, year),
            *map(escape_spreadsheet_formula, source.kept_headings),
        ]
        output.write(make_csv_line_formatter()(headings))

        lines = (line for _number, line in chain(first, numbered_lines))
        count = 0
        for batch in split_into_batches(lines, _BATCH):
            output.write("".join(batch))
            count += len(batch)
            on_progress(count)
    return totals


def _bill_accounts_across_processes(
    run: BillingRun,
    year: YearRevenueTotaler | None,
    source: AccountFile,
    totals: AuditTotals,
    shares: int,
    on_progress: OnProgress,
) -> Generator[NumberedLine, None, None]:
    """Bill the first share here, and start a process for each of the others."""
    processes = []
    pipes = []
    try:
        for _other in range(shares - 1):
            our_end, their_end = multiprocessing.Pipe()
            process = multiprocessing.Process(
                target=_bill_accounts_in_child_process, args=(their_end,), daemon=True
            )
            process.start()
            their_end.close()
            processes.append(process)
            pipes.append(our_end)

        # The job is sent by pipe, because a large argument would make `start` hang if the process
        # died.
        streams = [_bill_accounts_for_one_process(run, year, source, totals, 0, shares)]
        for share, pipe in enumerate(pipes, start=1):
            with _raise_if_process_stopped():
                pipe.send((run, year, source, share, shares))
            streams.append(_receive_csv_lines_from_child(pipe, year, source, totals, on_progress))
        yield from merge(*streams)
    finally:
        for process in processes:
            process.kill()
            process.join()


def _bill_accounts_for_one_process(
    run: BillingRun,
    year: YearRevenueTotaler | None,
    source: AccountFile,
    totals: AuditTotals,
    share: int,
    shares: int,
) -> Iterator[NumberedLine]:
    kept_columns = make_keys_for_kept_columns(source.kept_headings)
    columns = _list_output_csv_columns(run, year) + kept_columns
    # Without an outcome column, a row with no total and no error would be unexplained, so it is
    # omitted.
    omitted = {"left_out"}
    if "outcome" not in columns:
        omitted.add("no_water")

    format_line = make_csv_line_formatter()
    for account, history in _read_accounts_for_one_process(run, source, share, shares):
        result = run.bill_and_audit_account(account, history)
        totals.add_account_result(result)
        if result.failures:
            source.mark_failed_row_unreadable(account, result.error)
        cells = make_result_csv_row(run, result)
        has_row = result.finding.outcome not in omitted
        if year and history and run.facts:
            year.add_account(history, run.facts, cells)
            # An account may have been in another class for part of the year.
            has_row = has_row or cells["year_bills"] != "0"
        if has_row:
            escape_formulas_in_text_cells(cells, kept_columns)
            yield account.row, format_line(map(cells.get, columns))


def _read_accounts_for_one_process(
    run: BillingRun, source: AccountFile, share: int, shares: int
) -> Iterator[tuple[Account, AccountHistory | None]]:
    """Yield each account as it stands in the run's month, and from an export its history too."""
    if not isinstance(source, BillingExport):
        for account in source.read_accounts(share, shares):
            yield account, None
        return

    run.facts, histories = source.read_histories(share, shares)
    month = AccountMonthReader(run.utility, run.facts, run.day)
    for history in histories:
        yield month.build_account_from_history(history), history


def _list_output_csv_columns(run: BillingRun, year: YearRevenueTotaler | None) -> list[str]:
    if year is None:
        return list_result_csv_columns(run)
    return list_result_csv_columns(run) + year.list_extra_csv_columns()


def _bill_accounts_in_child_process(pipe: Connection) -> None:
    """Receive a job, and send back its lines. This runs in a process of its own."""
    end_with_multiprocessing_parent()
    run, year, source, share, shares = pipe.recv()
    totals = AuditTotals()
    lines = _bill_accounts_for_one_process(run, year, source, totals, share, shares)
    try:
        for batch in split_into_batches(lines, _BATCH):
            pipe.send(batch)
        year_totals = None
        if year:
            year_totals = year.totals
        pipe.send(_ShareSummary(totals, source.notes, source.ledger, year_totals))
    except TableError as error:
        pipe.send(error)
    except Exception as error:
        print(describe_error_without_data(error), file=sys.stderr, flush=True)
        os._exit(1)


def describe_error_without_data(error: Exception) -> str:
    """Return an error's type and stack for a log, but not its message, which may quote the file."""
    stack = "".join(traceback.format_tb(error.__traceback__))
    return f"An account run failed with {type(error).__name__}:\n{stack}"


def _receive_csv_lines_from_child(
    pipe: Connection,
    year: YearRevenueTotaler | None,
    source: AccountFile,
    totals: AuditTotals,
    on_progress: OnProgress,
) -> Iterator[NumberedLine]:
    while True:
        with _raise_if_process_stopped():
            # Polling once a second lets `on_progress` stop a canceled run promptly.
            while not pipe.poll(1):
                on_progress(0)
            message = pipe.recv()

        if isinstance(message, TableError):
            raise message
        if isinstance(message, _ShareSummary):
            totals.merge(message.totals)
            source.notes += [note for note in message.notes if note not in source.notes]
            source.ledger.merge(message.ledger)
            if year and message.year_totals:
                year.totals.merge(message.year_totals)
            return
        yield from message


@contextmanager
def _raise_if_process_stopped() -> Iterator[None]:
    try:
        yield
    except (EOFError, OSError):
        raise TableError(
            "A process stopped before the end. It may have run out of memory."
        ) from None
