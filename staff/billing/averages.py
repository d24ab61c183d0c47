"""Compares each account's new average with its old one, for a check before bills go out."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

from calculator.cases.variation import has_own_average, is_within_one_cent, rebuild_case_or_none
from calculator.questions.leak.cost import Leak
from rates.calendar import months_on, winter_on
from rates.engine import Bill
from rates.engine.exact import Fraction
from rates.engine.units import MONTHS_PER_BILL
from rates.inputs.case import Case
from rates.inputs.dates import long_date
from rates.inputs.reader import InvalidInput
from rates.ratefile.schema import Utility
from rates.wording.figures import dollars
from readers.accounts.account import LACKS_EARLIER_WINTERS, Account, CannotBill
from readers.accounts.account_history import AccountHistory, UsualCharge, find_usual_sewer_charge
from staff.billing.adjustments import AverageAdjustmentFinder
from staff.billing.audit import reprice_charge_at_later_rates
from staff.billing.calculating import BillCalculator
from staff.billing.kept_file import KeptAccount, StoredUpload
from staff.billing.leaks import calculate_cost_of_possible_leak, find_winter_bills_suggesting_leak
from staff.billing.old_charges import OldCharge, OldChargeFinder
from staff.billing.run import is_account_class_left_out

# A charge counts as a jump when it goes up by at least this share and this many dollars.
JUMP_SHARE = Fraction(1, 4)
JUMP_DOLLARS = Fraction(5)
_LATE_BILL = timedelta(days=5)
# These parameters describe one bill, so they are cleared when finding a whole year's average.
_ONE_BILL_PARAMETERS = ("use", "days", "credit")

Group = Literal["up", "down", "same", "unknown", "adjusted", "final", "new", "failed", "other"]


@dataclass(slots=True)
class NewAverage:
    account: Account
    group: Group
    error: str = ""
    case: Case | None = None
    # These two are the new average and its charge.
    average: Fraction | None = None
    total: Fraction | None = None
    old: OldCharge | None = None
    # This is True if the class pays on actual use when that is lower, so both charges are maximums.
    is_ceiling: bool = False
    leak: Leak | None = None
    is_adjusted: bool = False

    @property
    def is_large_bill_increase(self) -> bool:
        if self.old is None or self.total is None or self.group in ("adjusted", "final"):
            return False
        return self.total - self.old.total >= max(self.old.total * JUMP_SHARE, JUMP_DOLLARS)


class AverageFinder:
    """Finds each account's new average, for the winter whose average is in effect on `day`."""

    def __init__(self, utility: Utility, file: StoredUpload, day: date) -> None:
        self.utility = utility
        self.file = file
        self.day = day
        self.calculator = BillCalculator(utility, day)
        self._read = file.make_account_reader_for_day(utility, day, reads_the_bill=False)
        self.old_charges = OldChargeFinder(self.calculator)
        self.adjustments = AverageAdjustmentFinder(utility, file)

    def find_new_average(self, kept: KeptAccount) -> NewAverage:
        account = self._read(kept)
        if account.out_of_service or is_account_class_left_out(account, self.utility, self.day):
            return NewAverage(account, "other")
        if account.failure:
            return NewAverage(account, "failed", account.failure.text)
        if account.lacking == "earlier_winters":
            return NewAverage(account, "failed", LACKS_EARLIER_WINTERS)
        if not self._is_account_winter_averaged(account):
            return NewAverage(account, "other")
        if account.parameters.get("account") == "new":
            return NewAverage(account, "new")

        parameters = {**account.parameters, **dict.fromkeys(_ONE_BILL_PARAMETERS, "")}
        try:
            case = self.calculator.read_case_from_parameters(parameters)
        except InvalidInput as error:
            failure = CannotBill.from_invalid_input(error).failures[0]
            # Only an account whose winter gives no average is asked for one bill's use.
            if failure.field in ("use", "occupants"):
                return NewAverage(account, "new")
            return NewAverage(account, "failed", failure.text)

        if self.file.shape.is_export:
            case = _redate_case_to_start_of_average(case)
        bill = self.calculator.calculate(case)
        if case.winter is None or not has_own_average(bill):
            return NewAverage(account, "new")
        return self._compare_with_old_average(kept, account, case, bill)

    def _is_account_winter_averaged(self, account: Account) -> bool:
        rules = self.utility.schedule_on(self.day) or self.utility.published[0]
        slug = str(account.parameters.get("customer") or rules.classes[0].slug)
        customer = rules.customer(slug)
        # An unknown class counts as averaged, so that it fails later with its own message.
        return customer is None or winter_on(self.utility, customer, self.day) is not None

    def _compare_with_old_average(
        self, kept: KeptAccount, account: Account, case: Case, bill: Bill
    ) -> NewAverage:
        new_average = NewAverage(
            account, "unknown", case=case, average=bill.average, total=bill.total
        )
        new_average.is_ceiling = bill.kind == "maximum"
        new_average.old = self.old_charges.find_charge_before_new_average(kept, account, case, bill)
        if new_average.old:
            new_average.group = new_average.old.direction

        leak_slots = find_winter_bills_suggesting_leak(account, case, bill)
        unexpected_charge = _find_charge_unlike_new_average(kept, case, bill)
        adjusted = None
        if leak_slots or new_average.is_large_bill_increase or unexpected_charge:
            adjusted = self.adjustments.find_adjustment(kept, case, bill, new_average.old)
        if adjusted:
            new_average.group = "adjusted"
            new_average.is_adjusted = True
            new_average.average = adjusted.average
            new_average.total = adjusted.total
        elif leak_slots:
            new_average.leak = calculate_cost_of_possible_leak(account, case, leak_slots)

        remarks = list(account.remarks)
        if isinstance(kept, AccountHistory):
            remarks += self._list_cautions_about_new_average(kept)
        if _has_had_final_bill(kept, case):
            new_average.group = "final"
            new_average.leak = None
            remarks.append("The file marks its last bill as final, or the account as closed.")
        if unexpected_charge and not adjusted:
            billed = f"{dollars(unexpected_charge.amount)} on {long_date(unexpected_charge.day)}"
            remarks.append(f"It was billed {billed}. Check that before you send a letter.")
        account.remarks = remarks
        return new_average

    def _list_cautions_about_new_average(self, history: AccountHistory) -> list[str]:
        """Return remarks on anything that could make a letter about the new average wrong."""
        remarks = []
        if self.file.shape.has_amounts and not any(line.amount for line in history.sewer_lines):
            remarks.append("The file has no sewer charge for it in any month.")
        last_day = max(history.list_water_bill_dates(), default=self.file.last_day)
        months = MONTHS_PER_BILL[self.utility.billing]
        if months_on(last_day, months) + _LATE_BILL < self.file.last_day:
            billed = max(
                history.redate_by_statement_dates().list_water_bill_dates(), default=last_day
            )
            remarks.append(f"Its last bill is on {long_date(billed)}, so it may have closed.")
        return remarks


