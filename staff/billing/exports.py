"""An export with a row for each bill or line: a usage history for many accounts, in any order."""

from collections.abc import Iterator
from datetime import date
from operator import itemgetter
from sys import intern
from typing import NamedTuple
from zlib import crc32

from rates.calendar import Winter, winter_on
from rates.ratefile.schema import Utility
from readers.columns.records import undated
from readers.table import PLACEHOLDERS, Row, Table
from readers.uses.bills import month_of
from staff.billing.account import TOTAL, Account, Failure, spreadsheet_error, too_many_cells
from staff.billing.export_account import Gathered, read_account
from staff.billing.export_columns import ExportColumns
from staff.billing.mapping import ClassCodes, FileMapping

_CELL, _ROW = "\x1f", "\x1e"


class RowDate(NamedTuple):
    """What a row's date means for the run."""

    day: date
    # Whether a bill that the run needs could rest on the row.
    matters: bool
    # The row with the highest gives the account's class: the latest up to the bill's month, or
    # failing that the first after it.
    rank: int


class Export:
    has_remarks = True

    def __init__(
        self, table: Table, header: Row, utility: Utility, day: date, mapping: FileMapping
    ) -> None:
        self.utility, self.day, self.header = utility, day, header
        self.schedule = utility.schedule_on(day) or utility.published[0]
        self.layout = layout = ExportColumns(table, header, utility, day, mapping)
        self.codes = ClassCodes(self.schedule, mapping)
        self.notes = layout.notes
        self.audits = layout.roles["billed"] is not None
        self.columns = {role: header[1][p] for role, p in layout.roles.items() if p is not None}
        self.months = self._months_that_matter()

    def _months_that_matter(self) -> set[int]:
        """The bill's month and the three before it, and each winter that a class may need."""
        months = set(range(month_of(self.day) - 3, month_of(self.day) + 1))
        for customer in self.schedule.classes:
            winter, rule = winter_on(self.utility, customer, self.day), customer.average
            if winter and rule:
                # One more than the rule uses, for last year's average.
                for _ago in range((rule.winters or 1) + 1):
                    months.update(_months_around(winter))
                    winter = winter.previous()
        return months

    def class_codes(self) -> set[str]:
        place, account = self.layout.roles["class"], self.layout.roles["account"] or 0
        if place is None:
            return set()
        return {
            cells[place]
            for _number, cells in self.layout.rows()
            if len(cells) > max(place, account)
            and cells != self.header[1]
            and not TOTAL.fullmatch(cells[account])
        }

    def accounts(self, share: int = 0, shares: int = 1) -> Iterator[Account]:
        """The accounts that fall to one process of several, in the order of their first rows."""
        gathered = self._gather(share, shares)
        used, width = self.layout.used, len(self.header[1])
        for identifier, kept in gathered.items():
            rows = []
            for line in kept.packed.split(_ROW)[:-1]:
                number, *values = line.split(_CELL)
                cells = [""] * width
                for place, value in zip(used, values, strict=False):
                    cells[place] = value
                rows.append((int(number), cells))
            kept.packed = ""
            yield read_account(self.layout, self.codes, identifier.partition(_CELL)[0], kept, rows)

    def _gather(self, share: int, shares: int) -> dict[str, Gathered]:
        layout, headings = self.layout, self.header[1]
        account, coded, width = layout.roles["account"] or 0, layout.roles["class"], len(headings)
        dating, used = layout.dating, itemgetter(*layout.used)
        dated = itemgetter(dating.label, *([] if dating.length is None else [dating.length]))
        spells = layout.date_parts.serials or layout.date_parts.month is not None
        gathered: dict[str, Gathered] = {}
        days: dict[str, RowDate | None] = {}
        codes: set[str] = set()
        for number, cells in layout.rows():
            if len(cells) < width:
                cells = cells + [""] * (width - len(cells))
            identifier = cells[account]
            if not identifier[:1].isdigit() and (
                cells == headings or TOTAL.fullmatch(identifier or next(filter(None, cells)))
            ):
                continue
            if coded is not None and not any(cells[width:]):
                codes.add(cells[coded])
            if shares > 1 and crc32(identifier.encode(errors="replace")) % shares != share:
                continue
            if not identifier:
                nameless = Gathered(number, failure=Failure("account", f"Row {number} has none."))
                gathered[f"{_CELL}{number}"] = nameless
                continue
            kept = gathered.get(identifier) or gathered.setdefault(identifier, Gathered(number))
            if len(cells) > width and any(cells[width:]):
                kept.failure = too_many_cells(number)
                continue
            if spells:
                layout.date_parts.spell(cells := list(cells))
            if coded is not None and self.codes.leaves_out(cells[coded]):
                kept.has_rows_left_out = True
                continue
            if (cell := dated(cells)) not in days:
                period = dating.read(cells, dating.label)
                days[cell] = period and self._row_date(period.end)
            self._keep(kept, number, cells, days[cell], used(cells))
        self.codes.check(codes)
        return gathered

    def _row_date(self, day: date) -> RowDate:
        ahead = month_of(day) - month_of(self.day)
        rank = day.toordinal() if ahead <= 0 else -ahead
        return RowDate(day, month_of(day) in self.months, rank)

    def _keep(
        self,
        kept: Gathered,
        number: int,
        cells: list[str],
        dated: RowDate | None,
        used: tuple[str, ...],
    ) -> None:
        layout = self.layout
        has_water = cells[layout.water.column.place].lower() not in PLACEHOLDERS
        if dated is None:
            if has_water:
                kept.failure = Failure(
                    "", undated((number, cells), layout.dating.label, layout.dating)
                )
            return
        day, matters, rank = dated
        if has_water and day < kept.first:
            kept.first = day
        coded = layout.roles["class"]
        if coded is not None and (code := cells[coded]):
            if code != kept.code and kept.code:
                kept.other_codes = tuple({*kept.other_codes, code, kept.code})
            if rank > kept.code_rank:
                kept.code, kept.code_rank = intern(code), rank
        if matters:
            text = _CELL.join(used)
            if "#" in text:
                names = [h if p in layout.used else "" for p, h in enumerate(self.header[1])]
                kept.failure = spreadsheet_error(number, cells, names) or kept.failure
            if _ROW in text or text.count(_CELL) >= len(used):
                kept.failure = Failure("", f"Row {number} has a control character in it.")
            else:
                kept.packed += f"{number}{_CELL}{text}{_ROW}"


def _months_around(winter: Winter) -> range:
    """A winter's months, with those of its opening reading and of a bill that runs past it."""
    step = winter.cycle.months_per_winter_bill
    if winter.window:
        first, last = month_of(winter.window[0]), month_of(winter.window[1]) + step
    else:
        first, last = month_of(winter.bills[0].month), month_of(winter.bills[-1].month)
    return range(first - step - 1, last + 1)
