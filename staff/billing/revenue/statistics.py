"""Counts who pays what under each set of rates, class by class. Amounts are in cents."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import accumulate
from typing import TypeVar

from rates.engine.exact import CENT, ONE, ZERO, Fraction, round_to
from rates.ratefile.schema import Schedule, Utility
from readers.accounts.account import Failure
from staff.billing.revenue.measuring import ChargedOn
from staff.billing.revenue.pricing import PricedBill
from staff.billing.revenue.tariffs import BillAmountCache

Number = TypeVar("Number", int, Fraction)

_MOST_FIXED_AMOUNTS = 4096
# A low, a middle and a high user are at these percentiles of their class.
USERS = {"low": Fraction(1, 10), "middle": Fraction(1, 2), "high": Fraction(9, 10)}


@dataclass
class ClassStatistics:
    accounts: int = 0
    revenue: int = 0
    # This is the revenue that the same bills would give with no water on them.
    fixed: int = 0
    # These count the accounts by their mean bill over the year, and by the change in that mean.
    bills: Counter[int] = field(default_factory=Counter)
    changes: Counter[int] = field(default_factory=Counter)

    @property
    def accounts_paying_more(self) -> int:
        return sum(accounts for change, accounts in self.changes.items() if change > 0)

    @property
    def accounts_paying_the_same(self) -> int:
        return self.changes[0]

    @property
    def accounts_paying_less(self) -> int:
        return sum(accounts for change, accounts in self.changes.items() if change < 0)

    def merge(self, other: "ClassStatistics") -> None:
        self.accounts += other.accounts
        self.revenue += other.revenue
        self.fixed += other.fixed
        self.bills += other.bills
        self.changes += other.changes


class RatesStatistics:
    """Each class's revenue and bills under one schedule, compared with today's rates."""

    def __init__(self, utility: Utility, schedule: Schedule, today: Schedule) -> None:
        self.by_class: dict[str, ClassStatistics] = defaultdict(ClassStatistics)
        self._amounts = BillAmountCache(utility, schedule, _MOST_FIXED_AMOUNTS)
        self._todays_amounts = BillAmountCache(utility, today, _MOST_FIXED_AMOUNTS)

    def add_account_year(self, today: list[PricedBill], priced: list[PricedBill] | Failure) -> None:
        """Add an account's year. If these rates cannot price it, it counts as unchanged."""
        amounts = self._amounts
        if isinstance(priced, Failure):
            priced = today
            amounts = self._todays_amounts

        total = 0
        for (customer, volume, units, days, chosen), _assumptions, cents in priced:
            statistics = self.by_class[customer]
            statistics.revenue += cents
            fixed = cents
            if volume:
                with_no_water = ChargedOn(customer, ZERO, units, days, chosen)
                # Any credit beyond the fixed charges comes off the volume charges.
                fixed = min(cents, max(amounts.get_or_price_bill_in_cents(with_no_water), 0))
            statistics.fixed += fixed
            total += cents

        change = total - sum(bill.cents for bill in today)
        statistics = self.by_class[get_class_of_account(today)]
        statistics.accounts += 1
        statistics.bills[_divide_to_the_cent(total, len(priced))] += 1

        # A change of under half a cent a bill counts as one cent, so that it is not reported as no
        # change.
        mean_change = _divide_to_the_cent(change, len(priced))
        if change > 0:
            mean_change = max(mean_change, 1)
        elif change < 0:
            mean_change = min(mean_change, -1)
        statistics.changes[mean_change] += 1

    def add_up_classes(self) -> ClassStatistics:
        everyone = ClassStatistics()
        for statistics in self.by_class.values():
            everyone.merge(statistics)
        return everyone


def get_class_of_account(bills: list[PricedBill]) -> str:
    """Return the class of an account's last bill, in which the whole account is counted."""
    return bills[-1].charged_on.customer


def find_mean_billed_volume(bills: list[PricedBill]) -> Fraction | None:
    """Return the mean billed volume of these bills, or None if every bill is a flat amount."""
    volumes = [bill.charged_on.volume for bill in bills if bill.charged_on.volume is not None]
    if not volumes:
        return None
    return round_to(sum(volumes, ZERO) / len(volumes), CENT)


def _divide_to_the_cent(cents: int, count: int) -> int:
    return round_to(Fraction(cents, count), ONE).numerator


def find_percentile(counts: Counter[Number], share: Fraction) -> Number:
    """Return the lowest value that at least this share of the accounts are at or below."""
    return _find_values_at_ranks(counts, [share * counts.total()])[0]


def find_median(counts: Counter[int]) -> int:
    """Return the median. For an even count, it is halfway between the middle two values."""
    accounts = counts.total()
    lower, upper = _find_values_at_ranks(counts, [(accounts + 1) // 2, accounts // 2 + 1])
    return _divide_to_the_cent(lower + upper, 2)


def _find_values_at_ranks(counts: Counter[Number], ranks: Iterable[Fraction | int]) -> list[Number]:
    values = sorted(counts)
    accounts_so_far = list(accumulate(counts[value] for value in values))
    return [values[bisect_left(accounts_so_far, rank)] for rank in ranks]
