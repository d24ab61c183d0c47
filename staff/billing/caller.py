"""What the look-up page shows for one account: a month's bill, its new average and its rows."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

from calculator.answer import Answer
from rates.engine import estimate
from rates.engine.units import MONTHS_PER_BILL
from rates.inputs.dates import long_date, month_and_year
from rates.inputs.names import Value
from rates.ratefile.schema import Utility
from rates.wording.figures import dollars, volume
from readers.accounts.account_history import AccountHistory
from readers.cells.periods import to_month_number
from staff.billing.audit import calculate_bill_from_average_on_file
from staff.billing.average_rows import make_new_average_table_row
from staff.billing.averages import AverageFinder
from staff.billing.kept_file import KeptAccount, StoredUpload
from staff.billing.links import make_resident_page_url
from staff.billing.listing import format_list_cell_for_page
from staff.billing.outcomes import CAUSES, describe_audit_outcome_reason
from staff.billing.result_lists import LISTS
from staff.billing.run import AccountResult, BillingRun

_CANCELED = "Voided, reversed or replaced."
_OUTCOME_SENTENCES = {
    "mistake": "This looks like a mistake.",
    "no_charge": "It has a water bill in this month, and no sewer charge.",
    "failed": "Its bill could not be calculated.",
    "not_checked": "Its bill was not checked.",
    "ordinary": "The bill differs for an ordinary reason.",
    "matches": "The bill matches.",
    "no_bill_yet": "The file has no bill for it in this month.",
    "closed": "Its bills stop over two billing periods earlier. It is counted as closed.",
    "not_open": "It was not open yet, because its first bill in the file is later.",
    "no_water": "The file has no water service for it.",
    "left_out": "Its class was left out of this upload, so no bill was calculated.",
}


@dataclass
class BillRow:
    """One row of the file, as it is written on the page."""

    row: int
    day: date
    use: str = ""
    amount: str = ""
    note: str = ""
    # The row links to this date, to show its month. It is blank if that month cannot be calculated.
    month_day: str = ""


class Link(NamedTuple):
    label: str
    address: str


class AccountLookup:
    """One account's results for one date, as a clerk sees them while answering a call."""

    def __init__(
        self, kept: KeptAccount, file: StoredUpload, utility: Utility, day: date, site: str
    ) -> None:
        self.kept = kept
        self.file = file
        self.utility = utility
        self.day = day
        self.site = site
        run = BillingRun(utility, day, shape=file.shape)
        self.result: AccountResult = run.bill_and_audit_account(
            file.make_account_reader_for_day(utility, day)(kept)
        )
        self.account = self.result.account
        self.kept_cells = list(zip(file.shape.kept_headings, kept.kept, strict=True))

    @property
    def heading(self) -> str:
        if self.file.shape.is_export:
            return f"The bill for {month_and_year(self.day)}"
        if self.result.case:
            return f"The bill for {long_date(self.result.case.usage.date)}"
        return "The bill"

    @property
    def sentences(self) -> list[str]:
        """The sentences that say what the audit found."""
        outcome, reason, causes, _verdict = self.result.finding
        sentences = [_OUTCOME_SENTENCES[outcome]]
        if reason:
            sentences.append(f"{describe_audit_outcome_reason(outcome, reason)}.")
        sentences += [failure.text for failure in self.result.failures]

        others = [
            CAUSES[code].lower() for code in causes if code not in (reason, "average_on_file")
        ]
        if others:
            sentences.append(f"This would also give the amount billed: {'; or '.join(others)}.")
        return sentences

    @property
    def average_on_file(self) -> str:
        """A sentence on the billing system's own average, if the file has it."""
        on_file = self.account.average_on_file
        if on_file is None or self.result.case is None:
            return ""
        sentence = f"The average on file is {volume(on_file, self.utility.unit)}"
        bill = calculate_bill_from_average_on_file(self.account, self.result.case)
        if bill is None:
            return f"{sentence}."
        if bill.kind == "maximum":
            return f"{sentence}, which gives at most {dollars(bill.total)}."
        return f"{sentence}, which gives {dollars(bill.total)}."

    @cached_property
    def answer(self) -> Answer | None:
        """The bill with its steps, as the resident's own page has them."""
        case = self.result.case
        if case is None:
            return None
        return Answer(case, estimate(case.schedule, case.usage), self.day)

    @property
    def links(self) -> list[Link]:
        case = self.result.case
        if case is None or self.result.bill is None:
            return []
        questions: dict[str, Value] = {"last_average": case.parameters.get("last_average", "")}
        questions["leak"] = ",".join(self.result.leak_slots)
        billed = self.account.charges.total
        if billed is not None and billed >= 0:
            questions["billed"] = billed
            if case.schedule.other_charges:
                questions["billed_is"] = "sewer"

        links = [Link("Its bill, step by step", make_resident_page_url(self.site, case))]
        links.append(
            Link("Its bill check", make_resident_page_url(self.site, case, "check/", questions))
        )
        if self.result.bill.winter_bills:
            links.append(
                Link("Its leak page", make_resident_page_url(self.site, case, "leak/", questions))
            )
        return links

    def list_new_average_figures(self, day: date) -> list[tuple[str, str]]:
        """Return the account's numbers from the lists of new averages and leaks, by label."""
        found = AverageFinder(self.utility, self.file, day).find_new_average(self.kept)
        cells = make_new_average_table_row(found, self.site)
        described = []
        for column in (*LISTS["averages"].columns, *LISTS["leaks"].columns):
            written = format_list_cell_for_page(cells, column)
            if written:
                described.append((column.title, written))
        if found.is_adjusted:
            described.append(("Adjusted already", "Yes"))
        if found.group == "final":
            described.append(("Marked as final or closed, so this may never be billed", "Yes"))
        return described

    @property
    def rows(self) -> list[BillRow]:
        """The account's rows in an export, the latest first."""
        if not isinstance(self.kept, AccountHistory):
            return []
        rows = _list_account_history_table_rows(self.kept, self.utility)
        days = {}
        for day in self.file.billing_days:
            if self.utility.schedule_on(day):
                days[to_month_number(day)] = day.isoformat()
        for row in rows:
            row.month_day = days.get(to_month_number(row.day), "")
        return sorted(rows, key=lambda row: (row.day, row.row), reverse=True)


