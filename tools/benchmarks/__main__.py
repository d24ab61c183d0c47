"""Runs the benchmarks on a scratch SQLite database. Exits 1 if a target is missed."""

import argparse
import os
import sys
import tempfile
from collections.abc import Iterator
from importlib import import_module

import django

from tools.benchmarks.harness import Result

# A child process counts this process's memory as its own. The "uploads" part makes this process
# large, so it comes after the bulk runs. The "scale" part comes last, since it fills the database.
_PARTS = (
    "requests",
    "publishing",
    "bulk",
    "exports",
    "year",
    "uploads",
    "small_host",
    "look_up",
    "limits",
    "scale",
)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=_PARTS, action="append")
    parser.add_argument("--against", metavar="COMMIT", help="only compare the bulk runs with it")
    options = parser.parse_args()

    exit_status = 0
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(
            DJANGO_SETTINGS_MODULE="sewerbill.settings", SEWERBILL_DATA=folder, DATABASE_URL=""
        )
        # An installed site is compiled once, so no measured process should compile it again.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        django.setup()
        import_module("rates.installation").set_up_database()

        print("| | Measured | Target |\n|---|---|---|")
        for result in _run_chosen_benchmarks(options):
            target = result.target
            if result.meets_target is False:
                target += " MISSED"
                exit_status = 1
            print(f"| {result.name} | {result.measured} | {target} |", flush=True)
    return exit_status


def _run_chosen_benchmarks(options: argparse.Namespace) -> Iterator[Result]:
    if options.against:
        yield from import_module("tools.benchmarks.against").compare_bulk_runs_with_commit(
            options.against
        )
        return

    for part in _PARTS:
        if not options.only or part in options.only:
            yield from import_module(f"tools.benchmarks.{part}").run_benchmark_group()


if __name__ == "__main__":
    sys.exit(main())
