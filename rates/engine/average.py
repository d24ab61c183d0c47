"""From winter bills to the winter average."""

from collections.abc import Sequence

from rates.engine.bill import CountedBill, Fate, WinterBill
from rates.engine.exact import ZERO, Fraction, round_to
from rates.engine.rules import Average
from rates.engine.trace import Trace


def enough_bills(rule: Average, bills: Sequence[WinterBill]) -> bool:
    """Whether these make an average. An account with too few is billed as new."""
    counting = sum(1 for bill in bills if bill.volume) if rule.ignore_zero else len(bills)
    return counting >= (rule.min_bills or 1)


def count_bills(rule: Average, bills: Sequence[WinterBill], trace: Trace) -> list[CountedBill]:
    """Raise low bills to the floor, and mark the ones that are left out."""
    floor = rule.bill_floor
    volumes = [max(bill.volume, floor) if floor else bill.volume for bill in bills]
    fates: list[Fate] = [
        "zero" if rule.ignore_zero and not bill.volume else "kept" for bill in bills
    ]
    if rule.drop_highest or rule.drop_lowest:
        # Of equal bills the higher is the one with fewer days: it used more water a day.
        ranked = sorted(
            (volumes[position], -(bill.days or 0), position)
            for position, bill in enumerate(bills)
            if fates[position] == "kept"
        )
        drops: list[Fate] = ["highest"] * rule.drop_highest
        drops += ["lowest"] * rule.drop_lowest
        for fate in drops[: max(len(ranked) - (rule.min_bills or 1), 0)]:
            end = -1 if fate == "highest" else 0
            volume, _, position = ranked.pop(end)
            fates[position] = fate
            if ranked[end][0] == volume:
                trace.facts.add("tie")
    return list(map(CountedBill, bills, volumes, fates))


def rounded_average(rule: Average, counted: Sequence[CountedBill], trace: Trace) -> Fraction:
    kept = [entry for entry in counted if entry.fate == "kept"]
    volumes = [entry.volume for entry in kept]
    average = trace.step("sum", sum(volumes, ZERO), *volumes)
    if rule.standard_days is not None:
        average = _weigh_by_days(average, kept, rule.standard_days, trace)
    elif len(kept) > 1:
        average = trace.step("mean", average / len(kept), average, len(kept))
    if rule.factor != 1:
        average = trace.step("factor", average * rule.factor, average, rule.factor)
    if rule.add:
        average = trace.step("add", max(average + rule.add, ZERO), average, rule.add)
    if rule.round_to is not None:
        rounded = round_to(average, rule.round_to, rule.rounding)
        average = trace.step("round", rounded, average, rule.round_to)
    if any(entry.bill.volume < (rule.floor or entry.volume) for entry in kept):
        trace.facts.add("floor")
    return average


def _weigh_by_days(
    volume: Fraction, kept: Sequence[CountedBill], standard_days: Fraction, trace: Trace
) -> Fraction:
    spans = [entry.bill.days for entry in kept if entry.bill.days]
    if len(spans) < len(kept):
        raise ValueError("This rule weights by days, so every bill needs its days.")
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
