"""Tells the text of a single bill from a table of several bills."""

import re

from readers.cells.periods import is_date_or_period
from readers.table import Row, normalize_words

MOST_LINES_OF_A_BILL = 80
# A table has more rows than this that start with a date.
_MOST_DATED_ROWS = 2
_FEWEST_KINDS_OF_LINE = 2
_DIGIT = re.compile(r"\d")
_ONE_VALUE = re.compile(r"(\$ )?\d+( \w+){0,2}")
# A bill has each of these lines once.
_LINES_OF_A_BILL = (
    re.compile(r"(total )?(amount|balance|total) (now )?(due|owing|owed)|total a pagar|please pay"),
    re.compile(r"(prior|previous|last) (meter )?read(ing)?|lectura anterior"),
    re.compile(r"(present|current) (meter )?read(ing)?|lectura actual"),
    re.compile(r"(bill|billing|statement|due) (date|of)|fecha de (factura|vencimiento)"),
    re.compile(r"(sewer|wastewater|alcantarillado)"),
    re.compile(r"(water (use|used|usage)|usage|consumption|consumo)"),
)


def looks_like_text_of_single_bill(rows: list[Row]) -> bool:
    if len(rows) > MOST_LINES_OF_A_BILL:
        return False
    if sum(is_date_or_period(cells[0]) for _number, cells in rows) > _MOST_DATED_ROWS:
        return False

    texts = [normalize_words(" ".join(cells)) for _number, cells in rows]
    lines = []
    # A phone may copy each value on the line below its label.
    for text, below in zip(texts, [*texts[1:], ""], strict=True):
        is_label = _ONE_VALUE.fullmatch(below) and not _DIGIT.search(text)
        if is_label or _DIGIT.search(text):
            lines.append(text)
    counts = []
    for pattern in _LINES_OF_A_BILL:
        counts.append(len([line for line in lines if pattern.match(line)]))
    # A bill may have two lines for sewer, but only a table has more than that of anything.
    return counts.count(1) >= _FEWEST_KINDS_OF_LINE and max(counts) <= _MOST_DATED_ROWS
