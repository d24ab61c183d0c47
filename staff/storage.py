"""What it takes to keep a clerk's file in the database, and to be rid of it."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar

from django.db import DatabaseError, connection, transaction

_LARGE_FILE_SECONDS = 120
# How long a statement may take in place of a web worker's usual deadline.
longer_deadline: ContextVar[int | None] = ContextVar("longer_deadline", default=None)


@contextmanager
def moving_a_large_file() -> Iterator[None]:
    """One transaction, with time for tens of megabytes to reach a busy server."""
    token = longer_deadline.set(_LARGE_FILE_SECONDS)
    try:
        with transaction.atomic():
            if connection.vendor == "postgresql":
                with connection.cursor() as cursor:
                    cursor.execute(f"SET LOCAL statement_timeout = '{_LARGE_FILE_SECONDS}s'")
            yield
    finally:
        longer_deadline.reset(token)


def empty_the_log() -> None:
    """SQLite overwrites a deleted row, but its write-ahead log would still hold the row whole."""
    if connection.vendor == "sqlite":
        transaction.on_commit(_checkpoint)


def _checkpoint() -> None:
    # If it fails now, the worker's next round of tidying tries again.
    with suppress(DatabaseError), connection.cursor() as cursor:
        cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")
