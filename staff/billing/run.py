"""Billing one account after another, and adding each to the totals."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import urlencode

from calculator.questions.check.verdict import Check, read_billed
from rates.engine import Bill, estimate
from rates.engine.estimate import Priced
from rates.engine.exact import Fraction
from rates.inputs.case import Case, read_figures
from rates.inputs.names import PRESENTATION, QUESTIONS, SELECTORS, Given, Value, is_parameter
from rates.inputs.numbers import Unreadable, typed_out
from rates.inputs.reader import InvalidInput, Reader
from rates.inputs.selection import Selection, read_selection
from rates.ratefile.schema import Schedule, Utility
from readers.accounts.account import Account, CannotBill, Failure, name_bills, read_signed_amount
from readers.accounts.mapping import LEFT_OUT
from staff.billing.outlook import high_bills, possible_leak, rise_of, was_adjusted
from staff.billing.totals import Totals

_A_CREDIT = "The amount billed is a credit, so it was not checked."
_NOT_OF_THE_BILL = frozenset((*PRESENTATION, *QUESTIONS))
# With one of these, the selection depends on the figures too.
_IMPLYING = ("average", "read_start", "projection")


class Comparison(NamedTuple):
    """Another schedule, and with `day` another date, which may be in another season."""

    schedule: Schedule
    day: date | None = None
    # Every step of the plan that it belongs to, where the council sheet is to show them.
    steps: tuple[Schedule, ...] = ()


@dataclass(slots=True)
class Billed:
    """What a run found for one account."""

    case: Case
    bill: Bill
    compared: Fraction | None
    check: Check | None
    remarks: list[str]
    # The winter bills that may have had a leak.
    high_bills: tuple[str, ...]
    is_adjusted: bool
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
        self._priced: dict[int, Priced] = defaultdict(dict)
        self._selections: dict[tuple[object, ...], Selection] = {}
        choices = {f"choice_{c.slug}" for rules in self.utility.published for c in rules.choices}
        self._selecting = frozenset((*SELECTORS, *choices, *_IMPLYING))

    def bill(self, account: Account) -> Billed:
        """Adds the account to the totals. Raises CannotBill for a failure."""
        steps = []
        try:
            billed = self._work(account)
            if self.comparison:
                steps = [self._total_under(billed.case, step) for step in self.comparison.steps]
        except CannotBill as error:
            self.totals.failures[error.failures[0].code] += 1
            raise
        self._count(account, billed, steps)
        return billed

    def leaves_out(self, account: Account) -> bool:
        if account.parameters.get("customer") != LEFT_OUT or account.failure:
            return False
        schedule = self.utility.schedule_on(self.day)
        return schedule is not None and not schedule.customer(LEFT_OUT)

    def _work(self, account: Account) -> Billed:
        if account.failure:
            raise CannotBill(account.failure)
        remarks, check = list(account.remarks), None
        try:
            case = self._case(account.parameters)
            bill = self._estimate(case)
            if self.audits and (amount := amount_billed(account)) is not None:
                if amount < 0:
                    remarks.append(_A_CREDIT)
                else:
                    check = self._check(case, bill, amount)
        except InvalidInput as error:
            raise CannotBill.from_invalid_input(error) from None
        except Unreadable as error:
            raise CannotBill(Failure("billed", str(error))) from None
        high = high_bills(account, case, bill) if self.has_remarks or self.looks_ahead else ()
        if is_adjusted := bool(high) and was_adjusted(account, case, check, high):
            high = ()
        if high:
            remarks.append(f"Possible leak on {name_bills(high)}.")
        compared = self.comparison and self._total_under(case, self.comparison.schedule)
        link = self.site and self._link(case)
        return Billed(case, bill, compared, check, remarks, high, is_adjusted, link)

    def _count(self, account: Account, billed: Billed, steps: list[Fraction]) -> None:
        totals, case, bill, check = self.totals, billed.case, billed.bill, billed.check
        totals.add_bill(case.selection.customer.name, bill, billed.compared, steps)
        if billed.remarks:
            totals.remarked += self.has_remarks
            totals.credits += _A_CREDIT in billed.remarks
        if check:
            totals.add_check(check)
        if check and check.verdict != "matches":
            link = self.looks_ahead and self._link(case, "check/", self.questions(account, billed))
            totals.add_difference(check, account.identifier, link or "")
        if not self.looks_ahead:
            return
        if rise := rise_of(account, case, bill, billed.link):
            totals.with_last_year += 1
            if rise.is_jump and not billed.is_adjusted:
                totals.jumps.append(rise)
        if billed.high_bills and (
            leak := possible_leak(account, case, billed.high_bills, billed.link)
        ):
            totals.leaks.append(leak)

    def questions(self, account: Account, billed: Billed) -> str:
        """What the pages that check a bill and price a leak take, beyond the bill's own figures."""
        given: dict[str, Value] = {"last_average": account.parameters.get("last_average", "")}
        given["billed"] = billed.check.billed if billed.check else ""
        if billed.check and billed.case.schedule.other_charges:
            given["billed_is"] = "sewer"
        given["leak"] = ",".join(billed.high_bills)
        return urlencode({name: text for name, text in typed_out(given).items() if text})

    def _estimate(self, case: Case) -> Bill:
        rules = case.selection.schedule
        return estimate(rules, case.usage, with_steps=False, priced=self._priced[id(rules)])

    def _case(self, parameters: Given) -> Case:
        """A city's accounts share a few selections, so each is read once."""
        reader = Reader(self.utility, parameters)
        key: tuple[object, ...] = ()
        if given := self._selecting.intersection(parameters):
            if any(map(parameters.get, _IMPLYING)):
                return read_figures(reader, read_selection(reader, self.day))
            key = tuple([(name, parameters[name]) for name in given])
        if (selection := self._selections.get(key)) is None:
            selection = read_selection(reader, self.day)
            if not reader.errors:
                self._selections[key] = selection
        return read_figures(reader, selection)

    def _check(self, case: Case, bill: Bill, amount: Fraction) -> Check:
        # The run's day is the clerk's own choice, and no guess of ours.
        given = {**case.parameters, "billed": amount, "date": case.usage.date.isoformat()}
        reader = Reader(self.utility, given)
        if not self.has_remarks:  # an export's figures have been read already
            read_billed(reader)
            reader.finish()
        dated = case._replace(parameters=given)
        return Check(dated, bill, amount, reader.volume("last_average"))

    def _total_under(self, case: Case, schedule: Schedule) -> Fraction:
        day = (self.comparison and self.comparison.day) or case.usage.date
        parameters = {**case.parameters, "customer": case.customer.slug, "date": ""}
        reader = Reader(self.utility, parameters)
        try:
            selection = read_selection(reader, day, schedule)
            return self._estimate(read_figures(reader, selection)).total
        except InvalidInput as error:
            raise CannotBill(Failure("compare", error.in_one_line())) from None

    def _link(self, case: Case, page: str = "", questions: str = "") -> str:
        """The worked bill's address. It holds figures alone, so nothing in it says whose it is."""
        figures = {**case.parameters, "date": case.usage.date.isoformat()}
        query = "&".join(filter(None, (*map(_of_the_bill, figures, figures.values()), questions)))
        return f"{self.site.rstrip('/')}/{self.utility.slug}/{page}?{query}"


def amount_billed(account: Account) -> Fraction | None:
    """Raises Unreadable."""
    amount = account.parameters.get("billed", "")
    if isinstance(amount, str):
        return read_signed_amount(amount) if amount else None
    return Fraction(amount)


def _of_the_bill(name: str, value: Value) -> str:
    """One figure of a link. Most are whole numbers, and urlencode would take a tenth of a run."""
    if name in _NOT_OF_THE_BILL or not is_parameter(name):
        return ""
    if not isinstance(value, str) and value.denominator == 1:
        return f"{name}={value.numerator}"
    return _encoded(name, value)


@lru_cache(maxsize=4096)
def _encoded(name: str, value: Value) -> str:
    return "" if value == "" else urlencode(typed_out({name: value}))
