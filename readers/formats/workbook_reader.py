"""A stand-alone program that reads a workbook and prints a line of JSON for each sheet and row.

A tiny workbook can claim billions of cells, and the library then aborts the process that asked.
So the library runs here, with limited memory, and not in the web server.

The workbook comes on standard input, and the only argument is the row limit. The program is run
with `python -P`, so it can import nothing from the project.
"""

import json
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date, time
from decimal import Decimal
from io import BytesIO, StringIO
from typing import IO, Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

# These are the program's exit codes.
SUCCESS = 0
TOO_LARGE = 3
TOO_MANY_ROWS = 4
STRAY_CELL = 5

NO_ROW_LIMIT = 0

_MEGABYTE = 1024 * 1024
# Python and the library take this much memory before they read anything.
_BASE_MEMORY = 300 * _MEGABYTE
# A real workbook needs under ten times its unpacked size.
_MEMORY_PER_UNPACKED_BYTE = 15
# An XLS file states no unpacked size, so it is counted as this many times its own size.
_XLS_SIZE_FACTOR = 3
_MAX_OUTPUT_BYTES = 100 * _MEGABYTE
_PIECE_BYTES = _MEGABYTE
_MAX_CELLS = 20_000_000

_ZIP_SIGNATURE = b"PK"
# A spreadsheet keeps 15 digits. Beyond them is binary noise that nobody typed.
_SIGNIFICANT_DIGITS_FORMAT = ".15g"
_LETTERS_IN_ALPHABET = 26
_CODE_BEFORE_A = ord("A") - 1
_TOP_LEFT_CELL = (0, 0)

_XLSX_SHEET_FOLDER = "xl/worksheets/"
# The two groups are the text before and after the "e" in a cell's t="e".
_XLSX_ERROR_CELL_TYPE = re.compile(rb"""(<(?:\w+:)?c\b[^>]*\st=["'])e(["'])""")
_XLSX_TEXT_CELL_TYPE = rb"\1str\2"
_XLSX_NONEMPTY_CELL_TAG = re.compile(rb'<c r="(?P<column>[A-Z]{1,3})(?P<row>\d{1,7})"[^>]*(?<!/)>')

_ODS_CONTENT_PART = "content.xml"
_ODS_TABLE_NAMESPACE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_ODS_ERROR_CELL_TAG = re.compile(rb'<table:table-cell\b[^>]*:value-type="error"[^>]*(?<!/)>')
_ODS_REPEAT_OR_SPAN_ATTRIBUTE = re.compile(rb' table:number-[\w-]+="\d+"')


class _MergedRange(NamedTuple):
    """The first and last row and column of some merged cells, counted from 0."""

    top: int
    left: int
    bottom: int
    right: int


class _Sheet(NamedTuple):
    """A sheet's name and its rows, which can be read more than once."""

    name: str
    rows: Iterable[list[Any]]


class _StreamedRows:
    """A sheet's rows, made one at a time, which halves the memory that a long export takes."""

    def __init__(self, sheet: Any) -> None:
        self.sheet = sheet

    def __iter__(self) -> Iterator[list[Any]]:
        yield from self.sheet.iter_rows()


def print_stdin_workbook_as_json() -> int:
    """Print the workbook that is on standard input, and return the exit code."""
    content = sys.stdin.buffer.read()
    most_rows = int(sys.argv[1])
    unpacked_size = _estimate_unpacked_size(content)
    limit_memory(_BASE_MEMORY + _MEMORY_PER_UNPACKED_BYTE * unpacked_size)
    try:
        return _print_sheets_as_json_lines(content, most_rows)
    except MemoryError:
        return TOO_LARGE


def limit_memory(size: int) -> None:
    """Limit this process to `size` bytes of memory, and turn off its core dumps."""
    # Only Linux enforces this limit, and other systems may refuse to set it.
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (size, size))


