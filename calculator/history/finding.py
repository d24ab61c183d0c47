"""What reading a history comes to: the winter's bills, or a question, or what is wrong."""

from dataclasses import dataclass, field
from typing import NamedTuple

from calculator.charts import Chart
from rates.inputs.reader import Errors
from rates.wording.note import Note
from readers.ledger import Fate, RowCounts
from readers.table import Doubt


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


class Question(NamedTuple):
    option: str
    text: str
    choices: list[tuple[str, str]]
    # These show the part of the table that the question is about.
    headings: tuple[str, ...] = ()
    rows: tuple[ShownRow, ...] = ()
    # This says why the question is asked, where its text does not.
    reason: str = ""


@dataclass
class Finding:
    """Where there are errors, the rest is what was found all the same."""

    inputs: dict[str, str] = field(default_factory=dict)
    rows: list[UsedRow] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    errors: Errors = field(default_factory=dict)
    # Where `inputs` are for a charge that is still to come, these are for the one in effect.
    in_force: dict[str, str] | None = None
    chart: Chart | None = None
    # Nothing can be read until this is answered.
    question: Question | None = None
    # The page asks this before it shows any bill. The API gives the bills, and says that it would.
    confirmation: Question | None = None
    row_counts: RowCounts | None = None
    unused_rows: list[UnusedRows] = field(default_factory=list)
    is_one_bill: bool = False

    def ask(self, doubt: Doubt) -> None:
        self.question = Question(doubt.option, str(doubt), doubt.choices)
        self.errors = {doubt.option: [str(doubt)], **self.errors}
