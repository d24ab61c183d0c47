"""`estimate_accounts --year`, against the same command for one month."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from tools.benchmarks.bulk import billing_cost
from tools.benchmarks.exports import write_export
from tools.benchmarks.harness import MANAGE, Figure, measure_cpu_seconds

_ACCOUNTS = 50_000
_ROUNDS = 2
# Cedar Hill's bills are the same all year, and each of Cedarburg's goes by its own use.
_TOWNS = {"cedar-hill": "on the average", "cedarburg": "each on its own use"}


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "export.csv"
        write_export(file, _ACCOUNTS, has_amounts=False)
        for slug, bills in _TOWNS.items():
            yield _compare_cpu_time(file, slug, bills)

        _seconds, smaller = billing_cost(file, "--year")
        write_export(file, 4 * _ACCOUNTS, has_amounts=False)
        _seconds, larger = billing_cost(file, "--year")
    times = larger / smaller
    measured = f"{times:.1f} times as much ({smaller:.0f} MB, then {larger:.0f} MB)"
    yield Figure("A year's memory, for four times the accounts", measured, "at most 4", times <= 4)


def _compare_cpu_time(file: Path, slug: str, bills: str) -> Figure:
    command = [*MANAGE, "estimate_accounts", slug, str(file), "--date", "2021-04-15"]
    months = []
    years = []
    for _round in range(_ROUNDS):
        months.append(measure_cpu_seconds(command, None))
        years.append(measure_cpu_seconds([*command, "--year"], None))

    # Other work on the machine only ever adds time, so the least of each is the truest.
    times = min(years) / min(months)
    measured = f"{times:.1f} times one month's CPU ({min(years):.0f} s)"
    return Figure(f"A year for 50,000 accounts, {bills}", measured, "at most 3", times <= 3)
