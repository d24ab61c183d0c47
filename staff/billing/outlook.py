"""What a clerk wants to know before new averages go out: charges that jump, and possible leaks."""

from typing import NamedTuple

from calculator.questions.jump import split_jump
from calculator.questions.leak import bills_standing_out, leak_of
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
        return Rise(account.identifier, jump.last_total, jump.total, link)
    if before is None:
        return None
    return Rise(account.identifier, before, bill.total, link)


def possible_leak(account: Account, case: Case, bill: Bill, link: str) -> PossibleLeak | None:
    year = year_of(case) if bills_standing_out(case, bill) else None
    leak = leak_of(case, year, case.usage.date) if year else None
    if not (year and leak and case.winter):
        return None
    use = next(entry.volume for entry in case.usage.bills if entry.month == leak.slot)
    slot = case.winter.bill(leak.slot)
    return PossibleLeak(account.identifier, slot, use, leak.usual, leak.cost, year.is_maximum, link)
