"""Backs up and restores Sewerbill's tables while the site runs, in the database's own format.

A backup in that format includes its schema, so a later release can restore it and then migrate it.
A backup is made and checked in memory, so that a killed process leaves no file behind. The one
exception is SQLite before version 3.36, which needs a temporary file.
"""

from pathlib import Path
from typing import Any

from django.db import connection

from sewerbill.backups import postgresql, sqlite
from sewerbill.backups.tables import (
    BackupError,
    OperationalBackupError,
    refuse_backup_from_later_release,
)

__all__ = [
    "BackupError",
    "check_backup_is_restorable",
    "database_has_data",
    "make_backup",
    "restore_database_from_backup",
]


def _get_database_backup_module() -> Any:
    """Return the module that backs up the site's kind of database."""
    if connection.vendor == "sqlite":
        return sqlite
    return postgresql


def database_has_data() -> bool:
    """Return True if the database has Sewerbill's tables, or is a damaged SQLite file."""
    return bool(_get_database_backup_module().database_has_data())


def make_backup() -> bytes:
    """Return a backup, after reading it back to check that it is complete."""
    backend = _get_database_backup_module()
    try:
        backup: bytes = backend.dump_database()
        backend.verify_backup_and_list_migrations(backup)
    except OperationalBackupError:
        raise
    except BackupError as error:
        raise BackupError(
            f"No backup was made: the database is damaged or incomplete. {error}"
        ) from None
    return backup


def check_backup_is_restorable(backup: bytes, name: str) -> None:
    """Raise BackupError unless this release can restore the backup. `name` is for the message."""
    backend = _get_database_backup_module()
    if not backup.startswith(backend.SIGNATURE):
        raise BackupError(f"{name} is not a backup of a {connection.display_name} database.")
    try:
        applied = backend.verify_backup_and_list_migrations(backup)
    except OperationalBackupError:
        raise
    except BackupError as error:
        raise BackupError(f"{name} is damaged, or is not a Sewerbill backup. {error}") from None
    refuse_backup_from_later_release(applied)


def restore_database_from_backup(backup: bytes, keep: Path | None) -> str:
    """Restore a backup, first saving the current data to the file `keep` if that is given.

    Return a sentence that says where the old data is, or "". A running site sees either all of the
    old data or all of the new.
    """
    return str(_get_database_backup_module().restore_database_from_backup(backup, keep))