def _estimate_unpacked_size(content: bytes) -> int:
    """Return the size that a zipped workbook claims, or else a multiple of the file's size."""
    if content.startswith(_ZIP_SIGNATURE):
        parts = ZipFile(BytesIO(content)).infolist()
        claimed_size = sum(part.file_size for part in parts)
        if claimed_size:
            return claimed_size
    return _XLS_SIZE_FACTOR * len(content)


def _print_sheets_as_json_lines(content: bytes, most_rows: int) -> int:
    """Print each sheet's name and then its rows that are not blank. Return the exit code."""
    if content.startswith(_ZIP_SIGNATURE):
        sheets = _read_zipped_sheets(content)
    else:
        sheets = _read_xls_sheets(content)

    row_count = 0
    bytes_written = 0
    for sheet in sheets:
        left_margin = min(map(_count_leading_blanks, sheet.rows), default=0)
        print(json.dumps(sheet.name))
        for number, values in enumerate(sheet.rows, start=1):
            cells = [_encode_cell_for_json(value) for value in values[left_margin:]]
            if not any(cells):
                continue

            line = json.dumps([number, cells]) + "\n"
            bytes_written += sys.stdout.write(line)
            row_count += 1
            if most_rows > NO_ROW_LIMIT and row_count > most_rows:
                return TOO_MANY_ROWS
            # A small file can print this much when one long cell is merged down the sheet.
            if bytes_written > _MAX_OUTPUT_BYTES:
                return TOO_LARGE
    return SUCCESS


def _count_leading_blanks(row: list[Any]) -> int:
    for column, value in enumerate(row):
        if value != "":
            return column
    return len(row)


def _encode_cell_for_json(value: object) -> str | list[str]:
    """Return the cell as text. A number is wrapped in a list, to tell it from other text."""
    # isinstance would take True and False for numbers.
    if type(value) is int:
        return [str(value)]
    if type(value) is float:
        rounded = Decimal(format(value, _SIGNIFICANT_DIGITS_FORMAT))
        return [format(rounded, "f")]
    if isinstance(value, date | time):
        return value.isoformat()
    # Nobody sees a NUL, and PostgreSQL cannot store one.
    return str(value).replace("\0", "").strip()


