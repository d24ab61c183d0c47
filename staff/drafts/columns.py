"""Loads the columns of the rates page. Each column is one public or draft rate schedule."""

from dataclasses import dataclass
from datetime import date
from hashlib import sha256
from typing import Any

from rates import models
from rates.engine.fields import Place
from rates.engine.rules import CHARGED
from rates.inputs.dates import long_date
from rates.ratefile.schema import PUBLIC, Schedule
from rates.rows import PARTS
from rates.storage import load_schedule

# This type holds a schedule in the rate file's format. A price that is still to be typed is None.
Keys = dict[str, Any]
_ORDER_ON_ONE_DATE = ("published", "proposed", "draft")


def make_short_hash(*values: object) -> str:
    return sha256(repr(values).encode(errors="replace")).hexdigest()[:16]


def is_price_blank(schedule: Schedule, key_path: Place) -> bool:
    """Return True if the price at this key path is still to be typed."""
    part, index = key_path[:2]
    return f"{part}[{index}]" in schedule.draft.blank_prices


@dataclass(eq=False)
class ScheduleColumn:
    """One rate schedule on the rates page. It is read-only until it is added to the draft."""

    schedule: Schedule
    # This is the draft's database row for the schedule.
    row: models.Schedule | None = None
    # These hold the public schedule that the column shows or replaces, as residents see it now.
    public_row: models.Schedule | None = None
    public: Schedule | None = None

    @property
    def key(self) -> str:
        """The column's id in forms and addresses, which stays the same when its date is moved."""
        row = self.public_row or self.row
        if row is None:
            return ""
        return str(row.pk)

    @property
    def is_in_draft(self) -> bool:
        return self.schedule.status == "draft"

    @property
    def is_removed(self) -> bool:
        return self.schedule.draft.removes

    @property
    def public_status(self) -> str:
        """The public schedule's status, "published" or "proposed". It is "" for new rates."""
        if self.public is None:
            return ""
        return self.public.status

    @property
    def proposal_key(self) -> str | None:
        """The key that all columns of one proposal share, or None for any other column."""
        if self.public_row and self.public_status == "proposed":
            return self.public_row.plan
        return None

    @property
    def is_changed(self) -> bool:
        if self.public is None or self.is_removed:
            return True
        is_same = self.schedule.with_status(self.public.status) == self.public
        return not is_same or bool(self.schedule.draft.blank_prices)

    @property
    def date_text(self) -> str:
        effective = self.schedule.effective
        if effective is None:
            return "the beginning"
        return long_date(effective)

    def is_price_blank(self, key_path: Place) -> bool:
        return is_price_blank(self.schedule, key_path)

    def dump_as_rate_file_dict(self) -> Keys:
        """Return the schedule in the rate file's format, with None for each blank price."""
        keys = self.schedule.model_dump(mode="json", exclude={"status", "draft"})
        for part in CHARGED:
            for position, charge in enumerate(keys[part]):
                if self.is_price_blank((part, position)):
                    charge["price"] = None
        return keys


def hash_schedule_revisions(utility: models.Utility, draft: models.Draft | None) -> str:
    """Return a digest that changes with the draft and with the utility's public rates."""
    rows = _query_public_and_draft_schedules(utility, draft).order_by("pk")
    return make_short_hash(*rows.values_list("pk", "revision"))


def _query_public_and_draft_schedules(utility: models.Utility, draft: models.Draft | None) -> Any:
    rows = utility.schedules.exclude(status="draft")
    if draft:
        rows |= utility.schedules.filter(draft=draft)
    return rows


def load_public_and_draft_schedules(
    utility: models.Utility, draft: models.Draft | None
) -> tuple[str, list[tuple[models.Schedule, Schedule]]]:
    """Return the version, and each row with its schedule, leaving out those of other drafts."""
    while True:
        version = hash_schedule_revisions(utility, draft)
        rows = list(
            _query_public_and_draft_schedules(utility, draft)
            .select_related("draft")
            .prefetch_related(*PARTS)
        )
        # Loading takes several queries, so it is repeated if someone saved a change between them.
        if hash_schedule_revisions(utility, draft) == version:
            return version, [(row, load_schedule(row)) for row in rows]


def make_schedule_columns(loaded: list[tuple[models.Schedule, Schedule]]) -> list[ScheduleColumn]:
    """Return a column for each public or draft schedule, merging a draft with what it replaces."""
    public = {}
    own = []
    for row, schedule in loaded:
        if schedule.status in PUBLIC:
            public[row.pk] = ScheduleColumn(schedule, None, row, schedule)
        elif schedule.status == "draft":
            own.append(ScheduleColumn(schedule, row))

    for find_key in (_find_replaced_schedule_id_by_link, _find_replaced_schedule_id_by_date):
        for column in own:
            if column.public:
                continue
            key = find_key(column, public)
            if key in public:
                replaced = public.pop(key)
                column.public_row = replaced.public_row
                column.public = replaced.public
    return [*public.values(), *own]


def _find_replaced_schedule_id_by_link(
    column: ScheduleColumn, public: dict[int, ScheduleColumn]
) -> int | None:
    if column.row is None:
        return None
    return column.row.corrects_id


def _find_replaced_schedule_id_by_date(
    column: ScheduleColumn, public: dict[int, ScheduleColumn]
) -> int | None:
    """Return the key of the public schedule that a draft replaces, by its date and status.

    Only a draft that has no link to a public row is matched this way.
    """
    begun_from = column.schedule.draft.replaces
    if begun_from is None or _find_replaced_schedule_id_by_link(column, public):
        return None
    # A proposal may have been adopted since the draft was started, so "published" is tried too.
    for status in (begun_from.status, "published"):
        for key, other in public.items():
            if (other.schedule.effective, other.public_status) == (begun_from.effective, status):
                return key
    return None


def get_draft_sort_key(column: ScheduleColumn) -> tuple[bool, int, date]:
    """Return a sort key for the order in which columns were added to the draft.

    A draft's rows are created in that order. Columns that are not saved yet come last.
    """
    if column.row is None:
        return True, 0, column.schedule.first_day
    return False, column.row.pk, column.schedule.first_day


def get_date_sort_key(column: ScheduleColumn) -> tuple[date, int]:
    return column.schedule.first_day, _ORDER_ON_ONE_DATE.index(column.public_status or "draft")
