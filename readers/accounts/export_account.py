"""One account's bills in an export, as the estimate's parameters, with a remark on anything odd."""

from datetime import date
from itertools import pairwise
from operator import attrgetter

from rates.calendar import month_end, winter_on
from rates.engine import CustomerClass
from rates.engine.units import MONTHS_PER_READING
from rates.inputs.names import Value, is_choice
from rates.inputs.numbers import Unreadable, to_typed_places
from readers.accounts.account import Account, CannotBill, Failure
from readers.accounts.export_bills import BillReader
from readers.accounts.export_columns import ExportColumns
from readers.accounts.export_rows import GatheredRows
from readers.accounts.export_winter import ClassWinter, Opening, WinterReading, find_usual_use
from readers.accounts.mapping import LEFT_OUT, ClassCodes
from readers.cells.periods import to_month_number
from readers.cells.substances import is_called_water
from readers.columns.records import Record
from readers.ledger import RowLedger, name_rows
from readers.table import TableError
from readers.uses.bills import BilledMeter
from readers.uses.found import MissingBill, UnusableBill
from readers.uses.netting import Netting
from readers.uses.winter import add_meters

# A longer gap is more likely to be a mistyped year than an empty home.
_MOST_YEARS_BETWEEN_ROWS = 15


class AccountReader:
    """Holds what is the same for every account of a run."""

    def __init__(
        self,
        columns: ExportColumns,
        codes: ClassCodes,
        day: date,
        ledger: RowLedger,
        file_starts: date | None,
    ) -> None:
        """`file_starts` is the first date of any account, if there are enough to show it."""
        self.file_starts = file_starts
        self.columns = columns
        self.codes = codes
        self.ledger = ledger
        self.utility = columns.utility
        self.month = to_month_number(day)
        self.month_opens = day.replace(day=1)
        self.month_closes = month_end(day)
        self.months_per_bill = MONTHS_PER_READING[self.utility.billing]
        self.bill_reader = BillReader(columns, self.months_per_bill)

        # A class that no winter bears on has no entry.
        self.winters: dict[str, ClassWinter] = {}
        for customer in codes.rules.classes:
            winter = winter_on(self.utility, customer, day)
            if winter:
                self.winters[customer.slug] = ClassWinter(self.utility, customer, winter, day)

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

    def read(self, closed_before: date) -> None:
        # Every account's rows are read, even a closed one's, so that each row is accounted for.
        bill_reader = self.run.bill_reader
        meters = bill_reader.read_meters(self.records, self._list_faulty_rows(), self.netting)
        sewer_lines = bill_reader.list_sewer_lines(self.records, self.netting)
        if self.account.failure:
            return

        water_days = [record.bill_day for meter in meters for record in meter]
        blank_rows = []
        if len(water_days) < len(self.records):
            # A row that says "N/A" or "no read" is a bill, though it does not give the use.
            unread = bill_reader.list_unread_bills(self.records, self.netting)
            water_days += [record.bill_day for record in unread]
            blank_rows = bill_reader.list_blank_bills(self.records, self.netting)
        self.first_day = min(water_days, default=date.max)
        all_days = water_days + [line.bill_day for line in sewer_lines]
        last_day = max(all_days, default=date.min)
        if last_day.year - self.first_day.year > _MOST_YEARS_BETWEEN_ROWS:
            self._check_for_a_mistyped_year()

        if all_days and self._is_closed(last_day, blank_rows, closed_before):
            self.account.out_of_service = "closed"
        elif water_days and self.first_day > self.run.month_closes:
            self.account.out_of_service = "not_open"
        elif not all_days and self.gathered.has_other_services:
            self.account.out_of_service = "no_water"
        else:
            self._read_open_account(meters, sewer_lines)

    def _is_closed(self, last_day: date, blank_rows: list[Record], closed_before: date) -> bool:
        """Return True if its last bill is too old. Adds a remark if blank rows follow that bill."""
        if last_day >= closed_before:
            return False
        later = [record for record in blank_rows if record.bill_day > last_day]
        # One blank row may have been cut short, but some reports list a closed account forever.
        if len(later) == 1:
            return later[0].bill_day < closed_before
        if later:
            rows = name_rows([record.row for record in later])
            self.remarks.append(
                f"It was taken to be closed because its later rows have no use: {rows}."
            )
        return True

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
        winter = self.run.winters.get(customer.slug)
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
            self._read_winter(billed_meters, sewer_lines, winter)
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
        self, meters: list[BilledMeter], sewer_lines: list[Record], winter: ClassWinter
    ) -> None:
        self.winter_months = winter.months
        charges = self.run.bill_reader.list_charges_before(sewer_lines, self.first_day)
        opening = Opening(self.first_day, self.run.file_starts, self.gathered.twin, charges)
        reading = WinterReading(winter, self.records, opening)
        reading.read(meters)
        self.parameters |= reading.parameters
        self.remarks += reading.remarks
        self.account.estimated = tuple(reading.estimated_slots)
        self.account.usual_use = find_usual_use(meters, winter.months)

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
        if len(current) > 1:
            for credit in run.bill_reader.list_credits(current):
                self.remarks.append(
                    f"Row {credit.row} is a credit, and was taken off the amount billed."
                )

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
        if self.account.out_of_service:
            return self.remarks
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
