"""Between runs of accounts, the site deletes what has expired and watches for work."""

import time
from collections.abc import Iterator
from contextlib import suppress
from itertools import count

from django.db import Error, connection
from django_tasks_db.models import DBTaskResult

from calculator.models import RecentUpload
from staff.models import AccountRun
from staff.storage import empty_the_log

_SECONDS_BETWEEN_ROUNDS = 10


def keep_house() -> Iterator[None]:
    """Delete what has expired, forever, and yield once a second so that the caller can stop."""
    for second in count():
        if second % _SECONDS_BETWEEN_ROUNDS == 0:
            _delete_expired()
        time.sleep(1)
        yield


def keep_house_until_a_run_waits() -> None:
    for _second in keep_house():
        with suppress(Error):
            if DBTaskResult.objects.ready().exists():
                break
    connection.close()


def _delete_expired() -> None:
    with suppress(Error):
        AccountRun.tidy()
        RecentUpload.forget_old()
        DBTaskResult.objects.finished().delete()
        empty_the_log()
    # A new connection finds a database that has been restarted or restored.
    connection.close()
