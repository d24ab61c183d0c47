"""Finds what someone else changed in the public rates after a draft copied them.

Nothing is merged automatically. The clerk chooses a side for each conflict.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from rates.engine.fields import Place
from rates.engine.rules import CHARGED
from rates.ratefile.schema import DraftEntry, Profile, Schedule
from staff.drafts.columns import ScheduleColumn, make_short_hash
from staff.drafts.timeline import EditError, RateTimeline
from staff.review.changes import Change, list_schedule_changes
from staff.values import describe_effective_date

_NOT_COMPARED = ("status", "draft")


@dataclass(frozen=True)
class Conflict:
    column: ScheduleColumn
    title: str
    # This locates the part of the schedule that differs. It is empty for the whole schedule.
    key_path: Place
    their_changes: list[Change]
    own_changes: list[Change]
    their_label: str = "Use their change"
    own_label: str = "Keep what this draft has, and undo their change"

    @property
    def key(self) -> str:
        return make_short_hash(self.column.key, self.key_path, self.their_changes, self.own_changes)


def list_conflicts_with_public_rates(timeline: RateTimeline) -> list[Conflict]:
    conflicts: list[Conflict] = []
    for column in timeline.columns:
        begun_from = column.schedule.draft.replaces
        if begun_from and begun_from != column.public:
            conflicts += _list_conflicts_in_schedule(column, begun_from, timeline.utility)
    return conflicts


def _list_conflicts_in_schedule(
    column: ScheduleColumn, base: Schedule, utility: Profile
) -> Iterator[Conflict]:
    rates = f"The {base.status} rates {describe_effective_date(base.effective)}"
    theirs = column.public
    drop = "Drop this draft's change to them"
    if theirs is None:
        keep = "Keep this draft's version, as new rates"
        if column.is_removed:
            keep = drop
        what_happened = "withdrawn"
        if base.status == "proposed":
            what_happened = "taken back"
        yield Conflict(column, f"{rates} were {what_happened} or moved.", (), [], [], drop, keep)
        return

    if theirs.status != base.status or column.is_removed:
        what_happened = "adopted"
        if theirs.status == base.status:
            what_happened = "changed"
        keep = "Replace them with this draft's"
        if column.is_removed:
            keep = "Withdraw them anyway"
        changes = list_schedule_changes(base, theirs, utility)
        yield Conflict(column, f"{rates} were {what_happened}.", (), changes, [], drop, keep)
        return

    own = column.schedule
    for key_path in _list_mergeable_key_paths(base, theirs, own):
        their_value = _get_schedule_value_at_key_path(theirs, key_path)
        own_value = _get_schedule_value_at_key_path(own, key_path)
        if their_value in (_get_schedule_value_at_key_path(base, key_path), own_value):
            continue
        their_changes = list_schedule_changes(
            base, _copy_schedule_with_value_at_path(base, key_path, their_value), utility
        )
        own_changes = list_schedule_changes(
            base, _copy_schedule_with_value_at_path(base, key_path, own_value), utility
        )
        yield Conflict(column, f"{rates} were changed.", key_path, their_changes, own_changes)


def _list_mergeable_key_paths(base: Schedule, theirs: Schedule, own: Schedule) -> Iterator[Place]:
    """Yield the key path of each part of a schedule for which the clerk can choose a side.

    A list is divided into its entries where that is safe, and is otherwise chosen whole.
    """
    for key in Schedule.model_fields:
        if key in _NOT_COMPARED:
            continue
        if key in (*CHARGED, "classes") and _can_merge_charges_or_classes(key, base, theirs, own):
            yield from ((key, name) for name in _index_charges_or_classes_by_name(theirs, key))
        else:
            yield (key,)


def _can_merge_charges_or_classes(
    key: str, base: Schedule, theirs: Schedule, own: Schedule
) -> bool:
    """Return False if a side removed, renamed or moved an entry, or both added the same charge."""
    names = list(_index_charges_or_classes_by_name(base, key))
    added_labels: list[str] = []
    for side in (theirs, own):
        entries = _index_charges_or_classes_by_name(side, key)
        if [name for name in entries if name in names] != names:
            return False
        if key in CHARGED:
            added = [charge for name, charge in entries.items() if name not in names]
            added_labels += {charge.label.casefold() for charge in added}
    return len(set(added_labels)) == len(added_labels)


def _index_charges_or_classes_by_name(schedule: Schedule, key: str) -> dict[str, Any]:
    """Return a schedule's classes or charges, by names that match across versions of it."""
    if key == "classes":
        return {customer.slug: customer for customer in schedule.classes}

    entries = {}
    counts: Counter[str] = Counter()
    for charge in getattr(schedule, key):
        # The label is part of the name, so that one side's charge cannot replace a different
        # charge.
        outline = repr((charge.label, charge.kind, charge.classes, sorted(charge.when.items())))
        counts[outline] += 1
        entries[f"{outline} {counts[outline]}"] = charge
    return entries


