"""Finds the use on each of one meter's dated rows, for histories and exports alike."""

import re
from dataclasses import dataclass
from itertools import pairwise

from rates.engine.exact import Fraction
from rates.translation import gettext as _
from readers.cells.periods import parse_day_count
from readers.columns.records import UsageRecord
from readers.columns.tags import NO_TAGS, is_marked_estimated
from readers.columns.units import BadCell, describe_unreadable_volume
from readers.columns.volumes import VolumeColumn
from readers.columns.water import WaterColumns
from readers.table import TableError
from readers.uses.adjustments import (
    fail_bills_before_bad_corrections,
    fail_bills_changed_by_later_rows,
    list_unreadable_corrections,
    subtract_negative_rows_from_bills,
)
from readers.uses.corrections import apply_voids_reversals_and_rebills, drop_void_rows
from readers.uses.lines import combine_lines_of_each_bill
from readers.uses.netting import CorrectionLog, is_reversal
from readers.uses.registers import calculate_use_from_readings, describe_bad_reading
from readers.uses.repeats import drop_duplicate_copies_of_each_date, drop_duplicate_rows
from readers.uses.slips import move_bills_slipped_across_month_end, move_extra_readings_to_next_bill

_NO_MULTIPLIER = re.compile(r"(1([.,]0{1,2})?)?")


@dataclass
class MeterUseCalculator:
    """Finds the use on each row of a meter, with the settings that a table's meters share."""

    water: WaterColumns
    days_column: int | None
    multiplier_column: int | None
    # This is None where the rows are hours, days or weeks, and not bills.
    months_per_bill: int | None

    def calculate_use_of_each_row(
        self, records: list[UsageRecord], netting: CorrectionLog, may_mix_meters: bool = False
    ) -> list[UsageRecord]:
        """Return the records that count, each with its use or its fault, in date order.

        `may_mix_meters` is True if the rows could be of several meters, with nothing to show it.
        """
        is_plain = self._parse_use_readings_and_days(records, netting)
        if self.months_per_bill is None:
            records = self._drop_void_and_repeated_daily_rows(records, netting)
        else:
            # Most accounts have one ordinary row for each bill, and so no corrections to apply.
            if not is_plain:
                records = self._apply_corrections_to_bills(
                    records, self.months_per_bill, may_mix_meters, netting
                )
            move_bills_slipped_across_month_end(records, self.months_per_bill, netting)
            move_extra_readings_to_next_bill(records, self.months_per_bill)

        if self.water.reading:
            calculate_use_from_readings(records, self.water, netting)
        return records

    def _parse_use_readings_and_days(
        self, records: list[UsageRecord], netting: CorrectionLog
    ) -> bool:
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
                    record.use = use_column.read_volume(record.cells)
                    record.source = use_column.get_cell_text(record.cells)
                if reading_column:
                    self._parse_current_and_prior_readings(record, reading_column)
            except BadCell as error:
                _mark_row_unreadable_for_bad_cell(record, str(error), netting)
                is_plain = False
            if days_column is not None:
                record.days = parse_day_count(record.cells[days_column])

            # Most rows have no tags, and a number that is only digits has no sign or mark.
            if record.tags is NO_TAGS and record.source.isdigit() and record.source != "0":
                continue
            if record.tags.kind or record.tags.tier or record.tags.is_adjustment:
                is_plain = False
            if is_reversal(record) or record.use == 0:
                is_plain = False
            if is_marked_estimated(self.water.use_or_reading_column.get_cell_text(record.cells)):
                record.tags = record.tags._replace(is_estimated=True)
        return is_plain

    def _parse_current_and_prior_readings(self, record: UsageRecord, column: VolumeColumn) -> None:
        try:
            record.reading = self._parse_meter_reading(column, record.cells)
        except (BadCell, TableError):
            # A row that gives its own use can do without its reading.
            if record.use is None:
                raise
        if record.use is not None or record.reading is None or self.water.prior is None:
            return

        prior = self._parse_meter_reading(self.water.prior, record.cells)
        if prior is None:
            return
        reading_text = column.get_cell_text(record.cells)
        prior_text = self.water.prior.get_cell_text(record.cells)
        record.source = f"{reading_text} − {prior_text}"
        if record.reading >= prior or record.tags.kind == "void":
            record.use = record.reading - prior
        else:
            record.fault = describe_bad_reading(record)

    def _parse_meter_reading(self, column: VolumeColumn, cells: list[str]) -> Fraction | None:
        reading = column.read_volume(cells)
        column_index = self.multiplier_column
        if column_index is not None and is_multiplier_other_than_one(cells[column_index]):
            raise BadCell(
                _("Its reading has a multiplier, so the use is unclear. Add a “Usage” column.")
            )
        return reading

    def _apply_corrections_to_bills(
        self,
        records: list[UsageRecord],
        months_per_bill: int,
        may_mix_meters: bool,
        netting: CorrectionLog,
    ) -> list[UsageRecord]:
        unreadable = list_unreadable_corrections(records, months_per_bill)
        records = apply_voids_reversals_and_rebills(records, months_per_bill, netting)
        if may_mix_meters:
            records = drop_duplicate_copies_of_each_date(records, netting)
        else:
            records = drop_duplicate_rows(records, bool(self.water.use), netting)
        # Without a column of use, each tier's line only repeats the bill's readings.
        if self.water.use:
            records = combine_lines_of_each_bill(records, netting)
        records = subtract_negative_rows_from_bills(records, netting)
        fail_bills_before_bad_corrections(unreadable, records)
        fail_bills_changed_by_later_rows(records, months_per_bill)
        return records

    def _drop_void_and_repeated_daily_rows(
        self, records: list[UsageRecord], netting: CorrectionLog
    ) -> list[UsageRecord]:
        records = drop_void_rows(records, netting)
        for record in records:
            if not record.source.isdigit() and is_reversal(record):
                _mark_row_unreadable_for_bad_cell(
                    record, describe_unreadable_volume(record.source), netting
                )
        return drop_duplicate_rows(records, bool(self.water.use), netting)


def is_multiplier_other_than_one(cell: str) -> bool:
    """Return False for a blank or a 1, which would change nothing."""
    return not _NO_MULTIPLIER.fullmatch(cell)


def _mark_row_unreadable_for_bad_cell(
    record: UsageRecord, cause: str, netting: CorrectionLog
) -> None:
    fault = _("Row %(row)s: %(cause)s") % {"row": record.row, "cause": cause}
    netting.mark_unreadable(record, fault)


def find_first_bills_after_estimates(records: list[UsageRecord]) -> set[UsageRecord]:
    """Return each first real reading after an estimate, which makes up for the estimate's error."""
    return {
        later
        for earlier, later in pairwise(records)
        if earlier.tags.is_estimated and not later.tags.is_estimated
    }
