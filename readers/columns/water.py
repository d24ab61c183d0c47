"""Finds the columns that hold the water: its use, its meter readings, or both."""

import re
from dataclasses import dataclass
from decimal import Decimal
from itertools import chain, pairwise, product

from rates.engine.exact import ONE, Fraction
from rates.engine.units import UNITS, convert
from rates.translation import gettext as _
from readers.cells.substances import names_irrigation
from readers.columns.evidence import refuse_flow_rate_or_non_water, refuse_rows_of_other_commodities
from readers.columns.grid import Grid
from readers.columns.header import FEWEST_HOURS_ACROSS
from readers.columns.headings import (
    Role,
    is_hour_of_day_heading,
    is_tier_usage_heading,
    is_total_heading,
    is_unnumbered_tier_heading,
    is_unqualified_use_heading,
    names_daily_use,
)
from readers.columns.layout import ColumnsByRole, list_columns_with_roles
from readers.columns.units import BadCell, TableContext
from readers.columns.volumes import SummedColumns, VolumeColumn
from readers.table import AmbiguousTable, TableError, normalize_words

_ROWS_COMPARED = 200
_MOST_COLUMNS_COMPARED = 8
_MOST_COLUMNS_NAMED = 6
# A register that names no unit may count in one of these multiples of the use's unit.
_REGISTER_SIZES = (1, 10, 100, 1000)
# A relation between columns holds if it does in this share of the rows.
_SHARE_THAT_MUST_AGREE = Fraction(3, 4)
# Two columns of the same water may differ by this share, from rounding.
_ROUNDING = Fraction(1, 100)

_PLAIN_NUMBER = re.compile(r"[0-9]{1,15}(\.[0-9]{1,9})?")
_DERIVED_USE = re.compile(r"\b(daily|diario|billed)\b")
_LOOKS_LIKE_DOLLARS = re.compile(r"\d+[.,]\d\d")
_LOOKS_LIKE_DAYS = re.compile(r"2[5-9]|3[0-6]")
# If the other numbers are no larger than this, a column of 28 or 4.25 could be the water too.
_LARGEST_SMALL_USE = 400

# A series is the cells of one meter's rows, in date order.
Series = list[list[str]]
# A step is two rows that follow each other, each as its numbers by column index.
_Step = tuple[dict[int, Decimal], dict[int, Decimal]]


@dataclass
class WaterColumns:
    use: VolumeColumn | None = None
    reading: VolumeColumn | None = None
    prior: VolumeColumn | None = None
    # This is True if the reading is a total that goes back to zero each day, week or month.
    restarts: bool = False

    @property
    def use_or_reading_column(self) -> VolumeColumn:
        """The column that a bill's water comes from."""
        column = self.use or self.reading
        assert column is not None
        return column

    @property
    def column_indexes(self) -> list[int]:
        column_indexes = []
        for column in (self.use, self.reading, self.prior):
            if column:
                column_indexes += column.indexes
        return column_indexes


def list_possible_water_columns(grid: Grid, columns_by_role: ColumnsByRole) -> list[int]:
    headed = list_columns_with_roles(
        columns_by_role, "use", "reading"
    ) + _list_tier_or_hour_columns(grid, columns_by_role)
    if headed:
        return list(dict.fromkeys(headed))
    return columns_by_role.get(None, [])


def refuse_if_nothing_is_water(
    grid: Grid, columns_by_role: ColumnsByRole, candidates: list[int]
) -> None:
    """Raise TableError if the only headed numbers, or all of the rows, are of something else."""
    if candidates == columns_by_role.get(None, []):
        refuse_flow_rate_or_non_water(grid.headings)
    refuse_rows_of_other_commodities(grid, columns_by_role, candidates)


def _list_tier_or_hour_columns(grid: Grid, columns_by_role: ColumnsByRole) -> list[int]:
    """Return the columns that each hold one tier, or one hour, of a row's use."""
    numbers = sorted(list_columns_with_roles(columns_by_role, "use", "other", "note"))
    tiers = [
        column_index
        for column_index in numbers
        if is_tier_usage_heading(grid.headings[column_index])
    ]
    unnumbered = list_columns_with_roles(columns_by_role, "use", None)
    unnumbered = [
        column_index
        for column_index in unnumbered
        if is_unnumbered_tier_heading(grid.headings[column_index])
    ]
    if tiers or len(unnumbered) > 1:
        return sorted({*tiers, *unnumbered})
    hours = [
        column_index
        for column_index, heading in enumerate(grid.headings)
        if is_hour_of_day_heading(heading)
    ]
    if len(hours) >= FEWEST_HOURS_ACROSS:
        return hours
    return []


