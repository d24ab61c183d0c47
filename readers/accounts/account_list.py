"""A file with a row for each account, whose columns are the estimate's parameters."""

from collections.abc import Iterator
from functools import cached_property
from operator import itemgetter

from rates.engine.fields import repeats
from rates.engine.rules import Rules
from rates.inputs.names import FIGURES, PARAMETERS
from readers.accounts.account import Account, Failure, check_account_number
from readers.accounts.headed_table import HeadedTable, explain_date_order
from readers.accounts.list_headings import find_bracketed_unit, find_parameter, find_unit_parameter
from readers.accounts.mapping import (
    ClassCodes,
    FileMapping,
    choose_only_column,
    describe_ignored_class,
    find_mapped_columns,
    guess_class_column,
    is_role,
)
from readers.cells.clock import remove_time
from readers.cells.decimals import DecimalMark, MarkEvidence, rewrite_with_point
from readers.cells.labels import is_total_label
from readers.cells.periods import DateOrder, read_period, spell_serial_date
from readers.cells.substances import is_other_service, is_sewer_service
from readers.columns.date_order import choose_date_order
from readers.columns.evidence import (
    refuse_other_measures,
    refuse_rows_of_other_commodities,
    weigh_evidence,
)
from readers.columns.grid import Grid
from readers.columns.headings import find_export_columns, find_role
from readers.columns.layout import sort_columns
from readers.columns.tags import TagReader
from readers.formats.files import WINDOWS
from readers.ledger import RowLedger
from readers.table import SPREADSHEET_ERROR, Stored, TableError
from readers.uses.meters import describe_other_service

# A repeated account is looked for among this many, so that memory does not grow with the file.
_MOST_REMEMBERED = 20_000
# Rows go to each process in runs of this many.
_ROWS_PER_RUN = 500
_ISO_DATE_LENGTH = len("2026-07-15")
# These roles are found by their headings, unless a column is headed with the parameter itself.
_PARAMETERS_BY_ROLE = {
    "account": "account_id",
    "class": "customer",
    "billed": "billed",
    "units": "units",
}
# These roles tell rows apart, and are not parameters.
_ROLES_OF_ROWS = ("reading", "meter", "service", "status")
_VOLUMES = ("use", "read", "average", "earlier")


