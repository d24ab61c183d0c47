"""A web worker's connections to PostgreSQL: a fixed number, and none that waits forever."""

from contextlib import suppress
from typing import Any

import psycopg
from django.conf import settings
from django.db import connection

from staff.storage import longer_deadline

_STATEMENT_SECONDS = 4
_CANCEL_SECONDS = 1


class _ImpatientConnection(psycopg.Connection[Any]):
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
            # After a restart all are dead, and the pool would pause longer after trying each.
            if self.broken:
                connection.pool.drain()  # type: ignore[attr-defined]
            raise


def use_pool(size: int) -> None:
    """Not for commands: a migration or a restore may rightly take longer."""
    config = settings.DATABASES["default"]
    config["OPTIONS"]["pool"] = {
        "connection_class": _ImpatientConnection,
        "min_size": 0,
        "max_size": size,
        "timeout": 3,
        # A failed connection is not retried after ever longer pauses: the next request tries anew.
        "reconnect_timeout": 0,
    }
    config.update(CONN_MAX_AGE=0, CONN_HEALTH_CHECKS=True)
