"""A class's prices in words, and as tables where they depend on a choice."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from rates.engine import Charge, Choice, CustomerClass, Option
from rates.engine.rules import Chosen, Rules
from rates.inputs.selection import Selection
from rates.ratefile.schema import Profile
from rates.translation import gettext as _
from rates.translation import localized, ngettext
from rates.wording import figures
from rates.wording.figures import dollars, exact_volume, number

# More columns would not fit across a phone.
_MOST_COLUMNS = 3


class PriceTable(NamedTuple):
    caption: str
    headings: list[str]
    rows: list[tuple[str, list[str]]]


def price_figure(charge: Charge) -> str:
    return f"{number(charge.price)}%" if charge.kind == "percent" else dollars(charge.price)


def price_words(charge: Charge, utility: Profile, price: str | None = None) -> str:
    """`price` stands in for its own."""
    unit = utility.unit
    parts = {
        "price": price_figure(charge) if price is None else price,
        "period": figures.every_period(utility.billing),
    }
    if charge.per_days:
        period = ngettext("a day", "for %(days)s days, by the day", 1 + (charge.per_days != 1))
        parts["period"] = period % {"days": number(charge.per_days)}
    if charge.kind == "per_living_unit":
        return _("%(price)s %(period)s for each living unit") % parts
    if charge.kind == "percent":
        return _("%(share)s of the charges above") % {"share": parts["price"]}
    words = ["{price} {period}".format(**parts)]
    above = _("where the volume is over %(volume)s")
    up_to = _("up to %(volume)s") if charge.above else _("where the volume is at most %(volume)s")
    if charge.kind == "volume":
        per = figures.unit_name(unit, 1) if charge.per == 1 else exact_volume(charge.per, unit)
        words = [_("%(price)s per %(per)s") % (parts | {"per": per})]
        above, up_to = _("above the first %(volume)s"), _("up to %(volume)s")
    for edge, phrase in ((charge.above, above), (charge.up_to, up_to)):
        if edge:
            words.append(phrase % {"volume": exact_volume(edge, unit)})
    return ", ".join(words)


def chosen_words(choices: Sequence[Choice], chosen: Chosen | None = None) -> str:
    """The names of the options, each choice's first where none is given."""
    return "; ".join(
        localized(option, "name")
        for choice in choices
        for option in choice.options
        if option.slug == (chosen or {}).get(choice.slug, choice.options[0].slug)
    )


def plain_prices(utility: Profile, rules: Rules, customer: CustomerClass) -> list[tuple[str, str]]:
    """Every line in its order, since a percentage is of those above it."""
    lines = []
    for charge, *_others in _alike(rules.charges_for(customer)):
        words = _("See the table below") if charge.when else price_words(charge, utility)
        lines.append((localized(charge, "label"), words))
    return lines


def prices_due(utility: Profile, selection: Selection) -> list[tuple[str, str]]:
    """The prices that this account pays, each by its label."""
    charges = selection.schedule.charges_due(selection.customer, selection.chosen)
    return [(localized(charge, "label"), price_words(charge, utility)) for charge in charges]


def price_tables(utility: Profile, rules: Rules, customer: CustomerClass) -> list[PriceTable]:
    groups = _alike(rules.charges_for(customer))
    return [_table(utility, rules, group) for group in groups if group[0].when]


def line_of(charge: Charge) -> tuple[object, ...]:
    """What charges share when they are one line of the bill, priced by choice."""
    return charge.label, charge.kind, charge.per, charge.above, charge.up_to, charge.per_days


def _alike(charges: list[Charge]) -> list[list[Charge]]:
    groups: dict[object, list[Charge]] = {}
    for position, charge in enumerate(charges):
        groups.setdefault(line_of(charge) if charge.when else position, []).append(charge)
    return list(groups.values())


def _table(utility: Profile, rules: Rules, charges: list[Charge]) -> PriceTable:
    down = [choice for choice in rules.choices if any(choice.slug in c.when for c in charges)]
    across = min(reversed(down), key=lambda choice: len(choice.options))
    columns: list[dict[str, Option]] = [{}]
    headings = [_("Price")]
    if len(down) > 1 and len(across.options) <= _MOST_COLUMNS:
        down.remove(across)
        columns = [{across.slug: option} for option in across.options]
        headings = [localized(option, "name") for option in across.options]
    rows = []
    for options in product(*(choice.options for choice in down)):
        row = {choice.slug: option for choice, option in zip(down, options, strict=True)}
        cells = [_cell(charges, row | column) for column in columns]
        rows.append(("; ".join(localized(option, "name") for option in options), cells))
    basis = price_words(charges[0], utility, "").strip()
    corner = "; ".join(localized(choice, "name") for choice in down)
    return PriceTable(f"{localized(charges[0], 'label')}, {basis}", [corner, *headings], rows)


def _cell(charges: list[Charge], picked: dict[str, Option]) -> str:
    due = [
        price_figure(charge)
        for charge in charges
        if all(picked[slug].slug in options for slug, options in charge.when.items())
    ]
    return " + ".join(due) or _("Not charged")