def find_use_and_reading_columns(
    context: TableContext, columns_by_role: ColumnsByRole, series: list[Series], is_daily: bool
) -> WaterColumns:
    """Return the use and the readings, as far as the numbers or the headings show them.

    Raises AmbiguousTable where two columns could be either.
    """
    parts = _list_tier_or_hour_columns(context.grid, columns_by_role)
    if not parts:
        columns_by_role = _infer_use_and_readings_from_values(columns_by_role, series)
    rows = list(chain.from_iterable(series))

    def choose_column(role: Role) -> VolumeColumn | None:
        own = [
            column_index
            for column_index in columns_by_role.get(role, [])
            if column_index not in parts
        ]
        columns = [
            VolumeColumn(context, column_index, role != "use", is_daily) for column_index in own
        ]
        return _choose_best_water_column(columns, rows)

    if len(parts) > 1:
        # A column such as "Winter usage" is not the bill, where the bill's tiers are given.
        whole = [
            column_index
            for column_index in columns_by_role.get("use", [])
            if is_unqualified_use_heading(context.grid.headings[column_index])
        ]
        columns_by_role = columns_by_role | {"use": whole}
    water = WaterColumns(choose_column("use"))
    if water.use and not is_daily and names_daily_use(water.use.name):
        message = _(
            "“%(heading)s” is for a day, but the rows are not days. Add each row’s whole use."
        )
        raise TableError(message % {"heading": water.use.name})
    if water.use is None and len(parts) > 1:
        water.use = _find_total_column_or_sum_columns(context, parts, rows, is_daily)
    try:
        water.reading = choose_column("reading")
        if water.reading:
            water.prior = choose_column("prior")
    except AmbiguousTable:
        # Beside a column of use, the readings are only a check.
        if water.use is None:
            raise

    if water.reading and water.prior:
        measure = water.reading.unit.heading_measure or water.prior.unit.heading_measure
        water.reading.unit.heading_measure = measure
        water.prior.unit.heading_measure = measure
    return water


def _find_total_column_or_sum_columns(
    context: TableContext, parts: list[int], rows: Series, is_daily: bool
) -> VolumeColumn:
    """Return the table's own total of these columns if it has one, or else their sum."""
    summed = SummedColumns(context, parts, is_daily)
    for column_index, heading in enumerate(context.grid.headings):
        if is_total_heading(heading):
            total = VolumeColumn(context, column_index, is_reading=False, is_daily=is_daily)
            total.unit.heading_measure = total.unit.heading_measure or summed.unit.heading_measure
            # A column headed "Total" may be dollars, so most of its rows must be the sum.
            agreeing = [
                cells
                for cells in rows
                if _do_columns_agree_within_rounding(summed, total, ONE, [cells])
            ]
            if 2 * len(agreeing) > len(rows) and any(map(total.try_read_volume, agreeing)):
                return total
    return summed


def _infer_use_and_readings_from_values(
    columns_by_role: ColumnsByRole, series: list[Series]
) -> ColumnsByRole:
    """Return the roles, corrected where the numbers show a use, a reading or a prior reading.

    A use is the difference between readings. A prior reading is the reading of the row before.
    """
    readings = columns_by_role.get("reading", [])
    uses = columns_by_role.get("use", [])
    unsure = []
    if len(uses) != 1:
        unsure = (uses or columns_by_role.get(None, []))[:_MOST_COLUMNS_COMPARED]
    columns = (
        list_columns_with_roles(columns_by_role, "reading", "prior")[:_MOST_COLUMNS_COMPARED]
        + unsure
    )
    if len(columns) < 2:
        return columns_by_role

    steps = _pair_numbers_of_consecutive_rows(series, columns)
    if not readings:
        for use, reading, size in product(unsure, columns, _REGISTER_SIZES):
            expected = [row[use] / size for _before, row in steps]
            if use != reading and does_column_rise_by_amounts(steps, reading, expected):
                return columns_by_role | {"use": [use]}

    for prior, reading in product(columns, readings or columns):
        expected = [row[reading] - row[prior] for _before, row in steps]
        if does_column_rise_by_amounts(steps, reading, expected):
            rest = [column_index for column_index in uses if column_index not in (prior, reading)]
            return columns_by_role | {"prior": [prior], "reading": [reading], "use": rest}
    return columns_by_role


def _pair_numbers_of_consecutive_rows(series: list[Series], columns: list[int]) -> list[_Step]:
    steps: list[_Step] = []
    for rows in series:
        numbers = []
        for cells in rows[:_ROWS_COMPARED]:
            numbers.append(
                {column_index: _read_plain_number(cells[column_index]) for column_index in columns}
            )
        steps += pairwise(numbers)
    return steps[:_ROWS_COMPARED]


def _read_plain_number(cell: str) -> Decimal:
    digits = cell.replace(",", "")
    if _PLAIN_NUMBER.fullmatch(digits):
        return Decimal(digits)
    return Decimal("NaN")


def does_column_rise_by_amounts(
    steps: list[_Step], column_index: int, expected: list[Decimal]
) -> bool:
    """Return True if a column goes up by these amounts, in most of the rows where it changes."""
    moves = 0
    matches = 0
    for (before, row), amount in zip(steps, expected, strict=True):
        move = row[column_index] - before[column_index]
        if move and move.is_finite():
            moves += 1
            if move > 0 and move == amount:
                matches += 1
    return moves > 1 and matches >= moves * _SHARE_THAT_MUST_AGREE


