"""Detect a file's format from its content, whatever its name says, and open its tables."""

import codecs
import re
from dataclasses import dataclass
from io import BytesIO
from typing import IO, NamedTuple

from rates.translation import gettext as _
from readers.formats.archives import LARGEST_UNPACKED, make_too_many_files_error, unpack_zip
from readers.formats.delimited import read_delimited_table
from readers.formats.green_button import read_green_button_table
from readers.formats.web_pages import read_web_page_tables
from readers.formats.workbooks import read_workbook_tables
from readers.table import Table, TableError

# Statistical detection is unreliable on a table that is nearly all digits. This code page is the
# one that Windows uses for both English and Spanish.
WINDOWS = "cp1252"

_HEAD_BYTES = 4096
_PIECE_BYTES = 1024 * 1024
_MAX_ZIP_DEPTH = 2

_ZIP_SIGNATURE = b"PK\x03\x04"
_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_PDF_SIGNATURE = b"%PDF-"
_PDF_SIGNATURE_WITHIN_BYTES = 1024
_IMAGE_SIGNATURE = re.compile(
    rb"\xff\xd8\xff"  # JPEG
    rb"|\x89PNG"
    rb"|GIF8"
    rb"|II\*\x00|MM\x00\*"  # TIFF
    rb"|RIFF....WEBP"
    rb"|....ftyp"  # HEIC and AVIF
    rb"|BM....\x00\x00",  # BMP
    re.DOTALL,
)

# UTF-32 comes first because its little-endian mark starts with the mark of UTF-16.
_ENCODING_BY_BYTE_ORDER_MARK = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}

_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19]")
# Text may have one control character in this many. A file with more is taken to be binary.
_CHARACTERS_PER_CONTROL_CHARACTER = 50
_START_OF_JSON = re.compile(r"\s*(\{|\[\s*[\[{])")
_START_OF_MARKUP = re.compile(r"\s*<[!?a-zA-Z]")
_HTML_TAG = re.compile(r"<(!doctype html|html|table|body|div|meta)\b", re.IGNORECASE)
_ATOM_FEED_TAG = re.compile(r"<(\w+:)?feed\b")


@dataclass
class _UnpackingBudget:
    """The bytes that may still be unpacked, shared by a ZIP and all the ZIPs inside it."""

    bytes_left: int


class _Failure(NamedTuple):
    """A file in a ZIP that could not be read."""

    file_size: int
    error: TableError


def open_tables_in_file(
    file: IO[bytes], most_rows: int | None = None, zone: str = "UTC"
) -> list[Table]:
    """Return one table, or one for each sheet. Text is streamed, so the file must stay open.

    `zone` is for times that the file gives with no zone of its own.
    """
    budget = _UnpackingBudget(LARGEST_UNPACKED)
    tables = _detect_format_and_read_tables(file, most_rows, zone, budget, zip_depth=0)
    tables_with_rows = [table for table in tables if _has_rows(table)]
    if not tables_with_rows:
        raise TableError(_("The file is empty. Download it again, or type your numbers instead."))
    return tables_with_rows


def _has_rows(table: Table) -> bool:
    first_row = next(table.rows(), None)
    return first_row is not None


def _detect_format_and_read_tables(
    file: IO[bytes], most_rows: int | None, zone: str, budget: _UnpackingBudget, zip_depth: int
) -> list[Table]:
    """Return the tables of a file in any format. `zip_depth` counts the ZIPs around the file."""
    file.seek(0)
    head = file.read(_HEAD_BYTES)
    file.seek(0)

    if head.startswith(_XLS_SIGNATURE):
        return read_workbook_tables(file.read(), most_rows)
    if head.startswith(_ZIP_SIGNATURE):
        return _read_zip_tables(file.read(), most_rows, zone, budget, zip_depth)
    return _read_text_tables(file, head, most_rows, zone)


def _read_zip_tables(
    content: bytes, most_rows: int | None, zone: str, budget: _UnpackingBudget, zip_depth: int
) -> list[Table]:
    """Return the sheets of a zipped workbook, or the tables of every readable file in a ZIP."""
    files = unpack_zip(content, budget.bytes_left)
    if files is None:
        return read_workbook_tables(content, most_rows)
    if zip_depth >= _MAX_ZIP_DEPTH:
        raise make_too_many_files_error()
    budget.bytes_left -= sum(len(member) for member in files.values())

    tables = []
    failures = []
    for name, member in files.items():
        try:
            member_tables = _detect_format_and_read_tables(
                BytesIO(member), most_rows, zone, budget, zip_depth + 1
            )
        except TableError as error:
            failures.append(_Failure(len(member), error))
            continue
        for table in member_tables:
            sheet = f"{name} {table.sheet}".strip()
            tables.append(table._replace(sheet=sheet))

    if failures and not tables:
        # The largest file is the likeliest to be the one that the user meant to upload.
        largest = max(failures, key=lambda failure: failure.file_size)
        raise largest.error
    return tables


def _read_text_tables(
    file: IO[bytes], head: bytes, most_rows: int | None, zone: str
) -> list[Table]:
    """Return the tables of delimited text, a web page or Green Button XML."""
    _refuse_pdf_or_image(head)
    encoding = _detect_encoding(head, file)
    head_text = head.decode(encoding, "replace")
    _refuse_binary_or_json(head_text)

    if not _START_OF_MARKUP.match(head_text):
        return [read_delimited_table(file, encoding)]

    file.seek(0)
    if _HTML_TAG.search(head_text) and not _ATOM_FEED_TAG.search(head_text):
        page = file.read().decode(encoding, "replace")
        page = page.replace("\0", "")
        return read_web_page_tables(page, most_rows)
    return [read_green_button_table(file, zone, most_rows)]


def _refuse_pdf_or_image(head: bytes) -> None:
    if _PDF_SIGNATURE in head[:_PDF_SIGNATURE_WITHIN_BYTES]:
        raise TableError(
            _("This is a PDF. Copy its table and paste it, or download CSV or Excel instead.")
        )
    if _IMAGE_SIGNATURE.match(head):
        raise TableError(
            _("This is a photo or other image. Type its numbers, or download CSV or Excel instead.")
        )


def _refuse_binary_or_json(text: str) -> None:
    control_characters = _CONTROL_CHARACTER.findall(text)
    if len(control_characters) > len(text) // _CHARACTERS_PER_CONTROL_CHARACTER:
        raise TableError(_("This file is not a table. Save it as CSV or Excel and try again."))
    if _START_OF_JSON.match(text):
        raise TableError(_("This is JSON, not a table. Download CSV or Excel instead."))


def _detect_encoding(head: bytes, file: IO[bytes]) -> str:
    """Return the name of the file's encoding. This may read the file to its end."""
    for mark, encoding in _ENCODING_BY_BYTE_ORDER_MARK.items():
        if head.startswith(mark):
            return encoding

    # In UTF-16, every other byte of English or Spanish text is zero.
    third_of_head = len(head) // 3
    odd_bytes = head[1::2]
    if odd_bytes.count(0) > third_of_head:
        return "utf-16-le"
    even_bytes = head[::2]
    if even_bytes.count(0) > third_of_head:
        return "utf-16-be"

    if _is_valid_utf8(file):
        return "utf-8"
    return WINDOWS


def _is_valid_utf8(file: IO[bytes]) -> bool:
    """Return True if the rest of the file decodes as UTF-8."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        piece = file.read(_PIECE_BYTES)
        while piece:
            decoder.decode(piece)
            piece = file.read(_PIECE_BYTES)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True
