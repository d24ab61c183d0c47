"""Audits one account's sewer amount: whether it follows the ordinance, and if not, why."""

from datetime import date
from functools import cached_property
from typing import NamedTuple

from calculator.cases.usual import find_unusually_high_winter_bills
from calculator.cases.variation import (
    calculate_bill_or_none,
    is_within_one_cent,
    rebuild_case_or_none,
)
from calculator.cases.volumes import find_volume_that_costs_amount, price_billed_volume
from calculator.questions.check.verdict import BillCheck, Verdict
from rates.engine import Bill
from rates.engine.exact import Fraction
from rates.engine.units import LARGEST_VOLUME, usual_days
from rates.inputs.case import Case
from rates.inputs.names import MOST_DAYS, Value
from rates.inputs.reader import Reader
from readers.accounts.account import Account
from readers.accounts.account_history import UsualCharge, find_usual_sewer_charge
from staff.billing.leaks import calculate_cost_of_possible_leak, read_last_winters_average
from staff.billing.outcomes import Outcome

# These causes change the average, and leave the prices as they should be.
_CAUSES_IN_THE_AVERAGE = ("last_winter", "bill_left_out", "no_drop", "not_divided")
# These causes change the billed volume, so any of them could explain an average on file.
_CAUSES_IN_THE_VOLUME = (
    *_CAUSES_IN_THE_AVERAGE,
    *("adjusted", "new_account", "no_cap", "rule_left_out", "rounded_volume"),
)
# When one of these causes fits, any other cause fits only because it gives the same amount.
_LIKELIEST_MISTAKES = ("actual_use", "last_winter", "other_schedule")
# These causes fit many wrong amounts by chance, so they are chosen last.
_OFTEN_BY_CHANCE = ("part_period", "bill_left_out", "multiplier", "rounded_volume")

# A bill of this many periods' days may be charged as two.
_LONG_BILL = Fraction(3, 2)
# A bill that is this share of a period short or long may be prorated.
_ODD_LENGTH = Fraction(1, 5)
# An average under this share of the account's lowest use is a typing error, not an adjustment.
_LEAST_ADJUSTED = Fraction(1, 5)


class AuditFinding(NamedTuple):
    """The audit's conclusion about one account, and the reason for it."""

    outcome: Outcome
    # The audit's table counts the account under this reason.
    reason: str = ""
    # These are all the causes that would give the amount billed.
    causes: tuple[str, ...] = ()
    # The verdict is None unless an amount was compared with the ordinance.
    verdict: Verdict | None = None

    @property
    def is_adjustment(self) -> bool:
        adjustments = ("adjusted", "adjusted_on_file", "bill_left_out")
        return self.outcome == "ordinary" and self.reason in adjustments


_MATCH = AuditFinding("matches", verdict="matches")
NO_AMOUNT = AuditFinding("not_checked", "no_amount")


def audit_account(
    account: Account, case: Case, bill: Bill, leak_slots: tuple[str, ...]
) -> AuditFinding:
    """Return the outcome of an account whose bill was calculated, in a file with sewer amounts."""
    amount = account.charges.total
    if amount is None:
        return _audit_account_with_no_charge(account, bill)
    if amount < 0:
        return AuditFinding("not_checked", "credit")
    if is_within_one_cent(amount, bill.total) and bill.kind == "bill":
        return _MATCH
    return _BillDifferenceClassifier(account, case, bill, amount, leak_slots).classify()


def _audit_account_with_no_charge(account: Account, bill: Bill) -> AuditFinding:
    if account.has_water_bill is False:
        return AuditFinding("no_bill_yet")
    if not account.has_water_bill or not account.charges.are_expected:
        return NO_AMOUNT
    if bill.total == 0:
        return AuditFinding("matches")
    return AuditFinding("no_charge")


def calculate_bill_from_average_on_file(account: Account, case: Case) -> Bill | None:
    """Return the bill that the billing system's own average gives, if the file has that."""
    if account.average_on_file is None or case.customer.sewer_average is None:
        return None
    usage = case.usage._replace(average=account.average_on_file, bills=(), new_account=False)
    return calculate_bill_or_none(case, usage)


def reprice_charge_at_later_rates(paid: UsualCharge, case: Case, day: date) -> Fraction:
    """Return what an earlier charge would be at a later day's rates, or the same if unknown."""
    old_rates = case.utility.schedule_on(paid.day)
    new_rates = case.utility.schedule_on(day)
    if old_rates is None or new_rates is None or old_rates is new_rates:
        return paid.amount

    # Any average will do to read the case, since only the case's prices are used.
    known: dict[str, Value] = {"entry": "average", "average": LARGEST_VOLUME, "unit": ""}
    then = rebuild_case_or_none(case, old_rates, paid.day, **known)
    later = rebuild_case_or_none(case, new_rates, day, **known)
    if then is None or later is None:
        return paid.amount
    volume = find_volume_that_costs_amount(then, paid.amount)
    if volume is None:
        return paid.amount
    return price_billed_volume(later, volume)


