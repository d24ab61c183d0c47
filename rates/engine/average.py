"""Calculating the winter average from winter bills.

This is the arithmetic. The rule that it follows, `Average`, is defined in averaging.py.
"""

from collections.abc import Sequence

from rates.engine.averaging import Average
from rates.engine.bill import CountedBill, Fact, Fate, Usage, WinterBill
from rates.engine.exact import ZERO, Fraction, round_to
from rates.engine.trace import Trace
from rates.engine.units import MONTHS_PER_READING, Billing

_NEEDS_DAYS = "This rule goes by days, so every bill needs its days."

# Bills are sorted by their size, then by a tiebreaker, and then by their position in the winter.
_Rank = tuple[Fraction, Fraction | int, int]


def own_average(
    rule: Average, usage: Usage, trace: Trace
) -> tuple[Fraction | None, list[CountedBill]]:
    """Return the account's average before its floor and cap, and the bills behind it.

    The average is None if the winter does not count, so that the account is billed as new.
    """
    counted: list[CountedBill] = []
    if usage.average is not None:
        average = trace.step("known_average", usage.average)
    else:
        lack = shortfall(rule, usage.bills)
        if lack:
            trace.facts.add(lack)
            return None, counted
        counted = count_bills(rule, usage.bills, trace)
        average = winter_figure(rule, counted, usage.billing, trace)
        if usage.earlier:
            average = _combine_averages_across_winters(rule, average, usage.earlier, trace)
        average = adjusted(rule, average, trace)

    if rule.too_low is not None and average <= rule.too_low:
        trace.facts.add("too_low")
        trace.step("too_low", average, average, rule.too_low)
        return None, counted
    return average, counted


def shortfall(rule: Average, bills: Sequence[WinterBill]) -> Fact | None:
    """Return the reason that these bills give no average, or None if they give one."""
    counting = bills
    if rule.ignores_any:
        counting = [bill for bill in bills if not rule.ignores(bill.volume)]
    if len(counting) < (rule.min_bills or 1):
        return "too_few_bills"
    if rule.min_days and sum(map(_get_bill_days_or_raise, counting)) < rule.min_days:
        return "too_few_days"
    return None


def _get_bill_days_or_raise(bill: WinterBill) -> int:
    if not bill.days:
        raise ValueError(_NEEDS_DAYS)
    return bill.days


def count_bills(rule: Average, bills: Sequence[WinterBill], trace: Trace) -> list[CountedBill]:
    """Raise low bills to the floor, and mark the ones that are left out."""
    volumes = [bill.volume for bill in bills]
    if rule.bill_floor:
        volumes = [max(volume, rule.bill_floor) for volume in volumes]

    fates: list[Fate] = ["kept"] * len(bills)
    remaining = list(range(len(bills)))
    if rule.ignores_any:
        fates = [_classify_bill_as_kept_or_ignored(rule, bill) for bill in bills]
        remaining = [index for index in remaining if fates[index] == "kept"]

    if rule.keep == "lowest_consecutive":
        left_out = _find_bills_outside_lowest_run(rule, bills, volumes, remaining)
    else:
        left_out = _find_dropped_bills(rule, bills, volumes, remaining, trace)
    for index, fate in left_out.items():
        fates[index] = fate
    return list(map(CountedBill, bills, volumes, fates))


def _classify_bill_as_kept_or_ignored(rule: Average, bill: WinterBill) -> Fate:
    if not rule.ignores(bill.volume):
        return "kept"
    if bill.volume:
        return "too_small"
    return "zero"


def _make_bill_ranking_key(
    rule: Average, volume: Fraction, days: int | None, index: int = 0
) -> _Rank:
    if rule.rank_by != "daily_use":
        # Of two equal bills, the one with fewer days ranks higher, since it used more water a day.
        return volume, -(days or 0), index
    if not days:
        raise ValueError(_NEEDS_DAYS)
    return volume / days, volume, index


def _find_dropped_bills(
    rule: Average,
    bills: Sequence[WinterBill],
    volumes: list[Fraction],
    remaining: list[int],
    trace: Trace,
) -> dict[int, Fate]:
    """Return "highest" or "lowest" for each bill that the rule drops, by the bill's index."""
    drops = _list_high_and_low_bill_drops(rule, len(remaining))
    if not drops:
        return {}

    ranked = sorted(
        [
            _make_bill_ranking_key(rule, volumes[index], bills[index].days, index)
            for index in remaining
        ]
    )
    fates = {}
    for fate in drops:
        end = 0
        if fate == "highest":
            end = -1
        size, _, index = ranked.pop(end)
        fates[index] = fate
        if ranked[end][0] == size:
            trace.facts.add("tie")
    return fates


