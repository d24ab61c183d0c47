"""Run as a program of its own: a workbook in, and a line of JSON out for each sheet and row.

A tiny workbook can claim billions of cells, and the library then aborts the process that asked.
So it runs here, with limited memory, and not in the web server.
"""

import json
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date, time
from decimal import Decimal
from io import BytesIO, StringIO
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZipFile

TOO_LARGE, TOO_MANY_ROWS, STRAY_CELL = 3, 4, 5
# Python and the library take the first. A true workbook needs under ten times its unpacked size.
_LEAST_MEMORY, _MEMORY_A_BYTE = 300 << 20, 15
_MOST_OUTPUT = 100 << 20
_PIECE_BYTES = 1 << 20
_MOST_CELLS = 20_000_000
_ODS_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"

# The first and last row and column, counted from 0.
Merge = tuple[tuple[int, int], tuple[int, int]]
# A sheet's name and its rows, which can be read more than once.
RawSheet = tuple[str, Iterable[list[Any]]]


def _cell(value: object) -> str | list[str]:
    """A number is wrapped in a list, to tell it from text."""
    if type(value) in (int, float):
        # A spreadsheet keeps 15 digits. Beyond them is binary noise that nobody typed.
        return [format(Decimal(f"{value:.15g}" if isinstance(value, float) else str(value)), "f")]
    if isinstance(value, date | time):
        return value.isoformat()
    # Nobody sees a NUL, and PostgreSQL cannot store one.
    return str(value).replace("\0", "").strip()


def _with_errors_as_text(archive: ZipFile) -> BytesIO:
    """calamine reads an error cell as blank, so each becomes the text that it shows."""
    changed = BytesIO()
    # The library keeps two more copies of this, so packing it saves over 50 MB on a long sheet.
    with ZipFile(changed, "w", ZIP_DEFLATED, compresslevel=1) as copy:
        for name in dict.fromkeys(archive.namelist()):
            with archive.open(name) as part, copy.open(name, "w") as rewritten:
                rewritten.writelines(_rewrite_part(name, _read_in_whole_tags(part)))
    changed.seek(0)
    return changed


def _read_in_whole_tags(part: IO[bytes]) -> Iterator[bytes]:
    """Yield a long part in pieces, none of which ends inside a tag."""
    unfinished = bytearray()
    while piece := part.read(_PIECE_BYTES):
        finished, bracket, rest = piece.rpartition(b"<")
        if bracket:
            yield bytes(unfinished + finished)
            unfinished.clear()
        unfinished += bracket + rest
    yield bytes(unfinished)


def _rewrite_part(name: str, pieces: Iterator[bytes]) -> Iterator[bytes]:
    if name.startswith("xl/worksheets/"):
        error = rb"""(<(?:\w+:)?c\b[^>]*\st=["'])e(["'])"""
        return (re.sub(error, rb"\1str\2", piece) for piece in _refuse_stray_cell(pieces))
    if name == "content.xml":
        error = rb'<table:table-cell\b[^>]*:value-type="error"[^>]*(?<!/)>'
        return (re.sub(error, _plain_ods_cell, piece) for piece in pieces)
    return pieces


def _plain_ods_cell(tag: re.Match[bytes]) -> bytes:
    counts = b"".join(re.findall(rb' table:number-[\w-]+="\d+"', tag[0]))
    return b'<table:table-cell office:value-type="string"' + counts + b">"


