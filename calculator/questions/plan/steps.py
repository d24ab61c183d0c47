"""What would new rates cost me? The same figures under each coming or proposed schedule."""

from collections.abc import Sequence
from typing import NamedTuple

from calculator.cases.variation import read_again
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
    # From the step that it is compared with, where both are known and are bills of the same kind.
    change: Fraction | None = None
    share: Fraction | None = None
    lacking: tuple[str, ...] = ()


def list_plan_steps(case: Case, bill: Bill) -> list[PlanStep]:
    """Each is calculated for the bill's own time of year, so that only the rates differ."""
    schedules = case.utility.coming_after(case.usage.date)
    bills: list[Bill | None] = [bill]
    steps = []
    for schedule, position in zip(schedules, list_compared_positions(schedules), strict=True):
        steps.append(_calculate_step(case, schedule, bills[position]))
        bills.append(steps[-1].bill)
    return steps


def list_compared_positions(schedules: Sequence[Schedule]) -> list[int]:
    """Return the step that each one's change is measured from. Step 0 is the present rates.

    Adopted rates are never measured from a proposal, since that may not be adopted.
    """
    positions = []
    last_adopted = 0
    for step, schedule in enumerate(schedules, start=1):
        if schedule.status == "proposed":
            positions.append(step - 1)
        else:
            positions.append(last_adopted)
            last_adopted = step
    return positions


def _calculate_step(case: Case, schedule: Schedule, before: Bill | None) -> PlanStep:
    try:
        under = read_again(case, schedule)
    except InvalidInput as error:
        return PlanStep(schedule, None, None, lacking=tuple(error.errors))
    bill = estimate(schedule, under.usage)
    if before is None or before.kind != bill.kind:
        return PlanStep(schedule, under, bill)
    change = bill.total - before.total
    share = change / before.total if before.total > 0 else None
    return PlanStep(schedule, under, bill, change, share)
