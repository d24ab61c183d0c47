"""Finds an account's average and charge from before the new average, by the best evidence."""

from collections.abc import Sequence
from datetime import date
from typing import Literal, NamedTuple

from calculator.cases.variation import (
    calculate_bill_or_none,
    has_own_average,
    is_within_one_cent,
    rebuild_case_or_none,
)
from rates.calendar import Winter
from rates.engine import Bill
from rates.engine.exact import Fraction
from rates.inputs.case import Case
from rates.inputs.names import Value
from readers.accounts.account import Account, SewerLine
from readers.accounts.account_history import (
    AccountHistory,
    UsualCharge,
    find_usual_sewer_charge,
    list_recent_monthly_charges,
)
from staff.billing.audit import reprice_charge_at_later_rates
from staff.billing.calculating import BillCalculator
from staff.billing.kept_file import KeptAccount
from staff.billing.leaks import read_last_winters_average

_MOST_REMEMBERED = 20_000
_LIMITS = ("floor", "cap", "average_cap")

Direction = Literal["up", "down", "same"]
Source = Literal["on_file", "last_winter", "amount"]


class OldCharge(NamedTuple):
    # The average is None where only the amount is known.
    average: Fraction | None
    # The total is at the rates of the last day before the new average.
    total: Fraction
    source: Source
    # The direction says whether the new average is higher or lower than the old one.
    direction: Direction


class _OldAverage(NamedTuple):
    source: Source
    average: Fraction
    # This is True if the number may really be the new average. It then counts only if it gives an
    # amount that was billed before.
    needs_proof: bool = False


class OldChargeFinder:
    def __init__(self, calculator: BillCalculator) -> None:
        self.calculator = calculator
        self._bills: dict[tuple[object, ...], Bill | None] = {}

    def find_charge_before_new_average(
        self, kept: KeptAccount, account: Account, case: Case, bill: Bill
    ) -> OldCharge | None:
        """Return the charge before the new average, or None if unknown. `bill` is the new bill."""
        assert case.winter is not None
        assert bill.average is not None
        last_day = case.winter.previous().last_day
        # Where the average is only a cap, an old amount reflects that month's use and not the
        # average.
        lines: Sequence[SewerLine] = ()
        if bill.kind != "maximum":
            lines = account.lines_before

        for candidate in _list_old_averages(kept, case, bill, case.winter):
            old = self._calculate_bill_with_average(case, candidate.average, last_day)
            if (
                old
                and old.average is not None
                and self._matches_amounts_billed(candidate, case, lines)
            ):
                direction = _classify_as_up_down_or_same(old.average, bill.average)
                return OldCharge(old.average, old.total, candidate.source, direction)

        paid = find_usual_sewer_charge(lines)
        if paid is None or _was_billed_on_actual_use(kept, case, paid, lines):
            return None
        return self._find_old_charge_from_amount(case, bill, paid, last_day)

    def _matches_amounts_billed(
        self, candidate: _OldAverage, case: Case, lines: Sequence[SewerLine]
    ) -> bool:
        """Return True if an old average agrees with what the account was really paying."""
        usual = find_usual_sewer_charge(lines)
        if usual is None or (case.selection.needs.days and not candidate.needs_proof):
            return not candidate.needs_proof

        # The last amount is tried too, because it may be the only bill since the meter size or
        # living units changed.
        last_day = max(line.day for line in lines)
        last = find_usual_sewer_charge([line for line in lines if line.day == last_day])
        for paid in filter(None, (usual, last)):
            old = self._calculate_bill_with_average(case, candidate.average, paid.day)
            if old and is_within_one_cent(old.total, paid.amount):
                return True
        return False

    def _find_old_charge_from_amount(
        self, case: Case, bill: Bill, paid: UsualCharge, last_day: date
    ) -> OldCharge | None:
        # The new average is priced at the old rates, so that only the average makes a difference.
        at_old_rates = (
            self._calculate_bill_with_average(case, bill.rounded_average, paid.day) or bill
        )
        direction = _classify_as_up_down_or_same(paid.amount, at_old_rates.total)
        if is_within_one_cent(paid.amount, at_old_rates.total):
            # At a floor or a cap, the same charge does not show the same average.
            if not at_old_rates.facts.isdisjoint(_LIMITS):
                return None
            direction = "same"
        return OldCharge(
            None, reprice_charge_at_later_rates(paid, case, last_day), "amount", direction
        )

    def _calculate_bill_with_average(
        self, case: Case, average: Fraction | None, day: date
    ) -> Bill | None:
        """Return the bill for an average at one day's rates, or else at the case's own rates."""
        usage = case.usage
        choices = tuple((usage.chosen or {}).items())
        key = (usage.customer, usage.units, choices, day, usage.date, average)
        if key in self._bills:
            return self._bills[key]

        known: dict[str, Value] = {"entry": "average", "average": average or 0, "unit": ""}
        old = None
        schedule = case.utility.schedule_on(day)
        if schedule:
            old = rebuild_case_or_none(case, schedule, day, **known)
        if old is None:
            old = rebuild_case_or_none(case, None, None, **known)

        bill = None
        if old:
            bill = self.calculator.calculate(old)
        if bill and not has_own_average(bill):
            bill = None
        if len(self._bills) < _MOST_REMEMBERED:
            self._bills[key] = bill
        return bill


