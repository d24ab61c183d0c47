"""Finds what each column holds, in an export that has a row for each bill or line."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import cached_property
from statistics import median_low

from rates.ratefile.schema import Utility
from rates.wording.figures import measure_name
from readers.accounts.amount_columns import describe_summed_sewer_columns, find_sewer_amount_columns
from readers.accounts.export_dates import (
    explain_read_and_bill_date_use,
    find_export_date_columns,
    find_statement_date_column,
    warn_of_missing_date_columns,
)
from readers.accounts.final_bills import FinalBillFinder
from readers.accounts.headed_table import HeadedTable, explain_date_order
from readers.accounts.list_headings import find_choice_parameter_for_heading
from readers.accounts.mapping import (
    ClassCodes,
    FileMapping,
    NeedsMapping,
    Setting,
    choose_sole_column_for_role,
    describe_unused_class_column,
    find_columns_by_headings,
    find_mapped_columns,
    guess_class_column,
    make_ambiguous_column_question,
    wrap_optional_column_in_list,
)
from readers.cells.clock import strip_time_of_day
from readers.cells.periods import DateOrder, to_month_number
from readers.cells.substances import (
    is_class_of_other_commodity,
    is_non_water_service,
    is_sewer_service,
    is_water_service,
    is_water_service_or_w_code,
    names_flow_rate_or_non_water,
)
from readers.columns.date_order import choose_date_order
from readers.columns.date_parts import DateCellRewriter
from readers.columns.dating import DateColumns
from readers.columns.evidence import check_file_says_water, refuse_flow_rate_or_non_water
from readers.columns.headings import Role, find_export_columns_for_role, is_generic_dollar_heading
from readers.columns.layout import (
    ColumnsByRole,
    find_first_column_with_role,
    group_columns_by_role,
    list_columns_with_roles,
    list_service_columns,
)
from readers.columns.records import get_record_end_date_and_minute, make_dated_record_from_row
from readers.columns.tags import RowTagReader
from readers.columns.units import TableContext
from readers.columns.volumes import VolumeColumn
from readers.columns.water import (
    Series,
    WaterColumns,
    find_use_and_reading_columns,
    list_possible_water_columns,
    refuse_if_nothing_is_water,
)
from readers.options import Options
from readers.table import SAMPLE_SIZE, AmbiguousTable, TableError, are_mostly_true, normalize_words
from readers.uses.checks import ask_for_unit_if_volumes_unlikely
from readers.uses.measuring import is_multiplier_other_than_one
from readers.uses.running import does_use_rise_on_every_row

# The clerk may name one column for each of these roles, which a resident's usage history also has.
_SHARED_ROLES: tuple[Role, ...] = ("use", "reading", "days", "meter", "service", "status")
_ROLES_WITH_SEVERAL_COLUMNS: tuple[Role, ...] = ("meter", "service", "status")
_ACCOUNTS_THAT_SHOW_DATE_ORDER = 200
_MOST_SERVICES = 50
# No city's median use is this many times its median average on file, even if the average is daily.
_TIMES_THE_AVERAGE = 200
# A city's median bill is unlikely to be more than that of this many homes.
_HOMES_IN_THE_MIDDLE_ACCOUNT = 10


class ExportColumns:
    """The role of each column in an export, as judged from a sample of its rows."""

    def __init__(
        self,
        source: HeadedTable,
        utility: Utility,
        day: date,
        mapping: FileMapping,
        codes: ClassCodes,
    ) -> None:
        self.source = source
        self.headings = source.headings
        self.utility = utility
        self.day = day
        self.shape = source.find_expected_row_shape()
        self.notes: list[str] = []
        # These are the notes that a clerk should see before the accounts are billed.
        self.warnings: list[str] = []
        # These warnings affect which month each bill falls in, so the audit repeats them.
        self.date_warnings: list[str] = []
        self.possible_class = ""

        self.sample = source.sample_first_rows_as_grid(self.shape)
        self.date_parts = DateCellRewriter(self.headings, self.sample.rows[:SAMPLE_SIZE])
        self.sample.merged_date_columns = self.date_parts.merged_date_columns
        for _number, cells in self.sample.rows:
            self.date_parts.rewrite_split_or_serial_dates(cells)

        options = Options(day, unit=mapping.unit)
        self.roles = find_mapped_columns(self.headings, mapping)
        self.dating = self._find_date_columns(options)
        self.amount_columns: list[int] = []
        self.kept_columns = find_columns_by_headings(mapping.keep, self.headings)
        self.columns_by_role = self._guess_unmapped_column_roles(codes, mapping)
        self.account_column = self.roles["account"] or 0
        self.dating = replace(self.dating, order=self._choose_date_order())
        self._assign_statement_date_column()

        self._add_missing_services_to_sample()
        self.has_sewer_lines = self._detect_rows_for_sewer_service("billed" in mapping.columns)
        self.tag_reader = self._make_tag_reader()
        self.service_columns = list_service_columns(self.columns_by_role)
        self.final_bills = FinalBillFinder(source, self.sample, self.tag_reader.tag_source_columns)
        self.other_commodity_columns = [
            column
            for column, heading in enumerate(self.headings)
            if names_flow_rate_or_non_water(heading)
        ]
        self.context = TableContext(
            self.sample,
            utility,
            self.dating.date_columns,
            self.columns_by_role.get("unit", []),
            options,
        )
        self.water = self._find_water_columns(mapping)
        self.unit_doubt = self._make_question_if_unit_unclear()
        self.average_column = self._find_average_on_file_column()
        self._add_notes_on_columns(codes)

    def _find_date_columns(self, options: Options) -> DateColumns:
        # The order of day and month is chosen later, once the column of accounts is known.
        options = options._replace(date_order="mdy")
        mapped = self.roles.get("date")
        # If the clerk named the column that was guessed, the guess is kept, with its other date
        # columns.
        if mapped is not None and mapped != self._guess_date_column(options):
            options = options._replace(date_column=str(mapped + 1))
        try:
            dating = find_export_date_columns(self.sample, self.utility, options)
        except AmbiguousTable as doubt:
            headings = ", ".join(label for _value, label in doubt.choices)
            setting = Setting("column", "date=HEADING")
            raise NeedsMapping(f"{doubt} Say which", setting, f": {headings}.") from None
        self.roles["date"] = dating.bill_column
        return dating

    def _assign_statement_date_column(self) -> None:
        if "bill_date" not in self.roles:
            self.roles["bill_date"] = find_statement_date_column(
                self.sample, self.utility, self.dating
            )
        column = self.roles["bill_date"]
        if column is None or column == self.dating.bill_column:
            return
        if column not in self.dating.date_columns and self.sample.sample_nonblank_cells(column):
            raise NeedsMapping(
                f"{self.headings[column]} is not a column of dates. Choose another",
                Setting("column", "bill_date=HEADING"),
            )
        self.dating.statement_column = column

    def _guess_date_column(self, options: Options) -> int | None:
        try:
            return find_export_date_columns(self.sample, self.utility, options).bill_column
        except TableError:
            return None

    def _choose_date_order(self) -> DateOrder:
        columns = {self.dating.bill_column, self.dating.end_column}
        cells = []
        for _number, row in self.sample.rows:
            cells += [row[column] for column in columns]
        order = choose_date_order(map(strip_time_of_day, cells), self._read_dates_by_account())
        if order is None:
            # The file may be sorted by date, and show its order only further on.
            rows = (self.shape.pad_or_trim(row) for _number, row in self.source.read_rows())
            counts = Counter(row[column] for row in rows for column in columns)
            order = choose_date_order(map(strip_time_of_day, counts))
        self.notes += explain_date_order(order)
        return order or "mdy"

    def _read_dates_by_account(self) -> Iterator[set[str]]:
        """Yield the dates of each of the first accounts, which takes a pass through the file."""
        dates: dict[str, set[str]] = {}
        for _number, cells in self.source.read_rows():
            cells = self.shape.pad_or_trim(cells)
            account = cells[self.account_column]
            if account in dates or len(dates) < _ACCOUNTS_THAT_SHOW_DATE_ORDER:
                dates.setdefault(account, set()).add(cells[self.dating.bill_column])
        yield from dates.values()

    def _guess_unmapped_column_roles(
        self, codes: ClassCodes, mapping: FileMapping
    ) -> ColumnsByRole:
        """Guess a column for each role that the clerk did not name. Return the other columns."""
        guessed = group_columns_by_role(self.sample, self.dating.date_columns)
        # If the clerk named the column that was guessed, the guess is kept, with its other columns
        # for that role.
        for role in _ROLES_WITH_SEVERAL_COLUMNS:
            if role in guessed and self.roles.get(role) == guessed[role][0]:
                del self.roles[role]

        mapped = set(self.roles)
        self._guess_account_detail_columns(guessed, codes)
        self.amount_columns = find_sewer_amount_columns(self.roles["billed"], self.sample, mapping)
        self.roles["billed"] = next(iter(self.amount_columns), None)
        taken = {*self.roles.values(), *self.amount_columns}
        columns_by_role: ColumnsByRole = {}
        for each_role, found in guessed.items():
            columns_by_role[each_role] = [column for column in found if column not in taken]

        has_use = bool(columns_by_role.get("use")) or self.roles.get("use") is not None
        if has_use and self.roles["units"] is None and "units" not in mapped:
            # Beside a column of use, "Units" are living units.
            for column in columns_by_role.get(None, []):
                if normalize_words(self.headings[column]) == "units":
                    self.roles["units"] = column

        # A column of only 0 and 1 is a flag of some kind, so it is treated as a column of notes.
        for column in list_columns_with_roles(columns_by_role, "other", None):
            if set(self.sample.list_cells_in_column(column)) == {"0", "1"}:
                columns_by_role["note"] = [*columns_by_role.get("note", []), column]
        # If the clerk says that no column marks a row as void, the notes are not searched for that
        # either.
        if "status" in mapped and self.roles["status"] is None:
            columns_by_role["other"] = list_columns_with_roles(columns_by_role, "other", "note")
            columns_by_role["note"] = []
        for role in _SHARED_ROLES:
            self._guess_column_for_role(role, columns_by_role)
        return {role: found for role, found in columns_by_role.items() if found}

    def _guess_account_detail_columns(self, guessed: ColumnsByRole, codes: ClassCodes) -> None:
        is_class_mapped = "class" in self.roles
        for role in ("account", "class", "billed", "average", "units"):
            if role not in self.roles:
                found = find_export_columns_for_role(role, self.headings)
                self.roles[role] = choose_sole_column_for_role(role, found, self.sample)
        if self.roles["account"] is None:
            raise NeedsMapping("Say which column has the account numbers.")
        for column, heading in enumerate(self.headings):
            if find_choice_parameter_for_heading(heading):
                self.roles.setdefault(find_choice_parameter_for_heading(heading), column)

        if self.roles["class"] is not None or is_class_mapped:
            return
        free = list_columns_with_roles(guessed, "other", "note", "service", "account", None)
        free = [column for column in sorted(free) if column not in self.roles.values()]
        guess = guess_class_column(self.sample, free, codes)
        if guess and guess.is_certain:
            self.roles["class"] = guess.column
        elif guess:
            self.possible_class = self.headings[guess.column]

    def _guess_column_for_role(self, role: Role, columns_by_role: ColumnsByRole) -> None:
        if role not in self.roles:
            if role == "days":
                self.roles[role] = choose_sole_column_for_role(
                    role, columns_by_role.get(role, []), self.sample
                )
            else:
                self.roles[role] = find_first_column_with_role(columns_by_role, role)
            return

        if role == "reading":
            # One of the columns that the clerk did not choose may be the reading before.
            columns_by_role[None] = list_columns_with_roles(columns_by_role, None, "reading")
        columns_by_role[role] = wrap_optional_column_in_list(self.roles[role])

    def _add_missing_services_to_sample(self) -> None:
        """Add rows of each service that the sample lacks, since a file may be sorted by service."""
        column = self.roles["service"]
        if column is None:
            return
        sampled = set(self.sample.list_cells_in_column(column))
        added: Counter[str] = Counter()
        for number, cells in self.source.read_rows():
            if len(cells) != self.shape.width or cells[column] in sampled or cells == self.headings:
                continue
            if added[cells[column]] < SAMPLE_SIZE and len(added) < _MOST_SERVICES:
                added[cells[column]] += 1
                cells = list(cells)
                self.date_parts.rewrite_split_or_serial_dates(cells)
                self.sample.rows.append((number, cells))

    def _detect_rows_for_sewer_service(self, is_billed_mapped: bool) -> bool:
        """Return True if some rows are lines for sewer.

        Unless another column was named, their amount column then takes the role of amount billed.
        """
        names: set[str] = set()
        for column in self.columns_by_role.get("service", []):
            names.update(self.sample.list_cells_in_column(column))
        if not any(map(is_sewer_service, names)):
            return False

        if self.roles["billed"] is None and not is_billed_mapped:
            amounts = [
                column
                for column, heading in enumerate(self.headings)
                if is_generic_dollar_heading(heading)
            ]
            self.roles["billed"] = choose_sole_column_for_role("billed", amounts, self.sample)
            self.amount_columns = wrap_optional_column_in_list(self.roles["billed"])
        return True

    def _make_tag_reader(self) -> RowTagReader:
        reader = RowTagReader(
            self.sample,
            self.columns_by_role,
            list_possible_water_columns(self.sample, self.columns_by_role),
        )
        reader.read_type_column = self.roles.setdefault("estimated", reader.read_type_column)
        return reader

    def _find_water_columns(self, mapping: FileMapping) -> WaterColumns:
        candidates = list_possible_water_columns(self.sample, self.columns_by_role)
        refuse_if_nothing_is_water(self.sample, self.columns_by_role, candidates)
        water_rows = [row for row in self.sample.rows if not self.find_non_water_service(row[1])]
        water_sample = replace(self.sample, rows=water_rows)
        is_chosen = any(mapping.columns.get(role) for role in ("use", "reading"))
        check_file_says_water(water_sample, self.columns_by_role, candidates, is_chosen)

        series = self._list_rows_by_meter()
        try:
            water = find_use_and_reading_columns(
                self.context, self.columns_by_role, series, is_daily=False
            )
        except AmbiguousTable as doubt:
            role = "reading"
            if len(self.columns_by_role.get("use", [])) > 1:
                role = "use"
            raise make_ambiguous_column_question(
                role, [label for _value, label in doubt.choices]
            ) from None
        if water.use is None and water.reading is None:
            raise NeedsMapping(
                "No column of water use or readings was found. Name it",
                Setting("column", "use=HEADING"),
            )

        says_water = check_file_says_water(
            water_sample, self.columns_by_role, water.column_indexes, is_chosen
        )
        if not says_water:
            self._refuse_if_no_class_is_water()
        if not says_water and not is_chosen:
            self.warnings.append(
                f"The file does not say that {water.use_or_reading_column.name} is water."
            )
        self._warn_of_doubtful_use(water, series)
        for role, column in (("use", water.use), ("reading", water.reading)):
            self.roles[role] = None
            # Columns that are added up have no one heading for the clerk to confirm.
            if column and len(column.indexes) == 1:
                self.roles[role] = column.index
        return water

    def _refuse_if_no_class_is_water(self) -> None:
        """Raise TableError if every row's class code names another commodity."""
        column = self.roles["class"]
        if column is None:
            return
        codes = set()
        for _number, cells in self.source.read_rows():
            code = self.shape.pad_or_trim(cells)[column]
            if code and not is_class_of_other_commodity(code):
                return
            codes.add(code)
        refuse_flow_rate_or_non_water(sorted(codes))

    def _warn_of_doubtful_use(self, water: WaterColumns, series: list[Series]) -> None:
        name = water.use_or_reading_column.name
        if not water.reading and are_mostly_true(
            does_use_rise_on_every_row(water.use_or_reading_column, rows) for rows in series
        ):
            self.warnings.append(
                f"The numbers in {name} keep going up for most accounts. They are read as each "
                "bill's own use. If they are meter readings, name that column as the reading."
            )
        for column in self.columns_by_role.get("multiplier", []):
            if water.use and any(
                map(is_multiplier_other_than_one, self.sample.list_cells_in_column(column))
            ):
                self.warnings.append(
                    f"{name} is read as is, and is not multiplied by {self.headings[column]}."
                )

    def _list_rows_by_meter(self) -> list[Series]:
        """Return the sample's rows of water, for each meter of each account."""
        records = []
        for number, cells in self.sample.rows:
            record = make_dated_record_from_row(number, cells, self.dating)
            if record and not self.find_non_water_service(cells):
                records.append(record)

        key_columns = [self.account_column, *self.columns_by_role.get("meter", [])]
        series: dict[tuple[str, ...], Series] = {}
        for record in sorted(records, key=get_record_end_date_and_minute):
            key = tuple(record.cells[column] for column in key_columns)
            series.setdefault(key, []).append(record.cells)
        return list(series.values())

    def _make_question_if_unit_unclear(self) -> NeedsMapping | None:
        """Return a question if the file names no unit and its numbers don't fit the utility's."""
        column = self.water.use_or_reading_column
        rows = [
            cells for _number, cells in self.sample.rows if not self.find_non_water_service(cells)
        ]
        volumes = [volume for volume in map(column.try_read_volume, rows) if volume]
        if not volumes or not column.unit.is_assumed:
            return None

        if self.water.use:
            try:
                ask_for_unit_if_volumes_unlikely(
                    self.utility, volumes, 0, _HOMES_IN_THE_MIDDLE_ACCOUNT
                )
            except AmbiguousTable as doubt:
                likeliest_unit, _label = doubt.choices[0]
                return NeedsMapping(f"{doubt} Say so", Setting("unit", likeliest_unit))
        unit = measure_name(self.utility.unit)
        self.warnings.append(f"The file names no unit, so it is read in {unit}.")
        return None

    def _find_average_on_file_column(self) -> VolumeColumn | None:
        """Return the column of averages on file, unless it seems to be in some other unit."""
        column_index = self.roles["average"]
        if column_index is None:
            return None
        column = VolumeColumn(self.context, column_index, is_reading=False, is_daily=False)
        column.unit.inherit_unit_from(self.water.use_or_reading_column.unit)
        if self.water.use is None:
            return column

        rows = [cells for _number, cells in self.sample.rows]
        uses = list(filter(None, map(self.water.use.try_read_volume, rows)))
        with suppress(TableError):
            averages = list(filter(None, map(column.try_read_volume, rows)))
            if uses and averages and median_low(averages) * _TIMES_THE_AVERAGE < median_low(uses):
                self.warnings.append(
                    f"The numbers in {column.name} are far smaller than the use, so they were not "
                    "used. If they are in thousands, add (kgal) to that heading."
                )
                return None
        return column

    def _add_notes_on_columns(self, codes: ClassCodes) -> None:
        if not self.source.had_months_across:
            has_amounts = bool(self.amount_columns)
            self.date_warnings = warn_of_missing_date_columns(
                self.sample, self.utility, self.dating, has_amounts
            )
        self.warnings += self.date_warnings
        self.notes += self.warnings
        self.notes += explain_read_and_bill_date_use(self.dating, self.headings)
        # A column of notes is only searched for the word "void", so it is listed as not used.
        notes = set(self.columns_by_role.get("note", [])) - set(self.roles.values())
        used = {*self.used_columns, *self.sample.merged_date_columns} - notes
        used.update(self.kept_columns)
        self.notes += describe_summed_sewer_columns(self.amount_columns, self.headings)
        ignored = [
            heading
            for column, heading in enumerate(self.headings)
            if heading and column not in used
        ]
        if ignored:
            self.notes.append(f"Columns not used: {', '.join(ignored)}.")
        if self.possible_class:
            self.notes.append(describe_unused_class_column(self.possible_class, codes))

    def find_non_water_service(self, cells: Sequence[str]) -> str:
        """Return the name of a row's service, or "" if the service is water."""
        for column in self.service_columns:
            if is_non_water_service(cells[column]):
                return cells[column]
        return ""

    def find_class_of_other_commodity(self, cells: Sequence[str]) -> str:
        """Return a class code such as "RES ELECTRIC", in a file whose codes name the service."""
        column = self.roles["class"]
        if column is None or not self._has_class_codes_naming_water:
            return ""
        if is_class_of_other_commodity(cells[column]):
            return cells[column]
        return ""

    @cached_property
    def _has_class_codes_naming_water(self) -> bool:
        return any(
            map(is_water_service, set(self.sample.list_cells_in_column(self.roles["class"] or 0)))
        )

    def do_sewer_amounts_apply_on(self, day: date) -> bool:
        """Return True if a row's amount and average on file apply to a bill of this day.

        In a file with a column for each month, they apply only to the run's own month.
        """
        if not self.source.had_months_across:
            return True
        return to_month_number(day) == to_month_number(self.day)

    def get_sewer_amount_text(self, cells: Sequence[str]) -> str:
        """Return a row's sewer amount, or "". If no row is named as sewer, every amount counts."""
        if self.has_sewer_lines:
            services = [cells[column] for column in self.columns_by_role["service"]]
            if not any(map(is_sewer_service, services)):
                return ""
        for column in self.amount_columns:
            if cells[column]:
                return cells[column]
        return ""

    @cached_property
    def has_rows_called_water(self) -> bool:
        """True if a column of services names water, so that a row by another name is in doubt."""
        services = {self.tag_reader.read_tags(cells).service for _number, cells in self.sample.rows}
        return any(map(is_water_service_or_w_code, services))

    @cached_property
    def amounts_have_decimal_commas(self) -> bool:
        surveys = map(self.context.count_decimal_marks, self.amount_columns)
        return any(each.find_proven_mark(self.sample.delimiter) == "," for each in surveys)

    @cached_property
    def used_columns(self) -> list[int]:
        """The columns that billing reads. No other cell of a row is kept."""
        column_indexes = {column for column in self.roles.values() if column is not None}
        column_indexes.update(
            self.dating.used_columns, self.water.column_indexes, self.service_columns
        )
        column_indexes.update(
            self.tag_reader.tag_source_columns, self.columns_by_role.get("multiplier", [])
        )
        column_indexes.update(self.amount_columns, self.final_bills.used_columns)
        return sorted(column_indexes)
