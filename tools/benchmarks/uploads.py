"""A history at the row limit, and a resident's page beside uploads, against copying the file."""

import socket
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from datetime import datetime, timedelta
from pathlib import Path

from tools.benchmarks.bulk import copying_seconds
from tools.benchmarks.harness import PAGE, Figure, Server, serving

HISTORY = "/api/v1/utilities/kirby/history/"


def history_at_the_row_limit() -> bytes:
    lines = ["Account,Time,Usage,Units,Meter\n"]
    for number in range(199_000):
        moment = datetime(2020, 7, 1) + timedelta(minutes=15 * number)
        gallons = f"{number % 97 * 7 % 13}.{number % 89:03}"
        lines.append(f"100200300400,{moment:%Y-%m-%d %H:%M},{gallons},Gallons,M1\n")
    return "".join(lines).encode()


def measure() -> Iterator[Figure]:
    content = history_at_the_row_limit()
    with tempfile.TemporaryDirectory() as folder, serving() as server:
        (file := Path(folder) / "history.csv").write_bytes(content)
        time.sleep(4)  # until the account-list process is up
        server.get(PAGE)
        copying = copying_seconds(file)
        times = _time_upload(server, content) / copying
        yield Figure(
            "A history at the row limit", f"{times:.1f} times the copy", "at most 8", times <= 8
        )
        with ThreadPoolExecutor(4) as senders:
            uploads = [senders.submit(_time_upload, server, content) for _ in range(4)]
            watched = []
            while not all(upload.done() for upload in uploads):
                watched.append(_time_page(server))
        for upload in uploads:
            upload.result()
        with ExitStack() as stack:
            for _ in range(12):
                slow = stack.enter_context(
                    socket.create_connection(("127.0.0.1", int(server.url.split(":")[2])))
                )
                head = (
                    f"POST {HISTORY} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(content)}"
                )
                slow.sendall(f"{head}\r\n\r\na".encode())
            watched += [_time_page(server) for _ in range(20)]
    share = max(watched) / copying
    yield Figure(
        "The slowest page beside uploads", f"{share:.2f} of the copy", "at most 0.5", share <= 0.5
    )


def _time_upload(server: Server, content: bytes) -> float:
    start = time.perf_counter()
    server.post_file(HISTORY, content)
    return time.perf_counter() - start


def _time_page(server: Server) -> float:
    time.sleep(0.1)
    start = time.perf_counter()
    server.get(PAGE)
    return time.perf_counter() - start
