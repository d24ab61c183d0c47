"""The worker's heartbeat thread, which saves progress and notices when work is canceled."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from threading import Event, Thread
from typing import Any, TypeVar

from django.db import Error, connection
from django.db.models import QuerySet
from django.utils import timezone

from staff.storage import drop_lost_connection

_BEAT_SECONDS = 2

Item = TypeVar("Item")


class Canceled(Exception):
    pass


class Heartbeat(Thread):
    """A thread that saves the work's progress every few seconds, until the work ends."""

    def __init__(self, running: QuerySet[Any]) -> None:
        super().__init__(daemon=True)
        # This queryset matches the work's row until the work is canceled or deleted.
        self.running = running
        self.stopped = Event()
        self._progress: dict[str, object] = {}

    def run(self) -> None:
        while not self.stopped.wait(_BEAT_SECONDS):
            with suppress(Error):
                drop_lost_connection()
                if not self.running.update(touched=timezone.now(), **self._progress):
                    self.stopped.set()
        connection.close()

    def report_progress(self, stage: str, done: int = 0, in_all: int = 0) -> None:
        """Note the progress for the next heartbeat to save. Raises Canceled if work should stop."""
        self._progress = {"stage": stage, "accounts_done": done, "accounts_in_all": in_all}
        if self.stopped.is_set():
            raise Canceled

    def track_progress(self, stage: str, accounts: Iterable[Item], in_all: int) -> Iterator[Item]:
        """Yield each account, reporting progress before each one."""
        for done, account in enumerate(accounts):
            self.report_progress(stage, done, in_all)
            yield account


@contextmanager
def mark_running_and_start_heartbeat(work: QuerySet[Any]) -> Iterator[Heartbeat]:
    """Mark waiting work as running, and yield its heartbeat.

    Raises Canceled if the work is no longer waiting.
    """
    if not work.filter(state="waiting").update(state="running", touched=timezone.now()):
        raise Canceled
    heartbeat = Heartbeat(work.filter(state="running"))
    heartbeat.start()
    try:
        yield heartbeat
    finally:
        heartbeat.stopped.set()
