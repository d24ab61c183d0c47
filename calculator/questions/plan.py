"""What would new rates cost me? The same figures under each coming or proposed schedule."""

from typing import NamedTuple

from calculator.questions.variation import read_under
from rates.engine import Bill, estimate
from rates.engine.exact import Fraction
from rates.inputs.case import Case
from rates.inputs.reader import InvalidInput
from rates.ratefile.schema import Schedule


class PlanStep(NamedTuple):
    schedule: Schedule
    # None where it needs the figures in `lacking`, or has no such kind of account.
    case: Case | None
    bill: Bill | None
    # From the step before, where both are known and are bills of the same kind.
    change: Fraction | None = None
    share: Fraction | None = None
    lacking: tuple[str, ...] = ()


def plan_of(case: Case, bill: Bill) -> list[PlanStep]:
    """Each is worked for the bill's own time of year, so that only the rates differ."""
    steps: list[PlanStep] = []
    for schedule in case.utility.coming_after(case.usage.date):
        steps.append(_step(case, schedule, steps[-1].bill if steps else bill))
    return steps


def _step(case: Case, schedule: Schedule, before: Bill | None) -> PlanStep:
    try:
        under = read_under(case, schedule)
    except InvalidInput as error:
        return PlanStep(schedule, None, None, lacking=tuple(error.errors))
    bill = estimate(schedule, under.usage)
    if before is None or before.kind != bill.kind:
        return PlanStep(schedule, under, bill)
    change = bill.total - before.total
    return PlanStep(
        schedule, under, bill, change, change / before.total if before.total > 0 else None
    )
