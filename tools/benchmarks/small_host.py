"""The memory of a whole site with default settings, through its two heaviest jobs."""

import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path

from django.contrib.auth.models import User
from django.test import Client

from rates.models import Utility
from staff.models import AccountRun, ExportMapping
from tools.benchmarks.exports import write_export
from tools.benchmarks.harness import PAGE, Figure, Server, serving
from tools.benchmarks.uploads import HISTORY, history_at_the_row_limit

_TARGET_MEGABYTES = 450
_SECONDS_BETWEEN_SAMPLES = 0.05
_ACCOUNTS = 20_000
_UPLOADS = 4


def measure() -> Iterator[Figure]:
    with serving(workers=None) as server:
        _warm_up(server)
        yield Figure("The whole site at rest", f"{_site_megabytes(server):.0f} MB")
        jobs = {
            "The whole site, through a run of 20,000 accounts": _run_accounts,
            "The whole site, through four histories at the row limit": _upload_histories,
        }
        for name, job in jobs.items():
            peak = _peak_megabytes(server, job)
            target = f"under {_TARGET_MEGABYTES} MB"
            yield Figure(name, f"{peak:.0f} MB", target, peak < _TARGET_MEGABYTES)


def _warm_up(server: Server) -> None:
    """Wait for the account worker to start, and have each web worker load the pages."""
    time.sleep(8)
    with ThreadPoolExecutor(8) as visitors:
        list(visitors.map(server.get, [PAGE, "/admin/login/"] * 50))


def _make_export_with_names() -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "export.csv"
        write_export(file, _ACCOUNTS)
        headings, *rows = file.read_text().splitlines()

    lines = [f"{headings},Name,Address"]
    for row in rows:
        account = row.partition(",")[0]
        lines.append(f"{row},Customer {account},{account} Example Street")
    return "\n".join(lines).encode()


def _run_accounts(server: Server) -> None:
    content = _make_export_with_names()

    # With its columns confirmed already, the run does not stop to ask.
    utility = Utility.objects.get(slug="cedar-hill")
    headings = content.partition(b"\n")[0].decode().split(",")
    ExportMapping.objects.create(utility=utility, headings=headings)
    server.post_file(f"/admin/rates/utility/{utility.pk}/accounts/", content, _staff_headers())

    run = AccountRun.objects.get()
    while run.is_under_way:
        time.sleep(0.5)
        run.refresh_from_db()
    if run.state != "done":
        raise RuntimeError(f"The run is {run.state}. {run.message}")


def _staff_headers() -> dict[str, str]:
    client = Client()
    client.force_login(User.objects.get(username="admin"))
    session = client.cookies["sessionid"].value
    token = "a" * 32
    return {"Cookie": f"sessionid={session}; csrftoken={token}", "X-CSRFToken": token}


def _upload_histories(server: Server) -> None:
    upload = partial(server.post_file, HISTORY)
    with ThreadPoolExecutor(_UPLOADS) as senders:
        list(senders.map(upload, [history_at_the_row_limit()] * _UPLOADS))


def _peak_megabytes(server: Server, job: Callable[[Server], None]) -> float:
    peak = 0.0
    with ThreadPoolExecutor(1) as background:
        running = background.submit(job, server)
        while not running.done():
            peak = max(peak, _site_megabytes(server))
            time.sleep(_SECONDS_BETWEEN_SAMPLES)
        running.result()
    return peak


def _site_megabytes(server: Server) -> float:
    """Sum the anonymous proportional set size of the server and every process under it."""
    family = {server.pid}
    listing = subprocess.check_output(["ps", "-eo", "pid=,ppid=", "--sort=start_time"], text=True)
    for line in listing.splitlines():
        pid, parent = map(int, line.split())
        if parent in family:
            family.add(pid)
    return sum(map(_anonymous_kilobytes, family)) / 1024


def _anonymous_kilobytes(pid: int) -> int:
    # The process may have ended since it was listed.
    with suppress(OSError):
        for line in Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines():
            if line.startswith("Pss_Anon:"):
                return int(line.split()[1])
    return 0
