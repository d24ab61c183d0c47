"""Finds the use on each of one meter's dated rows, for histories and exports alike."""

import re
from dataclasses import dataclass
from itertools import pairwise

from rates.engine.exact import Fraction
from rates.translation import gettext as _
from readers.cells.periods import read_days
from readers.columns.records import Record
from readers.columns.tags import NO_TAGS, is_marked_estimated
from readers.columns.units import BadCell, describe_bad_amount
from readers.columns.volumes import VolumeColumn
from readers.columns.water import Water
from readers.table import TableError
from readers.uses.adjustments import (
    apply_adjustments,
    fail_bills_before,
    fail_bills_changed_later,
    list_unreadable_corrections,
)
from readers.uses.corrections import apply_corrections, drop_void_rows
from readers.uses.lines import combine_lines_of_each_bill
from readers.uses.netting import Netting, is_reversal
from readers.uses.registers import describe_bad_reading, subtract_readings
from readers.uses.repeats import drop_repeated_dates, drop_repeats
from readers.uses.slips import move_parts_of_next_bill, move_slipped_bills

_NO_MULTIPLIER = re.compile(r"(1([.,]0{1,2})?)?")


@dataclass
class Measurer:
    """Finds the use on each row of a meter, with the settings that a table's meters share."""

    water: Water
    days_column: int | None
    multiplier_column: int | None
    # This is None where the rows are hours, days or weeks, and not bills.
    months_per_bill: int | None

    def measure(
        self, records: list[Record], netting: Netting, may_mix_meters: bool = False
    ) -> list[Record]:
        """Return the records that count, each with its use or its fault, in date order.

        `may_mix_meters` is True if the rows could be of several meters, with nothing to show it.
        """
        is_plain = self._read_rows(records, netting)
        if self.months_per_bill is None:
            records = self._correct_daily_rows(records, netting)
        else:
            # Most accounts have one ordinary row for each bill, and so no corrections to apply.
            if not is_plain:
                records = self._correct_bills(
                    records, self.months_per_bill, may_mix_meters, netting
                )
            move_slipped_bills(records, self.months_per_bill, netting)
            move_parts_of_next_bill(records, self.months_per_bill)

        if self.water.reading:
            subtract_readings(records, self.water, netting)
        return records

    def _read_rows(self, records: list[Record], netting: Netting) -> bool:
        """Read each record's numbers. Return True if all are ordinary bills, on different days."""
        use_column = self.water.use
        reading_column = self.water.reading
        days_column = self.days_column
        is_plain = len({record.period.end for record in records}) == len(records)

        for record in records:
            if record.fault:
                is_plain = False
                continue
            try:
                if use_column:
                    record.use = use_column.read(record.cells)
                    record.source = use_column.get_cell_text(record.cells)
                if reading_column:
                    self._read_readings(record, reading_column)
            except BadCell as error:
                _report_bad_cell(record, str(error), netting)
                is_plain = False
            if days_column is not None:
                record.days = read_days(record.cells[days_column])

            # Most rows have no tags, and a number that is only digits has no sign or mark.
            if record.tags is NO_TAGS and record.source.isdigit() and record.source != "0":
                continue
            if record.tags.kind or record.tags.tier or record.tags.is_adjustment:
                is_plain = False
            if is_reversal(record) or record.use == 0:
                is_plain = False
            if is_marked_estimated(self.water.column.get_cell_text(record.cells)):
                record.tags = record.tags._replace(is_estimated=True)
        return is_plain

    def _read_readings(self, record: Record, column: VolumeColumn) -> None:
        try:
            record.reading = self._read_register(column, record.cells)
        except (BadCell, TableError):
            # A row that gives its own use can do without its reading.
            if record.use is None:
                raise
        if record.use is not None or record.reading is None or self.water.prior is None:
            return

        prior = self._read_register(self.water.prior, record.cells)
        if prior is None:
            return
        reading_text = column.get_cell_text(record.cells)
        prior_text = self.water.prior.get_cell_text(record.cells)
        record.source = f"{reading_text} − {prior_text}"
        if record.reading >= prior or record.tags.kind == "void":
            record.use = record.reading - prior
        else:
            record.fault = describe_bad_reading(record)

    def _read_register(self, column: VolumeColumn, cells: list[str]) -> Fraction | None:
        reading = column.read(cells)
        column_index = self.multiplier_column
        if column_index is not None and is_multiplier(cells[column_index]):
            raise BadCell(
                _("Its reading has a multiplier, so the use is unclear. Add a “Usage” column.")
            )
        return reading

    def _correct_bills(
        self, records: list[Record], months_per_bill: int, may_mix_meters: bool, netting: Netting
    ) -> list[Record]:
        unreadable = list_unreadable_corrections(records, months_per_bill)
        records = apply_corrections(records, months_per_bill, netting)
        if may_mix_meters:
            records = drop_repeated_dates(records, netting)
        else:
            records = drop_repeats(records, bool(self.water.use), netting)
        # Without a column of use, each tier's line only repeats the bill's readings.
        if self.water.use:
            records = combine_lines_of_each_bill(records, netting)
        records = apply_adjustments(records, netting)
        fail_bills_before(unreadable, records)
        fail_bills_changed_later(records, months_per_bill)
        return records

    def _correct_daily_rows(self, records: list[Record], netting: Netting) -> list[Record]:
        records = drop_void_rows(records, netting)
        for record in records:
            if not record.source.isdigit() and is_reversal(record):
                _report_bad_cell(record, describe_bad_amount(record.source), netting)
        return drop_repeats(records, bool(self.water.use), netting)


def is_multiplier(cell: str) -> bool:
    """Return False for a blank or a 1, which would change nothing."""
    return not _NO_MULTIPLIER.fullmatch(cell)


def _report_bad_cell(record: Record, cause: str, netting: Netting) -> None:
    fault = _("Row %(row)s: %(cause)s") % {"row": record.row, "cause": cause}
    netting.mark_unreadable(record, fault)


def find_catch_up_bills(records: list[Record]) -> set[Record]:
    """Return each first real reading after an estimate, which makes up for the estimate's error."""
    return {
        later
        for earlier, later in pairwise(records)
        if earlier.tags.is_estimated and not later.tags.is_estimated
    }
