"""One account's bills in an export, as the estimate's parameters, with a remark on anything odd."""

from dataclasses import replace
from datetime import date
from itertools import pairwise
from operator import attrgetter
from statistics import median_high

from rates.calendar import Winter, month_end, months_on, winter_on
from rates.engine import CustomerClass
from rates.engine.exact import Fraction
from rates.engine.units import MONTHS_PER_READING
from rates.inputs.dates import long_date, month_and_year
from rates.inputs.likely import homes_served
from rates.inputs.names import Value, is_choice
from rates.inputs.numbers import Unreadable, to_typed_places
from readers.accounts.account import Account, CannotBill, Failure, name_bills
from readers.accounts.export_bills import BillReader
from readers.accounts.export_columns import ExportColumns
from readers.accounts.export_rows import GatheredRows
from readers.accounts.mapping import LEFT_OUT, ClassCodes
from readers.cells.periods import to_month_number
from readers.cells.substances import is_called_water
from readers.columns.records import Record
from readers.ledger import RowLedger, name_rows
from readers.table import TableError
from readers.uses.bills import BilledMeter
from readers.uses.checks import check_amounts
from readers.uses.found import MissingBill, UnusableBill
from readers.uses.measuring import find_catch_up_bills
from readers.uses.netting import Netting
from readers.uses.winter import (
    PickedWinter,
    add_meters,
    list_winter_months,
    pick_earlier_winters,
    pick_winter,
)

# A first bill with fewer days for each month than this is only part of a bill.
_FEWEST_DAYS_A_MONTH = 24
# An account's usual use is known if it has this many bills within a year of its winter.
_FEWEST_OTHER_BILLS = 3
_MONTHS_COMPARED = 12
# A longer gap is more likely to be a mistyped year than an empty home.
_MOST_YEARS_BETWEEN_ROWS = 15


class AccountReader:
    """Holds what is the same for every account of a run."""

    def __init__(
        self, columns: ExportColumns, codes: ClassCodes, day: date, ledger: RowLedger
    ) -> None:
        self.columns = columns
        self.codes = codes
        self.ledger = ledger
        self.utility = columns.utility
        self.day = day
        self.month = to_month_number(day)
        self.month_opens = day.replace(day=1)
        self.month_closes = month_end(day)
        self.months_per_bill = MONTHS_PER_READING[self.utility.billing]
        self.bill_reader = BillReader(columns, self.months_per_bill)

        classes = codes.rules.classes
        self.winters = {each.slug: winter_on(self.utility, each, day) for each in classes}
        self.winter_months = {}
        self.last_winters_first_day = {}
        for slug, winter in self.winters.items():
            if winter:
                self.winter_months[slug] = list_winter_months(winter)
                self.last_winters_first_day[slug] = winter.previous().first_day
        self.homes = {each.slug: homes_served(self.utility, each) for each in classes}
        self.detail_places = {}
        for role, place in columns.roles.items():
            if place is not None and (role == "units" or is_choice(role)):
                self.detail_places[role] = place

    def read(self, gathered: GatheredRows, records: list[Record], closed_before: date) -> Account:
        account = Account(gathered.first_row, gathered.identifier, {}, gathered.failure)
        if gathered.has_class_left_out and not records and not account.failure:
            account.parameters = {"customer": LEFT_OUT}
            return account

        reading = _AccountReading(self, account, gathered, records)
        try:
            reading.read(closed_before)
        except CannotBill as error:
            account.failure = account.failure or error.failures[0]
        except (UnusableBill, TableError) as error:
            account.failure = account.failure or Failure("", str(error))
        else:
            account.parameters = reading.parameters
        account.remarks = reading.list_remarks()
        return account