def _refuse_stray_cell(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Pass on the pieces of a sheet, and exit at a cell that makes the sheet too large."""
    rows = width = 0
    for piece in pieces:
        for cell in re.finditer(rb'<c r="([A-Z]{1,3})(\d{1,7})"[^>]*(?<!/)>', piece):
            column = sum((letter - 64) * 26**power for power, letter in enumerate(cell[1][::-1]))
            rows = max(rows, int(cell[2]))
            width = max(width, column)
            if rows * width > _MOST_CELLS:
                sys.stderr.write((cell[1] + cell[2]).decode())
                sys.exit(STRAY_CELL)
        yield piece


def _ods_merges(archive: ZipFile) -> dict[str, list[Merge]]:
    """Each sheet's merged cells, which calamine does not report for this format."""
    from defusedxml.ElementTree import fromstring

    content = archive.read("content.xml") if "content.xml" in archive.namelist() else b""
    merges: dict[str, list[Merge]] = {}
    for table in fromstring(content).iter(f"{_ODS_TABLE}table") if b"-spanned" in content else ():
        found, row = merges.setdefault(table.get(f"{_ODS_TABLE}name"), []), 0
        for line in table.iter(f"{_ODS_TABLE}table-row"):
            column = 0
            for cell in line:
                down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
                if down * across > 1:
                    found.append(((row, column), (row + down - 1, column + across - 1)))
                column += _count(cell, "columns-repeated")
            row += _count(line, "rows-repeated")
    return merges


def _count(element: Any, name: str) -> int:
    return int(element.get(f"{_ODS_TABLE}number-{name}", 1))


class _StreamedRows:
    """A sheet's rows, made one at a time, which halves the memory that a long export takes."""

    def __init__(self, sheet: Any) -> None:
        self.sheet = sheet

    def __iter__(self) -> Iterator[list[Any]]:
        yield from self.sheet.iter_rows()


def _zipped_sheets(content: bytes) -> Iterator[RawSheet]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    with ZipFile(BytesIO(content)) as archive:
        workbook = CalamineWorkbook.from_filelike(_with_errors_as_text(archive))
        merges = _ods_merges(archive)
    for about in workbook.sheets_metadata:
        if about.visible == SheetVisibleEnum.Visible:
            sheet = workbook.get_sheet_by_name(about.name)
            if sheet.end and (sheet.end[0] + 1) * (sheet.end[1] + 1) > _MOST_CELLS:
                sys.exit(TOO_LARGE)
            merged = sheet.merged_cell_ranges or merges.get(about.name, [])
            if sheet.start == (0, 0) and not merged:
                yield about.name, _StreamedRows(sheet)
            else:
                yield about.name, _spread_merged(sheet.to_python(skip_empty_area=False), merged)


def _xls_sheets(content: bytes) -> Iterator[RawSheet]:
    """xlrd, unlike calamine, tells an error from a blank."""
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=StringIO())

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment if cell.value % 1 else moment.date()
        return (
            xlrd.error_text_from_code[cell.value]
            if cell.ctype == xlrd.XL_CELL_ERROR
            else cell.value
        )

    for sheet in book.sheets():
        if not sheet.visibility:
            merges = [
                ((top, left), (end - 1, right - 1)) for top, end, left, right in sheet.merged_cells
            ]
            rows = [list(map(value, row)) for row in sheet.get_rows()]
            yield sheet.name, _spread_merged(rows, merges)


def _spread_merged(rows: list[list[Any]], merges: list[Merge]) -> list[list[Any]]:
    """Give each cell of a merged range the range's value, and return the rows."""
    for (top, left), (bottom, right) in merges:
        if top < len(rows) and left < len(rows[top]):
            # Alone in its row, it is a title, which is no more true for being repeated.
            is_title = sum(value != "" for value in rows[top]) == 1 and right > left
            for row in () if is_title else rows[top : bottom + 1]:
                row[left : right + 1] = [rows[top][left]] * len(row[left : right + 1])
    return rows


def _print_rows(content: bytes, most_rows: int) -> int:
    count = written = 0
    for name, rows in (_zipped_sheets if content[:2] == b"PK" else _xls_sheets)(content):
        margin = min((_blanks_before(row) for row in rows), default=0)
        print(json.dumps(name))
        for number, values in enumerate(rows, start=1):
            if any(cells := list(map(_cell, values[margin:]))):
                count += 1
                written += sys.stdout.write(json.dumps([number, cells]) + "\n")
                if count > most_rows > 0:
                    return TOO_MANY_ROWS
                if written > _MOST_OUTPUT:  # as when one long cell is merged down the sheet
                    return TOO_LARGE
    return 0


def _blanks_before(row: list[Any]) -> int:
    return next((place for place, value in enumerate(row) if value != ""), len(row))


def limit_memory(size: int) -> None:
    with suppress(ImportError, ValueError, OSError):  # only Linux enforces this limit
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (size, size))


if __name__ == "__main__":
    workbook = sys.stdin.buffer.read()
    parts = ZipFile(BytesIO(workbook)).infolist() if workbook[:2] == b"PK" else []
    unpacked = sum(part.file_size for part in parts) or 3 * len(workbook)
    limit_memory(_LEAST_MEMORY + _MEMORY_A_BYTE * unpacked)
    try:
        sys.exit(_print_rows(workbook, int(sys.argv[1])))
    except MemoryError:
        sys.exit(TOO_LARGE)
