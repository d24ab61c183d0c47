"""The resident's bill under each coming or proposed schedule, with the same water use."""

from collections.abc import Sequence
from typing import NamedTuple

from calculator.cases.variation import (
    calculate_bill,
    rebuild_case_or_none,
    rebuild_case_with_changes,
)
from rates.engine import Bill, estimate
from rates.engine.exact import Fraction
from rates.inputs.case import Case
from rates.inputs.likely import typical_use
from rates.inputs.numbers import to_typed_places
from rates.inputs.reader import InvalidInput, Reader
from rates.inputs.whole import whole_total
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


class WholeBillTotals(NamedTuple):
    """The whole utility bill for one use, at today's rates and then under each coming schedule."""

    use: Fraction
    # A total is None if that schedule has no other charges, or needs a number that was not typed.
    totals: list[Fraction | None]


def list_bills_under_coming_schedules(case: Case, bill: Bill) -> list[PlanStep]:
    """Return the bill under each coming schedule, on one date so that only the rates differ."""
    schedules = case.utility.coming_after(case.usage.date)
    bills: list[Bill | None] = [bill]
    steps = []
    for schedule, position in zip(
        schedules, list_baseline_index_per_schedule(schedules), strict=True
    ):
        steps.append(_calculate_bill_under_coming_schedule(case, schedule, bills[position]))
        bills.append(steps[-1].bill)
    return steps


def list_baseline_index_per_schedule(schedules: Sequence[Schedule]) -> list[int]:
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


def _calculate_bill_under_coming_schedule(
    case: Case, schedule: Schedule, before: Bill | None
) -> PlanStep:
    try:
        new_case = rebuild_case_with_changes(case, schedule)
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


def calculate_whole_bill_per_schedule(
    case: Case, bill: Bill, steps: Sequence[PlanStep]
) -> WholeBillTotals:
    """Return the totals for the typed use, or else for the billed volume or a typical use."""
    use = Reader(case.utility, case.parameters).volume("use")
    if use is None and bill.billed_volume:
        use = bill.billed_volume
    elif use is None:
        use = typical_use(case.utility)
    use = to_typed_places(use)

    coming = [step.schedule for step in steps]
    totals = []
    for schedule in (case.schedule, *coming):
        other = rebuild_case_or_none(case, schedule, use=use)
        totals.append(whole_total(other, calculate_bill(other)))
    return WholeBillTotals(use, totals)
