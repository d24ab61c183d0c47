"""An account list's rows, as the estimate's parameters."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import dropwhile, islice
from operator import itemgetter

from rates.engine.fields import repeats
from rates.engine.rules import Rules
from rates.inputs.names import FIGURES
from readers.accounts.account import TOTAL, Account, Failure, spreadsheet_error, too_many_cells
from readers.accounts.list_headings import parameter_of, unit_in, unit_named
from readers.accounts.mapping import (
    ClassCodes,
    FileMapping,
    given_places,
    headed_as,
    is_role,
    only,
)
from readers.cells.decimals import Mark, Marks, with_point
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
from readers.table import Row, Stored, Table, TableError

_MOST_NOTES = 20
_MOST_REMEMBERED = 20_000
_ROLE_NAMES = {"account_id": "account"}
# Rows go to each process in runs of this many.
_RUN = 500


class AccountList:
    """A file with a row for each account, headed with the estimate's parameters."""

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
        self.dates = [name for name in known if name.startswith("date")]
        self.figures = [n for n in known if n in (*FIGURES, "billed") and n not in self.dates]
        self.units = {
            name: unit
            for name, heading in zip(self.names, headings, strict=True)
            if name in self.figures and (unit := unit_in(heading))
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
            are_units = cells and all(cell[:1].isalpha() and unit_named(cell) for cell in cells)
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
        """The accounts that fall to one process of several, in the file's order."""
        self.codes.check(self.class_codes())
        # The first row with each account and date. Later ones are forgotten, to keep memory flat.
        seen: dict[object, int] = {}
        places = [p for p, name in enumerate(self.names) if name in ("account_id", "date")]
        key_of, least = itemgetter(*places or [0]), max(places, default=0)
        for number, cells in self._rows():
            key = key_of(cells) if len(cells) > least else number
            if len(seen) > _MOST_REMEMBERED and key not in seen:
                seen.popitem()
            first = seen.setdefault(key, number)
            if number // _RUN % shares != share:
                continue
            typed = dict(zip(self.names, cells, strict=False))
            identifier = typed.pop("account_id", "")
            if identifier[:1].isdigit() or not self._is_aside(number, cells, identifier):
                account = self._account(number, cells, identifier, typed)
                yield account if first == number or account.failure else _repeated(account, first)

    def _account(
        self, number: int, cells: list[str], identifier: str, typed: dict[str, str]
    ) -> Account:
        failure = None if len(cells) == len(self.names) else self._misfit(number, cells)
        text = "".join(cells)
        if "#" in text:
            failure = spreadsheet_error(number, cells, self.names) or failure
        if not identifier:
            failure = Failure("account_id", f"Row {number} has none.")
        if self.units or not text.isdigit():
            self._plain_figures(typed)
        if self.dates:
            self._plain_dates(typed)
        if "class" in typed:
            typed["customer"] = self.codes.slug(typed.pop("class")) or ""
            if not typed["customer"] and not failure:
                failure = Failure("class", f"Row {number} has none.")
        if unit := typed.get("unit") or self.unit:
            typed["unit"] = unit_named(unit) or unit
        return Account(number, identifier, typed, failure)

    def _rows(self) -> Iterator[Row]:
        return dropwhile(lambda row: row[0] <= self.header[0], self.table.rows())

    def _is_aside(self, number: int, cells: list[str], identifier: str) -> bool:
        is_total = TOTAL.fullmatch(identifier or next(filter(None, cells)))
        if is_total or cells == self.header[1]:
            if len(self.notes) < _MOST_NOTES:
                self.notes.append(f"Row {number} is a total or a header, not an account.")
            return True
        return False

    def _misfit(self, number: int, cells: list[str]) -> Failure | None:
        width = len(self.names)
        if len(cells) > width and (any(cells[width:]) or not self._always_trails):
            return too_many_cells(number)
        if len(cells) < width and self.table.delimiter == " ":
            return Failure("", f"Row {number} is short of a cell, and spaces do not show which.")
        return None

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
        """Every cell of these columns. This second pass is made only to settle a doubt."""
        places = [(name, self.names.index(name)) for name in names]
        for _number, cells in self._rows():
            for name, place in places:
                if place < len(cells):
                    yield name, cells[place]

    @cached_property
    def _marks(self) -> dict[str, Mark | None]:
        """Each column's decimal mark. Where it has none, its cells are read as typing is."""
        columns = {name: Marks() for name in self.figures}
        for name, cell in self._survey(self.figures):
            columns[name].add(cell)
        proven = {name: column.proven(self.table.delimiter) for name, column in columns.items()}
        if "," not in proven.values():
            return proven
        self.notes.append("Commas in numbers were read as decimal marks.")
        if "." in proven.values():
            return proven
        return dict.fromkeys(proven, ",")

    @cached_property
    def _order(self) -> Order:
        cells = {without_time(cell) for _name, cell in self._survey(self.dates)}
        proven = set().union(*map(proven_orders, cells))
        if proven == {"dmy"}:
            self.notes.append("Dates were read with the day first.")
            return "dmy"
        if not proven and any(map(depends_on_order, cells)):
            self.notes.append("Dates were read with the month first.")
        return "mdy"


def _repeated(account: Account, first: int) -> Account:
    text = (
        f"Row {first} has this account too, and it is billed once. If the file has a row for each "
        "bill or year, add a column of dates or years."
    )
    return replace(account, failure=Failure("account_id", text))
