"""Times `estimate_accounts` against copying the same file with Python's csv module."""

import csv
import os
import random
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import NamedTuple

from tools.benchmarks.harness import MANAGE, Result

BILLING_ARGUMENTS = ("estimate_accounts", "--date", "2021-04-15", "cedar-hill")
_MONTHS = ("nov", "dec", "jan", "feb")
_ROUNDS = 3
# Memory counts as flat if ten times the accounts take less than this multiple of the memory.
_MAX_MEMORY_GROWTH = 1.15


class RunCost(NamedTuple):
    """A command's elapsed time, including startup, and the peak memory of its largest process."""

    seconds: float
    megabytes: float


def run_benchmark_group() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "accounts.csv"
        write_random_accounts_csv(file, 100_000)
        small_copy_times = []
        small_runs = []
        for _round in range(_ROUNDS):
            small_copy_times.append(time_csv_copy(file))
            small_runs.append(measure_billing_run(file))

        write_random_accounts_csv(file, 1_000_000)
        copy_seconds_before = time_csv_copy(file)
        large_run = measure_billing_run(file)
        copy_seconds_after = time_csv_copy(file)

    small_seconds = median(run.seconds for run in small_runs)
    ratio = small_seconds / median(small_copy_times)
    measured = f"{ratio:.1f} times the copy ({small_seconds:.1f} s)"
    yield Result("100,000 accounts", measured, "at most 15", ratio <= 15)

    large_copy_seconds = (copy_seconds_before + copy_seconds_after) / 2
    ratio = large_run.seconds / large_copy_seconds
    measured = f"{ratio:.1f} times the copy ({large_run.seconds:.0f} s)"
    yield Result("1,000,000 accounts", measured, "at most 20", ratio <= 20)

    small_megabytes = median(run.megabytes for run in small_runs)
    measured = f"{small_megabytes:.0f} MB, then {large_run.megabytes:.0f} MB"
    limit = min(200, small_megabytes * _MAX_MEMORY_GROWTH)
    yield Result("Their memory", measured, "flat, under 200 MB", large_run.megabytes < limit)


def write_random_accounts_csv(path: Path, count: int) -> None:
    """Write a CSV file with a row for each account, holding four random winter bills."""
    generator = random.Random(1)
    headings = ["account_id"]
    for month in _MONTHS:
        headings += [f"use_{month}", f"days_{month}"]

    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(headings)
        for number in range(count):
            row: list[str | int] = [f"{number:08}"]
            for _month in _MONTHS:
                use = generator.randint(500, 20_000)
                days = generator.randint(28, 34)
                row += [use, days]
            writer.writerow(row)


def time_csv_copy(path: Path) -> float:
    start = time.perf_counter()
    with path.open(newline="") as source, path.with_name("copy.csv").open("w", newline="") as copy:
        reader = csv.DictReader(source)
        writer = csv.DictWriter(copy, reader.fieldnames or ())
        writer.writeheader()
        writer.writerows(reader)
    return time.perf_counter() - start


def measure_billing_run(path: Path, *flags: str) -> RunCost:
    """Run `estimate_accounts` on a file, and return the time and memory that it took."""
    command = [*MANAGE, *BILLING_ARGUMENTS, str(path), *flags]
    start = time.perf_counter()
    with path.with_name("bills.csv").open("w") as output:
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        _pid, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError("estimate_accounts failed.")
    return RunCost(seconds=time.perf_counter() - start, megabytes=usage.ru_maxrss / 1024)
