"""Billing one account: its row of the CSV, and what it adds to the totals."""

import re
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import quote_plus

from calculator.questions.check import Check, read_billed
from calculator.questions.jump import split_jump
from calculator.questions.savings import outlier, possible_leak
from calculator.questions.year import year_of
from rates.engine import Bill, estimate
from rates.engine.exact import Fraction, money_text, volume_text
from rates.inputs.case import Case, read_figures
from rates.inputs.dates import slot_name
from rates.inputs.names import PRESENTATION, SELECTORS, is_parameter
from rates.inputs.reader import InvalidInput, Reader
from rates.inputs.selection import Selection, read_selection
from rates.ratefile.schema import Schedule, Utility
from rates.wording import figures
from staff.billing.account_list import Account
from staff.billing.mapping import LEFT_OUT
from staff.billing.totals import Totals

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
# Accounts share most of their figures, and urlencode would take a tenth of a run.
_quoted = lru_cache(maxsize=20_000)(quote_plus)
# With one of these, the selection depends on the figures too.
_IMPLYING = ("average", "read_start", "projection")
# A charge jumps when it rises by both of these.
JUMP_SHARE, JUMP_DOLLARS = Fraction(1, 4), Fraction(5)
JUMP_COLUMNS = ("account_id", "before", "total", "rise", "link")
LEAK_COLUMNS = ("account_id", "bill", "use", "usual_use", "cost_over_year", "at_most", "link")


class Comparison(NamedTuple):
    """Another schedule, and with `day` another date, which may be in another season."""

    schedule: Schedule
    day: date | None = None


def as_text(cell: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running the text as a formula."""
    return f"'{cell}" if _FORMULA.match(cell) else cell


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
        self._selecting = (
            *SELECTORS,
            *{f"choice_{c.slug}" for s in self.utility.published for c in s.choices},
        )

    @property
    def columns(self) -> list[str]:
        columns = ["account_id", "average", "billed_volume", "total", "error"]
        columns += ["compare_total", "change"] if self.comparison else []
        columns += ["verdict", "difference", "causes"] if self.audits else []
        return columns + ["remarks"] * self.has_remarks + ["link"] * bool(self.site)

    def row(self, account: Account) -> list[str] | None:
        """None for an account whose class is left out."""
        if account.parameters.get("customer") == LEFT_OUT and not account.fault:
            schedule = self.utility.schedule_on(self.day)
            if schedule and not schedule.customer(LEFT_OUT):
                self.totals.left_out += 1
                return None
        fault = account.fault
        try:
            cells = [] if fault else self._cells(account)
        except InvalidInput as error:
            fault = error.in_one_line()
        if fault:
            self.totals.add_failure(fault)
            cells = ["", "", "", as_text(fault), *[""] * (len(self.columns) - 5)]
        return [as_text(account.identifier), *cells]

    def _case(self, parameters: dict[str, str]) -> Case:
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

    def _cells(self, account: Account) -> list[str]:
        """Raises InvalidInput before anything is added to the totals."""
        case = self._case(account.parameters)
        bill = estimate(case.schedule, case.usage)
        check = self._check(case, bill) if self.audits else None
        compared = self._compared(case, self.comparison) if self.comparison else None
        link = self._link(case) if self.site else ""
        cells = [
            "" if bill.average is None else volume_text(bill.average),
            "" if bill.billed_volume is None else volume_text(bill.billed_volume),
            money_text(bill.total),
            "",
        ]
        self.totals.add_bill(case, bill, compared)
        if compared is not None:
            cells += [money_text(compared), money_text(compared - bill.total)]
        if check:
            causes = tuple(dict.fromkeys(cause.code for cause in check.causes))
            differs = link and check.verdict != "matches"
            with_amount = self._link(case, "billed", "last_average") if differs else ""
            self.totals.add_check(check, causes, account.identifier, with_amount)
            cells += [check.verdict, money_text(check.difference), " ".join(causes)]
        elif self.audits:
            cells += ["", "", ""]
        if self.has_remarks:
            remarks = list(account.remarks)
            if found := outlier(case, bill):
                remarks.append(f"Possible leak on the {slot_name(found[0].bill.month)} bill.")
            self.totals.remarked += bool(remarks)
            cells.append(as_text(" ".join(remarks)))
        if self.looks_ahead:
            self._look_ahead(account, case, bill, link)
        return [*cells, link] if self.site else cells

    def _check(self, case: Case, bill: Bill) -> Check | None:
        reader = Reader(self.utility, case.parameters)
        billed = read_billed(reader)
        reader.finish()
        return None if billed is None else Check(case, bill, billed, reader.volume("last_average"))

    def _compared(self, case: Case, comparison: Comparison) -> Fraction:
        reader = Reader(
            self.utility, {**case.parameters, "customer": case.customer.slug, "date": ""}
        )
        try:
            selection = read_selection(
                reader, comparison.day or case.usage.date, comparison.schedule
            )
            return estimate(comparison.schedule, read_figures(reader, selection).usage).total
        except InvalidInput as error:
            raise InvalidInput({"compare": [error.in_one_line()]}) from None

    def _link(self, case: Case, *also: str) -> str:
        """Only the estimate's own parameters, so nothing in it says whose bill it is."""
        unwanted = {*PRESENTATION, "billed", "last_average"}.difference(also)
        typed = {
            n: v for n, v in case.parameters.items() if v and n not in unwanted and is_parameter(n)
        }
        typed["date"] = case.usage.date.isoformat()
        query = "&".join([f"{name}={_quoted(value)}" for name, value in typed.items()])
        return f"{self.site.rstrip('/')}/{self.utility.slug}/?{query}"

    def _look_ahead(self, account: Account, case: Case, bill: Bill, link: str) -> None:
        reader = Reader(self.utility, {**case.parameters, "before": account.billed_before})
        name, last_average = as_text(account.identifier), reader.volume("last_average")
        jump = None if last_average is None else split_jump(case, bill, last_average)
        before = jump.last_total if jump else reader.money("before")
        if before is not None and bill.kind == "bill":
            self.totals.with_last_year += 1
            if (rise := bill.total - before) >= max(before * JUMP_SHARE, JUMP_DOLLARS):
                self.totals.jumps.append([name, *map(money_text, (before, bill.total, rise)), link])
        if (
            (found := outlier(case, bill))
            and (year := year_of(case))
            and (leak := possible_leak(case, year))
        ):
            volumes = map(volume_text, (found[0].bill.volume, leak.usual))
            when = figures.bill_name(case.winter.bill(leak.slot)) if case.winter else ""
            self.totals.leaks.append(
                [name, when, *volumes, money_text(leak.cost), "yes" * year.is_maximum, link]
            )
