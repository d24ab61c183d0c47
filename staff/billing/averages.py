"""One account's new average beside its old one, for the clerk to check before bills go out."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple

from calculator.cases.variation import has_own_average, is_same_amount, try_reading_again
from calculator.questions.leak.cost import Leak
from rates.calendar import Winter, winter_on
from rates.engine import Bill
from rates.engine.exact import Fraction
from rates.inputs.case import Case
from rates.inputs.names import Value
from rates.inputs.reader import InvalidInput
from rates.ratefile.schema import Utility
from readers.accounts.account import Account, CannotBill
from readers.accounts.account_history import AccountHistory, find_usual_charge
from staff.billing.audit import find_bill_on_file, is_lowered_on_file
from staff.billing.calculating import Calculator
from staff.billing.kept_file import KeptAccount, KeptFile
from staff.billing.leaks import find_possible_leak, price_possible_leak, read_last_average
from staff.billing.run import Result, Run, is_left_out

# A charge jumps when it goes up by both of these.
JUMP_SHARE = Fraction(1, 4)
JUMP_DOLLARS = Fraction(5)
_MOST_REMEMBERED = 20_000
# These are of one bill, and an average holds for a year of them.
_OF_ONE_BILL = ("use", "days", "credit")

Group = Literal["up", "down", "same", "unknown", "adjusted", "new", "failed", "other"]
Source = Literal["on_file", "last_winter", "amount"]


class Charge(NamedTuple):
    # This is None where only the amount is known.
    average: Fraction | None
    total: Fraction


class _OldAverage(NamedTuple):
    source: Source
    average: Fraction
    # It may be the new average, so it counts only if it gives an amount that was billed before.
    needs_proof: bool = False


@dataclass(slots=True)
class NewAverage:
    account: Account
    group: Group
    error: str = ""
    case: Case | None = None
    new: Charge | None = None
    old: Charge | None = None
    old_from: Source | None = None
    # The class pays on its use when that is lower, so both charges are the most that it can pay.
    is_ceiling: bool = False
    leak: Leak | None = None

    @property
    def is_jump(self) -> bool:
        if self.old is None or self.new is None or self.group == "adjusted":
            return False
        return self.new.total - self.old.total >= max(self.old.total * JUMP_SHARE, JUMP_DOLLARS)


class AverageFinder:
    """Holds what is the same for every account, for the winter that is in effect on `day`."""

    def __init__(self, utility: Utility, file: KeptFile, day: date) -> None:
        self.utility = utility
        self.file = file
        self.day = day
        self.calculator = Calculator(utility, day)
        self._read = file.make_reader(utility, day, reads_the_bill=False)
        self._old_bills: dict[tuple[object, ...], Bill | None] = {}
        self._audits: dict[date, tuple[Run, Callable[[KeptAccount], Account]]] = {}

    def find(self, kept: KeptAccount) -> NewAverage:
        account = self._read(kept)
        if account.out_of_service or is_left_out(account, self.utility, self.day):
            return NewAverage(account, "other")
        if account.failure:
            return NewAverage(account, "failed", account.failure.text)
        if not self._is_averaged(account):
            return NewAverage(account, "other")
        if account.parameters.get("account") == "new":
            return NewAverage(account, "new")

        parameters = {**account.parameters, **dict.fromkeys(_OF_ONE_BILL, "")}
        try:
            case = self.calculator.read_case(parameters)
        except InvalidInput as error:
            failure = CannotBill.from_invalid_input(error).failures[0]
            # Only an account whose winter gives no average is asked for one bill's use.
            if failure.field in ("use", "occupants"):
                return NewAverage(account, "new")
            return NewAverage(account, "failed", failure.text)

        bill = self.calculator.calculate(case)
        if case.winter is None or not has_own_average(bill):
            return NewAverage(account, "new")
        return self._compare(kept, account, case, bill, case.winter)

    def _is_averaged(self, account: Account) -> bool:
        rules = self.utility.schedule_on(self.day) or self.utility.published[0]
        slug = str(account.parameters.get("customer") or rules.classes[0].slug)
        customer = rules.customer(slug)
        # An unknown class goes on, to fail with its own message.
        return customer is None or winter_on(self.utility, customer, self.day) is not None

    def _compare(
        self, kept: KeptAccount, account: Account, case: Case, bill: Bill, winter: Winter
    ) -> NewAverage:
        found = NewAverage(account, "unknown", case=case, new=Charge(bill.average, bill.total))
        found.is_ceiling = bill.kind == "maximum"
        self._add_old_charge(found, kept, case, bill, winter)
        is_uncharged = isinstance(kept, AccountHistory) and not kept.sewer_lines
        if is_uncharged and self.file.shape.has_amounts:
            account.remarks = [
                *account.remarks,
                "The file has no sewer charge for it in any month.",
            ]

        leak_slots = find_possible_leak(account, case, bill)
        if leak_slots or found.is_jump:
            latest = self._audit_latest_bill(kept, winter)
            if latest and _was_adjusted(latest, found):
                found.group = "adjusted"
                found.new = _find_adjusted_charge(latest, case)
                return found
        if leak_slots:
            found.leak = price_possible_leak(account, case, leak_slots)
        return found

    def _add_old_charge(
        self, found: NewAverage, kept: KeptAccount, case: Case, bill: Bill, winter: Winter
    ) -> None:
        assert bill.average is not None
        # Under a ceiling, an old bill shows only that month's use.
        paid = None
        if not found.is_ceiling:
            paid = find_usual_charge(found.account.lines_before)
        day = winter.previous().last_day
        if paid:
            day = paid.day

        # An old average counts only if it gives what the account was really paying.
        for candidate in _list_old_averages(kept, case, bill, winter):
            old = self._calculate_old_bill(case, candidate.average, day)
            if old is None or old.average is None or (candidate.needs_proof and not paid):
                continue
            if not paid or case.selection.needs.days or is_same_amount(old.total, paid.amount):
                found.old = Charge(old.average, old.total)
                found.old_from = candidate.source
                found.group = _find_direction(old.average, bill.average)
                return
        if not paid:
            return

        found.old = Charge(None, paid.amount)
        found.old_from = "amount"
        # The new average is priced at the old rates, so that only the average makes a difference.
        at_old_rates = self._calculate_old_bill(case, bill.rounded_average, day) or bill
        found.group = "same"
        if not is_same_amount(paid.amount, at_old_rates.total):
            found.group = _find_direction(paid.amount, at_old_rates.total)

    def _calculate_old_bill(self, case: Case, average: Fraction | None, day: date) -> Bill | None:
        """Return the bill on an average at the rates of a day, or failing those, at the case's."""
        usage = case.usage
        choices = tuple((usage.chosen or {}).items())
        key = (usage.customer, usage.units, choices, day, usage.date, average)
        if key in self._old_bills:
            return self._old_bills[key]

        known: dict[str, Value] = {"entry": "average", "average": average or 0, "unit": ""}
        old = None
        schedule = self.utility.schedule_on(day)
        if schedule:
            old = try_reading_again(case, schedule, day, **known)
        old = old or try_reading_again(case, None, None, **known)

        bill = None
        if old:
            bill = self.calculator.calculate(old)
        if bill and not has_own_average(bill):
            bill = None
        if len(self._old_bills) < _MOST_REMEMBERED:
            self._old_bills[key] = bill
        return bill

    def _audit_latest_bill(self, kept: KeptAccount, winter: Winter) -> Result | None:
        """Return the audit of the last bill that this winter has set, if the file has one."""
        day = self.day
        if isinstance(kept, AccountHistory):
            days = [kept.find_last_charge_day(winter.first_day, winter.last_day)]
            on_file = kept.find_average_on_file(winter.first_day, winter.last_day)
            if on_file:
                days.append(on_file.day)
            if not any(days):
                return None
            day = max(filter(None, days))
        elif kept.charges.total is None:
            # A list's average on file has no date, so with no amount it may be last year's.
            return None

        if day not in self._audits:
            run = Run(self.utility, day, shape=self.file.shape)
            self._audits[day] = (run, self.file.make_reader(self.utility, day))
        run, read = self._audits[day]
        return run.find_result(read(kept))


