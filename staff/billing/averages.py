"""One account's new average beside its old one, for the clerk to check before bills go out."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from calculator.cases.variation import has_own_average
from calculator.questions.leak.cost import Leak
from rates.calendar import winter_on
from rates.engine import Bill
from rates.engine.exact import Fraction
from rates.inputs.case import Case
from rates.inputs.reader import InvalidInput
from rates.ratefile.schema import Utility
from readers.accounts.account import LACKS_EARLIER_WINTERS, Account, CannotBill
from readers.accounts.account_history import AccountHistory
from staff.billing.adjustments import AdjustmentFinder
from staff.billing.calculating import Calculator
from staff.billing.kept_file import KeptAccount, KeptFile
from staff.billing.leaks import find_possible_leak, price_possible_leak
from staff.billing.old_charges import OldCharge, OldChargeFinder
from staff.billing.run import is_left_out

# A charge jumps when it goes up by both of these.
JUMP_SHARE = Fraction(1, 4)
JUMP_DOLLARS = Fraction(5)
# These are of one bill, and an average holds for a year of them.
_OF_ONE_BILL = ("use", "days", "credit")

Group = Literal["up", "down", "same", "unknown", "adjusted", "new", "failed", "other"]


@dataclass(slots=True)
class NewAverage:
    account: Account
    group: Group
    error: str = ""
    case: Case | None = None
    # These two are the new average and its charge.
    average: Fraction | None = None
    total: Fraction | None = None
    old: OldCharge | None = None
    # The class pays on its use when that is lower, so both charges are the most that it can pay.
    is_ceiling: bool = False
    leak: Leak | None = None

    @property
    def is_jump(self) -> bool:
        if self.old is None or self.total is None or self.group == "adjusted":
            return False
        return self.total - self.old.total >= max(self.old.total * JUMP_SHARE, JUMP_DOLLARS)


class AverageFinder:
    """Holds what is the same for every account, for the winter that is in effect on `day`."""

    def __init__(self, utility: Utility, file: KeptFile, day: date) -> None:
        self.utility = utility
        self.file = file
        self.day = day
        self.calculator = Calculator(utility, day)
        self._read = file.make_reader(utility, day, reads_the_bill=False)
        self.old_charges = OldChargeFinder(self.calculator)
        self.adjustments = AdjustmentFinder(utility, file)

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
        return self._compare(kept, account, case, bill)

    def _is_averaged(self, account: Account) -> bool:
        rules = self.utility.schedule_on(self.day) or self.utility.published[0]
        slug = str(account.parameters.get("customer") or rules.classes[0].slug)
        customer = rules.customer(slug)
        # An unknown class goes on, to fail with its own message.
        return customer is None or winter_on(self.utility, customer, self.day) is not None

    def _compare(self, kept: KeptAccount, account: Account, case: Case, bill: Bill) -> NewAverage:
        found = NewAverage(account, "unknown", case=case, average=bill.average, total=bill.total)
        found.is_ceiling = bill.kind == "maximum"
        found.old = self.old_charges.find(kept, account, case, bill)
        if found.old:
            found.group = found.old.direction
        is_uncharged = isinstance(kept, AccountHistory) and not kept.sewer_lines
        if is_uncharged and self.file.shape.has_amounts:
            account.remarks = [
                *account.remarks,
                "The file has no sewer charge for it in any month.",
            ]

        leak_slots = find_possible_leak(account, case, bill)
        if not leak_slots and not found.is_jump:
            return found
        adjusted = self.adjustments.find(kept, case, bill, found.old)
        if adjusted:
            found.group = "adjusted"
            found.average = adjusted.average
            found.total = adjusted.total
        elif leak_slots:
            found.leak = price_possible_leak(account, case, leak_slots)
        return found
