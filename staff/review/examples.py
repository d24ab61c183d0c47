"""A draft's examples. One that still has last year's figure is not shown what the rules give."""

from typing import NamedTuple

from rates.engine.exact import CENT
from rates.examples import Outcome, run_examples
from rates.ratefile.schema import Example, Schedule, Utility
from rates.wording.figures import dollars
from staff.review.concern import Concern

_LARGEST_MISPRINT = 5 * CENT


class ExampleCheck(NamedTuple):
    outcome: Outcome
    # Otherwise ours could be copied into it, and it would check nothing.
    awaits_notice: bool

    @property
    def failure(self) -> str:
        if self.awaits_notice:
            return "It still has the figure of earlier rates. Type the one in the new notice."
        return self.outcome.failure


def example_checks(utility: Utility, schedule: Schedule) -> list[ExampleCheck]:
    earlier = {
        _figures(example)
        for other in (*utility.published, *utility.proposed)
        if other != schedule
        for example in other.examples
    }
    checks = []
    for outcome in run_examples(utility, schedule):
        is_copied = _figures(outcome.example) in earlier
        checks.append(ExampleCheck(outcome, bool(outcome.failure and outcome.bill and is_copied)))
    return checks


def _figures(example: Example) -> tuple[object, ...]:
    return example.total, example.average, example.whole_total


def large_misprints(schedule: Schedule) -> list[Concern]:
    """A notice's own slip is a few cents. More suggests that the rates were entered wrongly."""
    return [
        Concern(
            f"The notice prints {dollars(example.printed)} for “{example.title}”, and these rates "
            f"give {dollars(example.total)}. That is too far apart for rounding."
        )
        for example in schedule.examples
        if example.printed is not None and example.total is not None
        if abs(example.printed - example.total) > _LARGEST_MISPRINT
    ]
