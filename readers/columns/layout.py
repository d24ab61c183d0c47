"""Which column is the water: by its heading where there is one, else by its figures."""

import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise, permutations
from operator import gt, lt

from rates.engine.exact import Fraction
from rates.engine.units import MONTHS_PER_READING, convert
from rates.translation import gettext as _
from readers.cells.measures import measure_in
from readers.cells.periods import is_figure, read_time
from readers.columns.grid import Grid
from readers.columns.headings import Role, role_of
from readers.columns.quantities import BadCell, Quantity, Sheet
from readers.columns.records import Record
from readers.table import Doubt, Row, TableError, plain_words

# In gallons a month: a rising column above these is a meter's running total, not a home's use.
_RUNNING_WITH_NO_HEADING = 60_000
_RUNNING_DESPITE_HEADING = 250_000
# Use itself does not rise so many times with hardly a fall.
_SURELY_RISING = 20
_SAMPLE = 40

Places = dict[Role | None, list[int]]


@dataclass
class Water:
    use: Quantity | None = None
    reading: Quantity | None = None
    prior: Quantity | None = None
    # The reading is a total that goes back to nothing, such as each month's so far.
    restarts: bool = False

    @property
    def column(self) -> Quantity:
        column = self.use or self.reading
        assert column is not None
        return column


def places_by_role(grid: Grid, date_places: list[int]) -> Places:
    places: Places = {}
    for place, heading in enumerate(grid.headings):
        if place not in (*date_places, *grid.used_up):
            places.setdefault(_role(heading, grid.filled(place)), []).append(place)
    return places


def _role(heading: str, cells: list[str]) -> Role | None:
    role = role_of(heading)
    if role in ("meter", "service", "year"):
        return role
    if cells and all(read_time(cell) is not None for cell in cells):
        return "time"
    if role is None and len(set(cells)) == 1 and _is_unit_name(cells[0]):
        return "unit"
    is_numeric = 2 * sum(map(is_figure, cells)) >= len(cells)
    if role == "unit":
        # Some bills head the use itself "Units".
        return None if cells and all(re.fullmatch(r"[\d.,]+", cell) for cell in cells) else role
    if any("$" in cell for cell in cells) or not is_numeric or not (cells or role):
        return "other"
    return role


def _is_unit_name(cell: str) -> bool:
    """Whether a cell names a unit, as "CCF" and "100 GAL" do and "3,000 gal" does not."""
    measure = measure_in(cell)
    return bool(measure and measure.unit and re.match(r"\D|1,?00+ ?\D", cell))


def water_of(
    sheet: Sheet, places: Places, records: list[Record], is_daily: bool, bills: int
) -> Water:
    """`records` are one meter's, in order of date, and `bills` is how many make a winter."""
    options, rows = sheet.options, [(record.row, record.cells) for record in records]

    def quantity(place: int, is_reading: bool = False) -> Quantity:
        return Quantity(sheet, place, is_reading=is_reading, is_daily=is_daily)

    if options.use_column:
        places = _as_answered(sheet.grid, places, options.use_column)
    water = Water()
    if "reading" in places:
        readings = [quantity(place, True) for place in places["reading"]]
        water.reading = _one_of(readings, rows, lenient="use" in places)
    if "prior" in places and water.reading:
        water.prior = quantity(places["prior"][0], True)
        water.prior.headed = water.reading.headed = water.reading.headed or water.prior.headed
    if "use" in places:
        water.use = _one_of([quantity(place) for place in places["use"]], rows)
    is_unheaded = water.use is None and water.reading is None
    if is_unheaded:
        water.use = _plain_column([quantity(place) for place in places.get(None, [])], rows, places)
    if water.use and water.reading:
        return water
    if options.figures == "use":
        return Water(quantity(water.column.place))
    water.restarts = is_daily and _restarts(water.column, records)
    if water.use and (options.figures or _is_running(water, rows, is_unheaded, bills)):
        return Water(reading=quantity(water.use.place, True), restarts=water.restarts)
    return water


def _as_answered(grid: Grid, places: Places, answer: str) -> Places:
    figures = [place for role in ("use", "reading", None) for place in places.get(role, [])]
    place = grid.place_of(answer)
    if place is None or place not in (*figures, *places.get("other", [])):
        raise Doubt(_("Which column is the water used?"), "use_column", grid.choices(figures))
    role = next(role for role, found in places.items() if place in found)
    dropped = ("use", "reading", None, *(() if role == "reading" else ("prior",)))
    kept = {role: found for role, found in places.items() if role not in dropped}
    return kept | {None if role == "other" else role: [place]}