def _redate_case_to_start_of_average(case: Case) -> Case:
    """Return the case dated on the day that its own average starts, if that is earlier."""
    if case.winter is None or case.winter.first_day >= case.usage.date:
        return case
    day = case.winter.first_day
    schedule = case.utility.schedule_on(day)
    if schedule is None:
        return case
    earlier = rebuild_case_or_none(case, schedule, day)
    if earlier is None or earlier.winter != case.winter:
        return case
    return earlier


def _has_had_final_bill(kept: KeptAccount, case: Case) -> bool:
    """Return True if the file marks the account as closed before this average's year is over."""
    if not isinstance(kept, AccountHistory) or kept.final_day is None or case.winter is None:
        return False
    return kept.final_day <= case.winter.last_day


def _find_charge_unlike_new_average(
    kept: KeptAccount, case: Case, bill: Bill
) -> UsualCharge | None:
    """Return the last amount billed since the new average, if it wrongly differs from `bill`."""
    varies_by_bill = bill.kind == "maximum" or case.selection.needs.days
    if not isinstance(kept, AccountHistory) or case.winter is None or varies_by_bill:
        return None
    day = kept.find_last_charge_day(case.winter.first_day, case.winter.last_day)
    if day is None:
        return None
    latest = find_usual_sewer_charge(kept.list_sewer_lines_between(day.replace(day=1), day))
    if latest is None or is_within_one_cent(latest.amount, bill.total):
        return None

    at_later_rates = reprice_charge_at_later_rates(
        UsualCharge(case.usage.date, bill.total), case, day
    )
    if is_within_one_cent(latest.amount, at_later_rates):
        return None
    return latest
