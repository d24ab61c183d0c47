"""Finds a water column's unit, from its cells, a column of units, its heading or a title."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

from rates.engine.exact import ONE, Fraction
from rates.ratefile.schema import Utility
from rates.translation import gettext as _
from readers.cells.decimals import DecimalMarkEvidence
from readers.cells.measures import (
    VolumeMeasure,
    find_unit_or_multiplier_in_text,
    find_volume_unit_in_text,
    has_unknown_unit,
    strip_leading_number,
)
from readers.cells.substances import names_flow_rate_or_non_water
from readers.columns.grid import Grid
from readers.columns.headings import (
    Role,
    find_column_role_from_heading,
    is_use_or_reading_heading,
    strip_unit_words,
)
from readers.options import Options
from readers.table import (
    TableError,
    is_blank_or_placeholder,
    normalize_words,
    truncate_cell_text,
)

# Bills mark a reading as actual or estimated, where a unit could also stand.
_READING_FLAG = re.compile(r"\(?(a|e|est\.?|estimated?|actual)?\)?")
_STARTS_AS_A_NUMBER = re.compile(r"[\d.,]")
_IN_MULTIPLES = re.compile(r"(?i)\bin (hundreds|thousands|1,?00)")
# A column of units that is headed with one of these is for any column of water.
_GENERAL_UNIT_HEADINGS = ("", "water", "billing", "billed")
# These are the words of a unit that a wrapped heading may scatter over several lines.
_PARTS_OF_CUBIC_UNITS = ("hundred", "hundreds", "cubic", "feet", "meters")


class BadCell(Exception):
    """A cell that is not an amount of water. It matters only if a bill needs its row."""


@dataclass
class TableContext:
    """The grid, utility and options that every column of water in one table shares."""

    grid: Grid
    utility: Utility
    date_columns: list[int]
    unit_columns: list[int]
    options: Options
    _mark_evidence: dict[int, DecimalMarkEvidence] = field(default_factory=dict)

    def count_decimal_marks(self, column: int) -> DecimalMarkEvidence:
        if column not in self._mark_evidence:
            evidence = DecimalMarkEvidence()
            for cell, count in Counter(self.grid.list_cells_in_column(column)).items():
                evidence.tally_cell(cell, count)
            self._mark_evidence[column] = evidence
        return self._mark_evidence[column]

    @cached_property
    def unit_named_in_titles(self) -> VolumeMeasure | None:
        titles = [title for title in self.grid.titles if not names_flow_rate_or_non_water(title)]
        named = {measure for measure in map(find_volume_unit_in_text, titles) if measure}
        if len(named) > 1 or any(map(has_unknown_unit, titles)):
            raise TableError(
                _("The title leaves the unit unclear. Put the unit in the column’s heading.")
            )
        return self._find_cubic_unit_split_over_lines(titles) or next(iter(named), None)

    def _find_cubic_unit_split_over_lines(self, titles: list[str]) -> VolumeMeasure | None:
        """Return a cubic unit whose words are on different lines, or in different columns."""
        words = []
        for text in titles + self.grid.headings:
            # "CCF (100 cubic feet)" is a whole unit already, and is not a piece of one.
            if find_volume_unit_in_text(text) in (None, VolumeMeasure("cf", ONE)):
                words += normalize_words(text).replace("100 cubic", "hundred cubic").split()
        return find_volume_unit_in_text(
            " ".join(word for word in _PARTS_OF_CUBIC_UNITS if word in words)
        )


class ColumnUnit:
    """Finds how much of the utility's unit each 1 in a column stands for."""

    def __init__(self, context: TableContext, column: int, is_reading: bool) -> None:
        heading = context.grid.headings[column]
        if has_unknown_unit(heading):
            raise TableError(describe_unknown_unit(heading))

        self.context = context
        self.column = column
        self.heading_measure = _apply_unit_multiplier_from_title(
            find_unit_or_multiplier_in_text(heading), context.grid.titles
        )
        self.unit_column = _find_unit_column(context, column, is_reading)
        # This is set once a row that names no unit has been read. It keeps any multiple, like
        # "hundreds".
        self.unnamed_measure: VolumeMeasure | None = None
        self._scales: dict[tuple[str, str], Fraction] = {}

    def inherit_unit_from(self, other: "ColumnUnit") -> None:
        """Read this column in another column's unit, unless its own heading names one."""
        if self.heading_measure is None:
            self.heading_measure = other.heading_measure
            self.unit_column = other.unit_column

    @property
    def is_named_in_table(self) -> bool:
        return self.unnamed_measure is None

    @property
    def is_assumed(self) -> bool:
        """True if neither the table nor the user named the unit, so the utility's was assumed."""
        return not self.is_named_in_table and self.context.options.unit is None

    @property
    def conversion_factors_used(self) -> list[Fraction]:
        return sorted(set(self._scales.values()))

    def find_conversion_factor_for_row(self, suffix: str, cells: list[str]) -> Fraction:
        """Return the scale of one row, whose number is followed by `suffix`."""
        beside = self._get_unit_cell(cells)
        if (suffix, beside) not in self._scales:
            measure = self._find_measure_for_cell(suffix, beside, cells[self.column])
            self._scales[suffix, beside] = measure.convert_to_utility_unit(self.context.utility)
        return self._scales[suffix, beside]

    def guess_measure(self) -> VolumeMeasure:
        """Return the column's likely measure, going by its heading, first row and titles."""
        cells = self.context.grid.rows[0][1]
        measure = find_volume_unit_in_text(self.context.grid.headings[self.column])
        measure = measure or find_unit_or_multiplier_in_text(
            strip_leading_number(cells[self.column])
        )
        measure = measure or find_unit_or_multiplier_in_text(self._get_unit_cell(cells))
        measure = measure or self.context.unit_named_in_titles or VolumeMeasure(None, ONE)
        default = self.context.options.unit or self.context.utility.unit
        return VolumeMeasure(measure.unit or default, measure.size)

    def _get_unit_cell(self, cells: list[str]) -> str:
        if self.unit_column is None or is_blank_or_placeholder(cells[self.unit_column]):
            return ""
        return cells[self.unit_column]

    def _find_measure_for_cell(self, suffix: str, beside: str, cell: str) -> VolumeMeasure:
        if _READING_FLAG.fullmatch(suffix):
            return self._find_measure_outside_cell(beside)

        own = find_unit_or_multiplier_in_text(suffix)
        if own is None or has_unknown_unit(suffix) or names_flow_rate_or_non_water(suffix):
            raise BadCell(describe_unreadable_volume(cell))
        if _STARTS_AS_A_NUMBER.match(suffix):
            raise BadCell(describe_unreadable_volume(cell))
        if own.unit:
            return own
        return VolumeMeasure(self._find_measure_outside_cell(beside).unit, own.size)

    def _find_measure_outside_cell(self, beside: str) -> VolumeMeasure:
        measure = self.heading_measure or VolumeMeasure(None, ONE)
        # Where this heading names a unit, the column of units may be there for another column.
        if beside and not (measure.unit and self._has_other_volume_column):
            return self._read_unit_cell(beside)

        if measure.unit is None:
            measure = measure.fill_missing_unit_from(
                self._measure_named_by_other_rows or self.context.unit_named_in_titles
            )
        if measure.unit:
            return measure
        self.unnamed_measure = measure
        return measure.assume_unit(self.context.options.unit or self.context.utility.unit)

    def _read_unit_cell(self, beside: str) -> VolumeMeasure:
        own = find_unit_or_multiplier_in_text(beside)
        if own is None or has_unknown_unit(beside):
            raise BadCell(describe_unknown_unit(beside))

        headed = self.heading_measure
        if headed and headed.unit and headed != own:
            message = _("The heading “%(heading)s” and the unit “%(unit)s” disagree. Correct one.")
            heading = self.context.grid.get_column_display_name(self.column)
            raise BadCell(message % {"heading": heading, "unit": truncate_cell_text(beside)})

        measure = (headed or own).fill_missing_unit_from(own)
        if measure.unit:
            return measure
        self.unnamed_measure = measure
        return measure.assume_unit(self.context.options.unit or self.context.utility.unit)

    @cached_property
    def _has_other_volume_column(self) -> bool:
        return sum(map(is_use_or_reading_heading, self.context.grid.headings)) > 1

    @cached_property
    def _measure_named_by_other_rows(self) -> VolumeMeasure | None:
        """The unit that all the other rows name, for a row that names none."""
        grid = self.context.grid
        texts = {strip_leading_number(cell) for cell in set(grid.list_cells_in_column(self.column))}
        if self.unit_column is not None:
            texts.update(grid.list_cells_in_column(self.unit_column))

        named = {measure for measure in map(find_volume_unit_in_text, texts) if measure}
        if len(named) > 1:
            raise BadCell(_("This row names no unit, and the other rows differ. Add its unit."))
        return next(iter(named), None)


