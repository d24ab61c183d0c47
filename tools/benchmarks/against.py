"""Compares the CPU time of the two bulk runs with an earlier commit's, for `--against COMMIT`."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from tools.benchmarks.bulk import BILLING_ARGUMENTS, write_random_accounts_csv
from tools.benchmarks.exports import LINK_ARGUMENTS, write_sample_billing_export
from tools.benchmarks.harness import MANAGE, Result, measure_cpu_seconds

_ROUNDS = 3
_SET_UP_CODE = "from rates.installation import set_up_database; set_up_database()"


def compare_bulk_runs_with_commit(commit: str) -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as folder_name:
        folder = Path(folder_name)
        archive = subprocess.check_output(["git", "archive", commit])
        subprocess.run(["tar", "-x", "-C", folder_name], input=archive, check=True)

        old_manage = [sys.executable, str(folder / "manage.py")]
        old_environment = os.environ | {
            "SEWERBILL_DATA": str(folder / "data"),
            "PYTHONPATH": folder_name,
        }
        set_up = [*old_manage, "shell", "-v0", "-c", _SET_UP_CODE]
        subprocess.run(set_up, env=old_environment, cwd=folder_name, check=True)

        accounts = folder / "accounts.csv"
        write_random_accounts_csv(accounts, 100_000)
        export = folder / "export.csv"
        write_sample_billing_export(export, 50_000)
        runs = {
            "100,000 accounts": [*BILLING_ARGUMENTS, str(accounts)],
            "50,000 accounts of 12 bills": [*BILLING_ARGUMENTS, str(export), *LINK_ARGUMENTS],
        }

        for title, arguments in runs.items():
            old_times = []
            new_times = []
            for _round in range(_ROUNDS):
                old_times.append(measure_cpu_seconds([*old_manage, *arguments], old_environment))
                new_times.append(measure_cpu_seconds([*MANAGE, *arguments], None))

            # Other work on the machine only ever adds time, so the fastest round is the truest.
            before = min(old_times)
            now = min(new_times)
            measured = f"{now / before:.2f} of its CPU time ({now:.1f} s, from {before:.1f} s)"
            yield Result(f"{title}, against {commit}", measured)
