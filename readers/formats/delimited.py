"""Text with its columns set apart by commas, semicolons, tabs, bars or spaces."""

import csv
import io
import re
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, islice
from operator import methodcaller
from typing import IO, Any

from rates.inputs.dates import MONTH_WORDS
from rates.translation import gettext as _
from readers.table import Row, Table, TableError

_SAMPLE = 200
_LONGEST_LINE = 100_000
_MOST_LINES_IN_A_CELL = 10

_MONTH = rf"\b(?:{'|'.join(sorted(MONTH_WORDS, key=len, reverse=True))})\b\.?"
_TIME = r"(?: \d{1,2}:\d\d(?::\d\d)?(?: ?[ap]m)?)?"
_DATE = (
    rf"(?:\d{{1,4}}[-/.]\d{{1,2}}[-/.]\d{{2,4}}|{_MONTH} \d{{1,2}},? \d{{4}}"
    rf"|\d{{1,2}} (?:de )?{_MONTH} (?:de )?\d{{4}}|{_MONTH} (?:de )?(?:19|20)\d\d\b){_TIME}"
)
_UNIT = r"(?:k?gal\w*|[ch]?cf|m3|days)\b"
# What belongs together although single spaces also set the columns apart.
_PHRASE = re.compile(rf"{_DATE}(?: (?:-|–|to|al?) {_DATE})?|[\d.,]+ {_UNIT}|\S+", re.IGNORECASE)
_DATE_OR_NUMBER = re.compile(
    rf"{_DATE}|(?<!\S)\$?\d[\d.]*(,\d{{3}})*(,\d+|\.\d+)?(?!\S)", re.IGNORECASE
)
_DATE_THEN_FIGURE = re.compile(rf"{_DATE} ([a-z]+ )?[\d,.]+", re.IGNORECASE)
_WIDE_GAP = re.compile(r"(?<=[^\s,])[ \xa0]{2,}(?=[^\s,])")
_RULED = re.compile(r"[-=+|:_ ]+")


def delimited_table(file: IO[bytes], encoding: str) -> Table:
    sample = list(islice(filter(str.strip, _lines(file, encoding)), _SAMPLE))
    delimiter = _delimiter(sample)
    return Table(
        partial(_rows, file, encoding, delimiter, _is_aligned(sample)), delimiter, "", encoding
    )


class _Cursor(io.RawIOBase):
    """A place of its own in a shared file, so that a column can be surveyed in mid-read."""

    def __init__(self, file: IO[bytes]) -> None:
        self.file = file
        self.offset = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self.file.seek(self.offset)
        chunk = self.file.read(len(buffer))
        buffer[: len(chunk)] = chunk
        self.offset += len(chunk)
        return len(chunk)


def _lines(file: IO[bytes], encoding: str) -> Iterator[str]:
    return chain.from_iterable(_batches_of_lines(file, encoding))


def _batches_of_lines(file: IO[bytes], encoding: str) -> Iterator[list[str]]:
    with io.TextIOWrapper(io.BufferedReader(_Cursor(file), 1 << 16), encoding, "replace") as text:
        while batch := text.read(1 << 14):
            if len(last := text.readline(_LONGEST_LINE)) == _LONGEST_LINE:
                raise TableError(
                    _("This file is not a table. Save it as CSV or Excel and try again.")
                )
            # Old billing systems pad with NULs, which nobody sees and PostgreSQL cannot store.
            yield io.StringIO((batch + last).replace("\0", "")).readlines()


def _most(lines: list[str], holds: Callable[[str], object]) -> bool:
    figures = [line for line in lines if re.search(r"\d", line)] or lines
    # Title rows come first, so the later rows say more.
    later = figures[len(figures) // 3 :]
    return 2 * sum(bool(holds(line)) for line in later) >= len(later) > 0


def _is_aligned(sample: list[str]) -> bool:
    return _most(sample, _WIDE_GAP.search)


def _delimiter(sample: list[str]) -> str:
    if sample and (declared := re.fullmatch(r'"?sep=([,;|\t])"?\s*', sample[0])):
        return declared[1]
    bare = [re.sub(r'"[^"]*"', "#0#", line.strip(" \r\n")) for line in sample]
    for delimiter in ";|":
        if _most(bare, methodcaller("count", delimiter)):
            return delimiter
    # A comma inside 13,345 or Jan 5, 2024 separates nothing.
    has_commas = _most(bare, lambda line: "," in _DATE_OR_NUMBER.sub("0", line))
    if _most(bare, methodcaller("count", "\t")):
        is_padding = _most(bare, lambda line: not re.search(r"[^,\s] *\t+ *[^,\s]", line))
        return "," if has_commas and is_padding else "\t"
    headed = any(re.fullmatch(r"[^\d,]+(,[^\d,]*)+", line) for line in bare[:10])
    if has_commas or (headed and _most(bare, methodcaller("count", ",")) and not _is_aligned(bare)):
        return ","
    return " "


def _rows(file: IO[bytes], encoding: str, delimiter: str, is_aligned: bool) -> Iterator[Row]:
    lines = _lines(file, encoding)
    return _spaced(lines, is_aligned) if delimiter == " " else _separated(lines, delimiter)


def _spaced(lines: Iterator[str], is_aligned: bool) -> Iterator[Row]:
    for number, line in enumerate(lines, start=1):
        line = line.replace("\xa0", " ").strip()
        if line and not _RULED.fullmatch(line):
            if is_aligned or not re.search(r"\d[-/.\d]", line):
                cells = re.split(r"\s{2,}|\t", line)
                # Some of a row's columns may be lined up while others stand one space apart.
                is_crowded = _DATE_THEN_FIGURE.fullmatch(cells[0])
                yield number, _phrases(cells[0]) + cells[1:] if is_crowded else cells
            else:
                yield number, _phrases(line)


def _phrases(text: str) -> list[str]:
    return [phrase[0] for phrase in _PHRASE.finditer(text)]


def _separated(lines: Iterator[str], delimiter: str) -> Iterator[Row]:
    number = 0
    held: deque[str] = deque()
    while (line := held.popleft() if held else next(lines, None)) is not None:
        number += 1
        if '"' in line:
            cells = list(map(str.strip, _quoted(line, delimiter, held, lines)))
        elif len(unspaced := line.split()) == 1 and delimiter != "\t":
            cells = unspaced[0].split(delimiter)  # no cell has a space to strip
        else:
            cells = list(map(str.strip, line.split(delimiter)))
        if any(cells) and not (delimiter == "|" and _RULED.fullmatch(line.strip())):
            yield number, cells


def _quoted(line: str, delimiter: str, held: deque[str], lines: Iterator[str]) -> list[str]:
    """A quoted cell may run over a few lines. A quote never closed must not swallow other rows."""
    if line.count('"') % 2:
        held.extend(islice(lines, _MOST_LINES_IN_A_CELL - len(held)))
        for count, later in enumerate(held, start=1):
            if later.count('"') % 2:
                between = list(islice(held, count))
                is_closing = re.match(rf'(?:[^"]|"")*" *(?:{re.escape(delimiter)}|$)', later)
                has_rows = any(
                    text.count(delimiter) >= line.count(delimiter) > 1 for text in between[:-1]
                )
                if is_closing and not has_rows:
                    line += "".join(held.popleft() for _line in between)
                break
    if line.count('"') % 2 == 0:
        with suppress(csv.Error):
            return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return line.split(delimiter)
