"""One validation and one bill, for the pages, the API and the letters."""

from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date

from django.utils.functional import cached_property

from calculator.cases.doubts import Doubt, doubts_of
from calculator.cases.figures import typed_volumes
from calculator.cases.jump import Jump, RateChange, rate_changes, split_from_amount, split_jump
from calculator.cases.year import Year, year_of
from calculator.notes import notes_on
from calculator.questions.check.verdict import Check, read_billed
from calculator.questions.leak.cost import Leak, LeakInputs, leak_of, read_leak
from calculator.questions.plan.steps import PlanStep, plan_of
from calculator.questions.winter.price import Saving, WinterPrice, savings, winter_price
from calculator.wording.digits import Digits
from calculator.wording.steps import WordedStep, worded_steps
from calculator.wording.summary import Summary, schedule_dates, summary
from calculator.wording.tables import WordedBill, WordedLine, worded_bills, worded_lines
from calculator.wording.whole import WordedWhole, worded_whole
from rates.engine import Bill, estimate
from rates.engine.exact import Fraction
from rates.inputs.case import Case, read_figures
from rates.inputs.reader import Errors, InvalidInput, Reader
from rates.inputs.selection import Selection
from rates.inputs.whole import Whole, whole_of
from rates.wording.figures import capitalized, headline, listed, measure_name, unit_name
from rates.wording.note import Note


@dataclass
class Answer:
    """Each part is worked out when first asked for, so that a page pays only for what it shows."""

    case: Case
    bill: Bill
    billed: Fraction | None = None
    last_average: Fraction | None = None
    last_billed: Fraction | None = None
    leak_inputs: LeakInputs = field(default_factory=LeakInputs)
    today: date = date.min

    @cached_property
    def digits(self) -> Digits:
        return Digits(self.case, self.bill)

    @cached_property
    def summary(self) -> Summary:
        return summary(self.case, self.bill, self.digits)

    @cached_property
    def winter_bills(self) -> list[WordedBill]:
        return worded_bills(self.case, self.bill, self.digits)

    @cached_property
    def has_days(self) -> bool:
        return any(bill.days for bill in self.winter_bills)

    @property
    def unit_heading(self) -> str:
        return capitalized(measure_name(self.case.utility.unit))

    @cached_property
    def steps(self) -> list[WordedStep]:
        """Less those that change nothing."""
        return worded_steps(self.case, self.bill, self.digits, with_idle=False)

    @cached_property
    def every_step(self) -> list[WordedStep]:
        return worded_steps(self.case, self.bill, self.digits, with_idle=True)

    @cached_property
    def lines(self) -> list[WordedLine]:
        return worded_lines(self.case, self.bill, self.digits)

    @cached_property
    def notes(self) -> list[Note]:
        return notes_on(self.case, self.bill)

    @property
    def urgent_notes(self) -> list[Note]:
        return [note for note in self.notes if note.is_urgent]

    @property
    def other_notes(self) -> list[Note]:
        return [note for note in self.notes if not note.is_urgent and note.code != "estimate"]

    @property
    def figures_line(self) -> str:
        """The water that the bill rests on, as "3,000, 5,000 and 5,000 gallons"."""
        unit, volumes = self.case.utility.unit, typed_volumes(self.case).values()
        if not volumes:
            return ""
        return f"{listed([headline(volume, unit) for volume in volumes])} {unit_name(unit)}"

    @cached_property
    def schedule_dates(self) -> str:
        return schedule_dates(self.case.utility, self.case.schedule)

    @cached_property
    def check(self) -> Check | None:
        if self.billed is None:
            return None
        return Check(self.case, self.bill, self.billed, self.last_average)

    @cached_property
    def whole(self) -> Whole | None:
        return whole_of(self.case, self.bill)

    @cached_property
    def worded_whole(self) -> WordedWhole | None:
        return self.whole and worded_whole(self.case, self.whole)

    @cached_property
    def year(self) -> Year | None:
        return year_of(self.case)

    @cached_property
    def doubts(self) -> list[Doubt]:
        if self.check:
            return self.check.doubts
        return doubts_of(self.case, self.bill, None, self.last_average)

    @property
    def open_doubt(self) -> Doubt | None:
        """The first that the resident can settle. A page asks it before anything else."""
        return next((doubt for doubt in self.doubts if doubt.options), None)

    @cached_property
    def jump(self) -> Jump | None:
        if self.last_average is not None:
            return split_jump(self.case, self.bill, self.last_average)
        is_borne_out = self.check and self.check.verdict == "matches"
        # Last year's amount is a real bill, so it is not compared with a mere ceiling.
        if self.last_billed is None or (self.bill.kind == "maximum" and not is_borne_out):
            return None
        return split_from_amount(self.case, self.bill, self.last_billed)

    @cached_property
    def rate_changes(self) -> list[RateChange]:
        return rate_changes(self.case, self.bill)

    @cached_property
    def plan(self) -> list[PlanStep]:
        return plan_of(self.case, self.bill)

    @cached_property
    def savings(self) -> list[Saving]:
        return savings(self.case, self.year) if self.year else []

    @cached_property
    def winter_price(self) -> WinterPrice | None:
        return winter_price(self.case, self.year) if self.year else None

    @cached_property
    def leak(self) -> Leak | None:
        return leak_of(self.case, self.year, self.today, self.leak_inputs) if self.year else None


def answer_to(reader: Reader, selection: Selection, today: date) -> tuple[Answer | None, Errors]:
    """A mistake in a further question is an error, but leaves the bill itself standing."""
    case = None
    with suppress(InvalidInput):
        case = read_figures(reader, selection)
    billed, last_billed = read_billed(reader), reader.money("last_billed")
    last_average = reader.volume("last_average") if selection.needs.winter != "no" else None
    if case is None:
        return None, reader.errors
    bill, leak = estimate(case.schedule, case.usage), read_leak(reader, case, last_average)
    answer = Answer(case, bill, billed, last_average, last_billed, leak, today)
    answer.whole = whole_of(case, bill, reader)
    return answer, reader.errors
