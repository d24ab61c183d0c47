"""One sewer amount, and the averages or uses that give it under one schedule."""

from dataclasses import dataclass
from typing import NamedTuple

from calculator.cases.jump import find_same_charge_as_new
from calculator.cases.variation import is_same_amount, try_bill
from calculator.cases.volumes import GRAIN, are_about_the_same
from calculator.questions.check.search import Search, Span
from rates.engine import Bill
from rates.engine.exact import ZERO, Fraction, round_to
from rates.engine.units import LARGEST_VOLUME
from rates.inputs.case import Case


class Implied(NamedTuple):
    """The least and the greatest billed volume that give an amount. At a cap, `high` is None."""

    low: Fraction
    high: Fraction | None
    exact: bool


@dataclass
class Amount:
    """One amount, and what gives it under one schedule or else comes nearest."""

    # Its average and its use are the largest possible, in place of the unknown real ones.
    case: Case
    billed: Fraction
    total: Fraction
    # Each is None if the bill does not go by it, or if the other comes nearer to the amount.
    by_average: Span | None = None
    by_use: Span | None = None
    # The one bill that the account gets whatever its use, as a new account may.
    fixed_bill: Bill | None = None

    @property
    def is_exact(self) -> bool:
        return self.total == self.billed

    @property
    def is_within_a_cent(self) -> bool:
        return is_same_amount(self.total, self.billed)

    @property
    def spans(self) -> list[Span]:
        return [span for span in (self.by_average, self.by_use) if span]

    @property
    def volumes(self) -> tuple[Fraction, Fraction]:
        """The least and the greatest billed volume that give `total`."""
        if self.fixed_bill:
            if self.fixed_bill.billed_volume is None:
                return ZERO, Fraction(LARGEST_VOLUME)
            return self.fixed_bill.billed_volume, self.fixed_bill.billed_volume
        low = min(span.first_volume for span in self.spans)
        high = max(span.last_volume for span in self.spans)
        return low, high

    @property
    def has_no_top(self) -> bool:
        if self.fixed_bill:
            return self.fixed_bill.billed_volume is None
        return any(span.has_no_top for span in self.spans)

    @property
    def single_volume(self) -> Fraction | None:
        """The volume that is billed, unless a whole range of volumes costs the same."""
        low, high = self.volumes
        if not are_about_the_same(self.case.utility, low, high):
            return None
        return find_roundest(low, high)

    @property
    def same_charge_as_new(self) -> Fraction | None:
        """What an account with no average pays whatever it uses, if that is about this amount."""
        if self.by_average is None:
            return None
        return find_same_charge_as_new(self.case, self.billed)

    @property
    def implied(self) -> Implied:
        low, high = self.volumes
        if low < high:
            # Written to four places, each end must still give the amount.
            low = min(round_to(low, GRAIN, "up"), high)
            high = max(round_to(high, GRAIN, "down"), low)
        if self.is_exact:
            return Implied(low, None if self.has_no_top else high, exact=True)
        nearest = high if self.total < self.billed and not self.has_no_top else low
        return Implied(nearest, nearest, exact=False)


def work_back(case: Case, billed: Fraction) -> Amount:
    by_average = None
    by_use = None
    if _may_be_on_average(case):
        by_average = Search(case, "average").find_nearest(billed)
    if case.usage.use is not None and not case.selection.needs.is_flat_rate:
        by_use = Search(case, "use").find_nearest(billed)

    totals = [span.total for span in (by_average, by_use) if span]
    if not totals:
        bill = try_bill(case, case.usage._replace(use=None), with_steps=True)
        assert bill is not None
        return Amount(case, billed, bill.total, fixed_bill=bill)

    nearest = min(totals, key=lambda total: abs(total - billed))
    amount = Amount(case, billed, nearest)
    if by_average and by_average.total == nearest:
        amount.by_average = by_average
    if by_use and by_use.total == nearest:
        amount.by_use = by_use
    return amount


def _may_be_on_average(case: Case) -> bool:
    customer = case.customer
    if not case.usage.new_account:
        return customer.sewer_average is not None and case.usage.average is not None
    is_lesser = customer.basis == "lesser" and customer.in_season(case.usage.date)
    return is_lesser and customer.new_account.basis == "assumed_average"


def find_roundest(low: Fraction, high: Fraction) -> Fraction:
    """Return the roundest number between these, as 4,000 is between 3,999 and 4,001."""
    middle = (low + high) / 2
    step = Fraction(LARGEST_VOLUME)
    while step >= GRAIN:
        rounded = round_to(middle, step)
        if low <= rounded <= high:
            return rounded
        step /= 10
    return middle
