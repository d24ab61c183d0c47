"""Who changed the rates, when and why."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from django.db import models, transaction
from django.dispatch import receiver
from django.utils import timezone
from simple_history.models import HistoricalRecords
from simple_history.signals import pre_create_historical_record


@dataclass
class Change:
    """One act, however many rows it touches. They share its moment, which groups them."""

    reason: str
    user: Any = None
    moment: datetime = field(default_factory=timezone.now)


_current: ContextVar[Change | None] = ContextVar("change", default=None)


@contextmanager
def recording(reason: str, user: Any = None) -> Iterator[Change]:
    """All that is saved within is saved together or not at all, under one entry of the history."""
    change = Change(reason, user)
    token = _current.set(change)
    try:
        with transaction.atomic():
            yield change
    finally:
        _current.reset(token)


def give_reason(reason: str) -> None:
    """For a reason that is only known once a form has been read."""
    if change := _current.get():
        change.reason = reason


class _Signed(models.Model):
    """The name is kept as text too, so that it outlasts the account."""

    history_who = models.CharField(max_length=150, blank=True)

    class Meta:
        abstract = True


def audit_trail(*, inherit: bool = False, excluded: tuple[str, ...] = ()) -> Any:
    return HistoricalRecords(
        inherit=inherit,
        bases=(_Signed,),
        excluded_fields=list(excluded),
        history_change_reason_field=models.TextField(null=True),
    )


@receiver(pre_create_historical_record)
def _stamp(history_instance: Any, **_: Any) -> None:
    if change := _current.get():
        history_instance.history_date = change.moment
        history_instance.history_change_reason = change.reason
        history_instance.history_user = change.user
        history_instance.history_who = change.user.get_username() if change.user else ""
