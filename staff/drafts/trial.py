"""Calculates the trial bill beside the editor, which is updated after each edit."""

from collections.abc import Mapping
from typing import NamedTuple

from calculator.answer import Answer
from rates.engine import CustomerClass, estimate
from rates.engine.exact import Fraction
from rates.engine.units import usual_days
from rates.examples import example_parameters
from rates.inputs.case import read_case
from rates.inputs.dates import slot_name
from rates.inputs.names import EARLIER
from rates.inputs.reader import InvalidInput, Reader
from rates.inputs.whole import whole_of
from rates.ratefile.schema import Example, Schedule, Utility
from rates.wording import figures
from staff.drafts.columns import ScheduleColumn
from staff.drafts.timeline import RateTimeline
from staff.review.effects import Home, list_sample_homes, make_sample_home_usage

# The sample home uses a little more on this bill than it did in winter.
_USE_OVER_WINTER_LEVEL = Fraction(11, 10)


class BillInput(NamedTuple):
    """One parameter of a bill, with the label and unit that staff see for it."""

    name: str
    label: str
    unit: str = ""
    options: tuple[tuple[str, str], ...] = ()
    # This is False for an input that few examples need.
    is_usual: bool = True


def list_trial_bill_input_fields(
    utility: Utility, schedule: Schedule, customer: CustomerClass
) -> list[BillInput]:
    """Return the inputs on which this class's bill can depend."""
    unit = figures.unit_name(utility.unit)
    inputs = []
    rule = customer.average
    if rule:
        for slot in rule.slots:
            name = figures.capitalized(slot_name(slot))
            inputs.append(BillInput(f"use_{slot}", f"{name} bill", unit))
            if rule.needs_days:
                inputs.append(BillInput(f"days_{slot}", f"{name} bill's length", "days"))

    other_charges = schedule.other_charges_for(customer)
    charges = [*schedule.charges_for(customer), *other_charges]
    needs_use = customer.basis != "average" or bool(customer.season or other_charges)
    inputs.append(BillInput("use", "Use on this bill", unit, is_usual=needs_use))
    if any(charge.per_days for charge in charges) or (rule and rule.prorate):
        inputs.append(BillInput("days", "This bill's length", "days"))
    has_charge_per_unit = any(charge.kind == "per_living_unit" for charge in charges)
    if customer.limits_per_living_unit or has_charge_per_unit:
        inputs.append(BillInput("units", "Living units"))
    for choice in schedule.choices_for(customer):
        options = tuple((option.slug, option.name) for option in choice.options)
        inputs.append(BillInput(f"choice_{choice.slug}", choice.name, options=options))

    if customer.credit_meter:
        inputs.append(BillInput("credit", "Credit meter", unit, is_usual=False))
    if customer.new_account.per_occupant:
        inputs.append(BillInput("occupants", "Occupants", is_usual=False))
    if rule and rule.winters:
        for years, name in enumerate(EARLIER[: rule.winters - 1], start=1):
            inputs.append(BillInput(name, f"Winter {years} before", unit, is_usual=False))
    return inputs


class TrialField(NamedTuple):
    input: BillInput
    value: str


