"""Read text whose columns are separated by commas, semicolons, tabs, bars or spaces."""

import csv
import re
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import IO

from readers.formats.delimiters import detect_delimiter, has_aligned_columns
from readers.formats.text_lines import stream_text_lines
from readers.formats.text_patterns import DATE_THEN_NUMBER, PHRASE
from readers.table import Row, Table

_SAMPLE_LINES = 200
_MAX_LINES_IN_A_CELL = 10
_NO_BREAK_SPACE = "\xa0"

_HORIZONTAL_RULE = re.compile(r"[-=+|:_ ]+")
_COLUMN_GAP = re.compile(r"\s{2,}|\t")
_START_OF_DATE_OR_NUMBER = re.compile(r"\d[-/.\d]")
# Inside a quoted cell, a doubled quote stands for one quote and does not close the cell.
_TEXT_THEN_CLOSING_QUOTE = r'(?:[^"]|"")*" *'


def read_delimited_table(file: IO[bytes], encoding: str) -> Table:
    """Return a table that streams its rows from the file, so the file must stay open."""
    nonblank_lines = filter(str.strip, stream_text_lines(file, encoding))
    sample = list(islice(nonblank_lines, _SAMPLE_LINES))
    delimiter = detect_delimiter(sample)
    is_aligned = has_aligned_columns(sample)
    rows = partial(_read_delimited_rows, file, encoding, delimiter, is_aligned)
    return Table(rows, delimiter=delimiter, encoding=encoding)


def _read_delimited_rows(
    file: IO[bytes], encoding: str, delimiter: str, is_aligned: bool
) -> Iterator[Row]:
    """Return an iterator over the file's rows, starting from the top."""
    lines = stream_text_lines(file, encoding)
    if delimiter == " ":
        return _split_lines_at_spaces(lines, is_aligned)
    return _split_lines_at_delimiter(lines, delimiter)


def _split_lines_at_spaces(lines: Iterator[str], is_aligned: bool) -> Iterator[Row]:
    """Yield the rows of text that has only spaces between its columns."""
    for number, line in enumerate(lines, start=1):
        line = line.replace(_NO_BREAK_SPACE, " ").strip()
        if not line or _HORIZONTAL_RULE.fullmatch(line):
            continue

        if not is_aligned and _START_OF_DATE_OR_NUMBER.search(line):
            cells = _split_keeping_dates_and_units(line)
        else:
            cells = _COLUMN_GAP.split(line)
            # Some of a row's columns may be lined up while others stand one space apart.
            if DATE_THEN_NUMBER.fullmatch(cells[0]):
                cells = _split_keeping_dates_and_units(cells[0]) + cells[1:]
        yield number, cells


def _split_keeping_dates_and_units(text: str) -> list[str]:
    """Split at spaces, but keep a date, a date range, or a number with its unit in one piece."""
    return [phrase[0] for phrase in PHRASE.finditer(text)]


def _split_lines_at_delimiter(lines: Iterator[str], delimiter: str) -> Iterator[Row]:
    """Yield the rows that are not blank. A row that spans several lines takes one number."""
    # This loop runs for millions of lines, so a line with no quotes calls no helper function.
    number = 0
    lines_read_ahead: deque[str] = deque()
    line: str | None
    while True:
        if lines_read_ahead:
            line = lines_read_ahead.popleft()
        else:
            line = next(lines, None)
            if line is None:
                return
        number += 1

        if '"' in line:
            cells = _split_quoted_line(line, delimiter, lines_read_ahead, lines)
        else:
            cells = line.split(delimiter)
        cells = list(map(str.strip, cells))

        if delimiter == "|" and _HORIZONTAL_RULE.fullmatch(line.strip()):
            continue
        if any(cells):
            yield number, cells


def _split_quoted_line(
    line: str, delimiter: str, lines_read_ahead: deque[str], lines: Iterator[str]
) -> list[str]:
    """Return the cells of a line that has quotes. A quoted cell may run over a few more lines."""
    if line.count('"') % 2 == 1:
        lines_needed = _MAX_LINES_IN_A_CELL - len(lines_read_ahead)
        lines_read_ahead.extend(islice(lines, lines_needed))
        continuation_count = _count_continuation_lines(line, delimiter, lines_read_ahead)
        if continuation_count == 0:
            # The quote is never closed, so it is treated as an ordinary character.
            return line.split(delimiter)
        for _index in range(continuation_count):
            line += lines_read_ahead.popleft()

    with suppress(csv.Error):
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return line.split(delimiter)


def _count_continuation_lines(line: str, delimiter: str, later_lines: deque[str]) -> int:
    """Return how many later lines it takes to close the line's open quote, or 0 if none does."""
    delimiter_count = line.count(delimiter)
    for count, later_line in enumerate(later_lines, start=1):
        if later_line.count('"') % 2 == 1:
            if _closes_quoted_cell(later_line, delimiter):
                return count
            return 0

        # A quote that is never closed must not swallow other rows.
        if delimiter_count > 1 and later_line.count(delimiter) >= delimiter_count:
            return 0
    return 0


def _closes_quoted_cell(line: str, delimiter: str) -> bool:
    """Return True if the line's first undoubled quote comes at the end of a cell."""
    end_of_cell = rf"(?:{re.escape(delimiter)}|$)"
    return re.match(_TEXT_THEN_CLOSING_QUOTE + end_of_cell, line) is not None
