"""Picks the rows that are this home's water, where a history lists other services or meters."""

from collections import Counter
from dataclasses import dataclass, field

from rates.engine.exact import Fraction
from rates.translation import gettext as _
from rates.wording.note import Note
from readers.cells.labels import read_label
from readers.cells.periods import Period
from readers.cells.substances import is_other_service, is_water_service, measures_something_else
from readers.columns.grid import Grid
from readers.columns.headings import Role
from readers.columns.layout import ColumnsByRole, list_columns_with_roles, list_service_columns
from readers.columns.records import Record
from readers.ledger import describe_other_service
from readers.options import Options
from readers.table import AmbiguousTable, is_blank, shorten
from readers.uses.meter_names import (
    Groups,
    fill_in_meters,
    find_meter_totals,
    group_by_meter,
    is_below_zero,
    overlap_in_time,
)

ALL = "all"
_MOST_METERS = 12
_NUMBERS_SHOWN = 3
_LONGEST_NUMBER_SHOWN = 12
# Dates mostly come twice if there are at least this many rows for each.
_ROWS_PER_DATE = Fraction(3, 2)
_FEWEST_DATES = 3
# A column tells rows apart if it does so for this share of them.
_SHARE_TOLD_APART = Fraction(9, 10)


def leave_out_other_services(
    grid: Grid, columns_by_role: ColumnsByRole, options: Options
) -> list[Note]:
    """Take the other services' rows out of the grid, and return a note on each service."""
    # The user may choose an irrigation meter, but never another commodity.
    chosen = {options.meter.casefold(), options.service.casefold()}
    counts: Counter[str] = Counter()
    for column in list_service_columns(columns_by_role):
        names = set(grid.list_column(column))
        others = set(filter(is_other_service, names))
        if any(name.casefold() in chosen for name in others) or others == names:
            others = set(filter(measures_something_else, others))
        if not others:
            continue

        for number, cells in grid.rows:
            if cells[column] in others:
                counts[shorten(cells[column])] += 1
                grid.ledger.leave_out(number, describe_other_service(cells[column]))
        grid.rows = [row for row in grid.rows if row[1][column] not in others]

    text = _("Rows for “%(name)s” were left out: %(count)s.")
    notes = []
    for name, count in sorted(counts.items())[:_MOST_METERS]:
        notes.append(Note("left_out", text % {"name": name, "count": count}))
    return notes


