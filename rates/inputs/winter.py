"""The winter bills, from each bill's use or from meter readings."""

from collections.abc import Mapping
from datetime import date
from functools import lru_cache
from itertools import pairwise

from rates.engine import Average, WinterBill
from rates.engine.bill import winter_bill_of
from rates.engine.exact import ONE, ZERO, Fraction, round_to
from rates.inputs.dates import slot_name
from rates.inputs.names import MOST_DAYS
from rates.inputs.reader import Reader
from rates.translation import gettext as _


def bills_from_use(
    reader: Reader, rule: Average, blanks_allowed: bool, blank_days: Mapping[str, int] | None = None
) -> list[WinterBill]:
    """`blank_days` stand in for days that were left blank."""
    bills, needs_days = [], rule.needs_days
    for slot, use_name, days_name in _names_for(rule.slots):
        volume = reader.volume(use_name)
        if volume is None and not blanks_allowed:
            message = _("Enter the water use on your %(month)s bill.")
            reader.refuse(use_name, message % {"month": slot_name(slot)})
        days = None
        if needs_days:
            days = reader.count(days_name, MOST_DAYS) or (blank_days or {}).get(slot)
            if days is None and _counts(volume, rule, blanks_allowed):
                message = _("Enter the number of days on your %(month)s bill.")
                reader.refuse(days_name, message % {"month": slot_name(slot)})
        if volume is not None:
            bills.append(winter_bill_of((slot, volume, days)))
    return bills


@lru_cache(maxsize=64)
def _names_for(slots: tuple[str, ...]) -> list[tuple[str, str, str]]:
    return [(slot, f"use_{slot}", f"days_{slot}") for slot in slots]


def _counts(volume: Fraction | None, rule: Average, blanks_allowed: bool) -> bool:
    return not blanks_allowed if volume is None else not rule.ignores(volume)


def bills_from_readings(reader: Reader, rule: Average, blanks_allowed: bool) -> list[WinterBill]:
    points: list[str] = ["start", *rule.slots]
    if blanks_allowed:
        # Readings may start late or stop early. A gap between two would hide whose use it was.
        given = [place for place, point in enumerate(points) if reader.text(f"read_{point}")]
        if not given:
            return []
        first = min(given[0], len(points) - 2)
        points = points[first : max(given[-1], first + 1) + 1]
    readings = [(point, *_reading(reader, rule, point)) for point in points]
    bills = []
    for (_point, opening, opened), (point, closing, closed) in pairwise(readings):
        days = _days_between(reader, point, opened, closed)
        if opening is None or closing is None:
            continue
        if closing < opening:
            reader.refuse(
                f"read_{point}",
                _(
                    "This reading is lower than the one before it. Check both. "
                    "If the meter was replaced, enter each bill’s use instead."
                ),
            )
        bills.append(WinterBill(point, closing - opening, days))
    return bills


def _reading(reader: Reader, rule: Average, point: str) -> tuple[Fraction | None, date | None]:
    reading = reader.volume(f"read_{point}")
    if reading is None and point == "start":
        reader.refuse("read_start", _("Enter the meter reading from just before the first bill."))
    elif reading is None:
        message = _("Enter the meter reading that closes your %(month)s bill.")
        reader.refuse(f"read_{point}", message % {"month": slot_name(point)})
    if not rule.needs_days:
        return reading, None
    day = reader.date(f"date_{point}")
    if day is None:
        reader.refuse(f"date_{point}", _("Enter the date of this reading."))
    return reading, day


def _days_between(
    reader: Reader, point: str, opened: date | None, closed: date | None
) -> int | None:
    if opened is None or closed is None:
        return None
    days = (closed - opened).days
    if days < 1:
        message = _("This date must be later than the one before it. Check the years.")
        reader.refuse(f"date_{point}", message)
    elif days > MOST_DAYS:
        message = _("This date is over %(limit)s days after the one before it. Check the years.")
        reader.refuse(f"date_{point}", message % {"limit": MOST_DAYS})
    return days


def with_projected_bills(
    rule: Average, bills: list[WinterBill], usual: Fraction | None = None
) -> list[WinterBill]:
    """Return the whole winter. Each missing bill is `usual`, or else the mean of those so far."""
    volume = usual
    if volume is None:
        volume = sum((bill.volume for bill in bills), ZERO) / len(bills)
    spans = [bill.days for bill in bills if bill.days]
    days = round_to(Fraction(sum(spans), len(spans)), ONE).numerator if spans else None
    known = {bill.month: bill for bill in bills}
    return [known.get(slot) or WinterBill(slot, volume, days) for slot in rule.slots]
