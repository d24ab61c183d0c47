"""The columns of an export with a row for each bill or line, read as a history's are."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import cached_property
from itertools import dropwhile, islice
from statistics import median_low
from typing import TypeGuard

from rates.inputs.names import is_choice
from rates.ratefile.schema import Utility
from rates.wording.figures import measure_name
from readers.accounts.mapping import (
    FileMapping,
    NeedsMapping,
    Setting,
    given_places,
    headed_as,
    only,
    which_column,
)
from readers.cells.periods import Order, is_figure, order_by_spacing, proven_orders, without_time
from readers.cells.substances import is_other_service
from readers.columns.dating import Dating, dating_of
from readers.columns.grid import Grid
from readers.columns.headings import Role
from readers.columns.layout import (
    Places,
    Series,
    Water,
    check_it_is_water,
    naming_places,
    places_by_role,
    water_columns,
)
from readers.columns.quantities import Sheet
from readers.columns.records import dated_record
from readers.columns.spelling import DateParts
from readers.options import Options
from readers.table import PLACEHOLDERS, Doubt, Row, Table, TableError, mostly, plain_words
from readers.uses.checks import check_amounts

_SAMPLE = 3000
_SHARED_WITH_HISTORIES: tuple[Role, ...] = ("use", "reading", "days", "meter", "service")
_MAY_HAVE_SEVERAL_COLUMNS: tuple[Role, ...] = ("meter", "service")
_SEWER_LINE = re.compile(r"(?i)^(?!.*\bstorm).*\b(sewer|waste ?water|swr?|ww|alcantarillado)\b")
_AMOUNT = re.compile(r"(line |item )?(cost|amount|amt|charges?)( \$)?")
_ESTIMATED = re.compile(r"(?i)e|est\b.*|.*estima.*|y|yes|true|1|x|\*")
_MARKED_ESTIMATED = re.compile(r"(?i)\d[ *]*\(?(e|est\.?|estimated?)\)?$")
_LOOKS_IMPORTANT = re.compile(r"\b(class|type|category|meter|units?|uom)\b")


class ExportColumns:
    """Roles go by the first rows. The whole file is read only to settle the order of its dates."""

    def __init__(
        self, table: Table, header: Row, utility: Utility, day: date, mapping: FileMapping
    ) -> None:
        self.table, self.header, self.headings = table, header, header[1]
        self.utility = utility
        self.notes: list[str] = []
        width = len(self.headings)
        rows = [
            (n, (c + [""] * width)[:width])
            for n, c in islice(self.rows(), _SAMPLE)
            if c != header[1]
        ]
        self.date_parts = DateParts(self.headings, rows[:40])
        for _number, cells in rows:
            self.date_parts.spell(cells)
        titles = [" ".join(c) for n, c in islice(table.rows(), header[0]) if n < header[0]]
        self.grid = Grid(titles, self.headings, rows, table.delimiter, self.date_parts.used_up)
        self.roles = given_places(self.headings, mapping)
        options = Options(day, unit=mapping.unit)
        self.dating = self._dating(utility, options)
        self.places = self._places()
        self.sheet = Sheet(
            self.grid, utility, self.dating.places, self.places.get("unit", []), options
        )
        check_it_is_water(self.grid, self.places)
        self.water = self._water()
        self._water_place = self.water.column.place
        self._check_unit(utility)
        self._say_what_was_not_used()

    def rows(self) -> Iterator[Row]:
        first = self.header[0]
        return dropwhile(lambda row: row[0] <= first, self.table.rows())

    def _dating(self, utility: Utility, options: Options) -> Dating:
        options, given = options._replace(date_order="mdy"), self.roles.get("date")
        # Naming the column that was guessed confirms the guess, with the other dates that it uses.
        if given is not None and given != self._guessed_date(utility, options):
            options = options._replace(date_column=str(given + 1))
        try:
            dating = dating_of(self.grid, utility, options, is_sample=True)
        except Doubt as doubt:
            headings = ", ".join(label for _value, label in doubt.choices)
            setting = Setting("column", "date=HEADING")
            raise NeedsMapping(f"{doubt} Say which", setting, f": {headings}.") from None
        self.roles["date"] = dating.label
        return replace(dating, order=self._order(dating))

    def _guessed_date(self, utility: Utility, options: Options) -> int | None:
        with suppress(TableError):
            return dating_of(self.grid, utility, options, is_sample=True).label
        return None

    def _order(self, dating: Dating) -> Order:
        places = {dating.label, dating.end}
        if not any(
            re.match(r"\d\d?[-/.]\d\d?[-/.]", c) for p in places for c in self.grid.filled(p)
        ):
            return "mdy"
        seen: set[str] = set()
        for _number, cells in self.rows():
            for cell in {cells[place] for place in places if place < len(cells)} - seen:
                seen.add(cell)
                for order in proven_orders(without_time(cell)):
                    if order == "dmy":
                        self.notes.append("Dates were read with the day first.")
                    return order
        order = order_by_spacing(seen) or "mdy"
        self.notes.append(f"Dates were read with the {'day' if order == 'dmy' else 'month'} first.")
        return order

    def _places(self) -> Places:
        headings, roles = self.headings, self.roles
        guessed = places_by_role(self.grid, self.dating.places)
        for naming in _MAY_HAVE_SEVERAL_COLUMNS:
            if naming in guessed and roles.get(naming) == guessed[naming][0]:
                del roles[naming]
        given = set(roles)
        for role in ("account", "class", "billed", "units"):
            if role not in roles:
                roles[role] = only(role, headed_as(role, headings), headings, self.grid)
        if roles["account"] is None:
            raise NeedsMapping("Say which column has the account numbers.")
        if "estimated" not in roles:
            free = [p for p in range(len(headings)) if p not in roles.values()]
            roles["estimated"] = next(filter(self._marks_estimates, free), None)
        for place, heading in enumerate(headings):
            if is_choice(name := heading.lower().replace(" ", "_")):
                roles.setdefault(name, place)
        places = {
            role: free
            for role, found in guessed.items()
            if (free := [place for place in found if place not in roles.values()])
        }
        plain_units = [p for p in places.get(None, []) if plain_words(headings[p]) == "units"]
        has_use = "use" in places or roles.get("use") is not None
        if roles["units"] is None and "units" not in given and plain_units and has_use:
            roles["units"] = plain_units[0]
        for role in _SHARED_WITH_HISTORIES:
            if role in roles:
                if role == "reading":  # one of the others may be the reading before
                    places[None] = places.get(None, []) + places.get(role, [])
                places[role] = list(filter(_is_place, [roles[role]]))
            elif role == "days":
                roles[role] = only(role, places.get(role, []), headings, self.grid)
            else:
                roles[role] = next(iter(places.get(role, [])), None)
        services = places.get("service", [])
        self.has_sewer_lines = any(
            _SEWER_LINE.match(c) for p in services for c in set(self.grid.column(p))
        )
        if roles["billed"] is None and "billed" not in given and self.has_sewer_lines:
            amounts = [p for p, h in enumerate(headings) if _AMOUNT.fullmatch(plain_words(h))]
            roles["billed"] = only("billed", amounts, headings)
        return {role: found for role, found in places.items() if found}

    def _marks_estimates(self, place: int) -> bool:
        words, cells = plain_words(self.headings[place]), self.grid.filled(place)
        if re.search(r"\b(est|estimated?|estimada)\b|\bread(ing)? (type|code|flag|status)", words):
            return not mostly(len(cell) > 1 and is_figure(cell) for cell in cells)
        return mostly(re.fullmatch(r"(?i)actual|estimated?|estimada|real", cell) for cell in cells)

    def is_estimated(self, cells: list[str]) -> bool:
        """By a column for it, or by a mark after the figure, as in "4,500 E"."""
        place = self.roles["estimated"]
        if place is not None and _ESTIMATED.fullmatch(cells[place]):
            return True
        figure = cells[self._water_place]
        return not figure.isdigit() and bool(_MARKED_ESTIMATED.search(figure))

    def _water(self) -> Water:
        try:
            water = water_columns(self.sheet, self.places, self._series(), is_daily=False)
        except Doubt as doubt:
            role = "use" if len(self.places.get("use", [])) > 1 else "reading"
            raise which_column(role, [label for _value, label in doubt.choices]) from None
        if water.use is None and water.reading is None:
            raise NeedsMapping(
                "No column of water use or readings was found. Name it",
                Setting("column", "use=HEADING"),
            )
        self.roles["use"] = water.use.place if water.use else None
        self.roles["reading"] = water.reading.place if water.reading else None
        return water

    def _series(self) -> list[Series]:
        """The sample's rows of water, for each meter of each account."""
        keys = [self.roles["account"] or 0, *self.places.get("meter", [])]
        records = (
            dated_record(row, self.dating) for row in self.grid.rows if self.is_water(row[1])
        )
        series: dict[tuple[str, ...], Series] = {}
        for record in sorted(filter(None, records), key=lambda record: record.moment):
            series.setdefault(tuple(record.cells[p] for p in keys), []).append(record.cells)
        return list(series.values())

    def has_water(self, cells: list[str]) -> bool:
        return cells[self._water_place].lower() not in PLACEHOLDERS

    def is_sewer(self, cells: Sequence[str]) -> bool:
        """Whether a row's amount is for sewer. Where no line is named so, every amount is."""
        if not self.has_sewer_lines:
            return True
        return any(_SEWER_LINE.match(cells[place]) for place in self.places["service"])

    def is_water(self, cells: list[str]) -> bool:
        places = self.naming_places
        return not (places and any(is_other_service(cells[place]) for place in places))

    @cached_property
    def has_decimal_commas(self) -> bool:
        """Of the amounts billed."""
        return self.sheet.marks(self.roles["billed"] or 0).proven(self.grid.delimiter) == ","

    @cached_property
    def naming_places(self) -> list[int]:
        """The columns that may show a row to be of another service."""
        return naming_places(self.places)

    def _check_unit(self, utility: Utility) -> None:
        rows = filter(self.is_water, (cells for _number, cells in self.grid.rows))
        volumes = list(filter(None, map(self.water.column.known, rows)))
        if volumes and self.water.column.unit_was_assumed:
            unit = measure_name(utility.unit)
            self.notes.append(f"The file names no unit, so it was read in {unit}.")
            try:
                list(check_amounts(utility, [median_low(volumes)], 0, bool(self.water.use), 10))
            except Doubt as doubt:
                likeliest = Setting("unit", doubt.choices[0][0])
                raise NeedsMapping(f"{doubt} Say so", likeliest) from None

    @cached_property
    def used(self) -> list[int]:
        """The columns that billing reads. No other cell of a row is kept."""
        dating, prior = self.dating, self.water.prior
        places = {
            dating.label,
            dating.end,
            dating.start,
            dating.length,
            prior.place if prior else None,
            *self.roles.values(),
        }
        places |= {*self.naming_places, *self.places.get("multiplier", [])}
        return sorted(filter(_is_place, places))

    def _say_what_was_not_used(self) -> None:
        spare = [
            h
            for p, h in enumerate(self.headings)
            if h and p not in (*self.used, *self.grid.used_up)
        ]
        if spare:
            self.notes.append(f"Columns not used: {', '.join(spare)}.")
        if odd := [heading for heading in spare if _LOOKS_IMPORTANT.search(plain_words(heading))]:
            self.notes.append(
                f"Check these, which may give a class, a unit or a meter: {', '.join(odd)}."
            )


def _is_place(place: int | None) -> TypeGuard[int]:
    return place is not None
