"""`estimate_accounts`, against copying the same file with Python's csv module."""

import csv
import os
import random
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from tools.benchmarks.harness import MANAGE, Figure

BILLING = ("estimate_accounts", "--date", "2021-04-15", "cedar-hill")
_MONTHS = ("nov", "dec", "jan", "feb")


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "accounts.csv"
        write_accounts(file, 100_000)
        rounds = [(copying_seconds(file), *billing_cost(file)) for _ in range(3)]
        copying, billing, megabytes = map(median, zip(*rounds, strict=True))
        write_accounts(file, 1_000_000)
        before, (longer, most), after = (
            copying_seconds(file),
            billing_cost(file),
            copying_seconds(file),
        )
    times = billing / copying
    yield Figure(
        "100,000 accounts",
        f"{times:.1f} times the copy ({billing:.1f} s)",
        "at most 10",
        times <= 10,
    )
    times = longer / ((before + after) / 2)
    yield Figure(
        "1,000,000 accounts",
        f"{times:.1f} times the copy ({longer:.0f} s)",
        "at most 20",
        times <= 20,
    )
    measured = f"{megabytes:.0f} MB, then {most:.0f} MB"
    yield Figure("Their memory", measured, "flat, under 200 MB", most < min(200, megabytes * 1.15))


def write_accounts(path: Path, count: int) -> None:
    pick = random.Random(1).randint
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(
            ["account_id", *(f"{of}_{month}" for month in _MONTHS for of in ("use", "days"))]
        )
        for number in range(count):
            bills = (figure for _ in _MONTHS for figure in (pick(500, 20_000), pick(28, 34)))
            writer.writerow([f"{number:08}", *bills])


def copying_seconds(path: Path) -> float:
    start = time.perf_counter()
    with path.open(newline="") as source, path.with_name("copy.csv").open("w", newline="") as copy:
        reader = csv.DictReader(source)
        writer = csv.DictWriter(copy, reader.fieldnames or ())
        writer.writeheader()
        writer.writerows(reader)
    return time.perf_counter() - start


def billing_cost(path: Path, *flags: str) -> tuple[float, float]:
    """The whole command's seconds, start-up included, and its largest process's megabytes."""
    command = [*MANAGE, *BILLING, str(path), *flags]
    start = time.perf_counter()
    with path.with_name("bills.csv").open("w") as output:
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        _pid, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError("estimate_accounts failed.")
    return time.perf_counter() - start, usage.ru_maxrss / 1024
