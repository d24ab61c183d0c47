"""The cleanup loop, which deletes expired billing data and watches for waiting work."""

import time
from collections.abc import Iterator
from contextlib import suppress
from itertools import count

from django.db import Error, connection
from django_tasks_db.models import DBTaskResult

from calculator.models import RecentUpload
from staff.models import AccountRun
from staff.storage import empty_write_ahead_log

_SECONDS_BETWEEN_ROUNDS = 10


def delete_expired_data_forever() -> Iterator[None]:
    """Delete expired data in an endless loop, yielding once a second so the caller can stop."""
    for second in count():
        if second % _SECONDS_BETWEEN_ROUNDS == 0:
            _delete_expired_runs_and_tasks()
        time.sleep(1)
        yield


def delete_expired_until_a_task_waits() -> None:
    for _second in delete_expired_data_forever():
        with suppress(Error):
            if DBTaskResult.objects.ready().exists():
                break
    connection.close()


def _delete_expired_runs_and_tasks() -> None:
    with suppress(Error):
        AccountRun.delete_expired_and_fail_stalled()
        RecentUpload.delete_older_than_a_minute()
        DBTaskResult.objects.finished().delete()
        empty_write_ahead_log()
    # Closing the connection lets the next round reach a database that was restarted or restored.
    connection.close()
