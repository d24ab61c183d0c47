"""Copying the database out and back while the site runs, in the database's own format.

A native copy holds its own schema, so a later release can restore it and then migrate it.
"""

import os
import shutil
import sqlite3
import subprocess
import tempfile
from contextlib import closing
from pathlib import Path

from django.db import connection

_SIGNATURES = {"sqlite": b"SQLite format 3\x00", "postgresql": b"PGDMP"}
_OUR_TABLE = "rates_utility"


class BackupError(Exception):
    pass


def back_up(target: Path) -> None:
    """The file appears whole or not at all, readable by its owner alone."""
    with tempfile.TemporaryDirectory(dir=target.parent) as folder:
        draft = Path(folder) / "backup"
        draft.touch(mode=0o600)
        if connection.vendor == "sqlite":
            connection.ensure_connection()
            with closing(sqlite3.connect(draft)) as copy:
                connection.connection.backup(copy)
                copy.execute("PRAGMA journal_mode=DELETE")  # one file, with no log beside it
        else:
            _run("pg_dump", "--format=custom", "--no-owner", "--no-privileges", f"--file={draft}")
        draft.replace(target)


def check_backup(source: Path) -> None:
    signature = _SIGNATURES[connection.vendor]
    with source.open("rb") as file:
        if file.read(len(signature)) != signature:
            raise BackupError(f"{source} is not a backup of a {connection.display_name} database.")
    if connection.vendor == "sqlite":
        is_ours = _is_whole_sqlite(source)
    else:
        is_ours = _OUR_TABLE in _run("pg_restore", "--list", str(source))
    if not is_ours:
        raise BackupError(f"{source} is damaged, or is not a Sewerbill backup.")


def restore(source: Path) -> None:
    """One transaction: a running site sees the old database or the new, never a mixture."""
    if connection.vendor == "sqlite":
        connection.ensure_connection()
        with closing(_read_only(source)) as backup:
            backup.backup(connection.connection)
        return
    # pg_restore --clean would leave the tables that a later release adds, and migrating would fail.
    tables = map(connection.ops.quote_name, connection.introspection.table_names())
    drop = "".join(f"DROP TABLE {table} CASCADE;" for table in tables) or "SELECT 1"
    with tempfile.TemporaryDirectory() as folder:
        script = f"--file={Path(folder) / 'restore.sql'}"
        _run("pg_restore", "--no-owner", "--no-privileges", script, str(source))
        _run("psql", "-X", "--single-transaction", "--set=ON_ERROR_STOP=1", "-c", drop, script)


def _read_only(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro&immutable=1", uri=True)


def _is_whole_sqlite(path: Path) -> bool:
    try:
        with closing(_read_only(path)) as backup:
            backup.execute(f"SELECT count(*) FROM {_OUR_TABLE}")
            return bool(backup.execute("PRAGMA integrity_check").fetchone() == ("ok",))
    except sqlite3.DatabaseError:
        return False


def _run(tool: str, *arguments: str) -> str:
    if not shutil.which(tool):
        raise BackupError(f"{tool} is not on PATH. Install PostgreSQL's client programs.")
    config = connection.settings_dict
    # In the environment, where other users cannot list the password.
    address = {f"PG{key}": config[key] for key in ("HOST", "PORT", "USER", "PASSWORD")}
    address["PGDATABASE"] = config["NAME"]
    for option in ("sslmode", "sslrootcert", "sslcert", "sslkey"):
        address[f"PG{option.upper()}"] = config["OPTIONS"].get(option)
    environment = os.environ | {key: str(value) for key, value in address.items() if value}
    done = subprocess.run([tool, *arguments], env=environment, capture_output=True, text=True)
    if done.returncode:
        raise BackupError(f"{tool} failed: {done.stderr.strip()}")
    return done.stdout
