"""What must be confirmed before rates go public, however they get there."""

from collections.abc import Iterator
from operator import attrgetter

from calculator.wording.figures import dollars, number
from rates.engine import Charge, CustomerClass, Fraction
from rates.engine.units import MONTHS_PER_BILL
from rates.inputs.dates import long_date
from rates.ratefile.schema import Profile, Schedule, Utility
from staff.review.effects import effects_on_bills

_LIMITS = {
    "cap": "cap on the volume billed",
    "average.cap": "cap on the average",
    "average.floor": "floor on the average",
    "average.bill_floor": "floor on each winter bill",
    "new_account.cap": "cap for new accounts",
    "minimum": "minimum bill",
    "maximum": "maximum bill",
}
# With nothing to compare with, a typical month above this many dollars suggests a slipped unit.
_UNLIKELY_MONTH = 300
# A price that moves by this many times suggests a slipped point, even in a tier that few reach.
_SLIPPED = 5


def baseline(utility: Utility, schedule: Schedule) -> Schedule | None:
    """The rates that this schedule would take over from, else the nearest that there are."""
    return utility.schedule_on(schedule.first_day) or next(iter(utility.published), None)


def date_clash(utility: Utility, schedule: Schedule) -> str:
    if all(other.effective != schedule.effective for other in utility.published):
        return ""
    start = (
        f"starts on {long_date(schedule.effective)}" if schedule.effective else "has no first day"
    )
    return f"A published schedule already {start}. Change the first day, or withdraw that one."


def warnings_about(utility: Profile, old: Schedule | None, new: Schedule) -> list[str]:
    warnings = list(_bill_warnings(utility, old, new))
    if old is None:
        unchecked = "No example checks these rates, and there are no earlier ones to compare with."
        return warnings if new.examples else [*warnings, unchecked]
    return [*warnings, *_slipped_prices(old, new), *_vanished(old, new)]


def import_warnings(stored: Utility | None, imported: Utility) -> list[str]:
    warnings = []
    for schedule in imported.published:
        old = baseline(stored, schedule) if stored else None
        old = old or next(
            (s for s in reversed(imported.published) if s.first_day < schedule.first_day), None
        )
        warnings += [
            f"{_start(schedule)}: {text}" for text in warnings_about(imported, old, schedule)
        ]
    if stored:
        starts = {(schedule.effective, schedule.status) for schedule in imported.schedules}
        warnings += [
            f"{_start(schedule)}: this {schedule.status} schedule is not in the file, and "
            "will be deleted."
            for schedule in stored.schedules
            if (schedule.effective, schedule.status) not in starts
        ]
        warnings += [
            f"The {key} changes from {getattr(stored, key)} to {getattr(imported, key)}."
            for key in ("unit", "billing")
            if getattr(stored, key) != getattr(imported, key)
        ]
    return warnings


def _start(schedule: Schedule) -> str:
    return f"From {long_date(schedule.effective)}" if schedule.effective else "With no first day"


def _bill_warnings(utility: Profile, old: Schedule | None, new: Schedule) -> Iterator[str]:
    for name, effects in effects_on_bills(utility, old, new):
        typical = effects[1]
        moved = next((effect for effect in (typical, *effects) if effect.is_large), None)
        if moved and moved.old is not None:
            yield (
                f"{name}: a {moved.level.lower()} bill moves by more than a quarter, "
                f"from {dollars(moved.old)} to {dollars(moved.new)}."
            )
        is_likely = 0 < typical.new <= _UNLIKELY_MONTH * MONTHS_PER_BILL[utility.billing]
        if typical.old is None and not is_likely:
            yield (
                f"{name}: a typical bill is {dollars(typical.new)}. "
                "Check the prices and their units."
            )


def _slipped_prices(old: Schedule, new: Schedule) -> Iterator[str]:
    same = attrgetter("label", "kind", "classes", "above")
    before = {same(charge): charge for charge in old.charges}
    for charge in new.charges:
        earlier = before.get(same(charge))
        if earlier and earlier.price:
            ratio = charge.price / charge.per / (earlier.price / earlier.per)
            if not Fraction(1, _SLIPPED) < ratio < _SLIPPED:
                yield (
                    f"“{charge.label}” was {_priced(earlier)} and is now {_priced(charge)}. "
                    "Look for a slipped decimal point."
                )


def _priced(charge: Charge) -> str:
    price = f"{number(charge.price)}%" if charge.kind == "percent" else dollars(charge.price)
    return f"{price} per {number(charge.per)}" if charge.kind == "volume" else price


def _vanished(old: Schedule, new: Schedule) -> Iterator[str]:
    for before in old.classes:
        after = new.customer(before.slug)
        if after is None:
            yield f"{before.name}: this kind of account is gone."
            continue
        for key, name in _LIMITS.items():
            if _limit(before, key) and not _limit(after, key):
                yield f"{after.name}: the {name} is gone."


def _limit(customer: CustomerClass, key: str) -> object:
    return (
        None if key.startswith("average.") and not customer.average else attrgetter(key)(customer)
    )
