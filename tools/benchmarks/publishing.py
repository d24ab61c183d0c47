"""Checks that 200 connections get only correct bills while the rates change back and forth."""

import json
import re
import subprocess
import time
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path

from rates.importing import BUNDLED, checked_rate_file, import_utility
from rates.ratefile.schema import Utility
from tools.benchmarks.harness import ESTIMATE_PATH, Result, make_wrk_command, run_site_on_free_port

_SCRIPT = Path(__file__).with_name("count_bills.lua")
# Both prices and the ordinance change together, so a bill that mixes the two versions matches
# neither answer. The second total is 20 + 6.77 x 10 = 87.70.
_CORRECT_ANSWERS = {"200|Ordinance 2021-729|69.84", "200|The other ordinance|87.70"}
_LOAD_SECONDS = 60
_CONNECTIONS = 200
_SECONDS_BETWEEN_CHANGES = 0.25
# Memory counts as flat if its peak is less than this multiple of an early sample.
_MAX_MEMORY_GROWTH = 1.15


def run_benchmark_group() -> Iterator[Result]:
    megabyte_samples = []
    with run_site_on_free_port() as server:
        versions = cycle(_make_two_rate_versions())
        url = server.url + ESTIMATE_PATH
        command = make_wrk_command(url, _LOAD_SECONDS, _CONNECTIONS, "-s", str(_SCRIPT))
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as load:
            while load.poll() is None:
                import_utility(next(versions), "Benchmark", replace=True)
                megabyte_samples.append(server.measure_worker_megabytes())
                time.sleep(_SECONDS_BETWEEN_CHANGES)
            report = load.communicate()[0]

    original, _changed = _make_two_rate_versions()
    import_utility(original, "Benchmark", replace=True)

    yield _count_wrong_bills_in_wrk_report(report, change_count=len(megabyte_samples))
    yield _check_memory_is_flat(megabyte_samples)


def _count_wrong_bills_in_wrk_report(report: str, change_count: int) -> Result:
    """Count the wrong and missing answers in wrk's report. Both correct bills must appear."""
    counts = {answer: int(count) for answer, count in re.findall(r"ANSWER (.*) (\d+)", report)}
    wrong_count = int(re.findall(r"UNANSWERED (\d+)", report)[0])
    for answer, count in counts.items():
        if answer not in _CORRECT_ANSWERS:
            wrong_count += count

    measured = f"{wrong_count} of {sum(counts.values()):,}, over {change_count} changes of rates"
    meets_target = wrong_count == 0 and set(counts) == _CORRECT_ANSWERS
    return Result("Errors or mixed bills, 200 connections", measured, "none", meets_target)


def _check_memory_is_flat(megabyte_samples: list[float]) -> Result:
    # The samples cover a minute, so a sixth of the way through them is ten seconds in.
    early = megabyte_samples[len(megabyte_samples) // 6]
    peak = max(megabyte_samples)
    measured = f"{early:.0f} MB after 10 s, {peak:.0f} MB at most"
    limit = min(150, early * _MAX_MEMORY_GROWTH)
    return Result("The worker's memory meanwhile", measured, "flat, under 150 MB", peak < limit)


def _make_two_rate_versions() -> tuple[Utility, Utility]:
    """Return Cedar Hill as it is bundled, and with another ordinance and other prices."""
    content = (BUNDLED / "cedar-hill.json").read_bytes()
    other = json.loads(content)
    schedule = other["schedules"][0]
    schedule |= {"citation": "The other ordinance", "examples": []}
    schedule["charges"][0]["price"] = "20"
    schedule["charges"][1]["price"] = "10"
    return checked_rate_file(content), checked_rate_file(json.dumps(other).encode())
