"""Writes a file so that it appears complete or not at all, even if the process is killed."""

import os
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import IO

_UNFINISHED_PREFIX = ".sewerbill-unfinished-"
_ABANDONED_AFTER_SECONDS = 60 * 60


def write_owner_only_file(target: Path, content: bytes) -> None:
    if not _try_write_temp_file_then_link(target, content):
        _write_temp_file_then_rename(target, content)


def _try_write_temp_file_then_link(target: Path, content: bytes) -> bool:
    """Write a nameless temporary file, and then link it to the target's name.

    Return False if the system cannot do that, since it needs Linux's O_TMPFILE.
    """
    if not hasattr(os, "O_TMPFILE"):
        return False
    try:
        descriptor = os.open(target.parent, os.O_TMPFILE | os.O_WRONLY, 0o600)
    except OSError:
        return False

    with os.fdopen(descriptor, "wb") as file:
        _write_and_sync(file, content)
        try:
            # Python follows the link in /proc only if it is given a descriptor, which goes unused.
            os.link(f"/proc/self/fd/{descriptor}", target, src_dir_fd=descriptor)
        except FileExistsError:
            raise
        except OSError:
            return False
    return True


def _write_temp_file_then_rename(target: Path, content: bytes) -> None:
    _delete_abandoned_temp_files(target.parent)
    try:
        descriptor, name = tempfile.mkstemp(prefix=_UNFINISHED_PREFIX, dir=target.parent)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(target)) from None

    try:
        with os.fdopen(descriptor, "wb") as file:
            _write_and_sync(file, content)
        Path(name).replace(target)
    finally:
        Path(name).unlink(missing_ok=True)


def _write_and_sync(file: IO[bytes], content: bytes) -> None:
    file.write(content)
    file.flush()
    os.fsync(file.fileno())


def _delete_abandoned_temp_files(folder: Path) -> None:
    for file in folder.glob(f"{_UNFINISHED_PREFIX}*"):
        with suppress(OSError):
            if time.time() - file.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                file.unlink()
