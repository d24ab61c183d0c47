"""ZIP files: workbooks, and downloads that hold other files."""

import re
import zlib
from io import BytesIO
from lzma import LZMAError
from zipfile import BadZipFile, ZipFile

from rates.translation import gettext as _
from readers.table import TableError

LARGEST_UNPACKED = 100 * 1024 * 1024
_MOST_FILES = 20
_DAMAGE = (BadZipFile, zlib.error, LZMAError, EOFError, OSError, RuntimeError, ValueError)


def members(content: bytes, room: int = LARGEST_UNPACKED) -> dict[str, bytes] | None:
    """The files in it, by name. None for a workbook, which is checked and left packed."""
    try:
        with ZipFile(BytesIO(content)) as archive:
            listed = [member for member in archive.infolist() if not member.is_dir()]
            if sum(member.file_size for member in listed) > room:
                raise too_large()
            # A member that understates its size fails its checksum here.
            if archive.testzip() is not None:
                raise unreadable()
            names = [member.filename for member in listed]
            if any(name.startswith(("xl/", "[Content_Types]", "mimetype")) for name in names):
                return None
            files = [m for m in listed if not re.search(r"(^|/)(\.|__MACOSX)", m.filename)]
            if len(files) > _MOST_FILES:
                raise TableError(_("This ZIP holds too many files. Unpack it, and send just one."))
            return {member.filename[-80:]: archive.read(member) for member in files}
    except _DAMAGE:
        raise unreadable() from None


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
