"""Measures the memory of a whole site with default settings, during its two heaviest jobs."""

import subprocess
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path

from tools.benchmarks.harness import PAGE_PATH, Result, Server, run_site_on_free_port
from tools.benchmarks.staff import (
    make_export_with_customer_names,
    make_signed_in_headers,
    upload_export_and_wait_for_run,
)
from tools.benchmarks.uploads import HISTORY_PATH, make_history_at_row_limit

_TARGET_MEGABYTES = 450
_SECONDS_BETWEEN_SAMPLES = 0.05
_ACCOUNTS = 20_000
_UPLOADS = 4


def run_benchmark_group() -> Iterator[Result]:
    with run_site_on_free_port(workers=None) as server:
        _warm_up_site(server)
        yield Result("The whole site at rest", f"{_measure_site_megabytes(server):.0f} MB")
        jobs = {
            "The whole site, through four histories at the row limit": _upload_large_histories,
            "The whole site, through a run of 20,000 accounts": _upload_and_review_accounts,
        }
        for name, job in jobs.items():
            peak = _measure_peak_megabytes(server, job)
            target = f"under {_TARGET_MEGABYTES} MB"
            yield Result(name, f"{peak:.0f} MB", target, peak < _TARGET_MEGABYTES)


def _warm_up_site(server: Server) -> None:
    """Wait for the account worker to start, and have each web worker load the pages."""
    time.sleep(8)
    with ThreadPoolExecutor(8) as visitors:
        list(visitors.map(server.get, [PAGE_PATH, "/admin/login/"] * 50))


def _upload_and_review_accounts(server: Server) -> None:
    """Upload the accounts, and then download the results and open their longest list."""
    run = upload_export_and_wait_for_run(server, make_export_with_customer_names(_ACCOUNTS))
    address = f"/admin/rates/utility/{run.utility_id}/accounts/{run.pk}"
    for page in (".csv?sort=total", "/list/matches/?sort=total&page=150"):
        server.get(address + page, make_signed_in_headers())


def _upload_large_histories(server: Server) -> None:
    upload = partial(server.post_file, HISTORY_PATH)
    with ThreadPoolExecutor(_UPLOADS) as senders:
        list(senders.map(upload, [make_history_at_row_limit()] * _UPLOADS))


def _measure_peak_megabytes(server: Server, job: Callable[[Server], None]) -> float:
    peak = 0.0
    with ThreadPoolExecutor(1) as background:
        running = background.submit(job, server)
        while not running.done():
            peak = max(peak, _measure_site_megabytes(server))
            time.sleep(_SECONDS_BETWEEN_SAMPLES)
        running.result()
    return peak


def _measure_site_megabytes(server: Server) -> float:
    """Sum the anonymous proportional set size of the server and every process under it."""
    site_pids = {server.pid}
    listing = subprocess.check_output(["ps", "-eo", "pid=,ppid=", "--sort=start_time"], text=True)
    for line in listing.splitlines():
        pid, parent = map(int, line.split())
        if parent in site_pids:
            site_pids.add(pid)
    kilobytes = sum(_read_anonymous_kilobytes(pid) for pid in site_pids)
    return kilobytes / 1024


def _read_anonymous_kilobytes(pid: int) -> int:
    # The process may have ended since it was listed.
    with suppress(OSError):
        for line in Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines():
            if line.startswith("Pss_Anon:"):
                return int(line.split()[1])
    return 0
