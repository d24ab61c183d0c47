"""Why an amount billed differs: one input changed, or one key of the rule left out.

A cause is named only where it gives the amount for a reason. Many mistakes end at the same floor,
cap or band, so none that changes the volume is named there.
"""

from bisect import bisect_left
from collections.abc import Iterator
from typing import Literal, NamedTuple, get_args

from calculator.cases.variation import (
    bill_of,
    bill_with,
    has_own_average,
    is_same_amount,
    is_the_whole_bill,
    scaled,
    varied,
    with_class,
)
from calculator.cases.volumes import least_bill, most_bill, total_for_volume
from calculator.questions.check.left_out import KeyLeftOut, keys_left_out
from calculator.questions.leak.cost import bills_standing_out
from calculator.questions.winter.price import round_measure
from rates.engine import Bill, CustomerClass, NewAccount, Option
from rates.engine.average import adjusted
from rates.engine.exact import CENT, ZERO, Fraction, Rounding, round_to, to_cents
from rates.engine.trace import Trace
from rates.engine.units import usual_days
from rates.inputs.case import Case
from rates.inputs.names import MOST_DAYS
from rates.inputs.reader import Reader
from rates.ratefile.schema import Schedule

# The likeliest first: a slip in typing, then an ordinary reason, then the utility's own mistake.
CauseCode = Literal[
    "whole_bill",
    "part_of_bill",
    "two_periods",
    "part_period",
    "bill_left_out",
    "not_billed",
    "minimum_bill",
    "new_account",
    "other_schedule",
    "other_class",
    "other_choice",
    "other_units",
    "no_drop",
    "no_cap",
    "actual_use",
    "not_divided",
    "last_winter",
    "rule_left_out",
    "multiplier",
    "rounded_volume",
]
_ROUNDINGS: tuple[Rounding, ...] = ("half_up", "up", "down")
_NEARBY = Fraction(1, 20)
_TIMES_THE_UNITS = 25


class Cause(NamedTuple):
    code: CauseCode
    # What the code leaves open: which schedule, class, answer, key, bill, line or count.
    detail: Schedule | CustomerClass | Option | KeyLeftOut | Fraction | int | str | None = None


class Trial(NamedTuple):
    cause: Cause
    total: Fraction
    # The volume billed, for a mistake that acts only through it.
    volume: Fraction | None = None


def causes_of(
    case: Case, bill: Bill, billed: Fraction, last_average: Fraction | None
) -> list[Cause]:
    if not billed:
        return [Cause("not_billed")]
    if is_the_whole_bill(case, bill, billed):
        return [Cause("whole_bill")]
    least = least_bill(case, bill).total
    if is_same_amount(least, billed):
        return [Cause("minimum_bill")]
    trials = (
        *_other_accounts(case),
        *_other_units(case, bill, billed),
        *_other_amounts(case, bill),
        *_other_volumes(case, bill, billed, last_average),
    )
    fitting = [trial for trial in trials if is_same_amount(trial.total, billed)]
    causes = [trial.cause for trial in fitting if not _is_by_chance(case, bill, trial)]
    causes = [cause for n, cause in enumerate(causes) if cause not in causes[:n]]
    causes = [cause for cause in causes if not _gives_way(case, bill, cause, causes)]
    return sorted(causes, key=lambda cause: get_args(CauseCode).index(cause.code))


def _is_by_chance(case: Case, bill: Bill, trial: Trial) -> bool:
    """Whether other volumes would cost the same, as they do at a cap or within a band."""
    if trial.volume is None:
        return False
    if trial.total == most_bill(case, bill).total:
        return True
    nearby = (trial.volume * (1 + share) for share in (-_NEARBY, _NEARBY))
    return trial.cause.code != "no_cap" and all(
        total_for_volume(case, volume) == total_for_volume(case, trial.volume) for volume in nearby
    )


def _gives_way(case: Case, bill: Bill, cause: Cause, causes: list[Cause]) -> bool:
    """Whether another cause that fits says the same thing better."""
    others = {other.code for other in causes} - {cause.code}
    if cause.code == "rule_left_out":
        return "not_divided" in others
    if cause.code == "bill_left_out":
        # A utility leaves out a bill that stands out. Any other is the last thing to suspect.
        return bool(others) and cause.detail not in bills_standing_out(case, bill)
    return cause.code == "other_units" and "two_periods" in others


def _trial(cause: Cause, bill: Bill | None) -> Iterator[Trial]:
    if bill:
        yield Trial(cause, bill.total)


def _volume_trial(cause: Cause, bill: Bill | None) -> Iterator[Trial]:
    if bill:
        yield Trial(cause, bill.total, bill.billed_volume)


def _other_accounts(case: Case) -> Iterator[Trial]:
    """The same water, billed to an account with one thing about it changed."""
    customer = case.customer
    if customer.sewer_average and not case.usage.new_account:
        yield from _trial(Cause("new_account"), bill_of(varied(case, account="new")))
    for schedule in case.utility.published:
        if schedule is not case.schedule:
            yield from _trial(Cause("other_schedule", schedule), bill_of(varied(case, schedule)))
    for other in case.schedule.classes:
        if other is not customer:
            as_other = varied(case, customer=other.slug)
            yield from _trial(Cause("other_class", other), bill_of(as_other))
    for choice in case.schedule.choices_for(customer):
        for option in choice.options:
            answered = varied(case, None, None, **{f"choice_{choice.slug}": option.slug})
            yield from _trial(Cause("other_choice", option), bill_of(answered))


