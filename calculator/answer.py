"""The `Answer`, which holds one bill and all that pages, letters and the API derive from it."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date

from django.utils.functional import cached_property

from calculator.cases.doubts import Doubt, find_doubts_about_inputs
from calculator.cases.jump import (
    Jump,
    RateChange,
    list_bills_around_rate_changes,
    split_change_from_last_years_average,
    split_change_from_last_years_bill,
)
from calculator.cases.plausibility import get_typed_volumes
from calculator.cases.usual import (
    assume_usual_use_on_future_bills,
    find_unusually_high_winter_bills,
    find_usual_use,
)
from calculator.cases.variation import calculate_bill
from calculator.cases.year import YearOfBills, calculate_year_of_bills
from calculator.notes import list_bill_notes_and_warnings, warn_of_unlikely_unitless_volume
from calculator.questions.check.causes import Adjustment
from calculator.questions.check.one_bill import AmountOnlyCheck, read_amount_only_check
from calculator.questions.check.verdict import (
    BillCheck,
    Part,
    read_amount_billed,
    read_whether_sewer_or_whole_bill,
)
from calculator.questions.leak.cost import Leak, LeakInputs, calculate_leak_cost, read_leak_inputs
from calculator.questions.moving.review import NewAccountReview, read_new_account_review
from calculator.questions.plan.steps import (
    PlanStep,
    WholeBillTotals,
    calculate_whole_bill_per_schedule,
    list_bills_under_coming_schedules,
)
from calculator.questions.winter.price import (
    Saving,
    WinterPrice,
    calculate_bill_with_less_water,
    list_savings_from_less_winter_use,
    price_extra_winter_water,
)
from calculator.wording.digits import VolumeFormatter
from calculator.wording.estimates import Grounds
from calculator.wording.steps import StepText, describe_bill_calculation_steps
from calculator.wording.summary import Summary, describe_schedule_dates, summarize_bill
from calculator.wording.tables import (
    LineText,
    WinterBillText,
    describe_bill_line_items,
    describe_winter_bills,
)
from calculator.wording.whole import WholeBillText, describe_whole_bill
from rates.engine import Bill, estimate
from rates.engine.exact import Fraction
from rates.inputs.case import Case, read_figures
from rates.inputs.parameters import OWN_BILLS
from rates.inputs.reader import Errors, InvalidInput, Reader
from rates.inputs.selection import Selection
from rates.inputs.whole import Whole, whole_of
from rates.wording.figures import capitalized, headline, listed, measure_name, unit_name
from rates.wording.note import Note


@dataclass
class Answer:
    """One case and its bill. Each other part is calculated on first use, to keep pages fast."""

    case: Case
    bill: Bill
    today: date = date.min
    billed: Fraction | None = None
    billed_is: Part | None = None
    last_average: Fraction | None = None
    last_billed: Fraction | None = None
    leak_inputs: LeakInputs = field(default_factory=LeakInputs)
    review: NewAccountReview | None = None
    # `one_bill` is set if the resident gave only an amount, and the volume was derived from it.
    one_bill: AmountOnlyCheck | None = None
    # If `with_usual_use_on_future_bills` made this answer, `as_typed` is the original answer.
    as_typed: "Answer | None" = None

    @property
    def grounds(self) -> Grounds:
        return Grounds.from_case(self.case)

    @cached_property
    def volume_formatter(self) -> VolumeFormatter:
        return VolumeFormatter(self.case, self.bill)

    @cached_property
    def summary(self) -> Summary:
        return summarize_bill(self.case, self.bill, self.volume_formatter)

    @cached_property
    def winter_bills(self) -> list[WinterBillText]:
        return describe_winter_bills(self.case, self.bill, self.volume_formatter)

    @cached_property
    def has_winter_bill_days(self) -> bool:
        return any(bill.days for bill in self.winter_bills)

    @property
    def unit_heading(self) -> str:
        return capitalized(measure_name(self.case.utility.unit))

    @cached_property
    def steps(self) -> list[StepText]:
        """The steps of the bill, without any floor, cap or rounding that changed nothing."""
        return describe_bill_calculation_steps(
            self.case, self.bill, self.volume_formatter, with_unchanged=False
        )

    @cached_property
    def steps_including_unchanged(self) -> list[StepText]:
        return describe_bill_calculation_steps(
            self.case, self.bill, self.volume_formatter, with_unchanged=True
        )

    @cached_property
    def lines(self) -> list[LineText]:
        return describe_bill_line_items(self.case, self.bill, self.volume_formatter)

    @cached_property
    def notes(self) -> list[Note]:
        return list_bill_notes_and_warnings(self.case, self.bill)

    @property
    def urgent_notes(self) -> list[Note]:
        return [note for note in self._list_notes_to_show() if note.is_urgent]

    @property
    def other_notes(self) -> list[Note]:
        return [note for note in self._list_notes_to_show() if not note.is_urgent]

    def _list_notes_to_show(self) -> list[Note]:
        """Return the notes other than those about estimates, which each page words for itself."""
        said_elsewhere = ("estimate", "estimated", "projection")
        return [note for note in self.notes if note.code not in said_elsewhere]

    @cached_property
    def unlikely_volume_warning(self) -> Note | None:
        """A warning about an unlikely volume that the bill does not use, such as the usual use."""
        names = [f"instead_{slot}" for slot in self.leak_inputs.instead]
        if self.review:
            names += OWN_BILLS
        if self.one_bill:
            names.append("use")
        notes = warn_of_unlikely_unitless_volume(self.case, ["usual", *names])
        if not notes:
            return None
        return notes[0]

    @property
    def unlikely_volume_text(self) -> str:
        """The text of `unlikely_volume_warning`, or "" if there is no such warning."""
        if self.unlikely_volume_warning is None:
            return ""
        return self.unlikely_volume_warning.text

    @property
    def typed_volumes_text(self) -> str:
        """The volumes that the bill is based on, as in "3,000, 5,000 and 5,000 gallons"."""
        unit = self.case.utility.unit
        volumes = [headline(volume, unit) for volume in get_typed_volumes(self.case).values()]
        if not volumes:
            return ""
        return f"{listed(volumes)} {unit_name(unit)}"

    @cached_property
    def schedule_dates(self) -> str:
        return describe_schedule_dates(self.case.utility, self.case.schedule)

    @cached_property
    def check(self) -> BillCheck | None:
        if self.billed is None:
            return None
        adjustment = self._find_adjustment()
        return BillCheck(
            self.case, self.bill, self.billed, self.last_average, self.billed_is, adjustment
        )

    def _find_adjustment(self) -> Adjustment | None:
        if self.review:
            return Adjustment(self.review.bill.total, (), is_reported=True, code="reviewed")
        is_reported = bool(self.leak_inputs.slots)
        if not is_reported and not find_unusually_high_winter_bills(self.case, self.bill):
            return None
        leak = self.leak
        if leak is None or leak.adjusted_total is None or leak.charge.case is not self.case:
            return None
        return Adjustment(leak.adjusted_total, leak.slots, is_reported)

    @cached_property
    def whole(self) -> Whole | None:
        return whole_of(self.case, self.bill)

    @cached_property
    def whole_bill_text(self) -> WholeBillText | None:
        if self.whole is None:
            return None
        return describe_whole_bill(self.case, self.whole)

    @cached_property
    def year(self) -> YearOfBills | None:
        return calculate_year_of_bills(self.case)

    @cached_property
    def doubts(self) -> list[Doubt]:
        if self.check:
            return self.check.doubts
        typed = self
        if self.as_typed:
            typed = self.as_typed
        return find_doubts_about_inputs(typed.case, typed.bill, None, self.last_average)

    @property
    def doubt_to_ask(self) -> Doubt | None:
        """The first doubt that the resident can settle, which a page asks before it answers."""
        for doubt in self.doubts:
            if doubt.options:
                return doubt
        return None

    @cached_property
    def change_since_last_year(self) -> Jump | None:
        """The change since last year's bill, split between use and rates."""
        if self.one_bill:
            return self.one_bill.change_since_last_year
        if self.last_average is not None:
            return split_change_from_last_years_average(self.case, self.bill, self.last_average)
        if self.last_billed is None:
            return None
        # Last year's amount is a real bill, so a maximum is compared only if it was billed.
        amount_matches = self.check is not None and self.check.verdict == "matches"
        if self.bill.kind == "maximum" and not amount_matches:
            return None
        return split_change_from_last_years_bill(self.case, self.bill, self.last_billed)

    @cached_property
    def rate_changes(self) -> list[RateChange]:
        return list_bills_around_rate_changes(self.case)

    @cached_property
    def plan(self) -> list[PlanStep]:
        return list_bills_under_coming_schedules(self.case, self.bill)

    @cached_property
    def whole_bills_under_coming_rates(self) -> WholeBillTotals:
        return calculate_whole_bill_per_schedule(self.case, self.bill, self.plan)

    @cached_property
    def savings(self) -> list[Saving]:
        if self.year is None:
            return []
        return list_savings_from_less_winter_use(self.year)

    @cached_property
    def with_usual_use_on_future_bills(self) -> "Answer":
        """This answer with any future winter bills estimated from usual use, leaving out a leak."""
        case = self.case
        if self.as_typed or not case.projected or case.usual is not None:
            return self
        leak = self.leak_inputs
        high_slots = leak.slots
        if not high_slots:
            high_slots = find_unusually_high_winter_bills(case, self.bill, strict=True)
        if not high_slots:
            return self

        usual = find_usual_use(case, self.bill, high_slots, leak.instead, leak.last_average)
        case = assume_usual_use_on_future_bills(case, usual)
        bill = calculate_bill(case)
        if bill is None:
            return self
        return replace(self, case=case, bill=bill, as_typed=self)

    @cached_property
    def extra_winter_water_price(self) -> WinterPrice | None:
        year = self.with_usual_use_on_future_bills.year
        if year is None:
            return None
        return price_extra_winter_water(year)

    @cached_property
    def bill_with_less_water(self) -> Bill | None:
        """The new charge if each winter bill still to come shows 1,000 gallons or one CCF less."""
        if self.year is None:
            return None
        return calculate_bill_with_less_water(self.year)

    @cached_property
    def leak(self) -> Leak | None:
        if self.year is None:
            return None
        return calculate_leak_cost(self.year, self.today, self.leak_inputs)


