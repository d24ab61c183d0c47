"""Turns one month of an account's history into a bill's parameters and remarks."""

from datetime import date

from rates.calendar import month_end, months_on, winter_on
from rates.engine import CustomerClass
from rates.engine.exact import ZERO
from rates.engine.units import MONTHS_PER_BILL, MONTHS_PER_READING
from rates.inputs.dates import long_date
from rates.inputs.names import Value
from rates.inputs.numbers import to_typed_places
from rates.ratefile.schema import Utility
from rates.wording.figures import dollars
from readers.accounts.account import Account, CannotBill, Failure
from readers.accounts.account_history import (
    AccountHistory,
    ExportFacts,
)
from readers.accounts.export_charges import SewerChargeReader
from readers.accounts.export_details import (
    choose_class_code_for_month,
    read_living_units_and_choices,
)
from readers.accounts.export_winter import (
    ClassWinter,
    WinterBillReader,
    gather_account_opening_facts,
    summarize_use_around_winter,
)
from readers.accounts.mapping import LEFT_OUT
from readers.cells.periods import to_month_number
from readers.ledger import format_row_numbers
from readers.table import TableError
from readers.uses.bills import BilledMeter
from readers.uses.found import MissingBill, UnusableBill
from readers.uses.winter import sum_meters_bills

_PERIODS_UNTIL_CLOSED = 2


class _RatesAndWinters:
    """The rate schedule that is in effect on a day, and each class's winter."""

    def __init__(self, utility: Utility, day: date) -> None:
        self.day = day
        self.rules = utility.schedule_on(day) or utility.published[0]
        # A class has no entry if no winter affects its bill.
        self.winters: dict[str, ClassWinter] = {}
        for customer in self.rules.classes:
            winter = winter_on(utility, customer, day)
            if winter:
                self.winters[customer.slug] = ClassWinter(utility, customer, winter, day)

    def are_same_as(self, other: "_RatesAndWinters") -> bool:
        if self.rules is not other.rules:
            return False
        return all(each.winter == other.winters[slug].winter for slug, each in self.winters.items())


class AccountMonthReader:
    """Reads each account's history as of one month, reusing what all accounts share."""

    def __init__(
        self, utility: Utility, facts: ExportFacts, day: date, reads_the_bill: bool = True
    ) -> None:
        """Set up a month. If `reads_the_bill` is False, only each account's winter is read."""
        self.utility = utility
        self.facts = facts
        self.reads_the_bill = reads_the_bill
        self.month = to_month_number(day)
        self.month_opens = day.replace(day=1)
        self.month_closes = month_end(day)
        self.months_per_bill = MONTHS_PER_READING[utility.billing]

        months = MONTHS_PER_BILL[utility.billing]
        # An average lasts a whole year, so an account that closes within that year needs none.
        until = day
        if not reads_the_bill:
            until = months_on(day, 12)
        self.closed_before = months_on(min(facts.ends, until), -_PERIODS_UNTIL_CLOSED * months)
        self.charges = SewerChargeReader(utility, facts, day)
        self.terms = _RatesAndWinters(utility, day)
        self._terms_by_day = {day: self.terms}

    def find_rates_and_winters(self, bill_day: date) -> _RatesAndWinters:
        """Return the rates and winters for a bill's own date, which are usually the month's."""
        if bill_day not in self._terms_by_day:
            terms = _RatesAndWinters(self.utility, bill_day)
            has_rates = self.utility.schedule_on(bill_day) is not None
            if self.facts.names_months or not has_rates or terms.are_same_as(self.terms):
                terms = self.terms
            self._terms_by_day[bill_day] = terms
        return self._terms_by_day[bill_day]

    def build_account_from_history(self, history: AccountHistory) -> Account:
        account = Account(history.first_row, history.identifier, {}, history.failure)
        account.kept = history.kept
        reading = _AccountMonthBuilder(self, account, history)
        if self.facts.has_amounts and self.reads_the_bill:
            account.charges = self.charges.total_charges_for_month(reading.billed, reading.lines)
        if history.has_class_left_out and not history.records and not account.failure:
            account.parameters = {"customer": LEFT_OUT}
            return account

        try:
            if not account.failure:
                reading.fill_in_account()
                account.parameters = reading.parameters
        except CannotBill as error:
            account.failure = error.failures[0]
        except (UnusableBill, TableError) as error:
            account.failure = Failure("", str(error))
        if history.has_class_left_out and account.out_of_service in ("closed", "not_open"):
            # The account may only have moved to a left-out class, so it is reported as left out and
            # not as closed.
            account.out_of_service = None
            account.parameters = {"customer": LEFT_OUT}
        account.remarks = reading.list_remarks()
        return account


