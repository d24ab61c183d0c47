"""The audit trail, which records who changed the rates, when and why."""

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
    """One change to the rates, however many rows it touches.

    The history rows of a change all get its `moment`, which is how they are grouped later.
    """

    reason: str
    user: Any = None
    moment: datetime = field(default_factory=timezone.now)


_current_change: ContextVar[Change | None] = ContextVar("change", default=None)


@contextmanager
def recording(reason: str, user: Any = None) -> Iterator[Change]:
    """Run the block in one transaction, and record all that it saves as one history entry."""
    change = Change(reason, user)
    token = _current_change.set(change)
    try:
        with transaction.atomic():
            yield change
    finally:
        _current_change.reset(token)


def give_reason(reason: str) -> None:
    """Set the reason for the change being recorded, if it was not known when recording began."""
    change = _current_change.get()
    if change:
        change.reason = reason


class _HistoryWithUsername(models.Model):
    """A base for history rows that keeps the username as text, in case the user is deleted."""

    history_who = models.CharField(max_length=150, blank=True)

    class Meta:
        abstract = True


def audit_trail(*, inherit: bool = False, excluded: tuple[str, ...] = ()) -> Any:
    """Return the `history` attribute for a model whose changes go in the audit trail."""
    return HistoricalRecords(
        inherit=inherit,
        bases=(_HistoryWithUsername,),
        excluded_fields=list(excluded),
        history_change_reason_field=models.TextField(null=True),
    )


@receiver(pre_create_historical_record)
def _copy_change_to_history_row(history_instance: Any, **_: Any) -> None:
    change = _current_change.get()
    if change is None:
        return

    history_instance.history_date = change.moment
    history_instance.history_change_reason = change.reason
    history_instance.history_user = change.user
    history_instance.history_who = ""
    if change.user:
        history_instance.history_who = change.user.get_username()
