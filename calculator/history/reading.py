"""Turns an uploaded file and its options into the calculator's inputs."""

from datetime import date
from io import BytesIO
from itertools import islice

from calculator.history.finder import WinterFinder
from calculator.history.result import HistoryResult, ShownRow, UnusedRows
from rates.calendar import Winter, winter_on
from rates.engine import CustomerClass
from rates.inputs.names import Parameters
from rates.inputs.reader import Reader
from rates.inputs.selection import read_selection
from rates.ratefile.schema import Utility
from rates.translation import gettext as _
from rates.translation import ngettext
from rates.wording.figures import listed
from rates.wording.note import Note
from readers.columns.evidence import refuse_flow_rate_or_non_water
from readers.columns.grid import MOST_ROWS, Grid, NoDatedRows, build_grid_from_table
from readers.columns.one_bill import MOST_LINES_OF_A_BILL, looks_like_text_of_single_bill
from readers.columns.sheets import join_consecutive_sheets
from readers.columns.years import Present
from readers.formats.files import open_tables_in_file
from readers.ledger import Fate, RowLedger, format_row_numbers
from readers.options import Options, read_table_upload_options
from readers.table import (
    MOST_TITLE_ROWS,
    AmbiguousTable,
    Table,
    TableError,
    truncate_cell_text,
)
from readers.uses.history import read_water_use_from_grid

_ROWS_SHOWN = 4
_MOST_REASONS_SHOWN = 12


def read_winter_from_usage_history(
    content: bytes, field: str, utility: Utility, fields: Parameters, today: date
) -> HistoryResult:
    """Return the result of reading a history. An error in the whole table is put on `field`."""
    reader = Reader(utility, fields)
    customer = read_selection(reader, today).customer
    options = read_table_upload_options(reader, today)
    if customer.sewer_average is None:
        reader.refuse("customer", _("No winter sets the sewer charge for this kind of account."))
    if reader.errors:
        return HistoryResult(errors=reader.errors)
    if options.confirm == "no":
        message = _(
            "Your table was not used. If it is water in another unit, choose that unit under "
            "“More options”. Otherwise, download your water use or type your bills."
        )
        return HistoryResult(errors={field: [message]})

    try:
        tables = open_tables_in_file(
            BytesIO(content), MOST_ROWS + MOST_TITLE_ROWS + 1, utility.time_zone
        )
    except TableError as error:
        return HistoryResult(errors={field: [str(error)]})
    result = _HistoryReader(tables, field, utility, customer, options).read_winter_from_tables()

    if result.errors and _table_looks_like_single_bill(tables[0]):
        message = _(
            "This looks like one bill, and a history needs a row for each of several bills. "
            "You can check one bill from its sewer amount instead."
        )
        return HistoryResult(errors={field: [message]}, is_one_bill=True)

    if reader.text("customer"):
        for inputs in (result.inputs, result.inputs_in_effect):
            if inputs:
                inputs["customer"] = customer.slug
    return result


