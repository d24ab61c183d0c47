"""Finds whether an account's later bills show that staff adjusted its new average."""

from collections.abc import Callable
from datetime import date
from operator import attrgetter
from typing import NamedTuple

from rates.calendar import Winter
from rates.engine import Bill
from rates.engine.exact import Fraction
from rates.inputs.case import Case
from rates.ratefile.schema import Utility
from readers.accounts.account import Account
from readers.accounts.account_history import AccountHistory
from staff.billing.audit import calculate_bill_from_average_on_file, is_average_on_file_lowered
from staff.billing.kept_file import KeptAccount, StoredUpload
from staff.billing.old_charges import OldCharge
from staff.billing.run import AccountResult, BillingRun

_MOST_BILLS_AUDITED = 6


class Adjustment(NamedTuple):
    """An account's average and charge since its adjustment. Each is None if the file lacks it."""

    average: Fraction | None
    total: Fraction | None


class AverageAdjustmentFinder:
    def __init__(self, utility: Utility, file: StoredUpload) -> None:
        self.utility = utility
        self.file = file
        self._audits: dict[date, tuple[BillingRun, Callable[[KeptAccount], Account]]] = {}

    def find_adjustment(
        self, kept: KeptAccount, case: Case, bill: Bill, old: OldCharge | None
    ) -> Adjustment | None:
        """Return the adjustment that a later bill shows, or None. `bill` is the unadjusted bill."""
        assert case.winter is not None
        if isinstance(kept, AccountHistory):
            days = _list_days_to_audit(kept, case.winter)
        elif kept.charges.total is not None:
            days = [case.usage.date]
        else:
            # In an account list, the average on file has no date, so without an amount it may be
            # last year's.
            days = []

        for day in days:
            result = self._audit_account_on_day(kept, day)
            if _does_audit_show_adjusted_average(result, old):
                return _read_adjusted_average_and_total(result, case)
            # A later bill on the unadjusted average shows that any earlier adjustment has ended.
            if result.finding.outcome == "matches" and bill.kind != "maximum":
                return None
        return None

    def _audit_account_on_day(self, kept: KeptAccount, day: date) -> AccountResult:
        if day not in self._audits:
            run = BillingRun(self.utility, day, shape=self.file.shape)
            self._audits[day] = (run, self.file.make_account_reader_for_day(self.utility, day))
        run, read = self._audits[day]
        return run.bill_and_audit_account(read(kept))


def _list_days_to_audit(history: AccountHistory, winter: Winter) -> list[date]:
    """Return the last day on which each different amount was billed under this winter's average.

    The latest day comes first.
    """
    lines = history.list_sewer_lines_between(winter.first_day, winter.last_day)
    days_by_amount = {line.amount: line.day for line in sorted(lines, key=attrgetter("day"))}
    days = set(days_by_amount.values())
    on_file = history.find_average_on_file(winter.first_day, winter.last_day)
    if on_file:
        days.add(on_file.day)
    return sorted(days, reverse=True)[:_MOST_BILLS_AUDITED]


def _does_audit_show_adjusted_average(result: AccountResult, old: OldCharge | None) -> bool:
    """Return True if a month's bill or its average on file shows an adjustment."""
    if result.bill is None or result.case is None:
        return False
    # An unchanged average counts as an adjustment only if the utility's method for leaks would give
    # it.
    on_file = result.account.average_on_file
    if on_file is not None and old is not None and on_file == old.average:
        is_explained = not {"adjusted", "bill_left_out"}.isdisjoint(result.finding.causes)
        if not is_explained and result.case.utility.leak_adjustment != "last_winter":
            return False
    if result.finding.verdict:
        return result.finding.is_adjustment
    return bool(result.leak_slots) and is_average_on_file_lowered(result.account, result.bill)


def _read_adjusted_average_and_total(result: AccountResult, case: Case) -> Adjustment:
    on_file = calculate_bill_from_average_on_file(result.account, case)
    if on_file and result.bill and is_average_on_file_lowered(result.account, result.bill):
        return Adjustment(on_file.average, on_file.total)
    if case.customer.basis != "average":
        return Adjustment(None, None)
    return Adjustment(None, result.account.charges.total)
