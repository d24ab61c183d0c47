"""The handling of a history upload. The file is held in memory, and is never saved or logged."""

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

from calculator.history.apart import read_history_in_subprocess_if_large
from calculator.history.result import HistoryResult
from calculator.models import RecentUpload
from calculator.query import get_query_value
from rates.ratefile.schema import Utility
from rates.translation import gettext as _
from rates.wording.note import Note
from readers.options import ABOUT_THE_TABLE, OPTIONS

LARGEST_HISTORY = 10 * 1024 * 1024
_ROOM_FOR_OTHER_FIELDS = 64 * 1024
_RETRY_SECONDS = "60"
_HASH_LENGTH = 16


class Upload(NamedTuple):
    result: HistoryResult
    # The page shows these typed values again.
    fields: dict[str, str]
    # `limit_status` is the HTTP status if the upload was refused for its size or its rate.
    limit_status: int | None = None
    # The page holds `content` in a hidden field, since the server keeps nothing between requests.
    content: bytes = b""
    # Pasted text goes back into its box, so the page need not hold it as well.
    is_pasted: bool = False

    def set_status_if_limit_exceeded(self, response: HttpResponse) -> HttpResponse:
        if self.limit_status:
            response.status_code = self.limit_status
        if self.limit_status == HTTPStatus.TOO_MANY_REQUESTS:
            response["Retry-After"] = _RETRY_SECONDS
        return response


def read_usage_history_from_request(
    request: HttpRequest, utility: Utility, today: date, is_page: bool = False
) -> Upload:
    """Read the table that a request sends. The page's form may hold an earlier table too."""
    length = request.META.get("CONTENT_LENGTH", "")
    if length.isdecimal() and int(length) > LARGEST_HISTORY + _ROOM_FOR_OTHER_FIELDS:
        return _refuse_upload_as_too_large("file")

    fields = {}
    for name in OPTIONS:
        fields[name] = request.POST.get(name, "")
        if not fields[name]:
            fields[name] = get_query_value(request, name)
    fields["text"] = request.POST.get("text", "")
    if not _record_upload_if_under_rate_limit(request):
        message = _(
            "That is over the limit of %(limit)s uploads a minute. Wait a minute and try again."
        )
        refusal = {"file": [message % {"limit": settings.UPLOADS_PER_MINUTE}]}
        # The page keeps its table, so the resident need not choose the file again after waiting.
        held = _unpack_table_from_hidden_field(request.POST.get("held", ""))
        return Upload(HistoryResult(errors=refusal), fields, HTTPStatus.TOO_MANY_REQUESTS, held)

    has_text = bool(fields["text"].strip())
    if has_text and "file" in request.FILES and not is_page:
        message = _("Upload a file or paste text, not both.")
        return Upload(HistoryResult(errors={"file": [message]}), fields)
    field, content = _choose_uploaded_or_pasted_table(request)
    if content is None:
        return Upload(
            HistoryResult(errors={"file": [_("Choose a file, or paste your table.")]}), fields
        )
    if len(content) > LARGEST_HISTORY:
        return _refuse_upload_as_too_large(field)

    _clear_stale_answers_about_table(request, fields, content)
    result = read_history_in_subprocess_if_large(content, field, utility, fields, today)
    if has_text and field == "file":
        text = _("Your file was read, and not the text that you pasted.")
        result.notes.append(Note("file", text))
    return Upload(result, fields, content=content, is_pasted=field == "text")


def _choose_uploaded_or_pasted_table(request: HttpRequest) -> tuple[str, bytes | None]:
    """Return the field that has the table to read, and the table."""
    file = request.FILES.get("file")
    if file:
        return "file", read_and_close_uploaded_file(file)

    text = request.POST.get("text", "")
    # These buttons resend the file that the page holds, even if text has been pasted below it.
    is_about_held_table = any(button in request.POST for button in ("answer", "change", "reshape"))
    if is_about_held_table or not text.strip():
        held = _unpack_table_from_hidden_field(request.POST.get("held", ""))
        if held:
            return "file", held
    if text.strip():
        return "text", text.encode()
    return "file", None


def _clear_stale_answers_about_table(
    request: HttpRequest, fields: dict[str, str], content: bytes
) -> None:
    """Blank the answers that the resident has not given for this table, or wants to change."""
    names: list[str] = []
    if (
        request.POST.get("about", hash_uploaded_table(content)) != hash_uploaded_table(content)
        or "change" in request.POST
    ):
        names = [*ABOUT_THE_TABLE, *request.POST.getlist("asked")]
    elif "reshape" in request.POST:
        # Changing the language sends the form, but it does not answer the question.
        names = request.POST.getlist("asking")
    for name in names:
        if name in OPTIONS:
            fields[name] = ""


def read_and_close_uploaded_file(file: "UploadedFile[bytes]") -> bytes:
    """Return an upload's bytes, and free Django's own copy of them."""
    with file:
        return bytes(file.read())


def hash_uploaded_table(content: bytes) -> str:
    return sha256(content).hexdigest()[:_HASH_LENGTH]


def pack_table_for_hidden_field(content: bytes) -> str:
    """Return a table as text for a hidden field, or "" if it would not fit in the next request."""
    text = b64encode(zlib.compress(content, zlib.Z_BEST_SPEED)).decode()
    if len(text) >= LARGEST_HISTORY:
        return ""
    return text


def _unpack_table_from_hidden_field(text: str) -> bytes:
    try:
        return zlib.decompressobj().decompress(b64decode(text), LARGEST_HISTORY + 1)
    except (ValueError, zlib.error):
        return b""


def _refuse_upload_as_too_large(field: str) -> Upload:
    message = _("That is over the limit of 10 MB. Download a shorter period, such as one winter.")
    return Upload(HistoryResult(errors={field: [message]}), {}, HTTPStatus.REQUEST_ENTITY_TOO_LARGE)


def _record_upload_if_under_rate_limit(request: HttpRequest) -> bool:
    """Record this upload and return True, or return False if its sender is over the limit.

    Uploads are counted in the database, so that the limit holds across workers and servers.
    """
    if not settings.UPLOADS_PER_MINUTE:
        return True
    address = request.META.get("REMOTE_ADDR", "")
    sender = salted_hmac("upload", address, algorithm="sha256").hexdigest()
    # If the database cannot be written to, the upload is allowed without being counted.
    with suppress(DatabaseError), transaction.atomic():
        RecentUpload.delete_older_than_a_minute()
        if RecentUpload.objects.filter(sender=sender).count() >= settings.UPLOADS_PER_MINUTE:
            return False
        RecentUpload.objects.create(sender=sender)
    return True
