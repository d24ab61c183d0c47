"""Matches the columns of a file with a row for each account to the bill's parameters."""

import re

from rates.engine.fields import repeats
from rates.inputs.names import FIGURES, PARAMETERS
from readers.accounts.amount_columns import describe_summed_sewer_columns, find_sewer_amount_columns
from readers.accounts.list_headings import (
    find_bracketed_unit,
    find_parameter_for_heading,
    parse_unit_code_from_words,
)
from readers.accounts.mapping import (
    ClassCodes,
    FileMapping,
    RoleColumns,
    choose_sole_column_for_role,
    describe_unused_class_column,
    find_columns_by_headings,
    find_mapped_columns,
    guess_class_column,
    is_column_role_name,
    wrap_optional_column_in_list,
)
from readers.cells.substances import names_energy_unit
from readers.columns.evidence import (
    check_file_says_water,
    refuse_flow_rate_or_non_water,
    refuse_rows_of_other_commodities,
)
from readers.columns.grid import Grid
from readers.columns.headings import (
    Role,
    find_column_role_from_heading,
    find_export_columns_for_role,
)
from readers.columns.layout import ColumnsByRole, group_columns_by_role, list_columns_with_roles
from readers.columns.tags import RowTagReader
from readers.table import TableError, are_mostly_true

# An average on file is only compared with the winter's bills, unlike the parameter `average`, which
# replaces them.
AVERAGE_ON_FILE = "average_on_file"
# These roles are found by their headings, unless a column is headed with the parameter itself.
_PARAMETERS_BY_ROLE = {
    "account": "account_id",
    "class": "customer",
    "billed": "billed",
    "average": AVERAGE_ON_FILE,
    "units": "units",
}
# A column with one of these roles can cause a row to be left out. These roles are not parameters.
_ROLES_OF_LABELS: tuple[Role, ...] = ("service", "status")
_ROLES_WITHOUT_A_PARAMETER = (*_ROLES_OF_LABELS, "reading", "meter")
# The parameters that are volumes of water start with one of these.
_VOLUMES = ("use", "read", "average", "earlier")
_UNIT_IN_A_TITLE = re.compile(r"(?i)(\bin |\().*")