def _list_account_history_table_rows(history: AccountHistory, utility: Utility) -> list[BillRow]:
    # A file with a column for each month has several bills on one row.
    rows: dict[tuple[int, date], BillRow] = {}
    statement_days = history.statement_days or {}

    def get_or_add_row(number: int, day: date) -> BillRow:
        day = statement_days.get(number, day)
        return rows.setdefault((number, day), BillRow(number, day))

    for record in history.records:
        if record.is_canceled:
            get_or_add_row(record.row, record.bill_day).note = _CANCELED
    for record in (*history.unread, *history.blank):
        get_or_add_row(record.row, record.bill_day).note = "Its use is blank."
    for meter in history.meters:
        for record in meter:
            row = get_or_add_row(record.row, record.bill_day)
            row.note = record.fault or record.remark
            if record.use is not None:
                row.use = volume(record.use, utility.unit)
    for line in history.sewer_lines:
        row = get_or_add_row(line.row, line.day)
        row.note = line.fault or row.note
        if line.amount is not None:
            row.amount = dollars(line.amount)
    if history.statement_days is not None:
        _add_read_dates_to_notes(history, rows.values())
    return _annotate_rows_with_corrections(history, list(rows.values()))


def _annotate_rows_with_corrections(history: AccountHistory, rows: list[BillRow]) -> list[BillRow]:
    """Return the rows with each reversed amount, and each correction's own date in the file."""
    rows_by_number = {row.row: row for row in rows}
    standing = {line.row for line in history.sewer_lines}
    # A row's first line has its date and its amount as the file gives them.
    as_in_file = {line.row: line for line in reversed(history.lines_moved)}
    for line in as_in_file.values():
        if line.row not in rows_by_number:
            rows_by_number[line.row] = BillRow(line.row, line.day)
            rows.append(rows_by_number[line.row])
        row = rows_by_number[line.row]
        if line.row not in standing and line.amount:
            row.amount = dollars(line.amount)
            row.note = _CANCELED
        if line.day != row.day:
            row.note += f" The file dates this row {long_date(line.day)}."
        row.note = row.note.strip()
    return rows


def _add_read_dates_to_notes(history: AccountHistory, rows: Iterable[BillRow]) -> None:
    """Add each row's meter read date to its note.

    The calculation names each bill by the month of its reading, which may be before the row's own
    date.
    """
    read_days = {}
    for meter in history.meters:
        for record in meter:
            read_days[record.row] = record.period.end
    for row in rows:
        if row.row not in read_days:
            continue
        if row.row in (history.statement_days or {}):
            row.note = f"Read on {long_date(read_days[row.row])}. {row.note}".strip()
        elif not row.note:
            row.note = "This is the read date. The row has no bill date."


def find_latest_bill_day(kept: KeptAccount, file: StoredUpload, utility: Utility) -> date:
    """Return the upload's date, or the date of the account's bill just before that month.

    An account on another billing cycle has no bill in the upload's month, so its caller means the
    bill before.
    """
    if not isinstance(kept, AccountHistory):
        return file.day
    months = set(map(to_month_number, kept.redate_by_statement_dates().list_water_bill_dates()))
    month = to_month_number(file.day)
    if month in months:
        return file.day

    recent = months.intersection(range(month - MONTHS_PER_BILL[utility.billing], month))
    days = [day for day in file.billing_days if to_month_number(day) in recent]
    return max(days, default=file.day)
