"""Plants each fault in turn, and runs the tests that reach it. Exits 1 if one goes unnoticed."""

import argparse
import os
import random
import re
import sys
from functools import partial
from pathlib import Path

import pytest

from tools.mutation.faults import Fault, list_possible_faults_in_file
from tools.mutation.trials import (
    Reach,
    fault_survives_tests,
    run_jobs_in_forked_processes,
    trace_lines_run_by_test,
    warm_up_tests_and_list_functions,
)

WATCHED = (
    "rates/engine",
    "rates/inputs",
    "rates/calendar.py",
    "calculator/cases",
    "calculator/questions",
    "readers",
    "staff/billing",
    "staff/tasks.py",
    "staff/review",
    "staff/roles.py",
)
# In these, only what decides who may do something.
GUARDED = ("staff/admin", "staff/views")
_PERMISSION = re.compile(r"require\(|may\(|is_superuser|has_\w+_permission")
# The other tests start a browser or a server, which would not have the fault.
TESTS = ("tests/rates", "tests/readers", "tests/calculator", "tests/staff")
HARMLESS = Path(__file__).with_name("harmless.txt")


class MutationPlugin:
    def __init__(self, faults: list[Fault]) -> None:
        self.faults = faults
        self.survivors: list[Fault] | None = None

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        tests = [test for test in session.items if _is_test_fast_enough_for_mutation(test)]
        functions = warm_up_tests_and_list_functions(tests)
        reaches = self._trace_lines_each_test_runs(tests)
        jobs = (
            partial(fault_survives_tests, f, functions, _list_tests_reaching_fault(f, reaches))
            for f in self.faults
        )
        survivors = []
        for position, is_unnoticed in run_jobs_in_forked_processes(jobs):
            if is_unnoticed:
                survivors.append(fault := self.faults[position])
                print(f"Line {fault.lines[0]} of {fault}", flush=True)
        self.survivors = survivors
        return True

    def _trace_lines_each_test_runs(self, tests: list[pytest.Item]) -> dict[pytest.Item, Reach]:
        filenames = {str(fault.path.resolve()) for fault in self.faults}
        reaches = {}
        for position, reach in run_jobs_in_forked_processes(
            partial(trace_lines_run_by_test, filenames, test) for test in tests
        ):
            if reach is None:
                pytest.exit(f"{tests[position].nodeid} fails with no fault planted.", 2)
            reaches[tests[position]] = reach
        return reaches


def _is_test_fast_enough_for_mutation(test: pytest.Item) -> bool:
    """Not one that starts a server, nor a long search for crashes."""
    return not test.get_closest_marker("slow")


def _list_tests_reaching_fault(
    fault: Fault, reaches: dict[pytest.Item, Reach]
) -> list[pytest.Item]:
    """The quickest first. The admin's tests are slow, so they are left to its own faults."""
    lines = {(str(fault.path.resolve()), line) for line in fault.lines}
    tests = [test for test, reach in reaches.items() if reach.lines & lines]
    if fault.path.parts[0] != "staff":
        tests = [test for test in tests if test.path.parent.name != "staff"]
    return sorted(tests, key=lambda test: reaches[test].seconds)


def _list_faults_to_plant_under_path(place: str) -> list[Fault]:
    files = sorted(Path(place).rglob("*.py")) or [Path(place)]
    faults = [fault for file in files for fault in list_possible_faults_in_file(file)]
    if place.startswith(GUARDED):
        return [fault for fault in faults if _PERMISSION.search(str(fault))]
    return faults


def main() -> int:
    parser = argparse.ArgumentParser(prog="make mutation", description=__doc__)
    parser.add_argument("paths", nargs="*", default=WATCHED + GUARDED, help="what to break")
    parser.add_argument("--sample", type=int, help="only so many, picked by a fixed seed")
    parser.add_argument("--tests", nargs="+", default=TESTS, help="the tests to try")
    options = parser.parse_args()
    faults = [fault for place in options.paths for fault in _list_faults_to_plant_under_path(place)]
    if options.sample:
        faults = random.Random(1).sample(faults, min(options.sample, len(faults)))
    harmless = HARMLESS.read_text("utf-8").splitlines()
    plugin = MutationPlugin([fault for fault in faults if str(fault) not in harmless])
    os.environ.pop("DATABASE_URL", None)  # each fork copies an SQLite file
    pytest.main(["-qq", "-s", "--tb=no", "-p", "no:cacheprovider", *options.tests], [plugin])
    if plugin.survivors is None:
        return 2
    listed = len(faults) - len(plugin.faults)
    print(
        f"{len(faults)} faults: {len(plugin.survivors)} unnoticed, {listed} known to be harmless."
    )
    return 1 if plugin.survivors else 0


sys.exit(main())
