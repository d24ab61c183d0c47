"""Picks the rows that are this home's water, where a history lists other services or meters."""

from collections import Counter
from dataclasses import dataclass, field

from rates.engine.exact import Fraction
from rates.translation import gettext as _
from rates.wording.note import Note
from readers.cells.labels import parse_transaction_label
from readers.cells.periods import Period
from readers.cells.substances import (
    is_non_water_service,
    is_water_service,
    names_flow_rate_or_non_water,
)
from readers.columns.grid import Grid
from readers.columns.headings import Role
from readers.columns.layout import ColumnsByRole, list_columns_with_roles, list_service_columns
from readers.columns.records import UsageRecord
from readers.ledger import describe_row_of_other_service
from readers.options import Options
from readers.table import AmbiguousTable, is_blank_or_placeholder, truncate_cell_text
from readers.uses.meter_names import (
    Groups,
    do_meters_overlap_in_time,
    fill_in_meter_on_corrections,
    find_rows_totaling_meters,
    group_by_meter,
    has_negative_volume,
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
        names = set(grid.list_cells_in_column(column))
        others = set(filter(is_non_water_service, names))
        if any(name.casefold() in chosen for name in others) or others == names:
            others = set(filter(names_flow_rate_or_non_water, others))
        if not others:
            continue

        for number, cells in grid.rows:
            if cells[column] in others:
                counts[truncate_cell_text(cells[column])] += 1
                grid.ledger.leave_out(number, describe_row_of_other_service(cells[column]))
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
    meters: list[list[UsageRecord]] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    def split_records_by_meter(self, records: list[UsageRecord]) -> list[list[UsageRecord]]:
        """Return the records of each meter that counts, or raise AmbiguousTable if unclear."""
        roles: tuple[Role, ...] = ("service", "account", "meter")
        if list_columns_with_roles(self.columns_by_role, *roles):
            records = [record for record in records if self._has_any_volume(record)] or records
        meter_columns = self.columns_by_role.get("meter", [])
        totals = find_rows_totaling_meters(records, meter_columns, self.volume_columns)
        for record in totals:
            self.grid.ledger.leave_out(record.row, _("It is a total or an average."))
        records = [record for record in records if record not in totals]
        if meter_columns:
            unclear = fill_in_meter_on_corrections(records, meter_columns, self.volume_columns)
            self.notes += [Note("odd_row", record.fault) for record in unclear[:_MOST_METERS]]
        self.meters = [records]

        for role in roles:
            for column in self.columns_by_role.get(role, []):
                self._split_by_column(role, column)
        self._split_meters_if_dates_repeat()
        return self.meters

    def _has_any_volume(self, record: UsageRecord) -> bool:
        return any(
            not is_blank_or_placeholder(record.cells[column]) for column in self.volume_columns
        )

    def _split_by_column(self, role: Role, column: int) -> None:
        if role == "service":
            self._keep_meters_the_user_chose(
                role, [self._group_by_service(records, column) for records in self.meters]
            )
        else:
            self._keep_meters_the_user_chose(
                role, [group_by_meter(records, [column]) for records in self.meters]
            )

    def _group_by_service(self, records: list[UsageRecord], column: int) -> Groups:
        """Group by a column of services. A tier or a correction stays with its service."""
        # A name that is only ever on the day of a reversal is a code for it, or for its rebill.
        reversal_days = {
            row.period for row in records if has_negative_volume(row, self.volume_columns)
        }
        names = Counter(
            parse_transaction_label(record.cells[column]).name
            for record in records
            if record.period not in reversal_days
        )
        del names[""]
        commonest = max(names, key=names.__getitem__, default="")

        # Each service is titled with the first cell that names it, without any words for a tier.
        titles: dict[str, str] = {}
        groups: Groups = {}
        for record in records:
            name = parse_transaction_label(record.cells[column]).name
            title = record.cells[column]
            if name not in names:
                name = commonest
                title = name.capitalize()
            elif record.tags.kind or record.tags.tier:
                title = name.capitalize()
            groups.setdefault(titles.setdefault(name, title), []).append(record)
        return groups

    def _keep_meters_the_user_chose(self, role: Role, groupings: list[Groups]) -> None:
        """Keep the groups that the user chose, if any of them were in service at the same time."""
        if all(len(groups) == 1 for groups in groupings):
            return
        # A column of services may only describe each row, as "actual" or "estimated" does.
        if role == "service" and not any(map(_has_repeated_dates, self.meters)):
            return
        if not any(map(do_meters_overlap_in_time, groupings)):
            if role != "service":
                _append_group_name_to_row_meters(groupings)
            return

        labels = {}
        for groups in groupings:
            for name, records in groups.items():
                labels[name] = self._label_meter_with_sample_volumes(name, records)
        kept = self._read_chosen_meters_or_ask(role, labels)
        self._leave_out_all_but_named_meters(kept, groupings)

    def _leave_out_all_but_named_meters(self, kept: list[str], groupings: list[Groups]) -> None:
        self.meters = []
        for groups in groupings:
            for name, records in groups.items():
                if name in kept:
                    self.meters.append(records)
                    continue
                reason = describe_row_of_other_service(name)
                for record in records:
                    self.grid.ledger.leave_out(record.row, reason)

        text = _("The rows for %(names)s were added together.")
        if len(kept) == 1:
            text = _("Only the rows for %(names)s were used.")
        names = ", ".join(f"“{truncate_cell_text(name)}”" for name in kept[:_MOST_METERS])
        self.notes.append(Note("meters", text % {"names": names}))

    def _label_meter_with_sample_volumes(self, name: str, records: list[UsageRecord]) -> str:
        """Return a meter's name with its first numbers, since few residents know it by name."""
        numbers = []
        for record in records[:_NUMBERS_SHOWN]:
            numbers += [
                record.cells[column] for column in self.volume_columns if record.cells[column]
            ]
        shown = [number[:_LONGEST_NUMBER_SHOWN] for number in numbers[:_NUMBERS_SHOWN]]
        return f"{truncate_cell_text(name)} ({'; '.join(shown)}…)"

    def _read_chosen_meters_or_ask(self, role: Role, labels: dict[str, str]) -> list[str]:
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

    def _split_meters_if_dates_repeat(self) -> None:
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
        reversals = sum(
            has_negative_volume(record, self.volume_columns) for record in distinct.values()
        )
        if len(distinct) - 2 * reversals < dates * _ROWS_PER_DATE:
            return

        for column in list_columns_with_roles(
            self.columns_by_role, "other", "note", "status", "unit", None
        ):
            if _does_column_split_same_date_rows(list(distinct.values()), column):
                self._split_by_column("account", column)
                return
        self._keep_meters_the_user_chose(
            "account", [_group_by_order_within_date(records) for records in self.meters]
        )


def _group_by_order_within_date(records: list[UsageRecord]) -> Groups:
    """Group the first rows of each date together, then the second rows, and so on."""
    turns: Counter[Period] = Counter()
    groups: Groups = {}
    for record in records:
        turns[record.period] += 1
        name = _("row %(number)s of each date") % {"number": turns[record.period]}
        groups.setdefault(name, []).append(record)
    return groups


def _has_repeated_dates(records: list[UsageRecord]) -> bool:
    return len({record.end_date_and_minute for record in records}) < len(records)


def _append_group_name_to_row_meters(groupings: list[Groups]) -> None:
    for groups in groupings:
        for name, records in groups.items():
            for record in records:
                record.meter += name


def _does_column_split_same_date_rows(records: list[UsageRecord], column: int) -> bool:
    pairs = {(record.period, record.cells[column]) for record in records}
    names = {name for _period, name in pairs}
    if len(names) > min(_MOST_METERS, len(records) // 2):
        return False
    return len(pairs) >= len(records) * _SHARE_TOLD_APART
