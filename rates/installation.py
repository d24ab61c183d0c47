"""Sets up the database and checks that it is usable. Many processes may try to set up at once."""

import shutil
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.db import DatabaseError, connection, transaction
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.migrations.executor import MigrationExecutor
from django.db.models import F
from filelock import FileLock

from rates.importing import import_bundled
from rates.models import Installation

_ADVISORY_LOCK = int.from_bytes(b"sewer")
_MIN_FREE_BYTES = 1024 * 1024
_FULL_DISK_PHRASES = ("No space left", "disk is full", "quota exceeded")
DISK_IS_FULL = "The disk is full. Free some space, and try again."


@contextmanager
def setting_up() -> Iterator[None]:
    """Migrate, and make any other setup of this data folder or database wait for the block."""
    with FileLock(settings.DATA_FOLDER / "set-up.lock"), _hold_postgresql_advisory_lock():
        if not is_migrated() or not Installation.objects.exists():
            call_command("migrate", interactive=False, verbosity=0)
        yield


@contextmanager
def _hold_postgresql_advisory_lock() -> Iterator[None]:
    """Hold PostgreSQL's lock in an open transaction, on a connection of its own.

    A lock on the session would not do: a pooler in transaction mode can send the unlock to
    another session, and the lock would then stay forever.
    """
    if connection.vendor != "postgresql":
        yield
        return
    with closing(connection.copy()) as holder:
        holder.set_autocommit(False)
        while not _try_to_take_advisory_lock(holder):
            # Waiting outside a transaction leaves the pooler's connections to the lock's holder.
            holder.rollback()
            time.sleep(1)
        try:
            yield
        finally:
            # A pooler discards a server connection that is left in a transaction.
            with suppress(DatabaseError):
                holder.rollback()


def _try_to_take_advisory_lock(holder: BaseDatabaseWrapper) -> bool:
    with holder.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_xact_lock(%s)", [_ADVISORY_LOCK])
        return bool(cursor.fetchone()[0])


def is_migrated() -> bool:
    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def finish_first_set_up() -> None:
    """On a new site, load the sample utilities if they are wanted, and mark setup as done."""
    if Installation.objects.exists():
        return
    with transaction.atomic():
        if settings.LOAD_BUNDLED_UTILITIES:
            import_bundled()
        Installation.objects.create()


def set_up_database() -> None:
    with setting_up():
        finish_first_set_up()


def database_file() -> int | None:
    """Return the inode number of the SQLite file, or None if there is no such file.

    The number changes when a restore replaces the file.
    """
    with suppress(OSError):
        if connection.vendor == "sqlite":
            return Path(connection.settings_dict["NAME"]).stat().st_ino
    return None


def is_full_disk(error: object) -> bool:
    """Return True if an error from the system, SQLite or PostgreSQL says that the disk is full.

    This checks the error's text, because the error may be the output of another program.
    """
    return any(phrase in str(error) for phrase in _FULL_DISK_PHRASES)


def has_room() -> bool:
    """Return True if there is free space on the disk of the SQLite file, or of the data folder.

    A small test write would prove nothing: on a full disk it may still fit in the existing log.
    """
    folder = settings.DATA_FOLDER
    if connection.vendor == "sqlite":
        folder = Path(connection.settings_dict["NAME"]).parent
    return shutil.disk_usage(folder).free >= _MIN_FREE_BYTES


def takes_writes() -> bool:
    """Return True if the database accepts a write. The test write changes no data."""
    try:
        with transaction.atomic():
            Installation.objects.update(set_up_at=F("set_up_at"))
    except DatabaseError:
        return False
    return True