def apply_chosen_use_column(
    grid: Grid, columns_by_role: ColumnsByRole, answer: str
) -> ColumnsByRole:
    """Return the roles, with the column that the user chose as the only column of water."""
    offered = list_columns_with_roles(columns_by_role, "use", "reading", None)
    chosen = grid.find_column_by_heading_or_number(answer)
    if chosen is None or chosen not in offered + list_columns_with_roles(
        columns_by_role, "other", "note", "prior"
    ):
        raise AmbiguousTable(
            _("Which column is the water used?"),
            "use_column",
            grid.list_columns_as_choices(offered),
        )
    refuse_flow_rate_or_non_water([grid.headings[chosen]])

    answered: ColumnsByRole = {}
    for role, found in columns_by_role.items():
        if role not in ("use", "reading", "prior", None):
            answered[role] = found
    if chosen in columns_by_role.get("reading", []):
        answered["reading"] = [chosen]
        answered["prior"] = columns_by_role.get("prior", [])
    elif chosen in columns_by_role.get("use", []) or _list_tier_or_hour_columns(
        grid, columns_by_role
    ):
        answered["use"] = [chosen]
    else:
        answered[None] = [chosen]
    return answered


def _choose_best_water_column(columns: list[VolumeColumn], rows: Series) -> VolumeColumn | None:
    """Return the best of several columns of the same water, or raise AmbiguousTable if they differ.

    The best is one that needs no converting, or else the one with the smallest unit.
    """
    filled = [column for column in columns if any(cells[column.index] for cells in rows)]
    if filled:
        columns = filled
    original = [each for each in columns if not _DERIVED_USE.search(normalize_words(each.name))]
    if original:
        columns = original
    totals = [each for each in columns if is_total_heading(each.name)]
    # A total may include irrigation, which does not reach the sewer.
    if totals and not any(map(names_irrigation, totals[0].context.grid.headings)):
        columns = totals
    if len(columns) < 2:
        return next(iter(columns), None)

    try:
        scales = {
            column: column.unit.find_conversion_factor_for_row("", rows[0]) for column in columns
        }
    except (BadCell, IndexError):
        raise make_which_water_column_question(columns) from None
    best, *others = sorted(
        columns, key=lambda each: (each.unit.is_assumed, scales[each] != 1, scales[each])
    )
    for other in others:
        if not _do_columns_agree_within_rounding(best, other, scales[other], rows[:_ROWS_COMPARED]):
            raise make_which_water_column_question(columns)
    return best


def _do_columns_agree_within_rounding(
    best: VolumeColumn, other: VolumeColumn, step: Fraction, rows: Series
) -> bool:
    """Return True if two columns differ only by rounding to `step`, in some unit for `other`."""
    pairs = []
    for cells in rows:
        ours = best.try_read_volume(cells)
        theirs = other.try_read_volume(cells)
        if ours is not None and theirs is not None:
            pairs.append((ours, theirs))

    utility = best.context.utility
    sizes = [ONE]
    if other.unit.is_assumed and not best.unit.is_assumed:
        sizes = [convert(ONE, unit, utility.unit, utility.gallons_per_ccf) for unit in UNITS]
    for size in sizes:
        if all(
            abs(ours - theirs * size) < max(step * size, ours * _ROUNDING) for ours, theirs in pairs
        ):
            return True
    return False


def guess_water_column_without_headings(
    columns: list[VolumeColumn], rows: Series, columns_by_role: ColumnsByRole
) -> VolumeColumn:
    """Return the column of water in a table with no headings, by ruling out dollars and days."""
    if not columns:
        raise TableError(
            _(
                "No column of water use or meter readings was found. Give one column the heading "
                "“Usage” or “Reading”."
            )
        )
    dollars = _find_sole_column_matching_pattern(columns, rows, _LOOKS_LIKE_DOLLARS)
    columns = [column for column in columns if column is not dollars]
    days = _find_sole_column_matching_pattern(columns, rows, _LOOKS_LIKE_DAYS)
    columns = [column for column in columns if column is not days]
    if days:
        columns_by_role.setdefault("days", [days.index])

    if len(columns) > 1:
        raise make_which_water_column_question(columns)
    return columns[0]


def _find_sole_column_matching_pattern(
    columns: list[VolumeColumn], rows: Series, pattern: re.Pattern[str]
) -> VolumeColumn | None:
    """Return the one column whose cells all fit the pattern, if every other has large numbers."""
    fitting = []
    for column in columns:
        if all(pattern.fullmatch(cells[column.index]) for cells in rows[:_ROWS_COMPARED]):
            fitting.append(column)
        elif all((column.try_read_volume(cells) or 0) <= _LARGEST_SMALL_USE for cells in rows):
            return None
    if len(fitting) == 1 and len(columns) > 1:
        return fitting[0]
    return None


def make_which_water_column_question(columns: list[VolumeColumn]) -> AmbiguousTable:
    message = _("More than one column could be the water used: %(columns)s. Which is it?")
    names = ", ".join(f"“{column.name}”" for column in columns[:_MOST_COLUMNS_NAMED])
    choices = columns[0].context.grid.list_columns_as_choices(column.index for column in columns)
    return AmbiguousTable(message % {"columns": names}, "use_column", choices)
