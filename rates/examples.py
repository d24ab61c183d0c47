"""Checks that a schedule's rules reproduce the example bills that are stored with it."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from rates.calendar import months_on
from rates.engine import Bill, estimate
from rates.engine.exact import Fraction, decimal_text, money_text, volume_text
from rates.inputs.case import Case, read_case
from rates.inputs.dates import read_date
from rates.inputs.numbers import Unreadable
from rates.inputs.reader import InvalidInput
from rates.inputs.whole import Whole, whole_of
from rates.ratefile.schema import Example, Schedule, Utility

# This arbitrary date is used for a schedule that has neither a start nor an end.
_ANY_DAY = date(2000, 1, 1)
_MISSING_INPUT_NAMES = {
    "use": "the use on the bill itself",
    "average": "an average",
    "units": "living units",
}


class Outcome(NamedTuple):
    """The result of running one example.

    `failure` is blank if the example passed. `case` and `bill` are None if its inputs are invalid.
    """

    example: Example
    case: Case | None
    bill: Bill | None
    failure: str

    @property
    def known_difference(self) -> str:
        """Text that gives the notice's misprinted number and why it differs, or else blank."""
        printed = self.example.printed
        if printed is None:
            return ""

        # The misprint is a dollar amount if the example has a total, and otherwise an average.
        min_decimal_places = 2
        if self.example.total is None:
            min_decimal_places = 0
        printed_text = decimal_text(printed, 5, min_decimal_places)
        return f"The notice prints {printed_text}. {self.example.difference_note}".strip()


def example_parameters(
    utility: Utility, schedule: Schedule, example: Example, today: date = _ANY_DAY
) -> dict[str, str]:
    """Return the example's inputs, with a date on which its schedule is in effect."""
    first_day = schedule.effective
    last_day = utility.last_day_of(schedule)

    given_day = None
    if example.inputs.get("date"):
        try:
            given_day = read_date(example.inputs["date"])
        except Unreadable:
            return example.inputs
    if given_day and schedule.first_day <= given_day <= (last_day or date.max):
        return example.inputs

    start = first_day or last_day or utility.confirmed or today
    # If only the schedule's end is known, the search goes back in time from that end.
    direction = 1
    if last_day and not first_day:
        direction = -1
    candidates = [months_on(start, direction * months) for months in range(12)]

    if given_day:
        # A date from another year, as in a copied schedule, still says which season is meant.
        day = next(candidate for candidate in candidates if candidate.month == given_day.month)
    else:
        customer = schedule.customer(example.inputs.get("customer", "")) or schedule.classes[0]
        day = next(filter(customer.in_season, candidates))

    if last_day and day > last_day:
        day = given_day or start
    return example.inputs | {"date": day.isoformat()}


def run_example(utility: Utility, schedule: Schedule, example: Example) -> Outcome:
    """Calculate the example's bill, and compare it with the numbers that the example expects."""
    try:
        parameters = example_parameters(utility, schedule, example)
        case = read_case(utility, parameters, _ANY_DAY, schedule)
    except InvalidInput as error:
        return Outcome(example, None, None, _describe_invalid_example_inputs(error))

    bill = estimate(schedule, case.usage)
    failures = []
    if example.total is not None and bill.total != example.total:
        expected = money_text(example.total)
        calculated = money_text(bill.total)
        failures.append(f"Expected a total of ${expected}, but the rules give ${calculated}.")

    if example.average is not None:
        expected = volume_text(example.average)
        calculated = "none"
        if bill.average is not None:
            calculated = volume_text(bill.average)
        if expected != calculated:
            failures.append(f"Expected an average of {expected}, but the rules give {calculated}.")

    if example.whole_total is not None:
        failures += _list_example_whole_bill_mismatches(example.whole_total, whole_of(case, bill))
    return Outcome(example, case, bill, " ".join(failures))


def _list_example_whole_bill_mismatches(expected_total: Fraction, whole: Whole | None) -> list[str]:
    if whole is None:
        return ["It gives a whole bill, but this customer class has no other charges."]
    if whole.bill is None:
        missing = " and ".join(_MISSING_INPUT_NAMES[key] for key in whole.lacking)
        return [f"Its whole bill needs {missing}."]

    expected = money_text(expected_total)
    calculated = money_text(whole.bill.total)
    if expected == calculated:
        return []
    return [f"Expected a whole bill of ${expected}, but the rules give ${calculated}."]


def _describe_invalid_example_inputs(error: InvalidInput) -> str:
    messages = []
    for name, field_errors in error.errors.items():
        # An error about a winter bill already names the bill or quotes what was typed. Any other
        # error needs the parameter's name in front.
        if name.startswith(("use_", "days_")):
            messages.append(field_errors[0])
        else:
            messages.append(f"{name}: {field_errors[0]}")
    return f"Its inputs cannot be read. {' '.join(messages)}"


def run_examples(utility: Utility, schedule: Schedule) -> list[Outcome]:
    return [run_example(utility, schedule, example) for example in schedule.examples]


def failing_examples(utility: Utility, status: str) -> Iterator[str]:
    """Yield a message for each example that fails in the schedules of that status.

    Each message starts with the example's key path in the rate file.
    """
    for schedule_index, schedule in enumerate(utility.schedules):
        if schedule.status != status:
            continue
        for example_index, outcome in enumerate(run_examples(utility, schedule)):
            if outcome.failure:
                key_path = f"schedules[{schedule_index}].examples[{example_index}]"
                yield f'{key_path} "{outcome.example.title}": {outcome.failure}'