def _read_zipped_sheets(content: bytes) -> Iterator[_Sheet]:
    """Yield the visible sheets of an XLSX or ODS workbook."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    with ZipFile(BytesIO(content)) as archive:
        workbook = CalamineWorkbook.from_filelike(_copy_workbook_with_errors_as_text(archive))
        ods_ranges_by_sheet = _read_ods_merged_ranges(archive)

    for metadata in workbook.sheets_metadata:
        if metadata.visible != SheetVisibleEnum.Visible:
            continue
        sheet = workbook.get_sheet_by_name(metadata.name)
        if _count_cells_in_sheet(sheet) > _MAX_CELLS:
            sys.exit(TOO_LARGE)

        merged_ranges = _list_xlsx_merged_ranges(sheet)
        if not merged_ranges:
            merged_ranges = ods_ranges_by_sheet.get(metadata.name, [])

        if sheet.start == _TOP_LEFT_CELL and not merged_ranges:
            yield _Sheet(metadata.name, _StreamedRows(sheet))
        else:
            yield _Sheet(metadata.name, _load_rows_with_merged_cells(sheet, merged_ranges))


def _count_cells_in_sheet(sheet: Any) -> int:
    """Return the number of cells from A1 to the last row and column of a calamine sheet."""
    if not sheet.end:
        return 0
    last_row: int = sheet.end[0]
    last_column: int = sheet.end[1]
    return (last_row + 1) * (last_column + 1)


def _list_xlsx_merged_ranges(sheet: Any) -> list[_MergedRange]:
    """Return the merged ranges that calamine reports for a sheet."""
    reported_ranges = sheet.merged_cell_ranges or []
    merged_ranges = []
    for (top, left), (bottom, right) in reported_ranges:
        merged_ranges.append(_MergedRange(top, left, bottom, right))
    return merged_ranges


def _load_rows_with_merged_cells(sheet: Any, merged_ranges: list[_MergedRange]) -> list[list[Any]]:
    """Return all the rows of a calamine sheet from A1, with its merged cells filled in."""
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    _fill_merged_cells(rows, merged_ranges)
    return rows


def _copy_workbook_with_errors_as_text(archive: ZipFile) -> BytesIO:
    """Return a copy of the workbook in which each error cell is the text that it shows.

    This is needed because calamine reads an error cell as blank.
    """
    output = BytesIO()
    unique_names = dict.fromkeys(archive.namelist())
    # The library keeps two more copies of this, so packing it saves over 50 MB on a long sheet.
    with ZipFile(output, "w", ZIP_DEFLATED, compresslevel=1) as copy:
        for name in unique_names:
            with archive.open(name) as part, copy.open(name, "w") as copied_part:
                pieces = _read_xml_chunks_of_whole_tags(part)
                copied_part.writelines(_rewrite_error_cells_as_text(name, pieces))
    output.seek(0)
    return output


def _read_xml_chunks_of_whole_tags(part: IO[bytes]) -> Iterator[bytes]:
    """Yield a long part in pieces, none of which ends inside a tag."""
    unfinished = bytearray()
    while True:
        piece = part.read(_PIECE_BYTES)
        if not piece:
            break
        finished, bracket, rest = piece.rpartition(b"<")
        if bracket:
            yield bytes(unfinished + finished)
            unfinished.clear()
        unfinished += bracket + rest
    yield bytes(unfinished)


def _rewrite_error_cells_as_text(part_name: str, pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Yield the pieces of one part of a workbook, with its error cells changed to text cells."""
    if part_name.startswith(_XLSX_SHEET_FOLDER):
        for piece in _exit_if_cell_makes_sheet_too_large(pieces):
            yield _XLSX_ERROR_CELL_TYPE.sub(_XLSX_TEXT_CELL_TYPE, piece)
    elif part_name == _ODS_CONTENT_PART:
        for piece in pieces:
            yield _ODS_ERROR_CELL_TAG.sub(_make_ods_text_cell_tag, piece)
    else:
        yield from pieces


def _make_ods_text_cell_tag(error_tag: re.Match[bytes]) -> bytes:
    """Return the start tag of a text cell that repeats and spans as the error cell does."""
    attributes = _ODS_REPEAT_OR_SPAN_ATTRIBUTE.findall(error_tag[0])
    return b'<table:table-cell office:value-type="string"' + b"".join(attributes) + b">"


