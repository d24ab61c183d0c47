"""The search for why an amount billed differs, by changing one input or omitting one key.

A cause is named only if it gives the amount for a reason. Many mistakes end at the same floor,
cap or band, so a cause that changes the volume is not named for such an amount.
"""

from bisect import bisect_left
from collections.abc import Iterator
from typing import Literal, NamedTuple, get_args

from calculator.cases.usual import find_unusually_high_winter_bills
from calculator.cases.variation import (
    amount_matches_whole_bill,
    calculate_bill,
    calculate_bill_or_none,
    has_own_average,
    is_within_one_cent,
    multiply_all_volumes,
    rebuild_case_or_none,
    replace_customer_class_in_case,
)
from calculator.cases.volumes import (
    calculate_highest_possible_bill,
    calculate_lowest_possible_bill,
    get_thousand_gallons_or_one_ccf,
    price_billed_volume,
)
from calculator.questions.check.left_out import KeyLeftOut, calculate_bills_omitting_each_rule
from rates.engine import Bill, Charge, CustomerClass, NewAccount, Option
from rates.engine.average import adjusted
from rates.engine.exact import CENT, ZERO, Fraction, Rounding, round_to, to_cents
from rates.engine.trace import Trace
from rates.engine.units import usual_days
from rates.inputs.case import Case
from rates.inputs.names import MOST_DAYS
from rates.inputs.reader import Reader
from rates.ratefile.schema import Schedule

