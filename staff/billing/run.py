"""Billing one account after another, and adding each to the totals."""

from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import quote_plus

from calculator.questions.check import Check, read_billed
from calculator.questions.leak import bills_standing_out
from rates.engine import Bill, estimate
from rates.engine.exact import Fraction
from rates.inputs.case import Case, read_figures
from rates.inputs.dates import slot_name
from rates.inputs.names import PRESENTATION, QUESTIONS, SELECTORS, Given, is_parameter
from rates.inputs.numbers import typed_out
from rates.inputs.reader import InvalidInput, Reader
from rates.inputs.selection import Selection, read_selection
from rates.ratefile.schema import Schedule, Utility
from rates.wording.figures import listed
from staff.billing.account import Account, CannotBill, Failure
from staff.billing.mapping import LEFT_OUT
from staff.billing.outlook import possible_leak, rise_of
from staff.billing.totals import Totals

# Accounts share most of their figures, and urlencode would take a tenth of a run.
_quoted = lru_cache(maxsize=20_000)(quote_plus)
# With one of these, the selection depends on the figures too.
_IMPLYING = ("average", "read_start", "projection")


class Comparison(NamedTuple):
    """Another schedule, and with `day` another date, which may be in another season."""

    schedule: Schedule
    day: date | None = None


class Billed(NamedTuple):
    """What a run found for one account."""

    bill: Bill
    compared: Fraction | None
    check: Check | None
    remarks: list[str]
    link: str


@dataclass
class Run:
    """`day` is for rows with no date of their own, and `site` is the address for links."""

    utility: Utility
    day: date
    comparison: Comparison | None = None
    site: str = ""
    audits: bool = False
    has_remarks: bool = False
    # Whether to list the charges that jump, and to cost each possible leak.
    looks_ahead: bool = False

    def __post_init__(self) -> None:
        self.totals = Totals()
        self._selections: dict[tuple[object, ...], Selection] = {}
        choices = {f"choice_{c.slug}" for rules in self.utility.published for c in rules.choices}
        self._selecting = (*SELECTORS, *choices)

    def bill(self, account: Account) -> Billed | None:
        """Gives None for an account whose class is left out. Raises CannotBill for a failure."""
        if self._is_left_out(account):
            self.totals.left_out += 1
            return None
        try:
            case, billed = self._work(account)
        except CannotBill as error:
            self.totals.failures[error.failures[0].code] += 1
            raise
        self._count(account, case, billed)
        return billed

    def _is_left_out(self, account: Account) -> bool:
        if account.failure or account.parameters.get("customer") != LEFT_OUT:
            return False
        schedule = self.utility.schedule_on(self.day)
        return schedule is not None and not schedule.customer(LEFT_OUT)

    def _work(self, account: Account) -> tuple[Case, Billed]:
        if account.failure:
            raise CannotBill(account.failure)
        try:
            case = self._case(account.parameters)
            bill = estimate(case.schedule, case.usage)
            check = self._check(case, bill) if self.audits else None
        except InvalidInput as error:
            raise CannotBill.because_of(error) from None
        remarks = list(account.remarks)
        if self.has_remarks and (slots := bills_standing_out(case, bill)):
            months = listed([slot_name(slot) for slot in slots])
            remarks.append(f"Possible leak on the {months} {'bills' if slots[1:] else 'bill'}.")
        return case, Billed(bill, self._compared(case), check, remarks, self._link(case))

    def _count(self, account: Account, case: Case, billed: Billed) -> None:
        totals, bill, check = self.totals, billed.bill, billed.check
        totals.add_bill(case.customer.name, bill, billed.compared)
        if billed.remarks:
            totals.remarked += 1
        if check:
            totals.verdicts[check.verdict] += 1
        if check and check.verdict != "matches":
            totals.add_difference(check, account.identifier, self._link(case, *QUESTIONS))
        if not self.looks_ahead:
            return
        if rise := rise_of(account, case, bill, billed.link):
            totals.with_last_year += 1
            if rise.is_jump:
                totals.jumps.append(rise)
        if leak := possible_leak(account, case, bill, billed.link):
            totals.leaks.append(leak)

    def _case(self, parameters: Given) -> Case:
        """A city's accounts share a few selections, so each is read once."""
        reader = Reader(self.utility, parameters)
        if any(map(parameters.get, _IMPLYING)):
            return read_figures(reader, read_selection(reader, self.day))
        key = tuple(map(parameters.get, self._selecting))
        if (selection := self._selections.get(key)) is None:
            selection = read_selection(reader, self.day)
            if not reader.errors:
                self._selections[key] = selection
        return read_figures(reader, selection)

    def _check(self, case: Case, bill: Bill) -> Check | None:
        reader = Reader(self.utility, case.parameters)
        billed = read_billed(reader)
        reader.finish()
        if billed is None:
            return None
        # The run's day is the clerk's own choice, and no guess of ours.
        dated = case._replace(parameters={**case.parameters, "date": case.usage.date.isoformat()})
        return Check(dated, bill, billed, reader.volume("last_average"))

    def _compared(self, case: Case) -> Fraction | None:
        if self.comparison is None:
            return None
        schedule, day = self.comparison
        parameters = {**case.parameters, "customer": case.customer.slug, "date": ""}
        reader = Reader(self.utility, parameters)
        try:
            selection = read_selection(reader, day or case.usage.date, schedule)
            return estimate(schedule, read_figures(reader, selection).usage).total
        except InvalidInput as error:
            raise CannotBill(Failure("compare", error.in_one_line())) from None

    def _link(self, case: Case, *questions: str) -> str:
        """The worked bill's address. It holds figures alone, so nothing in it says whose it is."""
        if not self.site:
            return ""
        unwanted = {*PRESENTATION, *QUESTIONS}.difference(questions)
        typed = {
            name: text
            for name, text in typed_out(case.parameters).items()
            if text and name not in unwanted and is_parameter(name)
        }
        typed["date"] = case.usage.date.isoformat()
        query = "&".join([f"{name}={_quoted(text)}" for name, text in typed.items()])
        return f"{self.site.rstrip('/')}/{self.utility.slug}/?{query}"
