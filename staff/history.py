"""Builds a utility's History page, with an entry for each public change, old beside new.

Every saved row leaves a history record, and the records of one change share a timestamp. Replaying
those records gives the schedules as they stood before and after each change.
"""

from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from pydantic import ValidationError

from rates import models
from rates.pictures import PICTURES
from rates.ratefile.schema import PUBLIC, Profile, Schedule
from rates.rows import PARTS, keys_of, rule_column_names, schedule_keys
from staff.review.changes import Change, list_changed_fields, list_schedule_changes
from staff.values import Values, describe_effective_date

_DELETED = "-"
_PART_NAMES = {model: name for name, model in PARTS.items()}
_PICTURE_LABELS = {models.Logo: "Logo", models.BillPicture: "Picture of a bill"}
# The keys are history record types: "+" for a row that was created, and "~" for a changed row.
_PICTURE_CHANGES = {
    "+": ("(none)", "A new picture"),
    "~": ("An earlier picture", "A new picture"),
    _DELETED: ("An earlier picture", "(removed)"),
}


class Section(NamedTuple):
    title: str
    changes: list[Change]


@dataclass
class ScheduleSnapshot:
    """The latest history records of one schedule and its parts, as of some moment."""

    record: Any = None
    parts: dict[tuple[str, int], Any] = field(default_factory=dict)

    @property
    def status(self) -> str:
        if self.record is None or self.record.history_type == _DELETED:
            return ""
        return str(self.record.status)

    @property
    def first_day(self) -> date:
        return self.record.effective or date.min

    @cached_property
    def schedule(self) -> Schedule | None:
        """The schedule that the records describe, or None if a script saved an incomplete one."""
        parts: dict[str, list[Any]] = {name: [] for name in PARTS}
        for record in sorted(self.parts.values(), key=attrgetter("position", "id")):
            if record.history_type != _DELETED:
                parts[_PART_NAMES[record.instance_type]].append(
                    _make_model_from_history_record(record)
                )
        try:
            return Schedule.model_validate(
                schedule_keys(_make_model_from_history_record(self.record), parts)
            )
        except ValidationError:
            return None


@dataclass
class HistoryEntry:
    """One change to a utility, as the History page lists it."""

    utility: models.Utility
    record: Any
    detail_changes: list[Change]
    # Each pair is a schedule that the change touched, before and after the change.
    touched: list[tuple[ScheduleSnapshot, ScheduleSnapshot]]
    # These are all of the utility's schedules after the change.
    timeline: list[ScheduleSnapshot]

    @property
    def reason(self) -> str:
        return self.record.history_change_reason or "Changed"

    @property
    def who(self) -> str:
        return self.record.history_who or "The server's operator"

    @property
    def when(self) -> str:
        moment: datetime = self.record.history_date.astimezone(ZoneInfo(self.utility.time_zone))
        return f"{moment:%B} {moment.day}, {moment.year}, at {moment:%I:%M %p %Z}"

    @cached_property
    def sections(self) -> list[Section]:
        profile = Profile.model_validate(keys_of(self.utility))
        pairs = sorted(self.touched, key=_get_start_date_after_change)
        sections = [
            self._describe_schedule_change(before, after, profile) for before, after in pairs
        ]
        if self.detail_changes:
            sections.append(Section("The utility's details", self.detail_changes))
        return sections

    def _describe_schedule_change(
        self, before: ScheduleSnapshot, after: ScheduleSnapshot, profile: Profile
    ) -> Section:
        rates = f"The rates {describe_effective_date(after.record.effective)}"
        if after.status not in PUBLIC:
            if after.status == "withdrawn":
                return Section(f"{rates} are withdrawn", [])
            return Section(f"{rates} are moved or deleted", [])

        old = before
        title = f"{rates}, beside what they replaced"
        if before.status != after.status:
            old = self._find_previous_snapshot(after)
            title = f"{rates} are {after.status}"
            if old.record:
                title += f", beside the rates {describe_effective_date(old.record.effective)}"
        if after.schedule is None:
            return Section(title, [])
        old_schedule = None
        if old.record:
            old_schedule = old.schedule
        return Section(title, list_schedule_changes(old_schedule, after.schedule, profile))

    def _find_previous_snapshot(self, snapshot: ScheduleSnapshot) -> ScheduleSnapshot:
        statuses = ("published", snapshot.status)
        earlier = [
            other
            for other in self.timeline
            if other.status in statuses and other.first_day < snapshot.first_day
        ]
        return max(earlier, key=attrgetter("first_day"), default=ScheduleSnapshot())


