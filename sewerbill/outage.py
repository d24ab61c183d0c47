"""When the database is away, say so with a 503, and carry on when it is back."""

import logging
from contextlib import suppress

from django.db import InterfaceError, OperationalError, connection
from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin

from calculator.views.errors import unavailable

logger = logging.getLogger(__name__)

_AWAY = (OperationalError, InterfaceError)


class DatabaseOutage(MiddlewareMixin):
    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, _AWAY):
            return None
        connection.close()
        # A kept connection dies with a restart of the database. Checking it before every request
        # would double the queries, so a read that finds it dead is tried once more instead.
        if request.method in ("GET", "HEAD") and (match := request.resolver_match):
            with suppress(*_AWAY):
                response: HttpResponse = match.func(request, *match.args, **match.kwargs)
                return response.render() if hasattr(response, "render") else response
        logger.error("The database does not answer: %s", str(error).partition("\n")[0])
        return unavailable(request)