def _restarts(column: Quantity, records: list[Record]) -> bool:
    """Whether a column climbs, then drops to little on a regular day. A new meter drops once."""
    values = []
    for record in records:
        with suppress(BadCell):
            if (volume := column.volume(record.cells)) is not None:
                values.append((volume, record.period.end))
    rises = sum(a < b for (a, _day), (b, _next) in pairwise(values))
    falls = [(a, b, day) for (a, _day), (b, day) in pairwise(values) if b < a]
    if not falls or rises < max(4 * len(falls), 10) or any(2 * b > a for a, b, _day in falls):
        return False
    days = [day for _a, _b, day in falls]
    is_regular = len({day.day for day in days}) == 1 or len({day.weekday() for day in days}) == 1
    return all(day.day == 1 for day in days) or len(days) >= 10 or (len(days) > 1 and is_regular)


def _volumes(column: Quantity, rows: list[Row]) -> list[Fraction]:
    volumes = []
    for _number, cells in rows:
        try:
            volumes.append(column.volume(cells))
        except BadCell:
            continue
    return [volume for volume in volumes if volume is not None]


def _one_of(columns: list[Quantity], rows: list[Row], lenient: bool = False) -> Quantity:
    """Picks among columns of the same water: one that needs no converting, else the finest."""
    columns = [c for c in columns if any(cells[c.place] for _number, cells in rows)] or columns
    headings = {column: plain_words(column.name) for column in columns}
    for preferred, wanted in ((r"\b(daily|diario|billed)\b", False), (r"\btotal\b", True)):
        narrowed = [c for c in columns if bool(re.search(preferred, headings[c])) == wanted]
        columns = narrowed or columns
    if len(columns) == 1 or lenient:
        return columns[0]
    first = rows[0][1]
    with suppress(BadCell):
        scales = {column: column.scale("", first) for column in columns}
        named = [column for column in columns if not column.unit_was_assumed]
        if len({scales[column] for column in named}) == len(named) >= len(columns) - 1:
            return min(named, key=lambda column: (scales[column] != 1, scales[column]))
    if all(_volumes(column, rows) == _volumes(columns[0], rows) for column in columns):
        return columns[0]
    raise _unclear(columns)


def _plain_column(columns: list[Quantity], rows: list[Row], places: Places) -> Quantity:
    """Finds the water with no heading to go by, by setting aside money, days and readings."""
    if not columns:
        raise TableError(
            _("No column of water use or meter readings was found. Head one “Usage” or “Reading”.")
        )

    def every(column: Quantity, pattern: str) -> bool:
        return all(re.fullmatch(pattern, cells[column.place]) for _number, cells in rows[:_SAMPLE])

    for pattern in (r"\d+[.,]\d\d", r"2[5-9]|3[0-6]"):
        aside = [column for column in columns if every(column, pattern)]
        rest = [column for column in columns if column not in aside]
        # Beside small figures, 28 or 4.25 could as well be the water.
        if len(aside) == 1 and rest and all(max(_volumes(c, rows), default=0) > 400 for c in rest):
            columns = rest
            if pattern.startswith("2"):
                places.setdefault("days", [aside[0].place])
    if len(columns) == 1:
        return columns[0]
    volumes = {column: _volumes(column, rows[:_SAMPLE]) for column in columns[:3]}
    for use, reading in permutations(volumes, 2):
        steps = [later - earlier for earlier, later in pairwise(volumes[reading])]
        if len(steps) > 1 and steps == volumes[use][1:]:
            return use
    raise _unclear(columns)


def _unclear(columns: list[Quantity]) -> Doubt:
    message = _("More than one column could be the water used: %(columns)s. Which is it?")
    names = ", ".join(column.name for column in columns[:6])
    choices = columns[0].sheet.grid.choices(column.place for column in columns)
    return Doubt(message % {"columns": names}, "use_column", choices)


def _use_or_readings(column: Quantity) -> Doubt:
    message = _("The figures in “%(heading)s” keep rising. Are they use or meter readings?")
    choices = [("readings", _("A running total, like a meter’s")), ("use", _("Each row’s own use"))]
    return Doubt(message % {"heading": column.name}, "figures", choices)


def _is_running(water: Water, rows: list[Row], is_unheaded: bool, bills: int) -> bool:
    column = water.column
    if water.restarts and not is_unheaded:
        raise _use_or_readings(column)
    if water.restarts:
        return True
    volumes, utility = _volumes(column, rows), column.sheet.utility
    steps = len(volumes) - 1
    falls = sum(map(gt, volumes, volumes[1:]))
    rises = sum(map(lt, volumes, volumes[1:])) if falls <= 1 else 0
    if steps < 2 or falls > 1 or (2 * rises <= steps and rises < _SURELY_RISING):
        return False
    gallons = convert(max(volumes), utility.unit, "gal", utility.gallons_per_ccf)
    monthly = gallons * 30 if column.is_daily else gallons / MONTHS_PER_READING[utility.billing]
    if monthly > (_RUNNING_WITH_NO_HEADING if is_unheaded else _RUNNING_DESPITE_HEADING):
        return True
    if is_unheaded and rises >= _SURELY_RISING:
        return True
    if rises >= _SURELY_RISING or rises == steps >= 8 or (is_unheaded and rises == steps >= bills):
        raise _use_or_readings(column)
    return False
