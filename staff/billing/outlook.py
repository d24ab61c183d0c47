"""What a clerk wants to know before new averages go out: charges that jump, and possible leaks."""

from typing import NamedTuple

from calculator.cases.jump import split_jump
from calculator.cases.usual import FAR_ABOVE, find_high_bills
from calculator.cases.variation import is_same_amount
from calculator.cases.year import make_year
from calculator.questions.check.verdict import Check
from calculator.questions.leak.cost import LeakInputs, price_leak
from rates.calendar import Slot
from rates.engine import Bill
from rates.engine.exact import Fraction
from rates.engine.units import MONTHS_PER_READING, convert
from rates.inputs.case import Case
from rates.inputs.reader import Reader
from readers.accounts.account import Account

# A charge jumps when it rises by both of these.
JUMP_SHARE, JUMP_DOLLARS = Fraction(1, 4), Fraction(5)
# A leak is also at least so many gallons a month.
LEAK_GALLONS = 3000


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
    # The highest of the bills that stand out, and the slots of them all.
    bill: Slot
    slots: tuple[str, ...]
    use: Fraction
    usual_use: Fraction
    cost_over_year: Fraction
    # The year's bills are ceilings, so the cost is the most that it can be.
    is_at_most: bool
    is_estimated: bool
    link: str


def high_bills(account: Account, case: Case, bill: Bill) -> tuple[str, ...]:
    """The winter bills far above the account's other bills or, with few of those, each other."""
    usual, utility, rule = account.usual_use, case.utility, case.customer.average
    if usual is None or rule is None or not bill.winter_bills:
        return find_high_bills(case, bill)
    far_above = usual * FAR_ABOVE
    if not (high := [each for each in case.usage.bills if each.volume >= far_above]):
        return ()
    gallons = Fraction(LEAK_GALLONS * (rule.bill_covers or MONTHS_PER_READING[utility.billing]))
    least = usual + convert(gallons, "gal", utility.unit, utility.gallons_per_ccf)
    volumes = [each.volume for each in case.usage.bills]
    # One bill a little high is common. It must be twice the lowest, unless the mean is high.
    if sum(volumes) < len(volumes) * max(least, far_above):
        least = max(least, 2 * min(volumes))
    return tuple([each.month for each in high if each.volume >= least])


def was_adjusted(account: Account, case: Case, check: Check | None, slots: tuple[str, ...]) -> bool:
    """Whether the amount billed is what an adjustment for those bills would give."""
    if check is None or check.verdict != "lower" or not slots:
        return False
    if "bill_left_out" in check.cause_codes:
        return True
    year = make_year(case)
    leak = year and price_leak(year, case.usage.date, LeakInputs(slots, {}, account.usual_use))
    totals = (leak.usual_total, leak.adjusted_total) if leak else ()
    return any(total is not None and is_same_amount(total, check.billed) for total in totals)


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


def possible_leak(
    account: Account, case: Case, slots: tuple[str, ...], link: str
) -> PossibleLeak | None:
    year = make_year(case)
    leak = year and price_leak(year, case.usage.date, LeakInputs(slots, {}, account.usual_use))
    if not (year and leak and case.winter):
        return None
    return PossibleLeak(
        account.identifier,
        case.winter.bill(leak.slot),
        slots,
        next(entry.volume for entry in case.usage.bills if entry.month == leak.slot),
        leak.usual,
        leak.cost,
        year.is_maximum,
        any(slot in account.estimated for slot in slots),
        link,
    )
