"""200 connections for a minute, while the rates change back and forth."""

import json
import re
import subprocess
import time
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path

from rates.importing import BUNDLED, checked_rate_file, import_utility
from rates.ratefile.schema import Utility
from tools.benchmarks.harness import ESTIMATE, Figure, serving, wrk

_SCRIPT = Path(__file__).with_name("count_bills.lua")
# Both prices and the ordinance change together, so any mixture shows. 20 + 6.77 x 10 = 87.70.
_WHOLE_BILLS = {"200|Ordinance 2021-729|69.84", "200|The other ordinance|87.70"}


def measure() -> Iterator[Figure]:
    with serving() as server:
        memory, versions = [], cycle(_versions())
        command = wrk(server.url + ESTIMATE, 60, 200, "-s", str(_SCRIPT))
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as load:
            while load.poll() is None:
                import_utility(next(versions), "Benchmark", replace=True)
                memory.append(server.worker_megabytes())
                time.sleep(0.25)
            report = load.communicate()[0]
    import_utility(_versions()[0], "Benchmark", replace=True)
    answers = {bill: int(count) for bill, count in re.findall(r"ANSWER (.*) (\d+)", report)}
    wrong = sum(count for bill, count in answers.items() if bill not in _WHOLE_BILLS)
    wrong += int(re.findall(r"UNANSWERED (\d+)", report)[0])
    measured = f"{wrong} of {sum(answers.values()):,}, over {len(memory)} changes of rates"
    holds = not wrong and set(answers) == _WHOLE_BILLS
    yield Figure("Errors or mixed bills, 200 connections", measured, "none", holds)
    early, most = memory[len(memory) // 6], max(memory)
    measured = f"{early:.0f} MB after 10 s, {most:.0f} MB at most"
    yield Figure(
        "The worker's memory meanwhile",
        measured,
        "flat, under 150 MB",
        most < min(150, early * 1.15),
    )


def _versions() -> tuple[Utility, Utility]:
    content = (BUNDLED / "cedar-hill.json").read_bytes()
    other = json.loads(content)
    schedule = other["schedules"][0]
    schedule |= {"citation": "The other ordinance", "examples": []}
    schedule["charges"][0]["price"], schedule["charges"][1]["price"] = "20", "10"
    return checked_rate_file(content), checked_rate_file(json.dumps(other).encode())
