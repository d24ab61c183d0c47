"""Finds one account's result for a day: its bill, and its outcome in the audit."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import NamedTuple

from calculator.questions.check.verdict import read_amount_billed
from rates.engine import Bill
from rates.engine.exact import Fraction
from rates.inputs.case import Case
from rates.inputs.reader import InvalidInput, Reader
from rates.ratefile.schema import Schedule, Utility
from rates.wording.figures import volume
from readers.accounts.account import Account, CannotBill, Failure, describe_bills_by_month
from readers.accounts.account_history import AccountHistory, ExportFacts
from readers.accounts.export_account import AccountMonthReader
from readers.accounts.mapping import LEFT_OUT
from readers.accounts.sources import AccountFile
from staff.billing.audit import NO_AMOUNT, AuditFinding, audit_account
from staff.billing.calculating import BillCalculator
from staff.billing.leaks import find_winter_bills_suggesting_leak

# An average on file that is within this share of ours differs only in its rounding.
_ROUNDING = Fraction(1, 20)


class Comparison(NamedTuple):
    """A schedule to compare with, and optionally another bill date, as in another season."""

    schedule: Schedule
    day: date | None = None


class FileShape(NamedTuple):
    """The kinds of data that a file has, which decide the columns of its results."""

    is_export: bool = False
    has_amounts: bool = False
    has_averages: bool = False
    kept_headings: Sequence[str] = ()


def summarize_file_shape(source: AccountFile) -> FileShape:
    return FileShape(
        source.is_export, source.has_amounts, source.has_averages, source.kept_headings
    )


@dataclass(slots=True)
class AccountResult:
    """One account's calculated bill and audit finding, or the reasons why it failed."""

    account: Account
    finding: AuditFinding
    remarks: Sequence[str]
    # The case and the bill are None unless the bill was calculated.
    case: Case | None = None
    bill: Bill | None = None
    failures: tuple[Failure, ...] = ()
    # These are the winter bills that may have had a leak, whether or not that was adjusted.
    leak_slots: tuple[str, ...] = ()
    compared_total: Fraction | None = None

    @property
    def billed_minus_calculated(self) -> Fraction | None:
        """The amount billed less the ordinance's, or None if the two were not compared."""
        billed = self.account.charges.total
        if billed is None or self.bill is None or not self.finding.verdict:
            return None
        return billed - self.bill.total

    @property
    def error(self) -> str:
        sentences = []
        for failure in self.failures:
            if failure.field:
                sentences.append(f"{failure.field}: {failure.text}")
            else:
                sentences.append(failure.text)
        return " ".join(sentences)


