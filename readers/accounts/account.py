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
from readers.cells.decimals import split_sign
from readers.table import SPREADSHEET_ERROR, Stored

FailureCode = Literal[
    "gap", "use", "winter", "class", "detail", "billed", "date", "compare", "rows"
]

Status = Literal["billed", "failed", "closed", "not_open", "no_water"]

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
_MOST_DIGITS_IN_A_WORKBOOK = 15
_SHORTENED_NUMBER = re.compile(r"\d([.,]\d+[Ee]\+?|[Ee]\+)\d+")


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
    """An account cannot be billed. It is counted under the first of its failures."""

    def __init__(self, *failures: Failure) -> None:
        super().__init__()
        self.failures = failures

    @classmethod
    def from_invalid_input(cls, error: InvalidInput) -> "CannotBill":
        return cls(*(Failure(field, " ".join(texts)) for field, texts in error.errors.items()))


@dataclass(slots=True)
class Account:
    # This is the number of its first row in the file.
    row: int
    identifier: str
    parameters: Given
    failure: Failure | None = None
    remarks: Sequence[str] = ()
    # This is the sewer amount of the bill before, where an export has it.
    billed_before: Value = ""
    # This is set for an account that has no water service on the run's day.
    out_of_service: Status | None = None
    # This is the median of its bills outside the winter, where an export has enough of them.
    usual_use: Fraction | None = None
    # These are the slots of the winter bills whose readings were estimated.
    estimated: tuple[str, ...] = ()


@lru_cache(maxsize=20_000)
def read_signed_amount(text: str) -> Fraction:
    """Return dollars, which are below zero for a credit. Raises Unreadable."""
    sign, amount = split_sign(text)
    return sign * read_money(amount)


def is_plain_account_number(identifier: str) -> bool:
    """Return True for the usual account number, which needs no closer look."""
    return identifier.isdigit() and len(identifier) <= _MOST_DIGITS_IN_A_WORKBOOK


def check_account_number(row: int, identifier: str) -> str:
    """Return why this cannot be an account's number, or nothing if it can."""
    if not identifier:
        return f"Row {row} has no account number. Put one on every row."
    if SPREADSHEET_ERROR.fullmatch(identifier):
        return f"Row {row} has the error {identifier} in place of an account number."
    if _SHORTENED_NUMBER.fullmatch(identifier):
        return (
            f"Row {row}: Excel has shortened the account numbers to {identifier}, so accounts "
            "cannot be told apart. Export the file again, and do not save it in Excel."
        )
    if isinstance(identifier, Stored) and len(identifier) > _MOST_DIGITS_IN_A_WORKBOOK:
        return (
            f"Row {row}: a workbook keeps only {_MOST_DIGITS_IN_A_WORKBOOK} digits of a number, so "
            f"{identifier} may stand for several accounts. Export the account numbers as text."
        )
    return ""


def name_bills(slots: Sequence[str]) -> str:
    """Return words such as "the January and February bills"."""
    names = listed([slot_name(slot) for slot in slots])
    if len(slots) > 1:
        return f"the {names} bills"
    return f"the {names} bill"
