"""Stream the lines of a text file, for several readers at once."""

import io
from collections.abc import Iterator
from itertools import chain
from typing import IO, Any

from rates.translation import gettext as _
from readers.table import TableError

_BUFFER_BYTES = 64 * 1024
_BATCH_CHARACTERS = 16 * 1024
_MAX_LINE_LENGTH = 100_000


class _Cursor(io.RawIOBase):
    """Keeps its own position in a shared file, so that a column can be surveyed in mid-read."""

    def __init__(self, file: IO[bytes]) -> None:
        self.file = file
        self.offset = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self.file.seek(self.offset)
        chunk = self.file.read(len(buffer))
        buffer[: len(chunk)] = chunk
        self.offset += len(chunk)
        return len(chunk)


def stream_text_lines(file: IO[bytes], encoding: str) -> Iterator[str]:
    """Return an iterator over the file's lines, starting from the top."""
    return chain.from_iterable(_read_batches_of_lines(file, encoding))


def _read_batches_of_lines(file: IO[bytes], encoding: str) -> Iterator[list[str]]:
    """Yield lists of whole lines. Raise at a line that is too long to be a row."""
    buffered = io.BufferedReader(_Cursor(file), _BUFFER_BYTES)
    with io.TextIOWrapper(buffered, encoding, errors="replace") as text:
        while True:
            batch = text.read(_BATCH_CHARACTERS)
            if not batch:
                return

            rest_of_line = text.readline(_MAX_LINE_LENGTH)
            if len(rest_of_line) == _MAX_LINE_LENGTH:
                raise TableError(
                    _("This file is not a table. Save it as CSV or Excel and try again.")
                )
            batch += rest_of_line

            # Old billing systems pad with NULs, which nobody sees and PostgreSQL cannot store.
            batch = batch.replace("\0", "")
            yield io.StringIO(batch).readlines()