@dataclass
class MeterSplitter:
    """Splits a history's records by meter. A meter that replaces another carries on its series."""

    grid: Grid
    columns_by_role: ColumnsByRole
    options: Options
    # These are the columns that could be the water.
    volume_columns: list[int]
    meters: list[list[Record]] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    def split(self, records: list[Record]) -> list[list[Record]]:
        """Return the records of each meter that counts, or raise AmbiguousTable if unclear."""
        roles: tuple[Role, ...] = ("service", "account", "meter")
        if list_columns_with_roles(self.columns_by_role, *roles):
            records = [record for record in records if self._has_value(record)] or records
        meter_columns = self.columns_by_role.get("meter", [])
        totals = find_meter_totals(records, meter_columns, self.volume_columns)
        for record in totals:
            self.grid.ledger.leave_out(record.row, _("It is a total or an average."))
        records = [record for record in records if record not in totals]
        if meter_columns:
            unclear = fill_in_meters(records, meter_columns, self.volume_columns)
            self.notes += [Note("odd_row", record.fault) for record in unclear[:_MOST_METERS]]
        self.meters = [records]

        for role in roles:
            for column in self.columns_by_role.get(role, []):
                self._split_by_column(role, column)
        self._split_repeated_dates()
        return self.meters

    def _has_value(self, record: Record) -> bool:
        return any(not is_blank(record.cells[column]) for column in self.volume_columns)

    def _split_by_column(self, role: Role, column: int) -> None:
        if role == "service":
            self._keep_chosen_groups(
                role, [self._group_by_service(records, column) for records in self.meters]
            )
        else:
            self._keep_chosen_groups(
                role, [group_by_meter(records, [column]) for records in self.meters]
            )

    def _group_by_service(self, records: list[Record], column: int) -> Groups:
        """Group by a column of services. A tier or a correction stays with its service."""
        # A name that is only ever on the day of a reversal is a code for it, or for its rebill.
        reversal_days = {row.period for row in records if is_below_zero(row, self.volume_columns)}
        names = Counter(
            read_label(record.cells[column]).name
            for record in records
            if record.period not in reversal_days
        )
        del names[""]
        commonest = max(names, key=names.__getitem__, default="")

        # Each service is titled with the first cell that names it, without any words for a tier.
        titles: dict[str, str] = {}
        groups: Groups = {}
        for record in records:
            name = read_label(record.cells[column]).name
            title = record.cells[column]
            if name not in names:
                name = commonest
                title = name.capitalize()
            elif record.tags.kind or record.tags.tier:
                title = name.capitalize()
            groups.setdefault(titles.setdefault(name, title), []).append(record)
        return groups

    def _keep_chosen_groups(self, role: Role, groupings: list[Groups]) -> None:
        """Keep the groups that the user chose, if any of them were in service at the same time."""
        if all(len(groups) == 1 for groups in groupings):
            return
        # A column of services may only describe each row, as "actual" or "estimated" does.
        if role == "service" and not any(map(_has_repeated_dates, self.meters)):
            return
        if not any(map(overlap_in_time, groupings)):
            if role != "service":
                _name_meters(groupings)
            return

        labels = {}
        for groups in groupings:
            for name, records in groups.items():
                labels[name] = self._label_group(name, records)
        kept = self._read_chosen_names(role, labels)
        self._keep_groups(kept, groupings)

    def _keep_groups(self, kept: list[str], groupings: list[Groups]) -> None:
        self.meters = []
        for groups in groupings:
            for name, records in groups.items():
                if name in kept:
                    self.meters.append(records)
                    continue
                reason = describe_other_service(name)
                for record in records:
                    self.grid.ledger.leave_out(record.row, reason)

        text = _("The rows for %(names)s were added together.")
        if len(kept) == 1:
            text = _("Only the rows for %(names)s were used.")
        names = ", ".join(f"“{shorten(name)}”" for name in kept[:_MOST_METERS])
        self.notes.append(Note("meters", text % {"names": names}))

    def _label_group(self, name: str, records: list[Record]) -> str:
        """Return a meter's name with its first numbers, since few residents know it by name."""
        numbers = []
        for record in records[:_NUMBERS_SHOWN]:
            numbers += [
                record.cells[column] for column in self.volume_columns if record.cells[column]
            ]
        shown = [number[:_LONGEST_NUMBER_SHOWN] for number in numbers[:_NUMBERS_SHOWN]]
        return f"{shorten(name)} ({'; '.join(shown)}…)"

    def _read_chosen_names(self, role: Role, labels: dict[str, str]) -> list[str]:
        """Return the names of the groups that the user chose, or raise AmbiguousTable to ask."""
        answer = self.options.meter.casefold()
        if role == "service":
            answer = self.options.service.casefold()
        if answer == ALL:
            return list(labels)
        named = [name for name in labels if answer and name.casefold() == answer]
        if named:
            return named

        each = [(name, label) for name, label in labels.items() if name][:_MOST_METERS]
        together = [(ALL, _("All of them, added together"))]
        if role == "service":
            each.sort(key=lambda choice: not is_water_service(choice[0]))
            question = _("The table lists several services. Which is your water?")
            raise AmbiguousTable(question, "service", each + together)
        question = _("The table has several meters. Which measure water that reaches the sewer?")
        if role == "meter":
            raise AmbiguousTable(question, "meter", together + each)
        raise AmbiguousTable(question, "meter", each + together)

    def _split_repeated_dates(self) -> None:
        """Where most dates still come twice, split by whatever tells their rows apart."""
        longest = max(self.meters, key=len)
        bills = [record for record in longest if not (record.tags.kind or record.tags.tier)]
        dates = len({record.period for record in bills})
        if dates < _FEWEST_DATES or len(bills) < dates * _ROWS_PER_DATE:
            return

        # Two downloads that overlap repeat rows, and a reversal and its rebill repeat a date.
        distinct = {}
        for record in bills:
            numbers = tuple(record.cells[column] for column in self.volume_columns)
            distinct[record.period, numbers] = record
        reversals = sum(is_below_zero(record, self.volume_columns) for record in distinct.values())
        if len(distinct) - 2 * reversals < dates * _ROWS_PER_DATE:
            return

        for column in list_columns_with_roles(
            self.columns_by_role, "other", "note", "status", "unit", None
        ):
            if _tells_rows_apart(list(distinct.values()), column):
                self._split_by_column("account", column)
                return
        self._keep_chosen_groups(
            "account", [_group_by_order_within_date(records) for records in self.meters]
        )


def _group_by_order_within_date(records: list[Record]) -> Groups:
    """Group the first rows of each date together, then the second rows, and so on."""
    turns: Counter[Period] = Counter()
    groups: Groups = {}
    for record in records:
        turns[record.period] += 1
        name = _("row %(number)s of each date") % {"number": turns[record.period]}
        groups.setdefault(name, []).append(record)
    return groups


def _has_repeated_dates(records: list[Record]) -> bool:
    return len({record.moment for record in records}) < len(records)


def _name_meters(groupings: list[Groups]) -> None:
    for groups in groupings:
        for name, records in groups.items():
            for record in records:
                record.meter += name


def _tells_rows_apart(records: list[Record], column: int) -> bool:
    pairs = {(record.period, record.cells[column]) for record in records}
    names = {name for _period, name in pairs}
    if len(names) > min(_MOST_METERS, len(records) // 2):
        return False
    return len(pairs) >= len(records) * _SHARE_TOLD_APART
