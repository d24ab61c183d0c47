"""A usage history and its options, read as the estimate's parameters."""

from datetime import date
from io import BytesIO

from calculator.history.finding import Finder, Finding, asking
from rates.calendar import winter_on
from rates.engine import CustomerClass
from rates.inputs.names import Parameters
from rates.inputs.reader import Reader
from rates.inputs.selection import read_selection
from rates.ratefile.schema import Utility
from rates.translation import gettext as _
from rates.wording.note import Note
from readers.columns.grid import MOST_ROWS, Grid, grid_of
from readers.formats.files import open_tables
from readers.options import Options, read_options
from readers.table import Doubt, Table, TableError
from readers.uses.series import uses_in

_ROWS_SHOWN = 4


def read_history(
    content: bytes, field: str, utility: Utility, fields: Parameters, today: date
) -> Finding:
    """Faults of the table as a whole are errors on `field`; a month's are on its parameter."""
    reader = Reader(utility, fields)
    customer = read_selection(reader, today).customer
    options = read_options(reader, today)
    if customer.sewer_average is None:
        message = _("No winter sets the sewer charge for this kind of account.")
        reader.refuse("customer", message)
    if reader.errors:
        return Finding(errors=reader.errors)
    try:
        tables = open_tables(BytesIO(content), MOST_ROWS + 100, utility.time_zone)
        finding = _best_of(tables, utility, customer, options)
    except Doubt as doubt:
        return asking(doubt)
    except TableError as error:
        return Finding(errors={field: [str(error)]})
    for inputs in (finding.inputs, finding.in_force) if reader.text("customer") else ():
        if inputs:
            inputs["customer"] = customer.slug
    return finding


def _best_of(
    tables: list[Table], utility: Utility, customer: CustomerClass, options: Options
) -> Finding:
    """A workbook may open with a cover sheet, or keep a year on each."""
    findings, failures = [], []
    for table in [table for table in tables if table.sheet == options.sheet] or tables:
        try:
            findings.append((table.sheet, _finding_in(table, utility, customer, options)))
        except TableError as error:
            failures.append((sum(1 for _row in table.rows()) if len(tables) > 1 else 0, error))
    if not findings:
        raise max(failures, key=lambda failure: failure[0])[1]  # the largest is likely the table
    whole = [entry for entry in findings if not entry[1].errors or entry[1].question] or findings[
        :1
    ]
    if any(finding.inputs != whole[0][1].inputs for _sheet, finding in whole):
        choices = [(sheet, sheet) for sheet, _finding in whole]
        message = _("More than one sheet has a winter of use: %(sheets)s. Which do you want?")
        raise Doubt(message % {"sheets": ", ".join(dict(choices))}, "sheet", choices)
    sheet, finding = whole[0]
    if len(tables) > 1:
        finding.notes.append(Note("sheet", _("The sheet “%(sheet)s” was used.") % {"sheet": sheet}))
    return finding


def _finding_in(
    table: Table, utility: Utility, customer: CustomerClass, options: Options
) -> Finding:
    winter = winter_on(utility, customer, options.day)
    assert winter is not None
    grid = grid_of(table, options.day)
    preview = _preview(grid)
    try:
        uses = uses_in(grid, utility, winter.cycle, options)
        finding = Finder(uses, utility, customer, options).find()
    except Doubt as doubt:
        finding = asking(doubt)
    finding.preview = preview if finding.question else []
    return finding


def _preview(grid: Grid) -> list[list[str]]:
    rows = [cells for _number, cells in grid.rows[:_ROWS_SHOWN]]
    shown = [place for place in range(len(grid.headings)) if any(row[place] for row in rows)]
    headings = [grid.name_of(place) for place in shown]
    return [headings, *([row[place][:40] for place in shown] for row in rows)]
