"""Read the sheets of an XLSX, XLS or ODS workbook, in a process of their own."""

import gzip
import json
import re
import subprocess
import sys
from collections.abc import Iterator
from functools import lru_cache, partial
from io import BytesIO

from rates.translation import gettext as _
from readers.formats import workbook_reader
from readers.formats.archives import make_too_large_error, make_unreadable_archive_error
from readers.table import Row, Stored, Table, TableError, make_too_many_rows_error

_TIMEOUT_SECONDS = 60
_MAX_CELL_NAME_LENGTH = 12
_NUMBER_CACHE_SIZE = 4096

# The library has no error of its own for either of these, so only its output tells.
_TOO_LARGE_MESSAGE = re.compile(rb"memory allocation|Cell limit exceeded")
# A sheet's name is a line of its own, and each of its rows is a line that starts with "[".
_SHEET_NAME_LINE = re.compile(rb'^(".*)\n', re.MULTILINE)


def read_workbook_tables(content: bytes, most_rows: int | None) -> list[Table]:
    """Return a table for each visible sheet."""
    output = _run_workbook_reader_subprocess(content, most_rows)

    _before_first_sheet, *names_and_rows = _SHEET_NAME_LINE.split(output)
    name_lines = names_and_rows[::2]
    row_lines_by_sheet = names_and_rows[1::2]

    tables = []
    for name_line, row_lines in zip(name_lines, row_lines_by_sheet, strict=True):
        # Rows stay packed until they are read, which takes a small part of the memory.
        packed = gzip.compress(row_lines, compresslevel=1)
        rows = partial(_unpack_gzipped_sheet_rows, packed)
        tables.append(Table(rows, sheet=json.loads(name_line)))
    return tables


def _run_workbook_reader_subprocess(content: bytes, most_rows: int | None) -> bytes:
    """Return what the reader program prints for the workbook. Raise if the program fails."""
    row_limit = most_rows or workbook_reader.NO_ROW_LIMIT
    command = [sys.executable, "-P", workbook_reader.__file__, str(row_limit)]
    try:
        result = subprocess.run(
            command, input=content, capture_output=True, timeout=_TIMEOUT_SECONDS
        )
    except subprocess.TimeoutExpired:
        raise make_too_large_error() from None

    if result.returncode == workbook_reader.TOO_MANY_ROWS:
        raise make_too_many_rows_error(row_limit)
    if result.returncode == workbook_reader.STRAY_CELL:
        cell_name = result.stderr.decode()[-_MAX_CELL_NAME_LENGTH:]
        message = _("The sheet reaches to cell %(cell)s, far beyond any table. Clear that cell.")
        raise TableError(message % {"cell": cell_name})
    if result.returncode == workbook_reader.TOO_LARGE or _TOO_LARGE_MESSAGE.search(result.stderr):
        raise make_too_large_error()
    if result.returncode != workbook_reader.SUCCESS:
        raise make_unreadable_archive_error()
    return result.stdout


def _unpack_gzipped_sheet_rows(packed: bytes) -> Iterator[Row]:
    """Yield the rows of a sheet from its gzipped lines of JSON."""
    # Most numbers repeat, so each is made once.
    make_number = lru_cache(maxsize=_NUMBER_CACHE_SIZE)(Stored)
    for line in gzip.GzipFile(fileobj=BytesIO(packed)):
        number, encoded_cells = json.loads(line)
        cells: list[str] = []
        for cell in encoded_cells:
            # The reader wraps a number in a list, to tell it from text.
            if isinstance(cell, list):
                cells.append(make_number(cell[0]))
            else:
                cells.append(cell)
        yield number, cells
