"""Unpack ZIP files within a size limit. A ZIP is a workbook, or a download of other files."""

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
_MAX_FILES = 20
_MAX_NAME_LENGTH = 80
_PIECE_BYTES = 1024 * 1024

_WORKBOOK_PART_PREFIXES = ("xl/", "[Content_Types]", "mimetype")
_HIDDEN_PATH = re.compile(r"(^|/)(\.|__MACOSX)")
_DAMAGED_ZIP_ERRORS = (
    BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
)

# A negative window size tells zlib that the data has no header.
_RAW_DEFLATE = -zlib.MAX_WBITS
# In a ZIP, LZMA data starts with four bytes of header and then five bytes of settings.
_LZMA_SETTINGS_START = 4
_LZMA_SETTINGS_END = 9
_LZMA_UNKNOWN_LENGTH = b"\xff" * 8


def unpack_zip(content: bytes, max_bytes: int = LARGEST_UNPACKED) -> dict[str, bytes] | None:
    """Return the ZIP's files by name, or None for a workbook, which is checked and left packed."""
    try:
        with ZipFile(BytesIO(content)) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            claimed_bytes = sum(member.file_size for member in members)
            if claimed_bytes > max_bytes:
                raise make_too_large_error()

            if _is_workbook(members):
                for member in members:
                    _verify_zip_member_size(archive, member, max_bytes)
                return None

            files = {}
            for member in members:
                files[member.filename] = _unpack_zip_member(archive, member, max_bytes)
    except _DAMAGED_ZIP_ERRORS:
        raise make_unreadable_archive_error() from None

    return _select_visible_files(files)


def _is_workbook(members: list[ZipInfo]) -> bool:
    """Return True if any of the files is a part of an XLSX or ODS workbook."""
    return any(member.filename.startswith(_WORKBOOK_PART_PREFIXES) for member in members)


def _select_visible_files(files: dict[str, bytes]) -> dict[str, bytes]:
    """Return the files that are not hidden, with long names shortened. Raise if too many remain."""
    visible_names = [name for name in files if not _HIDDEN_PATH.search(name)]
    if len(visible_names) > _MAX_FILES:
        raise make_too_many_files_error()

    visible_files = {}
    for name in visible_names:
        short_name = name[-_MAX_NAME_LENGTH:]
        visible_files[short_name] = files[name]
    return visible_files


def _verify_zip_member_size(archive: ZipFile, member: ZipInfo, max_bytes: int) -> None:
    """Raise unless a file unpacks to what it claims, holding as little of it as possible."""
    if member.compress_type != ZIP_DEFLATED:
        _unpack_zip_member(archive, member, max_bytes)
        return

    # For this method alone, zipfile unpacks no more than it is asked for.
    with archive.open(member) as file:
        while file.read(_PIECE_BYTES):
            pass


def _unpack_zip_member(archive: ZipFile, member: ZipInfo, max_bytes: int) -> bytes:
    """Return one file's content. Raise if the file is too large or is damaged."""
    # zipfile unpacks all that it reads before it looks at the size, so it only fetches the bytes.
    packed = _read_compressed_member_bytes(archive, member)
    content = _decompress_up_to_limit(packed, member.compress_type, max_bytes)

    if len(content) > max_bytes:
        raise make_too_large_error()
    if len(content) != member.file_size or zlib.crc32(content) != member.CRC:
        raise make_unreadable_archive_error()
    return content


def _read_compressed_member_bytes(archive: ZipFile, member: ZipInfo) -> bytes:
    """Return a file's bytes as the ZIP stores them, still compressed."""
    stored_member = copy(member)
    stored_member.compress_type = ZIP_STORED
    stored_member.file_size = member.compress_size
    # The checksum describes the unpacked bytes, so zipfile must not compare it with these.
    del stored_member.CRC
    return archive.read(stored_member)


def _decompress_up_to_limit(packed: bytes, method: int, max_bytes: int) -> bytes:
    """Decompress up to one byte past the limit, so the caller can tell that it was exceeded."""
    max_length = max_bytes + 1
    if method == ZIP_DEFLATED:
        return zlib.decompressobj(_RAW_DEFLATE).decompress(packed, max_length)
    if method == ZIP_BZIP2:
        return bz2.BZ2Decompressor().decompress(packed, max_length)
    if method == ZIP_LZMA:
        # The lzma module reads the layout of an .lzma file, which has a length after the settings.
        settings = packed[_LZMA_SETTINGS_START:_LZMA_SETTINGS_END]
        lzma_file = settings + _LZMA_UNKNOWN_LENGTH + packed[_LZMA_SETTINGS_END:]
        decompressor = lzma.LZMADecompressor(lzma.FORMAT_ALONE, memlimit=max_bytes)
        return decompressor.decompress(lzma_file, max_length)
    return packed


def make_too_large_error() -> TableError:
    return TableError(
        _("The file unpacks to more than the limit of 100 MB. Save just the table as CSV.")
    )


def make_too_many_files_error() -> TableError:
    return TableError(_("This ZIP holds too many files. Unzip it, and upload just one."))


def make_unreadable_archive_error() -> TableError:
    return TableError(
        _(
            "This is not a workbook or ZIP that can be opened. It may be damaged, locked with a "
            "password, or another kind of document. Save the table as CSV and try again."
        )
    )
