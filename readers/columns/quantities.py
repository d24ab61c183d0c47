"""Reading a column of water, with its decimal mark and its unit decided from the whole table."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from unicodedata import normalize

from rates.engine.exact import ONE, Fraction
from rates.engine.units import LARGEST_VOLUME, SMALL_UNITS
from rates.inputs.numbers import Unreadable, read_number
from rates.ratefile.schema import Utility
from rates.translation import gettext as _
from readers.cells.decimals import Mark, Marks, with_point
from readers.cells.measures import Measure, has_unknown_unit, measure_in
from readers.cells.substances import not_water
from readers.columns.grid import Grid
from readers.columns.headings import role_of, unit_owner, unit_stem
from readers.options import Options
from readers.table import PLACEHOLDERS, TableError

_FIGURE = re.compile(
    r"'?(?P<number>[-−]?[0-9.,]*[0-9]\.?)(?P<power>e[-+]?[0-9]{1,2})?[ *]*(?P<unit>.*)"
)
_FOOTNOTE = re.compile(r"(?<![mtMT])[⁰¹²³⁴-⁹†‡]+|\[\w\]")
# Bills mark a reading as actual or estimated.
_FLAGS = re.compile(r"\(?(a|e|est\.?|estimated?|actual)?\)?")
_MOST_REMEMBERED = 50_000


class BadCell(Exception):
    """A cell that is not an amount of water. It matters only if its row is one that counts."""


@dataclass
class Sheet:
    """What holds for every column of water in a grid."""

    grid: Grid
    utility: Utility
    date_places: list[int]
    unit_places: list[int]
    options: Options

    _marks: dict[int, Marks] = field(default_factory=dict)

    def marks(self, place: int) -> Marks:
        if place not in self._marks:
            self._marks[place] = marks = Marks()
            for cell, count in Counter(self.grid.column(place)).items():
                marks.add(cell, count)
        return self._marks[place]

    @cached_property
    def titled_measure(self) -> Measure | None:
        titles = [title for title in self.grid.titles if not not_water(title)]
        named = {m for m in map(measure_in, titles) if m and m.unit}
        if len(named) > 1 or any(map(has_unknown_unit, self.grid.titles)):
            raise TableError(
                _("The title leaves the unit unclear. Put the unit in the column’s heading.")
            )
        return next(iter(named), None)


class Quantity:
    """One column of use or of readings."""

    def __init__(self, sheet: Sheet, place: int, *, is_reading: bool, is_daily: bool) -> None:
        self.sheet = sheet
        self.place = place
        self.name = sheet.grid.name_of(place)
        self.is_reading = is_reading
        self.is_daily = is_daily
        # Where the table names no unit: the utility's was taken, or the sender gave one.
        self.unit_was_assumed = self.unit_was_given = False
        heading = sheet.grid.headings[place]
        if has_unknown_unit(heading):
            raise TableError(_unknown_unit(heading))
        self.headed = measure_in(heading)
        owners = {p: unit_owner(sheet.grid.headings, p) for p in sheet.unit_places}
        own = [p for p, owner in owners.items() if owner == place]
        own = own or [p for p, o in owners.items() if o == ("reading" if is_reading else "use")]
        if is_reading and role_of(heading) == "prior":
            own = [p for p in owners if role_of(unit_stem(sheet.grid.headings[p])) == "reading"]
        # The nearest, since use in two units has two.
        self.unit_place = min(
            own or [p for p, owner in owners.items() if owner is None],
            key=lambda p: (abs(p - place), p < place),
            default=None,
        )
        self._volumes: dict[str | tuple[str, str], Fraction | None] = {}
        self._scales: dict[tuple[str, str], Fraction] = {}

    def volume(self, cells: list[str]) -> Fraction | None:
        """A row's water in the utility's unit, or None for a blank cell."""
        cell = cells[self.place]
        key = cell if self.unit_place is None else (cell, cells[self.unit_place])
        try:
            return self._volumes[key]
        except KeyError:
            if len(self._volumes) > _MOST_REMEMBERED:
                self._volumes.clear()
            return self._volumes.setdefault(key, self._read(cells))

    def known(self, cells: list[str]) -> Fraction | None:
        """The same, but None for a bad cell too."""
        try:
            return self.volume(cells)
        except BadCell:
            return None

    def _read(self, cells: list[str]) -> Fraction | None:
        cell = cells[self.place]
        if len(cell) < 10 and cell.isdigit() and cell.isascii():
            volume = int(cell) * self.scale("", cells)
            if volume <= LARGEST_VOLUME:
                return volume
        if cells[self.place].lower() in PLACEHOLDERS:
            return None
        plain = _FOOTNOTE.sub("", with_point(cell, self.mark))
        parts = _FIGURE.fullmatch(normalize("NFKC", plain).lower()[:60])
        try:
            number = read_number(parts["number"] if parts else "", "")
        except Unreadable:
            raise BadCell(_not_an_amount(cells[self.place])) from None
        assert parts is not None
        if parts["power"]:
            number *= Fraction(10) ** int(parts["power"][1:])
        volume = number * self.scale(parts["unit"], cells)
        if volume > LARGEST_VOLUME:
            raise BadCell(_not_an_amount(cells[self.place]))
        return volume

    @property
    def scales_used(self) -> list[Fraction]:
        return sorted(set(self._scales.values()))

    def scale(self, suffix: str, cells: list[str]) -> Fraction:
        beside = "" if self.unit_place is None else cells[self.unit_place]
        beside = "" if beside.lower() in PLACEHOLDERS else beside
        if (suffix, beside) not in self._scales:
            measure = self._measure(suffix, beside, cells[self.place])
            self._scales[suffix, beside] = measure.in_unit_of(self.sheet.utility)
        return self._scales[suffix, beside]

    def _measure(self, suffix: str, beside: str, cell: str) -> Measure:
        if not _FLAGS.fullmatch(suffix):
            own = measure_in(suffix)
            if (
                own is None
                or has_unknown_unit(suffix)
                or not_water(suffix)
                or re.match(r"[\d.,]", suffix)
            ):
                raise BadCell(_not_an_amount(cell))
            if own.unit:
                return own
            return Measure(self._measure("", beside, cell).unit, own.size)
        if beside and not (self.headed and self.headed.unit and self._has_twin):
            own = measure_in(beside)
            if own is None or has_unknown_unit(beside):
                raise BadCell(_unknown_unit(beside))
            if self.headed and self.headed.unit and self.headed != own:
                message = _(
                    "The heading “%(heading)s” and the unit “%(unit)s” disagree. Correct one."
                )
                raise BadCell(message % {"heading": self.name, "unit": beside[:40]})
            return (self.headed or own).within(own)
        measure = self.headed or Measure(None, ONE)
        if measure.unit is None:
            measure = measure.within(self._usual_measure or self.sheet.titled_measure)
        if measure.unit is None:
            self.unit_was_assumed = self.sheet.options.unit is None
            self.unit_was_given = not self.unit_was_assumed
            unit = self.sheet.options.unit or self.sheet.utility.unit
            # "Usage (thousands)" at a utility that counts in thousands is not millions.
            return Measure(unit, measure.size if unit in SMALL_UNITS else ONE)
        return measure

    @cached_property
    def _has_twin(self) -> bool:
        """Whether the column of units may be there for another column."""
        return (
            sum(role_of(heading) in ("use", "reading") for heading in self.sheet.grid.headings) > 1
        )

    @cached_property
    def _usual_measure(self) -> Measure | None:
        """The unit that all the other rows name, for a row that names none."""
        grid = self.sheet.grid
        texts = {re.sub(r"^[\d.,\s]+", "", cell) for cell in grid.column(self.place)}
        texts |= set() if self.unit_place is None else set(grid.column(self.unit_place))
        named = {measure for measure in map(measure_in, texts) if measure and measure.unit}
        if len(named) > 1:
            raise BadCell(_("This row names no unit, and the other rows differ. Add its unit."))
        return next(iter(named), None)

    @cached_property
    def mark(self) -> Mark:
        """The column's decimal mark, from the strongest evidence that the table gives."""
        sheet = self.sheet
        own = sheet.marks(self.place)
        if proven := own.proven(sheet.grid.delimiter):
            return proven
        if not own.proving and not own.doubtful:
            return "."  # whole numbers read the same either way
        # One program wrote the whole table, so its other columns speak for this one.
        shown = self._mark_of_other_columns()
        if shown and own.proving[shown] == own.proving.total():
            return shown
        # One 4,5 may be a slip. Several, with nothing against them, are the table's way.
        if own.proving[","] > 1 and not own.proving["."] and not own.doubtful:
            return ","
        if not own.proving and self._reads_plausibly_with_a_point(own):
            return "."
        example = next(
            cell
            for cell in sheet.grid.column(self.place)
            if re.search(r"\d[.,]\d", cell) or "," in cell or "." in cell
        )
        message = _(
            "In “%(heading)s”, numbers like %(number)s can be read in more than one way. "
            "Write them with no thousands separator, and a point before any decimals."
        )
        raise TableError(message % {"heading": self.name, "number": example[:40]})

    def _mark_of_other_columns(self) -> Mark | None:
        """The mark that the table's other figures prove, provided that they agree."""
        sheet = self.sheet
        places = set(range(len(sheet.grid.headings))) - set(sheet.date_places)
        marks = {sheet.marks(place).proven(sheet.grid.delimiter) for place in places} - {None}
        return marks.pop() if len(marks) == 1 else None

    def _reads_plausibly_with_a_point(self, own: Marks) -> bool:
        """Every marked cell is like 4,500 or 4.500, so only the size of a bill can say."""
        named = self.headed if self.headed and self.headed.unit else None
        measure = named or self._first_named() or self.sheet.titled_measure
        unit = (measure and measure.unit) or self.sheet.options.unit or self.sheet.utility.unit
        is_small = unit in SMALL_UNITS and (measure is None or measure.size <= 1)
        if own.doubtful["."]:
            return not own.doubtful[","] and (
                not is_small or (self.is_daily and not self.is_reading)
            )
        if self.is_daily and not self.is_reading:
            return is_small and own.doubtful[","] < own.cells
        return is_small or (self.is_reading and self.sheet.grid.delimiter != ";")

    def _first_named(self) -> Measure | None:
        cells = self.sheet.grid.rows[0][1]
        beside = "" if self.unit_place is None else cells[self.unit_place]
        return measure_in(re.sub(r"^[\d.,\s]+", "", cells[self.place])) or measure_in(beside)


def _not_an_amount(cell: str) -> str:
    return _("“%(typed)s” is not an amount of water. Correct it.") % {"typed": cell[:40]}


def _unknown_unit(text: str) -> str:
    message = _(
        "The unit in “%(typed)s” is not known. Use gallons, KGAL, cubic feet, CCF or cubic meters."
    )
    return message % {"typed": text[:40]}
