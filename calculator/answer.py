"""One validation and one bill, for the page, the API and the review request."""

from contextlib import suppress
from dataclasses import dataclass

from django.utils.functional import cached_property

from calculator.notes import notes_on
from calculator.questions.check import Check, read_billed
from calculator.questions.jump import Jump, RateChange, rate_changes, split_jump
from calculator.questions.savings import Leak, Saving, possible_leak, savings
from calculator.questions.year import Year, year_of
from calculator.wording.steps import WordedStep, worded_steps
from calculator.wording.summary import Summary, schedule_dates, summary
from calculator.wording.tables import WordedBill, WordedLine, worded_bills, worded_lines
from rates.engine import Bill, estimate
from rates.engine.exact import Fraction
from rates.inputs.case import Case, read_figures
from rates.inputs.reader import Errors, InvalidInput, Reader
from rates.inputs.selection import Selection
from rates.wording.figures import capitalized, measure_name
from rates.wording.note import Note


@dataclass
class Answer:
    """Each part is worked out when first asked for, so that a plain estimate stays cheap."""

    case: Case
    bill: Bill
    billed: Fraction | None = None
    last_average: Fraction | None = None

    @cached_property
    def summary(self) -> Summary:
        return summary(self.case, self.bill)

    @cached_property
    def winter_bills(self) -> list[WordedBill]:
        return worded_bills(self.case, self.bill)

    @cached_property
    def has_days(self) -> bool:
        return any(bill.days for bill in self.winter_bills)

    @property
    def unit_heading(self) -> str:
        return capitalized(measure_name(self.case.utility.unit))

    @cached_property
    def steps(self) -> list[WordedStep]:
        return worded_steps(self.case, self.bill)

    @cached_property
    def lines(self) -> list[WordedLine]:
        return worded_lines(self.case, self.bill)

    @cached_property
    def notes(self) -> list[Note]:
        return notes_on(self.case, self.bill)

    @cached_property
    def schedule_dates(self) -> str:
        return schedule_dates(self.case.utility, self.case.schedule)

    @cached_property
    def check(self) -> Check | None:
        if self.billed is None:
            return None
        return Check(self.case, self.bill, self.billed, self.last_average)

    @cached_property
    def year(self) -> Year | None:
        return year_of(self.case)

    @cached_property
    def jump(self) -> Jump | None:
        if self.last_average is None:
            return None
        return split_jump(self.case, self.bill, self.last_average)

    @cached_property
    def rate_changes(self) -> list[RateChange]:
        return rate_changes(self.case, self.bill)

    @cached_property
    def savings(self) -> list[Saving]:
        return savings(self.case, self.year) if self.year else []

    @cached_property
    def leak(self) -> Leak | None:
        return possible_leak(self.case, self.year) if self.year else None


def answer_to(reader: Reader, selection: Selection) -> tuple[Answer | None, Errors]:
    """A mistake in a follow-up question is an error, but leaves the bill itself standing."""
    case = None
    with suppress(InvalidInput):
        case = read_figures(reader, selection)
    billed = read_billed(reader)
    last_average = reader.volume("last_average") if selection.needs.winter != "no" else None
    if case is None:
        return None, reader.errors
    bill = estimate(case.schedule, case.usage)
    return Answer(case, bill, billed, last_average), reader.errors
