"""What a run adds up. Amounts are whole cents, and several processes' totals merge."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field, fields
from heapq import nlargest

from calculator.questions.check import Check
from rates.engine import Bill
from rates.engine.exact import Fraction
from rates.inputs.case import Case
from rates.wording.figures import dollars, signed_dollars

MOST_SHOWN = 20
CAUSES = {
    "new_account": "Billed as a new account",
    "other_schedule": "Billed at the rates of another date",
    "other_class": "Billed as another kind of account",
    "no_drop": "No month was dropped from the average",
    "no_cap": "No cap was applied",
    "actual_use": "Billed on actual use, with no average",
    "not_divided": "The winter's total was billed as its average",
    "last_winter": "Last year's average is still in use",
    "multiplier": "The volume is out by a multiple, or in another unit",
    "part_of_bill": "The amount is one line of the bill",
    "two_periods": "The amount covers two billing periods",
    "rounded_volume": "The volume was rounded to whole units",
    "lacking": "Cannot be judged without that bill's use, days or earlier winters",
    "": "No known cause",
}
_FAILURES = (
    (r"gap", "A winter bill is missing, and the account is not new"),
    (r"use:", "Its bill goes by that month's use, which is missing or unreadable"),
    (r"(use|read|days|date)_|average", "A winter figure is missing or unreadable"),
    (r"class|customer", "Its class is missing or unknown"),
    (r"compare", "The other rates cannot bill it from these figures"),
    (r"", "Its rows cannot be read"),
)


def cents(amount: Fraction) -> int:
    return amount.numerator * 100 // amount.denominator


def money(amount: int, signed: bool = False) -> str:
    return (signed_dollars if signed else dollars)(Fraction(amount, 100))


@dataclass
class Group:
    """Bills that differ from the rules for the same cause."""

    count: int = 0
    over: int = 0
    under: int = 0
    # The largest: each one's size, difference, account and link.
    largest: list[tuple[int, int, str, str]] = field(default_factory=list)

    def merge(self, other: "Group") -> None:
        self.count += other.count
        self.over += other.over
        self.under += other.under
        self.largest = nlargest(MOST_SHOWN, self.largest + other.largest)


@dataclass
class Totals:
    left_out: int = 0
    maximums: int = 0
    remarked: int = 0
    with_last_year: int = 0
    failures: Counter[str] = field(default_factory=Counter)
    verdicts: Counter[str] = field(default_factory=Counter)
    # How many bills there are of each class, total and compared total.
    bills: Counter[tuple[str, int, int]] = field(default_factory=Counter)
    groups: dict[tuple[str, ...], Group] = field(default_factory=lambda: defaultdict(Group))
    jumps: list[list[str]] = field(default_factory=list)
    leaks: list[list[str]] = field(default_factory=list)

    def add_failure(self, fault: str) -> None:
        self.failures[next(why for start, why in _FAILURES if re.match(start, fault))] += 1

    def add_bill(self, case: Case, bill: Bill, compared: Fraction | None) -> None:
        total = cents(bill.total)
        self.bills[case.customer.name, total, total if compared is None else cents(compared)] += 1
        self.maximums += bill.kind == "maximum"

    def add_check(self, check: Check, causes: tuple[str, ...], account: str, link: str) -> None:
        self.verdicts[check.verdict] += 1
        if check.verdict != "matches":
            gap = cents(check.difference)
            one = Group(1, max(gap, 0), max(-gap, 0), [(abs(gap), gap, account, link)])
            self.groups[causes or ("lacking" if check.lacking else "",)].merge(one)

    def merge(self, other: "Totals") -> None:
        for name in (each.name for each in fields(self) if each.name != "groups"):
            setattr(self, name, getattr(self, name) + getattr(other, name))
        for causes, group in other.groups.items():
            self.groups[causes].merge(group)

    def by_cause(self) -> list[tuple[str, Group]]:
        """Largest first. A bill that several causes explain counts once, under the commonest."""
        counts: Counter[str] = Counter()
        for causes, group in self.groups.items():
            counts.update(dict.fromkeys(causes, group.count))
        merged: dict[str, Group] = defaultdict(Group)
        for causes, group in self.groups.items():
            merged[max(causes, key=counts.__getitem__)].merge(group)
        return sorted(
            merged.items(), key=lambda e: (e[0] == "lacking", -e[1].over - e[1].under, e[0])
        )

    @property
    def changes(self) -> Counter[int]:
        changes: Counter[int] = Counter()
        for (_name, old, new), count in self.bills.items():
            changes[new - old] += count
        return changes

    def lines(self, is_compared: bool) -> list[str]:
        billed, failed = self.bills.total(), self.failures.total()
        revenue = sum(total * count for (_name, total, _new), count in self.bills.items())
        lines = [
            f"Accounts: {billed + failed:,}. Billed: {billed:,}. Failed: {failed:,}.",
            f"Total revenue: {money(revenue)}",
        ]
        if is_compared:
            changes = self.changes
            change = sum(amount * count for amount, count in changes.items())
            rise = sum(count for amount, count in changes.items() if amount > 0)
            lines.append(
                f"Total revenue compared: {money(revenue + change)} ({money(change, True)})"
            )
            lines.append(
                f"Bills that rise: {rise:,}. Fall: {billed - rise - changes[0]:,}. "
                f"Stay the same: {changes[0]:,}."
            )
        if self.verdicts:
            counts = (f"{v}: {self.verdicts[v]:,}" for v in ("matches", "higher", "lower"))
            lines.append(f"Amounts billed, against the rules: {', '.join(counts)}.")
        for count, words in (
            (self.maximums, "With no use given, the total is the most that can be billed"),
            (self.left_out, "Left out, because their class is none"),
            (self.remarked, "Billed, with a remark to look at"),
            *((count, f"Failed. {why}") for why, count in self.failures.most_common()),
        ):
            lines += [f"{words}: {count:,}."] if count else []
        return lines

    def audit_lines(self) -> list[str]:
        return [
            f"{CAUSES[cause]}{f' ({cause})' if cause else ''}: {group.count:,}, "
            f"{money(group.over)} over and {money(group.under)} under."
            for cause, group in self.by_cause()
        ]
