"""Reads a number's sign and decimal mark. One cell often cannot show the mark by itself."""

import re
from collections import Counter
from typing import Literal

from readers.table import Stored

DecimalMark = Literal[".", ","]

_DIGITS = re.compile(r"[0-9](?:[0-9.,'’ \xa0\u202f]*[0-9])?|(?<![a-z])[.,][0-9]+")
_SPACE_BETWEEN_THOUSANDS = re.compile(r"(?<=[0-9])['’ \xa0\u202f](?=[0-9]{3}(?![0-9]))")
_READS_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_READS_WITH_A_POINT = re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}(?:,[0-9]{3})+)(?:\.[0-9]+)?")
_THREE_DECIMALS = re.compile(r"(?<![0-9,])([0-9]{1,3}\.[0-9]{3})(?![0-9])")
_EXPONENT = re.compile(r"[eE][-+]?[0-9]")
_NOT_ZERO = re.compile(r"[1-9]")
_SWAP_MARKS = str.maketrans(".,", ",.")
# Billing systems write a credit as -5, (5), 5- or 5 CR.
_CREDIT = re.compile(r"\$? ?[-−](.+)|\$?\((.+)\)|(.+?) ?(?:-|CR)", re.IGNORECASE)
# Where commas also separate the columns, one cell in this many must show a decimal comma.
_CELLS_PER_DECIMAL_COMMA = 4


class DecimalMarkEvidence:
    """What the cells of one column show of its decimal mark."""

    def __init__(self) -> None:
        self.cells = 0
        # This counts the cells that can be read with only one decimal mark, like 4,5.
        self.proving: Counter[str] = Counter()
        # This counts the cells with a mark before three digits, like 4,500, which prove nothing.
        self.doubtful: Counter[str] = Counter()

    def tally_cell(self, cell: str, count: int = 1) -> None:
        if cell:
            self.cells += count
        if cell.isdigit() or isinstance(cell, Stored):
            return
        number = _DIGITS.search(cell)
        if number is None:
            return

        doubtful = _READS_EITHER_WAY.fullmatch(number[0])
        if doubtful and _EXPONENT.match(cell, number.end()):
            # The mark in 8.100E+03 cannot separate thousands.
            self.proving[doubtful[1]] += count
            return
        if doubtful:
            self.doubtful[doubtful[1]] += count
            return

        digits = _SPACE_BETWEEN_THOUSANDS.sub("", number[0])
        if digits.isdigit():
            return
        if _READS_WITH_A_POINT.fullmatch(digits):
            self.proving["."] += count
        elif _READS_WITH_A_POINT.fullmatch(digits.translate(_SWAP_MARKS)):
            self.proving[","] += count

    def find_proven_mark(self, delimiter: str) -> DecimalMark | None:
        commas = self.proving[","]
        points = self.proving["."]
        if points and not commas:
            return "."
        # A stray 4,5 among many like 4,500 is a typo, and must not turn them all into 4.5.
        if points or not commas or commas < self.doubtful[","]:
            return None
        if delimiter != ",":
            return ","
        if commas > 1 and _CELLS_PER_DECIMAL_COMMA * commas >= self.cells:
            return ","
        return None


def rewrite_with_decimal_point(cell: str, mark: DecimalMark) -> str:
    """Return the cell as a resident in the US would type it, with nothing left in doubt."""
    if mark == "," and not isinstance(cell, Stored):
        cell = cell.translate(_SWAP_MARKS)
    cell = _SPACE_BETWEEN_THOUSANDS.sub("", cell)
    # A fourth decimal keeps 4.500 from being taken for thousands.
    return _THREE_DECIMALS.sub(r"\g<1>0", cell)


def has_nonzero_digit(cell: str) -> bool:
    return bool(_NOT_ZERO.search(cell))


def split_sign_from_number(cell: str) -> tuple[int, str]:
    """Return -1 for a credit or else 1, and the cell without its sign."""
    credit = _CREDIT.fullmatch(cell.strip())
    if credit is None:
        return 1, cell
    return -1, credit[1] or credit[2] or credit[3]
