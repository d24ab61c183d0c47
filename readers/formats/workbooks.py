"""The sheets of an XLSX, XLS or ODS workbook, read in a process of their own."""

import json
import re
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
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
    # Rows stay as text until they are read, which takes a tenth of the memory.
    sheets: list[tuple[str, list[bytes]]] = []
    for line in BytesIO(done.stdout):
        if line.startswith(b'"'):
            sheets.append((json.loads(line), []))
        else:
            sheets[-1][1].append(line)
    return [Table(partial(_rows, lines), sheet=name) for name, lines in sheets]


def _rows(lines: list[bytes]) -> Iterator[Row]:
    for number, cells in map(json.loads, lines):
        yield number, [Stored(cell[0]) if isinstance(cell, list) else cell for cell in cells]
