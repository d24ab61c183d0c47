"""The ASGI application that `serve` runs, which passes each request to Django through WSGI.

Request bodies are received on the event loop, so that no thread ever waits for a slow sender.
Django itself stays synchronous, in three fixed thread pools: for uploads, /healthz and the rest.

a2wsgi could replace the functions from `_run_django_in_pool` on. But it hands each part of a
response back to the event loop, which makes an estimate cost over a quarter more, and it raises on
a query that is not ASCII (both as of a2wsgi 1.10).
"""

import asyncio
import sys
from collections import deque
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from io import BufferedReader, BytesIO, RawIOBase
from time import monotonic
from typing import Any

from django.conf import settings

from calculator.addresses import remove_site_path
from sewerbill import wsgi
from sewerbill.outage import get_request_body_size_limit

Receive = Callable[[], Awaitable[dict[str, Any]]]
Headers = list[tuple[bytes, bytes]]

_MB = 1024 * 1024
# A request body gets 15 seconds to arrive, plus one second for each 50 KB that has arrived.
_GRACE_SECONDS = 15
_BYTES_PER_EXTRA_SECOND = 50_000
_MAX_PAUSE_SECONDS = 15
# A chunked request does not state its size, so it is counted as this large.
_ASSUMED_CHUNKED_BYTES = 10 * _MB
_SECONDS_TO_DISCARD_IF_TOO_LARGE = 10
_SECONDS_TO_DISCARD_IF_BUSY = 1


@dataclass
class _RequestPool:
    """Threads for one kind of request, with limits on the request bodies held in memory."""

    threads: ThreadPoolExecutor
    max_bodies: int
    max_bytes: int
    held_bodies: int = 0
    held_bytes: int = 0

    def has_room_for_body(self, size: int) -> bool:
        """Return True if a body of this size is within the limits, or the pool holds no body."""
        if self.held_bodies == 0:
            return True
        return self.held_bodies < self.max_bodies and self.held_bytes + size <= self.max_bytes


class _BodyStream(RawIOBase):
    """A request body that frees each piece as Django reads it, so an upload is not held twice."""

    def __init__(self) -> None:
        self.pieces: deque[bytes] = deque()
        self.size = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if not self.pieces:
            return 0

        piece = self.pieces.popleft()
        if len(piece) > len(buffer):
            self.pieces.appendleft(piece[len(buffer) :])
            piece = piece[: len(buffer)]
        buffer[: len(piece)] = piece
        return len(piece)


# The pools have few threads, since more threads would only compete for the interpreter lock.
_PAGE_THREADS = 3
_UPLOAD_THREADS = 2
_PAGE_POOL = _RequestPool(ThreadPoolExecutor(_PAGE_THREADS), max_bodies=64, max_bytes=32 * _MB)
_UPLOAD_POOL = _RequestPool(ThreadPoolExecutor(_UPLOAD_THREADS), max_bodies=8, max_bytes=42 * _MB)
# /healthz has its own thread, so that it answers even when all page threads wait for the database.
_HEALTH_POOL = _RequestPool(ThreadPoolExecutor(1), max_bodies=0, max_bytes=0)
if settings.DATABASES["default"]["ENGINE"].endswith("postgresql"):
    # The import is here because PostgreSQL's driver takes 6 MB in each worker, which a site on
    # SQLite does not need.
    from sewerbill.database import use_connection_pool

    use_connection_pool(_PAGE_THREADS + _UPLOAD_THREADS)


async def application(scope: dict[str, Any], receive: Receive, send: Any) -> None:
    environ = _make_wsgi_environ(scope)
    if environ.get("CONTENT_LENGTH", "0") == "0" and "HTTP_TRANSFER_ENCODING" not in environ:
        pool = _PAGE_POOL
        if remove_site_path(scope["path"]) == "/healthz":
            pool = _HEALTH_POOL
        status, headers, content = await _run_django_in_pool(pool, environ)
    else:
        status, headers, content = await _respond_to_request_with_body(environ, receive)
    await send({"type": "http.response.start", "status": status, "headers": headers})
    await send({"type": "http.response.body", "body": content})


