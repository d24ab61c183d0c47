"""Runs the stages that turn a usage history's grid into dated uses of water."""

from itertools import chain
from typing import NamedTuple

from rates.calendar import Cycle
from rates.engine.exact import ZERO
from rates.ratefile.schema import Utility
from rates.translation import gettext as _
from rates.wording import figures
from rates.wording.note import Note
from readers.cells.decimals import split_sign_from_number
from readers.cells.labels import mentions_a_statistic
from readers.cells.periods import Period, list_day_gaps_between_dates, looks_like_number
from readers.cells.substances import names_irrigation
from readers.columns.dating import DateColumns, describe_missing_date_column, identify_date_columns
from readers.columns.evidence import check_file_says_water
from readers.columns.grid import Grid
from readers.columns.headings import is_total_heading, is_year_to_date
from readers.columns.layout import ColumnsByRole, find_first_column_with_role, group_columns_by_role
from readers.columns.records import (
    UsageRecord,
    describe_bad_date,
    get_record_end_date_and_minute,
    make_dated_record_from_row,
    make_records_for_damaged_row,
)
from readers.columns.tags import RowTagReader
from readers.columns.units import TableContext
from readers.columns.volumes import VolumeColumn
from readers.columns.water import (
    WaterColumns,
    list_possible_water_columns,
    refuse_if_nothing_is_water,
)
from readers.ledger import format_row_numbers
from readers.options import Options
from readers.table import SPREADSHEET_ERROR, Row, TableError, truncate_cell_text
from readers.uses.checks import (
    Spacing,
    are_gaps_shorter_than_bills,
    classify_time_between_rows,
    reconcile_use_with_meter_readings,
)
from readers.uses.measuring import MeterUseCalculator
from readers.uses.meters import MeterSplitter, leave_out_other_services
from readers.uses.netting import CorrectionLog, Remark
from readers.uses.running import does_use_rise_on_every_row, find_water_columns_in_history

_MOST_SCALES_NAMED = 4
# With more faults than this and nothing readable, the table is refused whole, not month by month.
_MOST_FAULTS = 12


class Uses(NamedTuple):
    grid: Grid
    dating: DateColumns
    column: VolumeColumn
    # Each meter has its records in order of date.
    meters: list[list[UsageRecord]]
    spacing: Spacing
    # This is True if the file itself says that the column is water.
    says_water: bool
    notes: list[Note]
    netted: list[Remark]


def read_water_use_from_grid(grid: Grid, utility: Utility, cycle: Cycle, options: Options) -> Uses:
    dating = identify_date_columns(grid, utility, options)
    columns_by_role = group_columns_by_role(grid, dating.date_columns)
    candidates = list_possible_water_columns(grid, columns_by_role)
    refuse_if_nothing_is_water(grid, columns_by_role, candidates)
    notes = leave_out_other_services(grid, columns_by_role, options)
    # A table of gas is refused now, before anyone is asked about its columns.
    check_file_says_water(grid, columns_by_role, candidates, bool(options.use_column))

    context = TableContext(
        grid, utility, dating.date_columns, columns_by_role.get("unit", []), options
    )
    records = _make_dated_records_from_grid(context, columns_by_role, dating, candidates)
    splitter = MeterSplitter(grid, columns_by_role, options, candidates)
    meters = splitter.split_records_by_meter(records)
    longest = max(meters, key=len)
    spacing = _find_spacing_ignoring_corrections(longest, candidates, cycle.months_per_winter_bill)

    winter_bills = len(cycle.months)
    if cycle.window:
        winter_bills = cycle.window.bills
    water = find_water_columns_in_history(
        context, columns_by_role, longest, spacing == "days", winter_bills
    )
    says_water = check_file_says_water(
        grid, columns_by_role, water.column_indexes, bool(options.use_column)
    )

    _add_damaged_rows_to_every_meter(meters, grid, dating)
    if spacing == "days":
        _date_intervals_by_start(meters)
    netting = CorrectionLog(grid.ledger)
    meters = _calculate_use_for_each_meter(meters, water, columns_by_role, spacing, cycle, netting)
    _leave_out_blank_rows(records, netting)
    _mark_multi_bill_rows_as_used(meters, grid)
    _refuse_if_no_use_or_readings(meters, water)

    notes = _explain_how_table_was_read(grid, dating, water) + notes + splitter.notes
    notes += _explain_skipped_rows(netting)
    notes += _warn_of_irrigation(grid, water)
    if spacing == "bills" and not options.figures:
        notes += _warn_of_running_total(water, longest)
    return Uses(
        grid,
        dating,
        water.use_or_reading_column,
        meters,
        spacing,
        says_water,
        notes,
        netting.remarks,
    )


