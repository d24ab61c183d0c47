"""What a run adds up. Amounts are whole cents, and several processes' totals merge."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, fields
from heapq import nlargest
from typing import NamedTuple

from calculator.questions.check.verdict import Check
from rates.engine import Bill
from rates.engine.exact import ZERO, Fraction
from rates.inputs.numbers import to_typed_places
from readers.accounts.account import FailureCode, Status
from staff.billing.outlook import PossibleLeak, Rise

_MOST_SHOWN = 20


class PricedBill(NamedTuple):
    """A bill at the rates in force, and at the rates that it is compared with."""

    class_name: str
    current: int
    proposed: int
    # For the council sheet: the volume billed, and the bill under each step of the plan.
    volume: Fraction = ZERO
    steps: tuple[int, ...] = ()

    @property
    def change(self) -> int:
        return self.proposed - self.current


class Difference(NamedTuple):
    """An amount billed that the rules do not give. These sort by size."""

    size: int
    billed: int
    ruled: int
    account: str
    link: str


def cents(amount: Fraction) -> int:
    numerator, denominator = amount.as_integer_ratio()
    return numerator * 100 // denominator


@dataclass
class Group:
    """Bills that differ from the rules for the same cause."""

    count: int = 0
    over: int = 0
    under: int = 0
    largest: list[Difference] = field(default_factory=list)

    def merge(self, other: "Group") -> None:
        self.count += other.count
        self.over += other.over
        self.under += other.under
        self.largest = nlargest(_MOST_SHOWN, self.largest + other.largest)


@dataclass
class Totals:
    left_out: int = 0
    credits: int = 0
    # Of the bills that were checked: what was billed, and what the rules give.
    billed: int = 0
    ruled: int = 0
    maximums: int = 0
    remarked: int = 0
    with_last_year: int = 0
    failures: Counter[FailureCode] = field(default_factory=Counter)
    out_of_service: Counter[Status] = field(default_factory=Counter)
    verdicts: Counter[str] = field(default_factory=Counter)
    bills: Counter[PricedBill] = field(default_factory=Counter)
    # By every cause that explains them.
    groups: dict[tuple[str, ...], Group] = field(default_factory=lambda: defaultdict(Group))
    jumps: list[Rise] = field(default_factory=list)
    leaks: list[PossibleLeak] = field(default_factory=list)

    def add_bill(
        self, class_name: str, bill: Bill, compared: Fraction | None, steps: list[Fraction]
    ) -> None:
        current = cents(bill.total)
        priced = PricedBill(class_name, current, current if compared is None else cents(compared))
        if steps:
            volume = to_typed_places(bill.billed_volume or ZERO)
            priced = priced._replace(volume=volume, steps=tuple(map(cents, steps)))
        self.bills[priced] += 1
        if bill.kind == "maximum":
            self.maximums += 1

    def add_check(self, check: Check) -> None:
        self.verdicts[check.verdict] += 1
        self.billed += cents(check.billed)
        self.ruled += cents(check.bill.total)

    def add_difference(self, check: Check, account: str, link: str) -> None:
        over = cents(check.difference)
        causes: tuple[str, ...] = check.cause_codes
        if check.is_in_doubt:
            causes = ("doubt",)
        elif not causes:
            causes = ("lacking",) if check.lacking else ("",)
        difference = Difference(
            abs(over), cents(check.billed), cents(check.bill.total), account, link
        )
        self.groups[causes].merge(Group(1, max(over, 0), max(-over, 0), [difference]))

    def merge(self, other: "Totals") -> None:
        for name in (each.name for each in fields(self) if each.name != "groups"):
            setattr(self, name, getattr(self, name) + getattr(other, name))
        for causes, group in other.groups.items():
            self.groups[causes].merge(group)

    def by_cause(self) -> list[tuple[str, Group]]:
        """The groups with the most money at stake first.

        A bill that several causes explain counts once, under the commonest of them.
        """
        counts: Counter[str] = Counter()
        for causes, group in self.groups.items():
            counts.update(dict.fromkeys(causes, group.count))
        merged: dict[str, Group] = defaultdict(Group)
        for causes, group in self.groups.items():
            merged[max(causes, key=counts.__getitem__)].merge(group)

        def place(cause: str) -> tuple[int, str]:
            return -merged[cause].over - merged[cause].under, cause

        return [(cause, merged[cause]) for cause in sorted(merged, key=place)]

    @property
    def changes(self) -> Counter[int]:
        """How many bills change by each amount."""
        changes: Counter[int] = Counter()
        for bill, count in self.bills.items():
            changes[bill.change] += count
        return changes


def revenue_of(bills: Counter[PricedBill]) -> PricedBill:
    current = sum(bill.current * count for bill, count in bills.items())
    proposed = sum(bill.proposed * count for bill, count in bills.items())
    by_step = zip(
        *([step * count for step in bill.steps] for bill, count in bills.items()), strict=True
    )
    return PricedBill("", current, proposed, steps=tuple(map(sum, by_step)))
