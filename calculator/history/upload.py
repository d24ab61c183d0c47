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
from calculator.query import query_value
from rates.ratefile.schema import Utility
from rates.translation import gettext as _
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

    def with_status(self, response: HttpResponse) -> HttpResponse:
        if self.limit_status:
            response.status_code = self.limit_status
        if self.limit_status == HTTPStatus.TOO_MANY_REQUESTS:
            response["Retry-After"] = "60"
        return response


def read_upload(request: HttpRequest, utility: Utility, today: date) -> Upload:
    length = request.META.get("CONTENT_LENGTH", "")
    if length.isdecimal() and int(length) > LARGEST_HISTORY + _ROOM_FOR_OTHER_FIELDS:
        return _refuse_as_too_large("file")
    fields = {name: request.POST.get(name) or query_value(request, name) for name in OPTIONS}
    fields["text"] = text = request.POST.get("text", "")
    if not _may_upload(request):
        message = _(
            "That is over the limit of %(limit)s uploads a minute. Wait a minute and try again."
        )
        refusal = {"file": [message % {"limit": settings.UPLOADS_PER_MINUTE}]}
        return Upload(Finding(errors=refusal), fields, HTTPStatus.TOO_MANY_REQUESTS)
    file = request.FILES.get("file")
    held = b"" if file or text.strip() else _unpacked(request.POST.get("held", ""))
    if bool(file) == bool(text.strip()) and not held:
        message = (
            _("Upload a file or paste text, not both.")
            if file
            else _("Choose a file, or paste your table.")
        )
        return Upload(Finding(errors={"file": [message]}), fields)
    if file:
        field, content = "file", read_and_release(file)
    elif held:
        field, content = "file", held
    else:
        field, content = "text", text.encode()
    if len(content) > LARGEST_HISTORY:
        return _refuse_as_too_large(field)
    if request.POST.get("about", digest(content)) != digest(content):
        # The answers on the page were about another table.
        fields |= dict.fromkeys((*ABOUT_THE_TABLE, *request.POST.getlist("asked")), "")
    return Upload(read_apart(content, field, utility, fields, today), fields, content=content)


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
