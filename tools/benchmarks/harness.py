"""A scratch site on loopback, and wrk to load it."""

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
# The example in Cedar Hill's notice.
QUERY = (
    "use_nov=13345&days_nov=30&use_dec=18018&days_dec=30&use_jan=8705&days_jan=31"
    "&use_feb=4418&days_feb=31&date=2021-04-15"
)
ESTIMATE = f"/api/v1/utilities/cedar-hill/estimate/?{QUERY}"
PAGE = f"/cedar-hill/?{QUERY}"

_ROUNDS = 15


class Figure(NamedTuple):
    """`holds` is None for a figure that has no target."""

    name: str
    measured: str
    target: str = ""
    holds: bool | None = None


class Server(NamedTuple):
    url: str
    pid: int

    def get(self, path: str, headers: Mapping[str, str] = {}) -> bytes:
        request = Request(self.url + path, headers=dict(headers))
        with build_opener(ProxyHandler({})).open(request, timeout=30) as response:
            return bytes(response.read())

    def worker_megabytes(self) -> float:
        listing = ["ps", "-o", "rss=", "--ppid", str(self.pid)]
        return max(map(int, subprocess.check_output(listing).split())) / 1024

    def post_file(self, path: str, content: bytes, headers: Mapping[str, str] = {}) -> None:
        """Upload a file as a form's `file` field, and raise if it is refused."""
        opening = b'--x\r\nContent-Disposition: form-data; name="file"; filename="a.csv"\r\n\r\n'
        body = opening + content + b"\r\n--x--\r\n"
        headers = {"Content-Type": "multipart/form-data; boundary=x", **headers}
        with closing(HTTPConnection(self.url.removeprefix("http://"))) as link:
            link.request("POST", path, body, headers)
            response = link.getresponse()
            if response.status >= 400:
                raise RuntimeError(response.read())


@contextmanager
def serving(folder: str | None = None, workers: int | None = 1) -> Iterator[Server]:
    """Serve this run's own data folder, or another. `workers=None` takes the site's default."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [*MANAGE, "serve", "--port", str(port)]
    if workers:
        command += ["--workers", str(workers)]
    environment = os.environ | ({"SEWERBILL_DATA": folder} if folder else {})
    with subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL) as process:
        try:
            yield _ready(Server(f"http://127.0.0.1:{port}", process.pid))
        finally:
            process.terminate()


def _ready(server: Server) -> Server:
    for _ in range(600):
        with suppress(OSError):
            server.get("/readyz")
            return server
        time.sleep(0.2)
    raise TimeoutError("The server did not start.")


def wrk(url: str, seconds: int, connections: int, *options: str) -> list[str]:
    return ["wrk", "-t1", f"-c{connections}", f"-d{seconds}s", "--timeout", "20s", *options, url]


def requests_a_second(urls: Mapping[str, str]) -> dict[str, float]:
    """The median of several rounds. The addresses take turns, so that noise falls on all alike."""
    rounds: dict[str, list[float]] = {name: [] for name in urls}
    for _ in range(_ROUNDS):
        for name, url in urls.items():
            report = subprocess.check_output(
                wrk(url, 1, 16, "-H", "Accept-Encoding: gzip"), text=True
            )
            if "Non-2xx" in report or "Socket errors" in report:
                raise RuntimeError(report)
            rounds[name].append(float(re.findall(r"Requests/sec:\s+(\S+)", report)[0]))
    return {name: median(rates) for name, rates in rounds.items()}


def measure_cpu_seconds(command: list[str], environment: dict[str, str] | None) -> float:
    """Run a command, and return the CPU time of all its processes, start-up included."""
    before = os.times()
    quiet = subprocess.DEVNULL
    subprocess.run(command, env=environment, stdout=quiet, stderr=quiet, check=True)
    after = os.times()
    return (
        after.children_user + after.children_system - before.children_user - before.children_system
    )
