"""A usage history as it arrives over HTTP. It is held in memory, and never kept or logged."""

import zlib
from base64 import b64decode, b64encode
from contextlib import suppress
from datetime import date
from hashlib import sha256
from http import HTTPStatus
from typing import NamedTuple

from django.conf import settings
from django.core.files.uploadedfile import UploadedFile
from django.db import DatabaseError, transaction
from django.http import HttpRequest, HttpResponse
from django.utils.crypto import salted_hmac

from calculator.history.apart import read_apart
from calculator.history.finding import Finding
from calculator.models import RecentUpload
from calculator.query import get_query_value
from rates.ratefile.schema import Utility
from rates.translation import gettext as _
from rates.wording.note import Note
from readers.options import ABOUT_THE_TABLE, OPTIONS

LARGEST_HISTORY = 10 * 1024 * 1024
_ROOM_FOR_OTHER_FIELDS = 64 * 1024


class Upload(NamedTuple):
    finding: Finding
    # What was typed, to show again.
    fields: dict[str, str]
    # The HTTP status of a refusal that is about a limit, not about the table.
    limit_status: int | None = None
    # What was sent, for the page to hold. The server keeps nothing between question and answer.
    content: bytes = b""
    # Pasted text goes back into its box, so the page need not hold it as well.
    is_pasted: bool = False

    def with_status(self, response: HttpResponse) -> HttpResponse:
        if self.limit_status:
            response.status_code = self.limit_status
        if self.limit_status == HTTPStatus.TOO_MANY_REQUESTS:
            response["Retry-After"] = "60"
        return response


def read_upload(
    request: HttpRequest, utility: Utility, today: date, is_page: bool = False
) -> Upload:
    """Read the table that a request sends. The page's form may hold an earlier table too."""
    length = request.META.get("CONTENT_LENGTH", "")
    if length.isdecimal() and int(length) > LARGEST_HISTORY + _ROOM_FOR_OTHER_FIELDS:
        return _refuse_as_too_large("file")

    fields = {name: request.POST.get(name) or get_query_value(request, name) for name in OPTIONS}
    fields["text"] = request.POST.get("text", "")
    if not _may_upload(request):
        message = _(
            "That is over the limit of %(limit)s uploads a minute. Wait a minute and try again."
        )
        refusal = {"file": [message % {"limit": settings.UPLOADS_PER_MINUTE}]}
        # The page goes on holding its table, so that waiting costs nothing.
        held = _unpacked(request.POST.get("held", ""))
        return Upload(Finding(errors=refusal), fields, HTTPStatus.TOO_MANY_REQUESTS, held)

    has_text = bool(fields["text"].strip())
    if has_text and "file" in request.FILES and not is_page:
        message = _("Upload a file or paste text, not both.")
        return Upload(Finding(errors={"file": [message]}), fields)
    field, content = _choose_table(request)
    if content is None:
        return Upload(Finding(errors={"file": [_("Choose a file, or paste your table.")]}), fields)
    if len(content) > LARGEST_HISTORY:
        return _refuse_as_too_large(field)

    _forget_answers(request, fields, content)
    finding = read_apart(content, field, utility, fields, today)
    if has_text and field == "file":
        finding.notes.append(
            Note("file", _("Your file was read, and not the text that you pasted."))
        )
    return Upload(finding, fields, content=content, is_pasted=field == "text")


def _choose_table(request: HttpRequest) -> tuple[str, bytes | None]:
    """Return the field that has the table to read, and the table."""
    file = request.FILES.get("file")
    if file:
        return "file", read_and_release(file)

    text = request.POST.get("text", "")
    # These buttons go on with the file that the page holds, whatever has been pasted below it.
    is_about_held_table = any(button in request.POST for button in ("answer", "change", "reshape"))
    if is_about_held_table or not text.strip():
        held = _unpacked(request.POST.get("held", ""))
        if held:
            return "file", held
    if text.strip():
        return "text", text.encode()
    return "file", None


def _forget_answers(request: HttpRequest, fields: dict[str, str], content: bytes) -> None:
    """Blank the answers that the resident has not given for this table, or wants to change."""
    names: list[str] = []
    if request.POST.get("about", digest(content)) != digest(content) or "change" in request.POST:
        names = [*ABOUT_THE_TABLE, *request.POST.getlist("asked")]
    elif "reshape" in request.POST:
        # Changing the language sends the form, but it does not answer the question.
        names = request.POST.getlist("asking")
    for name in names:
        if name in OPTIONS:
            fields[name] = ""


def read_and_release(file: "UploadedFile[bytes]") -> bytes:
    """Return an upload's bytes, and free Django's own copy of them."""
    with file:
        return bytes(file.read())


def digest(content: bytes) -> str:
    return sha256(content).hexdigest()[:16]


def packed(content: bytes) -> str:
    """Empty where it would not fit in the next request."""
    text = b64encode(zlib.compress(content, 1)).decode()
    return text if len(text) < LARGEST_HISTORY else ""


def _unpacked(text: str) -> bytes:
    try:
        return zlib.decompressobj().decompress(b64decode(text), LARGEST_HISTORY + 1)
    except (ValueError, zlib.error):
        return b""


def _refuse_as_too_large(field: str) -> Upload:
    message = _("That is over the limit of 10 MB. Download a shorter period, such as one winter.")
    return Upload(Finding(errors={field: [message]}), {}, HTTPStatus.REQUEST_ENTITY_TOO_LARGE)


def _may_upload(request: HttpRequest) -> bool:
    """Counted in the database, so that the limit holds across workers and servers."""
    if not settings.UPLOADS_PER_MINUTE:
        return True
    sender = salted_hmac(
        "upload", request.META.get("REMOTE_ADDR", ""), algorithm="sha256"
    ).hexdigest()
    # Where nothing can be written, residents are served uncounted.
    with suppress(DatabaseError), transaction.atomic():
        RecentUpload.forget_old()
        if RecentUpload.objects.filter(sender=sender).count() >= settings.UPLOADS_PER_MINUTE:
            return False
        RecentUpload.objects.create(sender=sender)
    return True