def _apply_unit_multiplier_from_title(
    measure: VolumeMeasure | None, titles: list[str]
) -> VolumeMeasure | None:
    """Return "Gallons" as hundreds of them, under a title such as "Use in hundreds of gallons"."""
    for title in titles:
        titled = find_volume_unit_in_text(title)
        if titled and measure == VolumeMeasure(titled.unit, ONE) and _IN_MULTIPLES.search(title):
            return titled
    return measure


def _find_unit_column(context: TableContext, column: int, is_reading: bool) -> int | None:
    """Return the column of units that is meant for this column, if there is one."""
    headings = context.grid.headings
    owners = {
        each: _find_what_unit_column_describes(headings, each) for each in context.unit_columns
    }

    role: Role = "use"
    if is_reading:
        role = "reading"
    if is_reading and find_column_role_from_heading(headings[column]) == "prior":
        # The earlier reading is in the same unit as the later one.
        own = [
            each
            for each in owners
            if find_column_role_from_heading(strip_unit_words(headings[each])) == "reading"
        ]
    else:
        own = [each for each, owner in owners.items() if owner == column]
        if not own:
            own = [each for each, owner in owners.items() if owner == role]
    if not own:
        own = [each for each, owner in owners.items() if owner is None]

    # A table with use in two units has two columns of units. Each is next to its use, and usually
    # after it.
    return min(own, key=lambda each: (abs(each - column), each < column), default=None)


def _find_what_unit_column_describes(headings: list[str], unit_column: int) -> int | Role | None:
    """Return what a column of units is for: the column that it names, a role, or None for any."""
    subject = strip_unit_words(headings[unit_column])
    if subject in _GENERAL_UNIT_HEADINGS:
        return None
    for column, heading in enumerate(headings):
        if normalize_words(heading) == subject:
            return column
    return find_column_role_from_heading(subject) or "other"


def describe_unreadable_volume(cell: str) -> str:
    return _("“%(typed)s” is not an amount of water. Correct it.") % {
        "typed": truncate_cell_text(cell)
    }


def describe_unknown_unit(text: str) -> str:
    message = _(
        "The unit in “%(typed)s” is not known. Use gallons, KGAL, cubic feet, CCF or cubic meters."
    )
    return message % {"typed": truncate_cell_text(text)}
