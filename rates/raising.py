"""Lists and replaces a schedule's prices, and increases all of them by the same percentage."""

from collections.abc import Mapping

from rates.engine.exact import Fraction, fits_places, round_to
from rates.engine.fields import Place
from rates.engine.kinds import figures_of, with_value
from rates.engine.rules import CHARGED, Rules
from rates.ratefile.schema import Schedule

_PARTS_WITH_PRICES = (*CHARGED, "classes")
# A price is given to anywhere from two to five decimal places.
_PRICE_DECIMAL_PLACES = (2, 3, 4, 5)


def prices_of(rules: Rules) -> dict[Place, Fraction]:
    """Return every price by its key path, such as ("charges", 0, "price").

    A minimum bill or a flat amount counts as a price.
    """
    prices: dict[Place, Fraction] = {}
    for part in _PARTS_WITH_PRICES:
        for index, rule in enumerate(getattr(rules, part)):
            for inner_path, price in figures_of(rule, "price", "money").items():
                prices[(part, index, *inner_path)] = price
    return prices


def with_prices(schedule: Schedule, prices: Mapping[Place, Fraction]) -> Schedule:
    """Return a copy of the schedule with the prices at these key paths replaced.

    Raise ValidationError if a price is over its limit.
    """
    rules_by_part = {part: list(getattr(schedule, part)) for part in _PARTS_WITH_PRICES}
    for (part, index, *inner_path), price in prices.items():
        rules = rules_by_part[str(part)]
        rules[int(index)] = with_value(rules[int(index)], tuple(inner_path), price)

    new_parts = {part: tuple(rules) for part, rules in rules_by_part.items()}
    changed = schedule.model_copy(update=new_parts)
    return Schedule.model_validate(changed.model_dump(mode="json"))


def goes_up(rules: Rules, place: Place) -> bool:
    """Return True if a rate increase applies to the price at this key path.

    An increase leaves percentages and credits as they are.
    """
    rule = getattr(rules, str(place[0]))[place[1]]
    for key in place[2:-1]:
        rule = getattr(rule, str(key))
    return getattr(rule, "kind", "") != "percent" and getattr(rule, str(place[-1])) > 0


def raised(schedule: Schedule, share: Fraction) -> Schedule:
    """Return a copy of the schedule with its prices increased by `share`, such as 4/100.

    Raise ValidationError if a price would go over its limit.
    """
    new_prices = {}
    for key_path, price in prices_of(schedule).items():
        if goes_up(schedule, key_path):
            new_prices[key_path] = raised_price(price, share)
    return with_prices(schedule, new_prices)


def raised_price(price: Fraction, share: Fraction) -> Fraction:
    """Return the price increased by `share`, and rounded as finely as the old price was given."""
    return round_to(price * (1 + share), last_place(price))


def last_place(price: Fraction) -> Fraction:
    """Return the value of the price's last decimal place: a cent, or less for a finer price."""
    decimal_places = next(count for count in _PRICE_DECIMAL_PLACES if fits_places(price, count))
    return Fraction(1, 10**decimal_places)
