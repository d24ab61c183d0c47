"""Every price of a schedule, raised by the same share."""

from typing import TypeVar

from rates.engine.exact import Fraction, fits_places, round_to
from rates.engine.fields import Rule
from rates.engine.kinds import figures_of, with_value
from rates.ratefile.schema import Schedule

Priced = TypeVar("Priced", bound=Rule)


def raised(schedule: Schedule, share: Fraction) -> Schedule:
    """Raises ValidationError where a price would pass its limit."""

    def lifted(rule: Priced) -> Priced:
        for place, price in figures_of(rule, "price", "money").items():
            if price > 0:
                rule = with_value(rule, place, _raised(price, share))
        return rule

    charges = [c if c.kind == "percent" else lifted(c) for c in schedule.charges]
    classes = map(lifted, schedule.classes)
    changed = schedule.model_copy(update={"charges": tuple(charges), "classes": tuple(classes)})
    return Schedule.model_validate(changed.model_dump(mode="json"))


def _raised(price: Fraction, share: Fraction) -> Fraction:
    places = next(places for places in range(2, 6) if fits_places(price, places))
    return round_to(price * (1 + share), Fraction(1, 10**places))
