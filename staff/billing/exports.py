"""An export with a row for each bill or line: a usage history for many accounts, in any order."""

from collections.abc import Iterator
from datetime import date
from operator import itemgetter
from sys import intern
from zlib import crc32

from rates.calendar import winter_on
from rates.ratefile.schema import Utility
from readers.cells.periods import read_period
from readers.columns.records import undated
from readers.table import PLACEHOLDERS, Row, Table
from readers.uses.bills import month_of
from staff.billing.account_list import TOTAL, Account, spreadsheet_error
from staff.billing.export_account import Gathered, read_account
from staff.billing.export_columns import ExportColumns
from staff.billing.mapping import ClassCodes, FileMapping

_CELL, _ROW = "\x1f", "\x1e"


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
        months = set(range(month_of(self.day) - 3, month_of(self.day) + 1))
        for customer in self.schedule.classes:
            winter, rule = winter_on(self.utility, customer, self.day), customer.average
            for _ago in range(1 + (rule.winters or 1) if rule else 0):
                assert winter is not None
                span = winter.window or (winter.bills[0].month, winter.bills[-1].month)
                step = winter.cycle.months_per_winter_bill
                months.update(
                    range(
                        month_of(span[0]) - step - 1,
                        month_of(span[1]) + 1 + step * bool(winter.window),
                    )
                )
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
        """One process's share of them, in the order of their first rows."""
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
        label, order, used = layout.dating.label, layout.dating.order, itemgetter(*layout.used)
        spells = layout.date_parts.serials or layout.date_parts.month is not None
        gathered: dict[str, Gathered] = {}
        days: dict[str, tuple[date, bool, int] | None] = {}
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
                gathered[f"{_CELL}{number}"] = Gathered(
                    number, fault=f"account: Row {number} has none."
                )
                continue
            kept = gathered.get(identifier) or gathered.setdefault(identifier, Gathered(number))
            if len(cells) > width and any(cells[width:]):
                kept.fault = (
                    f"Row {number} has more cells than there are headings. Look for a stray comma."
                )
                continue
            if spells:
                layout.date_parts.spell(cells := list(cells))
            if (cell := cells[label]) not in days:
                period = read_period(cell, order)
                days[cell] = period and self._placed(period.end)
            self._keep(kept, number, cells, days[cell], used(cells))
        self.codes.check(codes)
        return gathered

    def _placed(self, day: date) -> tuple[date, bool, int]:
        ahead = month_of(day) - month_of(self.day)
        return day, month_of(day) in self.months, day.toordinal() if ahead <= 0 else -ahead

    def _keep(
        self,
        kept: Gathered,
        number: int,
        cells: list[str],
        placed: tuple[date, bool, int] | None,
        used: tuple[str, ...],
    ) -> None:
        layout = self.layout
        has_water = cells[layout.water.column.place].lower() not in PLACEHOLDERS
        if placed is None:
            kept.fault = undated((number, cells), layout.dating.label) if has_water else kept.fault
            return
        day, matters, rank = placed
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
                kept.fault = spreadsheet_error(number, cells, names) or kept.fault
            if _ROW in text or text.count(_CELL) >= len(used):
                kept.fault = f"Row {number} has a control character in it."
            else:
                kept.packed += f"{number}{_CELL}{text}{_ROW}"
