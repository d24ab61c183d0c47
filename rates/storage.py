"""Loads whole utilities and schedules from the database, and saves them to it."""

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

# An imported rule reuses the stored row that has the same value in this column, so that the row's
# history continues.
IDENTITY = {
    "classes": "slug",
    "choices": "slug",
    "charges": "label",
    "other_charges": "label",
    "examples": "title",
    "remarks": "text",
}


def load_schedule(row: models.Schedule) -> Schedule:
    """Return the validated rules that a schedule's row and the rows under it hold."""
    parts = {name: getattr(row, name).all() for name in PARTS}
    keys = schedule_keys(row, parts)
    if row.status == "draft":
        keys["draft"] = _load_draft_details_for_rate_file(row)
    return Schedule.model_validate(keys)


def _load_draft_details_for_rate_file(row: models.Schedule) -> dict[str, Any]:
    replaces = row.begun_from
    if replaces is None and row.corrects and row.corrects.status in PUBLIC:
        replaces = load_schedule(row.corrects)

    name = ""
    if row.draft:
        name = row.draft.name
    return {
        "name": name,
        "replaces": replaces,
        "removes": row.removes,
        "blank_prices": row.blank_prices,
    }


def load_utility(slug: str, *, published_only: bool = False) -> tuple[str, Utility] | None:
    """Return a utility's revision and its rules at that revision, or None if it does not exist.

    `published_only` keeps only the schedules that residents can see, which include proposals.
    """
    stored = models.Utility.objects.filter(slug=slug)
    while True:
        row = stored.first()
        if row is None:
            return None

        schedules = row.schedules.select_related("draft")
        if published_only:
            schedules = schedules.filter(status__in=PUBLIC)
        rows = list(schedules.prefetch_related(*PARTS))

        # Reading takes several queries, so the loop starts over if the utility changed meanwhile.
        if stored.filter(revision=row.revision).exists():
            keys = keys_of(row)
            keys["schedules"] = [load_schedule(schedule_row) for schedule_row in rows]
            return row.revision, Utility.model_validate(keys)


def utility_of(row: models.Utility, *, published_only: bool = True) -> Utility:
    """Return the current rules of a utility's row, or raise DoesNotExist if it has been deleted."""
    loaded = load_utility(row.slug, published_only=published_only)
    if loaded is None:
        raise models.Utility.DoesNotExist(row.slug)
    _revision, utility = loaded
    return utility


def lock(utilities: QuerySet[models.Utility]) -> models.Utility | None:
    """Lock and return the first utility's row, so that writers of one utility take turns.

    SQLite has no row locks, but its transaction has the same effect.
    """
    return utilities.select_for_update().first()


def save_profile(row: models.Utility, profile: Profile) -> models.Utility:
    """Save a utility's own details to its row, leaving its schedules alone."""
    _save_row_if_changed(row, profile)
    return row


def save_utility(row: models.Utility, utility: Utility) -> models.Utility:
    """Make the row, its schedules and its drafts match `utility`, deleting any others.

    Call this inside `audit.recording`.
    """
    save_profile(row, utility)
    non_drafts = [schedule for schedule in utility.schedules if schedule.status != "draft"]
    _save_non_draft_schedules(row, non_drafts)

    pairs = _match_rows_to_rules_and_delete_rest(row.drafts.all(), utility.drafts, _get_draft_name)
    for draft, schedules in pairs:
        if draft is None:
            draft = row.drafts.create(name=schedules[0].draft.name)
        _save_draft_schedules(row, draft, schedules)

    for orphan in row.schedules.filter(status="draft", draft=None):
        orphan.delete()
    return row


def _save_draft_schedules(
    utility_row: models.Utility, draft: models.Draft, schedules: Sequence[Schedule]
) -> None:
    pairs = _match_rows_to_rules_and_delete_rest(
        draft.schedules.all(), schedules, attrgetter("effective")
    )
    for row, schedule in pairs:
        if row is None:
            row = models.Schedule(utility=utility_row, draft=draft)
        if row.pk and load_schedule(row).draft.replaces != schedule.draft.replaces:
            row.corrects = None
        save_schedule(row, schedule)
        _link_to_replaced_schedule(row, schedule)


def _link_to_replaced_schedule(row: models.Schedule, schedule: Schedule) -> None:
    """Point an imported draft at the row it replaces, so the link survives a change of date."""
    replaces = schedule.draft.replaces
    if replaces is None or row.corrects_id:
        return
    public = row.utility.schedules.filter(effective=replaces.effective, status=replaces.status)
    models.Schedule.objects.filter(pk=row.pk).update(corrects=public.first())


def _get_draft_name(draft: models.Draft | list[Schedule]) -> str:
    if isinstance(draft, models.Draft):
        return draft.name
    return draft[0].draft.name


