"""Middleware that explains why a request cannot be served now, and recovers after an outage."""

import logging
import re
from contextlib import suppress

from django.conf import settings
from django.db import DatabaseError, DataError, IntegrityError, InterfaceError, connection
from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin

from calculator.addresses import remove_site_path
from calculator.views import errors
from rates.installation import database_file

logger = logging.getLogger(__name__)
_READ_ONLY = re.compile(r"read-?only|is full|No space left")


def get_request_body_size_limit(path: str) -> int:
    """Return the largest request body, in bytes, that may be sent to a URL path."""
    if remove_site_path(path).startswith("/admin/"):
        return settings.FILE_UPLOAD_MAX_MEMORY_SIZE
    return settings.DATA_UPLOAD_MAX_MEMORY_SIZE


def _find_reason_to_refuse_request_body(request: HttpRequest) -> str:
    """Return the reason to refuse the request's body, or "" if the body is acceptable.

    `serve` checks a body before Django sees it, but other servers do not.
    """
    length = request.META.get("CONTENT_LENGTH", "")
    if "HTTP_TRANSFER_ENCODING" in request.META and not length:
        return "no length"
    if length.isdecimal() and int(length) > get_request_body_size_limit(request.path):
        return "too large"
    return str(request.META.get("sewerbill.refusal", ""))


class OutageMiddleware(MiddlewareMixin):
    """Shows an error page for a refused request body or a database outage."""

    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        # A restore may replace the SQLite file, and an open connection would keep reading the old
        # file.
        current_file = database_file()
        opened_file = getattr(connection, "file_opened", current_file)
        if opened_file != current_file:
            connection.close()
        connection.file_opened = current_file  # type: ignore[attr-defined]

        reason = _find_reason_to_refuse_request_body(request)
        if not reason:
            return None
        # The history page has its own message for a file that is too large.
        if reason == "too large" and request.path.endswith("/history/"):
            return None
        return errors.render_refused_request_page(request, reason)

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        is_outage = isinstance(error, DatabaseError | InterfaceError)
        if not is_outage or isinstance(error, IntegrityError | DataError):
            return None

        with suppress(DatabaseError, InterfaceError):
            connection.close()
        cause = str(error).partition("\n")[0]
        logger.error("The database failed: %s", cause)
        if "permission denied" in cause:
            return errors.render_refused_request_page(request, "no right")
        if _READ_ONLY.search(cause):
            return errors.render_refused_request_page(request, "read-only")
        return errors.render_refused_request_page(request, "away")
