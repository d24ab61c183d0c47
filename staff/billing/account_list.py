"""An account list's rows, as the estimate's parameters."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import dropwhile, islice
from typing import NamedTuple

from rates.engine.fields import repeats
from rates.engine.rules import Rules
from rates.engine.units import MONTHS, UNITS
from rates.inputs.dates import MONTH_WORDS
from rates.inputs.names import FIGURES, PARAMETERS, is_choice
from readers.cells.decimals import Mark, Marks, with_point
from readers.cells.measures import has_unknown_unit, measure_in
from readers.cells.periods import (
    Order,
    depends_on_order,
    proven_orders,
    read_period,
    serial_date,
    without_time,
)
from readers.columns.headings import role_of
from readers.formats.files import WINDOWS
from readers.table import SPREADSHEET_ERROR, Row, Stored, Table, TableError, plain_words
from staff.billing.mapping import (
    ClassCodes,
    FileMapping,
    given_places,
    headed_as,
    is_role,
    only,
)

_MOST_NOTES = 20
# The whole cell, since an account may be called "Total Wine".
TOTAL = re.compile(r"((sub|grand )?total(s|es)?|total general|sum|suma):?", re.IGNORECASE)
_ACCOUNT = re.compile(r"(account|acct) ?(id|no|num|number|#)|(numero|id|no) (de )?cuenta|cuenta id")
_SYNONYMS = {
    "usage": "use",
    "uso": "use",
    "consumo": "use",
    "dias": "days",
    "fecha": "date",
    "lectura": "read",
    "reading": "read",
    "inicio": "start",
    "promedio": "average",
    "cliente": "customer",
    "credito": "credit",
    "unidad": "unit",
    "unidades": "units",
    "facturado": "billed",
} | {word: MONTHS[number - 1] for word, number in MONTH_WORDS.items()}
_ROLE_NAMES = {"account_id": "account"}
# Rows go to each process in runs of this many.
_RUN = 500


class Account(NamedTuple):
    """`fault` is set where its rows cannot be read. `row` is the first of them."""

    row: int
    identifier: str
    parameters: dict[str, str]
    fault: str = ""
    remarks: Sequence[str] = ()
    # The sewer amount of the bill before, where an export has it.
    billed_before: str = ""


class AccountList:
    """A row for each account."""

    def __init__(self, table: Table, header: Row, rules: Rules, mapping: FileMapping) -> None:
        self.table, self.header, self.unit = table, header, mapping.unit
        headings = header[1]
        self.names = self._names(mapping)
        self.codes = ClassCodes(rules, mapping)
        self.audits, self.has_remarks = "billed" in self.names, False
        self.columns = {
            _ROLE_NAMES.get(name, name): heading
            for name, heading in zip(self.names, headings, strict=True)
            if is_role(_ROLE_NAMES.get(name, name)) and name != "account"
        }
        known = [name for name in self.names if name]
        for _position, name in repeats(known):
            raise TableError(f"Two columns are both {name}. Remove one.")
        self.figures = [
            name for name in known if name in (*FIGURES, "billed") and not _is_date(name)
        ]
        self.dates = [name for name in known if _is_date(name)]
        self.units = {
            name: unit
            for name, heading in zip(self.names, headings, strict=True)
            if name in self.figures and (unit := _unit_in(heading))
        }
        # How the file was read, for the summary. Later decisions add to it.
        self.notes: list[str] = []
        if ignored := [h for h, name in zip(headings, self.names, strict=True) if h and not name]:
            self.notes.append(f"Columns not used: {', '.join(ignored)}.")
        if self.table.encoding == WINDOWS:
            self.notes.append("The file is not Unicode, so it was read as Windows-1252.")

    def _names(self, mapping: FileMapping) -> list[str]:
        headings = self.header[1]
        names = [parameter_of(heading) for heading in headings]
        sample = [cells for _number, cells in islice(self._rows(), 40)]
        for place, heading in enumerate(headings):
            cells = [row[place] for row in sample if row[place:] and row[place]]
            are_units = cells and all(cell[:1].isalpha() and _unit_named(cell) for cell in cells)
            if are_units and role_of(heading) == "unit":
                names[place] = "unit"
        given = given_places(headings, mapping)
        for role, name in (
            ("account", "account_id"),
            ("class", "customer"),
            ("billed", "billed"),
            ("units", "units"),
        ):
            if role not in given and name not in names:
                given[role] = only(role, headed_as(role, headings), headings)
        if mapping.classes and "customer" in names:
            given.setdefault("class", names.index("customer"))
        for role, chosen in given.items():
            name = "account_id" if role == "account" else role
            names = ["" if each == name else each for each in names]
            if chosen is not None and role not in ("reading", "meter", "service"):
                names[chosen] = name
        return names

    def class_codes(self) -> set[str]:
        if "class" not in self.names:
            return set()
        place, width = self.names.index("class"), len(self.names)
        rows = (cells for _number, cells in self._rows() if cells != self.header[1])
        return {
            cells[place] for cells in rows if len(cells) >= width and not TOTAL.fullmatch(cells[0])
        }

    def accounts(self, share: int = 0, shares: int = 1) -> Iterator[Account]:
        """One process's share of them, in order."""
        self.codes.check(self.class_codes())
        names, width = self.names, len(self.names)
        for number, cells in self._rows():
            if number // _RUN % shares != share:
                continue
            parameters = dict(zip(names, cells, strict=False))
            identifier = parameters.pop("account_id", "")
            if not identifier[:1].isdigit() and self._is_aside(number, cells, identifier):
                continue
            fault = "" if len(cells) == width else self._misfit(number, cells)
            if "#" in "".join(cells):
                fault = spreadsheet_error(number, cells, names) or fault
            if not identifier:
                fault = f"account_id: Row {number} has none."
            self._plain_figures(parameters)
            self._plain_dates(parameters)
            if "class" in parameters:
                parameters["customer"] = self.codes.slug(parameters.pop("class")) or ""
                fault = fault or (
                    "" if parameters["customer"] else f"class: Row {number} has none."
                )
            if unit := parameters.get("unit") or self.unit:
                parameters["unit"] = _unit_named(unit) or unit
            yield Account(number, identifier, parameters, fault)

    def _rows(self) -> Iterator[Row]:
        return dropwhile(lambda row: row[0] <= self.header[0], self.table.rows())

    def _is_aside(self, number: int, cells: list[str], identifier: str) -> bool:
        is_total = TOTAL.fullmatch(identifier or next(filter(None, cells)))
        if is_total or cells == self.header[1]:
            if len(self.notes) < _MOST_NOTES:
                self.notes.append(f"Row {number} is a total or a header, not an account.")
            return True
        return False

    def _misfit(self, number: int, cells: list[str]) -> str:
        width = len(self.names)
        if any(cells[width:]) or (len(cells) > width and not self._always_trails):
            return f"Row {number} has more cells than there are headings. Look for a stray comma."
        if len(cells) < width and self.table.delimiter == " ":
            return f"Row {number} is short of a cell, and spaces do not show which."
        return ""

    @cached_property
    def _always_trails(self) -> bool:
        """Some exports end every row with a delimiter."""
        return len({len(cells) for _number, cells in self._rows() if any(cells[1:])}) == 1

    def _plain_figures(self, parameters: dict[str, str]) -> None:
        for name in self.figures:
            cell = parameters.get(name, "")
            if cell and not cell.isdigit():
                mark = "." if isinstance(cell, Stored) else self._marks.get(name)
                parameters[name] = with_point(cell, mark) if mark else cell
        for name, unit in self.units.items():
            if parameters.get(name, "")[-1:].isdigit():
                parameters[name] += f" {unit}"

    def _plain_dates(self, parameters: dict[str, str]) -> None:
        for name in self.dates:
            cell = serial_date(parameters.get(name, ""))
            if cell and not (len(cell) == 10 and cell[4] == "-"):
                period = read_period(cell, self._order)
                if period and period.start is None:
                    cell = period.end.isoformat()
                elif self._order == "dmy":
                    cell = f"day first: {cell}"  # so that it is refused, not read month first
            parameters[name] = cell

    def _survey(self, names: list[str]) -> Iterator[tuple[str, str]]:
        """A second pass over the file, made only when a cell leaves a doubt."""
        places = [(name, self.names.index(name)) for name in names]
        for _number, cells in self._rows():
            for name, place in places:
                if place < len(cells):
                    yield name, cells[place]

    @cached_property
    def _marks(self) -> dict[str, Mark | None]:
        """None leaves a cell to be read as a resident's typing is, and refused if in doubt."""
        columns = {name: Marks() for name in self.figures}
        for name, cell in self._survey(self.figures):
            columns[name].add(cell)
        proven = {name: column.proven(self.table.delimiter) for name, column in columns.items()}
        if "," not in proven.values():
            return proven
        self.notes.append("Commas in numbers were read as decimal marks.")
        return {
            name: mark or ("," if "." not in proven.values() else None)
            for name, mark in proven.items()
        }

    @cached_property
    def _order(self) -> Order:
        cells = {without_time(cell) for _name, cell in self._survey(self.dates)}
        proven = set().union(*map(proven_orders, cells))
        order: Order = "dmy" if proven == {"dmy"} else "mdy"
        if order == "dmy" or (not proven and any(map(depends_on_order, cells))):
            self.notes.append(
                f"Dates were read with the {'day' if order == 'dmy' else 'month'} first."
            )
        return order


