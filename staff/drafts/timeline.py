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
from staff.drafts.averages import fit_averages_to_tiers
from staff.drafts.columns import (
    Column,
    Keys,
    get_order,
    get_order_taken_in,
    load_schedules,
    make_columns,
)


class EditError(Exception):
    """An edit that cannot be made. Its place is in the schedule, and may be empty."""

    def __init__(self, message: str, place: Place = (), column: Column | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.place = place
        self.column = column
        # The name of the charge or class at that place, if there is one.
        self.subject = ""


class Timeline:
    """Edits change this object alone, until `save` is called."""

    def __init__(
        self, row: models.Utility, draft: models.Draft | None = None, may_correct: bool = False
    ) -> None:
        self.row = row
        self.draft = draft
        # An editor's changes stay in the draft's own columns, and never take in public rates.
        self.may_correct = may_correct
        # The winter bills to average for a class on actual use, if an edit gives it a tier.
        self.months_for_tiers: Sequence[str] = ()
        self.today = today_at(row)
        self.version, loaded = load_schedules(row, draft)

        on_record = [schedule for _row, schedule in loaded if schedule.status != "draft"]
        self.utility = Utility.model_validate(keys_of(row) | {"schedules": on_record})
        self.withdrawn = [each for each, schedule in loaded if schedule.status == "withdrawn"]
        self.columns = make_columns(loaded)
        self._saved = {each.pk: schedule for each, schedule in loaded if schedule.status == "draft"}

        # A proposal is acted on whole, including a year that someone has added to it since.
        self.newly_proposed = [each for each in self.list_proposal() if not each.is_in_draft]
        for column in self.newly_proposed:
            self.take_in(column)

    def list_proposal(self) -> list[Column]:
        """Return the columns of the proposal that the draft is about, if it is about one.

        A draft is about the rates that it began with. Its changes took in the others later.
        """
        held = [
            column
            for column in self.columns
            if column.is_in_draft and (column.is_changed or column.public_status == "proposed")
        ]
        first = min(held, key=get_order_taken_in, default=None)
        return self.list_steps(first) if first else []

    def list_steps(self, column: Column) -> list[Column]:
        """Return every column of the proposal that this one is a part of, in date order."""
        if column.proposal_key is None:
            return []
        steps = [each for each in self.columns if each.proposal_key == column.proposal_key]
        return sorted(steps, key=get_order)

    @property
    def active(self) -> list[Column]:
        """The columns that the draft does not remove, in date order."""
        return sorted((each for each in self.columns if not each.is_removed), key=get_order)

    @property
    def own(self) -> list[Column]:
        """The active columns that can be edited."""
        return [column for column in self.active if column.is_in_draft]

    @property
    def added(self) -> list[Column]:
        """The draft's columns that replace no public schedule."""
        return [column for column in self.own if column.public is None]

    @property
    def removed(self) -> list[Column]:
        return sorted((each for each in self.columns if each.is_removed), key=get_order)

    def find(self, key: str) -> Column | None:
        return next((column for column in self.columns if column.key == key), None)

    def list_from(self, start: Column) -> list[Column]:
        """Return the columns that a change made "from this date on" reaches."""
        later = [each for each in self.active if each.schedule.first_day > start.schedule.first_day]
        statuses = ["draft"]
        if self.may_correct:
            # What is only proposed must not get into rates that have been adopted.
            statuses += ["proposed"] if self.list_proposal() else PUBLIC
        return [start, *(each for each in later if each.schedule.status in statuses)]

    def find_before(self, day: date) -> Column | None:
        """Return the column that rates from this day would follow.

        A proposal that the draft has not taken in is passed over, since it may never be adopted.
        """
        found = None
        for column in self.active:
            if column.schedule.first_day < day and column.schedule.status != "proposed":
                found = column
        return found

    def add(self, keys: Keys) -> Column:
        column = Column(self._build(keys, DraftEntry()))
        self.columns.append(column)
        return column

    def take_in(self, column: Column) -> None:
        """Make a public column part of the draft, so that it can be changed."""
        if not column.is_in_draft:
            changes = {"status": "draft", "draft": DraftEntry(replaces=column.public)}
            column.schedule = column.schedule.model_copy(update=changes)

    def let_go(self, column: Column) -> None:
        """Undo all that the draft does to a column."""
        if column.public is None:
            self.columns.remove(column)
        else:
            column.schedule = column.public

    def remove(self, column: Column) -> None:
        """Withdraw a public column, or delete one that only the draft has."""
        self.let_go(column)
        if column.public:
            entry = DraftEntry(replaces=column.public, removes=True)
            column.schedule = column.public.model_copy(update={"status": "draft", "draft": entry})

    @contextmanager
    def edit(self, column: Column) -> Iterator[Keys]:
        """Yield a column's keys to be changed in place, and then check and keep the result."""
        keys = column.dump()
        yield keys

        entry = column.schedule.draft if column.is_in_draft else DraftEntry(replaces=column.public)
        try:
            edited = self._build(keys, entry)
        except EditError as error:
            error.column = column
            error.subject = _name_subject(keys, error.place)
            raise
        if column.is_in_draft or Column(edited, None, None, column.public).is_changed:
            column.schedule = edited

    def _build(self, keys: Keys, entry: DraftEntry) -> Schedule:
        keys = keys | {"status": "draft"}
        if "classes" in keys:
            keys["classes"] = fit_averages_to_tiers(keys, self.months_for_tiers)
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
            place, message = next(problems(error, Schedule))
            raise EditError(message, place) from None
        for place, message in schedule.misfits(self.utility.billing):
            raise EditError(message, place)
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
                # This finds the public schedule again if someone moves its date.
                row.corrects = column.public_row or row.corrects
                column.row = save_schedule(row, column.schedule)

        if not draft.name:
            # Without a name, a rate file could not tell which schedules belong together.
            draft.name = find_free_name(self.row, str(draft))
        draft.edited_at = timezone.now()
        draft.edited_by = user.get_username()
        draft.save()


def _name_subject(keys: Keys, place: Place) -> str:
    if len(place) < 2 or place[0] not in PARTS:
        return ""
    entry = dict(keys[str(place[0])][place[1]])
    return str(entry.get("label") or entry.get("name") or entry.get("title") or "")


def find_free_name(utility: models.Utility, name: str) -> str:
    taken = set(utility.drafts.values_list("name", flat=True))
    free_name = name
    number = 1
    while free_name in taken:
        number += 1
        free_name = f"{name[:190]} ({number})"
    return free_name