def _save_non_draft_schedules(row: models.Utility, schedules: Sequence[Schedule]) -> None:
    """Make these the utility's published, proposed and withdrawn schedules."""
    matches = _match_rows_to_rules_and_delete_rest(
        row.schedules.exclude(status="draft"),
        schedules,
        attrgetter("effective", "status"),
        attrgetter("effective"),
    )
    pairs = []
    for schedule_row, schedule in matches:
        if schedule_row is None:
            schedule_row = models.Schedule(utility=row)
        pairs.append((schedule_row, schedule))

    _group_proposed_schedules_into_plans(pairs)
    save_schedules(pairs)


def _group_proposed_schedules_into_plans(pairs: Sequence[tuple[models.Schedule, Schedule]]) -> None:
    """Give each newly proposed schedule the previous one's `plan`, unless it is plainly separate.

    A rate file does not say which schedules were proposed together, so this compares their
    ordinances and hearings.
    """
    proposed = [(row, schedule) for row, schedule in pairs if schedule.status == "proposed"]
    proposed.sort(key=lambda pair: pair[1].first_day)
    for (previous_row, previous), (row, schedule) in pairwise(proposed):
        if row.pk and row.status == "proposed":
            continue
        has_own_hearing = schedule.hearing not in ("", previous.hearing)
        if has_own_hearing and schedule.citation != previous.citation:
            row.plan = new_revision()
        else:
            row.plan = previous_row.plan


def save_schedules(pairs: Sequence[tuple[models.Schedule, Schedule]]) -> None:
    """Save each schedule in its row, even if it takes a date that another row is giving up."""
    moving_ids = []
    for row, schedule in pairs:
        is_moving = row.effective != schedule.effective or row.status != schedule.status
        if row.pk and is_moving:
            moving_ids.append(row.pk)

    # Withdrawn rows can share a date, so withdrawing these rows first avoids the unique
    # constraints. The loop below then saves each row with its real status.
    models.Schedule.objects.filter(pk__in=moving_ids).update(status="withdrawn")
    for row, schedule in pairs:
        save_schedule(row, schedule)


def save_schedule(row: models.Schedule, schedule: Schedule) -> models.Schedule:
    """Make the row and its classes, charges and other parts match `schedule`."""
    _save_row_if_changed(row, schedule, **_make_draft_column_values(row, schedule))
    for name in PARTS:
        stored_parts = getattr(row, name)
        identity = attrgetter(IDENTITY[name])
        pairs = _match_rows_to_rules_and_delete_rest(
            stored_parts.all(), getattr(schedule, name), identity
        )
        for position, (part_row, rule) in enumerate(pairs, start=1):
            if part_row is None:
                part_row = stored_parts.model(schedule=row)
            _save_row_if_changed(part_row, rule, position=position)
    return row


def _make_draft_column_values(row: models.Schedule, schedule: Schedule) -> dict[str, Any]:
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
    corrects = None
    if entry.replaces:
        corrects = row.corrects
        begun_from = entry.replaces.model_dump(mode="json", exclude_defaults=True)
    return {
        "draft": draft,
        "begun_from": begun_from,
        "corrects": corrects,
        "removes": entry.removes,
        "blank_prices": list(entry.blank_prices),
    }


def _match_rows_to_rules_and_delete_rest(
    rows: Iterable[Stored], rules: Sequence[Any], *identities: Callable[[Any], Hashable]
) -> Iterator[tuple[Stored | None, Any]]:
    """Return a (row, rule) pair for each rule, after deleting the rows that match no rule.

    A row matches a rule if an identity function gives the same value for both. The functions are
    tried in order. A rule that matches no row is paired with None.
    """
    unmatched = list(rows)
    matches: list[Stored | None] = [None] * len(rules)
    for identity in identities:
        rows_by_identity: dict[Hashable, list[Stored]] = {}
        for row in unmatched:
            rows_by_identity.setdefault(identity(row), []).append(row)

        for index, rule in enumerate(rules):
            candidates = rows_by_identity.get(identity(rule))
            if matches[index] is None and candidates:
                matches[index] = candidates.pop(0)

        unmatched = []
        for leftover_rows in rows_by_identity.values():
            unmatched.extend(leftover_rows)

    for row in unmatched:
        row.delete()
    return zip(matches, rules, strict=True)


def _save_row_if_changed(row: Model, rule: BaseModel, **extra_columns: object) -> None:
    values = column_values(type(row), rule) | extra_columns
    is_new = row.pk is None
    if is_new or any(getattr(row, name) != value for name, value in values.items()):
        for name, value in values.items():
            setattr(row, name, value)
        row.save()
