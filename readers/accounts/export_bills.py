"""Turns one account's rows of an export into its water bills, with corrections applied."""

from itertools import pairwise
from operator import attrgetter

from readers.accounts.export_columns import ExportColumns
from readers.cells.decimals import split_sign_from_number
from readers.cells.substances import is_class_of_other_commodity, is_water_service_or_w_code
from readers.columns.layout import find_first_column_with_role
from readers.columns.records import UsageRecord
from readers.table import TableError, is_blank_or_placeholder, truncate_cell_text
from readers.uses.checks import reconcile_use_with_meter_readings
from readers.uses.measuring import MeterUseCalculator
from readers.uses.meter_names import (
    Groups,
    do_meters_overlap_in_time,
    fill_in_meter_on_corrections,
    find_rows_totaling_meters,
    group_by_meter,
)
from readers.uses.netting import CorrectionLog, Remark

_get_closing_day = attrgetter("period.end")


class WaterBillReader:
    """Reads each account's water bills from its rows, reusing what all accounts share."""

    def __init__(self, columns: ExportColumns, months_per_bill: int) -> None:
        self.columns = columns
        self.meter_columns = columns.columns_by_role.get("meter", [])
        multiplier_column = find_first_column_with_role(columns.columns_by_role, "multiplier")
        self.measurer = MeterUseCalculator(
            columns.water, columns.roles["days"], multiplier_column, months_per_bill
        )
        self.amount_column = columns.roles["billed"]

    def read_bills_by_meter(
        self, records: list[UsageRecord], damaged: tuple[UsageRecord, ...], netting: CorrectionLog
    ) -> list[list[UsageRecord]]:
        """Return the rows of water that count, with a list for each meter where several overlap."""
        columns = self.columns
        column = columns.water.use_or_reading_column
        water = [
            row
            for row in records
            if row.cells[column.index].isdigit() or column.has_value(row.cells)
        ]
        if columns.service_columns:
            water = [record for record in water if not columns.find_non_water_service(record.cells)]
        water.sort(key=_get_closing_day)

        meters = self._split_rows_by_meter(water, netting)
        has_meters = bool(self.meter_columns) and any(record.meter for record in water)
        has_more_than_a_date = columns.water.reading or columns.dating.start_column is not None
        may_mix_meters = not has_meters and not has_more_than_a_date

        for index, meter in enumerate(meters):
            if self.amount_column is not None:
                self._void_rows_that_credit_a_bill(meter, self.amount_column)
            if damaged:
                # A damaged row cannot show which meter it is for, so every meter gets it.
                meter = sorted([*meter, *damaged], key=_get_closing_day)
            meters[index] = self.measurer.calculate_use_of_each_row(meter, netting, may_mix_meters)
            reconcile_use_with_meter_readings(meters[index], columns.water, "bills")
        for repeat in netting.repeats:
            remark = f"Row {repeat.row} repeats another, so it was counted once."
            if columns.get_sewer_amount_text(repeat.cells):
                remark = f"Row {repeat.row} repeats another, so its water was counted once."
            netting.add_remark_for_rows_month(repeat, remark)
        return meters

    def _void_rows_that_credit_a_bill(self, water: list[UsageRecord], amount_column: int) -> None:
        """Mark as void a row that repeats the use of its month's bill, and credits its amount."""
        get_cell_text = self.columns.water.use_or_reading_column.get_cell_text
        for earlier, later in pairwise(water):
            if earlier.bill_day.month != later.bill_day.month:
                continue
            if earlier.bill_day.year != later.bill_day.year or earlier.meter != later.meter:
                continue
            earlier_sign, _amount = split_sign_from_number(earlier.cells[amount_column])
            later_sign, _amount = split_sign_from_number(later.cells[amount_column])
            is_copy = get_cell_text(earlier.cells) == get_cell_text(later.cells)
            if is_copy and earlier_sign > 0 and later_sign < 0:
                later.tags = later.tags._replace(kind="void")

    def _split_rows_by_meter(
        self, water: list[UsageRecord], netting: CorrectionLog
    ) -> list[list[UsageRecord]]:
        if not self.meter_columns:
            return [water]
        volume_columns = [self.columns.water.use_or_reading_column.index]
        totals = find_rows_totaling_meters(water, self.meter_columns, volume_columns)
        for record in totals:
            netting.cancel_row(record, "It is a total.")
        water = [record for record in water if record not in totals]
        for unclear in fill_in_meter_on_corrections(water, self.meter_columns, volume_columns):
            netting.remarks.append(Remark(None, unclear.fault))

        groups = group_by_meter(water, self.meter_columns)
        for name, records in groups.items():
            for record in records:
                record.meter = name
        if not do_meters_overlap_in_time(groups):
            return [water]
        _check_that_every_meter_is_water(groups)
        names = ", ".join(name or "(no name)" for name in groups)
        netting.remarks.append(Remark(None, f"Meters {names} were added together."))
        return list(groups.values())

    def list_bills_with_use_unavailable(
        self, records: list[UsageRecord], netting: CorrectionLog
    ) -> list[UsageRecord]:
        """Return the rows of water that have words such as "N/A" in place of their use."""
        columns = self.columns
        unread = []
        for record in records:
            cell = record.cells[columns.water.use_or_reading_column.index]
            if not cell[:1].isalpha() or not is_blank_or_placeholder(cell) or record.tags.kind:
                continue
            if not columns.find_non_water_service(record.cells):
                unread.append(record)
                if not columns.get_sewer_amount_text(record.cells):
                    netting.leave_out_row(record, "Its use is blank.")
        return unread

    def list_bills_with_no_use_or_charge(
        self, records: list[UsageRecord], netting: CorrectionLog
    ) -> list[UsageRecord]:
        """Return the rows of water that have nothing at all for their use or their sewer amount."""
        columns = self.columns
        if columns.source.had_months_across:
            return []
        blank = []
        for record in records:
            cells = record.cells
            if any(cells[column] for column in columns.water.use_or_reading_column.indexes):
                continue
            if columns.get_sewer_amount_text(cells):
                continue
            netting.leave_out_row(record, "Its use is blank.")
            service = record.tags.service
            if not record.tags.kind and (not service or is_water_service_or_w_code(service)):
                blank.append(record)
        return blank


def _check_that_every_meter_is_water(groups: Groups) -> None:
    """Raise TableError if the class of some meters, but not of all, names another commodity."""
    services = {name: records[-1].tags.service for name, records in groups.items()}
    others = [name for name, service in services.items() if is_class_of_other_commodity(service)]
    if others and len(others) < len(groups):
        raise TableError(
            f"Meter {truncate_cell_text(others[0])} is for "
            f"“{truncate_cell_text(services[others[0]])}”, and may not be "
            "water. If it is not, match that class code to none."
        )