def _make_dated_records_from_grid(
    context: TableContext,
    columns_by_role: ColumnsByRole,
    dating: DateColumns,
    candidates: list[int],
) -> list[UsageRecord]:
    """Return the dated rows in order, without the payments."""
    grid = context.grid
    tag_reader = RowTagReader(grid, columns_by_role, candidates)
    time_column = find_first_column_with_role(columns_by_role, "time")
    records = []
    for row in grid.rows:
        number, cells = row
        tags = tag_reader.read_tags(cells)
        record = make_dated_record_from_row(number, cells, dating, time_column)
        if tag_reader.is_payment(cells, tags):
            grid.ledger.leave_out(number, _("It is a payment or a fee, with no use."))
        elif (
            record
            and record.period.end > context.options.day
            and not tag_reader.has_nonzero_water_use(cells)
        ):
            # A spreadsheet's formulas give zeros for the months still to come.
            grid.ledger.leave_out(number, _("It is for a later date, and has no use."))
        elif record:
            record.tags = tags
            records.append(record)
        elif tag_reader.is_void_but_not_reversal(cells):
            grid.ledger.leave_out(number, _("It is marked as void."))
        else:
            _set_aside_undated_row(row, context, dating, candidates)

    if not records:
        raise TableError(describe_missing_date_column())
    records.sort(key=get_record_end_date_and_minute)
    return records


def _set_aside_undated_row(
    row: Row, context: TableContext, dating: DateColumns, candidates: list[int]
) -> None:
    """Leave out a row with no date, or raise TableError if it has use that a bill may need."""
    number, cells = row
    grid = context.grid
    values = [cells[column] for column in candidates]
    if not any(looks_like_number(value) or SPREADSHEET_ERROR.fullmatch(value) for value in values):
        grid.ledger.leave_out(number, _("It has no date and no use."))
        return

    is_summary = mentions_a_statistic(cells[dating.bill_column])
    if row is grid.rows[-1] and not is_summary:
        is_summary = any(_is_last_row_the_column_total(context, column) for column in candidates)
    if not is_summary:
        raise TableError(describe_bad_date(number, cells, dating))
    grid.ledger.leave_out(number, _("It is a total or an average."))


def _is_last_row_the_column_total(context: TableContext, column_index: int) -> bool:
    column = VolumeColumn(context, column_index, is_reading=False, is_daily=False)
    *volumes, last = [column.try_read_volume(cells) or ZERO for _number, cells in context.grid.rows]
    return last > 0 and sum(volumes, ZERO) == last


def _find_spacing_ignoring_corrections(
    records: list[UsageRecord], candidates: list[int], months_per_bill: int
) -> Spacing:
    """Return the spacing of the rows, apart from any corrections."""
    spacing = classify_time_between_rows(records, months_per_bill)
    if spacing != "part bills":
        return spacing

    # Corrections and payments are dated between bills, and make the bills look shorter.
    correction_days = set()
    for record in records:
        values = [record.cells[column] for column in candidates]
        is_below_zero = any(split_sign_from_number(value)[0] < 0 for value in values)
        is_zero = not any(value.strip("0.,") for value in values)
        if is_below_zero or is_zero or record.tags.kind in ("void", "rebill"):
            correction_days.add(record.period.end)
    others = [record.period.end for record in records if record.period.end not in correction_days]
    if correction_days and not are_gaps_shorter_than_bills(
        list_day_gaps_between_dates(others), months_per_bill
    ):
        return "bills"
    return spacing


def _add_damaged_rows_to_every_meter(
    meters: list[list[UsageRecord]], grid: Grid, dating: DateColumns
) -> None:
    """Add each damaged row to every meter, since its cells cannot show which it is for."""
    if not grid.damaged_rows:
        return
    for records in meters:
        for damaged in grid.damaged_rows:
            faulty = make_records_for_damaged_row(damaged, dating, len(grid.headings))
            if not faulty:
                raise TableError(damaged.message)
            records += faulty
        records.sort(key=get_record_end_date_and_minute)


def _date_intervals_by_start(meters: list[list[UsageRecord]]) -> None:
    """Give each interval to the day on which it starts."""
    for records in meters:
        for record in records:
            if record.period.start:
                record.period = Period(record.period.start, None, record.period.minute)
            record.bill_day = record.period.end
        records.sort(key=get_record_end_date_and_minute)


def _calculate_use_for_each_meter(
    meters: list[list[UsageRecord]],
    water: WaterColumns,
    columns_by_role: ColumnsByRole,
    spacing: Spacing,
    cycle: Cycle,
    netting: CorrectionLog,
) -> list[list[UsageRecord]]:
    measurer = MeterUseCalculator(
        water,
        find_first_column_with_role(columns_by_role, "days"),
        find_first_column_with_role(columns_by_role, "multiplier"),
        None,
    )
    if spacing == "bills":
        measurer.months_per_bill = cycle.months_per_winter_bill

    meters = [measurer.calculate_use_of_each_row(records, netting) for records in meters]
    for records in meters:
        reconcile_use_with_meter_readings(records, water, spacing)
    return meters


