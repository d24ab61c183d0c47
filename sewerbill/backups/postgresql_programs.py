"""Finds and runs pg_dump and pg_restore, and says what to install if either is missing or old."""

import os
import re
import shutil
import subprocess
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from django.db import connection
from django.db.backends.base.base import BaseDatabaseWrapper
from psycopg.conninfo import make_conninfo

from rates.installation import DISK_IS_FULL, is_full_disk
from sewerbill.backups.tables import BackupError, OperationalBackupError

# Debian and Red Hat keep each installed version in a folder of its own.
_VERSION_FOLDERS = ("lib/postgresql/*/bin", "pgsql-*/bin")
# A backup's header names the versions of its server and of the pg_dump that made it.
_HEADER_BYTES = 400
_VERSION_IN_HEADER = re.compile(rb"\x00\x00\x00(\d\d)(?:\.\d|beta|rc|devel)")
# The programs report the cause of a failure only as text, so that text must be in English.
_IN_ENGLISH = {"LC_ALL": "C"}
_OPERATIONAL_FAILURE = re.compile("connection|permission denied")
_SESSION_SHARING_TRIES = 5
_UNKNOWN_VERSION = 0


class _Program(NamedTuple):
    version: int
    path: str

    def is_older_than(self, version: int) -> bool:
        """Return True if the program's version is known, and is lower than `version`."""
        return self.version != _UNKNOWN_VERSION and self.version < version


def run_pg_dump(*arguments: str) -> bytes:
    """Return a dump of the site's database."""
    server_version = connection.get_database_version()[0]
    reason = f"The server is PostgreSQL {server_version}"
    program = _find_postgresql_client_program("pg_dump", server_version, reason)
    if program.is_older_than(server_version):
        found = f"pg_dump here is version {program.version}"
        raise _make_install_client_error(f"{reason}, and {found}", server_version)
    _refuse_transaction_mode_pooler()

    # These are the parameters that Django connects with, so both reach the same database.
    parameters = connection.get_connection_params()
    address = {key: value for key, value in parameters.items() if isinstance(value, str | int)}
    environment = os.environ | _IN_ENGLISH
    if "password" in address:
        # Other users can list a program's arguments, but not its environment.
        environment["PGPASSWORD"] = str(address.pop("password"))
    command = [program.path, f"--dbname={make_conninfo('', **address)}", *arguments]
    process = subprocess.run(command, env=environment, capture_output=True)
    return _get_process_output_or_raise(process)


def run_pg_restore(backup: bytes, *arguments: str) -> bytes:
    """Run pg_restore on a backup and return its output, without connecting to any database."""
    versions = _VERSION_IN_HEADER.findall(backup[:_HEADER_BYTES])
    made_with = max(map(int, versions), default=connection.get_database_version()[0])
    reason = f"The backup was made with PostgreSQL {made_with}'s programs"
    program = _find_postgresql_client_program("pg_restore", made_with, reason)

    environment = os.environ | _IN_ENGLISH
    command = [program.path, *arguments]
    process = subprocess.run(command, input=backup, env=environment, capture_output=True)
    if b"unsupported version" in process.stderr:
        found = f"pg_restore here is version {program.version}, which cannot read it"
        version_needed = max(made_with, program.version + 1)
        raise _make_install_client_error(f"{reason}, and {found}", version_needed)
    return _get_process_output_or_raise(process)


def _find_postgresql_client_program(name: str, version_needed: int, reason: str) -> _Program:
    """Return the program on PATH or, if that is too old, the newest one that is installed."""
    path = shutil.which(name)
    if path is None:
        raise _make_install_client_error(f"{reason}, and {name} is not on PATH", version_needed)

    on_path = _Program(_read_program_major_version(path), path)
    if not on_path.is_older_than(version_needed):
        return on_path

    newest = on_path
    for pattern in _VERSION_FOLDERS:
        for other in Path("/usr").glob(f"{pattern}/{name}"):
            version = _read_program_major_version(str(other))
            if version > newest.version:
                newest = _Program(version, str(other))
    return newest


def _read_program_major_version(path: str) -> int:
    """Return a program's major version, or `_UNKNOWN_VERSION` if the program does not say."""
    answer = subprocess.run([path, "--version"], stdin=subprocess.DEVNULL, capture_output=True)
    version = re.search(rb"\(PostgreSQL\) (\d+)", answer.stdout)
    if version is None:
        return _UNKNOWN_VERSION
    return int(version[1])


def _make_install_client_error(reason: str, version: int) -> OperationalBackupError:
    return OperationalBackupError(
        f"{reason}. Install PostgreSQL's client programs, version {version} or later "
        f"(postgresql-client-{version} on Debian and Ubuntu). Nothing was changed."
    )


def _get_process_output_or_raise(process: subprocess.CompletedProcess[bytes]) -> bytes:
    if process.returncode == 0:
        return process.stdout
    message = process.stderr.decode(errors="replace").strip()
    if is_full_disk(message):
        raise OperationalBackupError(DISK_IS_FULL)
    if _OPERATIONAL_FAILURE.search(message):
        raise OperationalBackupError(f"{message}\nNothing was changed.")
    raise BackupError(message or f"{Path(process.args[0]).name} stopped with no message.")


def _refuse_transaction_mode_pooler() -> None:
    """Raise an error if the connection goes through a pooler that shares server sessions.

    pg_dump empties its session's search path, which would break the next request in that session.
    """
    if _does_pooler_share_sessions():
        raise OperationalBackupError(
            "DATABASE_URL names a connection pooler in transaction mode, and pg_dump would break "
            "the site's connections through it. Run this command with DATABASE_URL set to "
            "PostgreSQL's own address, or to a pooler in session mode. Nothing was changed."
        )


def _does_pooler_share_sessions() -> bool:
    """Return True if a pooler hands one server session to several clients in turn."""
    session = _query_postgresql_backend_pid(connection)
    # A pooler gives each client a made-up process ID, so a real ID means a direct connection.
    if session == connection.connection.info.backend_pid:
        return False

    with closing(connection.copy()) as other:
        other.set_autocommit(False)
        for _try in range(_SESSION_SHARING_TRIES):
            other_got_same_session = _query_postgresql_backend_pid(other) == session
            own_session_changed = _query_postgresql_backend_pid(connection) != session
            other.rollback()
            if other_got_same_session or own_session_changed:
                return True
    return False


def _query_postgresql_backend_pid(database: BaseDatabaseWrapper) -> int:
    with database.cursor() as cursor:
        cursor.execute("SELECT pg_backend_pid()")
        return int(cursor.fetchone()[0])
