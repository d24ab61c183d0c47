"""Compares `estimate_accounts --year` with the same command for one month."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from tools.benchmarks.bulk import measure_billing_run
from tools.benchmarks.exports import write_sample_billing_export
from tools.benchmarks.harness import MANAGE, Result, measure_cpu_seconds

_ACCOUNTS = 50_000
_ROUNDS = 2
# Cedar Hill's bills are the same all year, while each Cedarburg bill depends on its own use.
_TOWNS = {"cedar-hill": "on the average", "cedarburg": "each on its own use"}


def run_benchmark_group() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "export.csv"
        write_sample_billing_export(file, _ACCOUNTS, has_amounts=False)
        for slug, bills in _TOWNS.items():
            yield _compare_year_and_month_cpu_time(file, slug, bills)

        smaller = measure_billing_run(file, "--year").megabytes
        write_sample_billing_export(file, 4 * _ACCOUNTS, has_amounts=False)
        larger = measure_billing_run(file, "--year").megabytes

    ratio = larger / smaller
    measured = f"{ratio:.1f} times as much ({smaller:.0f} MB, then {larger:.0f} MB)"
    yield Result("A year's memory, for four times the accounts", measured, "at most 4", ratio <= 4)


def _compare_year_and_month_cpu_time(file: Path, slug: str, bills: str) -> Result:
    command = [*MANAGE, "estimate_accounts", slug, str(file), "--date", "2021-04-15"]
    month_times = []
    year_times = []
    for _round in range(_ROUNDS):
        month_times.append(measure_cpu_seconds(command, None))
        year_times.append(measure_cpu_seconds([*command, "--year"], None))

    # Other work on the machine only ever adds time, so the fastest round is the truest.
    ratio = min(year_times) / min(month_times)
    measured = f"{ratio:.1f} times one month's CPU ({min(year_times):.0f} s)"
    return Result(f"A year for 50,000 accounts, {bills}", measured, "at most 3", ratio <= 3)
