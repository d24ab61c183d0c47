"""Whole utilities and schedules, into the database and out of it."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import pairwise
from operator import attrgetter
from typing import Any, TypeVar

from django.db.models import Model, QuerySet
from pydantic import BaseModel

from rates import models
from rates.models.columns import new_revision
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
    keys = schedule_keys(row, parts)
    if row.status == "draft":
        keys["draft"] = _load_draft_entry(row)
    return Schedule.model_validate(keys)


def _load_draft_entry(row: models.Schedule) -> dict[str, Any]:
    replaces = row.begun_from
    if replaces is None and row.corrects and row.corrects.status in PUBLIC:
        replaces = load_schedule(row.corrects)
    return {
        "name": row.draft.name if row.draft else "",
        "replaces": replaces,
        "removes": row.removes,
        "blank_prices": row.blank_prices,
    }


def load_utility(slug: str, *, published_only: bool = False) -> tuple[str, Utility] | None:
    """A utility as it stood at one revision, and that revision.

    `published_only` leaves out what residents cannot see, which a proposal is not.
    """
    stored = models.Utility.objects.filter(slug=slug)
    while row := stored.first():
        schedules = row.schedules.select_related("draft")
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
    _save_timeline(row, [each for each in utility.schedules if each.status != "draft"])

    pairs = _paired(row.drafts.all(), utility.drafts, _get_draft_name)
    for stored, schedules in pairs:
        draft = stored or row.drafts.create(name=schedules[0].draft.name)
        for stored_step, step in _paired(draft.schedules.all(), schedules, attrgetter("effective")):
            step_row = stored_step or models.Schedule(utility=row, draft=draft)
            if step_row.pk and load_schedule(step_row).draft.replaces != step.draft.replaces:
                step_row.corrects = None
            save_schedule(step_row, step)
            _link_to_replaced(step_row, step)
    for loose in row.schedules.filter(status="draft", draft=None):
        loose.delete()
    return row


def _link_to_replaced(row: models.Schedule, schedule: Schedule) -> None:
    """Let a draft from a file find the schedule that it replaces, even after that is moved."""
    replaces = schedule.draft.replaces
    if replaces is None or row.corrects_id:
        return
    public = row.utility.schedules.filter(effective=replaces.effective, status=replaces.status)
    models.Schedule.objects.filter(pk=row.pk).update(corrects=public.first())


def _get_draft_name(draft: models.Draft | list[Schedule]) -> str:
    if isinstance(draft, models.Draft):
        return draft.name
    return draft[0].draft.name


def _save_timeline(row: models.Utility, schedules: Sequence[Schedule]) -> None:
    """Make these the utility's published, proposed and withdrawn schedules."""
    matches = _paired(
        row.schedules.exclude(status="draft"),
        schedules,
        attrgetter("effective", "status"),
        attrgetter("effective"),
    )
    pairs = [(stored or models.Schedule(utility=row), each) for stored, each in matches]
    _group_new_proposals(pairs)
    save_schedules(pairs)


def _group_new_proposals(pairs: Sequence[tuple[models.Schedule, Schedule]]) -> None:
    """Join each newly proposed schedule to the one before, unless it is plainly another proposal.

    A rate file does not say which schedules were proposed together. Its ordinances and hearings do.
    """
    proposed = [(row, schedule) for row, schedule in pairs if schedule.status == "proposed"]
    proposed.sort(key=lambda pair: pair[1].first_day)
    for (previous_row, previous), (row, schedule) in pairwise(proposed):
        if row.pk and row.status == "proposed":
            continue
        has_own_hearing = schedule.hearing not in ("", previous.hearing)
        is_another = has_own_hearing and schedule.citation != previous.citation
        row.plan = new_revision() if is_another else previous_row.plan


def save_schedules(pairs: Sequence[tuple[models.Schedule, Schedule]]) -> None:
    """Save each schedule in its row, even if one takes the date that another is leaving."""
    leaving = [
        row.pk
        for row, schedule in pairs
        if row.pk and (row.effective, row.status) != (schedule.effective, schedule.status)
    ]
    # Only withdrawn rows can share a date. Each of these is saved whole in the loop below.
    models.Schedule.objects.filter(pk__in=leaving).update(status="withdrawn")
    for row, schedule in pairs:
        save_schedule(row, schedule)


def save_schedule(row: models.Schedule, schedule: Schedule) -> models.Schedule:
    _save(row, schedule, **_make_draft_columns(row, schedule))
    for name in PARTS:
        stored_parts = getattr(row, name)
        identity = attrgetter(IDENTITY[name])
        pairs = _paired(stored_parts.all(), getattr(schedule, name), identity)
        for position, (stored, rule) in enumerate(pairs, start=1):
            _save(stored or stored_parts.model(schedule=row), rule, position=position)
    return row


def _make_draft_columns(row: models.Schedule, schedule: Schedule) -> dict[str, Any]:
    """Return the values that tie a row to its draft, making that draft if there is none."""
    if schedule.status != "draft":
        return {"draft": None, "begun_from": None, "removes": False, "blank_prices": []}

    entry = schedule.draft
    draft = row.draft
    if draft is None and entry.name:
        draft = row.utility.drafts.filter(name=entry.name).first()
    if draft is None:
        draft = row.utility.drafts.create(name=entry.name)

    begun_from = None
    if entry.replaces:
        begun_from = entry.replaces.model_dump(mode="json", exclude_defaults=True)
    return {
        "draft": draft,
        "begun_from": begun_from,
        "corrects": row.corrects if entry.replaces else None,
        "removes": entry.removes,
        "blank_prices": list(entry.blank_prices),
    }


def _paired(
    rows: Iterable[Stored], rules: Sequence[Any], *identities: Callable[[Any], Hashable]
) -> Iterator[tuple[Stored | None, Any]]:
    """Pair each rule with the row that holds it, if any, trying each identity in turn.

    Rows that hold no rule are deleted first.
    """
    unmatched = list(rows)
    matches: list[Stored | None] = [None] * len(rules)
    for identity in identities:
        spare: dict[Hashable, list[Stored]] = {}
        for row in unmatched:
            spare.setdefault(identity(row), []).append(row)
        for position, rule in enumerate(rules):
            candidates = spare.get(identity(rule))
            if matches[position] is None and candidates:
                matches[position] = candidates.pop(0)
        unmatched = [row for candidates in spare.values() for row in candidates]
    for row in unmatched:
        row.delete()
    return zip(matches, rules, strict=True)


def _save(row: Model, rule: BaseModel, **more: object) -> None:
    values = column_values(type(row), rule) | more
    if row.pk is None or any(getattr(row, name) != value for name, value in values.items()):
        for name, value in values.items():
            setattr(row, name, value)
        row.save()
