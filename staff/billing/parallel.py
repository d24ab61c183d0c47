"""A run on every core. Each process reads the file, and bills its own share of the accounts."""

import csv
import gc
import multiprocessing
import os
from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from dataclasses import replace
from heapq import merge
from itertools import chain, islice
from multiprocessing.connection import Connection
from operator import itemgetter
from types import SimpleNamespace
from typing import IO

from readers.table import TableError
from staff.billing.csv_rows import account_cells, account_columns
from staff.billing.run import Run
from staff.billing.sources import AccountFile

# Under this many bytes, starting processes costs more than it saves.
_WORTH_SHARING = 200_000
_MOST_PROCESSES = 8
_BATCH = 500

# An account's line of CSV, after the number of its first row, by which shares are merged.
Numbered = tuple[int, str]


def write_accounts(
    run: Run,
    source: AccountFile,
    output: IO[str],
    size: int = 0,
    on_progress: Callable[[int], object] = int,
) -> None:
    """Nothing is written if the file is refused. `on_progress` may raise, to stop the run."""
    run.audits, run.has_remarks = source.audits, source.has_remarks
    shares = min(os.cpu_count() or 1, _MOST_PROCESSES)
    if shares > 1 and size > _WORTH_SHARING and "fork" in multiprocessing.get_all_start_methods():
        rows = _rows_from_processes(run, source, shares, on_progress)
    else:
        rows = _rows_of_share(run, source, 0, 1)
    try:
        first = list(islice(rows, 1))
        output.write(",".join(account_columns(run)) + "\n")
        lines, count = map(itemgetter(1), chain(first, rows)), 0
        while batch := list(islice(lines, _BATCH)):
            output.write("".join(batch))
            on_progress(count := count + len(batch))
    finally:
        rows.close()


def _rows_of_share(
    run: Run, source: AccountFile, share: int, shares: int
) -> Generator[Numbered, None, None]:
    columns = account_columns(run)
    # A writer returns what its file's `write` does, so this one returns the line.
    line_of = csv.writer(SimpleNamespace(write=str), lineterminator="\n").writerow
    for account in source.accounts(share, shares):
        if cells := account_cells(run, account):
            yield account.row, line_of(map(cells.get, columns))


def _rows_from_processes(
    run: Run, source: AccountFile, shares: int, on_progress: Callable[[int], object]
) -> Generator[Numbered, None, None]:
    context = multiprocessing.get_context("fork")
    pipes, workers = [], []
    try:
        for share in range(shares):
            ours, theirs = context.Pipe(duplex=False)
            pipes.append(ours)
            workers.append(
                context.Process(
                    target=_bill_share,
                    args=(run, source, share, shares, theirs, pipes),
                    daemon=True,
                )
            )
            workers[-1].start()
            theirs.close()
        yield from merge(*(_receive_rows(pipe, run, source, on_progress) for pipe in pipes))
    finally:
        for worker in workers:
            worker.kill()
            worker.join()


def _bill_share(
    run: Run,
    source: AccountFile,
    share: int,
    shares: int,
    pipe: Connection,
    inherited: list[Connection],
) -> None:
    for end in inherited:
        end.close()  # so that sending fails once the parent is gone
    gc.disable()  # it collects after each batch instead, and never walks what it has gathered
    rows = _rows_of_share(run, source, share, shares)
    with suppress(BrokenPipeError):
        try:
            while batch := list(islice(rows, _BATCH)):
                pipe.send(batch)
                gc.collect(0)
            pipe.send((replace(run.totals, groups=dict(run.totals.groups)), source.notes))
        except TableError as error:
            pipe.send(error)


def _receive_rows(
    pipe: Connection, run: Run, source: AccountFile, on_progress: Callable[[int], object]
) -> Iterator[Numbered]:
    while True:
        while not pipe.poll(1):
            on_progress(0)
        try:
            message = pipe.recv()
        except EOFError:
            raise TableError(
                "A process stopped before the end. It may have run out of memory."
            ) from None
        if isinstance(message, TableError):
            raise message
        if isinstance(message, tuple):
            run.totals.merge(message[0])
            source.notes += [note for note in message[1] if note not in source.notes]
            return
        yield from message
