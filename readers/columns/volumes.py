"""Reads the cells of a column of water, with the decimal mark that the whole table shows."""

import re
from functools import cached_property
from unicodedata import normalize

from rates.engine.exact import ZERO, Fraction
from rates.engine.units import LARGEST_VOLUME, SMALL_UNITS
from rates.inputs.numbers import Unreadable, is_plain_digits, read_number
from rates.translation import gettext as _
from readers.cells.decimals import (
    DecimalMark,
    DecimalMarkEvidence,
    rewrite_with_decimal_point,
    split_sign_from_number,
)
from readers.cells.measures import find_volume_unit_in_text
from readers.columns.headings import is_hour_of_day_heading
from readers.columns.units import BadCell, ColumnUnit, TableContext, describe_unreadable_volume
from readers.table import TableError, is_blank_or_placeholder, truncate_cell_text

_AMOUNT = re.compile(
    r"'?(?P<number>[0-9.,]*[0-9]\.?)(?:e(?P<power>[-+]?[0-9]{1,2}))?[ *]*(?P<suffix>.*)"
)
# A raised 3 after "m" or "ft" is part of the unit.
_FOOTNOTE = re.compile(r"(?<![mtMT])[⁰¹²³⁴-⁹†‡]+|\[\w\]")
_LONGEST_AMOUNT = 60
_MOST_REMEMBERED = 50_000


class VolumeColumn:
    """One column of use or of meter readings."""

    def __init__(
        self, context: TableContext, column_index: int, is_reading: bool, is_daily: bool
    ) -> None:
        self.context = context
        self.index = column_index
        self.indexes = [column_index]
        self.name = context.grid.get_column_display_name(column_index)
        self.is_reading = is_reading
        self.is_daily = is_daily
        self.unit = ColumnUnit(context, column_index, is_reading)
        self._volumes: dict[str | tuple[str, str], Fraction | None] = {}

    def read_volume(self, cells: list[str]) -> Fraction | None:
        """Return a row's water in the utility's unit, or None for a blank cell.

        A reversal is below zero. Raises BadCell.
        """
        # Most cells repeat. Reading each only once saves 25% of the time for a long history.
        key: str | tuple[str, str] = cells[self.index]
        if self.unit.unit_column is not None:
            key = (cells[self.index], cells[self.unit.unit_column])
        try:
            return self._volumes[key]
        except KeyError:
            if len(self._volumes) > _MOST_REMEMBERED:
                self._volumes.clear()
            self._volumes[key] = self._parse_and_validate_volume(cells)
            return self._volumes[key]

    def try_read_volume(self, cells: list[str]) -> Fraction | None:
        """Return a row's water, or None if its cell is blank, bad or below zero."""
        try:
            volume = self.read_volume(cells)
        except BadCell:
            return None
        if volume is None or volume < 0:
            return None
        return volume

    def get_cell_text(self, cells: list[str]) -> str:
        """Return a row's number as the table writes it."""
        return cells[self.index]

    def has_value(self, cells: list[str]) -> bool:
        cell = cells[self.index]
        return cell.isdigit() or not is_blank_or_placeholder(cell)

    def _parse_and_validate_volume(self, cells: list[str]) -> Fraction | None:
        cell = cells[self.index]
        if is_blank_or_placeholder(cell):
            return None

        if is_plain_digits(cell):
            # A whole number must be readable even if another row leaves the decimal mark unclear.
            volume = int(cell) * self.unit.find_conversion_factor_for_row("", cells)
        else:
            volume = self._parse_number_into_utility_unit(cells)

        if abs(volume) > LARGEST_VOLUME or (self.is_reading and volume < 0):
            raise BadCell(describe_unreadable_volume(cell))
        return volume

    def _parse_number_into_utility_unit(self, cells: list[str]) -> Fraction:
        cell = cells[self.index]
        text = _FOOTNOTE.sub("", rewrite_with_decimal_point(cell, self.decimal_mark))
        sign, text = split_sign_from_number(
            normalize("NFKC", text)[:_LONGEST_AMOUNT].removeprefix("'")
        )
        parts = _AMOUNT.fullmatch(text.lower().strip())
        if parts is None:
            raise BadCell(describe_unreadable_volume(cell))
        try:
            number = read_number(parts["number"], "")
        except Unreadable:
            raise BadCell(describe_unreadable_volume(cell)) from None

        if parts["power"]:
            number *= Fraction(10) ** int(parts["power"])
        return sign * number * self.unit.find_conversion_factor_for_row(parts["suffix"], cells)

    @cached_property
    def decimal_mark(self) -> DecimalMark:
        """The column's decimal mark, from the strongest evidence that the table gives."""
        own = self.context.count_decimal_marks(self.index)
        proven = own.find_proven_mark(self.context.grid.delimiter)
        if proven:
            return proven
        # Whole numbers read the same either way.
        if not own.proving and not own.doubtful:
            return "."

        # One program wrote the whole table, so this column has the same mark as the others.
        shown = self._find_decimal_mark_of_other_columns()
        if shown and own.proving[shown] == own.proving.total():
            return shown
        # One cell like 4,5 may be a typo. Several, with nothing against them, show a decimal comma.
        if own.proving[","] > 1 and not own.proving["."] and not own.doubtful:
            return ","
        if not own.proving and self._is_plausible_with_decimal_point(own):
            return "."

        marked = (
            cell
            for cell in self.context.grid.list_cells_in_column(self.index)
            if re.search("[.,]", cell)
        )
        message = _(
            "In “%(heading)s”, numbers like %(number)s can be read in more than one way. "
            "Write them with no thousands separator, and a point before any decimals."
        )
        raise TableError(
            message % {"heading": self.name, "number": truncate_cell_text(next(marked, ""))}
        )

    def _find_decimal_mark_of_other_columns(self) -> DecimalMark | None:
        """Return the mark that the table's other numbers prove, provided that they agree."""
        grid = self.context.grid
        marks = set()
        for column_index in range(len(grid.headings)):
            if column_index not in self.context.date_columns:
                marks.add(
                    self.context.count_decimal_marks(column_index).find_proven_mark(grid.delimiter)
                )
        marks.discard(None)
        if len(marks) == 1:
            return marks.pop()
        return None

    def _is_plausible_with_decimal_point(self, own: DecimalMarkEvidence) -> bool:
        """Return True if the volumes are believable with a decimal point, judging by their size.

        This is the last resort, when every cell with a mark is like 4,500 or 4.500.
        """
        measure = self.unit.guess_measure()
        is_small_unit = measure.unit in SMALL_UNITS and measure.size <= 1
        is_daily_use = self.is_daily and not self.is_reading

        if own.doubtful["."]:
            # A bill of 4.500 gallons is unlikely, but an hour's use or 4.500 CCF is not.
            return not own.doubtful[","] and (is_daily_use or not is_small_unit)
        if is_daily_use:
            # Some days may reach 1,000 gallons, but not all of them.
            return is_small_unit and own.doubtful[","] < own.cells
        return is_small_unit or (self.is_reading and self.context.grid.delimiter != ";")


