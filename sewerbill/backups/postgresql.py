"""Backing up and restoring a PostgreSQL database."""

import re
from pathlib import Path
from typing import Any

import psycopg
from django.db import connection, transaction
from django.db.migrations.recorder import MigrationRecorder

from sewerbill.backups.files import write_new_file
from sewerbill.backups.postgresql_programs import run_pg_dump
from sewerbill.backups.postgresql_script import Entry, read_script
from sewerbill.backups.tables import (
    DATABASE_IS_HELD,
    NEVER_BACKED_UP,
    BackupError,
    Migrations,
    NotDamage,
    own_tables,
)

SIGNATURE = b"PGDMP"
_quote = connection.ops.quote_name


def has_data() -> bool:
    return bool(_list_live_tables())


def dump() -> bytes:
    """Return a dump of Sewerbill's tables. The rows of a clerk's files never enter it."""
    schema = _find_schema()
    arguments = ["--format=custom", "--no-owner", "--no-privileges"]
    arguments += [f"--table={_qualify(schema, [table])}" for table in _list_live_tables()]
    arguments += [f"--exclude-table-data=*.{table}" for table in NEVER_BACKED_UP]
    return run_pg_dump(*arguments)


def check(backup: bytes) -> Migrations:
    """Raise BackupError unless the backup is whole, and return the migrations that it has."""
    return read_script(backup, _find_schema()).applied


def restore(backup: bytes, keep: Path | None) -> str:
    schema = _find_schema()
    tables = _list_live_tables()
    script = read_script(backup, schema)
    _refuse_to_take_over(schema, tables)

    outcome = ""
    aside = ""
    if keep:
        try:
            write_new_file(keep, dump())
            outcome = f"The database as it was is kept in {keep}."
        except NotDamage:
            raise
        except BackupError:
            aside = keep.name
            outcome = f'The tables could not be copied, so they are kept in the schema "{aside}".'

    try:
        with transaction.atomic(), connection.connection.cursor() as cursor:
            _make_room(cursor, schema, tables, aside)
            cursor.execute(f"SET LOCAL client_encoding = '{script.encoding}'")
            for entry in script.entries:
                _restore_entry(cursor, entry, schema)
    except psycopg.errors.LockNotAvailable:
        raise NotDamage(DATABASE_IS_HELD) from None
    except psycopg.Error as error:
        raise BackupError(f"Nothing was restored. PostgreSQL says: {error}") from None
    return outcome


def _refuse_to_take_over(schema: str, tables: list[str]) -> None:
    """Restored tables belong to whoever restores them, which would shut the site's own user out."""
    query = """
        SELECT tableowner FROM pg_tables
        WHERE schemaname = %s AND tablename = ANY(%s) AND tableowner <> current_user
            AND current_setting('is_superuser') = 'on'
    """
    with connection.cursor() as cursor:
        cursor.execute(query, [schema, tables])
        other_owner = cursor.fetchone()
    if other_owner:
        raise NotDamage(
            f'Sewerbill\'s tables belong to the user "{other_owner[0]}", and the site would lose '
            "them to this one. Put that user in DATABASE_URL. Nothing was changed."
        )


def _make_room(cursor: psycopg.Cursor[Any], schema: str, tables: list[str], aside: str) -> None:
    """Drop the live tables, or move them to the schema `aside` if one is named."""
    cursor.execute("SET LOCAL statement_timeout = 0")
    # While this waits for another program's lock, every resident's page waits behind it.
    cursor.execute("SET LOCAL lock_timeout = '2s'")
    cursor.execute("SELECT 1 FROM pg_namespace WHERE nspname = %s", [schema])
    if cursor.fetchone() is None:
        cursor.execute(f"CREATE SCHEMA {_quote(schema)}")

    to_drop = tables
    if aside:
        to_drop = [table for table in tables if table in NEVER_BACKED_UP]
        cursor.execute(f"CREATE SCHEMA {_quote(aside)}")
        for table in set(tables) - set(to_drop):
            cursor.execute(f"ALTER TABLE {_qualify(schema, [table])} SET SCHEMA {_quote(aside)}")
    if to_drop:
        # Without CASCADE, another program's view or key on these tables stops the restore.
        cursor.execute(f"DROP TABLE {_qualify(schema, to_drop)}")


def _restore_entry(cursor: psycopg.Cursor[Any], entry: Entry, schema: str) -> None:
    sql = entry.sql
    if entry.schema != schema:
        old_schema = re.compile(rf"""(?<![\w"])"?{re.escape(entry.schema)}"?\.""")
        sql = old_schema.sub(lambda _match: f"{_quote(schema)}.", sql)

    statement = sql.encode(errors="surrogateescape")
    if entry.kind != "TABLE DATA":
        cursor.execute(statement)
        return
    with cursor.copy(statement) as copy:
        for row in entry.rows:
            copy.write(f"{row}\n".encode(errors="surrogateescape"))


def _find_schema() -> str:
    """Return the schema that Django makes its tables in, though it may not exist yet."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT current_schema(), current_setting('search_path')")
        current, path = cursor.fetchone()
    named = (name.strip(' "') for name in path.split(","))
    return str(current or next((name for name in named if name != "$user"), "public"))


def _list_live_tables() -> list[str]:
    with connection.cursor() as cursor:
        cursor.execute("SELECT tablename FROM pg_tables WHERE schemaname = %s", [_find_schema()])
        tables = [name for (name,) in cursor.fetchall()]
    return own_tables(tables, set(MigrationRecorder(connection).applied_migrations()))


def _qualify(schema: str, tables: list[str]) -> str:
    return ", ".join(f"{_quote(schema)}.{_quote(table)}" for table in tables)
