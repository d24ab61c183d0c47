"""Times `estimate_accounts` on a billing export, with its audit and links, against a file copy."""

import random
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from calculator.capacity import count_processes_allowed
from tools.benchmarks.bulk import measure_billing_run, time_csv_copy
from tools.benchmarks.harness import Result

LINK_ARGUMENTS = ("--links", "https://sewer.example.gov")
# The speed of shared cores drifts, so one round says little.
_ROUNDS = 3

# Months are counted from January 2020, so an export ends in April 2021, and its winter runs from
# November 2020 to February 2021.
_END_MONTH_INDEX = 16
_WINTER_MONTH_INDEXES = range(10, 14)

_BASE_CHARGE_CENTS = 1060
_CENTS_PER_THOUSAND_GALLONS = 875
_OVERCHARGE_CENTS = 300
_ACCOUNTS_PER_OVERCHARGE = 50


def run_benchmark_group() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "export.csv"
        write_sample_billing_export(file, 50_000)
        copy_times = []
        billing_times = []
        for _round in range(_ROUNDS):
            copy_times.append(time_csv_copy(file))
            billing_times.append(measure_billing_run(file, *LINK_ARGUMENTS).seconds)

        billing_seconds = median(billing_times)
        ratio = billing_seconds / median(copy_times)
        measured = f"{ratio:.1f} times the copy ({billing_seconds:.1f} s)"
        yield Result("50,000 accounts of 12 bills", measured, "at most 6", ratio <= 6)

        write_sample_billing_export(file, 500_000)
        large_run = measure_billing_run(file, *LINK_ARGUMENTS)
        megabytes = large_run.megabytes * count_processes_allowed(8)

    name = "Memory for 500,000 of them, all processes"
    yield Result(name, f"under {megabytes:.0f} MB", "under 1 GB", megabytes < 1000)


def write_sample_billing_export(
    path: Path, count: int, months: int = 12, has_amounts: bool = True
) -> None:
    """Write a billing export for Cedar Hill, in which one account in fifty is overcharged."""
    generator = random.Random(1)
    with path.open("w") as file:
        file.write("Account Number,Class,Read Date,Days,Usage (gal)")
        if has_amounts:
            file.write(",Sewer Charge")

        for month_index in range(_END_MONTH_INDEX - months, _END_MONTH_INDEX):
            day = f"{month_index % 12 + 1}/15/{2020 + month_index // 12}"
            for account in range(count):
                # Each account uses the same amount, from 2,000 to 9,000 gallons, all winter.
                winter_thousands = account % 8 + 2
                if month_index in _WINTER_MONTH_INDEXES:
                    use = winter_thousands * 1000
                else:
                    use = generator.randint(500, 20_000)
                file.write(f"\n{account:08},Residential,{day},30,{use}")

                if has_amounts:
                    cents = _calculate_bill_cents(winter_thousands)
                    if account % _ACCOUNTS_PER_OVERCHARGE == 0:
                        cents += _OVERCHARGE_CENTS
                    file.write(f",{cents // 100}.{cents % 100:02}")
        file.write("\n")


def _calculate_bill_cents(winter_thousands: int) -> int:
    """Return Cedar Hill's bill, which charges for 90% of the winter average less 1,000 gallons."""
    charged_gallons = winter_thousands * 900 - 1000
    # Adding half of the divisor rounds to the nearest cent.
    volume_cents = (charged_gallons * _CENTS_PER_THOUSAND_GALLONS + 500) // 1000
    return _BASE_CHARGE_CENTS + volume_cents