async def _respond_to_request_with_body(
    environ: dict[str, Any], receive: Receive
) -> tuple[int, Headers, bytes]:
    path = environ["PATH_INFO"]
    limit = get_request_body_size_limit(path)
    is_chunked = environ.pop("HTTP_TRANSFER_ENCODING", None)
    if is_chunked:
        size = min(limit, _ASSUMED_CHUNKED_BYTES)
    else:
        size = int(environ["CONTENT_LENGTH"])

    pool = _PAGE_POOL
    if size > _MB or path.endswith("/history/"):
        pool = _UPLOAD_POOL

    # A refused body is still read for a while, because a browser that is cut off while sending
    # shows its own error instead of the site's.
    if size > limit:
        with suppress(TimeoutError):
            await asyncio.wait_for(_discard_body(receive), _SECONDS_TO_DISCARD_IF_TOO_LARGE)
        return await _refuse_request(environ, "too large")
    if not pool.has_room_for_body(size):
        with suppress(TimeoutError):
            await asyncio.wait_for(_discard_body(receive), _SECONDS_TO_DISCARD_IF_BUSY)
        return await _refuse_request(environ, "busy")

    pool.held_bodies += 1
    pool.held_bytes += size
    try:
        body = await _receive_body(receive, limit)
        environ["CONTENT_LENGTH"] = str(body.size)
        if body.size > limit:
            return await _refuse_request(environ, "too large")
        environ["wsgi.input"] = BufferedReader(body)
        return await _run_django_in_pool(pool, environ)
    except TimeoutError:
        return await _refuse_request(environ, "too slow")
    finally:
        pool.held_bodies -= 1
        pool.held_bytes -= size


async def _receive_body(receive: Receive, limit: int) -> _BodyStream:
    """Receive a body until it ends or passes the limit. Raise TimeoutError if it is too slow."""
    body = _BodyStream()
    start = monotonic()
    while body.size <= limit:
        deadline = start + _GRACE_SECONDS + body.size // _BYTES_PER_EXTRA_SECOND
        seconds_left = deadline - monotonic()
        message = await asyncio.wait_for(receive(), min(seconds_left, _MAX_PAUSE_SECONDS))
        if message["type"] != "http.request":
            # The sender has disconnected, and Django must not act on half a body.
            raise TimeoutError

        piece = message.get("body")
        if piece:
            body.pieces.append(piece)
            body.size += len(piece)
        if not message.get("more_body"):
            break
    return body


async def _discard_body(receive: Receive) -> None:
    while (await receive()).get("more_body"):
        pass


async def _refuse_request(environ: dict[str, Any], reason: str) -> tuple[int, Headers, bytes]:
    """Have Django render the error page for this reason, and tell the client to disconnect."""
    refused_environ = environ | {"sewerbill.refusal": reason}
    status, headers, content = await _run_django_in_pool(_PAGE_POOL, refused_environ)
    return status, [*headers, (b"connection", b"close")], content


def _run_django_in_pool(
    pool: _RequestPool, environ: dict[str, Any]
) -> "asyncio.Future[tuple[int, Headers, bytes]]":
    return asyncio.get_running_loop().run_in_executor(
        pool.threads, _call_django_wsgi_application, environ
    )


def _call_django_wsgi_application(environ: dict[str, Any]) -> tuple[int, Headers, bytes]:
    status_and_headers: list[Any] = []
    start_response: Any = lambda *arguments: status_and_headers.extend(arguments)  # noqa: E731
    response = wsgi.application(environ, start_response)
    try:
        content = b"".join(response)
    finally:
        response.close()

    status_line, text_headers = status_and_headers[:2]
    headers = [(name.encode(), value.strip().encode("latin-1")) for name, value in text_headers]
    status = int(status_line[:3])
    return status, headers, content


def _make_wsgi_environ(scope: dict[str, Any]) -> dict[str, Any]:
    environ = {
        "REQUEST_METHOD": scope["method"],
        "SCRIPT_NAME": "",
        "PATH_INFO": scope["path"].encode().decode("latin-1"),
        "QUERY_STRING": scope["query_string"].decode("latin-1"),
        "SERVER_NAME": scope["server"][0],
        "SERVER_PORT": str(scope["server"][1]),
        "REMOTE_ADDR": scope["client"][0],
        "wsgi.url_scheme": scope["scheme"],
        "wsgi.input": BytesIO(),
        "wsgi.errors": sys.stderr,
    }
    for name, value in scope["headers"]:
        # WSGI turns hyphens into underscores, so a header name with an underscore could pose as a
        # header that a trusted proxy sets.
        if b"_" in name:
            continue

        key = name.decode("latin-1").upper().replace("-", "_")
        if key not in ("CONTENT_TYPE", "CONTENT_LENGTH"):
            key = f"HTTP_{key}"

        text = value.decode("latin-1")
        if key not in environ:
            environ[key] = text
        elif key == "HTTP_COOKIE":
            environ[key] += f"; {text}"
        else:
            environ[key] += f",{text}"
    return environ
