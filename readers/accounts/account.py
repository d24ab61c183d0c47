"""One account as a file gives it, or the reason why it cannot be billed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple

from rates.engine.exact import ZERO, Fraction
from rates.inputs.dates import slot_name
from rates.inputs.names import EARLIER, WINTER_FIGURES, Given, is_choice
from rates.inputs.numbers import read_money
from rates.inputs.reader import InvalidInput
from rates.wording.figures import listed
from readers.cells.decimals import split_sign_from_number
from readers.table import SPREADSHEET_ERROR, Stored, truncate_cell_text

FailureCode = Literal[
    "gap", "use", "winter", "class", "detail", "billed", "date", "compare", "bills", "rows"
]

OutOfService = Literal["closed", "not_open", "no_water"]
Lacking = Literal["days", "earlier_winters"]

LACKS_EARLIER_WINTERS = (
    "Its average may depend on winters from before the file starts. Export those winters too."
)

_CODES_BY_FIELD: dict[str, FailureCode] = {
    **dict.fromkeys((*WINTER_FIGURES, *EARLIER, "last_average"), "winter"),
    **dict.fromkeys(("use", "days", "credit"), "use"),
    **dict.fromkeys(("class", "customer"), "class"),
    **dict.fromkeys(("units", "occupants"), "detail"),
    "gap": "gap",
    "billed": "billed",
    "date": "date",
    "compare": "compare",
    "bills": "bills",
}
_MOST_DIGITS_IN_A_WORKBOOK = 15
_SHORTENED_NUMBER = re.compile(r"\d([.,]\d+[Ee]\+?|[Ee]\+)\d+")


class Failure(NamedTuple):
    """What is wrong with one field of an account, or with a whole row if `field` is blank."""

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


class SewerLine(NamedTuple):
    """One sewer amount that still counts after voids and rebills have been applied."""

    row: int
    day: date
    # The amount is None if its cell cannot be read.
    amount: Fraction | None
    # The name tells charges apart, such as a base charge and a volume charge. Two lines with the
    # same name are the same charge.
    name: str = ""
    # This says why the line's month cannot be checked.
    fault: str = ""


class SewerCharges(NamedTuple):
    """What a file says that an account was charged in one month."""

    # The total is the sum of the amounts that can be read, or None if there are none.
    total: Fraction | None = None
    # This is True if some account has a sewer amount in that month.
    are_expected: bool = False
    is_repeated: bool = False
    # This is the sum of the amounts above zero, if any credit was taken off them.
    before_credits: Fraction | None = None
    # This is True if the amounts are for separate bills, such as a regular and a final one.
    are_of_several_bills: bool = False
    # This is True if the file shows that the account went uncharged in the billing period before.
    follow_a_skipped_period: bool = False
    # These are the dollars on the account's rows whose class is left out.
    left_out: Fraction = ZERO
    # The file has this much more than `total` dated in the month, because some amounts belong to
    # another month.
    moved: Fraction = ZERO


class OtherUse(NamedTuple):
    """An account's use outside the winter that is averaged."""

    # This is the median of the account's other bills within a year of the winter.
    median: Fraction
    # These are the bills on each side of the winter, and those of the winters next to it.
    in_cool_months: list[Fraction]


NO_CHARGES = SewerCharges()


@dataclass(slots=True)
class Account:
    # This is the number of the account's first row in the file.
    row: int
    identifier: str
    parameters: Given
    failure: Failure | None = None
    remarks: Sequence[str] = ()
    # This is set for an account that has no water service on the run's day.
    out_of_service: OutOfService | None = None
    # Use outside the winter is known only where an export has enough of the account's other bills.
    other_use: OtherUse | None = None
    # These are the slots of the winter bills whose readings were estimated.
    estimated: tuple[str, ...] = ()
    # This names data that the file lacks, so that the bill was calculated on an assumption.
    lacking: Lacking | None = None
    # This is None for a list's row that gives no use, since it may or may not stand for a bill.
    has_water_bill: bool | None = None
    charges: SewerCharges = NO_CHARGES
    # These are the account's sewer amounts in the year before the winter's average took effect.
    lines_before: Sequence[SewerLine] = ()
    average_on_file: Fraction | None = None
    # These are the cells of the columns that the clerk chose to keep.
    kept: tuple[str, ...] = ()


def parse_signed_dollars(text: str) -> Fraction:
    """Return dollars, which are below zero for a credit. Raises Unreadable."""
    sign, amount = split_sign_from_number(text)
    return sign * read_money(amount)


def is_plain_account_number(identifier: str) -> bool:
    """Return True for the usual account number, which needs no closer look."""
    return identifier.isdigit() and len(identifier) <= _MOST_DIGITS_IN_A_WORKBOOK


def looks_like_account_number(cell: str) -> bool:
    return " " not in cell and any(map(str.isdigit, cell))


def guess_account_number(candidates: list[str]) -> str:
    """Return the cell of a damaged row that looks like an account number, or "" if none does."""
    if len(candidates) == 1:
        return truncate_cell_text(candidates[0])
    return next(filter(looks_like_account_number, candidates), "")


def explain_bad_account_number(row: int, identifier: str) -> str:
    """Return why this cannot be an account's number, or "" if it can."""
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


def describe_bills_by_month(slots: Sequence[str]) -> str:
    """Return words such as "the January and February bills"."""
    names = listed([slot_name(slot) for slot in slots])
    if len(slots) > 1:
        return f"the {names} bills"
    return f"the {names} bill"
