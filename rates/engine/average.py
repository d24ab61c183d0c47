"""From winter bills to the winter average."""

from collections.abc import Sequence
from functools import cache

from rates.engine.averaging import Average
from rates.engine.bill import CountedBill, Fact, Fate, Usage, WinterBill, counted_bill_of
from rates.engine.exact import ZERO, Fraction, round_to
from rates.engine.trace import Trace
from rates.engine.units import MONTHS_PER_READING, Billing

_NEEDS_DAYS = "This rule goes by days, so every bill needs its days."

_Rank = tuple[Fraction, Fraction | int, int]


def own_average(
    rule: Average, usage: Usage, trace: Trace
) -> tuple[Fraction | None, list[CountedBill]]:
    """Before its floor and cap, with the bills behind it. None means billed as new."""
    counted: list[CountedBill] = []
    if usage.average is not None:
        average = trace.step("known_average", usage.average)
    elif lack := shortfall(rule, usage.bills):
        trace.facts.add(lack)
        return None, counted
    else:
        counted = count_bills(rule, usage.bills, trace)
        average = winter_figure(rule, counted, usage.billing, trace)
        if usage.earlier:
            average = _across_winters(rule, average, usage.earlier, trace)
        average = adjusted(rule, average, trace)
    if rule.too_low is not None and average <= rule.too_low:
        trace.facts.add("too_low")
        trace.step("too_low", average, average, rule.too_low)
        return None, counted
    return average, counted


def shortfall(rule: Average, bills: Sequence[WinterBill]) -> Fact | None:
    """Why these bills make no average, if they do not."""
    counting = [b for b in bills if not rule.ignores(b.volume)] if rule.ignores_any else bills
    if len(counting) < (rule.min_bills or 1):
        return "too_few_bills"
    if rule.min_days and sum(map(_days_of, counting)) < rule.min_days:
        return "too_few_days"
    return None


def _days_of(bill: WinterBill) -> int:
    if not bill.days:
        raise ValueError(_NEEDS_DAYS)
    return bill.days


def count_bills(rule: Average, bills: Sequence[WinterBill], trace: Trace) -> list[CountedBill]:
    """Raise low bills to the floor, and mark the ones that are left out."""
    floor = rule.bill_floor
    volumes = [max(bill.volume, floor) if floor else bill.volume for bill in bills]
    fates: list[Fate] = ["kept"] * len(bills)
    left = list(range(len(bills)))
    if rule.ignores_any:
        fates = [_first_fate(rule, bill) for bill in bills]
        left = [place for place in left if fates[place] == "kept"]
    if rule.keep == "lowest_consecutive":
        others = _outside_lowest_run(rule, bills, volumes, left)
    else:
        others = _dropped(rule, bills, volumes, left, trace)
    for place, fate in others.items():
        fates[place] = fate
    return list(map(counted_bill_of, zip(bills, volumes, fates, strict=True)))


def _first_fate(rule: Average, bill: WinterBill) -> Fate:
    if not rule.ignores(bill.volume):
        return "kept"
    return "too_small" if bill.volume else "zero"


def _rank(rule: Average, volume: Fraction, days: int | None, place: int = 0) -> _Rank:
    if rule.rank_by != "daily_use":
        # Of equal bills the higher is the one with fewer days: it used more water a day.
        return volume, -(days or 0), place
    if not days:
        raise ValueError(_NEEDS_DAYS)
    return volume / days, volume, place


def _dropped(
    rule: Average,
    bills: Sequence[WinterBill],
    volumes: list[Fraction],
    left: list[int],
    trace: Trace,
) -> dict[int, Fate]:
    drops = _drops(rule.drop_highest, rule.drop_lowest, len(left) - (rule.min_bills or 1))
    if rule.keep:
        count = len(left) - rule.keep_bills
        drops = _drops(count, 0, count) if rule.keep == "lowest" else _drops(0, count, count)
    if not drops:
        return {}
    ranked = sorted([_rank(rule, volumes[n], bills[n].days, n) for n in left])
    fates = {}
    for fate in drops:
        end = -1 if fate == "highest" else 0
        size, _, place = ranked.pop(end)
        fates[place] = fate
        if ranked[end][0] == size:
            trace.facts.add("tie")
    return fates


