"""What a clerk wants to know before new averages go out: charges that jump, and possible leaks."""

from typing import NamedTuple

from calculator.questions.jump import split_jump
from calculator.questions.savings import outlier, possible_leak
from calculator.questions.year import year_of
from rates.calendar import Slot
from rates.engine import Bill
from rates.engine.exact import Fraction
from rates.inputs.case import Case
from rates.inputs.reader import Reader
from staff.billing.account import Account

# A charge jumps when it rises by both of these.
JUMP_SHARE, JUMP_DOLLARS = Fraction(1, 4), Fraction(5)


class Rise(NamedTuple):
    account: str
    before: Fraction
    total: Fraction
    link: str

    @property
    def amount(self) -> Fraction:
        return self.total - self.before

    @property
    def is_jump(self) -> bool:
        return self.amount >= max(self.before * JUMP_SHARE, JUMP_DOLLARS)


class PossibleLeak(NamedTuple):
    account: str
    bill: Slot
    use: Fraction
    usual_use: Fraction
    cost_over_year: Fraction
    # The year's bills are ceilings, so the cost is the most that it can be.
    is_at_most: bool
    link: str


def rise_of(account: Account, case: Case, bill: Bill, link: str) -> Rise | None:
    """The change from last winter's charge, or failing that from the amount billed before."""
    if bill.kind == "maximum":
        return None
    reader = Reader(case.utility, {**case.parameters, "before": account.billed_before})
    before = reader.money("before")
    last_average = reader.volume("last_average")
    if last_average is not None and (jump := split_jump(case, bill, last_average)):
        before = jump.last_total
    if before is None:
        return None
    return Rise(account.identifier, before, bill.total, link)


def leak_of(account: Account, case: Case, bill: Bill, link: str) -> PossibleLeak | None:
    found = outlier(case, bill)
    year = year_of(case) if found else None
    leak = possible_leak(case, year) if year else None
    if not (found and year and leak and case.winter):
        return None
    highest, _usual = found
    slot = case.winter.bill(leak.slot)
    return PossibleLeak(
        account.identifier, slot, highest.bill.volume, leak.usual, leak.cost, year.is_maximum, link
    )
