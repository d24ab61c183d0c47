"""What each column holds: by its contents first, and by its heading second."""

import re
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise, product

from rates.engine.exact import ONE, Fraction
from rates.engine.units import UNITS, convert
from rates.translation import gettext as _
from readers.cells.measures import measure_in
from readers.cells.periods import is_figure, read_time
from readers.cells.substances import is_other_service, names_water, not_water, refuse_if_not_water
from readers.columns.grid import Grid
from readers.columns.headings import Role, role_of
from readers.columns.quantities import BadCell, Quantity, Sheet
from readers.table import Doubt, TableError, mostly, plain_words

_SAMPLE = 200
_MOST_COMPARED = 8
# What a register that names no unit may count in, as a multiple of the use's.
_REGISTERS = (1, 10, 100, 1000)

Places = dict[Role | None, list[int]]
# The cells of one meter's rows, in order of date.
Series = list[list[str]]
_Numbers = dict[int, Decimal]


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
    if role in ("account", "meter", "service", "year"):
        return role
    if mostly(read_time(cell) is not None for cell in cells):
        return "time"
    if role is None and mostly(map(_is_unit_name, cells)):
        return "unit"
    if role != "unit" and "name" not in heading.lower() and mostly(map(_is_service, cells)):
        return "service"
    if role == "unit":
        # Some bills head the use itself "Units".
        return None if mostly(re.fullmatch(r"[\d.,]+", cell) for cell in cells) else role
    is_numeric = 2 * sum(is_figure(cell) and "$" not in cell for cell in cells) >= len(cells)
    return role if is_numeric and (cells or role) else "other"


def _is_unit_name(cell: str) -> bool:
    """Whether a cell names a unit, as "CCF" and "100 GAL" do and "3,000 gal" does not."""
    measure = measure_in(cell)
    return bool(measure and measure.unit and re.match(r"\D|1,?00+ ?\D", cell))


def _is_service(cell: str) -> bool:
    return not is_figure(cell) and (names_water(cell) or is_other_service(cell))


def naming_places(places: Places) -> list[int]:
    """The columns that may show a row to be of another service."""
    return [place for role in ("service", "meter", "unit") for place in places.get(role, [])]


def check_it_is_water(grid: Grid, places: Places) -> None:
    """Refuses a table whose rows, figures or titles are all of something else."""
    told = [grid.headings[place] for role in ("use", "reading") for place in places.get(role, [])]
    for place in naming_places(places):
        names = sorted(set(grid.column(place)) - {"", "-"})
        if all(map(is_other_service, names)):
            refuse_if_not_water(names)
        told += names
    if not places.keys() & {"use", "reading"}:
        refuse_if_not_water(grid.headings)
    for place in places.get("use", []):
        cells = grid.filled(place)
        refuse_if_not_water(cells if mostly(map(is_other_service, cells)) else ())
    titles = [t for t in grid.titles if not re.match(r"(?i)\W*(\w+ )?(name|address)", t)]
    # What the columns say outweighs a title, which may be small print.
    if not any(map(names_water, [*told, *titles])):
        refuse_if_not_water(title for title in titles if not_water(title) != "rate")
    if not any(map(measure_in, told)):
        refuse_if_not_water(title for title in titles if not_water(title) == "rate")


def water_columns(sheet: Sheet, places: Places, series: list[Series], is_daily: bool) -> Water:
    """The use and the readings, so far as figures or headings show them. Raises Doubt over two."""
    places = _by_their_figures(places, series)
    rows = [cells for each in series for cells in each]

    def one_of(role: Role) -> Quantity | None:
        columns = [
            Quantity(sheet, place, is_reading=role != "use", is_daily=is_daily)
            for place in places.get(role, [])
        ]
        return _one_of(columns, rows) if columns else None

    water = Water(one_of("use"))
    try:
        water.reading = one_of("reading")
        water.prior = water.reading and one_of("prior")
    except Doubt:
        if water.use is None:  # otherwise the readings are only a check
            raise
    if water.reading and water.prior:
        water.prior.headed = water.reading.headed = water.reading.headed or water.prior.headed
    return water


def _by_their_figures(places: Places, series: list[Series]) -> Places:
    """One column may be another's differences, or the reading that the row before ended on."""
    headed, uses = places.get("reading", []), places.get("use", [])
    unsure = [] if len(uses) == 1 else (uses or places.get(None, []))[:_MOST_COMPARED]
    columns = [*headed, *places.get("prior", [])][:_MOST_COMPARED] + unsure
    if len(columns) < 2:
        return places
    numbers = [[{p: _number(row[p]) for p in columns} for row in each[:_SAMPLE]] for each in series]
    steps = [step for each in numbers for step in pairwise(each)][:_SAMPLE]

    for use, reading, size in product(unsure, [] if headed else columns, _REGISTERS):
        if _holds(steps, reading, [row[use] / size for _before, row in steps]) and use != reading:
            return places | {"use": [use]}
    for prior, reading in product(columns, headed or columns):
        if _holds(steps, reading, [row[reading] - row[prior] for _before, row in steps]):
            rest = [place for place in uses if place not in (prior, reading)]
            return places | {"prior": [prior], "reading": [reading], "use": rest}
    return places