@dataclass
class BillingRun:
    """Calculates and audits accounts for one utility.

    `day` is the bill date for rows that have none, and `site` is the address for links.
    """

    utility: Utility
    day: date
    comparison: Comparison | None = None
    site: str = ""
    shape: FileShape = field(default_factory=FileShape)
    # An export's facts let the compared rates average other winter bills from an account's history.
    facts: ExportFacts | None = None

    def __post_init__(self) -> None:
        self.calculator = BillCalculator(self.utility, self.day)

    def bill_and_audit_account(
        self, account: Account, history: AccountHistory | None = None
    ) -> AccountResult:
        if account.out_of_service:
            return AccountResult(account, AuditFinding(account.out_of_service), account.remarks)
        if is_account_class_left_out(account, self.utility, self.day):
            return AccountResult(account, AuditFinding("left_out"), ())
        try:
            return self._bill_and_audit_or_raise(account, history)
        except CannotBill as error:
            return self._make_failed_result(account, error.failures)

    def _bill_and_audit_or_raise(
        self, account: Account, history: AccountHistory | None
    ) -> AccountResult:
        """Return an account's result with its bill, or raise CannotBill."""
        if account.failure:
            raise CannotBill(account.failure)
        try:
            case = self.calculator.read_case_from_parameters(account.parameters)
            if account.charges.total is not None and not self.shape.is_export:
                self._validate_use_and_days(account)
        except InvalidInput as error:
            raise CannotBill.from_invalid_input(error) from None

        bill = self.calculator.calculate(case)
        result = AccountResult(account, NO_AMOUNT, account.remarks, case, bill)
        if self.shape.is_export or self.shape.has_amounts:
            self._add_audit_to_result(result, case, bill)
        if self.comparison:
            result.compared_total = self._calculate_total_at_compared_rates(
                self.comparison, case, history
            )
        return result

    def _validate_use_and_days(self, account: Account) -> None:
        """Raise InvalidInput for a list's bad use or days, which the audit reads for any rule."""
        reader = Reader(self.utility, {**account.parameters, "billed": "0"})
        read_amount_billed(reader)
        reader.finish()

    def _add_audit_to_result(self, result: AccountResult, case: Case, bill: Bill) -> None:
        account = result.account
        result.leak_slots = find_winter_bills_suggesting_leak(account, case, bill)
        if self.shape.has_amounts:
            result.finding = audit_account(account, case, bill, result.leak_slots)

        remarks = list(account.remarks)
        if result.finding.reason == "credit":
            remarks.append("The amount billed is a credit, so it was not checked.")
        if result.leak_slots and not result.finding.is_adjustment:
            remarks.append(f"Possible leak on {describe_bills_by_month(result.leak_slots)}.")
        if result.finding.outcome == "matches" and account.average_on_file:
            remarks += self._remark_if_average_on_file_differs(account.average_on_file, bill)
        result.remarks = remarks

    def _remark_if_average_on_file_differs(self, on_file: Fraction, bill: Bill) -> list[str]:
        """Return a remark if the average on file differs from ours, though the amount matches.

        A wrong average can give the right amount, as when the month's use is below both averages.
        """
        ours = [each for each in (bill.average, bill.rounded_average) if each is not None]
        if not ours:
            return []
        for each in (*ours, bill.billed_volume or on_file):
            if abs(on_file - each) <= each * _ROUNDING:
                return []
        unit = self.utility.unit
        return [
            f"The average on file is {volume(on_file, unit)}, and ours is {volume(ours[0], unit)}."
        ]

    @cached_property
    def _month_reader_for_compared_rates(self) -> AccountMonthReader:
        assert self.comparison and self.facts
        utility = self.utility.always_under(self.comparison.schedule)
        return AccountMonthReader(utility, self.facts, self.day)

    def _calculate_total_at_compared_rates(
        self, comparison: Comparison, case: Case, history: AccountHistory | None
    ) -> Fraction:
        schedule = comparison.schedule
        customer = schedule.customer(case.customer.slug)
        if history and customer and customer.sewer_average != case.customer.sewer_average:
            # The compared rule may average other bills, so the account is read again.
            account = self._month_reader_for_compared_rates.build_account_from_history(history)
            if account.failure:
                raise CannotBill(Failure("compare", account.failure.text))
            case = case._replace(parameters=account.parameters)

        day = comparison.day or case.usage.date
        try:
            other = self.calculator.read_case_under_other_rates(case, schedule, day)
        except InvalidInput as error:
            raise CannotBill(Failure("compare", error.in_one_line())) from None
        return self.calculator.calculate(other).total

    def _make_failed_result(self, account: Account, failures: tuple[Failure, ...]) -> AccountResult:
        lacks_only_use = all(failure.code == "use" for failure in failures)
        has_no_bill = account.has_water_bill is False and account.charges.total is None
        if self.shape.has_amounts and lacks_only_use and has_no_bill:
            return AccountResult(account, AuditFinding("no_bill_yet"), account.remarks)
        finding = AuditFinding("failed", failures[0].code)
        return AccountResult(account, finding, account.remarks, failures=failures)


def is_account_class_left_out(account: Account, utility: Utility, day: date) -> bool:
    """Return True if the account's class code is mapped to none, and no class has that slug."""
    if account.parameters.get("customer") != LEFT_OUT or account.failure:
        return False
    schedule = utility.schedule_on(day)
    return schedule is not None and not schedule.customer(LEFT_OUT)
