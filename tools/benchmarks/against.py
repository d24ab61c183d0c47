"""The CPU time of both bulk runs, against that of an earlier commit: `--against COMMIT`."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from tools.benchmarks.bulk import BILLING, write_accounts
from tools.benchmarks.exports import LINKS, write_export
from tools.benchmarks.harness import MANAGE, Figure, measure_cpu_seconds

_ROUNDS = 3
_SET_UP = "from rates.installation import set_up_database; set_up_database()"


def measure(commit: str) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        archive = subprocess.check_output(["git", "archive", commit])
        subprocess.run(["tar", "-x", "-C", name], input=archive, check=True)
        earlier = [sys.executable, str(folder / "manage.py")]
        its_own = os.environ | {"SEWERBILL_DATA": str(folder / "data"), "PYTHONPATH": name}
        subprocess.run([*earlier, "shell", "-v0", "-c", _SET_UP], env=its_own, cwd=name, check=True)
        write_accounts(accounts := folder / "accounts.csv", 100_000)
        write_export(export := folder / "export.csv", 50_000)
        for title, arguments in (
            ("100,000 accounts", [*BILLING, str(accounts)]),
            ("50,000 accounts of 12 bills", [*BILLING, str(export), *LINKS]),
        ):
            # Other work on the machine only ever adds time, so the least of each is the truest.
            rounds = [
                (
                    measure_cpu_seconds([*earlier, *arguments], its_own),
                    measure_cpu_seconds([*MANAGE, *arguments], None),
                )
                for _ in range(_ROUNDS)
            ]
            before, now = map(min, zip(*rounds, strict=True))
            measured = f"{now / before:.2f} of its CPU time ({now:.1f} s, from {before:.1f} s)"
            yield Figure(f"{title}, against {commit}", measured, "", None)
