"""The sheets of an XLSX, XLS or ODS workbook, read in a process of their own."""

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
from readers.formats.archives import too_large, unreadable
from readers.table import Row, Stored, Table, TableError, too_many_rows

_MOST_SECONDS = 60


def workbook_tables(content: bytes, most_rows: int | None) -> list[Table]:
    command = [sys.executable, "-P", workbook_reader.__file__, str(most_rows or 0)]
    try:
        done = subprocess.run(command, input=content, capture_output=True, timeout=_MOST_SECONDS)
    except subprocess.TimeoutExpired:
        raise too_large() from None
    if done.returncode == workbook_reader.TOO_MANY_ROWS:
        raise too_many_rows(most_rows or 0)
    if done.returncode == workbook_reader.STRAY_CELL:
        message = _("The sheet reaches to cell %(cell)s, far beyond any table. Clear that cell.")
        raise TableError(message % {"cell": done.stderr.decode()[-12:]})
    # The library has no error of its own for either of these.
    is_too_large = re.search(rb"memory allocation|Cell limit exceeded", done.stderr)
    if done.returncode == workbook_reader.TOO_LARGE or is_too_large:
        raise too_large()
    if done.returncode:
        raise unreadable()

    # A sheet's name is a line of its own, and each of its rows is a line that starts with "[".
    _before, *parts = re.split(rb'(?m)^(".*)\n', done.stdout)
    tables = []
    for name, lines in zip(parts[::2], parts[1::2], strict=True):
        # Rows stay packed until they are read, which takes a small part of the memory.
        packed = gzip.compress(lines, compresslevel=1)
        tables.append(Table(partial(_unpack_rows, packed), sheet=json.loads(name)))
    return tables


def _unpack_rows(packed: bytes) -> Iterator[Row]:
    # Most numbers repeat, so each is made once.
    make_number = lru_cache(maxsize=4096)(Stored)
    for line in gzip.GzipFile(fileobj=BytesIO(packed)):
        number, cells = json.loads(line)
        yield number, [make_number(cell[0]) if isinstance(cell, list) else cell for cell in cells]
