"""Checks whether a draft's examples give the totals that the notice prints."""

from collections.abc import Iterator
from typing import NamedTuple

from rates.engine.exact import CENT
from rates.examples import run_examples
from rates.ratefile.schema import Example, Schedule, Utility
from rates.wording.figures import dollars
from staff.review.concern import Finding

_LARGEST_MISPRINT = 5 * CENT
_STILL_OLD = "It still has the amount from the earlier rates. Type the amount from the new notice."


class ExampleCheck(NamedTuple):
    example: Example
    # This is blank if the example passes.
    failure: str


def check_example_bills_against_rates(utility: Utility, schedule: Schedule) -> list[ExampleCheck]:
    """Run a schedule's examples, and return each with its failure message, if any.

    If a failing example still has an amount from other rates, the message hides the calculated
    amount. Otherwise a clerk could copy that amount in, and the example would check nothing.
    """
    public_amounts: set[tuple[object, ...]] = set()
    for other in (*utility.published, *utility.proposed):
        if other is not schedule:
            public_amounts.update(map(_get_example_totals_and_average, other.examples))

    checks = []
    for example, _case, bill, failure in run_examples(utility, schedule):
        if failure and bill and _get_example_totals_and_average(example) in public_amounts:
            failure = _STILL_OLD
        checks.append(ExampleCheck(example, failure))
    return checks


def _get_example_totals_and_average(example: Example) -> tuple[object, ...]:
    return example.total, example.average, example.whole_total


def find_examples_far_from_printed_total(schedule: Schedule) -> Iterator[Finding]:
    """Yield a finding for each example whose printed total is far from the calculated one.

    A notice's own error is a few cents. More suggests that the rates were entered wrong.
    """
    for example in schedule.examples:
        if example.printed is None or example.total is None:
            continue
        if abs(example.printed - example.total) > _LARGEST_MISPRINT:
            printed = dollars(example.printed)
            yield Finding(
                ("misprint", example.title),
                f"The example “{example.title}”",
                "is too far from the notice for rounding to explain it",
                (f"The notice prints {printed}, and these rates give {dollars(example.total)}.",),
            )
