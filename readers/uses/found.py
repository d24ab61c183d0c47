"""A bill that was found in a table, or the reason why it could not be."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple, Protocol

from rates.calendar import Winter
from rates.engine.exact import Fraction
from rates.inputs.dates import long_date, month_and_year
from rates.translation import gettext as _
from rates.wording.figures import capitalized
from readers.cells.periods import convert_month_number_to_date
from readers.columns.records import UsageRecord


class FoundBill(NamedTuple):
    volume: Fraction
    days: int | None
    records: Sequence[UsageRecord]
    # This shows how the volume was found, in the table's own numbers.
    source: str
    # This is True if the days are the calendar's, which only approximate a billing cycle.
    by_calendar: bool = False
    remarks: tuple[str, ...] = ()

    @property
    def is_estimated(self) -> bool:
        return self.records[-1].tags.is_estimated


class UnusableBill(Exception):
    """A month's bill is missing or cannot be used. The message says why."""


class MissingBill(UnusableBill):
    """The table has no row for the bill. This is never raised for a row that cannot be read."""

    def __init__(self, month: int, window: tuple[date, date] | None = None) -> None:
        super().__init__(month, window)
        self.month = month
        self.window = window

    # An export has many missing bills and shows few, so the message is built only when needed.
    def __str__(self) -> str:
        window = self.window
        if window:
            message = _(
                "A bill read from %(first)s to %(last)s is missing from the table. "
                "Enter its use yourself."
            )
            text = message % {"first": long_date(window[0]), "last": long_date(window[1])}
        else:
            message = _(
                "%(month)s is missing from the table, or is blank. Enter that bill’s use yourself."
            )
            text = message % {"month": month_and_year(convert_month_number_to_date(self.month))}
        return capitalized(text)


def make_date_gap_error(first: date, last: date) -> UnusableBill:
    message = _("The table has a gap between %(first)s and %(last)s.")
    if first == last:
        message = _("The table has a gap on %(first)s.")
    return UnusableBill(message % {"first": long_date(first), "last": long_date(last)})


class Meter(Protocol):
    """One meter's bills. Months are numbers, as `to_month_number` gives them."""

    @property
    def months(self) -> set[int]: ...

    @property
    def last_month(self) -> int:
        """The last month whose bill the table reaches the end of."""

    def find_bill(self, month: int) -> FoundBill:
        """Return a month's bill. Raises UnusableBill."""

    def find_bill_in_window(self, winter: Winter, position: int) -> FoundBill:
        """Return the first, second or later bill read in a winter's window. Raises UnusableBill."""