def _leave_out_blank_rows(records: list[UsageRecord], netting: CorrectionLog) -> None:
    for record in records:
        if record.use is None and record.reading is None and not record.fault:
            netting.leave_out_row(record, _("Its use is blank."))


def _mark_multi_bill_rows_as_used(meters: list[list[UsageRecord]], grid: Grid) -> None:
    """Count a row as used if any of its bills is, as where years stand side by side."""
    if len({number for number, _cells in grid.rows}) == len(grid.rows):
        return
    for record in chain.from_iterable(meters):
        if record.use is not None or record.reading is not None:
            grid.ledger.mark_used(record.row)


def _refuse_if_no_use_or_readings(meters: list[list[UsageRecord]], water: WaterColumns) -> None:
    faults = []
    for records in meters:
        for record in records:
            if record.use is not None or record.reading is not None:
                return
            if record.fault:
                faults.append(record.fault)

    if not faults:
        message = _("The column “%(heading)s” has no numbers.")
        raise TableError(message % {"heading": water.use_or_reading_column.name})
    if len(faults) > _MOST_FAULTS:
        raise TableError(faults[0])


def _explain_how_table_was_read(grid: Grid, dating: DateColumns, water: WaterColumns) -> list[Note]:
    column = water.use_or_reading_column
    text = _("Dates were read from “%(dates)s”, and water use from “%(water)s”.")
    if column.is_reading and (water.restarts or is_year_to_date(column.name)):
        text = _("Dates were read from “%(dates)s”, and a total that restarts from “%(water)s”.")
    elif column.is_reading:
        text = _("Dates were read from “%(dates)s”, and running meter readings from “%(water)s”.")
    names = {"dates": grid.get_column_display_name(dating.bill_column), "water": column.name}
    notes = [Note("columns", text % names), *_explain_assumed_or_converted_unit(column)]

    if grid.years_added:
        text = _("The dates have no year, so they were assumed to be in %(years)s.")
        years = figures.listed([str(year) for year in grid.years_added])
        notes.append(Note("no_years", text % {"years": years}))

    utility = column.context.utility
    goes_by_due_date = utility.bill_date == "due" and utility.bill_month == "bill_date"
    if goes_by_due_date and dating.bill_role != "due":
        text = _(
            "Your utility names each bill by the month in which it is due, and the table has no "
            "due dates. If yours fall due in the month after, move each number on by a month."
        )
        notes.append(Note("due_dates", text))
    return notes


def _explain_assumed_or_converted_unit(column: VolumeColumn) -> list[Note]:
    unit = column.context.utility.unit
    if column.unit.is_assumed:
        text = _("The table names no unit, so it was read in %(unit)s, as your utility bills.")
        return [Note("unit_assumed", text % {"unit": figures.measure_name(unit)})]

    sizes = [
        figures.volume(scale, unit)
        for scale in column.unit.conversion_factors_used[:_MOST_SCALES_NAMED]
    ]
    if not sizes:
        return []
    text = _("Each 1 in that column was read as %(volume)s.")
    return [Note("unit", text % {"volume": figures.listed(sizes)})]


def _warn_of_irrigation(grid: Grid, water: WaterColumns) -> list[Note]:
    texts = grid.titles
    if is_total_heading(water.use_or_reading_column.name):
        texts = texts + grid.headings
    mention = next(filter(names_irrigation, texts), "")
    if not mention:
        return []
    text = _(
        "The table says “%(text)s”. Water from a separate irrigation meter usually doesn’t count "
        "toward sewer. Check that these numbers leave it out."
    )
    return [Note("irrigation", text % {"text": truncate_cell_text(mention)})]


def _warn_of_running_total(water: WaterColumns, records: list[UsageRecord]) -> list[Note]:
    # Use that stands beside readings has been checked against them.
    if water.reading or not does_use_rise_on_every_row(
        water.use_or_reading_column, [record.cells for record in records]
    ):
        return []
    text = _(
        "The numbers in “%(heading)s” keep going up. They were read as each bill’s own use. "
        "If they are a running total, add the word “Reading” to that heading and try again."
    )
    return [Note("keeps_rising", text % {"heading": water.use_or_reading_column.name})]


def _explain_skipped_rows(netting: CorrectionLog) -> list[Note]:
    notes = []
    if netting.repeats:
        text = _("Rows that repeat another were counted once: %(count)s.")
        notes.append(Note("repeats", text % {"count": f"{len(netting.repeats):,}"}))
    if netting.skipped_readings:
        text = _("Readings out of step with those around them were skipped, in rows: %(rows)s.")
        notes.append(Note("odd_row", text % {"rows": format_row_numbers(netting.skipped_readings)}))
    return notes