class AccountList:
    has_remarks = False

    def __init__(
        self, source: HeadedTable, rules: Rules, mapping: FileMapping, ledger: RowLedger
    ) -> None:
        self.source = source
        self.unit = mapping.unit
        self.ledger = ledger
        self.codes = ClassCodes(rules, mapping)
        self.shape = source.find_shape()
        # These say how the file was read, for the summary. Later decisions add to them.
        self.notes: list[str] = []
        # These are the notes that a clerk should see before the accounts are billed.
        self.warnings: list[str] = []
        self.possible_class = ""

        sample = source.take_sample(self.shape)
        self.names = self._name_columns(sample, mapping)
        for _place, name in repeats([name for name in self.names if name]):
            raise TableError(f"Two columns are both {name}. Remove one.")
        self.audits = "billed" in self.names
        self.date_names = [name for name in self.names if name.startswith("date")]
        self.number_names = [
            name
            for name in self.names
            if name in (*FIGURES, "billed") and name not in self.date_names
        ]

        self.columns: dict[str, str] = {}
        self.units: dict[str, str] = {}
        for name, heading in zip(self.names, source.headings, strict=True):
            if name == "account_id":
                self.columns["account"] = heading
            # The parameter `account` says whether an account is new, and is not that role.
            elif is_role(name) and name != "account":
                self.columns[name] = heading
        self._find_row_labels(sample, mapping)
        for name, heading in zip(self.names, source.headings, strict=True):
            if name in self.number_names and find_bracketed_unit(heading):
                self.units[name] = find_bracketed_unit(heading)
        self._explain_columns()

    def _name_columns(self, sample: Grid, mapping: FileMapping) -> list[str]:
        """Return the parameter of each column, or a blank for a column that is not used."""
        headings = self.source.headings
        names = [find_parameter(heading) for heading in headings]
        for place, heading in enumerate(headings):
            cells = sample.sample_column(place)
            are_units = all(cell[:1].isalpha() and find_unit_parameter(cell) for cell in cells)
            if cells and are_units and find_role(heading) == "unit":
                names[place] = "unit"

        roles = find_mapped_columns(headings, mapping)
        for role, name in _PARAMETERS_BY_ROLE.items():
            if role not in roles and name not in names:
                roles[role] = choose_only_column(role, find_export_columns(role, headings), sample)
        if mapping.classes and "customer" in names:
            roles.setdefault("class", names.index("customer"))
        if (
            roles.get("class") is None
            and "class" not in mapping.columns
            and "customer" not in names
        ):
            free = [p for p, name in enumerate(names) if not name and p not in roles.values()]
            roles["class"] = self._guess_class(sample, free)

        for role, chosen in roles.items():
            name = role
            if role == "account":
                name = "account_id"
            if name in names:
                names = [each if each != name else "" for each in names]
            if chosen is not None and role not in _ROLES_OF_ROWS:
                names[chosen] = name
        return names

    def _guess_class(self, sample: Grid, free: list[int]) -> int | None:
        guess = guess_class_column(sample, free, self.codes)
        if guess is None:
            return None
        if guess.is_certain:
            return guess.place
        self.possible_class = sample.headings[guess.place]
        return None

    def _find_row_labels(self, sample: Grid, mapping: FileMapping) -> None:
        """Find the columns that mark a row as void or as another service, and check it is water."""
        headings = self.source.headings
        named = [place for place, name in enumerate(self.names) if name and name != "unit"]
        places = sort_columns(sample, named)
        for role, place in find_mapped_columns(headings, mapping).items():
            if role == "service":
                places["service"] = [place] if place is not None else []
            if role == "status":
                places["status"] = [place] if place is not None else []

        self.service_places = [
            place for place in places.get("service", []) if headings[place] != self.possible_class
        ]
        self.tag_reader = TagReader(sample, {"status": places.get("status", [])})
        for place in self.service_places[:1]:
            self.columns["service"] = headings[place]
        for place in places.get("status", [])[:1]:
            self.columns["status"] = headings[place]

        volumes = [place for place, name in enumerate(self.names) if name.startswith(_VOLUMES)]
        if not volumes:
            refuse_other_measures(headings)
        refuse_rows_of_other_commodities(sample, places, volumes)
        # The estimate's own parameters, such as use_dec, are water by definition.
        if not all(headings[place] in PARAMETERS for place in volumes):
            weigh_evidence(sample, places, volumes)

    def _explain_columns(self) -> None:
        ignored = []
        for name, heading in zip(self.names, self.source.headings, strict=True):
            if heading and not name and heading not in self.columns.values():
                ignored.append(heading)
        if ignored:
            self.notes.append(f"Columns not used: {', '.join(ignored)}.")
        if self.possible_class:
            self.notes.append(describe_ignored_class(self.possible_class, self.codes))
        if self.source.table.encoding == WINDOWS:
            self.notes.append("The file is not Unicode, so it was read as Windows-1252.")

    def list_class_codes(self) -> set[str]:
        if "class" not in self.names:
            return set()
        place = self.names.index("class")
        codes = set()
        for number, cells in self.source.read_rows():
            if len(cells) <= place or cells[place] in codes:
                continue
            if not self._explain_leaving_out(cells) and not self.shape.find_damage(number, cells):
                codes.add(cells[place])
        return codes

    def read_accounts(self, share: int = 0, shares: int = 1) -> Iterator[Account]:
        """Yield the accounts that fall to one process of several, in the file's order."""
        self.codes.check(self.list_class_codes())
        key_places = [p for p, name in enumerate(self.names) if name in ("account_id", "date")]
        get_key = itemgetter(*key_places or [0])
        last_key_place = max(key_places, default=0)
        account_place = self.names.index("account_id") if "account_id" in self.names else 0
        has_labels = bool(self.service_places or self.tag_reader.word_places)

        first_rows: dict[object, int] = {}
        for number, cells in self.source.read_rows():
            self.ledger.total += 1
            is_ours = number // _ROWS_PER_RUN % shares == share
            is_whole = len(cells) > last_key_place
            if has_labels or not is_whole or not cells[account_place].isdigit():
                reason = self._explain_leaving_out(cells)
                if reason and is_ours:
                    self.ledger.leave_out(number, reason, self.shape.fit(cells)[account_place])
                if reason:
                    continue

            key = get_key(cells) if is_whole else number
            if len(first_rows) > _MOST_REMEMBERED and key not in first_rows:
                first_rows.popitem()
            first_row = first_rows.setdefault(key, number)
            if not is_ours:
                continue

            account = self._read_account(number, cells)
            if first_row != number and not account.failure:
                account.failure = _describe_repeat(first_row)
            yield account

    def report_failure(self, account: Account, error: str) -> None:
        """Note that an account failed. Its one row is all that it has, so that row was not used."""
        self.ledger.mark_unreadable(account.row, error, account.identifier)

    def _explain_leaving_out(self, cells: list[str]) -> str:
        aside = self.source.explain_aside(cells)
        if aside:
            return aside
        cells = self.shape.fit(cells)
        if "account_id" in self.names and is_total_label(cells[self.names.index("account_id")]):
            return "It is a total."
        if self.tag_reader.read(cells).kind == "void":
            return "It is marked as void."
        for place in self.service_places:
            if is_other_service(cells[place]) and not is_sewer_service(cells[place]):
                return describe_other_service(cells[place])
        return ""

    def _read_account(self, number: int, cells: list[str]) -> Account:
        typed = dict(zip(self.names, cells, strict=False))
        identifier = typed.pop("account_id", "")
        text = "".join(cells)
        is_plain = text.isdigit()

        failure = None
        if len(cells) != self.shape.used_width:
            failure = self._find_damage(number, cells)
        if "#" in text:
            failure = self._find_spreadsheet_error(number, cells) or failure
        if not identifier.isdigit() and check_account_number(number, identifier):
            failure = Failure("account_id", check_account_number(number, identifier))

        if self.units or not is_plain:
            self._rewrite_numbers(typed)
        if self.date_names:
            self._rewrite_dates(typed)
        if "class" in typed:
            code = typed.pop("class")
            typed["customer"] = self.codes.find_slug(code) or ""
            if not failure and not typed["customer"]:
                failure = Failure("class", f"Row {number} has none.")
            if not failure and self.codes.leaves_out(code):
                self.ledger.leave_out(number, f"Its class code, {code}, is left out.", identifier)
        unit = typed.get("unit") or self.unit
        if unit:
            typed["unit"] = find_unit_parameter(unit) or unit
        return Account(number, identifier, typed, failure)

    def _find_damage(self, number: int, cells: list[str]) -> Failure | None:
        damaged = self.shape.find_damage(number, cells)
        if damaged is None:
            return None
        return Failure("", damaged.message)

    def _find_spreadsheet_error(self, number: int, cells: list[str]) -> Failure | None:
        for name, cell in zip(self.names, cells, strict=False):
            if name and SPREADSHEET_ERROR.fullmatch(cell):
                return Failure(
                    name, f"The cell in row {number} holds the error {cell}. Correct it."
                )
        return None

    def _rewrite_numbers(self, typed: dict[str, str]) -> None:
        """Write each number as a resident would type it, with its heading's unit."""
        for name in self.number_names:
            cell = typed.get(name, "")
            if not cell or cell.isdigit():
                continue
            if isinstance(cell, Stored):
                typed[name] = rewrite_with_point(cell, ".")
            elif name in self._decimal_marks:
                typed[name] = rewrite_with_point(cell, self._decimal_marks[name])
        for name, unit in self.units.items():
            if typed.get(name, "")[-1:].isdigit():
                typed[name] += f" {unit}"

    def _rewrite_dates(self, typed: dict[str, str]) -> None:
        for name in self.date_names:
            cell = spell_serial_date(typed.get(name, ""))
            is_iso = len(cell) == _ISO_DATE_LENGTH and cell[4] == "-"
            if cell and not is_iso:
                period = read_period(cell, self._date_order)
                if period and period.start is None:
                    cell = period.end.isoformat()
                elif self._date_order == "dmy":
                    # This has it refused, where the estimate would read it with the month first.
                    cell = f"day first: {cell}"
            typed[name] = cell

    def _read_columns(self, names: list[str]) -> Iterator[tuple[str, str]]:
        """Yield every cell of these columns. This second pass is made only to settle a doubt."""
        places = [(name, self.names.index(name)) for name in names]
        for _number, cells in self.source.read_rows():
            for name, place in places:
                if place < len(cells):
                    yield name, cells[place]

    @cached_property
    def _decimal_marks(self) -> dict[str, DecimalMark]:
        """Each column's decimal mark. A column that shows none is read as typing is."""
        evidence = {name: MarkEvidence() for name in self.number_names}
        for name, cell in self._read_columns(self.number_names):
            evidence[name].add(cell)

        marks = {}
        for name, column in evidence.items():
            mark = column.find_proven_mark(self.source.table.delimiter)
            if mark:
                marks[name] = mark
        if "," in marks.values():
            self.notes.append("Commas in numbers were read as decimal marks.")
        # One program wrote the whole file, so some columns speak for the rest.
        if set(marks.values()) == {","}:
            return dict.fromkeys(evidence, ",")
        return marks

    @cached_property
    def _date_order(self) -> DateOrder:
        order = choose_date_order(
            remove_time(cell) for _name, cell in self._read_columns(self.date_names)
        )
        self.notes += explain_date_order(order)
        return order or "mdy"


def _describe_repeat(first_row: int) -> Failure:
    text = (
        f"Row {first_row} has this account too, and it is billed once. If the file has a row for "
        "each bill or year, add a column of dates or years."
    )
    return Failure("account_id", text)
