"""Backs up and restores a SQLite database."""

import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from django.db import connection

from rates.installation import DISK_IS_FULL
from sewerbill.backups.files import write_owner_only_file
from sewerbill.backups.tables import (
    DATABASE_IS_LOCKED,
    NEVER_BACKED_UP,
    BackupError,
    Migrations,
    OperationalBackupError,
    check_no_table_is_missing,
    select_sewerbill_tables,
)

SIGNATURE = b"SQLite format 3\x00"
_LOG_SUFFIXES = ("-wal", "-shm")
_SECONDS_TO_WAIT_FOR_A_WRITER = 20
# Before version 3.36, SQLite usually cannot turn a database into bytes without a file.
_CAN_SERIALIZE = hasattr(sqlite3.Connection, "serialize")
# These two bytes of the header say whether a database has a write-ahead log. 1 means no.
_JOURNAL_MODE = slice(18, 20)
_CANNOT_WRITE = "The disk is full, or cannot be written. Nothing was changed."
# The low byte of one of SQLite's extended error codes is its primary code.
_PRIMARY_CODE_MASK = 0xFF
# These codes do not mean damage, although SQLite raises the same class of error for them.
_OPERATIONAL_MESSAGES = {
    sqlite3.SQLITE_FULL: DISK_IS_FULL,
    sqlite3.SQLITE_IOERR: _CANNOT_WRITE,
    sqlite3.SQLITE_CANTOPEN: _CANNOT_WRITE,
    sqlite3.SQLITE_READONLY: _CANNOT_WRITE,
    sqlite3.SQLITE_BUSY: DATABASE_IS_LOCKED,
}


def database_has_data() -> bool:
    try:
        with _connect_to_sqlite(_get_live_database_path()) as live:
            return bool(_list_sewerbill_tables(live, "main"))
    except sqlite3.DatabaseError:
        return _get_live_database_path().exists()


def dump_database() -> bytes:
    """Return a database of Sewerbill's tables, without the rows that hold uploaded files."""
    with _convert_sqlite_errors(), _connect_to_sqlite(":memory:") as copy:
        with _attach_live_database(copy):
            _check_sqlite_integrity(copy, "live")
            for table in _list_sewerbill_tables(copy, "live"):
                _copy_table_from_live_database(copy, table, with_rows=table not in NEVER_BACKED_UP)
        return _serialize_database(copy)


def verify_backup_and_list_migrations(backup: bytes) -> Migrations:
    """Raise BackupError unless the backup is complete, and return its applied migrations."""
    with _convert_sqlite_errors(), _open_backup_in_memory(backup) as database:
        _check_sqlite_integrity(database)
        applied = _list_applied_migrations(database)
        check_no_table_is_missing(_list_tables(database), applied)
    return applied


def restore_database_from_backup(backup: bytes, keep: Path | None) -> str:
    """Replace the live database with a backup, and say where the old data is kept."""
    connection.close()
    if keep:
        try:
            write_owner_only_file(keep, dump_database())
        except OperationalBackupError:
            raise
        except BackupError:
            return _replace_damaged_database_file(backup, keep)

    with (
        _convert_sqlite_errors("Nothing was restored: "),
        _open_backup_in_memory(backup) as staged,
        _connect_to_sqlite(_get_live_database_path()) as live,
    ):
        _copy_other_programs_tables(staged)
        staged.backup(live)

    if keep:
        return f"The database as it was is kept in {keep}."
    return ""


def _copy_other_programs_tables(staged: sqlite3.Connection) -> None:
    """Copy other programs' tables and views from the live database into the staged backup.

    A restore replaces the whole file, so they would otherwise be lost.
    """
    for table in _list_other_programs_tables(staged, "main"):
        staged.execute(f"DROP TABLE {_quote_for_sql(table)}")
    with _attach_live_database(staged):
        for table in _list_other_programs_tables(staged, "live"):
            _copy_table_from_live_database(staged, table)
        for name, _sql in _list_views(staged, "main"):
            staged.execute(f"DROP VIEW main.{_quote_for_sql(name)}")
        for _name, sql in _list_views(staged, "live"):
            staged.execute(sql)


def _replace_damaged_database_file(backup: bytes, keep: Path) -> str:
    live = _get_live_database_path()
    replacement = live.with_name(f"{live.name}-restored")
    replacement.unlink(missing_ok=True)
    write_owner_only_file(replacement, backup)

    aside = keep.with_name(f"{keep.name}-damaged")
    try:
        # A hard link leaves the live file in place, so the site never finds the database missing.
        aside.hardlink_to(live)
    except OSError:
        shutil.move(live, aside)
    for suffix in _LOG_SUFFIXES:
        with suppress(FileNotFoundError):
            shutil.move(f"{live}{suffix}", f"{aside}{suffix}")
    replacement.replace(live)
    return (
        f"The database was damaged. It is set aside as {aside}. That file is not a backup, and may "
        "hold billing exports that staff had uploaded. Delete it when you no longer need it."
    )


