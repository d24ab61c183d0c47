"""One account's rows of an export, netted into its water bills and its sewer amounts."""

from dataclasses import replace
from datetime import date
from itertools import groupby, pairwise
from operator import attrgetter

from rates.engine.exact import ZERO, Fraction
from rates.inputs.names import Value
from rates.inputs.numbers import Unreadable
from readers.accounts.account import read_signed_amount
from readers.accounts.export_columns import ExportColumns
from readers.cells.decimals import rewrite_with_point, split_sign
from readers.cells.periods import to_month_number
from readers.cells.substances import is_called_water, is_class_of_other_commodity
from readers.columns.layout import find_first_place
from readers.columns.records import Record
from readers.ledger import RowLedger
from readers.table import TableError, is_blank, shorten
from readers.uses.checks import check_against_readings
from readers.uses.corrections import net_corrections
from readers.uses.lines import drop_totals
from readers.uses.measuring import Measurer
from readers.uses.meter_names import (
    Groups,
    fill_in_meters,
    find_meter_totals,
    group_by_meter,
    overlap_in_time,
)
from readers.uses.netting import Netting, Remark

_MOST_REMEMBERED = 20_000
_get_closing_day = attrgetter("period.end")


class BillReader:
    """Holds what is the same for every account of an export."""

    def __init__(self, columns: ExportColumns, months_per_bill: int) -> None:
        self.columns = columns
        self.meter_places = columns.places.get("meter", [])
        multiplier_place = find_first_place(columns.places, "multiplier")
        self.measurer = Measurer(
            columns.water, columns.roles["days"], multiplier_place, months_per_bill
        )
        self.amount_place = columns.roles["billed"]
        # Most amounts repeat, and one that has been read need not be checked again.
        self._known_amounts: dict[str, Fraction] = {}

    def read_meters(
        self, records: list[Record], damaged: tuple[Record, ...], netting: Netting
    ) -> list[list[Record]]:
        """Return the rows of water that stand, as a list for each meter where several overlap."""
        columns = self.columns
        column = columns.water.column
        water = [r for r in records if r.cells[column.place].isdigit() or column.has_value(r.cells)]
        if columns.service_places:
            water = [record for record in water if not columns.find_other_service(record.cells)]
        water.sort(key=_get_closing_day)

        meters = self._split_meters(water, netting)
        has_meters = bool(self.meter_places) and any(record.meter for record in water)
        has_more_than_a_date = columns.water.reading or columns.dating.start_place is not None
        may_mix_meters = not has_meters and not has_more_than_a_date

        for place, meter in enumerate(meters):
            if self.amount_place is not None:
                self._mark_reversals_in_dollars(meter, self.amount_place)
            if damaged:
                # A damaged row cannot show which meter it is for.
                meter = sorted([*meter, *damaged], key=_get_closing_day)
            meters[place] = self.measurer.measure(meter, netting, may_mix_meters)
            check_against_readings(meters[place], columns.water, "bills")
        for repeat in netting.repeats:
            netting.remark_on(repeat, f"Row {repeat.row} repeats another, so it was counted once.")
        return meters

    def _mark_reversals_in_dollars(self, water: list[Record], amount_place: int) -> None:
        """Mark as void a row that repeats the use of its month's bill, and credits its amount."""
        quote = self.columns.water.column.quote
        for earlier, later in pairwise(water):
            if earlier.bill_day.month != later.bill_day.month:
                continue
            if earlier.bill_day.year != later.bill_day.year or earlier.meter != later.meter:
                continue
            signs = [split_sign(record.cells[amount_place])[0] for record in (earlier, later)]
            is_copy = quote(earlier.cells) == quote(later.cells)
            if is_copy and signs == [1, -1]:
                later.tags = later.tags._replace(kind="void")

    def _split_meters(self, water: list[Record], netting: Netting) -> list[list[Record]]:
        if not self.meter_places:
            return [water]
        volume_places = [self.columns.water.column.place]
        totals = find_meter_totals(water, self.meter_places, volume_places)
        for record in totals:
            netting.cancel(record, "It is a total.")
        water = [record for record in water if record not in totals]
        for unclear in fill_in_meters(water, self.meter_places, volume_places):
            netting.remarks.append(Remark(None, unclear.fault))

        groups = group_by_meter(water, self.meter_places)
        for name, records in groups.items():
            for record in records:
                record.meter = name
        if not overlap_in_time(groups):
            return [water]
        _check_that_every_meter_is_water(groups)
        names = ", ".join(name or "(no name)" for name in groups)
        netting.remarks.append(Remark(None, f"Meters {names} were added together."))
        return list(groups.values())

    def list_unread_bills(self, records: list[Record], netting: Netting) -> list[Record]:
        """Return the rows of water that have words such as "N/A" in place of their use."""
        columns = self.columns
        unread = []
        for record in records:
            cell = record.cells[columns.water.column.place]
            if not cell[:1].isalpha() or not is_blank(cell) or record.tags.kind:
                continue
            if not columns.find_other_service(record.cells):
                unread.append(record)
                if not columns.get_sewer_amount(record.cells):
                    netting.leave_out(record, "Its use is blank.")
        return unread

    def list_blank_bills(self, records: list[Record], netting: Netting) -> list[Record]:
        """Return the rows of water that have nothing at all for their use or their sewer amount."""
        columns = self.columns
        if columns.source.had_months_across:
            return []
        blank = []
        for record in records:
            cells = record.cells
            if any(cells[place] for place in columns.water.column.places):
                continue
            if columns.get_sewer_amount(cells):
                continue
            netting.leave_out(record, "Its use is blank.")
            service = record.tags.service
            if not record.tags.kind and (not service or is_called_water(service)):
                blank.append(record)
        return blank

    def list_sewer_lines(self, records: list[Record], netting: Netting) -> list[Record]:
        """Return the rows whose sewer amounts stand. Call this after `read_meters`."""
        place = self.amount_place
        if place is None:
            return []
        lines = [record for record in records if record.cells[place] and not record.is_canceled]
        if self.columns.has_sewer_lines:
            lines = [line for line in lines if self.columns.get_sewer_amount(line.cells)]

        has_corrections = False
        for line in lines:
            if line.tags.kind:
                has_corrections = True
            if line.cells[place] not in self._known_amounts:
                self._check_amount(line, netting)
        if has_corrections:
            return self._net_sewer_lines(lines, netting)
        return lines

    def list_charges_before(self, lines: list[Record], day: date) -> list[Record]:
        """Return the sewer lines before a day, apart from those of zero."""
        earlier = [line for line in lines if line.bill_day < day]
        return [line for line in earlier if line.cells[self.amount_place or 0].strip("$0., ")]

    def list_credits(self, lines: list[Record]) -> list[Record]:
        return [line for line in lines if (self._read_amount(line) or ZERO) < 0]

    def _check_amount(self, line: Record, netting: Netting) -> None:
        try:
            self._read_amount(line)
        except Unreadable as error:
            netting.report_unreadable(line.row, str(error))

    def _read_amount(self, line: Record) -> Fraction | None:
        """Return a line's dollars, or None for a blank. Raises Unreadable, naming the row."""
        cell = line.cells[self.amount_place or 0]
        if cell in self._known_amounts:
            return self._known_amounts[cell]
        if is_blank(cell):
            return None

        text = cell
        if self.columns.amounts_have_decimal_commas:
            text = rewrite_with_point(cell, ",")
        try:
            amount = read_signed_amount(text)
        except Unreadable:
            message = f"Row {line.row}: “{shorten(cell)}” is not an amount in dollars. Correct it."
            raise Unreadable(message) from None
        if len(self._known_amounts) < _MOST_REMEMBERED:
            self._known_amounts[cell] = amount
        return amount

    def _net_sewer_lines(self, lines: list[Record], netting: Netting) -> list[Record]:
        """Net each month's amounts as its water is netted."""
        # A row that also has water was used for that, whatever becomes of its amount.
        if not self.columns.has_sewer_lines:
            netting = Netting(RowLedger(keeps_reasons=False), remarks=netting.remarks)

        standing = []
        lines = sorted(lines, key=attrgetter("bill_day"))
        for _month, group in groupby(lines, key=lambda line: to_month_number(line.bill_day)):
            copies = [self._copy_with_amount(line) for line in group]
            standing += drop_totals(net_corrections(copies, 1, netting), netting)
        return standing

    def _copy_with_amount(self, line: Record) -> Record:
        """Return a copy whose `use` is its amount. Lines with different names stay apart."""
        tags = line.tags
        if self.columns.has_sewer_lines:
            tags = tags._replace(tier=f"{tags.service} {tags.tier}")
        # A base charge has no water, but it is part of the amount.
        if tags.kind == "fee":
            tags = tags._replace(kind="")
        try:
            return replace(line, use=self._read_amount(line), tags=tags, fault="")
        except Unreadable:
            return replace(line, use=None, tags=tags, fault="")

    def add_sewer_amounts(self, lines: list[Record]) -> Value:
        """Return one month's sewer amount, or a blank if it has none. Raises Unreadable."""
        amounts = []
        for line in lines:
            if line.fault:
                raise Unreadable(line.fault)
            amount = self._read_amount(line)
            if amount is not None:
                amounts.append((tuple(line.cells), amount))
        if not amounts:
            return ""
        if len(amounts) == 1:
            return amounts[0][1]

        # Equal rows count once, unless a credit shows that the second is a rebill.
        if all(amount >= 0 for _cells, amount in amounts):
            amounts = list(dict(amounts).items())
        return sum([amount for _cells, amount in amounts], ZERO)


def _check_that_every_meter_is_water(groups: Groups) -> None:
    """Raise TableError if the class of some meters, but not of all, names another commodity."""
    services = {name: records[-1].tags.service for name, records in groups.items()}
    others = [name for name, service in services.items() if is_class_of_other_commodity(service)]
    if others and len(others) < len(groups):
        raise TableError(
            f"Meter {shorten(others[0])} is for “{shorten(services[others[0]])}”, and may not be "
            "water. If it is not, match that class code to none."
        )
