"""What someone else changed in the public rates after a draft took them in.

Nothing is merged unasked. The clerk chooses a side for each conflict.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from rates.engine.fields import Place
from rates.engine.rules import CHARGED
from rates.ratefile.schema import DraftEntry, Profile, Schedule
from staff.drafts.timeline import Column, EditError, Timeline, make_digest
from staff.review.changes import Change, list_schedule_changes
from staff.values import describe_start

_NOT_COMPARED = ("status", "draft", "effective")


@dataclass(frozen=True)
class Conflict:
    column: Column
    title: str
    # The part of the schedule that differs. This is empty if the whole schedule is at stake.
    place: Place
    their_changes: list[Change]
    own_changes: list[Change]
    their_label: str = "Use their change"
    own_label: str = "Keep what this draft has, and undo their change"

    @property
    def key(self) -> str:
        return make_digest(self.column.key, self.place, self.their_changes, self.own_changes)


def list_conflicts(timeline: Timeline) -> list[Conflict]:
    conflicts: list[Conflict] = []
    for column in timeline.columns:
        begun_from = column.schedule.draft.replaces
        if begun_from and begun_from != column.public:
            conflicts += _list_conflicts_in(column, begun_from, timeline.utility)
    return conflicts


def _list_conflicts_in(column: Column, base: Schedule, utility: Profile) -> Iterator[Conflict]:
    rates = f"The {base.status} rates {describe_start(base.effective)}"
    theirs = column.public
    drop = "Drop this draft's change to them"
    if theirs is None:
        keep = drop if column.is_removed else "Keep this draft's version, as new rates"
        yield Conflict(column, f"{rates} were withdrawn or moved.", (), [], [], drop, keep)
        return

    if theirs.status != base.status or column.is_removed:
        what_happened = "changed" if theirs.status == base.status else "adopted"
        keep = "Withdraw them anyway" if column.is_removed else "Replace them with this draft's"
        changes = list_schedule_changes(base, theirs, utility)
        yield Conflict(column, f"{rates} were {what_happened}.", (), changes, [], drop, keep)
        return

    own = column.schedule
    for place in _list_places(base, theirs, own):
        their_value = _read(theirs, place)
        if their_value in (_read(base, place), _read(own, place)):
            continue
        their_changes = list_schedule_changes(base, _put(base, place, their_value), utility)
        own_changes = list_schedule_changes(base, _put(base, place, _read(own, place)), utility)
        yield Conflict(column, f"{rates} were changed.", place, their_changes, own_changes)


def _list_places(*sides: Schedule) -> Iterator[Place]:
    """Divide a schedule into parts that can be chosen one by one.

    A list is divided into its entries only if those line up on all three sides.
    """
    for key in Schedule.model_fields:
        if key in _NOT_COMPARED:
            continue
        if key in (*CHARGED, "classes"):
            outlines = [_outline(side, key) for side in sides]
            if outlines[0] == outlines[1] == outlines[2]:
                yield from ((key, position) for position in range(len(outlines[0])))
                continue
        yield (key,)


def _outline(schedule: Schedule, key: str) -> list[object]:
    if key == "classes":
        return [customer.slug for customer in schedule.classes]
    # Without the name, one side's charge could be put in the place of a different charge.
    return [(each.label, each.kind, each.classes, each.when) for each in getattr(schedule, key)]


def _read(schedule: Schedule, place: Place) -> Any:
    value = getattr(schedule, str(place[0]))
    return value[place[1]] if len(place) > 1 else value


def _put(schedule: Schedule, place: Place, value: Any) -> Schedule:
    key = str(place[0])
    if len(place) > 1:
        entries = list(getattr(schedule, key))
        entries[int(place[1])] = value
        value = tuple(entries)
    return schedule.model_copy(update={key: value})


def settle_conflicts(timeline: Timeline, takes_theirs: Mapping[str, bool]) -> None:
    """`takes_theirs` holds the clerk's choice for each conflict, by its key."""
    by_column: dict[Column, list[Conflict]] = {}
    for conflict in list_conflicts(timeline):
        by_column.setdefault(conflict.column, []).append(conflict)

    for column, conflicts in by_column.items():
        taken = [conflict.place for conflict in conflicts if takes_theirs[conflict.key]]
        if () in taken:
            timeline.let_go(column)
        elif column.is_removed:
            timeline.remove(column)
        else:
            _take_their_parts(timeline, column, taken)
            blank_prices = column.schedule.draft.blank_prices
            entry = DraftEntry(replaces=column.public, blank_prices=blank_prices)
            column.schedule = column.schedule.model_copy(update={"draft": entry})


def _take_their_parts(timeline: Timeline, column: Column, places: list[Place]) -> None:
    if column.public is None:
        return
    theirs = column.public.model_dump(mode="json")
    try:
        with timeline.edit(column) as keys:
            for key, *position in places:
                if position:
                    keys[str(key)][position[0]] = theirs[str(key)][position[0]]
                else:
                    keys[str(key)] = theirs[str(key)]
    except EditError as error:
        message = f"Those choices do not fit together, so choose again. {error.message}"
        raise EditError(message, column=column) from None
