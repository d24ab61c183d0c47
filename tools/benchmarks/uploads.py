"""Times the upload of the largest usage history, and a resident's page during uploads.

Both are compared with the time to copy the history's file.
"""

import socket
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from datetime import datetime, timedelta
from pathlib import Path

from tools.benchmarks.bulk import time_csv_copy
from tools.benchmarks.harness import PAGE_PATH, Result, Server, run_site_on_free_port

HISTORY_PATH = "/api/v1/utilities/kirby/history/"
_HISTORY_ROWS = 199_000
_PARALLEL_UPLOADS = 4
_STALLED_UPLOADS = 12
_PAGES_DURING_STALL = 20


def make_history_at_row_limit() -> bytes:
    lines = ["Account,Time,Usage,Units,Meter\n"]
    for number in range(_HISTORY_ROWS):
        moment = datetime(2020, 7, 1) + timedelta(minutes=15 * number)
        # The primes make the volumes look irregular, while the file stays the same on every run.
        gallons = f"{number % 97 * 7 % 13}.{number % 89:03}"
        lines.append(f"100200300400,{moment:%Y-%m-%d %H:%M},{gallons},Gallons,M1\n")
    return "".join(lines).encode()


def run_benchmark_group() -> Iterator[Result]:
    content = make_history_at_row_limit()
    with tempfile.TemporaryDirectory() as folder, run_site_on_free_port() as server:
        file = Path(folder) / "history.csv"
        file.write_bytes(content)
        # This pause lets the account worker finish starting.
        time.sleep(4)
        server.get(PAGE_PATH)

        copy_seconds = time_csv_copy(file)
        ratio = _time_upload(server, content) / copy_seconds
        measured = f"{ratio:.1f} times the copy"
        yield Result("A history at the row limit", measured, "at most 8", ratio <= 8)

        page_times = _time_pages_during_uploads(server, content)
        page_times += _time_pages_during_stalled_uploads(server, len(content))

    share = max(page_times) / copy_seconds
    measured = f"{share:.2f} of the copy"
    yield Result("The slowest page beside uploads", measured, "at most 0.5", share <= 0.5)


def _time_pages_during_uploads(server: Server, content: bytes) -> list[float]:
    page_times = []
    with ThreadPoolExecutor(_PARALLEL_UPLOADS) as senders:
        uploads = [senders.submit(_time_upload, server, content) for _ in range(_PARALLEL_UPLOADS)]
        while not all(upload.done() for upload in uploads):
            page_times.append(_time_page_request(server))

    # Asking for each result raises the error of any upload that failed.
    for upload in uploads:
        upload.result()
    return page_times


def _time_pages_during_stalled_uploads(server: Server, content_length: int) -> list[float]:
    """Time pages while several uploads have sent one byte of their body and then stopped."""
    port = int(server.url.rpartition(":")[2])
    head = f"POST {HISTORY_PATH} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {content_length}"
    with ExitStack() as stack:
        for _upload in range(_STALLED_UPLOADS):
            sender = stack.enter_context(socket.create_connection(("127.0.0.1", port)))
            sender.sendall(f"{head}\r\n\r\na".encode())
        return [_time_page_request(server) for _ in range(_PAGES_DURING_STALL)]


def _time_upload(server: Server, content: bytes) -> float:
    start = time.perf_counter()
    server.post_file(HISTORY_PATH, content)
    return time.perf_counter() - start


def _time_page_request(server: Server) -> float:
    time.sleep(0.1)
    start = time.perf_counter()
    server.get(PAGE_PATH)
    return time.perf_counter() - start
