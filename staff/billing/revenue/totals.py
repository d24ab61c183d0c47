"""Adds up the accounts' years, in cents. The totals of several processes can be merged."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from rates.engine.exact import ZERO, Fraction
from rates.engine.units import Billing
from readers.accounts.account import Failure, FailureCode
from readers.cells.periods import to_month_number
from staff.billing.cents import convert_to_cents
from staff.billing.revenue.assumptions import Assumption
from staff.billing.revenue.pricing import AccountYear, PricedBill, count_bills_a_year


@dataclass(slots=True)
class BillCountAndCents:
    count: int = 0
    cents: int = 0

    def add(self, count: int, cents: int) -> None:
        self.count += count
        self.cents += cents


@dataclass
class RevenueUnderRates:
    """The year's revenue under one set of rates."""

    revenue: int = 0
    # This is the part of the revenue from bills for which the file gives a sewer amount.
    on_charged_bills: int = 0
    # A bill can rest on several assumptions, and `on_any_assumption` counts it once.
    on_assumption: dict[Assumption, BillCountAndCents] = field(
        default_factory=lambda: defaultdict(BillCountAndCents)
    )
    on_any_assumption: int = 0
    # These accounts could be priced under the first rates but not these, so they count as
    # unchanged.
    unpriced: Counter[FailureCode] = field(default_factory=Counter)
    unpriced_cents: int = 0

    @property
    def cents_from_real_bills(self) -> int:
        return self.revenue - self.on_assumption["bill"].cents

    @property
    def is_fully_priced_at_these_rates(self) -> bool:
        """False if any bill had to be priced at other rates than these."""
        return not self.unpriced and not self.on_assumption["rates"].count

    def count_bills_by_assumption(self) -> dict[str, int]:
        """Return how many bills rest on each assumption, and how many accounts are unpriced."""
        counts: dict[str, int] = {"unpriced": self.unpriced.total()}
        for assumption, bills in self.on_assumption.items():
            if bills.count:
                counts[assumption] = bills.count
        return counts

    def add_account_year(self, year: AccountYear, priced: list[PricedBill]) -> None:
        for bill, (_charged_on, assumptions, total) in zip(year.bills, priced, strict=True):
            self.revenue += total
            if bill.amount is not None:
                self.on_charged_bills += total
            if assumptions:
                self.on_any_assumption += total
                for assumption in assumptions:
                    self.on_assumption[assumption].add(1, total)

    def merge(self, other: "RevenueUnderRates") -> None:
        self.revenue += other.revenue
        self.on_charged_bills += other.on_charged_bills
        for assumption, bills in other.on_assumption.items():
            self.on_assumption[assumption].add(bills.count, bills.cents)
        self.on_any_assumption += other.on_any_assumption
        self.unpriced += other.unpriced
        self.unpriced_cents += other.unpriced_cents


class YearTotals:
    """The year's totals, for each account whose bills the first rates can all price."""

    def __init__(self, count_of_rates: int, billing: Billing) -> None:
        self.bills_a_year = count_bills_a_year(billing)
        self.by_rates = [RevenueUnderRates() for _rates in range(count_of_rates)]
        self.accounts = 0
        self.real_bills = 0
        # These accounts seem to have opened or closed in the year, or to have skipped a bill.
        self.part_year_accounts = 0
        # These are the bills that have a sewer amount, and what the file says was billed.
        self.charged = BillCountAndCents()
        self.months_of_assumed_bills: set[int] = set()
        self.water = ZERO

        self.left_out: Counter[FailureCode] = Counter()
        self.left_out_billed = 0
        self.left_out_water = ZERO
        # These cents are dated in the year but belong to none of its bills, such as a late credit.
        self.billed_apart = 0
        self.has_class_left_out = False
        # These bills are missing from between two others, and their cents are an estimate.
        self.skipped = BillCountAndCents()

    def add_account_year(self, year: AccountYear) -> None:
        self.has_class_left_out |= year.has_class_left_out
        billed = convert_to_cents(year.billed or ZERO)
        first = year.priced[0]
        if isinstance(first, Failure):
            self.left_out[first.code] += 1
            self.left_out_billed += billed
            self.left_out_water += _sum_water_use(year)
            return
        self.billed_apart += convert_to_cents(year.billed_apart)
        if not first:
            return

        self.accounts += 1
        if len(year.bills) < self.bills_a_year:
            self.part_year_accounts += 1
        self.water += _sum_water_use(year)
        amounts = [bill.amount for bill in year.bills if bill.amount is not None]
        self.charged.add(len(amounts), convert_to_cents(sum(amounts, ZERO)))
        for bill in year.bills:
            if bill.is_in_file:
                self.real_bills += 1
            else:
                self.months_of_assumed_bills.add(to_month_number(bill.day))

        if year.skipped_bills:
            mean = sum(bill.cents for bill in first) // len(first)
            self.skipped.add(year.skipped_bills, mean * year.skipped_bills)

        for total, priced in zip(self.by_rates, year.priced, strict=True):
            if isinstance(priced, Failure):
                total.unpriced[priced.code] += 1
                total.unpriced_cents += sum(bill.cents for bill in first)
                total.add_account_year(year, first)
            else:
                total.add_account_year(year, priced)

    def exceeds_a_tenth_of_revenue(self, cents: int) -> bool:
        """Return True if an amount is over a tenth of the revenue, which is too much to assume."""
        return 10 * cents > max(self.by_rates[0].revenue, 0)

    def merge(self, other: "YearTotals") -> None:
        for ours, theirs in zip(self.by_rates, other.by_rates, strict=True):
            ours.merge(theirs)
        self.accounts += other.accounts
        self.part_year_accounts += other.part_year_accounts
        self.real_bills += other.real_bills
        self.charged.add(other.charged.count, other.charged.cents)
        self.months_of_assumed_bills |= other.months_of_assumed_bills
        self.water += other.water
        self.left_out += other.left_out
        self.left_out_billed += other.left_out_billed
        self.left_out_water += other.left_out_water
        self.billed_apart += other.billed_apart
        self.has_class_left_out |= other.has_class_left_out
        self.skipped.add(other.skipped.count, other.skipped.cents)


def _sum_water_use(year: AccountYear) -> Fraction:
    return sum([bill.use for bill in year.bills if bill.use and bill.is_in_file], ZERO)
