"""The search from one sewer amount back to the averages or uses that give it."""

from dataclasses import dataclass
from typing import NamedTuple

from calculator.cases.jump import find_matching_new_account_charge
from calculator.cases.variation import calculate_bill_or_none, is_within_one_cent
from calculator.cases.volumes import SMALLEST_VOLUME, are_volumes_about_the_same
from calculator.questions.check.search import Span, VolumeSearch
from rates.engine import Bill
from rates.engine.exact import ZERO, Fraction, round_to
from rates.engine.units import LARGEST_VOLUME
from rates.inputs.case import Case


class ImpliedVolumes(NamedTuple):
    """The least and the greatest billed volume that give an amount. At a cap, `high` is None."""

    low: Fraction
    high: Fraction | None
    exact: bool


@dataclass
class ExplainedAmount:
    """An amount billed, with the averages or uses that give it or else the nearest total."""

    # The case's average and use are unknown, so both are set to the largest possible volume.
    case: Case
    billed: Fraction
    total: Fraction
    # Each span is None if the bill does not depend on it, or the other is nearer to the amount.
    by_average: Span | None = None
    by_use: Span | None = None
    # `fixed_bill` is set if the account pays the same whatever it uses, as a new account may.
    fixed_bill: Bill | None = None

    @property
    def is_exact(self) -> bool:
        return self.total == self.billed

    @property
    def is_within_a_cent(self) -> bool:
        return is_within_one_cent(self.total, self.billed)

    @property
    def matching_volume_ranges(self) -> list[Span]:
        return [span for span in (self.by_average, self.by_use) if span]

    @property
    def volumes(self) -> tuple[Fraction, Fraction]:
        """The least and the greatest billed volume that give `total`."""
        if self.fixed_bill:
            if self.fixed_bill.billed_volume is None:
                return ZERO, Fraction(LARGEST_VOLUME)
            return self.fixed_bill.billed_volume, self.fixed_bill.billed_volume
        low = min(span.first_volume for span in self.matching_volume_ranges)
        high = max(span.last_volume for span in self.matching_volume_ranges)
        return low, high

    @property
    def has_no_upper_limit(self) -> bool:
        if self.fixed_bill:
            return self.fixed_bill.billed_volume is None
        return any(span.has_no_upper_limit for span in self.matching_volume_ranges)

    @property
    def is_same_for_any_use(self) -> bool:
        if self.fixed_bill:
            return True
        return any(
            span.is_lowest and span.has_no_upper_limit for span in self.matching_volume_ranges
        )

    @property
    def single_matching_volume(self) -> Fraction | None:
        """The volume that is billed, or None if a wide range of volumes costs the same."""
        low, high = self.volumes
        if not are_volumes_about_the_same(self.case.utility, low, high):
            return None
        return find_roundest_number_in_range(low, high)

    @property
    def matching_new_account_charge(self) -> Fraction | None:
        """The fixed charge that a new account pays, if it is within a cent of this amount."""
        if self.by_average is None:
            return None
        return find_matching_new_account_charge(self.case, self.billed)

    @property
    def implied_volume_range(self) -> ImpliedVolumes:
        low, high = self.volumes
        if low < high:
            # Each end is rounded inward, so that it still gives the amount at four decimal places.
            low = min(round_to(low, SMALLEST_VOLUME, "up"), high)
            high = max(round_to(high, SMALLEST_VOLUME, "down"), low)
        if self.is_exact and self.has_no_upper_limit:
            return ImpliedVolumes(low, None, exact=True)
        if self.is_exact:
            return ImpliedVolumes(low, high, exact=True)

        nearest = low
        if self.total < self.billed and not self.has_no_upper_limit:
            nearest = high
        return ImpliedVolumes(nearest, nearest, exact=False)


def find_volumes_giving_amount_billed(case: Case, billed: Fraction) -> ExplainedAmount:
    by_average = None
    by_use = None
    if _may_be_billed_on_average(case):
        by_average = VolumeSearch(case, "average").find_range_nearest_to_amount(billed)
    if case.usage.use is not None and not case.selection.needs.is_flat_rate:
        by_use = VolumeSearch(case, "use").find_range_nearest_to_amount(billed)

    totals = [span.total for span in (by_average, by_use) if span]
    if not totals:
        bill = calculate_bill_or_none(case, case.usage._replace(use=None), with_steps=True)
        assert bill is not None
        return ExplainedAmount(case, billed, bill.total, fixed_bill=bill)

    nearest = min(totals, key=lambda total: abs(total - billed))
    amount = ExplainedAmount(case, billed, nearest)
    if by_average and by_average.total == nearest:
        amount.by_average = by_average
    if by_use and by_use.total == nearest:
        amount.by_use = by_use
    return amount


def _may_be_billed_on_average(case: Case) -> bool:
    customer = case.customer
    if not case.usage.new_account:
        return customer.sewer_average is not None and case.usage.average is not None
    is_lesser = customer.basis == "lesser" and customer.in_season(case.usage.date)
    return is_lesser and customer.new_account.basis == "assumed_average"


def find_roundest_number_in_range(low: Fraction, high: Fraction) -> Fraction:
    """Return the roundest number in a range, as 4,000 is between 3,999 and 4,001."""
    middle = (low + high) / 2
    step = Fraction(LARGEST_VOLUME)
    while step >= SMALLEST_VOLUME:
        rounded = round_to(middle, step)
        if low <= rounded <= high:
            return rounded
        step /= 10
    return middle
