"""Whole utilities and schedules, into the database and out of it."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from operator import attrgetter
from typing import Any, TypeVar

from django.db.models import Model, QuerySet
from pydantic import BaseModel

from rates import models
from rates.ratefile.schema import PUBLIC, Profile, Schedule, Utility
from rates.rows import PARTS, column_values, keys_of, schedule_keys

Stored = TypeVar("Stored", bound=Model)

# What makes a row "the same one" when a file replaces it, so that its history carries on.
IDENTITY = {
    "classes": "slug",
    "choices": "slug",
    "charges": "label",
    "other_charges": "label",
    "examples": "title",
    "remarks": "text",
}


def load_schedule(row: models.Schedule) -> Schedule:
    parts = {name: getattr(row, name).all() for name in PARTS}
    return Schedule.model_validate(schedule_keys(row, parts))


def load_utility(slug: str, *, published_only: bool = False) -> tuple[str, Utility] | None:
    """A utility as it stood at one revision, and that revision.

    `published_only` leaves out what residents cannot see, which a proposal is not.
    """
    stored = models.Utility.objects.filter(slug=slug)
    while row := stored.first():
        schedules = row.schedules.all()
        if published_only:
            schedules = schedules.filter(status__in=PUBLIC)
        rows = list(schedules.prefetch_related(*PARTS))
        # That took several queries. If a change landed between them, read it all again.
        if stored.filter(revision=row.revision).exists():
            keys = keys_of(row) | {"schedules": [load_schedule(schedule) for schedule in rows]}
            return row.revision, Utility.model_validate(keys)
    return None


def utility_of(row: models.Utility, *, published_only: bool = True) -> Utility:
    loaded = load_utility(row.slug, published_only=published_only)
    if loaded is None:
        raise models.Utility.DoesNotExist(row.slug)
    return loaded[1]


def lock(utilities: QuerySet[models.Utility]) -> models.Utility | None:
    """Writers of one utility take turns. On SQLite the transaction itself sees to that."""
    return utilities.select_for_update().first()


def save_profile(row: models.Utility, profile: Profile) -> models.Utility:
    _save(row, profile)
    return row


def save_utility(row: models.Utility, utility: Utility) -> models.Utility:
    """Make the row and all under it say what `utility` says. Call within `audit.recording`."""
    save_profile(row, utility)
    for stored, schedule in _paired(
        row.schedules.all(), utility.schedules, lambda either: (either.effective, either.status)
    ):
        save_schedule(stored or models.Schedule(utility=row), schedule)
    return row


def save_schedule(row: models.Schedule, schedule: Schedule) -> models.Schedule:
    _save(row, schedule)
    for name in PARTS:
        stored_parts = getattr(row, name)
        identity = attrgetter(IDENTITY[name])
        pairs = _paired(stored_parts.all(), getattr(schedule, name), identity)
        for position, (stored, rule) in enumerate(pairs, start=1):
            _save(stored or stored_parts.model(schedule=row), rule, position=position)
    return row


def _paired(
    rows: Iterable[Stored], rules: Sequence[Any], identity: Callable[[Any], Hashable]
) -> Iterator[tuple[Stored | None, Any]]:
    """Each rule with the row that holds it, if any. Rows that hold none are deleted first."""
    spare: dict[Hashable, list[Stored]] = {}
    for row in rows:
        spare.setdefault(identity(row), []).append(row)
    matches = [found.pop(0) if (found := spare.get(identity(rule))) else None for rule in rules]
    for unmatched in spare.values():
        for row in unmatched:
            row.delete()
    return zip(matches, rules, strict=True)


def _save(row: Model, rule: BaseModel, **more: object) -> None:
    values = column_values(type(row), rule) | more
    if row.pk is None or any(getattr(row, name) != value for name, value in values.items()):
        for name, value in values.items():
            setattr(row, name, value)
        row.save()
