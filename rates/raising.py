"""The prices of a schedule: where each stands, and all of them raised by the same share."""

from collections.abc import Mapping

from rates.engine.exact import Fraction, fits_places, round_to
from rates.engine.fields import Place
from rates.engine.kinds import figures_of, with_value
from rates.engine.rules import CHARGED, Rules
from rates.ratefile.schema import Schedule

_PRICED = (*CHARGED, "classes")


def prices_of(rules: Rules) -> dict[Place, Fraction]:
    """By their places, such as ("charges", 0, "price"). A minimum or a flat amount is a price."""
    return {
        (part, position, *place): price
        for part in _PRICED
        for position, rule in enumerate(getattr(rules, part))
        for place, price in figures_of(rule, "price", "money").items()
    }


def with_prices(schedule: Schedule, prices: Mapping[Place, Fraction]) -> Schedule:
    """Raises ValidationError where a price passes its limit."""
    parts = {part: list(getattr(schedule, part)) for part in _PRICED}
    for (part, position, *place), price in prices.items():
        rules = parts[str(part)]
        rules[int(position)] = with_value(rules[int(position)], tuple(place), price)
    changed = schedule.model_copy(update={part: tuple(rules) for part, rules in parts.items()})
    return Schedule.model_validate(changed.model_dump(mode="json"))


def goes_up(rules: Rules, place: Place) -> bool:
    """A rise in prices leaves percentages and credits as they are."""
    rule = getattr(rules, str(place[0]))[place[1]]
    for key in place[2:-1]:
        rule = getattr(rule, str(key))
    return getattr(rule, "kind", "") != "percent" and getattr(rule, str(place[-1])) > 0


def raised(schedule: Schedule, share: Fraction) -> Schedule:
    """Raises ValidationError where a price would pass its limit."""
    prices = prices_of(schedule).items()
    lifted = {
        place: raised_price(price, share) for place, price in prices if goes_up(schedule, place)
    }
    return with_prices(schedule, lifted)


def raised_price(price: Fraction, share: Fraction) -> Fraction:
    return round_to(price * (1 + share), last_place(price))


def last_place(price: Fraction) -> Fraction:
    """A cent, or the finer place to which this price is given."""
    return Fraction(1, 10 ** next(places for places in range(2, 6) if fits_places(price, places)))
