"""Adds up a run's results, in whole cents. The totals of several processes can be merged."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, fields
from typing import NamedTuple

from rates.engine import Bill
from staff.billing.cents import convert_to_cents
from staff.billing.outcomes import Outcome
from staff.billing.run import AccountResult


class ComparedBill(NamedTuple):
    """A bill at the rates in effect, and at the rates that it is compared with."""

    current: int
    proposed: int

    @property
    def change(self) -> int:
        return self.proposed - self.current


@dataclass(slots=True)
class AccountTally:
    """A count of some accounts, with what they were billed and what the ordinance gives."""

    accounts: int = 0
    # This is the number of those accounts that have a sewer amount.
    charged: int = 0
    billed: int = 0
    calculated: int = 0
    # These are the sums of the amounts that are over the ordinance's, and under it.
    over: int = 0
    under: int = 0

    def merge(self, other: "AccountTally") -> None:
        for each in fields(self):
            setattr(self, each.name, getattr(self, each.name) + getattr(other, each.name))


@dataclass
class AuditTotals:
    # Every account is in exactly one tally. The keys are an outcome and a reason.
    tallies: dict[tuple[Outcome, str], AccountTally] = field(
        default_factory=lambda: defaultdict(AccountTally)
    )
    bills: Counter[ComparedBill] = field(default_factory=Counter)
    verdicts: Counter[str] = field(default_factory=Counter)
    # This counts the bills for which the file gives no use, so that only their ceiling is known.
    maximums: int = 0
    remarked: int = 0
    # These are the cents that the file dates in the audited month, minus those of the bills for
    # that month. Corrections and bills moved between months make the difference.
    moved: int = 0

    def add_account_result(self, result: AccountResult) -> None:
        finding = result.finding
        charges = result.account.charges
        tally = self.tallies[finding.outcome, finding.reason]
        tally.accounts += 1
        if charges.total is not None:
            tally.charged += 1
            tally.billed += convert_to_cents(charges.total)
        if charges.left_out:
            self.tallies["left_out", ""].charged += 1
            self.tallies["left_out", ""].billed += convert_to_cents(charges.left_out)
        if charges.moved:
            self.moved += convert_to_cents(charges.moved)
        if result.bill is None:
            return

        total = convert_to_cents(result.bill.total)
        tally.calculated += total
        self._add_bill(result, result.bill, total)
        if result.remarks:
            self.remarked += 1
        if finding.verdict and charges.total is not None:
            self.verdicts[finding.verdict] += 1
            difference = convert_to_cents(charges.total) - total
            tally.over += max(difference, 0)
            tally.under += max(-difference, 0)

    def _add_bill(self, result: AccountResult, bill: Bill, total: int) -> None:
        proposed = total
        if result.compared_total is not None:
            proposed = convert_to_cents(result.compared_total)
        self.bills[ComparedBill(total, proposed)] += 1
        if bill.kind == "maximum":
            self.maximums += 1

    def merge(self, other: "AuditTotals") -> None:
        for key, tally in other.tallies.items():
            self.tallies[key].merge(tally)
        self.bills += other.bills
        self.verdicts += other.verdicts
        self.maximums += other.maximums
        self.remarked += other.remarked
        self.moved += other.moved

    def sum_tallies_for_outcomes(self, *outcomes: Outcome) -> AccountTally:
        """Return the tally of these outcomes or, given none, of every account."""
        total = AccountTally()
        for (outcome, _reason), tally in self.tallies.items():
            if not outcomes or outcome in outcomes:
                total.merge(tally)
        return total

    def count_accounts_with_outcome(self, outcome: Outcome) -> int:
        return self.sum_tallies_for_outcomes(outcome).accounts

    def list_reasons_for_outcome(self, outcome: Outcome) -> list[tuple[str, AccountTally]]:
        """Return an outcome's reasons, with the most dollars and then the most accounts first."""
        reasons = []
        for (each, reason), tally in self.tallies.items():
            if each == outcome and reason:
                reasons.append((reason, tally))
        return sorted(reasons, key=_rank_audit_reason_by_dollars)

    @property
    def bill_counts_by_change(self) -> Counter[int]:
        """How many bills change by each amount."""
        changes: Counter[int] = Counter()
        for bill, count in self.bills.items():
            changes[bill.change] += count
        return changes


def _rank_audit_reason_by_dollars(entry: tuple[str, AccountTally]) -> tuple[int, int, str]:
    reason, tally = entry
    return -(tally.over + tally.under), -tally.accounts, reason


def sum_current_and_proposed_revenue(bills: Counter[ComparedBill]) -> ComparedBill:
    current = 0
    proposed = 0
    for bill, count in bills.items():
        current += bill.current * count
        proposed += bill.proposed * count
    return ComparedBill(current, proposed)