def is_average_on_file_lowered(account: Account, bill: Bill) -> bool:
    """Return True if the average on file is below ours, by no more than a leak could explain."""
    ours = bill.rounded_average
    on_file = account.average_on_file
    if on_file is None or ours is None or on_file >= min(ours, bill.average or ours):
        return False

    volumes = [each.bill.volume for each in bill.winter_bills]
    if not any(volumes):
        return True
    lowest = min(volumes)
    if account.other_use:
        lowest = min(lowest, account.other_use.median)
    # An average may be daily or have a factor, so the lowest bill is scaled as our average was.
    at_lowest_use = ours * lowest * len(volumes) / sum(volumes)
    return on_file >= at_lowest_use * _LEAST_ADJUSTED


class _BillDifferenceClassifier:
    """Finds out why an amount billed differs from the amount that the ordinance gives."""

    def __init__(
        self,
        account: Account,
        case: Case,
        bill: Bill,
        amount: Fraction,
        leak_slots: tuple[str, ...],
    ) -> None:
        self.account = account
        self.bill = bill
        self.amount = amount
        self.leak_slots = leak_slots
        # The clerk chose the run's date, so it is passed as a typed date, which the check does not
        # question.
        self.case = case._replace(parameters={**case.parameters, "date": str(case.usage.date)})
        self.check = BillCheck(self.case, bill, amount, read_last_winters_average(case))

    def classify(self) -> AuditFinding:
        check = self.check
        charges = self.account.charges
        if check.verdict == "matches" and not check.lacking:
            return _MATCH
        if charges.are_of_several_bills:
            return self._make_audit_finding("not_checked", "several_bills", ())
        if charges.is_repeated:
            return self._make_audit_finding("mistake", "charged_twice", ("charged_twice",))
        before_credits = charges.before_credits
        if self.amount and before_credits and is_within_one_cent(before_credits, self.bill.total):
            return self._make_audit_finding("ordinary", "credit_taken", ())

        causes = self._list_causes()
        if self.account.lacking:
            return self._make_audit_finding("not_checked", "lacking", causes)

        on_file = calculate_bill_from_average_on_file(self.account, self.case)
        if on_file is None:
            return self._classify_by_causes(causes, "unknown")
        if is_within_one_cent(on_file.total, self.bill.total):
            # The billing system has our average, so a cause in the average fits only by chance.
            price_causes = tuple(each for each in causes if each not in _CAUSES_IN_THE_AVERAGE)
            return self._classify_by_causes(price_causes, "price")
        if is_within_one_cent(on_file.total, self.amount):
            return self._classify_average_on_file(causes)
        return self._classify_by_causes(causes, "average_and_price")

    def _make_audit_finding(
        self, outcome: Outcome, reason: str, causes: tuple[str, ...]
    ) -> AuditFinding:
        return AuditFinding(outcome, reason, causes, self.check.verdict)

    def _list_causes(self) -> tuple[str, ...]:
        causes: tuple[str, ...] = self.check.cause_codes
        # Leaving a bill out is one kind of adjustment, and has a more specific cause than
        # "adjusted".
        if not self._leaves_out_highest_bill and self._is_adjusted_for_leak():
            return ("adjusted", *causes)
        return causes

    def _is_adjusted_for_leak(self) -> bool:
        """Return True if the amount is what the account would pay with no leak."""
        if not self.leak_slots or self.check.verdict != "lower" or self.check.lacking == "use":
            return False
        leak = calculate_cost_of_possible_leak(self.account, self.case, self.leak_slots)
        if leak is None:
            return False

        method = self.case.utility.leak_adjustment
        totals = [leak.usual_total]
        if method != "last_winter" or self.check.last_average is not None:
            totals.append(leak.adjusted_total or leak.usual_total)
        elif self._is_charge_same_as_before_new_average:
            # The file lacks last winter, but an unchanged charge shows that last winter's average
            # is in use.
            return True
        return any(is_within_one_cent(total, self.amount) for total in totals)

    @cached_property
    def _leaves_out_highest_bill(self) -> bool:
        left_out = [each.detail for each in self.check.causes if each.code == "bill_left_out"]
        if not left_out or self.check.verdict != "lower":
            return False
        bills = self.case.usage.bills
        highest = max(each.volume for each in bills)
        slots = {each.month for each in bills if each.month in left_out and each.volume == highest}
        if self.case.utility.leak_adjustment == "leave_out":
            return bool(slots)
        # Under any other method, only an unusually high bill suggests that staff left it out on
        # purpose.
        return not slots.isdisjoint(
            (*self.leak_slots, *find_unusually_high_winter_bills(self.case, self.bill))
        )

    def _is_ordinary_cause(self, cause: str) -> bool:
        if cause == "bill_left_out":
            # An amount that never changed fits this cause only by chance, unless there was a leak.
            is_stale = not self.leak_slots and self._is_charge_same_as_before_new_average
            return self._leaves_out_highest_bill and not is_stale
        if cause == "two_periods":
            is_long = self._count_billing_periods_in_bill() >= _LONG_BILL
            return is_long or self.account.charges.follow_a_skipped_period
        if cause == "part_period":
            # On a bill of ordinary length, many wrong amounts equal a prorated amount by chance.
            return abs(self._count_billing_periods_in_bill() - 1) >= _ODD_LENGTH
        return cause in ("adjusted", "whole_bill")

    def _count_billing_periods_in_bill(self) -> Fraction:
        """Return the bill's length in billing periods, which is one if its days are not known."""
        usual = usual_days(self.case.utility.billing)
        days = Reader(self.case.utility, self.case.parameters).count("days", MOST_DAYS)
        return Fraction(days or usual, usual)

    def _is_off_by_a_digit(self) -> bool:
        """Return True if the volume billed is ours times a power of ten, as from a typing error."""
        return any(each.code == "multiplier" and each.detail for each in self.check.causes)

    def _classify_average_on_file(self, all_causes: tuple[str, ...]) -> AuditFinding:
        """Classify an amount that fits the billing system's average, which differs from ours."""
        if self._is_off_by_a_digit():
            return self._make_audit_finding(
                "mistake", "multiplier", ("average_on_file", "multiplier")
            )

        volume_causes = tuple(each for each in all_causes if each in _CAUSES_IN_THE_VOLUME)
        causes = ("average_on_file", *volume_causes)
        follows_a_leak = bool(self.leak_slots) and is_average_on_file_lowered(
            self.account, self.bill
        )
        is_explained = any(map(self._is_ordinary_cause, volume_causes))
        if follows_a_leak and not is_explained and self._may_be_last_years_average(volume_causes):
            return self._make_audit_finding("ordinary", "unchanged_on_file", causes)
        if follows_a_leak or is_explained:
            return self._make_audit_finding("ordinary", "adjusted_on_file", causes)
        return self._make_audit_finding(
            "mistake", self._choose_main_cause(volume_causes, causes[0]), causes
        )

    def _may_be_last_years_average(self, causes: tuple[str, ...]) -> bool:
        """Return True if the average seems unchanged, where leaks are adjusted another way."""
        if self.case.utility.leak_adjustment == "last_winter":
            return False
        return "last_winter" in causes or self._is_charge_same_as_before_new_average

    @cached_property
    def _is_charge_same_as_before_new_average(self) -> bool:
        """True if the amount is what the account paid before the new average, allowing for rates.

        This shows that a new average was never applied, even in a file with no earlier winter.
        """
        paid = find_usual_sewer_charge(self.account.lines_before)
        if paid is None or self.case.customer.basis != "average":
            return False
        at_these_rates = reprice_charge_at_later_rates(paid, self.case, self.case.usage.date)
        return self.amount == paid.amount or is_within_one_cent(self.amount, at_these_rates)

    def _classify_by_causes(self, causes: tuple[str, ...], otherwise: str) -> AuditFinding:
        if self.check.has_doubt_resident_can_settle:
            return self._make_audit_finding("not_checked", "doubt", causes)
        if not causes and self.check.lacking:
            return self._make_audit_finding("not_checked", "lacking", causes)

        for cause in causes:
            if self._is_ordinary_cause(cause):
                return self._make_audit_finding("ordinary", cause, causes)
        return self._make_audit_finding(
            "mistake", self._choose_main_cause(causes, otherwise), causes
        )

    def _choose_main_cause(self, causes: tuple[str, ...], otherwise: str) -> str:
        """Return the one reason that the account is counted under."""
        for cause in _LIKELIEST_MISTAKES:
            if cause in causes:
                return cause
        unlikely_by_chance = [cause for cause in causes if cause not in _OFTEN_BY_CHANCE]
        if not unlikely_by_chance and self._is_charge_same_as_before_new_average:
            return "unchanged"
        if unlikely_by_chance:
            return unlikely_by_chance[0]
        if causes:
            return causes[0]
        return otherwise