class TrialBill:
    """A bill under one column's rates, from what the clerk typed. A sample home fills the rest."""

    def __init__(
        self, timeline: RateTimeline, columns: list[ScheduleColumn], typed: Mapping[str, str]
    ) -> None:
        self.timeline = timeline
        self.columns = columns
        chosen = [column for column in columns if column.key == typed.get("column")]
        candidates = [*chosen, *timeline.own, *columns]
        self.column = candidates[0]
        schedule = self.column.schedule
        self.customer = schedule.customer(typed.get("customer", "")) or schedule.classes[0]

        defaults = self._make_default_inputs()
        self.fields = []
        for each in list_trial_bill_input_fields(timeline.utility, schedule, self.customer):
            value = typed.get(each.name, defaults.get(each.name, ""))
            if each.options and value not in dict(each.options):
                value = each.options[0][0]
            if each.is_usual:
                self.fields.append(TrialField(each, value))

        self.answer: Answer | None = None
        self.problem = ""
        self.comparison = ""
        self._calculate_bill()

    def _make_default_inputs(self) -> dict[str, str]:
        """Return inputs that match no example, so that their bill cannot be copied as a total."""
        utility = self.timeline.utility
        examples: list[Example] = []
        for column in self.timeline.active:
            examples += column.schedule.examples
        _low, typical, *_others = list_sample_homes(utility)

        level = typical.winter_level
        while True:
            use = level * _USE_OVER_WINTER_LEVEL
            usage = make_sample_home_usage(utility, self.customer, Home("", level, use))
            volumes = {f"use_{bill.month}": bill.volume for bill in usage.bills}
            if not volumes:
                volumes = {"use": use}
            if not any(
                self._does_example_have_same_volumes(example, volumes) for example in examples
            ):
                break
            level += typical.winter_level / 2

        home = {name: figures.number(volume) for name, volume in volumes.items()}
        home |= {f"days_{bill.month}": str(bill.days) for bill in usage.bills}
        home["use"] = figures.number(use)
        return home | {"days": str(usual_days(utility.billing)), "units": "1"}

    def _does_example_have_same_volumes(
        self, example: Example, volumes: Mapping[str, Fraction]
    ) -> bool:
        reader = Reader(self.timeline.utility, example.inputs)
        return all(reader.volume(name) == volume for name, volume in volumes.items())

    def _calculate_bill(self) -> None:
        try:
            answer = self._calculate_under_schedule(self.column.schedule)
        except InvalidInput as error:
            labels = {field.input.name: f"{field.input.label}: " for field in self.fields}
            name, messages = next(iter(error.errors.items()))
            self.problem = labels.get(name, "") + messages[0]
            return

        if self._needs_a_blank_price(answer):
            self.problem = "Type the blank prices in the table, and the bill appears here."
            return
        self.answer = answer
        self.comparison = self._describe_change_from_todays_bill(answer)

    def _calculate_under_schedule(self, schedule: Schedule) -> Answer:
        utility = self.timeline.utility
        inputs = {field.input.name: field.value for field in self.fields}
        home = Example.model_construct(title="", inputs=inputs | {"customer": self.customer.slug})
        # Every schedule is tried on the same date, so that only the rates differ.
        parameters = example_parameters(utility, self.column.schedule, home, self.timeline.today)
        case = read_case(utility, parameters, self.timeline.today, schedule)
        answer = Answer(case, estimate(schedule, case.usage))
        answer.whole = whole_of(case, answer.bill)
        return answer

    def _needs_a_blank_price(self, answer: Answer) -> bool:
        schedule = self.column.schedule
        usage = answer.case.usage
        due = schedule.charges_due(self.customer, usage.chosen)
        due += schedule.other_charges_due(self.customer, usage.date, usage.chosen)
        due_ids = set(map(id, due))
        for part in ("charges", "other_charges"):
            for position, charge in enumerate(getattr(schedule, part)):
                if id(charge) in due_ids and self.column.is_price_blank((part, position)):
                    return True
        return False

    def _describe_change_from_todays_bill(self, answer: Answer) -> str:
        current = self.timeline.utility.schedule_on(self.timeline.today)
        if current is None or current is self.column.schedule:
            return ""
        try:
            today = self._calculate_under_schedule(current).bill
        except InvalidInput:
            return ""
        if today.kind != answer.bill.kind or today.total <= 0:
            return ""

        amount = figures.dollars(today.total)
        share = answer.bill.total / today.total - 1
        if share == 0:
            return f"The same as today's {amount}."
        direction = "less"
        if share > 0:
            direction = "more"
        return f"{amount} today, so {figures.rounded_percent(abs(share))} {direction}."
