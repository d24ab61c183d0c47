"""Whether a column's decimal mark is a point or a comma. One cell alone often cannot say."""

import re
from collections import Counter
from typing import Literal

from readers.table import Stored

Mark = Literal[".", ","]

_DIGITS = re.compile(r"[0-9](?:[0-9.,'’ \xa0\u202f]*[0-9])?|(?<![a-z])[.,][0-9]+")
_GAP = re.compile(r"(?<=[0-9])['’ \xa0\u202f](?=[0-9]{3}(?![0-9]))")
_EITHER = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_WITH_POINT = re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}(?:,[0-9]{3})+)(?:\.[0-9]+)?")
_SWAP = str.maketrans(".,", ",.")


class Marks:
    """What the cells of one column show of its decimal mark."""

    def __init__(self) -> None:
        self.cells = 0
        # Cells that can be read only with this decimal mark, like 4,5.
        self.proving: Counter[str] = Counter()
        # Cells with this sign before three digits, like 4,500, which can be read with either.
        self.doubtful: Counter[str] = Counter()

    def add(self, cell: str, count: int = 1) -> None:
        self.cells += count if cell else 0
        if cell.isdigit() or isinstance(cell, Stored) or not (found := _DIGITS.search(cell)):
            return
        digits = _GAP.sub("", found[0])
        if either := _EITHER.fullmatch(found[0]):
            self.doubtful[either[1]] += count
        elif not digits.isdigit():
            if _WITH_POINT.fullmatch(digits):
                self.proving["."] += count
            elif _WITH_POINT.fullmatch(digits.translate(_SWAP)):
                self.proving[","] += count

    def proven(self, delimiter: str) -> Mark | None:
        """A stray 4,5 among many like 4,500 is a slip, and must not turn them all into 4.5."""
        commas, points = self.proving[","], self.proving["."]
        if commas and not points and commas >= self.doubtful[","]:
            # Decimal commas are rare where commas also separate the columns.
            return "," if delimiter != "," or (commas > 1 and 4 * commas >= self.cells) else None
        return "." if points and not commas else None


def with_point(cell: str, mark: Mark) -> str:
    """The cell as a resident in the US would type it, with nothing left in doubt."""
    if mark == "," and not isinstance(cell, Stored):
        cell = cell.translate(_SWAP)
    return re.sub(r"(?<![0-9,])([0-9]{1,3}\.[0-9]{3})(?![0-9])", r"\g<1>0", _GAP.sub("", cell))