def read_inputs_and_calculate_answer(
    reader: Reader, selection: Selection, today: date
) -> tuple[Answer | None, Errors]:
    """Return the answer for the reader's parameters, or None, and the errors in them.

    An error in an extra parameter, such as `billed`, is reported but does not prevent the bill.
    """
    if reader.text("entry").lower() == "billed":
        return _read_answer_from_amount_billed(reader, selection, today), reader.errors

    case = None
    with suppress(InvalidInput):
        case = read_figures(reader, selection)
    billed = read_amount_billed(reader)
    billed_is = read_whether_sewer_or_whole_bill(reader, selection)
    if "billed_is" in reader.errors:
        # The amount cannot be checked without knowing whether it is for sewer or the whole bill.
        billed = None
    last_billed = reader.money("last_billed")
    last_average = None
    if selection.needs.winter != "no":
        last_average = reader.volume("last_average")
    if case is None:
        return None, reader.errors

    bill = estimate(case.schedule, case.usage)
    # The case reports no error in `usual`, so this call records any.
    reader.volume("usual")
    answer = Answer(case, bill, today, billed, billed_is, last_average, last_billed)
    answer.leak_inputs = read_leak_inputs(reader, case, last_average)
    answer.review = read_new_account_review(reader, selection)
    answer.whole = whole_of(case, bill, reader)
    if reader.choice("expect", ("usual",)):
        answer = answer.with_usual_use_on_future_bills
    return answer, reader.errors


def _read_answer_from_amount_billed(
    reader: Reader, selection: Selection, today: date
) -> Answer | None:
    if reader.errors:
        return None
    one_bill = read_amount_only_check(reader, selection)
    if one_bill is None:
        return None
    case, bill = one_bill.make_bill_for_implied_volume()
    answer = Answer(case, bill, today, last_billed=one_bill.last_billed, one_bill=one_bill)
    # This bill comes from an amount and not from typed volumes, so these parts cannot be derived.
    answer.whole = None
    answer.year = None
    answer.rate_changes = []
    answer.plan = []
    return answer
