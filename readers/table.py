"""A table as every format gives it, and the ways in which reading one can stop."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from rates.translation import gettext as _

# Its number as a spreadsheet or an editor shows it, and its cells.
Row = tuple[int, list[str]]

_TOTAL = re.compile(r"\b((sub|grand )?total(s|es)?|sum|suma|average|promedio)\b")
PLACEHOLDERS = frozenset(
    {"", "-", "--", "---", "–", "—", "n/a", "na", "n/d", "null", "none", "nan", "no data"}
    | {"unavailable", "unknown", "missing", "no read", "pending", "not available"}
)
SPREADSHEET_ERROR = re.compile(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!)|Err:\d+")


class TableError(Exception):
    """The message names the cause, and what to do instead."""


class Doubt(TableError):
    """A question that whoever sent the table can settle, by giving `option` one of `choices`."""

    def __init__(self, message: str, option: str, choices: Sequence[tuple[str, str]]) -> None:
        super().__init__(message)
        self.option = option
        # Each value and its label, the best guess first.
        self.choices = list(choices)


class Stored(str):
    """A number that a workbook held as one, so that its decimal mark is beyond doubt."""

    __slots__ = ()


class Table(NamedTuple):
    """`rows` starts from the top each time, and leaves out blank rows.

    A table is pickled to share it with other processes, so `rows` cannot be a lambda or a closure.
    """

    rows: Callable[[], Iterator[Row]]
    # Empty for a workbook, and a space for columns lined up with spaces.
    delimiter: str = ""
    sheet: str = ""
    encoding: str = ""
    # What the file calls itself outside the table, such as a web page's title.
    title: str = ""


@lru_cache(maxsize=1024)
def plain_words(text: str) -> str:
    """A heading with its case, accents and punctuation set aside."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:200])
    letters = unicodedata.normalize("NFKD", spaced).encode("ascii", "ignore").decode().lower()
    return " ".join(re.findall(r"[a-z0-9]+|[$#%]", re.sub(r"(?<=\d)[,.](?=\d{3})", "", letters)))


def mostly(findings: Iterable[object]) -> bool:
    """Whether more than half are true. One bad row must not change what a column is."""
    truths = list(map(bool, findings))
    return 2 * sum(truths) > len(truths)


def names_a_total(text: str) -> bool:
    return bool(_TOTAL.search(plain_words(text)))


def too_many_rows(limit: int) -> TableError:
    message = _("The table has more than the limit of %(limit)s rows. Send a shorter period.")
    return TableError(message % {"limit": f"{limit:,}"})
