"""One account as a file gives it, or the reason why it cannot be billed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

from rates.engine.exact import Fraction
from rates.inputs.dates import slot_name
from rates.inputs.names import EARLIER, WINTER_FIGURES, Given, Value, is_choice
from rates.inputs.numbers import read_money
from rates.inputs.reader import InvalidInput
from rates.wording.figures import listed
from readers.table import SPREADSHEET_ERROR

FailureCode = Literal[
    "gap", "use", "winter", "class", "detail", "billed", "date", "compare", "rows"
]

Status = Literal["billed", "failed", "closed", "not_open"]

_CODES_BY_FIELD: dict[str, FailureCode] = {
    **dict.fromkeys((*WINTER_FIGURES, *EARLIER, "last_average"), "winter"),
    **dict.fromkeys(("use", "days", "credit"), "use"),
    **dict.fromkeys(("class", "customer"), "class"),
    **dict.fromkeys(("units", "occupants"), "detail"),
    "gap": "gap",
    "billed": "billed",
    "date": "date",
    "compare": "compare",
}
# It must be the whole cell, since an account may be called "Total Wine".
TOTAL = re.compile(r"((sub|grand )?total(s|es)?|total general|sum|suma):?", re.IGNORECASE)
_CREDIT = re.compile(r"\$? ?[-−](.+)|\$?\((.+)\)|(.+?) ?(?:-|CR)", re.IGNORECASE)


class Failure(NamedTuple):
    """What is wrong with one field of an account. With no field, it is wrong with a whole row."""

    field: str
    text: str

    @property
    def code(self) -> FailureCode:
        if is_choice(self.field):
            return "detail"
        return _CODES_BY_FIELD.get(self.field, "rows")


class CannotBill(Exception):
    """An account is counted under the first of its failures."""

    def __init__(self, *failures: Failure) -> None:
        super().__init__()
        self.failures = failures

    @classmethod
    def because_of(cls, error: InvalidInput) -> "CannotBill":
        return cls(*(Failure(field, " ".join(texts)) for field, texts in error.errors.items()))


@dataclass(slots=True)
class Account:
    # The number of its first row in the file.
    row: int
    identifier: str
    parameters: Given
    failure: Failure | None = None
    remarks: Sequence[str] = ()
    # The sewer amount of the bill before, where an export has it.
    billed_before: Value = ""
    # Set for one that is not in service on the run's day.
    out_of_service: Status | None = None
    # The median of its bills outside the winter, where an export has enough of them.
    usual_use: Fraction | None = None
    # The slots of the winter bills whose readings were estimated.
    estimated: tuple[str, ...] = ()


@lru_cache(maxsize=20_000)
def signed_amount(text: str) -> Fraction:
    """Dollars, below zero for a credit, however a billing system writes one. Raises Unreadable."""
    credit = _CREDIT.fullmatch(text.strip())
    return -read_money("".join(filter(None, credit.groups()))) if credit else read_money(text)


def spreadsheet_error(number: int, cells: list[str], fields: Sequence[str]) -> Failure | None:
    """The first cell that holds an error such as #N/A. A column with no field is passed over."""
    for field, cell in zip(fields, cells, strict=False):
        if field and SPREADSHEET_ERROR.fullmatch(cell):
            return Failure(field, f"The cell in row {number} holds the error {cell}. Correct it.")
    return None


def too_many_cells(number: int) -> Failure:
    text = f"Row {number} has more cells than there are headings. Look for a stray comma."
    return Failure("", text)


def bills_named(slots: Sequence[str]) -> str:
    return f"the {listed([slot_name(slot) for slot in slots])} {'bills' if slots[1:] else 'bill'}"