def _exit_if_cell_makes_sheet_too_large(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Pass on the pieces of a sheet, and exit at a cell that makes the sheet too large."""
    height = 0
    width = 0
    for piece in pieces:
        for cell in _XLSX_NONEMPTY_CELL_TAG.finditer(piece):
            height = max(height, int(cell["row"]))
            width = max(width, _parse_column_letters(cell["column"]))
            if height * width > _MAX_CELLS:
                cell_name = cell["column"] + cell["row"]
                sys.stderr.write(cell_name.decode())
                sys.exit(STRAY_CELL)
        yield piece


def _parse_column_letters(letters: bytes) -> int:
    """Return the column's number: 1 for A, 26 for Z and 27 for AA."""
    number = 0
    for letter_code in letters:
        number *= _LETTERS_IN_ALPHABET
        number += letter_code - _CODE_BEFORE_A
    return number


def _read_ods_merged_ranges(archive: ZipFile) -> dict[str, list[_MergedRange]]:
    """Return each ODS sheet's merged ranges, which calamine does not report for this format."""
    from defusedxml.ElementTree import fromstring

    if _ODS_CONTENT_PART not in archive.namelist():
        return {}
    content = archive.read(_ODS_CONTENT_PART)
    if b"-spanned" not in content:
        # No cell is merged, so the XML need not be parsed.
        return {}

    ranges_by_sheet: dict[str, list[_MergedRange]] = {}
    for table in fromstring(content).iter(f"{_ODS_TABLE_NAMESPACE}table"):
        sheet_name = table.get(f"{_ODS_TABLE_NAMESPACE}name")
        merged_ranges = ranges_by_sheet.setdefault(sheet_name, [])
        merged_ranges.extend(_find_ods_merged_ranges(table))
    return ranges_by_sheet


def _find_ods_merged_ranges(table: Any) -> Iterator[_MergedRange]:
    """Yield the merged ranges in the XML element of one ODS sheet."""
    row = 0
    for row_element in table.iter(f"{_ODS_TABLE_NAMESPACE}table-row"):
        column = 0
        for cell in row_element:
            height = _read_ods_span_or_repeat_count(cell, "rows-spanned")
            width = _read_ods_span_or_repeat_count(cell, "columns-spanned")
            if height * width > 1:
                yield _MergedRange(row, column, bottom=row + height - 1, right=column + width - 1)
            column += _read_ods_span_or_repeat_count(cell, "columns-repeated")
        row += _read_ods_span_or_repeat_count(row_element, "rows-repeated")


def _read_ods_span_or_repeat_count(element: Any, name: str) -> int:
    """Return an attribute such as number-rows-spanned, which is 1 if it is left out."""
    return int(element.get(f"{_ODS_TABLE_NAMESPACE}number-{name}", 1))


def _read_xls_sheets(content: bytes) -> Iterator[_Sheet]:
    """Yield the visible sheets of an XLS workbook."""
    # xlrd is used here because, unlike calamine, it tells an error from a blank.
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=StringIO())
    for sheet in book.sheets():
        # xlrd's visibility is 0 for a visible sheet.
        is_hidden = bool(sheet.visibility)
        if is_hidden:
            continue

        merged_ranges = []
        for top, row_after, left, column_after in sheet.merged_cells:
            merged_ranges.append(_MergedRange(top, left, row_after - 1, column_after - 1))

        rows = [_read_xls_row(cells, book.datemode) for cells in sheet.get_rows()]
        _fill_merged_cells(rows, merged_ranges)
        yield _Sheet(sheet.name, rows)


def _read_xls_row(cells: list[Any], date_mode: int) -> list[Any]:
    """Return the values of a row of xlrd cells, with dates as dates and errors as their text."""
    import xlrd

    values: list[Any] = []
    for cell in cells:
        if cell.ctype == xlrd.XL_CELL_DATE:
            values.append(_read_xls_date(cell, date_mode))
        elif cell.ctype == xlrd.XL_CELL_ERROR:
            values.append(xlrd.error_text_from_code[cell.value])
        else:
            values.append(cell.value)
    return values


def _read_xls_date(cell: Any, date_mode: int) -> object:
    """Return a time for less than a day, a date for whole days, and otherwise a datetime."""
    import xlrd

    days = cell.value
    moment = xlrd.xldate_as_datetime(days, date_mode)
    if days < 1:
        return moment.time()
    if days % 1 == 0:
        return moment.date()
    return moment


def _fill_merged_cells(rows: list[list[Any]], merged_ranges: list[_MergedRange]) -> None:
    """Give each cell of a merged range the range's value."""
    for top, left, bottom, right in merged_ranges:
        if top >= len(rows) or left >= len(rows[top]):
            continue

        # A wide cell that is alone in its row is a title, and repeating a title adds nothing.
        filled_cell_count = len(rows[top]) - rows[top].count("")
        if right > left and filled_cell_count == 1:
            continue

        value = rows[top][left]
        columns = slice(left, right + 1)
        for row in rows[top : bottom + 1]:
            # The range may reach past the end of the row, which must not grow.
            width = len(row[columns])
            row[columns] = [value] * width


if __name__ == "__main__":
    sys.exit(print_stdin_workbook_as_json())
