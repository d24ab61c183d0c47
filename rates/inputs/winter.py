"""Reading the winter bills, from each bill's use or from meter readings."""

from collections.abc import Mapping
from datetime import date
from itertools import pairwise

from rates.engine import Average, WinterBill
from rates.engine.exact import ONE, ZERO, Fraction, round_to
from rates.inputs.dates import slot_name
from rates.inputs.names import MOST_DAYS
from rates.inputs.reader import Reader
from rates.translation import gettext as _


def bills_from_use(
    reader: Reader, rule: Average, blanks_allowed: bool, blank_days: Mapping[str, int] | None = None
) -> list[WinterBill]:
    """Return the winter bills that were typed. `blank_days` replace any days left blank."""
    bills = []
    needs_days = rule.needs_days
    for slot in rule.slots:
        use_name = f"use_{slot}"
        days_name = f"days_{slot}"
        volume = reader.volume(use_name)
        if volume is None and not blanks_allowed:
            message = _("Enter the water use on your %(month)s bill.")
            reader.refuse(use_name, message % {"month": slot_name(slot)})

        days = None
        if needs_days:
            days = reader.count(days_name, MOST_DAYS)
            if days is None and blank_days:
                days = blank_days.get(slot)
            if days is None and _counts_toward_average(volume, rule, blanks_allowed):
                message = _("Enter the number of days on your %(month)s bill.")
                reader.refuse(days_name, message % {"month": slot_name(slot)})

        if volume is not None:
            bills.append(WinterBill(slot, volume, days))
    return bills


def _counts_toward_average(volume: Fraction | None, rule: Average, blanks_allowed: bool) -> bool:
    """Return True if a bill goes into the average, or will once its use is filled in."""
    if volume is None:
        return not blanks_allowed
    return not rule.ignores(volume)


def bills_from_readings(reader: Reader, rule: Average, blanks_allowed: bool) -> list[WinterBill]:
    """Return the winter bills that lie between the meter readings that were typed."""
    points = ["start", *rule.slots]
    if blanks_allowed:
        points = _trim_blank_readings(reader, points)
    readings = [(point, *_read_meter_reading(reader, rule, point)) for point in points]

    bills = []
    for (_point, opening, opened), (point, closing, closed) in pairwise(readings):
        days = _count_days_between_readings(reader, point, opened, closed)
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


def _trim_blank_readings(reader: Reader, points: list[str]) -> list[str]:
    """Return the points from the first typed reading to the last, and always two if any.

    A blank between two readings stays required, since it would hide which bill the water is on.
    """
    typed = [index for index, point in enumerate(points) if reader.text(f"read_{point}")]
    if not typed:
        return []
    first = min(typed[0], len(points) - 2)
    last = max(typed[-1], first + 1)
    return points[first : last + 1]


def _read_meter_reading(
    reader: Reader, rule: Average, point: str
) -> tuple[Fraction | None, date | None]:
    """Return one meter reading, and its date if the rule goes by days."""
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


def _count_days_between_readings(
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

    days = None
    known_days = [bill.days for bill in bills if bill.days]
    if known_days:
        mean_days = Fraction(sum(known_days), len(known_days))
        days = int(round_to(mean_days, ONE))

    known = {bill.month: bill for bill in bills}
    return [known.get(slot) or WinterBill(slot, volume, days) for slot in rule.slots]
