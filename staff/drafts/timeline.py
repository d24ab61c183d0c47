"""A utility's rate schedules in date order, as one draft would leave them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from typing import Any

from django.utils import timezone
from pydantic import ValidationError

from rates import models
from rates.catalog import today_at
from rates.engine.fields import Place
from rates.engine.rules import CHARGED
from rates.ratefile.problems import problems
from rates.ratefile.schema import PUBLIC, DraftEntry, Schedule, Utility
from rates.rows import PARTS, keys_of
from rates.storage import save_schedule
from staff.drafts.averages import set_class_averages_needed_by_tiers
from staff.drafts.columns import (
    Keys,
    ScheduleColumn,
    get_date_sort_key,
    get_draft_sort_key,
    load_public_and_draft_schedules,
    make_schedule_columns,
)

# A draft's name can have 200 characters, and this leaves room for a number after it.
_LONGEST_NAME_BEFORE_NUMBER = 190


class EditError(Exception):
    """An edit that cannot be made. `key_path` locates the problem in the schedule, or is empty."""

    def __init__(
        self, message: str, key_path: Place = (), column: ScheduleColumn | None = None
    ) -> None:
        super().__init__(message)
        self.message = message
        self.key_path = key_path
        self.column = column
        # This is the name of the charge or class at the key path, if there is one.
        self.subject = ""


class RateTimeline:
    """A utility's schedules with one draft applied. Edits stay in memory until `save`."""

    def __init__(
        self, row: models.Utility, draft: models.Draft | None = None, may_correct: bool = False
    ) -> None:
        self.row = row
        self.draft = draft
        # This is False for an editor, whose changes reach only the draft's columns and never public
        # rates.
        self.may_correct = may_correct
        # If an edit gives a class on actual use a tier from the average, these months are averaged.
        self.months_for_tiers: Sequence[str] = ()
        self.today = today_at(row)
        self.version, loaded = load_public_and_draft_schedules(row, draft)

        on_record = [schedule for _row, schedule in loaded if schedule.status != "draft"]
        self.utility = Utility.model_validate(keys_of(row) | {"schedules": on_record})
        self.withdrawn = [each for each, schedule in loaded if schedule.status == "withdrawn"]
        self.columns = make_schedule_columns(loaded)
        self._saved = {each.pk: schedule for each, schedule in loaded if schedule.status == "draft"}

        # A draft covers a whole proposal, including any year that someone has added to the proposal
        # since.
        self.newly_proposed = [
            each for each in self.list_columns_of_drafts_proposal() if not each.is_in_draft
        ]
        for column in self.newly_proposed:
            self.add_to_draft(column)

    def list_columns_of_drafts_proposal(self) -> list[ScheduleColumn]:
        """Return the columns of the proposal that the draft was started from, if there is one.

        The first column that was added to the draft decides. Any others were added by later edits.
        """
        held = [
            column
            for column in self.columns
            if column.is_in_draft and (column.is_changed or column.public_status == "proposed")
        ]
        first = min(held, key=get_draft_sort_key, default=None)
        if first is None:
            return []
        return self.list_columns_in_proposal(first)

    def list_columns_in_proposal(self, column: ScheduleColumn) -> list[ScheduleColumn]:
        """Return every column of the proposal that a column belongs to, in date order."""
        if column.proposal_key is None:
            return []
        steps = [each for each in self.columns if each.proposal_key == column.proposal_key]
        return sorted(steps, key=get_date_sort_key)

    @property
    def active(self) -> list[ScheduleColumn]:
        """The columns that the draft does not remove, in date order."""
        return sorted((each for each in self.columns if not each.is_removed), key=get_date_sort_key)

    @property
    def own(self) -> list[ScheduleColumn]:
        """The draft's columns that it does not remove, in date order. Only these can be edited."""
        return [column for column in self.active if column.is_in_draft]

    @property
    def added(self) -> list[ScheduleColumn]:
        """The draft's columns that replace no public schedule."""
        return [column for column in self.own if column.public is None]

    @property
    def removed(self) -> list[ScheduleColumn]:
        return sorted((each for each in self.columns if each.is_removed), key=get_date_sort_key)

    def find_column(self, key: str) -> ScheduleColumn | None:
        return next((column for column in self.columns if column.key == key), None)

    def list_columns_an_edit_carries_to(self, start: ScheduleColumn) -> list[ScheduleColumn]:
        """Return `start` and the later columns that an edit "from this date on" also changes."""
        later = [each for each in self.active if each.schedule.first_day > start.schedule.first_day]
        statuses = ["draft"]
        if self.may_correct and self.list_columns_of_drafts_proposal():
            # An edit to a proposal must not reach rates that have been adopted.
            statuses.append("proposed")
        elif self.may_correct:
            statuses += PUBLIC
        return [start, *(each for each in later if each.schedule.status in statuses)]

    def find_column_before(self, day: date) -> ScheduleColumn | None:
        """Return the column that rates from this day would follow.

        A proposal that is not in the draft is skipped, since it may never be adopted.
        """
        found = None
        for column in self.active:
            if column.schedule.first_day < day and column.schedule.status != "proposed":
                found = column
        return found

    def add_draft_schedule(self, keys: Keys) -> ScheduleColumn:
        column = ScheduleColumn(self._build_schedule(keys, DraftEntry()))
        self.columns.append(column)
        return column

    def add_to_draft(self, column: ScheduleColumn) -> None:
        """Make a public column part of the draft, so that it can be changed."""
        if not column.is_in_draft:
            changes = {"status": "draft", "draft": DraftEntry(replaces=column.public)}
            column.schedule = column.schedule.model_copy(update=changes)

    def undo_changes(self, column: ScheduleColumn) -> None:
        """Undo the draft's changes to a column, and drop the column if the draft added it."""
        if column.public is None:
            self.columns.remove(column)
        else:
            column.schedule = column.public

    def withdraw_or_delete_schedule(self, column: ScheduleColumn) -> None:
        """Withdraw a public column, or delete one that only the draft has."""
        self.undo_changes(column)
        if column.public:
            entry = DraftEntry(replaces=column.public, removes=True)
            column.schedule = column.public.model_copy(update={"status": "draft", "draft": entry})

    @contextmanager
    def edit(self, column: ScheduleColumn) -> Iterator[Keys]:
        """Yield a column's keys for the caller to change, and then validate and keep the result."""
        keys = column.dump_as_rate_file_dict()
        yield keys

        if column.is_in_draft:
            entry = column.schedule.draft
        else:
            entry = DraftEntry(replaces=column.public)
        try:
            edited = self._build_schedule(keys, entry)
        except EditError as error:
            error.column = column
            error.subject = _get_entry_name_at_key_path(keys, error.key_path)
            raise
        if column.is_in_draft or ScheduleColumn(edited, public=column.public).is_changed:
            column.schedule = edited

    def _build_schedule(self, keys: Keys, entry: DraftEntry) -> Schedule:
        """Return a draft schedule made from these keys, or raise EditError if they are invalid."""
        keys = keys | {"status": "draft"}
        if "classes" in keys:
            keys["classes"] = set_class_averages_needed_by_tiers(keys, self.months_for_tiers)
        blank_prices = []
        for part in CHARGED:
            keys[part] = list(keys.get(part, ()))
            for position, charge in enumerate(keys[part]):
                if charge.get("price") is None:
                    keys[part][position] = charge | {"price": "0"}
                    blank_prices.append(f"{part}[{position}]")
        keys["draft"] = entry.model_copy(update={"blank_prices": tuple(blank_prices)})

        try:
            schedule = Schedule.model_validate(keys)
        except ValidationError as error:
            key_path, message = next(problems(error, Schedule))
            raise EditError(message, key_path) from None
        for key_path, message in schedule.misfits(self.utility.billing):
            raise EditError(message, key_path)
        return schedule

    def save(self, user: Any) -> None:
        """Store the draft's columns. Call this in `audit.recording`, with the utility locked."""
        draft = self.draft
        assert draft is not None
        own = [column for column in self.columns if column.is_in_draft]
        kept = [column.row.pk for column in own if column.row]
        for row in draft.schedules.exclude(pk__in=kept):
            row.delete()
        for column in own:
            if column.row is None or self._saved[column.row.pk] != column.schedule:
                row = column.row or models.Schedule(utility=self.row, draft=draft)
                # This link finds the public schedule again, even if someone moves its date.
                row.corrects = column.public_row or row.corrects
                column.row = save_schedule(row, column.schedule)

        if not draft.name:
            # Without a name, a rate file could not tell which schedules belong together.
            draft.name = find_unused_draft_name(self.row, str(draft))
        draft.edited_at = timezone.now()
        draft.edited_by = user.get_username()
        draft.save()


def _get_entry_name_at_key_path(keys: Keys, key_path: Place) -> str:
    """Return the name of the charge, class or example at a key path, or "" if there is none."""
    if len(key_path) < 2 or key_path[0] not in PARTS:
        return ""
    part, index = key_path[:2]
    entry = dict(keys[str(part)][index])
    return str(entry.get("label") or entry.get("name") or entry.get("title") or "")


def find_unused_draft_name(utility: models.Utility, name: str) -> str:
    taken = set(utility.drafts.values_list("name", flat=True))
    free_name = name
    number = 1
    while free_name in taken:
        number += 1
        free_name = f"{name[:_LONGEST_NAME_BEFORE_NUMBER]} ({number})"
    return free_name
