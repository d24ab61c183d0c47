"""One winter's bills, picked from dated uses. Histories and billing exports share this."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from rates.calendar import Slot, Winter
from rates.engine import Average, Usage, WinterBill
from rates.engine.average import count_bills, own_average, shortfall, winter_figure
from rates.engine.exact import ZERO
from rates.engine.trace import Trace
from rates.engine.units import Billing
from rates.inputs.names import Value
from rates.inputs.numbers import to_typed_places
from readers.uses.bills import Fault, Found, Missing, Source, month_of


class SlotFault(NamedTuple):
    slot: Slot
    fault: Fault


@dataclass
class Picked:
    winter: Winter
    rule: Average
    found: dict[Slot, Found] = field(default_factory=dict)
    faults: list[SlotFault] = field(default_factory=list)

    @property
    def bills(self) -> list[WinterBill]:
        return [WinterBill(slot.key, f.volume, f.days) for slot, f in self.found.items()]

    @property
    def lacking_days(self) -> list[Slot]:
        return [slot for slot, f in self.found.items() if self.rule.needs_days and not f.days]

    @property
    def has_enough(self) -> bool:
        """Whether the rule does without the bills that are missing."""
        is_readable = self.rule.min_bills and not self.lacking_days
        return bool(is_readable) and not shortfall(self.rule, self.bills)

    @property
    def is_whole(self) -> bool:
        only_lacks = all(isinstance(fault, Missing) for _slot, fault in self.faults)
        return not self.lacking_days and (not self.faults or (only_lacks and self.has_enough))

    @property
    def parameters(self) -> dict[str, Value]:
        given: dict[str, Value] = {}
        for slot, found in self.found.items():
            given[f"use_{slot.key}"] = to_typed_places(found.volume)
            if self.rule.needs_days and found.days:
                given[f"days_{slot.key}"] = found.days
        return given


def pick_bills(meters: Sequence[Source], winter: Winter, rule: Average) -> Picked:
    picked = Picked(winter, rule)
    for place, slot in enumerate(winter.bills):
        try:
            picked.found[slot] = bill_of_all(
                meters, month_of(slot.month), winter if rule.window else None, place
            )
        except Fault as fault:
            picked.faults.append(SlotFault(slot, fault.with_traceback(None)))
    return picked


def other_winters(
    meters: Sequence[Source], winter: Winter, rule: Average, billing: Billing
) -> dict[str, Value]:
    """The parameters that the winters before this one give: `earlier_N` and `last_average`."""
    bills, figures = {}, {}
    for ago in range(1, (rule.winters or 1) + 1):
        picked = pick_bills(meters, winter := winter.previous(), rule)
        if picked.is_whole and not shortfall(rule, picked.bills):
            bills[ago] = tuple(picked.bills)
            figures[ago] = winter_figure(
                rule, count_bills(rule, picked.bills, Trace()), billing, Trace()
            )
    given: dict[str, Value] = {
        f"earlier_{n}": to_typed_places(v) for n, v in figures.items() if n < (rule.winters or 1)
    }
    if 1 in bills:
        earlier = tuple(figure for ago, figure in figures.items() if ago > 1)
        usage = Usage("", winter.starts, bills=bills[1], earlier=earlier, billing=billing)
        if (average := own_average(rule, usage, Trace())[0]) is not None:
            given["last_average"] = to_typed_places(average)
    return given


def bill_of_all(
    meters: Sequence[Source], month: int, window: Winter | None = None, place: int = 0
) -> Found:
    """The meters' bills added together. One that was not in service then adds nothing."""
    if len(meters) == 1:
        return meters[0].bill_in_window(window, place) if window else meters[0].bill(month)
    parts = []
    for meter in meters:
        try:
            parts.append(meter.bill_in_window(window, place) if window else meter.bill(month))
        except Missing:
            in_service = min(meter.months, default=month) <= month <= meter.last_month
            if in_service or (meter is meters[-1] and not parts):
                raise
    if len(parts) == 1:
        return parts[0]
    return Found(
        sum((part.volume for part in parts), ZERO),
        max(part.days or 0 for part in parts) or None,
        ", ".join(part.rows for part in parts),
        " + ".join(part.source for part in parts),
        any(part.by_calendar for part in parts),
        tuple(remark for part in parts for remark in part.remarks),
    )
