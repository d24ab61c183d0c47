"""Which column is the water: by its heading where there is one, else by its figures."""

import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise, permutations

from calculator.history.grid import Grid
from calculator.history.headings import Role, role_of
from calculator.history.quantities import BadCell, Quantity, Sheet
from calculator.tables import Row, TableError
from calculator.tables.measures import measure_in
from calculator.tables.periods import is_figure, read_time
from calculator.tables.table import plain_words
from rates.engine import Fraction
from rates.engine.units import MONTHS_PER_BILL, convert
from rates.translation import gettext as _

# In gallons a month: a rising column above these is a meter's running total, not a home's use.
_RUNNING_WITH_NO_HEADING = 60_000
_RUNNING_DESPITE_HEADING = 250_000
_SAMPLE = 40

Places = dict[Role | None, list[int]]


@dataclass
class Water:
    use: Quantity | None = None
    reading: Quantity | None = None
    prior: Quantity | None = None


def places_by_role(grid: Grid, date_places: list[int]) -> Places:
    places: Places = {}
    for place, heading in enumerate(grid.headings):
        cells = [cell for _number, cells in grid.rows[:_SAMPLE] if (cell := cells[place])]
        if place not in date_places and (role := _role(heading, cells)) != "other":
            places.setdefault(role, []).append(place)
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
    """As "CCF" or "100 GAL" is, and "3,000 gal" is not."""
    measure = measure_in(cell)
    return bool(measure and measure.unit and re.match(r"\D|1,?00+ ?\D", cell))


def water_of(sheet: Sheet, places: Places, rows: list[Row], is_daily: bool, bills: int) -> Water:
    """`rows` are in order of date, and `bills` is how many make a winter."""

    def quantity(place: int, is_reading: bool = False) -> Quantity:
        return Quantity(sheet, place, is_reading=is_reading, is_daily=is_daily)

    water = Water()
    if "reading" in places:
        water.reading = _one_of(
            [quantity(p, True) for p in places["reading"]], rows, lenient="use" in places
        )
    if "prior" in places and water.reading:
        water.prior = quantity(places["prior"][0], True)
        water.prior.headed = water.reading.headed = water.reading.headed or water.prior.headed
    if "use" in places:
        water.use = _one_of([quantity(place) for place in places["use"]], rows)
    is_unheaded = water.use is None and water.reading is None
    if is_unheaded:
        water.use = _plain_column([quantity(place) for place in places.get(None, [])], rows, places)
    if water.use and water.reading is None and _is_running(water.use, rows, is_unheaded, bills):
        return Water(reading=quantity(water.use.place, True))
    return water


def _volumes(column: Quantity, rows: list[Row]) -> list[Fraction]:
    volumes = []
    for _number, cells in rows:
        with suppress(BadCell):
            volumes.append(column.volume(cells))
    return [volume for volume in volumes if volume is not None]


def _one_of(columns: list[Quantity], rows: list[Row], lenient: bool = False) -> Quantity:
    """Of the same water in two units, the one that needs no converting, else the finer."""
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
    """With no headings: set aside money, days, and readings whose difference is another column."""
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


def _unclear(columns: list[Quantity]) -> TableError:
    message = _(
        "More than one column could be the water used: %(columns)s. Head just one of them “Usage”."
    )
    return TableError(message % {"columns": ", ".join(column.name for column in columns[:6])})


def _is_running(column: Quantity, rows: list[Row], is_unheaded: bool, bills: int) -> bool:
    volumes, utility = _volumes(column, rows), column.sheet.utility
    steps = [later - earlier for earlier, later in pairwise(volumes)]
    falls = sum(step < 0 for step in steps)
    if len(steps) < 2 or falls > 1 or 2 * sum(step > 0 for step in steps) <= len(steps):
        return False
    gallons = convert(max(volumes), utility.unit, "gal", utility.gallons_per_ccf)
    monthly = gallons * 30 if column.is_daily else gallons / MONTHS_PER_BILL[utility.billing]
    if monthly > (_RUNNING_WITH_NO_HEADING if is_unheaded else _RUNNING_DESPITE_HEADING):
        return True
    if is_unheaded and not falls and len(volumes) > bills and min(steps) > 0:
        raise TableError(
            _(
                "These figures keep rising, so they could be use or meter readings. "
                "Head them “Usage” or “Reading”."
            )
        )
    return False