def spreadsheet_error(number: int, cells: list[str], names: Sequence[str]) -> str:
    """In a column that is used, which is one with a name."""
    for name, cell in zip(names, cells, strict=False):
        if name and SPREADSHEET_ERROR.fullmatch(cell):
            return f"{name}: The cell in row {number} holds the error {cell}. Correct it."
    return ""


def parameter_of(heading: str) -> str:
    """The parameter that a heading names, in any case or spacing; else nothing."""
    words = plain_words(re.sub(r"\(.*\)", "", heading))
    if _ACCOUNT.fullmatch(words):
        return "account_id"
    parts = [_SYNONYMS.get(word, word) for word in words.split() if word != "de"]
    names: tuple[str, ...] = (
        "_".join(parts),
        "_".join(reversed(parts)),
        {"cuenta": "account"}.get(words, ""),
    )
    names += (f"use_{parts[0]}",) if len(parts) == 1 and parts[0] in MONTHS else ()
    return next((name for name in names if name in PARAMETERS), "") or _choice(heading)


def _choice(heading: str) -> str:
    name = heading.strip().lower().replace(" ", "_")
    return name if is_choice(name) else ""


def _is_date(name: str) -> bool:
    return name.startswith("date")


def _unit_in(heading: str) -> str:
    bracketed = re.search(r"\((.*)\)", heading)
    if not bracketed or not (has_unknown_unit(bracketed[1]) or measure_in(bracketed[1])):
        return ""
    if unit := _unit_named(bracketed[1]):
        return unit
    raise TableError(f'The unit in "{heading}" cannot be used. Use gal, hgal, kgal, cf or ccf.')


@lru_cache(maxsize=64)
def _unit_named(text: str) -> str:
    measure = measure_in(text)
    sizes = {("gal", 100): "hgal", ("gal", 1000): "kgal", ("cf", 100): "ccf"} | {
        (unit, 1): unit for unit in UNITS
    }
    for (unit, size), name in sizes.items():
        is_it = measure and measure.unit == unit and measure.size == size
        if is_it and not has_unknown_unit(text):
            return name
    return ""
