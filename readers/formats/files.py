"""What kind of file this is, whatever its name says."""

import codecs
import re
from io import BytesIO
from operator import itemgetter
from typing import IO

from rates.translation import gettext as _
from readers.formats.archives import LARGEST_UNPACKED, members
from readers.formats.delimited import delimited_table
from readers.formats.green_button import green_button_table
from readers.formats.web_pages import web_page_tables
from readers.formats.workbooks import workbook_tables
from readers.table import Table, TableError

_WORKBOOK = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_DEEPEST_ZIP = 2
_PICTURE = re.compile(
    rb"\xff\xd8\xff|\x89PNG|GIF8|II\*\x00|MM\x00\*|RIFF....WEBP|....ftyp|BM....\x00\x00", re.DOTALL
)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Statistical detection is unreliable on a table that is nearly all digits. This code page is the
# one that Windows uses for both English and Spanish.
WINDOWS = "cp1252"


def open_tables(file: IO[bytes], most_rows: int | None = None, zone: str = "UTC") -> list[Table]:
    """One table, or one for each sheet. Text is streamed, so the file must stay open.

    `zone` is for times that the file gives with no zone of its own.
    """
    tables = _tables(file, most_rows, zone, [LARGEST_UNPACKED], _DEEPEST_ZIP)
    tables = [table for table in tables if next(table.rows(), None)]
    if not tables:
        raise TableError(_("The file is empty. Download it again, or type your numbers instead."))
    return tables


def _tables(
    file: IO[bytes], most_rows: int | None, zone: str, room: list[int], depth: int
) -> list[Table]:
    """`room` holds the bytes that may still be unpacked, and `depth` the ZIPs yet to be opened."""
    file.seek(0)
    head = file.read(4096)
    file.seek(0)
    if not head.startswith(_WORKBOOK):
        return _text_tables(file, head, most_rows, zone)
    content = file.read()
    files = members(content, room[0]) if head.startswith(b"PK") else None
    if files is None:
        return workbook_tables(content, most_rows)
    if not depth:
        raise TableError(_("This ZIP holds too many files. Unpack it, and send just one."))
    room[0] -= sum(map(len, files.values()))
    tables, failures = [], []
    for name, member in files.items():
        try:
            found = _tables(BytesIO(member), most_rows, zone, room, depth - 1)
            tables += [table._replace(sheet=f"{name} {table.sheet}".strip()) for table in found]
        except TableError as error:
            failures.append((len(member), error))
    if failures and not tables:
        raise max(failures, key=itemgetter(0))[1]
    return tables


def _text_tables(file: IO[bytes], head: bytes, most_rows: int | None, zone: str) -> list[Table]:
    _refuse_documents(head)
    encoding = _encoding(head, file)
    start = head.decode(encoding, "replace")
    _refuse_other_text(start)
    if not re.match(r"\s*<[!?a-zA-Z]", start):
        return [delimited_table(file, encoding)]
    file.seek(0)
    is_page = re.search(r"(?i)<(!doctype html|html|table|body|div|meta)\b", start)
    if not is_page or re.search(r"<(\w+:)?feed\b", start):
        return [green_button_table(file, zone, most_rows)]
    return web_page_tables(file.read().decode(encoding, "replace").replace("\0", ""), most_rows)


def _refuse_documents(head: bytes) -> None:
    if b"%PDF-" in head[:1024]:
        raise TableError(
            _("This is a PDF. Copy its table and paste it, or download CSV or Excel instead.")
        )
    if _PICTURE.match(head):
        raise TableError(
            _("This is a photo or other image. Type its numbers, or download CSV or Excel instead.")
        )


def _refuse_other_text(text: str) -> None:
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", text)) > len(text) // 50:
        raise TableError(_("This file is not a table. Save it as CSV or Excel and try again."))
    if re.match(r"\s*(\{|\[\s*[\[{])", text):
        raise TableError(_("This is JSON, not a table. Download CSV or Excel instead."))


def _encoding(head: bytes, file: IO[bytes]) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(head) // 3:
            return encoding
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        while chunk := file.read(1 << 20):
            decoder.decode(chunk)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return WINDOWS
    return "utf-8"
