import os
import time
from contextlib import suppress
from itertools import count
from threading import Thread
from typing import Any

from django.core.management import call_command
from django.db import Error, connection
from django_tasks_db.models import DBTaskResult

from calculator.models import RecentUpload
from rates.installation import database_file
from rates.management.base import PlainCommand
from staff.models import AccountRun
from staff.storage import empty_the_log

_TIDY_EVERY = 10


class Command(PlainCommand):
    help = "Bill the files of accounts that staff send, and delete old results. `serve` starts it."
    requires_system_checks = ()

    def handle(self, *args: Any, **options: Any) -> None:
        if hasattr(os, "nice"):
            os.nice(10)  # residents come first
        Thread(target=_keep_house, args=(os.getppid(), database_file()), daemon=True).start()
        call_command("db_worker", "--no-reload", "--no-startup-delay", verbosity=0)


def _keep_house(parent: int, file: int | None) -> None:
    """Ends the worker when `serve` has gone, or a restore has replaced the database's file."""
    for second in count():
        if os.getppid() != parent or database_file() != file:
            os._exit(0)
        if second % _TIDY_EVERY == 0:
            with suppress(Error):
                AccountRun.tidy()
                RecentUpload.forget_old()
                DBTaskResult.objects.finished().delete()
                empty_the_log()
            connection.close()
        time.sleep(1)
