"""Backs up and restores a PostgreSQL database."""

import re
from pathlib import Path
from typing import Any

import psycopg
from django.db import connection, transaction
from django.db.migrations.recorder import MigrationRecorder

from sewerbill.backups.files import write_owner_only_file
from sewerbill.backups.postgresql_programs import run_pg_dump
from sewerbill.backups.postgresql_script import Entry, read_restore_script_from_backup
from sewerbill.backups.tables import (
    DATABASE_IS_LOCKED,
    NEVER_BACKED_UP,
    BackupError,
    Migrations,
    OperationalBackupError,
    select_sewerbill_tables,
)

SIGNATURE = b"PGDMP"
_quote = connection.ops.quote_name


def database_has_data() -> bool:
    return bool(_list_live_tables())


def dump_database() -> bytes:
    """Return a dump of Sewerbill's tables, without the rows that hold uploaded files."""
    schema = _find_site_database_schema()
    arguments = ["--format=custom", "--no-owner", "--no-privileges"]
    for table in _list_live_tables():
        arguments.append(f"--table={_format_table_names(schema, [table])}")
    arguments += [f"--exclude-table-data=*.{table}" for table in NEVER_BACKED_UP]
    return run_pg_dump(*arguments)


def verify_backup_and_list_migrations(backup: bytes) -> Migrations:
    """Raise BackupError unless the backup is complete, and return its applied migrations."""
    return read_restore_script_from_backup(backup, _find_site_database_schema()).applied


def restore_database_from_backup(backup: bytes, keep: Path | None) -> str:
    """Replace Sewerbill's tables in one transaction, and say where the old data is kept."""
    schema = _find_site_database_schema()
    tables = _list_live_tables()
    script = read_restore_script_from_backup(backup, schema)
    _refuse_to_change_table_owner(schema, tables)

    outcome = ""
    rescue_schema = ""
    if keep:
        try:
            write_owner_only_file(keep, dump_database())
            outcome = f"The database as it was is kept in {keep}."
        except OperationalBackupError:
            raise
        except BackupError:
            rescue_schema = keep.name
            outcome = (
                f'The tables could not be copied, so they are kept in the schema "{rescue_schema}".'
            )

    try:
        with transaction.atomic(), connection.connection.cursor() as cursor:
            _drop_or_move_live_tables(cursor, schema, tables, rescue_schema)
            cursor.execute(f"SET LOCAL client_encoding = '{script.encoding}'")
            for entry in script.entries:
                _execute_dump_entry_sql(cursor, entry, schema)
    except psycopg.errors.LockNotAvailable:
        raise OperationalBackupError(DATABASE_IS_LOCKED) from None
    except psycopg.Error as error:
        raise BackupError(f"Nothing was restored. PostgreSQL says: {error}") from None
    return outcome


def _refuse_to_change_table_owner(schema: str, tables: list[str]) -> None:
    """Raise an error if a superuser is restoring over tables that another user owns.

    Restored tables belong to whoever restores them, which would lock out the site's own user.
    """
    query = """
        SELECT tableowner FROM pg_tables
        WHERE schemaname = %s AND tablename = ANY(%s) AND tableowner <> current_user
            AND current_setting('is_superuser') = 'on'
    """
    with connection.cursor() as cursor:
        cursor.execute(query, [schema, tables])
        other_owner = cursor.fetchone()
    if other_owner:
        raise OperationalBackupError(
            f'Sewerbill\'s tables belong to the user "{other_owner[0]}", and the site would lose '
            "them to this one. Put that user in DATABASE_URL. Nothing was changed."
        )


def _drop_or_move_live_tables(
    cursor: psycopg.Cursor[Any], schema: str, tables: list[str], rescue_schema: str
) -> None:
    """Drop the live tables, or move them to `rescue_schema` if that is not blank."""
    cursor.execute("SET LOCAL statement_timeout = 0")
    # The timeout is short because every resident's page waits while the restore waits for a lock.
    cursor.execute("SET LOCAL lock_timeout = '2s'")
    cursor.execute("SELECT 1 FROM pg_namespace WHERE nspname = %s", [schema])
    if cursor.fetchone() is None:
        cursor.execute(f"CREATE SCHEMA {_quote(schema)}")

    to_drop = tables
    if rescue_schema:
        to_drop = [table for table in tables if table in NEVER_BACKED_UP]
        cursor.execute(f"CREATE SCHEMA {_quote(rescue_schema)}")
        for table in set(tables) - set(to_drop):
            name = _format_table_names(schema, [table])
            cursor.execute(f"ALTER TABLE {name} SET SCHEMA {_quote(rescue_schema)}")
    if to_drop:
        # Without CASCADE, another program's view or key on these tables stops the restore.
        cursor.execute(f"DROP TABLE {_format_table_names(schema, to_drop)}")


def _execute_dump_entry_sql(cursor: psycopg.Cursor[Any], entry: Entry, schema: str) -> None:
    """Run one entry of a backup's SQL, in `schema` even if it was dumped from another schema."""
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


def _find_site_database_schema() -> str:
    """Return the schema that Django makes its tables in, though it may not exist yet."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT current_schema(), current_setting('search_path')")
        current_schema, search_path = cursor.fetchone()
    if current_schema:
        return str(current_schema)

    for entry in search_path.split(","):
        name = entry.strip(' "')
        if name != "$user":
            return str(name)
    return "public"


def _list_live_tables() -> list[str]:
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT tablename FROM pg_tables WHERE schemaname = %s", [_find_site_database_schema()]
        )
        tables = [name for (name,) in cursor.fetchall()]
    applied = set(MigrationRecorder(connection).applied_migrations())
    return select_sewerbill_tables(tables, applied)


def _format_table_names(schema: str, tables: list[str]) -> str:
    """Return the tables as a comma-separated SQL list of quoted names, each with its schema."""
    return ", ".join(f"{_quote(schema)}.{_quote(table)}" for table in tables)
