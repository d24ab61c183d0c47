"""The resident's bill under each coming or proposed schedule, with the same water use."""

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
    # `case` and `bill` are None if the schedule needs the inputs in `lacking`, or lacks the class.
    case: Case | None
    bill: Bill | None
    # The change from the compared step is given only if both bills are known and of the same kind.
    change: Fraction | None = None
    share: Fraction | None = None
    lacking: tuple[str, ...] = ()


def list_plan_steps(case: Case, bill: Bill) -> list[PlanStep]:
    """Return the bill under each coming schedule, on one date so that only the rates differ."""
    schedules = case.utility.coming_after(case.usage.date)
    bills: list[Bill | None] = [bill]
    steps = []
    for schedule, position in zip(schedules, list_compared_positions(schedules), strict=True):
        steps.append(_calculate_step(case, schedule, bills[position]))
        bills.append(steps[-1].bill)
    return steps


def list_compared_positions(schedules: Sequence[Schedule]) -> list[int]:
    """Return, for each schedule, the position of the step that its change is measured from.

    Position 0 is the present rates. Adopted rates are never measured from a proposal, since the
    proposal may not be adopted.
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
        new_case = read_again(case, schedule)
    except InvalidInput as error:
        return PlanStep(schedule, None, None, lacking=tuple(error.errors))
    bill = estimate(schedule, new_case.usage)
    if before is None or before.kind != bill.kind:
        return PlanStep(schedule, new_case, bill)
    change = bill.total - before.total
    share = None
    if before.total > 0:
        share = change / before.total
    return PlanStep(schedule, new_case, bill, change, share)
