import shutil
import sqlite3
import tempfile
from contextlib import closing, suppress
from pathlib import Path

from django.db import connection

from rates.installation import DISK_IS_FULL
from sewerbill.backups.tables import (
    PASSING,
    BackupError,
    Migrations,
    NotCopied,
    check_complete,
    own_tables,
)

SIGNATURE = b"SQLite format 3\x00"
_LOGS = ("-wal", "-shm")
_CANNOT_WRITE = "The disk is full, or cannot be written. Nothing was changed."
# SQLite raises the same class of error for these as for damage.
_NOT_DAMAGE = {
    sqlite3.SQLITE_FULL: DISK_IS_FULL,
    sqlite3.SQLITE_IOERR: _CANNOT_WRITE,
    sqlite3.SQLITE_CANTOPEN: _CANNOT_WRITE,
    sqlite3.SQLITE_READONLY: _CANNOT_WRITE,
    sqlite3.SQLITE_BUSY: "Another program holds the database. Nothing was changed. Try again.",
}


def _live() -> Path:
    return Path(connection.settings_dict["NAME"])


def has_data() -> bool:
    try:
        with closing(sqlite3.connect(_live())) as live:
            return bool(_tables(live))
    except sqlite3.DatabaseError:
        return _live().exists()


def _tables(database: sqlite3.Connection, schema: str = "main") -> list[str]:
    query = f"SELECT name FROM {schema}.sqlite_master WHERE type = 'table'"
    return [name for (name,) in database.execute(query) if not name.startswith("sqlite_")]


def _applied(database: sqlite3.Connection, schema: str = "main") -> Migrations:
    if "django_migrations" not in _tables(database, schema):
        return set()
    return set(database.execute(f"SELECT app, name FROM {schema}.django_migrations"))


def _quoted(name: str) -> str:
    return '"{}"'.format(name.replace('"', '""'))


def copy_to(target: Path) -> None:
    try:
        with (
            closing(sqlite3.connect(_live(), timeout=20)) as live,
            closing(sqlite3.connect(target, isolation_level=None)) as copy,
        ):
            live.backup(copy)
            copy.execute("PRAGMA journal_mode=DELETE")  # one file, with no log beside it
            _check_pages(copy)
            for table in set(PASSING) & set(_tables(copy)):
                copy.execute(f"DELETE FROM {table}")
            copy.execute("VACUUM")  # or the deleted rows would still be in the file
    except sqlite3.DatabaseError as error:
        raise _failure(error, "No backup was made: the database is damaged") from None


def _failure(error: sqlite3.DatabaseError, otherwise: str) -> BackupError:
    primary_code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    if primary_code in _NOT_DAMAGE:
        return NotCopied(_NOT_DAMAGE[primary_code])
    return BackupError(f"{otherwise} ({error}).")


def _check_pages(database: sqlite3.Connection) -> None:
    if (verdict := database.execute("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
        raise sqlite3.DatabaseError(verdict)


def check(backup: Path) -> Migrations:
    address = f"{backup.absolute().as_uri()}?mode=ro&immutable=1"
    try:
        with closing(sqlite3.connect(address, uri=True)) as database:
            _check_pages(database)
            check_complete(_tables(database), applied := _applied(database))
    except sqlite3.DatabaseError as error:
        raise BackupError(f"{error}.") from None
    return applied


def restore(source: Path, keep: Path | None) -> str:
    connection.close()
    with tempfile.TemporaryDirectory(dir=_live().parent) as folder:
        staged = Path(shutil.copyfile(source, Path(folder) / "staged"))
        staged.chmod(0o600)
        try:
            if keep:
                keep.touch(mode=0o600)
                copy_to(keep)
        except BackupError as error:
            assert keep is not None
            keep.unlink()
            if isinstance(error, NotCopied):
                raise
            return _set_aside(staged, keep)
        try:
            with (
                closing(sqlite3.connect(staged, isolation_level=None)) as backup,
                closing(sqlite3.connect(_live(), timeout=20)) as live,
            ):
                _carry_over_neighbours(backup)
                backup.backup(live)
        except sqlite3.DatabaseError as error:
            raise _failure(error, "Nothing was restored") from None
    return f"The database as it was is kept in {keep}." if keep else ""


def _carry_over_neighbours(staged: sqlite3.Connection) -> None:
    """The whole file is replaced, so other programs' tables go into it as they are now."""
    for table in set(_tables(staged)).difference(own_tables(_tables(staged), _applied(staged))):
        staged.execute(f"DROP TABLE {_quoted(table)}")
    staged.execute("ATTACH ? AS live", [str(_live())])
    tables = _tables(staged, "live")
    for table in set(tables).difference(own_tables(tables, _applied(staged, "live"))):
        query = "SELECT sql FROM live.sqlite_master WHERE tbl_name = ? AND sql NOT NULL"
        query += " ORDER BY type != 'table'"
        making, *more = (sql for (sql,) in staged.execute(query, [table]))
        staged.execute(making)
        staged.execute(f"INSERT INTO main.{_quoted(table)} SELECT * FROM live.{_quoted(table)}")
        for statement in more:
            staged.execute(statement)
    staged.execute("DETACH live")


def _set_aside(staged: Path, keep: Path) -> str:
    aside = keep.with_name(f"{keep.name}-damaged")
    # By way of the scratch folder, so that a copy which is cut short is not left behind.
    Path(shutil.copy(_live(), staged.with_name("damaged"))).replace(aside)
    for log in _LOGS:
        with suppress(FileNotFoundError):
            shutil.move(f"{_live()}{log}", f"{aside}{log}")
    staged.replace(_live())
    return f"The database was damaged. It is set aside as {aside}."
