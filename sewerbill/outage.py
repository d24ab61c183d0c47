"""When a request cannot be served now, say why, and carry on as soon as it can."""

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


def get_body_limit(path: str) -> int:
    """Return how many bytes may be sent to a path."""
    if remove_site_path(path).startswith("/admin/"):
        return settings.FILE_UPLOAD_MAX_MEMORY_SIZE
    return settings.DATA_UPLOAD_MAX_MEMORY_SIZE


def _find_refusal(request: HttpRequest) -> str:
    """Return why a body is refused, if it is. `serve` decides first, but other servers do not."""
    length = request.META.get("CONTENT_LENGTH", "")
    if "HTTP_TRANSFER_ENCODING" in request.META and not length:
        return "no length"
    if length.isdecimal() and int(length) > get_body_limit(request.path):
        return "too large"
    return str(request.META.get("sewerbill.refusal", ""))


class Unavailability(MiddlewareMixin):
    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        # A connection to a file that a restore has set aside would go on reading it.
        if (file := database_file()) != getattr(connection, "file_opened", file):
            connection.close()
        connection.file_opened = file  # type: ignore[attr-defined]
        why = _find_refusal(request)
        # The history page has its own message for a file that is too large.
        if why and not (why == "too large" and request.path.endswith("/history/")):
            return errors.refused(request, why)
        return None

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        is_outage = isinstance(error, DatabaseError | InterfaceError)
        if not is_outage or isinstance(error, IntegrityError | DataError):
            return None
        with suppress(DatabaseError, InterfaceError):
            connection.close()
        cause = str(error).partition("\n")[0]
        logger.error("The database failed: %s", cause)
        if "permission denied" in cause:
            return errors.refused(request, "no right")
        return errors.refused(request, "read-only" if _READ_ONLY.search(cause) else "away")
