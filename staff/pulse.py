"""How the worker shows its progress, and learns that its work was canceled."""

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


class Pulse(Thread):
    def __init__(self, running: QuerySet[Any]) -> None:
        super().__init__(daemon=True)
        # This finds the work's own row, for as long as it is to go on.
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

    def report(self, stage: str, done: int = 0, in_all: int = 0) -> None:
        """Note how far the work is. Raises Canceled if it should stop."""
        self._progress = {"stage": stage, "accounts_done": done, "accounts_in_all": in_all}
        if self.stopped.is_set():
            raise Canceled

    def follow(self, stage: str, accounts: Iterable[Item], in_all: int) -> Iterator[Item]:
        for done, account in enumerate(accounts):
            self.report(stage, done, in_all)
            yield account


@contextmanager
def start_working(work: QuerySet[Any]) -> Iterator[Pulse]:
    """Claim the one row of waiting work. Raises Canceled if it no longer waits."""
    if not work.filter(state="waiting").update(state="running", touched=timezone.now()):
        raise Canceled
    pulse = Pulse(work.filter(state="running"))
    pulse.start()
    try:
        yield pulse
    finally:
        pulse.stopped.set()
