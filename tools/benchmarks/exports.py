"""`estimate_accounts` on a row for each bill, with audit and links, against copying the file."""

import random
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from calculator.capacity import count_processes_allowed
from tools.benchmarks.bulk import billing_cost, copying_seconds
from tools.benchmarks.harness import Figure

LINKS = ("--links", "https://sewer.example.gov")


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "export.csv"
        write_export(file, 50_000)
        # The speed of shared cores drifts, so one round says little.
        rounds = [(copying_seconds(file), billing_cost(file, *LINKS)[0]) for _ in range(3)]
        copying, billing = map(median, zip(*rounds, strict=True))
        times = billing / copying
        measured = f"{times:.1f} times the copy ({billing:.1f} s)"
        yield Figure("50,000 accounts of 12 bills", measured, "at most 6", times <= 6)
        write_export(file, 500_000)
        most = billing_cost(file, *LINKS)[1] * count_processes_allowed(8)
    measured = f"under {most:.0f} MB"
    yield Figure("Memory for 500,000 of them, all processes", measured, "under 1 GB", most < 1000)


def write_export(path: Path, count: int, months: int = 12, has_amounts: bool = True) -> None:
    """Cedar Hill's, with one bill in fifty wrong."""
    pick = random.Random(1)
    with path.open("w") as file:
        file.write("Account Number,Class,Read Date,Days,Usage (gal)")
        if has_amounts:
            file.write(",Sewer Charge")
        for month in range(16 - months, 16):
            day = f"{month % 12 + 1}/15/{2020 + month // 12}"
            for account in range(count):
                # Thousands that the winter bills keep to: 90% of them, less 1,000, at $8.75.
                thousands = account % 8 + 2
                use = thousands * 1000 if 10 <= month <= 13 else pick.randint(500, 20_000)
                cents = 1060 + (875 * (9 * thousands - 10) + 5) // 10 + 300 * (account % 50 == 0)
                file.write(f"\n{account:08},Residential,{day},30,{use}")
                if has_amounts:
                    file.write(f",{cents // 100}.{cents % 100:02}")
        file.write("\n")
