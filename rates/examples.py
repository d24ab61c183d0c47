"""A schedule's stored examples, run against its own rules."""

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

# Stands for "some day" in a schedule that has neither a start nor an end.
_ANY_DAY = date(2000, 1, 1)


class Outcome(NamedTuple):
    """`case` and `bill` are None where the example's inputs cannot be read."""

    example: Example
    case: Case | None
    bill: Bill | None
    failure: str

    @property
    def known_difference(self) -> str:
        printed = self.example.printed
        if printed is None:
            return ""
        figure = decimal_text(printed, 5, 0 if self.example.total is None else 2)
        return f"The notice prints {figure}. {self.example.difference_note}".strip()


def example_parameters(
    utility: Utility, schedule: Schedule, example: Example, today: date = _ANY_DAY
) -> dict[str, str]:
    """The example's inputs, with a date on which its schedule holds."""
    first, last = schedule.effective, utility.last_day_of(schedule)
    try:
        given = read_date(example.inputs["date"]) if example.inputs.get("date") else None
    except Unreadable:
        return example.inputs
    if given and schedule.first_day <= given <= (last or date.max):
        return example.inputs
    # A date from another year, as in a copied schedule, still says which season is meant.
    customer = schedule.customer(example.inputs.get("customer", "")) or schedule.classes[0]
    start = first or last or utility.confirmed or today
    direction = -1 if last and not first else 1
    days = [start, *(months_on(start, direction * ahead) for ahead in range(1, 12))]
    if given:
        day = next(day for day in days if day.month == given.month)
    else:
        day = next(filter(customer.in_season, days))
    if last and day > last:
        day = given or start
    return example.inputs | {"date": day.isoformat()}


def run_example(utility: Utility, schedule: Schedule, example: Example) -> Outcome:
    try:
        case = read_case(
            utility, example_parameters(utility, schedule, example), _ANY_DAY, schedule
        )
    except InvalidInput as error:
        return Outcome(example, None, None, _unreadable(error))
    bill = estimate(schedule, case.usage)
    failures = []
    if example.total is not None and bill.total != example.total:
        expected, computed = money_text(example.total), money_text(bill.total)
        failures.append(f"Expected a total of ${expected}, but the rules give ${computed}.")
    if example.average is not None:
        expected = volume_text(example.average)
        computed = "none" if bill.average is None else volume_text(bill.average)
        if expected != computed:
            failures.append(f"Expected an average of {expected}, but the rules give {computed}.")
    if example.whole_total is not None:
        failures += _whole_failure(example.whole_total, whole_of(case, bill))
    return Outcome(example, case, bill, " ".join(failures))


def _whole_failure(expected: Fraction, whole: Whole | None) -> list[str]:
    if whole is None:
        return ["It gives a whole bill, but this kind of account has no other charges."]
    if whole.bill is None:
        names = {
            "use": "the use on the bill itself",
            "average": "an average",
            "units": "living units",
        }
        return [f"Its whole bill needs {' and '.join(names[lack] for lack in whole.lacking)}."]
    wanted, computed = money_text(expected), money_text(whole.bill.total)
    failure = f"Expected a whole bill of ${wanted}, but the rules give ${computed}."
    return [] if wanted == computed else [failure]


def _unreadable(error: InvalidInput) -> str:
    """A message about a blank names its bill. Any other quotes what was typed, or needs its key."""
    messages = [
        found[0] if name.startswith(("use_", "days_")) else f"{name}: {found[0]}"
        for name, found in error.errors.items()
    ]
    return f"Its inputs cannot be read. {' '.join(messages)}"


def run_examples(utility: Utility, schedule: Schedule) -> list[Outcome]:
    return [run_example(utility, schedule, example) for example in schedule.examples]


def failing_examples(utility: Utility, status: str) -> Iterator[str]:
    """Each failure in the schedules of that status, with its place in the rate file."""
    for position, schedule in enumerate(utility.schedules):
        if schedule.status == status:
            for number, outcome in enumerate(run_examples(utility, schedule)):
                if outcome.failure:
                    place = f"schedules[{position}].examples[{number}]"
                    yield f'{place} "{outcome.example.title}": {outcome.failure}'
