"""Copying Sewerbill's tables out and back while the site runs, in the database's own format.

A native copy holds its own schema, so a later release can restore it and then migrate it. A copy
is made and checked in memory, so that a killed process leaves nothing behind.
"""

from pathlib import Path
from typing import Any

from django.db import connection

from sewerbill.backups import postgresql, sqlite
from sewerbill.backups.tables import BackupError, NotDamage, refuse_later_release

__all__ = ["BackupError", "check_backup", "has_data", "make_backup", "restore"]


def _get_backend() -> Any:
    return sqlite if connection.vendor == "sqlite" else postgresql


def has_data() -> bool:
    return bool(_get_backend().has_data())


def make_backup() -> bytes:
    """Return a backup that has been read back and found whole."""
    backend = _get_backend()
    try:
        backup: bytes = backend.dump()
        backend.check(backup)
    except NotDamage:
        raise
    except BackupError as error:
        raise BackupError(f"No backup was made: the database is not whole. {error}") from None
    return backup


def check_backup(backup: bytes, name: str) -> None:
    """Raise BackupError unless this release can restore the backup. `name` is for the message."""
    backend = _get_backend()
    if not backup.startswith(backend.SIGNATURE):
        raise BackupError(f"{name} is not a backup of a {connection.display_name} database.")
    try:
        applied = backend.check(backup)
    except NotDamage:
        raise
    except BackupError as error:
        raise BackupError(f"{name} is damaged, or is not a Sewerbill backup. {error}") from None
    refuse_later_release(applied)


def restore(backup: bytes, keep: Path | None) -> str:
    """Restore a backup, and return a sentence on where the old data is kept.

    A running site sees either the old data or the new, whole.
    """
    return str(_get_backend().restore(backup, keep))
