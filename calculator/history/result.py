"""The types that hold the result of reading a history: winter bills, a question, or errors."""

from dataclasses import dataclass, field
from typing import NamedTuple

from calculator.charts import Chart
from rates.inputs.reader import Errors
from rates.wording.note import Note
from readers.ledger import Fate, RowCounts
from readers.table import AmbiguousTable


class UsedRow(NamedTuple):
    month: str
    bill: str
    rows: str
    read_as: str


class UnusedRows(NamedTuple):
    """Rows that were not used, all for the same reason."""

    rows: str
    fate: Fate
    reason: str


class ShownRow(NamedTuple):
    cells: list[str]
    is_used: bool = False


class TableQuestion(NamedTuple):
    option: str
    text: str
    choices: list[tuple[str, str]]
    # The headings and rows show the part of the table that the question is about.
    headings: tuple[str, ...] = ()
    rows: tuple[ShownRow, ...] = ()
    # `reason` says why the question is asked, if its text does not.
    reason: str = ""


@dataclass
class HistoryResult:
    """The result of reading a history. Even with errors, it holds whatever could be read."""

    inputs: dict[str, str] = field(default_factory=dict)
    rows: list[UsedRow] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    errors: Errors = field(default_factory=dict)
    # If `inputs` are for a future charge, `inputs_in_effect` are for the charge in effect today.
    inputs_in_effect: dict[str, str] | None = None
    chart: Chart | None = None
    # No bill can be read until this question is answered.
    question: TableQuestion | None = None
    # The page asks for this confirmation before it shows any bill. The API returns the bills
    # anyway, with `needs_confirmation` set.
    confirmation: TableQuestion | None = None
    row_counts: RowCounts | None = None
    unused_rows: list[UnusedRows] = field(default_factory=list)
    is_one_bill: bool = False

    def add_ambiguous_table_question(self, doubt: AmbiguousTable) -> None:
        self.question = TableQuestion(doubt.option, str(doubt), doubt.choices)
        self.errors = {doubt.option: [str(doubt)], **self.errors}
