"""What `serve` runs: bodies are received here, so that no thread ever waits for a slow sender.

Django itself stays synchronous, on fixed sets of threads: for uploads, /healthz and the rest.

a2wsgi could stand in for the last three functions. But it hands each part of a response back to the
event loop, which made an estimate cost over a quarter more, and it raises on a query that is not
ASCII (both seen in 1.10).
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
from sewerbill.outage import get_body_limit

Receive = Callable[[], Awaitable[dict[str, Any]]]
Headers = list[tuple[bytes, bytes]]

_MB = 1 << 20
# A body has this many seconds, and one more for each 50 KB that has arrived.
_GRACE, _BYTES_A_SECOND = 15, 50_000
_LONGEST_PAUSE = 15


@dataclass
class _Lane:
    threads: ThreadPoolExecutor
    most_bodies: int
    most_bytes: int
    bodies: int = 0
    size: int = 0

    def has_room_for(self, size: int) -> bool:
        fits = self.bodies < self.most_bodies and self.size + size <= self.most_bytes
        return fits or not self.bodies


class _Body(RawIOBase):
    """Each piece is let go as Django reads it, so that an upload is not held twice."""

    def __init__(self) -> None:
        self.pieces: deque[bytes] = deque()
        self.size = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        piece = self.pieces.popleft() if self.pieces else b""
        if len(piece) > len(buffer):
            self.pieces.appendleft(piece[len(buffer) :])
            piece = piece[: len(buffer)]
        buffer[: len(piece)] = piece
        return len(piece)


# Few threads, since more only contend for the interpreter.
_PAGE_THREADS, _UPLOAD_THREADS = 3, 2
_PAGES = _Lane(ThreadPoolExecutor(_PAGE_THREADS), 64, 32 * _MB)
_UPLOADS = _Lane(ThreadPoolExecutor(_UPLOAD_THREADS), 8, 42 * _MB)
# It must answer while every page's thread waits for the database.
_HEALTH = _Lane(ThreadPoolExecutor(1), 0, 0)
if settings.DATABASES["default"]["ENGINE"].endswith("postgresql"):
    # PostgreSQL's driver takes 6 MB in each worker, which a site on SQLite can do without.
    from sewerbill.database import use_pool

    use_pool(_PAGE_THREADS + _UPLOAD_THREADS)


async def application(scope: dict[str, Any], receive: Receive, send: Any) -> None:
    environ = _environ(scope)
    if environ.get("CONTENT_LENGTH", "0") == "0" and "HTTP_TRANSFER_ENCODING" not in environ:
        lane = _HEALTH if remove_site_path(scope["path"]) == "/healthz" else _PAGES
        status, headers, content = await _answer(lane, environ)
    else:
        status, headers, content = await _answer_with_body(environ, receive)
    await send({"type": "http.response.start", "status": status, "headers": headers})
    await send({"type": "http.response.body", "body": content})


async def _answer_with_body(
    environ: dict[str, Any], receive: Receive
) -> tuple[int, Headers, bytes]:
    path = environ["PATH_INFO"]
    limit = get_body_limit(path)
    is_chunked = environ.pop("HTTP_TRANSFER_ENCODING", None)
    size = min(limit, 10 * _MB) if is_chunked else int(environ["CONTENT_LENGTH"])
    lane = _UPLOADS if size > _MB or path.endswith("/history/") else _PAGES
    if size > limit or not lane.has_room_for(size):
        # A browser that is cut off in mid-send shows its own error in place of ours.
        with suppress(TimeoutError):
            await asyncio.wait_for(_drain(receive), 10 if size > limit else 1)
        return await _refuse(environ, "too large" if size > limit else "busy")
    lane.bodies, lane.size = lane.bodies + 1, lane.size + size
    try:
        body = await _body(receive, limit)
        environ["CONTENT_LENGTH"] = str(body.size)
        if body.size > limit:
            return await _refuse(environ, "too large")
        environ["wsgi.input"] = BufferedReader(body)
        return await _answer(lane, environ)
    except TimeoutError:
        return await _refuse(environ, "too slow")
    finally:
        lane.bodies, lane.size = lane.bodies - 1, lane.size - size


async def _body(receive: Receive, limit: int) -> _Body:
    body, start = _Body(), monotonic()
    while body.size <= limit:
        left = start + _GRACE + body.size // _BYTES_A_SECOND - monotonic()
        message = await asyncio.wait_for(receive(), min(left, _LONGEST_PAUSE))
        if message["type"] != "http.request":
            raise TimeoutError  # the sender left, and half a body must not be acted on
        if piece := message.get("body"):
            body.pieces.append(piece)
            body.size += len(piece)
        if not message.get("more_body"):
            break
    return body


async def _drain(receive: Receive) -> None:
    while (await receive()).get("more_body"):
        pass


async def _refuse(environ: dict[str, Any], why: str) -> tuple[int, Headers, bytes]:
    status, headers, content = await _answer(_PAGES, environ | {"sewerbill.refusal": why})
    return status, [*headers, (b"connection", b"close")], content


def _answer(lane: _Lane, environ: dict[str, Any]) -> "asyncio.Future[tuple[int, Headers, bytes]]":
    return asyncio.get_running_loop().run_in_executor(lane.threads, _call_django, environ)


def _call_django(environ: dict[str, Any]) -> tuple[int, Headers, bytes]:
    started: list[Any] = []
    start_response: Any = lambda *given: started.extend(given)  # noqa: E731
    response = wsgi.application(environ, start_response)
    try:
        content = b"".join(response)
    finally:
        response.close()
    headers = [(name.encode(), value.strip().encode("latin-1")) for name, value in started[1]]
    return int(started[0][:3]), headers, content


def _environ(scope: dict[str, Any]) -> dict[str, Any]:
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
        if b"_" not in name:  # it could pass for one with a hyphen, which a proxy vouches for
            key = name.decode("latin-1").upper().replace("-", "_")
            key = key if key in ("CONTENT_TYPE", "CONTENT_LENGTH") else f"HTTP_{key}"
            before = (
                environ[key] + ("; " if key == "HTTP_COOKIE" else ",") if key in environ else ""
            )
            environ[key] = before + value.decode("latin-1")
    return environ
