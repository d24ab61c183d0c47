"""One account's bills in an export, from which any month can be calculated."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from rates.engine.exact import ZERO, Fraction
from readers.accounts.account import Failure, SewerLine
from readers.accounts.statement_dates import StatementDays, redate_rows_to_statement_dates
from readers.cells.periods import to_month_number
from readers.columns.records import UsageRecord
from readers.uses.netting import Remark

_MOST_BILLS_COMPARED = 4


class AverageOnFile(NamedTuple):
    row: int
    day: date
    # This is None if the cell cannot be read.
    volume: Fraction | None


class ExportFacts(NamedTuple):
    """The facts about an export that are the same for every account in it."""

    # This gives the column index of the class, the living units and each choice.
    detail_columns: dict[str, int]
    # This gives the slug of each class code.
    classes: dict[str, str]
    has_amounts: bool
    has_sewer_lines: bool
    # This is True if the file dates each bill by its month, and not by its day.
    names_months: bool
    # This is the file's first date, unless it has so few accounts that all may be new.
    starts: date | None
    ends: date
    # In these months, some account has a sewer amount.
    charged_months: frozenset[int]


@dataclass(slots=True)
class AccountHistory:
    identifier: str
    first_row: int
    # If there is a failure, none of the account's bills can be calculated.
    failure: Failure | None = None
    # These are all of the account's dated rows, including canceled ones.
    records: list[UsageRecord] = field(default_factory=list)
    # These are the rows of water that still count, with a list for each meter where several
    # overlap.
    meters: list[list[UsageRecord]] = field(default_factory=list)
    # These rows say "N/A" or "no read". Each is a bill, though it does not give the use.
    unread: list[UsageRecord] = field(default_factory=list)
    # These rows have nothing at all for their use or their sewer amount.
    blank: list[UsageRecord] = field(default_factory=list)
    sewer_lines: list[SewerLine] = field(default_factory=list)
    # These amounts are on rows whose class is left out. They count only toward the file's total.
    lines_left_out: list[SewerLine] = field(default_factory=list)
    # Adding these to `sewer_lines` gives each month's dollars as the file dates them.
    lines_moved: list[SewerLine] = field(default_factory=list)
    averages_on_file: list[AverageOnFile] = field(default_factory=list)
    remarks: list[Remark] = field(default_factory=list)
    unreadable_rows: list[int] = field(default_factory=list)
    # This says why the account's service may not be water. It is blank if there is no doubt.
    service_doubt: str = ""
    has_class_left_out: bool = False
    has_other_services: bool = False
    # This is the date of the account's last bill, if the file marks that bill as final or the
    # account as closed.
    final_day: date | None = None
    # This is another account's number, where the two differ only in their leading zeros.
    lookalike_identifier: str = ""
    # These are the cells of the columns that the clerk chose to keep.
    kept: tuple[str, ...] = ()
    # These are set only if the rows are dated by their readings and the file also has bill dates.
    # The sewer lines and the averages on file always use the bill dates.
    statement_days: StatementDays | None = None

    def redate_by_statement_dates(self) -> "AccountHistory":
        """Return the history with each row in the month in which it was billed."""
        days = self.statement_days
        if days is None:
            return self
        return replace(
            self,
            records=redate_rows_to_statement_dates(self.records, days),
            meters=[redate_rows_to_statement_dates(meter, days) for meter in self.meters],
            unread=redate_rows_to_statement_dates(self.unread, days),
            blank=redate_rows_to_statement_dates(self.blank, days),
            final_day=self._find_final_statement_day(days),
            statement_days=None,
        )

    def _find_final_statement_day(self, days: StatementDays) -> date | None:
        if self.final_day is None:
            return None
        rows = [record.row for record in self.records if record.bill_day == self.final_day]
        return max((days[row] for row in rows if row in days), default=None)

    def list_water_bill_dates(self) -> list[date]:
        days = []
        for meter in self.meters:
            days += [record.bill_day for record in meter]
        for record in self.unread:
            days.append(record.bill_day)
        return days

    def sum_use_in_month(self, day: date) -> Fraction | None:
        """Return the total use on the bills in a day's month, or None if no bill gives any."""
        month = to_month_number(day)
        uses = []
        for meter in self.meters:
            for record in meter:
                if record.use is not None and to_month_number(record.bill_day) == month:
                    uses.append(record.use)
        if not uses:
            return None
        return sum(uses, ZERO)

    def list_sewer_lines_between(self, first: date, last: date) -> list[SewerLine]:
        return [line for line in self.sewer_lines if first <= line.day <= last]

    def find_last_charge_day(self, first: date, last: date) -> date | None:
        """Return the date of the latest sewer charge between two days, or None."""
        days = [line.day for line in self.list_sewer_lines_between(first, last) if line.amount]
        return max(days, default=None)

    def find_average_on_file(self, first: date, last: date) -> AverageOnFile | None:
        """Return the average on the latest row between two days, or None if no row gives one."""
        found = None
        for average in self.averages_on_file:
            is_later = found is None or average.day >= found.day
            if is_later and first <= average.day <= last:
                found = average
        return found


def sum_sewer_line_amounts(lines: list[SewerLine]) -> Fraction | None:
    """Return the sum of the amounts that can be read, or None if there are none."""
    amounts = [line.amount for line in lines if line.amount is not None]
    if not amounts:
        return None
    if len(amounts) == 1:
        return amounts[0]
    return sum(amounts, ZERO)


def has_repeated_charge(lines: list[SewerLine]) -> bool:
    """Return True if one charge comes more than once, and no credit shows it to be a rebill."""
    if len(lines) < 2:
        return False
    charges = Counter((line.name, line.amount) for line in lines if (line.amount or ZERO) > 0)
    credits = [line for line in lines if (line.amount or ZERO) < 0]
    return max(charges.values(), default=0) > 1 + len(credits)


class UsualCharge(NamedTuple):
    # This is the date of the last bill with that amount.
    day: date
    amount: Fraction


def find_usual_sewer_charge(lines: Sequence[SewerLine]) -> UsualCharge | None:
    """Return the last amount that two bills in a row had, or the amount of the only bill.

    The very last bill may have been doubled or credited, so it is not enough by itself.
    """
    bills = list_recent_monthly_charges(lines)
    if len(bills) == 1:
        return bills[0]
    for later, earlier in pairwise(bills):
        if later.amount == earlier.amount:
            return later
    return None


def list_recent_monthly_charges(lines: Sequence[SewerLine]) -> list[UsualCharge]:
    """Return the amounts of the last few months that were charged, the latest first."""
    by_month: dict[int, list[SewerLine]] = {}
    for line in sorted(lines, key=attrgetter("day"), reverse=True):
        by_month.setdefault(to_month_number(line.day), []).append(line)

    bills = []
    for month_lines in by_month.values():
        amount = sum_sewer_line_amounts(month_lines)
        if amount is not None and amount > 0:
            bills.append(UsualCharge(month_lines[0].day, amount))
    return bills[:_MOST_BILLS_COMPARED]
