"""A web worker's pool of PostgreSQL connections, which has a fixed size and time limits."""

from contextlib import suppress
from typing import Any

import psycopg
from django.conf import settings
from django.db import connection

from staff.storage import longer_deadline

_STATEMENT_SECONDS = 4
_CANCEL_SECONDS = 1
_SECONDS_TO_WAIT_FOR_A_CONNECTION = 3


class _ConnectionWithDeadline(psycopg.Connection[Any]):
    """A connection that cancels a statement once its deadline has passed.

    The server's own `statement_timeout` cannot be set through a pooler such as PgBouncer, and is
    no help when the server itself has frozen.
    """

    def wait(self, *args: Any, **options: Any) -> Any:
        if not options.get("timeout"):
            options["timeout"] = longer_deadline.get() or _STATEMENT_SECONDS
        try:
            return super().wait(*args, **options)
        except psycopg.errors._WaitTimeout:
            # Closing alone would leave the statement waiting on the server.
            with suppress(psycopg.Error):
                self.cancel_safe(timeout=_CANCEL_SECONDS)
            self.pgconn.finish()
            raise psycopg.OperationalError("The database did not answer in time.") from None
        except psycopg.OperationalError:
            # After a server restart every pooled connection is dead. Draining replaces them all at
            # once, where the pool would try each in turn with ever longer pauses.
            if self.broken:
                connection.pool.drain()  # type: ignore[attr-defined]
            raise


def use_connection_pool(size: int) -> None:
    """Make this process use a pool of up to `size` connections, with a deadline on statements.

    Management commands must not call this, since a migration or a restore may need longer.
    """
    config = settings.DATABASES["default"]
    config["OPTIONS"]["pool"] = {
        "connection_class": _ConnectionWithDeadline,
        "min_size": 0,
        "max_size": size,
        "timeout": _SECONDS_TO_WAIT_FOR_A_CONNECTION,
        # The pool does not retry a failed connection with ever longer pauses. The next request
        # tries again instead.
        "reconnect_timeout": 0,
    }
    config.update(CONN_MAX_AGE=0, CONN_HEALTH_CHECKS=True)
