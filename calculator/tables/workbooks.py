"""XLSX, XLS and ODS."""

import json
import re
import subprocess
import sys
import zlib
from io import BytesIO
from lzma import LZMAError
from zipfile import BadZipFile, ZipFile

from calculator.tables import workbook_reader
from calculator.tables.table import Row, Stored, Table, TableError, too_many_rows
from rates.translation import gettext as _

LARGEST_UNPACKED = 100 * 1024 * 1024
_MOST_SECONDS = 60


def workbook_tables(content: bytes, most_rows: int | None) -> list[Table]:
    if content.startswith(b"PK"):
        _check_unpacked_size(content)
    command = [sys.executable, "-P", workbook_reader.__file__, str(most_rows or 0)]
    try:
        done = subprocess.run(command, input=content, capture_output=True, timeout=_MOST_SECONDS)
    except subprocess.TimeoutExpired:
        raise _too_large() from None
    if done.returncode == workbook_reader.TOO_MANY_ROWS:
        raise too_many_rows(most_rows or 0)
    # The library has no error of its own for either of these.
    is_too_large = re.search(rb"memory allocation|Cell limit exceeded", done.stderr)
    if done.returncode == workbook_reader.TOO_LARGE or is_too_large:
        raise _too_large()
    if done.returncode:
        raise _unreadable()
    sheets: dict[str, list[Row]] = {}
    for line in BytesIO(done.stdout):
        name, number, cells = json.loads(line)
        row = [Stored(cell[0]) if isinstance(cell, list) else cell for cell in cells]
        sheets.setdefault(name, []).append((number, row))
    return [Table(rows.__iter__, sheet=name) for name, rows in sheets.items()]


def _check_unpacked_size(content: bytes) -> None:
    try:
        with ZipFile(BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > LARGEST_UNPACKED:
                raise _too_large()
            # A member that understates its size fails its checksum here.
            is_whole = archive.testzip() is None
    except (BadZipFile, zlib.error, LZMAError, EOFError, OSError, RuntimeError, ValueError):
        is_whole = False
    if not is_whole:
        raise _unreadable()


def _too_large() -> TableError:
    return TableError(
        _("The workbook unpacks to more than the limit of 100 MB. Save just the table as CSV.")
    )


def _unreadable() -> TableError:
    return TableError(
        _(
            "This is not a workbook that can be opened. It may be damaged, locked with a "
            "password, or another kind of document. Save the table as CSV and try again."
        )
    )