def _holds(steps: list[tuple[_Numbers, _Numbers]], reading: int, uses: list[Decimal]) -> bool:
    """Whether a reading rises by these uses, in three of every four rows where it moves."""
    moves = zip((row[reading] - before[reading] for before, row in steps), uses, strict=True)
    findings = [move > 0 and move == use for move, use in moves if move and move.is_finite()]
    return len(findings) > 1 and 4 * sum(findings) >= 3 * len(findings)


def _number(cell: str) -> Decimal:
    plain = cell.replace(",", "")
    return Decimal(plain if re.fullmatch(r"[0-9]{1,15}(\.[0-9]{1,9})?", plain) else "NaN")


def as_answered(grid: Grid, places: Places, answer: str) -> Places:
    figures = [place for role in ("use", "reading", None) for place in places.get(role, [])]
    place = grid.place_of(answer)
    if place is None or place not in (*figures, *places.get("other", []), *places.get("prior", [])):
        raise Doubt(_("Which column is the water used?"), "use_column", grid.choices(figures))
    refuse_if_not_water([grid.headings[place]])
    role = next(role for role, found in places.items() if place in found)
    dropped = ("use", "reading", None, *(() if role == "reading" else ("prior",)))
    kept = {role: found for role, found in places.items() if role not in dropped}
    return kept | {role if role in ("use", "reading") else None: [place]}


def _one_of(columns: list[Quantity], rows: Series) -> Quantity:
    """Among columns of the same water: one that needs no converting, else the finest."""
    columns = [c for c in columns if any(cells[c.place] for cells in rows)] or columns
    for preferred, wanted in ((r"\b(daily|diario|billed)\b", False), (r"\btotal\b", True)):
        narrowed = [c for c in columns if bool(re.search(preferred, plain_words(c.name))) == wanted]
        columns = narrowed or columns
    if len(columns) == 1:
        return columns[0]
    with suppress(BadCell, IndexError):
        scales = {column: column.scale("", rows[0]) for column in columns}
        best, *others = sorted(
            columns, key=lambda c: (c.unit_was_assumed, scales[c] != 1, scales[c])
        )
        if all(_is_same_water(best, other, scales[other], rows[:_SAMPLE]) for other in others):
            return best
    raise unclear(columns)


def _is_same_water(best: Quantity, other: Quantity, tick: Fraction, rows: Series) -> bool:
    """Whether they differ only by the rounding of a coarser unit, which may not be named."""
    utility, pairs = best.sheet.utility, [(best.known(cells), other.known(cells)) for cells in rows]
    sizes = [ONE]
    if other.unit_was_assumed and not best.unit_was_assumed:
        sizes = [convert(ONE, unit, utility.unit, utility.gallons_per_ccf) for unit in UNITS]
    both = [(ours, theirs) for ours, theirs in pairs if ours is not None and theirs is not None]
    return any(
        all(abs(ours - theirs * size) < max(tick * size, ours / 100) for ours, theirs in both)
        for size in sizes
    )


def unheaded_column(columns: list[Quantity], rows: Series, places: Places) -> Quantity:
    """Finds the water with nothing else to go by, by setting aside money and days."""
    if not columns:
        raise TableError(
            _("No column of water use or meter readings was found. Head one “Usage” or “Reading”.")
        )
    sample = rows[:_SAMPLE]
    for pattern in (r"\d+[.,]\d\d", r"2[5-9]|3[0-6]"):
        aside = [c for c in columns if all(re.fullmatch(pattern, row[c.place]) for row in sample)]
        rest = [column for column in columns if column not in aside]
        # Beside small figures, 28 or 4.25 could as well be the water.
        if (
            len(aside) == 1
            and rest
            and all(any((c.known(r) or 0) > 400 for r in rows) for c in rest)
        ):
            columns = rest
            if pattern.startswith("2"):
                places.setdefault("days", [aside[0].place])
    if len(columns) > 1:
        raise unclear(columns)
    return columns[0]


def unclear(columns: list[Quantity]) -> Doubt:
    message = _("More than one column could be the water used: %(columns)s. Which is it?")
    names = ", ".join(f"“{column.name}”" for column in columns[:6])
    choices = columns[0].sheet.grid.choices(column.place for column in columns)
    return Doubt(message % {"columns": names}, "use_column", choices)