class AccountListColumns:
    def __init__(self, sample: Grid, mapping: FileMapping, codes: ClassCodes) -> None:
        self.sample = sample
        self.headings = sample.headings
        self.codes = codes
        self.mapped = find_mapped_columns(self.headings, mapping)
        self.possible_class = ""

        # Each column has the name of its parameter, or a blank if it has none.
        self.names = self._match_columns_to_parameters(has_class_codes=bool(mapping.classes))
        for _index, name in repeats([name for name in self.names if name]):
            raise TableError(f"Two columns are both {name}. Remove one.")
        self.kept_columns = find_columns_by_headings(mapping.keep, self.headings)
        self._ignore_name_and_apartment_columns()
        self.amount_columns = self._assign_sewer_amount_columns(mapping)
        self.date_names = [name for name in self.names if name.startswith("date")]
        numbers = {*FIGURES, "billed", AVERAGE_ON_FILE, *self.sewer_amount_column_names}
        numbers -= set(self.date_names)
        self.number_names = [name for name in self.names if name in numbers]

        self.volume_columns = []
        for column, name in enumerate(self.names):
            if name.startswith(_VOLUMES) and name != AVERAGE_ON_FILE:
                self.volume_columns.append(column)
        # The estimate's own parameters, such as use_dec, are water in the utility's unit.
        self.has_own_headings = any(
            self.headings[column] not in PARAMETERS for column in self.volume_columns
        )

        columns_by_role = self._classify_other_columns()
        self._refuse_other_commodities(columns_by_role)
        self.service_columns = list_columns_with_roles(columns_by_role, "service", "unit")
        self.tag_reader = RowTagReader(
            sample, {"status": columns_by_role.get("status", [])}, self.volume_columns
        )
        self.headings_by_role = self._list_headings_by_role(columns_by_role)
        self.units = self._find_units_in_headings()

    def _match_columns_to_parameters(self, has_class_codes: bool) -> list[str]:
        names = [find_parameter_for_heading(heading) for heading in self.headings]
        for column, heading in enumerate(self.headings):
            cells = self.sample.sample_nonblank_cells(column)
            are_words = are_mostly_true(cell[:1].isalpha() for cell in cells)
            if (
                are_words
                and find_column_role_from_heading(heading) == "unit"
                and any(map(parse_unit_code_from_words, cells))
            ):
                names[column] = "unit"

        for role, chosen in self._guess_unmapped_column_roles(names, has_class_codes).items():
            name = role
            if role in ("account", "average"):
                name = _PARAMETERS_BY_ROLE[role]
            while name in names:
                names[names.index(name)] = ""
            if chosen is not None and role not in _ROLES_WITHOUT_A_PARAMETER:
                names[chosen] = name
        return names

    def _ignore_name_and_apartment_columns(self) -> None:
        """Stop reading "Customer" or "Unit" as parameters, if they hold names or apartments."""
        has_no_class = "class" in self.mapped and self.mapped["class"] is None
        for column, name in enumerate(self.names):
            cells = self.sample.sample_nonblank_cells(column)
            is_kept = column in self.kept_columns
            if name == "customer" and has_no_class:
                self.names[column] = ""
            if (
                name == "customer"
                and is_kept
                and not any(map(self.codes.find_class_slug_for_code, cells))
            ):
                self.names[column] = ""
            if name == "unit" and is_kept and not any(map(parse_unit_code_from_words, cells)):
                self.names[column] = ""

    def _assign_sewer_amount_columns(self, mapping: FileMapping) -> list[int]:
        """Name each column of sewer amounts, and return them. The first is `billed`."""
        billed_column = None
        if "billed" in self.names:
            billed_column = self.names.index("billed")
        columns = find_sewer_amount_columns(billed_column, self.sample, mapping)
        for column in columns:
            self.names[column] = f"billed_{column}"
        if columns:
            self.names[columns[0]] = "billed"
        return columns

    @property
    def sewer_amount_column_names(self) -> list[str]:
        return [self.names[column] for column in self.amount_columns]

    def _guess_unmapped_column_roles(self, names: list[str], has_class_codes: bool) -> RoleColumns:
        roles = dict(self.mapped)
        for role, name in _PARAMETERS_BY_ROLE.items():
            if role not in roles and name not in names:
                found = find_export_columns_for_role(role, self.headings)
                roles[role] = choose_sole_column_for_role(role, found, self.sample)

        if "customer" in names:
            # If the clerk has mapped class codes, a "customer" column holds those codes and not
            # class slugs.
            if has_class_codes:
                roles.setdefault("class", names.index("customer"))
        elif roles["class"] is None and "class" not in self.mapped:
            unnamed = [column for column, name in enumerate(names) if not name]
            free = [column for column in unnamed if column not in roles.values()]
            guess = guess_class_column(self.sample, free, self.codes)
            if guess and guess.is_certain:
                roles["class"] = guess.column
            elif guess:
                self.possible_class = self.headings[guess.column]
        return roles

    def _classify_other_columns(self) -> ColumnsByRole:
        named = [column for column, name in enumerate(self.names) if name and name != "unit"]
        columns_by_role = group_columns_by_role(self.sample, named)
        services = columns_by_role.get("service", [])
        columns_by_role["service"] = [
            each for each in services if self.headings[each] != self.possible_class
        ]
        for role in _ROLES_OF_LABELS:
            if role in self.mapped:
                mapped = wrap_optional_column_in_list(self.mapped[role])
                columns_by_role[role] = [column for column in mapped if column not in named]
        return columns_by_role

    def _refuse_other_commodities(self, columns_by_role: ColumnsByRole) -> None:
        if not self.volume_columns:
            refuse_flow_rate_or_non_water(self.headings)
        refuse_rows_of_other_commodities(self.sample, columns_by_role, self.volume_columns)
        if self.has_own_headings:
            check_file_says_water(self.sample, columns_by_role, self.volume_columns)
        else:
            refuse_flow_rate_or_non_water(filter(names_energy_unit, self.sample.titles))

    def find_title_unit(self) -> str:
        """Return the unit of a title such as "Use in hundreds of gallons", or else nothing."""
        for title in self.sample.titles:
            said = _UNIT_IN_A_TITLE.search(title)
            if said and parse_unit_code_from_words(said[0]):
                return parse_unit_code_from_words(said[0])
        return ""

    def warn_of_missing_use_or_unit(self, has_unit: bool) -> list[str]:
        if not self.volume_columns:
            return ["No column of water use was found."]
        if self.has_own_headings and not (has_unit or self.units or "unit" in self.names):
            return ["The headings name no unit, so a bare number is read in the utility's own."]
        return []

    def _list_headings_by_role(self, columns_by_role: ColumnsByRole) -> dict[str, str]:
        headings = {}
        for name, heading in zip(self.names, self.headings, strict=True):
            if name == "account_id":
                headings["account"] = heading
            elif name == AVERAGE_ON_FILE:
                headings["average"] = heading
            # The parameters `account` and `average` are not the roles that have those names.
            elif is_column_role_name(name) and name not in ("account", "average"):
                headings[name] = heading
        for role in _ROLES_OF_LABELS:
            if columns_by_role.get(role):
                headings[role] = self.headings[columns_by_role[role][0]]
        return headings

    def _find_units_in_headings(self) -> dict[str, str]:
        """Return the unit that each column of numbers has in its heading, by parameter."""
        units = {}
        for name, heading in zip(self.names, self.headings, strict=True):
            if name in self.number_names and find_bracketed_unit(heading):
                units[name] = find_bracketed_unit(heading)
        # An average that names no unit is in the same one as the winter's bills.
        winter_units = {unit for name, unit in units.items() if name.startswith("use")}
        if AVERAGE_ON_FILE in self.names and len(winter_units) == 1:
            units.setdefault(AVERAGE_ON_FILE, winter_units.pop())
        return units

    def list_notes_on_unused_columns(self) -> list[str]:
        """Return the summary's notes on the columns that were not used."""
        ignored = []
        for column, heading in enumerate(self.headings):
            is_used = self.names[column] or heading in self.headings_by_role.values()
            if heading and not is_used and column not in self.kept_columns:
                ignored.append(heading)

        notes = describe_summed_sewer_columns(self.amount_columns, self.headings)
        if ignored:
            notes.append(f"Columns not used: {', '.join(ignored)}.")
        if self.possible_class:
            notes.append(describe_unused_class_column(self.possible_class, self.codes))
        return notes
