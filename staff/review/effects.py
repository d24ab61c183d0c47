"""What a schedule does to bills at low, typical and high use."""

from datetime import date
from typing import NamedTuple

from calculator.charts import Chart, Column, bar_chart
from rates.engine import Usage, WinterBill, estimate
from rates.engine.exact import Fraction
from rates.engine.units import MONTHS_PER_READING, Unit, month_number, usual_days
from rates.ratefile.schema import Profile, Schedule
from rates.wording import figures

# A month's use: about 3,000, 6,000 and 20,000 gallons, in round figures of each unit.
_MONTHLY_USE: dict[Unit, tuple[int, int, int]] = {
    "gal": (3000, 6000, 20_000),
    "hgal": (30, 60, 200),
    "kgal": (3, 6, 20),
    "cf": (400, 800, 2700),
    "ccf": (4, 8, 27),
}


class Effect(NamedTuple):
    level: str
    use: str
    # None for a class that the old schedule lacks.
    old: Fraction | None
    new: Fraction

    @property
    def is_large(self) -> bool:
        return self.old is not None and 4 * abs(self.new - self.old) > abs(self.old)

    @property
    def change(self) -> str:
        if self.old is None:
            return ""
        change = self.new - self.old
        share = (
            f" ({'+' if change > 0 else ''}{figures.number(change * 100 / self.old, 1)}%)"
            if self.old
            else ""
        )
        return figures.signed_dollars(change) + share if change else "None"


class ClassEffects(NamedTuple):
    name: str
    effects: list[Effect]

    def chart(self) -> Chart:
        columns = []
        for effect in self.effects[:3]:
            for kind, total in (("old", effect.old), ("new", effect.new)):
                if total is not None:
                    note = "" if effect.old is None else kind
                    columns.append(Column(total, kind, effect.level, figures.dollars(total), note))
        return bar_chart(columns)


def effects_on_bills(utility: Profile, old: Schedule | None, new: Schedule) -> list[ClassEffects]:
    months = MONTHS_PER_READING[utility.billing]
    low, typical, high = (Fraction(use * months) for use in _MONTHLY_USE[utility.unit])
    found = []
    for customer in new.classes:
        cases = [("Low", low, False), ("Typical", typical, False), ("High", high, False)]
        cases += [("New account", typical, True)] if customer.average else []
        effects = []
        for level, use, is_new in cases:
            before, after = (_total(utility, s, customer.slug, use, is_new) for s in (old, new))
            assert after is not None
            effects.append(Effect(level, figures.volume(use, utility.unit), before, after))
        found.append(ClassEffects(customer.name, effects))
    return found


def _total(
    utility: Profile, schedule: Schedule | None, slug: str, use: Fraction, is_new: bool
) -> Fraction | None:
    """For one living unit that uses the same on every bill, in season."""
    customer = schedule.customer(slug) if schedule else None
    if schedule is None or customer is None:
        return None
    day = date(2001, month_number(customer.season[0]) if customer.season else 1, 1)
    rule, months = customer.average, MONTHS_PER_READING[utility.billing]
    covers = (rule and rule.bill_covers) or months
    slots = rule.slots if rule else ()
    bills = tuple(WinterBill(slot, use * covers / months, 30 * covers) for slot in slots)
    usage = Usage(slug, day, is_new, bills, use=use, units=1, occupants=3, billing=utility.billing)
    return estimate(schedule, usage._replace(days=usual_days(utility.billing))).total