def _list_high_and_low_bill_drops(rule: Average, bill_count: int) -> list[Fate]:
    """Return which end of the ranking each dropped bill comes from."""
    if rule.keep == "lowest":
        return ["highest"] * (bill_count - rule.keep_bills)
    if rule.keep:
        return ["lowest"] * (bill_count - rule.keep_bills)

    drops: list[Fate] = ["highest"] * rule.drop_highest
    drops += ["lowest"] * rule.drop_lowest
    # A short winter drops fewer bills, so that enough are left to make an average.
    spare_bills = max(bill_count - (rule.min_bills or 1), 0)
    return drops[:spare_bills]


def _find_bills_outside_lowest_run(
    rule: Average, bills: Sequence[WinterBill], volumes: list[Fraction], remaining: list[int]
) -> dict[int, Fate]:
    """Return the bills outside the run of consecutive bills with the lowest use, by index.

    The bills on either side of a missing one count as consecutive.
    """
    size = min(rule.keep_bills, len(remaining))
    runs = [remaining[start : start + size] for start in range(len(remaining) - size + 1)]

    def rank_run(run: list[int]) -> _Rank:
        days = [bills[index].days or 0 for index in run]
        volume = sum([volumes[index] for index in run], ZERO)
        if not all(days):
            return _make_bill_ranking_key(rule, volume, None)
        return _make_bill_ranking_key(rule, volume, sum(days))

    lowest = min(runs, key=rank_run)
    return {index: "outside_run" for index in remaining if index not in lowest}


def winter_figure(
    rule: Average, counted: Sequence[CountedBill], billing: Billing, trace: Trace
) -> Fraction:
    """Return one winter's average for a billing period, before other winters or any rounding."""
    kept = [entry for entry in counted if entry.fate == "kept"]
    has_floor = rule.floor or rule.bill_floor
    if has_floor and any(entry.bill.volume < (rule.floor or entry.volume) for entry in kept):
        trace.facts.add("floor")

    volumes = [entry.volume for entry in kept]
    volume = trace.step("sum", sum(volumes, ZERO), *volumes)
    if rule.standard_days is not None:
        return _calculate_day_weighted_average(volume, kept, rule.standard_days, trace)
    if len(kept) > 1:
        volume = trace.step("mean", volume / len(kept), volume, len(kept))

    months = MONTHS_PER_READING[billing]
    if rule.bill_covers and rule.bill_covers != months:
        scaled = volume / rule.bill_covers * months
        volume = trace.step("bill_covers", scaled, volume, rule.bill_covers, months)
    return volume


def _combine_averages_across_winters(
    rule: Average, latest: Fraction, earlier: Sequence[Fraction], trace: Trace
) -> Fraction:
    if rule.winters is None:
        return latest
    averages = (latest, *earlier[: rule.winters - 1])
    if rule.across_winters == "lowest":
        return trace.step("winters_lowest", min(averages), *averages)
    return trace.step("winters_mean", sum(averages, ZERO) / len(averages), *averages)


def adjusted(rule: Average, average: Fraction, trace: Trace) -> Fraction:
    """Return the average after the rule's factor, added volume and rounding."""
    if rule.factor != 1:
        average = trace.step("factor", average * rule.factor, average, rule.factor)
    if rule.add:
        average = trace.step("add", max(average + rule.add, ZERO), average, rule.add)
    if rule.round_to is not None:
        rounded = round_to(average, rule.round_to, rule.rounding)
        average = trace.step("round", rounded, average, rule.round_to)
    return average


def _calculate_day_weighted_average(
    volume: Fraction, kept: Sequence[CountedBill], standard_days: Fraction, trace: Trace
) -> Fraction:
    bill_days = [entry.bill.days or 0 for entry in kept]
    if not all(bill_days):
        raise ValueError(_NEEDS_DAYS)
    days = trace.step("days", Fraction(sum(bill_days)), *bill_days)
    daily = trace.step("daily", volume / days, volume, days)
    if standard_days == 1:
        return daily
    return trace.step("standard_days", daily * standard_days, daily, standard_days)


def limited_average(rule: Average, average: Fraction, days: int | None, trace: Trace) -> Fraction:
    """Return the average after the rule's floor, cap and prorating.

    These also apply to an assumed average, and to one that the resident typed.
    """
    if rule.floor is not None:
        if average < rule.floor:
            trace.facts.add("floor")
        average = trace.step("floor", max(average, rule.floor), average, rule.floor)
    average = trace.capped("average_cap", average, rule.cap)
    if rule.prorate and rule.standard_days and days:
        prorated = average / rule.standard_days * days
        average = trace.step("prorate", prorated, average, rule.standard_days, days)
    return average