class _AccountReading:
    """Reads one account. It fills in the account, or raises the reason why it cannot."""

    def __init__(
        self, run: AccountReader, account: Account, gathered: GatheredRows, records: list[Record]
    ) -> None:
        self.run = run
        self.account = account
        self.gathered = gathered
        self.records = records
        self.netting = Netting(run.ledger, account.identifier)
        self.parameters: dict[str, Value] = {}
        self.remarks: list[str] = []
        self.winter_months = range(0)
        self.first_day = date.max
        # These differ from the first row's where that row is only part of a bill.
        self.first_whole_day = date.max
        self.days_of_first_part = 0

    def read(self, closed_before: date) -> None:
        # Every account's rows are read, even a closed one's, so that each row is accounted for.
        bill_reader = self.run.bill_reader
        meters = bill_reader.read_meters(self.records, self._list_faulty_rows(), self.netting)
        sewer_lines = bill_reader.list_sewer_lines(self.records, self.netting)
        if self.account.failure:
            return

        water_days = [record.bill_day for meter in meters for record in meter]
        # A row that says "N/A" or "no read" is a bill, though it does not give the use.
        if len(water_days) < len(self.records):
            water_days += [
                r.bill_day for r in bill_reader.list_unread_bills(self.records, self.netting)
            ]
        self.first_day = min(water_days, default=date.max)
        self.first_whole_day = self.first_day
        all_days = water_days + [line.bill_day for line in sewer_lines]
        last_day = max(all_days, default=date.min)
        if last_day.year - self.first_day.year > _MOST_YEARS_BETWEEN_ROWS:
            self._check_for_a_mistyped_year()

        if all_days and last_day < closed_before:
            self.account.out_of_service = "closed"
        elif water_days and self.first_day > self.run.month_closes:
            self.account.out_of_service = "not_open"
        elif not all_days and self.gathered.has_other_services:
            self.account.out_of_service = "no_water"
        else:
            self._read_open_account(meters, sewer_lines)

    def _list_faulty_rows(self) -> tuple[Record, ...]:
        """Return the damaged rows, and each row with no number that fills one of its months."""
        if not self.gathered.unnumbered:
            return self.gathered.damaged
        months = {to_month_number(record.bill_day) for record in self.records}
        fitting = [r for r in self.gathered.unnumbered if to_month_number(r.bill_day) not in months]
        return (*self.gathered.damaged, *fitting)

    def _read_open_account(self, meters: list[list[Record]], sewer_lines: list[Record]) -> None:
        customer = self._find_class()
        self.parameters["customer"] = customer.slug
        winter = self.run.winters[customer.slug]
        has_only_sewer_lines = self.run.columns.has_sewer_lines and sewer_lines and not any(meters)
        if winter and has_only_sewer_lines:
            self.account.out_of_service = "no_water"
            return

        if self.run.columns.has_rows_called_water:
            self._check_service(meters)
        if self.gathered.has_class_left_out:
            self.remarks.append("Its rows with a class that is left out were not counted.")
        if self.gathered.has_other_services and not self.run.columns.has_sewer_lines:
            self.remarks.append("Rows of another service, or of irrigation, were left out.")

        billed_meters = [BilledMeter(each, self.run.months_per_bill, True) for each in meters]
        if winter:
            self.winter_months = self.run.winter_months[customer.slug]
            self._read_winter(billed_meters, customer, winter)
            self.account.usual_use = self._find_usual_use(billed_meters)
        self._read_details()
        self._read_this_bill(billed_meters)
        if self.run.columns.roles["billed"] is not None:
            self._read_sewer_amounts(sewer_lines)

    def _check_service(self, meters: list[list[Record]]) -> None:
        """Raise CannotBill if other accounts' rows are called water, and none of this one's is."""
        records = [record for meter in meters for record in meter]
        services = {record.tags.service for record in records}
        if services and "" not in services and not any(map(is_called_water, services)):
            first = records[0]
            text = f"Row {first.row} is for “{first.tags.service}”, which is not known to be water."
            raise CannotBill(Failure("", text))

    def _check_for_a_mistyped_year(self) -> None:
        records = sorted(self.records, key=attrgetter("bill_day"))
        for earlier, later in pairwise(records):
            if later.bill_day.year - earlier.bill_day.year > _MOST_YEARS_BETWEEN_ROWS:
                years = f"{earlier.bill_day.year} and {later.bill_day.year}"
                text = f"Rows {earlier.row} and {later.row} are dated {years}. Check their dates."
                raise CannotBill(Failure("", text))

    def _find_class(self) -> CustomerClass:
        codes = self.run.codes
        place = self.run.columns.roles["class"]
        if place is None:
            return codes.rules.classes[0]

        coded = [r for r in self.records if r.cells[place] and not r.is_canceled]
        coded = coded or [record for record in self.records if record.cells[place]]
        if not coded:
            raise CannotBill(Failure("class", "No row gives its class."))
        code = coded[0].cells[place]
        all_codes = {record.cells[place] for record in coded}
        if len(all_codes) > 1:
            code = max(coded, key=self._rank_row).cells[place]
            if len(set(map(codes.find_slug, all_codes))) > 1:
                named = ", ".join(sorted(all_codes))
                self.remarks.append(f"Its class changes ({named}), and {code} was taken.")

        customer = codes.rules.customer(codes.find_slug(code) or "")
        assert customer is not None
        return customer

    def _rank_row(self, record: Record) -> int:
        """Rank highest the latest row up to the bill's month or, failing that, the first after."""
        if record.bill_day <= self.run.month_closes:
            return record.bill_day.toordinal()
        return self.run.month - to_month_number(record.bill_day)

    def _read_winter(
        self, meters: list[BilledMeter], customer: CustomerClass, winter: Winter
    ) -> None:
        rule = customer.average
        assert rule is not None
        months = winter.cycle.months_per_winter_bill
        has_short_first_bill = self._find_short_first_bill(meters[0].records, months)
        if has_short_first_bill or months != self.run.months_per_bill:
            meters = [BilledMeter(self._list_whole_bills(each), months, True) for each in meters]

        picked = pick_winter(meters, winter, rule)
        try:
            self._take_winter_bills(picked)
            is_older = self.first_day < self.run.last_winters_first_day[customer.slug]
            if is_older and "account" not in self.parameters:
                self._take_earlier_winters(meters, picked)
        except CannotBill:
            # Out of season the bill goes by its own use, and can do without the winter.
            if customer.in_season(self.run.day):
                raise

        homes = self.run.homes[customer.slug]
        for note in check_amounts(self.run.utility, picked.volumes, months, homes):
            self.remarks.append(note.text)
        if "account" not in self.parameters:
            self._note_estimates(meters, picked)

    def _find_short_first_bill(self, records: list[Record], months: int) -> bool:
        """Return True if the account opened during a billing period, and note when it is whole."""
        if not records or records[0].bill_day != self.first_day or records[0].period.is_month:
            return False
        first = records[0]
        days = first.days
        if not days and first.period.start:
            days = (first.period.end - first.period.start).days + 1
        if not days or days >= _FEWEST_DAYS_A_MONTH * months:
            return False
        # A second row in that month is the rest of the same bill.
        if records[1:] and to_month_number(records[1].bill_day) == to_month_number(self.first_day):
            return False

        self.days_of_first_part = days
        self.first_whole_day = months_on(self.first_day, months)
        return True

    def _list_whole_bills(self, meter: BilledMeter) -> list[Record]:
        records = []
        for record in meter.records:
            if self.days_of_first_part and record.bill_day == self.first_day:
                record = replace(record, use=None)
            records.append(record)
        return records

    def _take_winter_bills(self, picked: PickedWinter) -> None:
        if picked.faults:
            for slot, fault in picked.unusable.items():
                raise CannotBill(Failure(f"use_{slot.key}", str(fault)))
            opened_late = picked.winter.first_bill_is_before <= self.first_whole_day < date.max
            if opened_late and not picked.has_enough:
                self._bill_as_new()
                return
            missing = _describe_missing_bills(picked)
            if not picked.rule.min_bills:
                raise CannotBill(Failure("gap", f"{missing}, and is not a new account."))
            self.remarks.append(f"{missing}.")

        for slot in picked.slots_lacking_days:
            text = "The file does not show how many days that bill covers."
            raise CannotBill(Failure(f"days_{slot.key}", text))
        self.parameters |= picked.parameters
        for bill in picked.found.values():
            self.remarks += bill.remarks

    def _bill_as_new(self) -> None:
        self.parameters["account"] = "new"
        first = "first row"
        if any(record.bill_day < self.first_day for record in self.records):
            first = "first row with water use"
        remark = f"Billed as new: its {first} is in {month_and_year(self.first_day)}"
        if self.days_of_first_part:
            remark += f", and covers only {self.days_of_first_part} days"
        self.remarks.append(f"{remark}.")

    def _take_earlier_winters(self, meters: list[BilledMeter], picked: PickedWinter) -> None:
        earlier = pick_earlier_winters(meters, picked.winter, picked.rule, self.run.utility.billing)
        for parameter, fault in earlier.faults.items():
            raise CannotBill(Failure(parameter, str(fault)))
        self.parameters |= earlier.parameters

    def _note_estimates(self, meters: list[BilledMeter], picked: PickedWinter) -> None:
        if not any(record.tags.is_estimated for record in self.records):
            return
        estimated = [slot.key for slot, bill in picked.found.items() if bill.is_estimated]
        if estimated:
            self.account.estimated = tuple(estimated)
            self.remarks.append(f"Its winter was estimated on {name_bills(estimated)}.")
            return

        catch_ups = set().union(*(find_catch_up_bills(meter.records) for meter in meters))
        for slot, bill in picked.found.items():
            if not catch_ups.isdisjoint(bill.records):
                name = name_bills([slot.key])
                self.remarks.append(f"The reading on {name} is the first after an estimate.")

    def _find_usual_use(self, meters: list[BilledMeter]) -> Fraction | None:
        """Return the median of its other bills within a year of the winter, if there are enough."""
        winter = self.winter_months
        compared = range(winter.start - _MONTHS_COMPARED, winter.stop + _MONTHS_COMPARED)
        by_month: dict[int, Fraction] = {}
        for meter in meters:
            for month, records in meter.by_month.items():
                if month in winter or month not in compared:
                    continue
                for record in records:
                    if not record.use or record.fault:
                        continue
                    if month in by_month:
                        by_month[month] += record.use
                    else:
                        by_month[month] = record.use
        if len(by_month) < _FEWEST_OTHER_BILLS:
            return None
        return median_high(by_month.values())

    def _read_details(self) -> None:
        """Take the living units and each choice from the latest row that gives them."""
        for role, place in self.run.detail_places.items():
            filled = [
                record for record in self.records if record.cells[place] and not record.is_canceled
            ]
            self.parameters[role] = ""
            if filled:
                self.parameters[role] = max(reversed(filled), key=self._rank_row).cells[place]

    def _read_this_bill(self, meters: list[BilledMeter]) -> None:
        in_service = [meter for meter in meters if self.run.month in meter.by_month]
        if not in_service:
            return
        try:
            bill = add_meters(meters, self.run.month)
        except MissingBill:
            return
        self.parameters["use"] = to_typed_places(bill.volume)
        if bill.days and self.run.utility.billing != "annual":
            self.parameters["days"] = bill.days
        self.remarks += bill.remarks

    def _read_sewer_amounts(self, lines: list[Record]) -> None:
        run = self.run
        current = [line for line in lines if run.month_opens <= line.bill_day <= run.month_closes]
        try:
            self.parameters["billed"] = run.bill_reader.add_sewer_amounts(current)
        except Unreadable as error:
            raise CannotBill(Failure("billed", str(error))) from None

        earlier_days = [r.bill_day for r in self.records if r.bill_day < run.month_opens]
        if not earlier_days:
            return
        since = max(earlier_days).replace(day=1)
        before = [line for line in lines if since <= line.bill_day < run.month_opens]
        try:
            self.account.billed_before = run.bill_reader.add_sewer_amounts(before)
        except Unreadable:
            self.account.billed_before = ""

    def list_remarks(self) -> list[str]:
        remarks = []
        for month, text in self.netting.remarks:
            if month is None or month == self.run.month or month in self.winter_months:
                remarks.append(text)
        if self.account.failure:
            return list(dict.fromkeys(remarks))
        remarks += self.remarks

        unreadable = self.netting.unreadable_rows + [each.row for each in self.gathered.damaged]
        if unreadable:
            rows = name_rows(sorted(set(unreadable)))
            remarks.append(
                f"Rows that could not be read, and that this bill does not rest on: {rows}."
            )
        return list(dict.fromkeys(remarks))


def _describe_missing_bills(picked: PickedWinter) -> str:
    window = picked.winter.window
    if window:
        count = f"{len(picked.found)} of the {len(picked.winter.bills)} bills"
        return f"It has {count} read from {long_date(window[0])} to {long_date(window[1])}"
    months = ", ".join(month_and_year(slot.month) for slot in picked.faults)
    return f"It has no bill for {months}"
