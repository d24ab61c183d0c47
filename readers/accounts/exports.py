"""An export with a row for each bill or line: a usage history for many accounts, in any order."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from operator import itemgetter
from statistics import median_low
from sys import intern
from typing import NamedTuple
from zlib import crc32

from rates.calendar import months_on
from rates.engine.units import MONTHS_PER_BILL
from rates.inputs.names import FIRST_YEAR
from rates.ratefile.schema import Utility
from readers.accounts.account import TOTAL, Account, Failure, spreadsheet_error, too_many_cells
from readers.accounts.export_account import AccountReader, Gathered
from readers.accounts.export_columns import ExportColumns
from readers.accounts.mapping import ClassCodes, FileMapping
from readers.columns.records import undated
from readers.table import Row, Table
from readers.uses.bills import month_of

_CELL, _ROW = "\x1f", "\x1e"
_PERIODS_UNTIL_CLOSED = 2
# A month with under a fifth of the usual rows holds only strays.
_STRAYS = 5


class RowDate(NamedTuple):
    """What a row's date means for the run."""

    day: date
    month: int
    # Whether the row is kept, for a bill to rest on or for a winter to be compared with.
    is_kept: bool
    # The row with the highest gives the account's class: the latest up to the bill's month, or
    # failing that the first after it.
    rank: int


