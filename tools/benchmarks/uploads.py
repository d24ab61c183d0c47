"""A history at the row limit, and a resident's page beside uploads, against copying the file."""

import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from datetime import datetime, timedelta
from http.client import HTTPConnection
from pathlib import Path

from tools.benchmarks.bulk import copying_seconds
from tools.benchmarks.harness import PAGE, Figure, Server, serving

_ROUTE = "/api/v1/utilities/kirby/history/"


def measure() -> Iterator[Figure]:
    moments = (datetime(2020, 7, 1) + timedelta(minutes=15 * n) for n in range(199_000))
    rows = (
        f"100200300400,{at:%Y-%m-%d %H:%M},{n % 97 * 7 % 13}.{n % 89:03},Gallons,M1\n"
        for n, at in enumerate(moments)
    )
    content = "".join(["Account,Time,Usage,Units,Meter\n", *rows]).encode()
    with tempfile.TemporaryDirectory() as folder, serving() as server:
        (file := Path(folder) / "history.csv").write_bytes(content)
        time.sleep(4)  # until the account-list process is up
        server.get(PAGE)
        copying = copying_seconds(file)
        times = _upload(server, content) / copying
        yield Figure(
            "A history at the row limit", f"{times:.1f} times the copy", "at most 8", times <= 8
        )
        with ThreadPoolExecutor(4) as senders:
            uploads = [senders.submit(_upload, server, content) for _ in range(4)]
            watched = []
            while not all(upload.done() for upload in uploads):
                watched.append(_page(server))
        for upload in uploads:
            upload.result()
        with ExitStack() as stack:
            for _ in range(12):
                slow = stack.enter_context(
                    socket.create_connection(("127.0.0.1", int(server.url.split(":")[2])))
                )
                head = (
                    f"POST {_ROUTE} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(content)}"
                )
                slow.sendall(f"{head}\r\n\r\na".encode())
            watched += [_page(server) for _ in range(20)]
    share, most = max(s for s, _mb in watched) / copying, max(mb for _s, mb in watched)
    yield Figure(
        "The slowest page beside uploads", f"{share:.2f} of the copy", "at most 0.5", share <= 0.5
    )
    yield Figure("All the processes meanwhile", f"{most:.0f} MB", "under 500 MB", most < 500)


def _upload(server: Server, content: bytes) -> float:
    part = b'--x\r\nContent-Disposition: form-data; name="file"; filename="a.csv"\r\n\r\n'
    start, headers = time.perf_counter(), {"Content-Type": "multipart/form-data; boundary=x"}
    with closing(HTTPConnection(server.url.removeprefix("http://"))) as link:
        link.request("POST", _ROUTE, part + content + b"\r\n--x--\r\n", headers)
        if (response := link.getresponse()).status != 200:
            raise RuntimeError(response.read())
    return time.perf_counter() - start


def _page(server: Server) -> tuple[float, float]:
    """Its seconds, and the megabytes of the server with every process under it."""
    time.sleep(0.1)
    start = time.perf_counter()
    server.get(PAGE)
    seconds, family, kilobytes = time.perf_counter() - start, {server.pid}, 0
    listing = subprocess.check_output(["ps", "-eo", "pid=,ppid=,rss=", "--sort=start_time"])
    for pid, parent, resident in (map(int, line.split()) for line in listing.splitlines()):
        if family & {pid, parent}:
            family.add(pid)
            kilobytes += resident
    return seconds, kilobytes / 1024
