"""Runs tests in forks of one pytest session, so that Django starts and migrates only once."""

import functools
import gc
import logging
import os
import shutil
import signal
import sqlite3
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, suppress
from multiprocessing import get_context
from multiprocessing.connection import Connection, wait
from pathlib import Path
from types import FrameType, FunctionType
from typing import Any, NamedTuple

import pytest
from django.db import connection

from tools.mutation.faults import Fault

_SECONDS_UNTIL_HUNG = 120
_OURS = ("rates.", "readers.", "staff.billing.")


class Reach(NamedTuple):
    """The lines that a test runs, by file."""

    seconds: float
    lines: set[tuple[str, int]]


def run_test_and_report_if_passed(test: pytest.Item) -> bool:
    session = test.session
    failures = session.testsfailed
    # With the session next, its fixtures stay set up.
    test.ihook.pytest_runtest_protocol(item=test, nextitem=session)
    return session.testsfailed == failures


def warm_up_tests_and_list_functions(tests: list[pytest.Item]) -> list[FunctionType]:
    """Sets up the database and imports what requests need. Gives every function then alive."""
    logging.disable()
    for test in {test.path: test for test in tests}.values():
        run_test_and_report_if_passed(test)
    logging.disable(logging.NOTSET)
    connection.close()
    with closing(sqlite3.connect(connection.settings_dict["NAME"])) as database:
        database.execute("PRAGMA wal_checkpoint")  # so that the one file holds it all
    everything = gc.get_objects()
    for cached in everything:
        if type(cached) is functools._lru_cache_wrapper and cached.__module__.startswith(_OURS):
            cached.cache_clear()  # or a result from before the fault would hide it
    gc.freeze()
    return [function for function in everything if type(function) is FunctionType]


def trace_lines_run_by_test(filenames: set[str], test: pytest.Item) -> Reach | None:
    """None where it fails with no fault planted."""
    lines = set()

    def record_executed_line(frame: FrameType, event: str, argument: object) -> Any:
        if frame.f_code.co_filename not in filenames:
            return None
        lines.add((frame.f_code.co_filename, frame.f_lineno))
        return record_executed_line

    started = time.monotonic()
    sys.settrace(record_executed_line)
    return Reach(time.monotonic() - started, lines) if run_test_and_report_if_passed(test) else None


def fault_survives_tests(
    fault: Fault, functions: list[FunctionType], tests: list[pytest.Item]
) -> bool:
    fault.plant_in_live_functions(functions)
    signal.signal(signal.SIGALRM, lambda *_: pytest.fail("It hangs."))
    for test in tests:
        signal.alarm(_SECONDS_UNTIL_HUNG)
        if not run_test_and_report_if_passed(test):
            return False
    return True


def run_jobs_in_forked_processes(jobs: Iterable[Callable[[], Any]]) -> Iterator[tuple[int, Any]]:
    """Each job's position and result, as they finish. Every core takes one."""
    forking = get_context("fork")
    running: dict[Any, int] = {}
    waiting = list(enumerate(jobs))[::-1]
    while waiting or running:
        while waiting and len(running) < (os.cpu_count() or 1):
            position, job = waiting.pop()
            ours, theirs = forking.Pipe(duplex=False)
            forking.Process(
                target=_run_job_silently_on_database_copy, args=(job, theirs), daemon=False
            ).start()
            theirs.close()
            running[ours] = position
        for finished in wait(list(running)):
            assert isinstance(finished, Connection)
            yield running.pop(finished), _receive_child_process_result(finished)


def _receive_child_process_result(child: Connection) -> Any:
    """None where the process died, as a fault can make it."""
    with child, suppress(EOFError):
        return child.recv()
    return None


def _run_job_silently_on_database_copy(job: Callable[[], Any], parent: Connection) -> None:
    for stream in (sys.stdout, sys.stderr):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    with tempfile.TemporaryDirectory() as folder:
        database = connection.settings_dict
        database["NAME"] = shutil.copy(database["NAME"], Path(folder))
        with suppress(AttributeError):  # or the site would take the copy for a restore
            delattr(connection, "file_opened")
        parent.send(job())