def _list_old_averages(
    kept: KeptAccount, case: Case, bill: Bill, winter: Winter
) -> list[_OldAverage]:
    """Return what the file says that the average was before, with the best evidence first."""
    averages = []
    last_average = read_last_average(case)
    if last_average is not None:
        averages.append(_OldAverage("last_winter", last_average))
    if not isinstance(kept, AccountHistory):
        return averages

    last_winter = winter.previous()
    before = kept.find_average_on_file(last_winter.first_day, last_winter.last_day)
    if before is None or before.volume is None:
        return averages
    # The average that was really billed is best, but some systems print today's on every row.
    after = kept.find_average_on_file(winter.first_day, date.max)
    is_unchanged = after is not None and after.volume == before.volume
    if is_unchanged or before.volume in (bill.average, bill.rounded_average):
        return [*averages, _OldAverage("on_file", before.volume, needs_proof=True)]
    return [_OldAverage("on_file", before.volume), *averages]


def _find_direction(old: Fraction, new: Fraction) -> Group:
    if new > old:
        return "up"
    if new < old:
        return "down"
    return "same"


def _was_adjusted(latest: Result, found: NewAverage) -> bool:
    """Return True if the account's latest bill or average on file shows an adjustment."""
    if latest.bill is None or latest.case is None:
        return False
    # An average that has not changed is an adjustment only if the utility's own method gives it.
    on_file = latest.account.average_on_file
    if on_file is not None and found.old is not None and on_file == found.old.average:
        is_explained = not {"adjusted", "bill_left_out"}.isdisjoint(latest.finding.causes)
        if not is_explained and latest.case.utility.leak_adjustment != "last_winter":
            return False
    if latest.finding.verdict:
        return latest.finding.is_adjustment
    return bool(latest.leak_slots) and is_lowered_on_file(latest.account, latest.bill)


def _find_adjusted_charge(latest: Result, case: Case) -> Charge | None:
    """Return what the account pays since its adjustment, as far as the file shows."""
    on_file = find_bill_on_file(latest.account, case)
    if on_file and latest.bill and is_lowered_on_file(latest.account, latest.bill):
        return Charge(on_file.average, on_file.total)
    if latest.account.charges.total is None or case.customer.basis != "average":
        return None
    return Charge(None, latest.account.charges.total)