class Export:
    has_remarks = True

    def __init__(
        self, table: Table, header: Row, utility: Utility, day: date, mapping: FileMapping
    ) -> None:
        self.utility, self.day, self.header = utility, day, header
        self._month = month_of(day)
        self.schedule = utility.schedule_on(day) or utility.published[0]
        self.layout = layout = ExportColumns(table, header, utility, day, mapping)
        self.codes = ClassCodes(self.schedule, mapping)
        self.notes = layout.notes
        self.audits = layout.roles["billed"] is not None
        self.columns = {role: header[1][p] for role, p in layout.roles.items() if p is not None}
        self.reader = AccountReader(layout, self.codes, day)
        self._dates: dict[object, RowDate | None] = {}
        self._used_cells, self._used_count = itemgetter(*layout.used), len(layout.used)
        self._water, length = layout.water.column.place, layout.dating.length
        self._dating_cells = itemgetter(layout.dating.label, *([] if length is None else [length]))

    def class_codes(self) -> set[str]:
        place = self.layout.roles["class"]
        rows = (cells for _number, cells in self._rows() if not any(cells[len(self.header[1]) :]))
        return set() if place is None else {cells[place] for cells in rows}

    def last_billing_day(self) -> date | None:
        """The file's last date, passing over any month that has only a few stray rows."""
        layout, days = self.layout, Counter[date]()
        for _number, cells in self._rows():
            if (dated := self._date_of(cells)) and layout.has_water(cells):
                days[dated.day] += 1
        months = Counter(map(month_of, days.elements()))
        least = median_low(months.values()) if months else 0
        return max((day for day in days if _STRAYS * months[month_of(day)] >= least), default=None)

    def accounts(self, share: int = 0, shares: int = 1) -> Iterator[Account]:
        """The accounts that fall to one process of several, in the order of their first rows."""
        gathered, last = self._gather(share, shares)
        periods = _PERIODS_UNTIL_CLOSED * MONTHS_PER_BILL[self.utility.billing]
        closed_before = months_on(min(last, self.day), -periods)
        used = self.layout.used
        # A packed row is its number, its months from the run's, its used cells, and a blank for
        # every other cell. The numbers are in hex, since millions of rows are held at once.
        spread = itemgetter(
            *(used.index(p) + 2 if p in used else -1 for p in range(len(self.header[1])))
        )
        for key, kept in gathered.items():
            identifier, lines, kept.packed = key.partition(_CELL)[0], kept.packed.split(_ROW), ""
            rows = [
                (int(values[0], 16), self._month + int(values[1], 16), list(spread(values)))
                for values in [line.split(_CELL) for line in lines[:-1]]
            ]
            yield self.reader.account(identifier, kept, rows, closed_before)

    def _rows(self) -> Iterator[Row]:
        """Less totals and repeated headings, each with a cell for every heading."""
        layout, headings = self.layout, self.header[1]
        account, width = layout.roles["account"] or 0, len(headings)
        spells = layout.date_parts.serials or layout.date_parts.month is not None
        for number, cells in layout.rows():
            if len(cells) < width:
                cells = cells + [""] * (width - len(cells))
            identifier = cells[account]
            if not identifier[:1].isdigit() and (
                cells == headings or TOTAL.fullmatch(identifier or next(filter(None, cells)))
            ):
                continue
            if spells:
                layout.date_parts.spell(cells := list(cells))
            yield number, cells

    def _date_of(self, cells: list[str]) -> RowDate | None:
        if (key := self._dating_cells(cells)) not in self._dates:
            period = self.layout.dating.read(cells, self.layout.dating.label)
            self._dates[key] = period and self._row_date(period.end)
        return self._dates[key]

    def _row_date(self, day: date) -> RowDate:
        month, reader = month_of(day), self.reader
        ahead = month - self._month
        is_kept = month in reader.months_billed_from or month in reader.months_compared
        return RowDate(day, month, is_kept, day.toordinal() if ahead <= 0 else -ahead)

    def _gather(self, share: int, shares: int) -> tuple[dict[str, Gathered], date]:
        """This process's accounts, and the last date on which any account in the file has water."""
        layout, width = self.layout, len(self.header[1])
        account, coded = layout.roles["account"] or 0, layout.roles["class"]
        dates, dating_cells, last = self._dates, self._dating_cells, date(FIRST_YEAR, 1, 1)
        gathered: dict[str, Gathered] = {}
        # Each class code, and whether its rows are left out.
        codes: dict[str, bool] = {"": False}
        for number, cells in self._rows():
            identifier, is_misfit = cells[account], len(cells) > width and any(cells[width:])
            code = "" if coded is None or is_misfit else cells[coded]
            if code not in codes:
                codes[code] = self.codes.leaves_out(code)
            dated = dates.get(dating_cells(cells)) or self._date_of(cells)
            if dated and dated.day > last and layout.has_water(cells):
                last = dated.day
            if (kept := gathered.get(identifier)) is None:
                if crc32(identifier.encode(errors="replace")) % shares != share:
                    continue
                kept = gathered[identifier or f"{_CELL}{number}"] = Gathered(number)
            if not identifier:
                kept.failure = Failure("account", f"Row {number} has none.")
            elif is_misfit:
                kept.failure = too_many_cells(number)
            elif codes[code]:
                kept.has_rows_left_out = True
            elif dated:
                self._keep(kept, number, cells, dated, code)
            elif layout.has_water(cells):
                text = undated((number, cells), layout.dating.label, layout.dating)
                kept.failure = Failure("", text)
        self.codes.check(set(codes))
        return gathered, last

    def _keep(
        self, kept: Gathered, number: int, cells: list[str], dated: RowDate, code: str
    ) -> None:
        day, month, is_kept, rank = dated
        if cells[self._water].isdigit() or self.layout.has_water(cells):
            if day < kept.first:
                kept.first = day
            if day > kept.last:
                kept.last = day
        elif day > kept.last and self.audits and cells[self.layout.roles["billed"] or 0]:
            kept.last = day
        if code != kept.code and code and kept.code:
            kept.other_codes = tuple({*kept.other_codes, code, kept.code})
        if code and rank > kept.code_rank:
            kept.code, kept.code_rank = intern(code), rank
        if is_kept:
            text = _CELL.join(self._used_cells(cells))
            if "#" in text and month in self.reader.months_billed_from:
                names = [h if p in self.layout.used else "" for p, h in enumerate(self.header[1])]
                kept.failure = spreadsheet_error(number, cells, names) or kept.failure
            if _ROW in text or text.count(_CELL) >= self._used_count:
                kept.failure = Failure("", f"Row {number} has a control character in it.")
            else:
                kept.packed += f"{number:x}{_CELL}{month - self._month:x}{_CELL}{text}{_CELL}{_ROW}"