class _AccountMonthBuilder:
    """Fills in one account from its history, or raises the reason why it cannot be billed."""

    def __init__(
        self, month: AccountMonthReader, account: Account, history: AccountHistory
    ) -> None:
        self.month = month
        self.account = account
        self.history = history
        # The winter is read from `history`. This month's bill is read from this copy, which is
        # dated by the bills.
        self.billed = history.redate_by_statement_dates()
        self.records = self.billed.records or history.records
        self.lines = history.list_sewer_lines_between(month.month_opens, month.month_closes)
        self.terms = month.terms
        self.parameters: dict[str, Value] = {}
        self.remarks: list[str] = []
        self.winter_months = range(0)
        self.first_day = date.max

    def _is_this_month(self, day: date) -> bool:
        return self.month.month_opens <= day <= self.month.month_closes

    def fill_in_account(self) -> None:
        history = self.history
        water_days = history.list_water_bill_dates()
        self.first_day = min(water_days, default=date.max)
        all_days = water_days + [line.day for line in history.sewer_lines]

        if all_days and self._is_account_closed(max(all_days)):
            self.account.out_of_service = "closed"
        elif water_days and self.first_day > self.month.month_closes:
            self.account.out_of_service = "not_open"
        elif not all_days and history.has_other_services:
            self.account.out_of_service = "no_water"
        else:
            self._fill_in_open_account()

    def _is_account_closed(self, last_day: date) -> bool:
        """Return True if the account's last bill is too old. Blank rows after it add a remark."""
        closed_before = self.month.closed_before
        if last_day >= closed_before:
            return False
        later = [record for record in self.history.blank if record.bill_day > last_day]
        # One recent blank row may be a real bill that was cut short. Several suggest a report that
        # keeps listing closed accounts.
        if len(later) == 1:
            return later[0].bill_day < closed_before
        if later:
            rows = format_row_numbers([record.row for record in later])
            self.remarks.append(
                f"It was assumed to be closed because its later rows have no use: {rows}."
            )
        return True

    def _fill_in_open_account(self) -> None:
        history = self.history
        has_sewer_lines = self.month.facts.has_sewer_lines
        if self.lines and self.month.reads_the_bill:
            self._use_rates_of_bill_date()
        customer = self._find_customer_class()
        self.parameters["customer"] = customer.slug
        winter = self.terms.winters.get(customer.slug)
        if winter and has_sewer_lines and history.sewer_lines and not any(history.meters):
            self.account.out_of_service = "no_water"
            return

        if history.service_doubt:
            raise CannotBill(Failure("", history.service_doubt))
        if history.has_class_left_out:
            self.remarks.append("Its rows with a class that is left out were not counted.")
        if history.has_other_services and not has_sewer_lines:
            self.remarks.append("Rows of another service, or of irrigation, were left out.")

        meters = self._make_billed_meters(history)
        if winter:
            self._fill_in_winter_bills(meters, winter)
        self.parameters |= read_living_units_and_choices(
            self.records, self.month.facts, self.month.month
        )
        if self.month.reads_the_bill:
            if self.billed is not history:
                meters = self._make_billed_meters(self.billed)
            self._fill_in_this_months_use(meters)
            self._validate_and_remark_on_charges()
        if self.month.utility.billing == "annual" and self._is_charged_in_another_month():
            # The account's meter is read all year, but its one yearly bill is in another month.
            self.account.has_water_bill = False
        if winter and history.averages_on_file and self.month.reads_the_bill:
            self._read_average_on_file(winter)

    def _make_billed_meters(self, history: AccountHistory) -> list[BilledMeter]:
        return [
            BilledMeter(each, self.month.months_per_bill, adds_rows=True) for each in history.meters
        ]

    def _is_charged_in_another_month(self) -> bool:
        first = months_on(self.month.month_opens, -11)
        last = month_end(self.month.month_closes, 11)
        return self.history.find_last_charge_day(first, last) is not None

    def _use_rates_of_bill_date(self) -> None:
        """Use the rates and averages of the bill's own date, if they change during the month."""
        day = min(line.day for line in self.lines)
        self.terms = self.month.find_rates_and_winters(day)
        if self.terms is not self.month.terms:
            self.parameters["date"] = day.isoformat()
            self.remarks.append(
                f"Rates or averages change in this month, so those of {long_date(day)} were used."
            )

    def _find_customer_class(self) -> CustomerClass:
        rules = self.terms.rules
        facts = self.month.facts
        if "class" not in facts.detail_columns:
            return rules.classes[0]

        code, remark = choose_class_code_for_month(self.records, facts, self.month.month)
        if remark:
            self.remarks.append(remark)
        customer = rules.customer(facts.classes[code])
        if customer is None:
            text = f"The rates of {long_date(self.terms.day)} have no class for {code}."
            raise CannotBill(Failure("class", text))
        return customer

    def _fill_in_winter_bills(self, meters: list[BilledMeter], winter: ClassWinter) -> None:
        history = self.history
        self.winter_months = winter.months
        opening = gather_account_opening_facts(history, self.first_day, self.month.facts.starts)
        reading = WinterBillReader(winter, history.records, opening)
        reading.fill_in_winter_parameters(meters)
        self.parameters |= reading.parameters
        self.remarks += reading.remarks
        self.account.estimated = tuple(reading.estimated_slots)
        self.account.lacking = reading.lacking
        self.account.other_use = summarize_use_around_winter(meters, winter)

        self.account.lines_before = history.list_sewer_lines_between(
            winter.last_winters_first_day, winter.last_winters_last_day
        )

    def _fill_in_this_months_use(self, meters: list[BilledMeter]) -> None:
        month = self.month.month
        unread_days = [record.bill_day for record in self.billed.unread]
        self.account.has_water_bill = any(map(self._is_this_month, unread_days))
        if not any(month in meter.by_month for meter in meters):
            return

        self.account.has_water_bill = True
        try:
            bill = sum_meters_bills(meters, month)
        except MissingBill:
            return
        except UnusableBill:
            # Two months' readings can be billed in one month. Neither is then the month's use.
            if len(self._list_months_of_readings()) > 1:
                return
            raise
        self.parameters["use"] = to_typed_places(bill.volume)
        if bill.days and self.month.utility.billing != "annual":
            self.parameters["days"] = bill.days
        self.remarks += bill.remarks

    def _validate_and_remark_on_charges(self) -> None:
        moved = self.account.charges.moved
        if moved:
            in_file = dollars((self.account.charges.total or ZERO) + moved)
            self.remarks.append(
                f"Its rows that are dated in this month come to {in_file}, "
                "but a correction or a bill was counted in the month that it is for."
            )
        for line in self.lines:
            if line.fault:
                raise CannotBill(Failure("billed", line.fault))
            if len(self.lines) > 1 and (line.amount or ZERO) < 0:
                self.remarks.append(
                    f"Row {line.row} is a credit, and was taken off the amount billed."
                )

    def _read_average_on_file(self, winter: ClassWinter) -> None:
        first_day = min(winter.winter.first_day, self.month.month_opens)
        average = self.history.find_average_on_file(first_day, self.month.month_closes)
        if average is None:
            return
        self.account.average_on_file = average.volume
        if average.volume is None:
            self.remarks.append(f"Row {average.row}: the average on file could not be read.")

    def _list_months_of_readings(self) -> set[int]:
        """Return the months of the readings billed in this month, if the file has both dates."""
        months = set()
        statement_days = self.history.statement_days
        if statement_days:
            for record in self.history.records:
                if self._is_this_month(statement_days.get(record.row, date.max)):
                    months.add(to_month_number(record.bill_day))
        return months

    def list_remarks(self) -> list[str]:
        if self.account.out_of_service:
            return self.remarks
        remarks = []
        bill_months = {self.month.month, *self._list_months_of_readings()}
        for month, text in self.history.remarks:
            if month is None or month in bill_months or month in self.winter_months:
                remarks.append(text)
        if self.account.failure:
            return list(dict.fromkeys(remarks))
        remarks += self.remarks

        if self.history.unreadable_rows:
            rows = format_row_numbers(sorted(set(self.history.unreadable_rows)))
            remarks.append(
                f"Rows that could not be read, and that this bill does not depend on: {rows}."
            )
        return list(dict.fromkeys(remarks))