def _other_units(case: Case, bill: Bill, billed: Fraction) -> Iterator[Trial]:
    """Where the rule counts no living units, its fixed charges are taken once for each."""
    rules = case.schedule
    if not (case.selection.needs.units or case.selection.needs.optional_units):
        charges = [
            charge.model_copy(update={"kind": "per_living_unit"})
            if charge.kind == "fixed"
            else charge
            for charge in rules.charges
        ]
        rules = rules.model_copy(update={"charges": tuple(charges)})

    def total(units: int) -> Fraction:
        return (bill_with(case, case.usage._replace(units=units), rules) or bill).total

    # Among thousands of counts, one would often fit by chance.
    counts = range(1, _TIMES_THE_UNITS * (case.usage.units or 1))
    if billed < bill.total and (case.usage.units or 1) == 1:
        return
    units = 1 + bisect_left(counts, billed - CENT, key=total)
    if total(units + 1) > total(units) + 2 * CENT:
        yield Trial(Cause("other_units", units), total(units))


def _other_amounts(case: Case, bill: Bill) -> Iterator[Trial]:
    """The right bill, of which the amount typed is a part or a multiple."""
    for position, line in enumerate(bill.lines):
        if line.kind == "charge" and 0 < line.amount < bill.total:
            yield Trial(Cause("part_of_bill", position), line.amount)
    yield Trial(Cause("two_periods"), 2 * bill.total)
    if days := Reader(case.utility, case.parameters).count("days", MOST_DAYS):
        usual = usual_days(case.utility.billing)
        whole = bill_with(case, case.usage._replace(days=usual)) or bill
        fixed = sum(
            (ln.amount for ln in whole.lines if ln.charge and ln.charge.kind != "volume"), ZERO
        )
        # The whole bill may be prorated, or only the part that does not go by the meter.
        for prorated in (whole.total, fixed):
            total = whole.total - prorated + to_cents(prorated * days / usual)
            yield Trial(Cause("part_period", days), total)


def _other_volumes(
    case: Case, bill: Bill, billed: Fraction, last_average: Fraction | None
) -> Iterator[Trial]:
    """The right prices, on a volume that was found otherwise."""
    usage = case.usage
    for key, without_key in keys_left_out(case):
        code: CauseCode = key.named_cause or "rule_left_out"
        yield from _volume_trial(Cause(code, None if key.named_cause else key), without_key)
    yield from _on_actual_use(case)
    if has_own_average(bill):
        for slot in (entry.month for entry in usage.bills if len(usage.bills) > 1):
            rest = tuple([entry for entry in usage.bills if entry.month != slot])
            other = bill_with(case, usage._replace(bills=rest))
            if other and has_own_average(other):
                yield from _volume_trial(Cause("bill_left_out", slot), other)
        for winter_sum in _undivided(case, bill):
            other = bill_with(case, usage._replace(average=winter_sum))
            yield from _volume_trial(Cause("not_divided"), other)
        if last_average is not None:
            other = bill_with(case, usage._replace(average=last_average))
            yield from _volume_trial(Cause("last_winter"), other)
    if bill.billed_volume:
        yield from _misread_volumes(case, bill.billed_volume, billed > bill.total)
        yield from _rounded_volumes(case, bill.billed_volume)


def _on_actual_use(case: Case) -> Iterator[Trial]:
    customer = case.customer
    if customer.sewer_average and case.parameters.get("use", "") != "":
        actual = {"basis": "actual", "average": None, "season": (), "new_account": NewAccount()}
        # A system that forgets the average may or may not remember the cap that goes with it.
        for cap in {customer.cap, None}:
            forgetful = with_class(case, customer.model_copy(update=actual | {"cap": cap}))
            yield from _volume_trial(Cause("actual_use"), bill_of(forgetful))


def _undivided(case: Case, bill: Bill) -> set[Fraction]:
    """The winter's sum, of the bills kept or of all, with and without the rule's later steps."""
    rule, known = case.customer.sewer_average, case.usage.average
    assert rule is not None
    if known is not None:
        return {known * len(rule.slots) * (rule.bill_covers or 1)} - {known}
    kept = [entry.volume for entry in bill.winter_bills if entry.fate == "kept"]
    every = [entry.bill.volume for entry in bill.winter_bills]
    # One bill alone is not divided by anything.
    sums = {sum(volumes, ZERO) for volumes in (kept, every) if len(volumes) > 1}
    if rule.bill_covers:
        sums.add(sum(kept, ZERO) / len(kept))
    return sums | {adjusted(rule, winter_sum, Trace()) for winter_sum in sums}


def _misread_volumes(case: Case, volume: Fraction, is_more: bool) -> Iterator[Trial]:
    """A wrong multiplier acts on the meter's figures, or on the volume that comes of them."""
    per_ccf = case.utility.gallons_per_ccf
    for size in (*map(Fraction, (10, 100, 1000)), per_ccf / 100, per_ccf / 1000):
        times = max(size, 1 / size) if is_more else min(size, 1 / size)
        cause = Cause("multiplier", times if size.denominator == 1 else None)
        yield from _volume_trial(cause, bill_with(case, scaled(case.usage, times)))
        yield Trial(cause, total_for_volume(case, volume * times), volume * times)


def _rounded_volumes(case: Case, volume: Fraction) -> Iterator[Trial]:
    step = round_measure(case.utility)
    for rounded in {round_to(volume, step, way) for way in _ROUNDINGS}:
        yield Trial(Cause("rounded_volume"), total_for_volume(case, rounded), rounded)