class _HistoryReader:
    """Reads each sheet of a file, which may open with a cover sheet or keep a year on each."""

    def __init__(
        self,
        tables: list[Table],
        field: str,
        utility: Utility,
        customer: CustomerClass,
        options: Options,
    ) -> None:
        winter = winter_on(utility, customer, options.day)
        assert winter is not None
        self.tables = tables
        self.field = field
        self.utility = utility
        self.customer = customer
        self.options = options
        self.winter = winter
        self.present = Present(options.day, _find_last_winters_end(winter, options.day))

    def read_winter_from_tables(self) -> HistoryResult:
        try:
            return self._choose_result_among_sheets(self._find_winter_in_each_sheet())
        except AmbiguousTable as doubt:
            result = HistoryResult()
            result.add_ambiguous_table_question(doubt)
            return result
        except TableError as error:
            return HistoryResult(errors={self.field: [str(error)]})

    def _find_winter_in_each_sheet(self) -> list[tuple[list[Table], HistoryResult]]:
        """Return each table's sheets and its result. Raise TableError if no table can be read."""
        tables = [table for table in self.tables if table.sheet == self.options.sheet]
        if not tables:
            tables = self.tables
        cover_text = self._read_cover_sheets()

        jobs: list[tuple[list[Table], Grid | None]] = []
        joined = join_consecutive_sheets(tables, self.present)
        if joined:
            jobs.append((joined.tables, joined.grid))
            tables = [table for table in tables if table not in joined.tables]
        jobs += [([table], None) for table in tables]

        results = []
        failures = []
        for sheets, grid in jobs:
            try:
                if grid is None:
                    grid = self._build_grid_or_refuse_table(sheets[0])
                results.append((sheets, self._find_winter_in_grid(grid, cover_text)))
            except TableError as error:
                failures.append((sheets[0], error))
        if not results:
            raise _choose_error_of_longest_sheet(failures)
        return results

    def _build_grid_or_refuse_table(self, table: Table) -> Grid:
        try:
            return build_grid_from_table(table, self.present)
        except NoDatedRows as error:
            refuse_flow_rate_or_non_water(error.lines)
            raise

    def _read_cover_sheets(self) -> list[str]:
        """Return the text of the short sheets that are not tables, which may say water or gas."""
        if len(self.tables) == 1:
            return []

        lines = []
        for table in self.tables:
            rows_after_titles = islice(table.rows(), MOST_TITLE_ROWS, None)
            if next(rows_after_titles, None):
                continue
            try:
                build_grid_from_table(table, self.present)
            except NoDatedRows as error:
                lines += error.lines
            except TableError:
                continue
        return lines

    def _find_winter_in_grid(self, grid: Grid, cover_text: list[str]) -> HistoryResult:
        grid.small_print += cover_text
        headings, first_rows = _preview_first_rows(grid)
        try:
            uses = read_water_use_from_grid(grid, self.utility, self.winter.cycle, self.options)
            result = WinterFinder(uses, self.utility, self.customer, self.options).find_winter()
        except AmbiguousTable as doubt:
            result = HistoryResult()
            result.add_ambiguous_table_question(doubt)

        if result.question:
            result.question = result.question._replace(headings=headings, rows=first_rows)
            return result
        result.row_counts = grid.ledger.counts
        result.unused_rows = _group_unused_rows_by_reason(grid.ledger)

        # API clients expect the error for a row with too many cells under the table's own field.
        faults = [messages[0] for messages in result.errors.values()]
        for damaged in grid.damaged_rows:
            if any(damaged.message in fault for fault in faults):
                result.errors[self.field] = [damaged.message]
                break
        return result

    def _choose_result_among_sheets(
        self, results: list[tuple[list[Table], HistoryResult]]
    ) -> HistoryResult:
        """Return the result that has a winter, or raise AmbiguousTable if the winters differ."""
        usable = []
        for sheets, result in results:
            if result.question or not result.errors:
                usable.append((sheets, result))

        sheets, result = results[0]
        if usable:
            sheets, result = usable[0]
        if any(other.inputs != result.inputs for _sheets, other in usable):
            names = []
            for tables, _result in usable:
                names += [table.sheet for table in tables]
            message = _("More than one sheet has a winter of use: %(sheets)s. Which do you want?")
            choices = [(name, name) for name in names]
            raise AmbiguousTable(message % {"sheets": ", ".join(names)}, "sheet", choices)

        if len(sheets) > 1:
            text = _("The sheets %(sheets)s were read as one table.")
            result.notes.append(Note("sheet", text % {"sheets": _quote_sheet_names(sheets)}))
        elif len(self.tables) > 1:
            text = _("The sheet “%(sheet)s” was used.")
            result.notes.append(Note("sheet", text % {"sheet": sheets[0].sheet}))

        if len(results) > 1 and not result.question:
            _add_unread_sheets_note_to_errors(result, sheets)
        return result


def _table_looks_like_single_bill(table: Table) -> bool:
    first_rows = list(islice(table.rows(), MOST_LINES_OF_A_BILL + 1))
    return looks_like_text_of_single_bill(first_rows)


def _choose_error_of_longest_sheet(failures: list[tuple[Table, TableError]]) -> TableError:
    """Return the error of the longest sheet, which is the likeliest to be the table."""
    _table, error = failures[0]
    if len(failures) > 1:
        _table, error = max(failures, key=lambda failure: _count_rows(failure[0]))
    return error


def _count_rows(table: Table) -> int:
    return sum(1 for _row in table.rows())


def _add_unread_sheets_note_to_errors(result: HistoryResult, sheets_read: list[Table]) -> None:
    """Add to each error that other sheets were not read, since they may hold the missing bill."""
    message = ngettext(
        "Only the sheet %(sheets)s was read.",
        "Only the sheets %(sheets)s were read.",
        len(sheets_read),
    )
    scope = message % {"sheets": _quote_sheet_names(sheets_read)}
    advice = _(
        "Sheets are joined only if they have the same headings and their dates don’t overlap."
    )
    for name, messages in result.errors.items():
        result.errors[name] = [f"{message} {scope} {advice}" for message in messages]


def _quote_sheet_names(sheets: list[Table]) -> str:
    return listed([f"“{table.sheet}”" for table in sheets])


def _find_last_winters_end(current: Winter, day: date) -> date:
    """Return the month of the last bill of the latest winter that is over."""
    winter = current.following()
    while winter.bills[-1].month > day:
        winter = winter.previous()
    return winter.bills[-1].month


def _preview_first_rows(grid: Grid) -> tuple[tuple[str, ...], tuple[ShownRow, ...]]:
    """Return the headings and the first rows, without the columns that are blank in those rows."""
    rows = [cells for _number, cells in grid.rows[:_ROWS_SHOWN]]
    indexes = []
    for index in range(len(grid.headings)):
        if any(row[index] for row in rows):
            indexes.append(index)

    shown = []
    for row in rows:
        cells = [truncate_cell_text(row[index]) for index in indexes]
        shown.append(ShownRow(cells))
    return tuple(map(grid.get_column_display_name, indexes)), tuple(shown)


def _group_unused_rows_by_reason(ledger: RowLedger) -> list[UnusedRows]:
    """Return the unused rows by their reason, with the unreadable ones first."""
    numbers: dict[tuple[Fate, str], list[int]] = {}
    for unused in ledger.list_unused_rows():
        numbers.setdefault((unused.fate, unused.reason), []).append(unused.row)

    groups = [
        UnusedRows(format_row_numbers(rows), fate, reason)
        for (fate, reason), rows in numbers.items()
    ]
    groups.sort(key=lambda group: group.fate != "unreadable")
    return groups[:_MOST_REASONS_SHOWN]
