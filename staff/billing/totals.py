"""What a run adds up. Amounts are whole cents, and several processes' totals can be merged."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, fields
from typing import NamedTuple

from rates.engine import Bill
from staff.billing.cents import count_cents
from staff.billing.outcomes import Outcome
from staff.billing.run import Result


class PricedBill(NamedTuple):
    """A bill at the rates in effect, and at the rates that it is compared with."""

    current: int
    proposed: int

    @property
    def change(self) -> int:
        return self.proposed - self.current


@dataclass(slots=True)
class Tally:
    """Some accounts, with what they were billed and what the ordinance gives."""

    accounts: int = 0
    # This is the number of those accounts that have a sewer amount.
    charged: int = 0
    billed: int = 0
    calculated: int = 0
    # These are the sums of the amounts that are over the ordinance's, and under it.
    over: int = 0
    under: int = 0

    def merge(self, other: "Tally") -> None:
        for each in fields(self):
            setattr(self, each.name, getattr(self, each.name) + getattr(other, each.name))


@dataclass
class Totals:
    # Every account is in exactly one of these, which are keyed by outcome and reason.
    tallies: dict[tuple[Outcome, str], Tally] = field(default_factory=lambda: defaultdict(Tally))
    bills: Counter[PricedBill] = field(default_factory=Counter)
    verdicts: Counter[str] = field(default_factory=Counter)
    # This counts the bills for which the file gives no use, so that only their ceiling is known.
    maximums: int = 0
    remarked: int = 0
    # The file dates these cents in the month, beyond the bills that are for it.
    moved: int = 0

    def add(self, result: Result) -> None:
        finding = result.finding
        charges = result.account.charges
        tally = self.tallies[finding.outcome, finding.reason]
        tally.accounts += 1
        if charges.total is not None:
            tally.charged += 1
            tally.billed += count_cents(charges.total)
        if charges.left_out:
            self.tallies["left_out", ""].charged += 1
            self.tallies["left_out", ""].billed += count_cents(charges.left_out)
        if charges.moved:
            self.moved += count_cents(charges.moved)
        if result.bill is None:
            return

        total = count_cents(result.bill.total)
        tally.calculated += total
        self._add_bill(result, result.bill, total)
        if result.remarks:
            self.remarked += 1
        if finding.verdict and charges.total is not None:
            self.verdicts[finding.verdict] += 1
            difference = count_cents(charges.total) - total
            tally.over += max(difference, 0)
            tally.under += max(-difference, 0)

    def _add_bill(self, result: Result, bill: Bill, total: int) -> None:
        proposed = total
        if result.compared_total is not None:
            proposed = count_cents(result.compared_total)
        self.bills[PricedBill(total, proposed)] += 1
        if bill.kind == "maximum":
            self.maximums += 1

    def merge(self, other: "Totals") -> None:
        for key, tally in other.tallies.items():
            self.tallies[key].merge(tally)
        self.bills += other.bills
        self.verdicts += other.verdicts
        self.maximums += other.maximums
        self.remarked += other.remarked
        self.moved += other.moved

    def add_up(self, *outcomes: Outcome) -> Tally:
        """Return the tally of these outcomes or, given none, of every account."""
        total = Tally()
        for (outcome, _reason), tally in self.tallies.items():
            if not outcomes or outcome in outcomes:
                total.merge(tally)
        return total

    def count(self, outcome: Outcome) -> int:
        return self.add_up(outcome).accounts

    def list_reasons(self, outcome: Outcome) -> list[tuple[str, Tally]]:
        """Return an outcome's reasons, with the most dollars and then the most accounts first."""
        reasons = []
        for (each, reason), tally in self.tallies.items():
            if each == outcome and reason:
                reasons.append((reason, tally))
        return sorted(reasons, key=_rank_reason)

    @property
    def changes(self) -> Counter[int]:
        """How many bills change by each amount."""
        changes: Counter[int] = Counter()
        for bill, count in self.bills.items():
            changes[bill.change] += count
        return changes


def _rank_reason(entry: tuple[str, Tally]) -> tuple[int, int, str]:
    reason, tally = entry
    return -(tally.over + tally.under), -tally.accounts, reason


def add_revenue(bills: Counter[PricedBill]) -> PricedBill:
    current = 0
    proposed = 0
    for bill, count in bills.items():
        current += bill.current * count
        proposed += bill.proposed * count
    return PricedBill(current, proposed)