def _get_schedule_value_at_key_path(schedule: Schedule, key_path: Place) -> Any:
    if len(key_path) > 1:
        return _index_charges_or_classes_by_name(schedule, str(key_path[0])).get(str(key_path[1]))
    return getattr(schedule, str(key_path[0]))


def _copy_schedule_with_value_at_path(schedule: Schedule, key_path: Place, value: Any) -> Schedule:
    key = str(key_path[0])
    if len(key_path) > 1:
        entries = _index_charges_or_classes_by_name(schedule, key) | {str(key_path[1]): value}
        value = tuple(entry for entry in entries.values() if entry is not None)
    return schedule.model_copy(update={key: value})


def resolve_draft_conflicts(timeline: RateTimeline, takes_theirs: Mapping[str, bool]) -> None:
    """Apply the clerk's choices. `takes_theirs` is True by key for each change that is accepted."""
    by_column: dict[ScheduleColumn, list[Conflict]] = {}
    for conflict in list_conflicts_with_public_rates(timeline):
        by_column.setdefault(conflict.column, []).append(conflict)

    for column, conflicts in by_column.items():
        taken = [conflict.key_path for conflict in conflicts if takes_theirs[conflict.key]]
        if () in taken:
            timeline.undo_changes(column)
        elif column.is_removed:
            timeline.withdraw_or_delete_schedule(column)
        else:
            _merge_public_changes_into_draft(timeline, column, taken)
            blank_prices = column.schedule.draft.blank_prices
            entry = DraftEntry(replaces=column.public, blank_prices=blank_prices)
            column.schedule = column.schedule.model_copy(update={"draft": entry})


def _merge_public_changes_into_draft(
    timeline: RateTimeline, column: ScheduleColumn, key_paths: list[Place]
) -> None:
    if column.public is None:
        return
    theirs = column.public.model_dump(mode="json")
    try:
        with timeline.edit(column) as keys:
            for key in dict.fromkeys(str(key_path[0]) for key_path in key_paths):
                if (key,) in key_paths:
                    keys[key] = theirs[key]
                    continue
                own = dict(
                    zip(
                        _index_charges_or_classes_by_name(column.schedule, key),
                        keys[key],
                        strict=True,
                    )
                )
                other = dict(
                    zip(
                        _index_charges_or_classes_by_name(column.public, key),
                        theirs[key],
                        strict=True,
                    )
                )
                taken = [name for name in other if (key, name) in key_paths]
                keys[key] = _merge_charges_or_classes(own, other, taken)
    except EditError as error:
        message = f"Those choices do not fit together, so choose again. {error.message}"
        raise EditError(message, column=column) from None


def _merge_charges_or_classes(
    own: dict[str, Any], theirs: dict[str, Any], taken: list[str]
) -> list[Any]:
    """Return the draft's entries, with the other side's version of each entry named in `taken`.

    An entry that is new to the draft goes after the entry that it follows on the other side.
    """
    order = list(own)
    position = 0
    for name, entry in theirs.items():
        if name in order:
            position = order.index(name) + 1
        elif name in taken:
            # A percentage goes below the draft's own new charges, which it may be taken of.
            is_a_percentage = entry.get("kind") == "percent"
            while is_a_percentage and position < len(order) and order[position] not in theirs:
                position += 1
            order.insert(position, name)
            position += 1
    return [theirs[name] if name in taken else own[name] for name in order]
