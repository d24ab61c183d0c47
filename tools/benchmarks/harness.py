"""Tools that the benchmarks share, to start a temporary local site and load it with wrk."""

import os
import re
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from pathlib import Path
from statistics import median
from typing import NamedTuple
from urllib.request import ProxyHandler, Request, build_opener

ROOT = Path(__file__).parents[2]
MANAGE = [sys.executable, str(ROOT / "manage.py")]
# This query is the example bill in Cedar Hill's notice.
QUERY = (
    "use_nov=13345&days_nov=30&use_dec=18018&days_dec=30&use_jan=8705&days_jan=31"
    "&use_feb=4418&days_feb=31&date=2021-04-15"
)
ESTIMATE_PATH = f"/api/v1/utilities/cedar-hill/estimate/?{QUERY}"
PAGE_PATH = f"/cedar-hill/?{QUERY}"

_ROUNDS = 15
_STARTUP_TRIES = 600
_SECONDS_BETWEEN_TRIES = 0.2


class Result(NamedTuple):
    """One row of the benchmark table. `meets_target` is None if the row has no target."""

    name: str
    measured: str
    target: str = ""
    meets_target: bool | None = None


class Server(NamedTuple):
    url: str
    pid: int

    def get(self, path: str, headers: Mapping[str, str] = {}) -> bytes:
        request = Request(self.url + path, headers=dict(headers))
        with build_opener(ProxyHandler({})).open(request, timeout=30) as response:
            return bytes(response.read())

    def measure_worker_megabytes(self) -> float:
        """Return the resident memory of the server's largest child process."""
        output = subprocess.check_output(["ps", "-o", "rss=", "--ppid", str(self.pid)])
        kilobytes = max(int(size) for size in output.split())
        return kilobytes / 1024

    def post_file(self, path: str, content: bytes, headers: Mapping[str, str] = {}) -> None:
        """Upload a file as a form's `file` field, and raise if it is refused."""
        opening = b'--x\r\nContent-Disposition: form-data; name="file"; filename="a.csv"\r\n\r\n'
        body = opening + content + b"\r\n--x--\r\n"
        headers = {"Content-Type": "multipart/form-data; boundary=x", **headers}
        with closing(HTTPConnection(self.url.removeprefix("http://"))) as connection:
            connection.request("POST", path, body, headers)
            response = connection.getresponse()
            if response.status >= 400:
                raise RuntimeError(response.read())


@contextmanager
def run_site_on_free_port(folder: str | None = None, workers: int | None = 1) -> Iterator[Server]:
    """Run the site on a free port during the block, from `folder` or this run's data folder.

    `workers=None` uses the site's default number of workers.
    """
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [*MANAGE, "serve", "--port", str(port)]
    if workers:
        command += ["--workers", str(workers)]
    environment = dict(os.environ)
    if folder:
        environment["SEWERBILL_DATA"] = folder

    with subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL) as process:
        try:
            yield _wait_until_server_is_ready(Server(f"http://127.0.0.1:{port}", process.pid))
        finally:
            process.terminate()


def _wait_until_server_is_ready(server: Server) -> Server:
    for _try in range(_STARTUP_TRIES):
        with suppress(OSError):
            server.get("/readyz")
            return server
        time.sleep(_SECONDS_BETWEEN_TRIES)
    raise TimeoutError("The server did not start.")


def make_wrk_command(url: str, seconds: int, connections: int, *options: str) -> list[str]:
    return ["wrk", "-t1", f"-c{connections}", f"-d{seconds}s", "--timeout", "20s", *options, url]


def measure_requests_per_second(urls: Mapping[str, str]) -> dict[str, float]:
    """Return each URL's median requests per second over several rounds.

    The URLs take turns, so that noise affects all of them alike.
    """
    speeds: dict[str, list[float]] = {name: [] for name in urls}
    for _round in range(_ROUNDS):
        for name, url in urls.items():
            command = make_wrk_command(url, 1, 16, "-H", "Accept-Encoding: gzip")
            report = subprocess.check_output(command, text=True)
            if "Non-2xx" in report or "Socket errors" in report:
                raise RuntimeError(report)
            speed = re.findall(r"Requests/sec:\s+(\S+)", report)[0]
            speeds[name].append(float(speed))
    return {name: median(speeds[name]) for name in urls}


def measure_cpu_seconds(command: list[str], environment: dict[str, str] | None) -> float:
    """Run a command, and return the CPU time of all its processes, including startup."""
    before = os.times()
    quiet = subprocess.DEVNULL
    subprocess.run(command, env=environment, stdout=quiet, stderr=quiet, check=True)
    after = os.times()
    return (
        after.children_user + after.children_system - before.children_user - before.children_system
    )