@cache
def _drops(highest: int, lowest: int, most: int) -> tuple[Fate, ...]:
    drops: list[Fate] = ["highest"] * highest
    drops += ["lowest"] * lowest
    return tuple(drops[: max(most, 0)])


def _outside_lowest_run(
    rule: Average, bills: Sequence[WinterBill], volumes: list[Fraction], left: list[int]
) -> dict[int, Fate]:
    """The bills on either side of a missing one count as consecutive."""
    size = min(rule.keep_bills, len(left))
    runs = [left[start : start + size] for start in range(len(left) - size + 1)]

    def rank(run: list[int]) -> _Rank:
        days = [bills[place].days or 0 for place in run]
        volume = sum([volumes[place] for place in run], ZERO)
        return _rank(rule, volume, sum(days) if all(days) else None)

    lowest = min(runs, key=rank)
    return {place: "outside_run" for place in left if place not in lowest}


def winter_figure(
    rule: Average, counted: Sequence[CountedBill], billing: Billing, trace: Trace
) -> Fraction:
    """One winter's use for a billing period, before any other winter joins it."""
    kept = [entry for entry in counted if entry.fate == "kept"]
    has_floor = rule.floor or rule.bill_floor
    if has_floor and any(entry.bill.volume < (rule.floor or entry.volume) for entry in kept):
        trace.facts.add("floor")
    volumes = [entry.volume for entry in kept]
    figure = trace.step("sum", sum(volumes[1:], volumes[0]), *volumes)
    if rule.standard_days is not None:
        return _weigh_by_days(figure, kept, rule.standard_days, trace)
    if len(kept) > 1:
        figure = trace.step("mean", figure / len(kept), figure, len(kept))
    if rule.bill_covers and rule.bill_covers != (months := MONTHS_PER_READING[billing]):
        scaled = figure / rule.bill_covers * months
        figure = trace.step("bill_covers", scaled, figure, rule.bill_covers, months)
    return figure


def _across_winters(
    rule: Average, latest: Fraction, earlier: Sequence[Fraction], trace: Trace
) -> Fraction:
    if rule.winters is None:
        return latest
    figures = (latest, *earlier[: rule.winters - 1])
    if rule.across_winters == "lowest":
        return trace.step("winters_lowest", min(figures), *figures)
    return trace.step("winters_mean", sum(figures, ZERO) / len(figures), *figures)


def adjusted(rule: Average, average: Fraction, trace: Trace) -> Fraction:
    """With its factor, allowance and rounding."""
    if rule.factor != 1:
        average = trace.step("factor", average * rule.factor, average, rule.factor)
    if rule.add:
        average = trace.step("add", max(average + rule.add, ZERO), average, rule.add)
    if rule.round_to is not None:
        rounded = round_to(average, rule.round_to, rule.rounding)
        average = trace.step("round", rounded, average, rule.round_to)
    return average


def _weigh_by_days(
    volume: Fraction, kept: Sequence[CountedBill], standard_days: Fraction, trace: Trace
) -> Fraction:
    spans = [entry.bill.days or 0 for entry in kept]
    if not all(spans):
        raise ValueError(_NEEDS_DAYS)
    days = trace.step("days", Fraction(sum(spans)), *spans)
    daily = trace.step("daily", volume / days, volume, days)
    if standard_days == 1:
        return daily
    return trace.step("standard_days", daily * standard_days, daily, standard_days)


def limited_average(rule: Average, average: Fraction, days: int | None, trace: Trace) -> Fraction:
    """The options that also hold for an assumed average, or one that the resident knows."""
    if rule.floor is not None:
        if average < rule.floor:
            trace.facts.add("floor")
        average = trace.step("floor", max(average, rule.floor), average, rule.floor)
    average = trace.capped("average_cap", average, rule.cap)
    if rule.prorate and rule.standard_days and days:
        prorated = average / rule.standard_days * days
        average = trace.step("prorate", prorated, average, rule.standard_days, days)
    return average
