"""Which charge of new rates each old one became, and what a clerk calls it."""

from collections.abc import Callable, Hashable, Sequence
from operator import attrgetter
from typing import Any

from calculator.wording.prices import chosen_words
from rates.engine import Charge, OtherCharge
from rates.engine.rules import Rules

# With their `_es` twins, the keys that change no amount.
WORDING = ("name", "label", "hint", "in_thousands", "thousands_name")


def without_wording(value: Any) -> Any:
    """Of a rule's dump."""
    if isinstance(value, dict):
        return {
            key: inner if key == "when" else without_wording(inner)
            for key, inner in value.items()
            if key.removesuffix("_es") not in WORDING
        }
    return list(map(without_wording, value)) if isinstance(value, list | tuple) else value


def shape_of(charge: Charge) -> str:
    return str(without_wording(charge.model_dump(mode="json", exclude={"price"})))


# Tried in turn.
_SAME_CHARGE: tuple[Callable[[Charge], Hashable], ...] = (
    lambda charge: (charge.label, shape_of(charge)),
    lambda charge: (charge.label, charge.classes, str(charge.when)),
    shape_of,
    attrgetter("label"),
)


def charge_pairs(olds: Sequence[Charge], news: Sequence[Charge]) -> dict[int, int]:
    """The position of each old charge that is still there, with its new position."""
    became: dict[int, int] = {}
    for same in _SAME_CHARGE:
        spare: dict[Hashable, list[int]] = {}
        for place, charge in enumerate(news):
            if place not in became.values():
                spare.setdefault(same(charge), []).append(place)
        for place, charge in enumerate(olds):
            if place not in became and (found := spare.get(same(charge))):
                became[place] = found.pop(0)
    return became


def payers_of(charge: Charge, rules: Rules) -> str:
    names = [customer.name for customer in rules.classes if customer.slug in charge.classes]
    for choice in rules.choices:
        options = charge.when.get(choice.slug, ())
        names.append(" or ".join(chosen_words([choice], {choice.slug: o}) for o in options))
    return ", ".join(filter(None, names))


def charge_name(charge: Charge, rules: Rules) -> str:
    payers = payers_of(charge, rules)
    if isinstance(charge, OtherCharge) and charge.service not in charge.label.lower():
        payers = ", ".join(filter(None, (charge.service, payers)))
    return f"“{charge.label}”" + (f" ({payers})" if payers else "")
