"""Stores a clerk's file in the database, keeps it out of the logs, and erases it fully."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any
from uuid import uuid4

from django.db import DatabaseError, connection, transaction
from django.db.models import Model
from django.db.models.expressions import RawSQL

_LARGE_FILE_SECONDS = 120
_CHECKPOINT_WAIT_MILLISECONDS = 100
_ROWS_PER_INSERT = 50
_COLUMN_TYPES = {str: "text", dict: "jsonb"}
# When this is set, a statement may take this many seconds instead of a web worker's usual limit.
longer_deadline: ContextVar[int | None] = ContextVar("longer_deadline", default=None)


@contextmanager
def allow_slow_transaction() -> Iterator[None]:
    """Run one transaction, with time for tens of megabytes to reach a busy server."""
    token = longer_deadline.set(_LARGE_FILE_SECONDS)
    try:
        with transaction.atomic():
            yield
    finally:
        longer_deadline.reset(token)


def hide_value_from_database_logs(value: str | dict[str, Any]) -> Any:
    """Return what to save in place of a value that came from a clerk's file.

    PostgreSQL can log a statement with its parameters when it fails or is slow, but it never logs
    the rows of a binary COPY. So the value is copied to a temporary table, and the result is an
    expression that reads it back. Save that in the same transaction. The value must hold no NUL
    character, because PostgreSQL would refuse it and quote the text around it.
    """
    if connection.vendor != "postgresql" or not value:
        return value

    table = f"private_{uuid4().hex}"
    column_type = _COLUMN_TYPES[type(value)]
    with connection.cursor() as cursor, connection.wrap_database_errors:
        cursor.execute(f"CREATE TEMPORARY TABLE {table} (value {column_type}) ON COMMIT DROP")
        with cursor.cursor.copy(f"COPY {table} FROM STDIN (FORMAT BINARY)") as copy:
            copy.set_types([column_type])
            copy.write_row([value])
    return RawSQL(f"SELECT value FROM {table}", [])


def bulk_insert_without_logging_values(rows: Sequence[Model]) -> None:
    """Insert new rows of one model by binary COPY on PostgreSQL, so that none is ever logged."""
    if not rows:
        return
    model = type(rows[0])
    if connection.vendor != "postgresql":
        model._default_manager.bulk_create(rows, batch_size=_ROWS_PER_INSERT)
        return

    fields = [field for field in model._meta.concrete_fields if not field.primary_key]
    columns = ", ".join(connection.ops.quote_name(field.column or "") for field in fields)
    # A type's length, as in varchar(10), is not part of its name.
    types = [str(field.db_type(connection)).partition("(")[0] for field in fields]
    statement = f"COPY {model._meta.db_table} ({columns}) FROM STDIN (FORMAT BINARY)"
    with (
        connection.cursor() as cursor,
        connection.wrap_database_errors,
        cursor.cursor.copy(statement) as copy,
    ):
        copy.set_types(types)
        for row in rows:
            copy.write_row([getattr(row, field.attname) for field in fields])


def may_make_temporary_tables() -> bool:
    """Return True if the database user may create the tables that keep values out of logs."""
    if connection.vendor != "postgresql":
        return True
    with connection.cursor() as cursor:
        cursor.execute("SELECT has_database_privilege(current_database(), 'TEMPORARY')")
        return bool(cursor.fetchone()[0])


def drop_lost_connection() -> None:
    """Let the next query open a new connection, if the database has closed this one."""
    if connection.connection is not None and not connection.is_usable():
        connection.close()


def empty_write_ahead_log() -> None:
    """Empty SQLite's write-ahead log after the commit, because it still holds deleted rows."""
    if connection.vendor == "sqlite":
        transaction.on_commit(_try_sqlite_wal_checkpoint)


def _try_sqlite_wal_checkpoint() -> None:
    """Try briefly to empty SQLite's write-ahead log.

    A checkpoint blocks every writer while it waits for readers, so the wait is short. If a reader
    is in the way, the next round of housekeeping tries again.
    """
    with suppress(DatabaseError), connection.cursor() as cursor:
        cursor.execute("PRAGMA busy_timeout")
        usual_wait = cursor.fetchone()[0]
        cursor.execute(f"PRAGMA busy_timeout = {_CHECKPOINT_WAIT_MILLISECONDS}")
        try:
            cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        finally:
            cursor.execute(f"PRAGMA busy_timeout = {usual_wait}")
