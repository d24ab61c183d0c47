"""Who pays what under each of the rates, class by class. Amounts are in cents."""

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
from staff.billing.revenue.tariffs import Amounts

Number = TypeVar("Number", int, Fraction)

_MOST_FIXED_AMOUNTS = 4096
# A low, a middle and a high user each stand this far up their class.
USERS = {"low": Fraction(1, 10), "middle": Fraction(1, 2), "high": Fraction(9, 10)}


@dataclass
class ClassFigures:
    accounts: int = 0
    revenue: int = 0
    # This is the revenue that the same bills would give with no water on them.
    fixed: int = 0
    # Each of these counts the accounts by their mean over the year's bills.
    bills: Counter[int] = field(default_factory=Counter)
    changes: Counter[int] = field(default_factory=Counter)

    @property
    def pay_more(self) -> int:
        return sum(accounts for change, accounts in self.changes.items() if change > 0)

    @property
    def pay_the_same(self) -> int:
        return self.changes[0]

    @property
    def pay_less(self) -> int:
        return sum(accounts for change, accounts in self.changes.items() if change < 0)

    def merge(self, other: "ClassFigures") -> None:
        self.accounts += other.accounts
        self.revenue += other.revenue
        self.fixed += other.fixed
        self.bills += other.bills
        self.changes += other.changes


class RatesFigures:
    """The figures under one schedule, beside those under today's rates."""

    def __init__(self, utility: Utility, schedule: Schedule, today: Schedule) -> None:
        self.by_class: dict[str, ClassFigures] = defaultdict(ClassFigures)
        self._amounts = Amounts(utility, schedule, _MOST_FIXED_AMOUNTS)
        self._todays_amounts = Amounts(utility, today, _MOST_FIXED_AMOUNTS)

    def add(self, today: list[PricedBill], priced: list[PricedBill] | Failure) -> None:
        """Add an account's year. One that these rates cannot price is counted as unchanged."""
        amounts = self._amounts
        if isinstance(priced, Failure):
            priced = today
            amounts = self._todays_amounts

        total = 0
        for (customer, volume, units, days, chosen), _assumptions, cents in priced:
            figures = self.by_class[customer]
            figures.revenue += cents
            fixed = cents
            if volume:
                with_no_water = ChargedOn(customer, ZERO, units, days, chosen)
                # Any credit beyond the fixed charges comes off the volume charges.
                fixed = min(cents, max(amounts.find_cents(with_no_water), 0))
            figures.fixed += fixed
            total += cents

        change = total - sum(bill.cents for bill in today)
        figures = self.by_class[get_class_of_account(today)]
        figures.accounts += 1
        figures.bills[_divide_to_the_cent(total, len(priced))] += 1

        # A change of under half a cent a bill counts as a cent, so that it is not taken for none.
        mean_change = _divide_to_the_cent(change, len(priced))
        if change > 0:
            mean_change = max(mean_change, 1)
        elif change < 0:
            mean_change = min(mean_change, -1)
        figures.changes[mean_change] += 1

    def add_up_classes(self) -> ClassFigures:
        everyone = ClassFigures()
        for figures in self.by_class.values():
            everyone.merge(figures)
        return everyone


def get_class_of_account(bills: list[PricedBill]) -> str:
    """An account whose class changes is counted in the class of its last bill."""
    return bills[-1].charged_on.customer


def find_mean_volume(bills: list[PricedBill]) -> Fraction | None:
    """Return None if every bill is a flat amount."""
    volumes = [bill.charged_on.volume for bill in bills if bill.charged_on.volume is not None]
    if not volumes:
        return None
    return round_to(sum(volumes, ZERO) / len(volumes), CENT)


def _divide_to_the_cent(cents: int, count: int) -> int:
    return round_to(Fraction(cents, count), ONE).numerator


def find_percentile(counts: Counter[Number], share: Fraction) -> Number:
    """Return the lowest value that at least this share of the accounts are at or below."""
    return _find_at_ranks(counts, [share * counts.total()])[0]


def find_median(counts: Counter[int]) -> int:
    """Of an even number of accounts, this is halfway between the middle two."""
    accounts = counts.total()
    lower, upper = _find_at_ranks(counts, [(accounts + 1) // 2, accounts // 2 + 1])
    return _divide_to_the_cent(lower + upper, 2)


def _find_at_ranks(counts: Counter[Number], ranks: Iterable[Fraction | int]) -> list[Number]:
    values = sorted(counts)
    accounts_so_far = list(accumulate(counts[value] for value in values))
    return [values[bisect_left(accounts_so_far, rank)] for rank in ranks]