def _was_billed_on_actual_use(
    kept: KeptAccount, case: Case, paid: UsualCharge, lines: Sequence[SewerLine]
) -> bool:
    """Return True if the account's old amounts followed each month's use, not an average.

    A new account may pay on its use, and two of its bills are then equal only by chance. Both the
    repeated amount and a different one must fit their month's use.
    """
    others = [each for each in list_recent_monthly_charges(lines) if each.amount != paid.amount]
    if not isinstance(kept, AccountHistory) or not others:
        return False
    history = kept.redate_by_statement_dates()
    if not _does_charge_match_that_months_use(history, case, paid):
        return False
    return any(_does_charge_match_that_months_use(history, case, other) for other in others)


def _does_charge_match_that_months_use(
    history: AccountHistory, case: Case, paid: UsualCharge
) -> bool:
    use = history.sum_use_in_month(paid.day)
    if use is None:
        return False

    ways: list[dict[str, Value]] = [{"entry": "average", "average": use}]
    if case.customer.new_account.basis == "actual":
        ways.append({"account": "new", "use": use})
    schedule = case.utility.schedule_on(paid.day)
    for known in ways:
        on_use = rebuild_case_or_none(case, schedule, paid.day, **known)
        if on_use is None:
            continue
        bill = calculate_bill_or_none(on_use)
        if bill and is_within_one_cent(bill.total, paid.amount):
            return True
    return False


def _list_old_averages(
    kept: KeptAccount, case: Case, bill: Bill, winter: Winter
) -> list[_OldAverage]:
    """Return what the file says that the average was before, with the best evidence first."""
    averages = []
    last_average = read_last_winters_average(case)
    # A billing system writes a zero where it has no average.
    if last_average:
        averages.append(_OldAverage("last_winter", last_average))
    if not isinstance(kept, AccountHistory):
        return averages

    last_winter = winter.previous()
    before = kept.find_average_on_file(last_winter.first_day, last_winter.last_day)
    if before is None or before.volume is None:
        return averages
    # The average on file is the best evidence, but some systems print the current average on every
    # row.
    after = kept.find_average_on_file(winter.first_day, date.max)
    is_unchanged = after is not None and after.volume == before.volume
    if is_unchanged or before.volume in (bill.average, bill.rounded_average):
        return [*averages, _OldAverage("on_file", before.volume, needs_proof=True)]
    return [_OldAverage("on_file", before.volume), *averages]


def _classify_as_up_down_or_same(old: Fraction, new: Fraction) -> Direction:
    if new > old:
        return "up"
    if new < old:
        return "down"
    return "same"
