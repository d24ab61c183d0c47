"""The table that every file format is read into, and the errors that stop the reading."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from rates.translation import gettext as _

# A row is its number, as a spreadsheet or an editor shows it, and its cells.
Row = tuple[int, list[str]]

# The headings are looked for among this many rows at the top of a table.
MOST_TITLE_ROWS = 60
# A column is judged by this many of its cells.
SAMPLE_SIZE = 40

# A cell that holds one of these texts has no value.
PLACEHOLDERS = frozenset(
    {"", "-", "--", "---", "–", "—", "n/a", "na", "n/d", "null", "none", "nan", "no data"}
    | {"unavailable", "unknown", "missing", "no read", "pending", "not available"}
)
SPREADSHEET_ERROR = re.compile(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!)|Err:\d+")

_LONGEST_HEADING = 200
_LONGEST_QUOTE = 40
_CAMEL_CASE_JOINT = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=\d)(?=[A-Z][a-z])")
_THOUSANDS_SEPARATOR = re.compile(r"(?<=\d)[,.](?=\d{3})")
_WORD_OR_SIGN = re.compile(r"[a-z0-9]+|[$#%]")


class TableError(Exception):
    """The table cannot be read. The message names the cause, and what to do instead."""


class AmbiguousTable(TableError):
    """A question for the user about the table, answered by setting `option` to one of `choices`."""

    def __init__(self, message: str, option: str, choices: Sequence[tuple[str, str]]) -> None:
        super().__init__(message)
        self.option = option
        # Each choice is a value and its label. The likeliest comes first.
        self.choices = list(choices)


class Stored(str):
    """A number that a workbook held as a number, so that its decimal mark is beyond doubt."""

    __slots__ = ()


class Table(NamedTuple):
    """The rows of one table, with what is known about its file.

    `rows` starts from the top each time that it is called, and skips blank rows. A table is pickled
    to share it with other processes, so `rows` cannot be a lambda or a closure.
    """

    rows: Callable[[], Iterator[Row]]
    # The delimiter is empty for a workbook, and a space for columns that are lined up with spaces.
    delimiter: str = ""
    sheet: str = ""
    encoding: str = ""
    # The title is any name that the file has outside the table, such as a web page's title.
    title: str = ""


def normalize_words(text: str) -> str:
    """Return a heading's words in lower case, without accents or punctuation."""
    spaced = _CAMEL_CASE_JOINT.sub(" ", text[:_LONGEST_HEADING])
    letters = unicodedata.normalize("NFKD", spaced).encode("ascii", "ignore").decode().lower()
    letters = _THOUSANDS_SEPARATOR.sub("", letters)
    return " ".join(_WORD_OR_SIGN.findall(letters))


def is_blank_or_placeholder(cell: str) -> bool:
    return cell.lower() in PLACEHOLDERS


def count_filled_cells(cells: Iterable[str]) -> int:
    return sum(map(bool, cells))


def truncate_cell_text(cell: str) -> str:
    """Return as much of a cell as a message may quote."""
    return cell.strip()[:_LONGEST_QUOTE]


def are_mostly_true(findings: Iterable[object]) -> bool:
    """Return True if over half are true, so that one bad row does not change what a column is."""
    truths = [bool(finding) for finding in findings]
    return 2 * sum(truths) > len(truths)


def make_too_many_rows_error(limit: int) -> TableError:
    message = _("The table has more than the limit of %(limit)s rows. Upload a shorter period.")
    return TableError(message % {"limit": f"{limit:,}"})
