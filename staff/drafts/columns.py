"""The columns of the rates page, read from a utility's public rows and one draft's."""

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

# A schedule in the rate file's keys, in which a price that is still to be typed is None.
Keys = dict[str, Any]
_ORDER_ON_ONE_DATE = ("published", "proposed", "draft")


def make_digest(*values: object) -> str:
    return sha256(repr(values).encode(errors="replace")).hexdigest()[:16]


def is_blank(schedule: Schedule, place: Place) -> bool:
    """Return True if the price at this place is still to be typed."""
    return f"{place[0]}[{place[1]}]" in schedule.draft.blank_prices


@dataclass(eq=False)
class Column:
    """One rate schedule on the page. It is public until the draft takes it in."""

    schedule: Schedule
    # The draft's own row for it.
    row: models.Schedule | None = None
    # The public schedule that it is, or that it replaces, as residents get it now.
    public_row: models.Schedule | None = None
    public: Schedule | None = None

    @property
    def key(self) -> str:
        """Its name in forms and addresses, which stays the same when its date is moved."""
        row = self.public_row or self.row
        return str(row.pk) if row else ""

    @property
    def is_in_draft(self) -> bool:
        return self.schedule.status == "draft"

    @property
    def is_removed(self) -> bool:
        return self.schedule.draft.removes

    @property
    def public_status(self) -> str:
        """This is "published" or "proposed", or blank for a schedule that the draft adds."""
        return self.public.status if self.public else ""

    @property
    def proposal_key(self) -> str | None:
        """The columns of one proposal share this. It is None for any other column."""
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
        return long_date(effective) if effective else "the beginning"

    def is_blank(self, place: Place) -> bool:
        return is_blank(self.schedule, place)

    def dump(self) -> Keys:
        keys = self.schedule.model_dump(mode="json", exclude={"status", "draft"})
        for part in CHARGED:
            for position, charge in enumerate(keys[part]):
                if self.is_blank((part, position)):
                    charge["price"] = None
        return keys


def read_version(utility: models.Utility, draft: models.Draft | None) -> str:
    """Return a digest that changes with the draft and with the utility's public rates."""
    rows = _select_rows(utility, draft).order_by("pk")
    return make_digest(*rows.values_list("pk", "revision"))


def _select_rows(utility: models.Utility, draft: models.Draft | None) -> Any:
    rows = utility.schedules.exclude(status="draft")
    if draft:
        rows |= utility.schedules.filter(draft=draft)
    return rows


def load_schedules(
    utility: models.Utility, draft: models.Draft | None
) -> tuple[str, list[tuple[models.Schedule, Schedule]]]:
    while True:
        version = read_version(utility, draft)
        rows = list(_select_rows(utility, draft).select_related("draft").prefetch_related(*PARTS))
        # That took several queries. If a change landed between them, read it all again.
        if read_version(utility, draft) == version:
            return version, [(row, load_schedule(row)) for row in rows]


def make_columns(loaded: list[tuple[models.Schedule, Schedule]]) -> list[Column]:
    public = {}
    own = []
    for row, schedule in loaded:
        if schedule.status in PUBLIC:
            public[row.pk] = Column(schedule, None, row, schedule)
        elif schedule.status == "draft":
            own.append(Column(schedule, row))

    for find_key in (_find_by_row, _find_by_date):
        for column in own:
            key = None if column.public else find_key(column, public)
            if key in public:
                replaced = public.pop(key)
                column.public_row = replaced.public_row
                column.public = replaced.public
    return [*public.values(), *own]


def _find_by_row(column: Column, public: dict[int, Column]) -> int | None:
    return column.row.corrects_id if column.row else None


def _find_by_date(column: Column, public: dict[int, Column]) -> int | None:
    """A draft that has no link to a row knows only the date and status of what it replaces."""
    begun_from = column.schedule.draft.replaces
    if begun_from is None or _find_by_row(column, public):
        return None
    # A proposal may have been adopted since.
    for status in (begun_from.status, "published"):
        for key, other in public.items():
            if (other.schedule.effective, other.public_status) == (begun_from.effective, status):
                return key
    return None


def get_order_taken_in(column: Column) -> tuple[bool, int, date]:
    """A draft's rows are made in the order in which it took their columns in."""
    return column.row is None, column.row.pk if column.row else 0, column.schedule.first_day


def get_order(column: Column) -> tuple[date, int]:
    return column.schedule.first_day, _ORDER_ON_ONE_DATE.index(column.public_status or "draft")
