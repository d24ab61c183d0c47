"""Picks one winter's bills from a table's meters, for histories and billing exports alike."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from rates.calendar import Slot, Winter
from rates.engine import Average, Usage, WinterBill
from rates.engine.average import count_bills, own_average, shortfall, winter_figure
from rates.engine.exact import ZERO, Fraction
from rates.engine.trace import Trace
from rates.engine.units import Billing
from rates.inputs.names import Value
from rates.inputs.numbers import to_typed_places
from readers.cells.periods import to_month_number
from readers.columns.records import UsageRecord
from readers.uses.found import FoundBill, Meter, MissingBill, UnusableBill


@dataclass
class PickedWinter:
    winter: Winter
    rule: Average
    found: dict[Slot, FoundBill] = field(default_factory=dict)
    faults: dict[Slot, UnusableBill] = field(default_factory=dict)

    @property
    def bills(self) -> list[WinterBill]:
        return [WinterBill(slot.key, bill.volume, bill.days) for slot, bill in self.found.items()]

    @property
    def volumes(self) -> list[Fraction]:
        return [bill.volume for bill in self.found.values()]

    @property
    def unusable_bill_faults(self) -> dict[Slot, UnusableBill]:
        """The faults of the bills that are in the table, as against those that are missing."""
        faults = self.faults.items()
        return {slot: fault for slot, fault in faults if not isinstance(fault, MissingBill)}

    @property
    def slots_lacking_days(self) -> list[Slot]:
        if not self.rule.needs_days:
            return []
        return [slot for slot, bill in self.found.items() if not bill.days]

    @property
    def has_enough_bills(self) -> bool:
        """True if the rule can do without the bills that are missing."""
        if not self.rule.min_bills or self.slots_lacking_days:
            return False
        return not shortfall(self.rule, self.bills)

    @property
    def is_complete_enough_to_average(self) -> bool:
        if self.slots_lacking_days or self.unusable_bill_faults:
            return False
        return not self.faults or self.has_enough_bills

    @property
    def parameters(self) -> dict[str, Value]:
        parameters: dict[str, Value] = {}
        for slot, bill in self.found.items():
            parameters[f"use_{slot.key}"] = to_typed_places(bill.volume)
            if self.rule.needs_days and bill.days:
                parameters[f"days_{slot.key}"] = bill.days
        return parameters


class EarlierWinters(NamedTuple):
    # The parameters are `earlier_1` and so on, and `last_average`.
    parameters: dict[str, Value]
    # The faults are keyed by parameter, and are only for winters that this year's average depends
    # on.
    faults: dict[str, UnusableBill]


def pick_winter_bills(meters: Sequence[Meter], winter: Winter, rule: Average) -> PickedWinter:
    picked = PickedWinter(winter, rule)
    window = None
    if rule.window:
        window = winter
    for position, slot in enumerate(winter.bills):
        try:
            picked.found[slot] = sum_meters_bills(
                meters, to_month_number(slot.month), window, position
            )
        except UnusableBill as fault:
            # The traceback would keep every row of the table in memory.
            picked.faults[slot] = fault.with_traceback(None)
    return picked


def calculate_earlier_winter_averages(
    meters: Sequence[Meter], winter: Winter, rule: Average, billing: Billing
) -> EarlierWinters:
    """Return the earlier winters' averages and last year's average, as parameters."""
    winters_averaged = rule.winters or 1
    earlier = EarlierWinters({}, {})
    last_winters_bills = None
    before_last_winter = []

    # Last year's average rests on one more winter than this year's.
    for years_ago in range(1, winters_averaged + 1):
        winter = winter.previous()
        picked = pick_winter_bills(meters, winter, rule)
        is_needed = years_ago < winters_averaged
        if is_needed and picked.unusable_bill_faults:
            earlier.faults[f"earlier_{years_ago}"] = next(
                iter(picked.unusable_bill_faults.values())
            )
        if not picked.is_complete_enough_to_average or shortfall(rule, picked.bills):
            continue

        winter_average = winter_figure(
            rule, count_bills(rule, picked.bills, Trace()), billing, Trace()
        )
        if is_needed:
            earlier.parameters[f"earlier_{years_ago}"] = to_typed_places(winter_average)
        if years_ago == 1:
            last_winters_bills = tuple(picked.bills)
        else:
            before_last_winter.append(winter_average)

    if last_winters_bills is not None:
        usage = Usage(
            "",
            winter.starts,
            bills=last_winters_bills,
            earlier=tuple(before_last_winter),
            billing=billing,
        )
        average, _counted_bills = own_average(rule, usage, Trace())
        if average is not None:
            earlier.parameters["last_average"] = to_typed_places(average)
    return earlier


def sum_meters_bills(
    meters: Sequence[Meter], month: int, window: Winter | None = None, position: int = 0
) -> FoundBill:
    """Return the sum of the meters' bills for a month, or for a position in a winter's window."""
    if len(meters) == 1:
        return _find_bill_by_month_or_window(meters[0], month, window, position)

    parts = []
    for meter in meters:
        try:
            parts.append(_find_bill_by_month_or_window(meter, month, window, position))
        except MissingBill:
            # A meter that was not in service then adds nothing, but some meter must have been.
            was_in_service = min(meter.months, default=month) <= month <= meter.last_month
            is_last_chance = meter is meters[-1] and not parts
            if was_in_service or is_last_chance:
                raise
    return _sum_bills_into_one(parts)


def _sum_bills_into_one(parts: list[FoundBill]) -> FoundBill:
    volume = ZERO
    records: list[UsageRecord] = []
    remarks: tuple[str, ...] = ()
    for part in parts:
        volume += part.volume
        records += part.records
        remarks += part.remarks

    days = max([part.days for part in parts if part.days], default=None)
    source = " + ".join(part.source for part in parts)
    by_calendar = any(part.by_calendar for part in parts)
    return FoundBill(volume, days, records, source, by_calendar, remarks)


def _find_bill_by_month_or_window(
    meter: Meter, month: int, window: Winter | None, position: int
) -> FoundBill:
    if window:
        return meter.find_bill_in_window(window, position)
    return meter.find_bill(month)


def list_winter_months(winter: Winter) -> range:
    """Return the months of a winter's bills, with that of any that opens in its window."""
    if winter.window and winter.cycle.window:
        opens, closes = map(to_month_number, winter.window)
        if winter.cycle.window.by == "start":
            closes += winter.cycle.months_per_winter_bill
        return range(opens, closes + 1)
    first = to_month_number(winter.bills[0].month)
    last = to_month_number(winter.bills[-1].month)
    return range(first, last + 1)