class SummedColumns(VolumeColumn):
    """Several columns that add up to a row's use, such as its tiers or its hours."""

    def __init__(self, context: TableContext, column_indexes: list[int], is_daily: bool) -> None:
        super().__init__(context, column_indexes[0], is_reading=False, is_daily=is_daily)
        self.parts = [
            VolumeColumn(context, column_index, is_reading=False, is_daily=is_daily)
            for column_index in column_indexes
        ]
        for part in self.parts:
            # The heading "10:00" must not be read as a multiple of the unit.
            if is_hour_of_day_heading(part.name):
                part.unit.heading_measure = find_volume_unit_in_text(part.name)
        measures = {part.unit.heading_measure for part in self.parts} - {None}
        if len(measures) > 1:
            raise TableError(
                _("The columns of use name different units. Give them all the same one.")
            )
        for part in self.parts:
            part.unit.heading_measure = next(iter(measures), None)

        self.indexes = column_indexes
        self.unit = self.parts[0].unit
        self.name = f"{self.parts[0].name} + {self.parts[-1].name}"
        if len(column_indexes) > 2:
            self.name = f"{self.parts[0].name} + … + {self.parts[-1].name}"

    def read_volume(self, cells: list[str]) -> Fraction | None:
        if not self.has_value(cells):
            return None
        return sum([part.read_volume(cells) or ZERO for part in self.parts], ZERO)

    def get_cell_text(self, cells: list[str]) -> str:
        return " + ".join(part.get_cell_text(cells) for part in self.parts if part.has_value(cells))

    def has_value(self, cells: list[str]) -> bool:
        return any(part.has_value(cells) for part in self.parts)
