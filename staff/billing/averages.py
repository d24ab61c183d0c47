"""One account's new average beside its old one, for the clerk to check before bills go out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from operator import attrgetter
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
from readers.accounts.account import LACKS_EARLIER_WINTERS, Account, CannotBill, SewerLine
from readers.accounts.account_history import AccountHistory, UsualCharge, find_usual_charge
from staff.billing.audit import find_bill_on_file, is_lowered_on_file, reprice_charge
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
_LIMITS = ("floor", "cap", "average_cap")
_MOST_BILLS_AUDITED = 6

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
        if account.lacking == "earlier_winters":
            return NewAverage(account, "failed", LACKS_EARLIER_WINTERS)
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
            adjusted = self._find_adjusted_bill(kept, winter, found)
            if adjusted:
                found.group = "adjusted"
                found.new = _find_adjusted_charge(adjusted, case)
                return found
        if leak_slots:
            found.leak = price_possible_leak(account, case, leak_slots)
        return found

    def _add_old_charge(
        self, found: NewAverage, kept: KeptAccount, case: Case, bill: Bill, winter: Winter
    ) -> None:
        assert bill.average is not None
        last_day = winter.previous().last_day
        # Under a ceiling, an old bill shows only that month's use.
        lines: Sequence[SewerLine] = ()
        if not found.is_ceiling:
            lines = found.account.lines_before

        for candidate in _list_old_averages(kept, case, bill, winter):
            old = self._calculate_old_bill(case, candidate.average, last_day)
            if old and old.average is not None and self._was_billed(candidate, case, lines):
                found.old = Charge(old.average, old.total)
                found.old_from = candidate.source
                found.group = _find_direction(old.average, bill.average)
                return

        paid = find_usual_charge(lines)
        if paid:
            self._compare_amounts(found, case, bill, paid, last_day)

    def _was_billed(self, candidate: _OldAverage, case: Case, lines: Sequence[SewerLine]) -> bool:
        """Return False for an old average that does not give what the account was really paying."""
        usual = find_usual_charge(lines)
        if usual is None or (case.selection.needs.days and not candidate.needs_proof):
            return not candidate.needs_proof

        # The last bill may be the only one since a change of meter size or of living units.
        last_day = max(line.day for line in lines)
        last = find_usual_charge([line for line in lines if line.day == last_day])
        for paid in filter(None, (usual, last)):
            old = self._calculate_old_bill(case, candidate.average, paid.day)
            if old and is_same_amount(old.total, paid.amount):
                return True
        return False

    def _compare_amounts(
        self, found: NewAverage, case: Case, bill: Bill, paid: UsualCharge, last_day: date
    ) -> None:
        # The new average is priced at the old rates, so that only the average makes a difference.
        at_old_rates = self._calculate_old_bill(case, bill.rounded_average, paid.day) or bill
        if not is_same_amount(paid.amount, at_old_rates.total):
            found.group = _find_direction(paid.amount, at_old_rates.total)
        elif at_old_rates.facts.isdisjoint(_LIMITS):
            found.group = "same"
        else:
            return  # At a floor or a cap, the same charge does not show the same average.
        found.old = Charge(None, reprice_charge(paid, case, last_day))
        found.old_from = "amount"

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

    def _find_adjusted_bill(
        self, kept: KeptAccount, winter: Winter, found: NewAverage
    ) -> Result | None:
        """Return the audit of the latest bill that shows an adjustment to this winter's average."""
        if isinstance(kept, AccountHistory):
            days = _list_days_to_audit(kept, winter)
        elif kept.charges.total is not None:
            days = [self.day]
        else:
            # A list's average on file has no date, so with no amount it may be last year's.
            days = []

        for day in days:
            result = self._audit(kept, day)
            if _was_adjusted(result, found):
                return result
            # A later bill on the whole average shows that no adjustment still holds.
            if result.finding.outcome == "matches" and not found.is_ceiling:
                return None
        return None

    def _audit(self, kept: KeptAccount, day: date) -> Result:
        if day not in self._audits:
            run = Run(self.utility, day, shape=self.file.shape)
            self._audits[day] = (run, self.file.make_reader(self.utility, day))
        run, read = self._audits[day]
        return run.find_result(read(kept))


def _list_days_to_audit(history: AccountHistory, winter: Winter) -> list[date]:
    """Return the last day of each different amount that the winter has set, the latest first."""
    lines = history.list_lines_between(winter.first_day, winter.last_day)
    days_by_amount = {line.amount: line.day for line in sorted(lines, key=attrgetter("day"))}
    days = set(days_by_amount.values())
    on_file = history.find_average_on_file(winter.first_day, winter.last_day)
    if on_file:
        days.add(on_file.day)
    return sorted(days, reverse=True)[:_MOST_BILLS_AUDITED]


def _list_old_averages(
    kept: KeptAccount, case: Case, bill: Bill, winter: Winter
) -> list[_OldAverage]:
    """Return what the file says that the average was before, with the best evidence first."""
    averages = []
    last_average = read_last_average(case)
    # A billing system writes a zero where it has no average.
    if last_average:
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