def _copy_table_from_live_database(
    database: sqlite3.Connection, table: str, with_rows: bool = True
) -> None:
    """Copy a table from the attached live database, with its indexes, triggers and next key."""
    query = "SELECT sql FROM live.sqlite_master WHERE tbl_name = ? AND sql NOT NULL"
    query += " ORDER BY type != 'table'"
    create_table, *create_the_rest = [sql for (sql,) in database.execute(query, [table])]
    database.execute(create_table)
    if with_rows:
        database.execute(
            f"INSERT INTO main.{_quote_for_sql(table)} SELECT * FROM live.{_quote_for_sql(table)}"
        )
    for statement in create_the_rest:
        database.execute(statement)

    if "AUTOINCREMENT" in create_table.upper():
        database.execute("DELETE FROM main.sqlite_sequence WHERE name = ?", [table])
        database.execute(
            "INSERT INTO main.sqlite_sequence SELECT * FROM live.sqlite_sequence WHERE name = ?",
            [table],
        )


@contextmanager
def _attach_live_database(database: sqlite3.Connection) -> Iterator[None]:
    """Attach the site's database as `live` for the block, and read it in one transaction."""
    database.execute("ATTACH ? AS live", [str(_get_live_database_path())])
    # A restore needs both databases to have the same page size. SQLite ignores the new size if the
    # database already has a table.
    (page_size,) = database.execute("PRAGMA live.page_size").fetchone()
    database.execute(f"PRAGMA main.page_size = {page_size}")
    database.execute("BEGIN")
    yield
    database.execute("COMMIT")
    database.execute("DETACH live")


def _get_live_database_path() -> Path:
    return Path(connection.settings_dict["NAME"])


def _connect_to_sqlite(path: Path | str) -> closing[sqlite3.Connection]:
    database = sqlite3.connect(path, isolation_level=None, timeout=_SECONDS_TO_WAIT_FOR_A_WRITER)
    return closing(database)


def _serialize_database(database: sqlite3.Connection) -> bytes:
    if _CAN_SERIALIZE:
        return database.serialize()
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "backup"
        with _connect_to_sqlite(file) as on_disk:
            database.backup(on_disk)
        return file.read_bytes()


@contextmanager
def _open_backup_in_memory(backup: bytes) -> Iterator[sqlite3.Connection]:
    content = bytearray(backup)
    # An in-memory database cannot have a write-ahead log, but the header of a copied live file
    # says that it has such a log.
    content[_JOURNAL_MODE] = b"\x01\x01"
    with _connect_to_sqlite(":memory:") as database:
        if _CAN_SERIALIZE:
            database.deserialize(content)
        else:
            with tempfile.TemporaryDirectory() as folder:
                file = Path(folder) / "backup"
                file.write_bytes(content)
                with _connect_to_sqlite(file) as on_disk:
                    on_disk.backup(database)
        yield database


@contextmanager
def _convert_sqlite_errors(message_prefix: str = "") -> Iterator[None]:
    """Turn a SQLite error in the block into a BackupError whose message a user can act on."""
    try:
        yield
    except sqlite3.DatabaseError as error:
        primary_code = getattr(error, "sqlite_errorcode", 0) & _PRIMARY_CODE_MASK
        if primary_code in _OPERATIONAL_MESSAGES:
            raise OperationalBackupError(_OPERATIONAL_MESSAGES[primary_code]) from None
        raise BackupError(f"{message_prefix}SQLite says “{error}”.") from None


def _check_sqlite_integrity(database: sqlite3.Connection, schema: str = "main") -> None:
    verdict = database.execute(f"PRAGMA {schema}.integrity_check(1)").fetchone()[0]
    if verdict != "ok":
        raise sqlite3.DatabaseError(verdict)


def _list_tables(database: sqlite3.Connection, schema: str = "main") -> list[str]:
    query = f"SELECT name FROM {schema}.sqlite_master WHERE type = 'table'"
    return [name for (name,) in database.execute(query) if not name.startswith("sqlite_")]


def _list_views(database: sqlite3.Connection, schema: str) -> list[tuple[str, str]]:
    query = f"SELECT name, sql FROM {schema}.sqlite_master WHERE type = 'view'"
    return database.execute(query).fetchall()


def _list_sewerbill_tables(database: sqlite3.Connection, schema: str) -> list[str]:
    return select_sewerbill_tables(
        _list_tables(database, schema), _list_applied_migrations(database, schema)
    )


def _list_other_programs_tables(database: sqlite3.Connection, schema: str) -> list[str]:
    own = _list_sewerbill_tables(database, schema)
    return [table for table in _list_tables(database, schema) if table not in own]


def _list_applied_migrations(database: sqlite3.Connection, schema: str = "main") -> Migrations:
    if "django_migrations" not in _list_tables(database, schema):
        return set()
    return set(database.execute(f"SELECT app, name FROM {schema}.django_migrations"))


def _quote_for_sql(name: str) -> str:
    escaped = name.replace('"', '""')
    return f'"{escaped}"'
