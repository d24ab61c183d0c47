"""Writing a file that appears whole or not at all, even if the process is killed."""

import os
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import IO

_UNFINISHED = ".sewerbill-unfinished-"
_ABANDONED_AFTER_SECONDS = 60 * 60


def write_new_file(target: Path, content: bytes) -> None:
    """Write a file that only its owner can read."""
    if not _write_without_a_name(target, content):
        _write_and_rename(target, content)


def _write_without_a_name(target: Path, content: bytes) -> bool:
    """On Linux, a file can get its name after it is written. Return False where it cannot."""
    if not hasattr(os, "O_TMPFILE"):
        return False
    try:
        descriptor = os.open(target.parent, os.O_TMPFILE | os.O_WRONLY, 0o600)
    except OSError:
        return False

    with os.fdopen(descriptor, "wb") as file:
        _write_to_disk(file, content)
        try:
            # Python follows the link in /proc only if it is given a descriptor, which goes unused.
            os.link(f"/proc/self/fd/{descriptor}", target, src_dir_fd=descriptor)
        except FileExistsError:
            raise
        except OSError:
            return False
    return True


def _write_and_rename(target: Path, content: bytes) -> None:
    _delete_abandoned_files(target.parent)
    try:
        descriptor, name = tempfile.mkstemp(prefix=_UNFINISHED, dir=target.parent)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(target)) from None

    try:
        with os.fdopen(descriptor, "wb") as file:
            _write_to_disk(file, content)
        Path(name).replace(target)
    finally:
        Path(name).unlink(missing_ok=True)


def _write_to_disk(file: IO[bytes], content: bytes) -> None:
    file.write(content)
    file.flush()
    os.fsync(file.fileno())


def _delete_abandoned_files(folder: Path) -> None:
    for file in folder.glob(f"{_UNFINISHED}*"):
        with suppress(OSError):
            if time.time() - file.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                file.unlink()
