"""A finished run's accounts, read back: one for a caller, or all of them to download."""

import csv
import gzip
from collections.abc import Iterator
from io import BytesIO, StringIO
from typing import NamedTuple
from urllib.parse import parse_qsl

from calculator.answer import Answer, answer_to
from rates.inputs.dates import read_date
from rates.inputs.reader import Reader
from rates.inputs.selection import read_selection
from rates.ratefile.schema import Utility
from staff.billing.csv_rows import LOOKUP_COLUMNS, as_text

_MOST_FOUND = 5


class Found(NamedTuple):
    cells: dict[str, str]

    @property
    def query(self) -> str:
        return self.cells.get("link", "").partition("?")[2]

    @property
    def query_with_questions(self) -> str:
        return "&".join(filter(None, (self.query, self.cells.get("questions"))))

    def answer(self, utility: Utility) -> Answer | None:
        """The bill as the resident's pages work it. None for an account that was not billed."""
        if not (parameters := dict(parse_qsl(self.query_with_questions))):
            return None
        reader, day = Reader(utility, parameters), read_date(parameters["date"])
        return answer_to(reader, read_selection(reader, day), day)[0]


def _rows(packed: bytes) -> Iterator[list[str]]:
    with gzip.open(BytesIO(packed), "rt", encoding="utf-8-sig", newline="") as text:
        yield from csv.reader(text)


def look_up(packed: bytes, typed: str) -> list[Found]:
    """The account with that number. Failing that, those that differ only in how it is written."""

    def bare(number: str) -> str:
        return "".join(filter(str.isalnum, number)).casefold().lstrip("0")

    rows, wanted = _rows(packed), bare(typed)
    columns = next(rows)
    alike = [row for row in rows if bare(row[0]) == wanted]
    exact = [row for row in alike if row[0] == as_text(typed)]
    return [Found(dict(zip(columns, row, strict=True))) for row in (exact or alike)[:_MOST_FOUND]]


def for_download(packed: bytes) -> bytes:
    rows = _rows(packed)
    columns = [name for name in next(rows) if name not in LOOKUP_COLUMNS]
    writer = csv.writer(text := StringIO(), lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(row[: len(columns)] for row in rows)
    return text.getvalue().encode("utf-8-sig")