# The likeliest causes come first: a typing error, then an ordinary reason, then a billing mistake.
CauseCode = Literal[
    "whole_bill",
    "adjusted",
    "reviewed",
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
_CODES_IN_ORDER = get_args(CauseCode)
_ROUNDINGS: tuple[Rounding, ...] = ("half_up", "up", "down")
# A cause is ignored if volumes that are higher and lower by this share give the same amount.
_NEARBY_SHARE = Fraction(1, 20)
# The search for living units has a limit, since one of thousands of counts would fit by chance.
_MOST_TIMES_THE_TYPED_UNITS = 25


class Adjustment(NamedTuple):
    """The bill after the utility's adjustment for a leak, or its review of a new account."""

    total: Fraction
    slots: tuple[str, ...]
    # `is_reported` is False if the bills only look high, and the resident has not reported a leak.
    is_reported: bool
    code: CauseCode = "adjusted"


Detail = Schedule | CustomerClass | Option | KeyLeftOut | Adjustment | Fraction | int | str


class Cause(NamedTuple):
    code: CauseCode
    # `detail` says which schedule, class, option, key, bill, line or count the cause is about.
    detail: Detail | None = None


class Trial(NamedTuple):
    """A possible cause, and the total that the bill would have if that cause were true."""

    cause: Cause
    total: Fraction
    # `volume` is the billed volume. It is set only for a mistake that changes nothing else.
    volume: Fraction | None = None


def find_causes_of_bill_difference(
    case: Case,
    bill: Bill,
    billed: Fraction,
    last_average: Fraction | None,
    adjustment: Adjustment | None = None,
) -> list[Cause]:
    if not billed:
        return [Cause("not_billed")]
    if amount_matches_whole_bill(case, bill, billed):
        return [Cause("whole_bill")]

    causes = _find_billing_mistakes(case, bill, billed, last_average)
    fits_adjustment = adjustment is not None and is_within_one_cent(adjustment.total, billed)
    # A leak that we only guessed at adds nothing to a cause that is already named.
    if adjustment and fits_adjustment and (adjustment.is_reported or not causes):
        causes.append(Cause(adjustment.code, adjustment))
    return sorted(causes, key=lambda cause: _CODES_IN_ORDER.index(cause.code))


def _find_billing_mistakes(
    case: Case, bill: Bill, billed: Fraction, last_average: Fraction | None
) -> list[Cause]:
    if is_within_one_cent(calculate_lowest_possible_bill(case, bill).total, billed):
        return [Cause("minimum_bill")]

    trials = (
        *_try_billing_as_other_account_types(case),
        *_try_billing_other_living_unit_counts(case, bill, billed),
        *_try_one_line_doubled_or_prorated_bill(case, bill),
        *_try_billing_on_mistaken_volumes(case, bill, billed, last_average),
    )
    causes = []
    for trial in trials:
        is_new_fit = is_within_one_cent(trial.total, billed) and trial.cause not in causes
        if is_new_fit and not _trial_matches_amount_by_chance(case, bill, trial):
            causes.append(trial.cause)
    return [
        cause for cause in causes if not _is_cause_redundant_with_another(case, bill, cause, causes)
    ]


def _trial_matches_amount_by_chance(case: Case, bill: Bill, trial: Trial) -> bool:
    """Return True if other volumes would cost the same, as they do at a cap or within a band."""
    if trial.volume is None:
        return False
    if trial.total == calculate_highest_possible_bill(case, bill).total:
        return True
    if trial.cause.code == "no_cap":
        return False
    total = price_billed_volume(case, trial.volume)
    for_less = price_billed_volume(case, trial.volume * (1 - _NEARBY_SHARE))
    for_more = price_billed_volume(case, trial.volume * (1 + _NEARBY_SHARE))
    return for_less == total == for_more


def _is_cause_redundant_with_another(
    case: Case, bill: Bill, cause: Cause, causes: list[Cause]
) -> bool:
    """Return True if another cause that fits says the same thing better."""
    others = {other.code for other in causes} - {cause.code}
    if cause.code == "rule_left_out":
        return "not_divided" in others
    if cause.code == "bill_left_out":
        # A utility rarely leaves out a bill that is not high, so any other cause is likelier.
        return bool(others) and cause.detail not in find_unusually_high_winter_bills(case, bill)
    return cause.code == "other_units" and "two_periods" in others


def _yield_trial_bill_for_changed_case(cause: Cause, case: Case | None) -> Iterator[Trial]:
    bill = calculate_bill(case)
    if bill:
        yield Trial(cause, bill.total)


def _yield_trial_bill_with_its_volume(cause: Cause, bill: Bill | None) -> Iterator[Trial]:
    if bill:
        yield Trial(cause, bill.total, bill.billed_volume)


def _try_billing_as_other_account_types(case: Case) -> Iterator[Trial]:
    """Yield trials of the same water on a new account, or another schedule, class or option."""
    customer = case.customer
    if customer.sewer_average and not case.usage.new_account:
        yield from _yield_trial_bill_for_changed_case(
            Cause("new_account"), rebuild_case_or_none(case, account="new")
        )
    for schedule in case.utility.published:
        if schedule is not case.schedule:
            at_other_rates = rebuild_case_or_none(case, schedule)
            yield from _yield_trial_bill_for_changed_case(
                Cause("other_schedule", schedule), at_other_rates
            )
    for other in case.schedule.classes:
        if other is not customer:
            as_other = rebuild_case_or_none(case, customer=other.slug)
            yield from _yield_trial_bill_for_changed_case(Cause("other_class", other), as_other)
    for choice in case.schedule.choices_for(customer):
        for option in choice.options:
            answered = rebuild_case_or_none(
                case, None, None, **{f"choice_{choice.slug}": option.slug}
            )
            yield from _yield_trial_bill_for_changed_case(Cause("other_choice", option), answered)


def _try_billing_other_living_unit_counts(
    case: Case, bill: Bill, billed: Fraction
) -> Iterator[Trial]:
    typed_units = case.usage.units or 1
    if billed < bill.total and typed_units == 1:
        return

    rules = case.schedule
    needs = case.selection.needs
    if not needs.units and not needs.optional_units:
        # Where the rule counts no living units, its fixed charges are taken once for each.
        charges = tuple(map(_make_fixed_charge_per_unit, rules.charges))
        rules = rules.model_copy(update={"charges": charges})

    def calculate_total_for_living_units(units: int) -> Fraction:
        other = calculate_bill_or_none(case, case.usage._replace(units=units), rules)
        if other is None:
            return bill.total
        return other.total

    counts = range(1, _MOST_TIMES_THE_TYPED_UNITS * typed_units)
    units = 1 + bisect_left(counts, billed - CENT, key=calculate_total_for_living_units)
    if (
        calculate_total_for_living_units(units + 1)
        > calculate_total_for_living_units(units) + 2 * CENT
    ):
        yield Trial(Cause("other_units", units), calculate_total_for_living_units(units))


def _make_fixed_charge_per_unit(charge: Charge) -> Charge:
    if charge.kind != "fixed":
        return charge
    return charge.model_copy(update={"kind": "per_living_unit"})


def _try_one_line_doubled_or_prorated_bill(case: Case, bill: Bill) -> Iterator[Trial]:
    """Yield trials in which the amount is one line, two periods or a prorated part of the bill."""
    for position, line in enumerate(bill.lines):
        if line.kind == "charge" and 0 < line.amount < bill.total:
            yield Trial(Cause("part_of_bill", position), line.amount)
    yield Trial(Cause("two_periods"), 2 * bill.total)

    days = Reader(case.utility, case.parameters).count("days", MOST_DAYS)
    if not days:
        return
    period = usual_days(case.utility.billing)
    full = calculate_bill_or_none(case, case.usage._replace(days=period))
    if full is None:
        full = bill
    unmetered = ZERO
    for line in full.lines:
        if line.charge and line.charge.kind != "volume":
            unmetered += line.amount
    # The whole bill may be prorated, or only the part that does not go by the meter.
    for prorated in (full.total, unmetered):
        total = full.total - prorated + to_cents(prorated * days / period)
        yield Trial(Cause("part_period", days), total)


def _try_billing_on_mistaken_volumes(
    case: Case, bill: Bill, billed: Fraction, last_average: Fraction | None
) -> Iterator[Trial]:
    """Yield trials that have the right prices, but find the billed volume in some other way."""
    for key, without_key in calculate_bills_omitting_each_rule(case):
        cause = Cause("rule_left_out", key)
        if key.named_cause:
            cause = Cause(key.named_cause)
        yield from _yield_trial_bill_with_its_volume(cause, without_key)
    is_new_on_actual_use = bill.facts >= {"new_account", "actual"}
    if not (is_new_on_actual_use and case.customer.new_account.factor):
        yield from _try_billing_on_actual_use(case)
    if has_own_average(bill):
        yield from _try_billing_on_mistaken_averages(case, bill, last_average)
    if bill.billed_volume:
        yield from _try_billing_with_wrong_multipliers(
            case, bill.billed_volume, is_more=billed > bill.total
        )
        yield from _try_billing_on_rounded_volumes(case, bill.billed_volume)


def _try_billing_on_mistaken_averages(
    case: Case, bill: Bill, last_average: Fraction | None
) -> Iterator[Trial]:
    usage = case.usage
    for left_out in usage.bills:
        rest = tuple(each for each in usage.bills if each is not left_out)
        other = calculate_bill_or_none(case, usage._replace(bills=rest))
        if other and has_own_average(other):
            yield from _yield_trial_bill_with_its_volume(
                Cause("bill_left_out", left_out.month), other
            )
    for winter_sum in _list_undivided_winter_use_totals(case, bill):
        other = calculate_bill_or_none(case, usage._replace(average=winter_sum))
        yield from _yield_trial_bill_with_its_volume(Cause("not_divided"), other)
    if last_average is not None:
        other = calculate_bill_or_none(case, usage._replace(average=last_average))
        yield from _yield_trial_bill_with_its_volume(Cause("last_winter"), other)


def _try_billing_on_actual_use(case: Case) -> Iterator[Trial]:
    customer = case.customer
    if customer.sewer_average is None or case.parameters.get("use", "") == "":
        return
    on_use = {"basis": "actual", "average": None, "season": (), "new_account": NewAccount()}
    # A system that forgets the average may or may not remember the cap that goes with it.
    for cap in {customer.cap, None}:
        without_average = replace_customer_class_in_case(
            case, customer.model_copy(update=on_use | {"cap": cap})
        )
        yield from _yield_trial_bill_with_its_volume(
            Cause("actual_use"), calculate_bill(without_average)
        )


def _list_undivided_winter_use_totals(case: Case, bill: Bill) -> set[Fraction]:
    """Return the sum of the bills kept and of all bills, with and without the later steps."""
    rule = case.customer.sewer_average
    assert rule is not None
    known = case.usage.average
    if known is not None:
        return {known * len(rule.slots) * (rule.bill_covers or 1)} - {known}

    kept = [entry.volume for entry in bill.winter_bills if entry.fate == "kept"]
    every = [entry.bill.volume for entry in bill.winter_bills]
    # The sum of a single bill equals its average, so it shows no mistake.
    sums = {sum(volumes, ZERO) for volumes in (kept, every) if len(volumes) > 1}
    if rule.bill_covers:
        sums.add(sum(kept, ZERO) / len(kept))
    adjusted_sums = {adjusted(rule, winter_sum, Trace()) for winter_sum in sums}
    return sums | adjusted_sums


def _try_billing_with_wrong_multipliers(
    case: Case, volume: Fraction, is_more: bool
) -> Iterator[Trial]:
    """Yield trials of a wrong multiplier, on the typed volumes and on the billed volume."""
    powers_of_ten = [Fraction(10), Fraction(100), Fraction(1000)]
    per_ccf = case.utility.gallons_per_ccf
    for size in (*powers_of_ten, per_ccf / 100, per_ccf / 1000):
        if is_more:
            times = max(size, 1 / size)
        else:
            times = min(size, 1 / size)
        # A multiplier that is not whole comes from mixing up gallons and cubic feet.
        cause = Cause("multiplier")
        if size.denominator == 1:
            cause = Cause("multiplier", times)
        yield from _yield_trial_bill_with_its_volume(
            cause, calculate_bill_or_none(case, multiply_all_volumes(case.usage, times))
        )
        yield Trial(cause, price_billed_volume(case, volume * times), volume * times)


def _try_billing_on_rounded_volumes(case: Case, volume: Fraction) -> Iterator[Trial]:
    step = get_thousand_gallons_or_one_ccf(case.utility)
    for rounded in {round_to(volume, step, direction) for direction in _ROUNDINGS}:
        yield Trial(Cause("rounded_volume"), price_billed_volume(case, rounded), rounded)
