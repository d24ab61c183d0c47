"""Runs the benchmarks on a scratch SQLite database. Exits 1 if a target is missed."""

import argparse
import os
import sys
import tempfile
from importlib import import_module

import django

# A child counts this process's memory as its own, so uploads, which swell it, follow the runs.
# Scale comes last, since it fills the database.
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
    asked = parser.parse_args()
    parts = [(part, ()) for part in _PARTS if part in (asked.only or _PARTS)]
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(
            DJANGO_SETTINGS_MODULE="sewerbill.settings", SEWERBILL_DATA=folder, DATABASE_URL=""
        )
        django.setup()
        import_module("rates.installation").set_up_database()
        missed = False
        print("| | Measured | Target |\n|---|---|---|")
        for part, arguments in [("against", (asked.against,))] if asked.against else parts:
            figures = import_module(f"tools.benchmarks.{part}").measure(*arguments)
            for name, measured, target, holds in figures:
                if holds is False:
                    missed, target = True, f"{target} MISSED"
                print(f"| {name} | {measured} | {target} |", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