def _get_start_date_after_change(pair: tuple[ScheduleSnapshot, ScheduleSnapshot]) -> date:
    return pair[1].first_day


def list_history_entries(utility: models.Utility) -> list[HistoryEntry]:
    """Return the entries of a utility's History page, newest first."""
    entries = []
    snapshots: dict[int, ScheduleSnapshot] = {}
    details: Values | None = None
    for _moment, group in groupby(_list_history_records(utility), key=attrgetter("history_date")):
        records = list(group)
        detail_changes: list[Change] = []
        before: dict[int, ScheduleSnapshot] = {}
        for record in records:
            if record.instance_type is models.Utility:
                old_details = details
                details = _read_history_record_values(record)
                unit: Any = utility.unit
                detail_changes += list_changed_fields(
                    models.Utility, "", old_details, details, unit
                )
            elif record.instance_type in _PICTURE_LABELS:
                old, new = _PICTURE_CHANGES[record.history_type]
                detail_changes.append(Change("", _PICTURE_LABELS[record.instance_type], old, new))
            else:
                _apply_history_record_to_snapshot(record, snapshots, before)

        touched = []
        for key, old_snapshot in before.items():
            statuses = {old_snapshot.status, snapshots[key].status}
            was_ever_public = not statuses <= {"", "draft"}
            if was_ever_public:
                touched.append((old_snapshot, snapshots[key]))
        if touched or detail_changes:
            timeline = list(snapshots.values())
            entries.append(HistoryEntry(utility, records[0], detail_changes, touched, timeline))
    return entries[::-1]


def find_prior_schedule_as_of_moment(
    utility: models.Utility, day: date, moment: datetime
) -> Schedule | None:
    """Return the last published schedule to start before a day, as things stood at a moment."""
    snapshots: dict[int, ScheduleSnapshot] = {}
    before: dict[int, ScheduleSnapshot] = {}
    for record in _list_history_records(utility):
        if record.history_date >= moment:
            break
        if record.instance_type in (models.Schedule, *_PART_NAMES):
            _apply_history_record_to_snapshot(record, snapshots, before)

    published = [each for each in snapshots.values() if each.status == "published"]
    earlier = [each for each in published if each.first_day < day]
    if not earlier:
        return None
    return max(earlier, key=attrgetter("first_day")).schedule


def _apply_history_record_to_snapshot(
    record: Any, snapshots: dict[int, ScheduleSnapshot], before: dict[int, ScheduleSnapshot]
) -> None:
    """Apply a history record to its schedule's snapshot, first saving the old one in `before`."""
    is_schedule = record.instance_type is models.Schedule
    if is_schedule:
        key = record.id
    else:
        key = record.schedule_id
    if key not in before:
        before[key] = snapshots.get(key, ScheduleSnapshot())
        snapshots[key] = ScheduleSnapshot(before[key].record, dict(before[key].parts))

    if is_schedule:
        snapshots[key].record = record
    else:
        snapshots[key].parts[_PART_NAMES[record.instance_type], record.id] = record


def _list_history_records(utility: models.Utility) -> list[Any]:
    schedules = _query_model_history_in_order(models.Schedule).filter(utility_id=utility.pk)
    ever_public = set(schedules.exclude(status="draft").values_list("id", flat=True))

    records = list(_query_model_history_in_order(models.Utility).filter(id=utility.pk))
    records += schedules.filter(id__in=ever_public)
    for model in PARTS.values():
        records += _query_model_history_in_order(model).filter(schedule_id__in=ever_public)
    for slot in PICTURES.values():
        records += _query_model_history_in_order(slot.model).filter(utility_id=utility.pk)
    # History ids are separate for each table, so records with the same timestamp stay in table
    # order.
    return sorted(records, key=attrgetter("history_date"))


def _query_model_history_in_order(model: Any) -> Any:
    return model.history.order_by("history_id")


def _read_history_record_values(record: Any) -> Values:
    return {name: getattr(record, name) for name in rule_column_names(record.instance_type)}


def _make_model_from_history_record(record: Any) -> Any:
    return record.instance_type(**_read_history_record_values(record))
