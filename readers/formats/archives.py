"""ZIP files: workbooks, and downloads that hold other files."""

import bz2
import lzma
import re
import zlib
from copy import copy
from io import BytesIO
from zipfile import ZIP_BZIP2, ZIP_DEFLATED, ZIP_LZMA, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from rates.translation import gettext as _
from readers.table import TableError

LARGEST_UNPACKED = 100 * 1024 * 1024
_MOST_FILES = 20
_WORKBOOK_PARTS = ("xl/", "[Content_Types]", "mimetype")
_PIECE_BYTES = 1 << 20
_DAMAGE = (BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError)


def members(content: bytes, room: int = LARGEST_UNPACKED) -> dict[str, bytes] | None:
    """The files in it, by name. None for a workbook, which is checked and left packed."""
    try:
        with ZipFile(BytesIO(content)) as archive:
            listed = [member for member in archive.infolist() if not member.is_dir()]
            if sum(member.file_size for member in listed) > room:
                raise too_large()
            if any(member.filename.startswith(_WORKBOOK_PARTS) for member in listed):
                for member in listed:
                    _check_size(archive, member, room)
                return None
            files = {member.filename: _unpacked(archive, member, room) for member in listed}
    except _DAMAGE:
        raise unreadable() from None
    names = [name for name in files if not re.search(r"(^|/)(\.|__MACOSX)", name)]
    if len(names) > _MOST_FILES:
        raise TableError(_("This ZIP holds too many files. Unpack it, and send just one."))
    return {name[-80:]: files[name] for name in names}


def _check_size(archive: ZipFile, member: ZipInfo, room: int) -> None:
    """Raise unless a file unpacks to what it claims, holding as little of it as possible."""
    if member.compress_type != ZIP_DEFLATED:
        _unpacked(archive, member, room)
        return
    # For this method alone, zipfile unpacks no more than it is asked for.
    with archive.open(member) as file:
        while file.read(_PIECE_BYTES):
            pass


def _unpacked(archive: ZipFile, member: ZipInfo, room: int) -> bytes:
    """zipfile unpacks all that it reads before it looks at the size, so it only fetches here."""
    raw = copy(member)
    raw.compress_type, raw.file_size = ZIP_STORED, member.compress_size
    del raw.CRC
    content = archive.read(raw)
    if member.compress_type == ZIP_DEFLATED:
        content = zlib.decompressobj(-zlib.MAX_WBITS).decompress(content, room + 1)
    elif member.compress_type == ZIP_BZIP2:
        content = bz2.BZ2Decompressor().decompress(content, room + 1)
    elif member.compress_type == ZIP_LZMA:
        # After four bytes come its five of settings. An .lzma file has a length there too.
        alone = content[4:9] + b"\xff" * 8 + content[9:]
        content = lzma.LZMADecompressor(lzma.FORMAT_ALONE, room).decompress(alone, room + 1)
    if len(content) > room:
        raise too_large()
    if len(content) != member.file_size or zlib.crc32(content) != member.CRC:
        raise unreadable()
    return content


def too_large() -> TableError:
    return TableError(
        _("The file unpacks to more than the limit of 100 MB. Save just the table as CSV.")
    )


def unreadable() -> TableError:
    return TableError(
        _(
            "This is not a workbook or ZIP that can be opened. It may be damaged, locked with a "
            "password, or another kind of document. Save the table as CSV and try again."
        )
    )
