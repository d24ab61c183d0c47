"""A class's prices in words, and as tables where they depend on a choice."""

from collections.abc import Sequence
from itertools import product
from math import prod
from typing import NamedTuple

from rates.engine import Charge, Choice, Option, OtherCharge
from rates.engine.charge import Service
from rates.engine.exact import Fraction
from rates.engine.rules import Chosen, Rules
from rates.engine.units import Unit, month_number
from rates.inputs.dates import month_name
from rates.inputs.selection import Selection
from rates.ratefile.schema import Profile
from rates.translation import gettext as _
from rates.translation import localized, ngettext
from rates.wording import figures
from rates.wording.figures import dollars, exact_volume, number

# More columns would not fit across a phone.
_MOST_COLUMNS = 3
# A grid has a cell for every combination of options, and six choices can have 729 million.
# Once a class's grids pass this many cells in all, those that are mostly empty become lists.
_MOST_CELLS = 500
_MOST_CELLS_PER_PRICE = 2


class PriceTable(NamedTuple):
    caption: str
    headings: list[str]
    rows: list[tuple[str, list[str]]]


def price_figure(charge: Charge) -> str:
    return f"{number(charge.price)}%" if charge.kind == "percent" else dollars(charge.price)


def price_words(charge: Charge, utility: Profile, price: str | None = None) -> str:
    """`price` stands in for its own."""
    words = _price_words(charge, utility, price)
    if isinstance(charge, OtherCharge) and charge.months:
        months = figures.listed([month_name(month_number(month)) for month in charge.months])
        return _("%(price)s, on the bills of %(months)s") % {"price": words, "months": months}
    return words


def _price_words(charge: Charge, utility: Profile, price: str | None) -> str:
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
        return _percent_words(charge, parts["price"])
    words, (start, end) = ["{price} {period}".format(**parts)], edge_words(charge, unit)
    above = _("where the volume is over %(volume)s")
    up_to = _("up to %(volume)s") if start else _("where the volume is at most %(volume)s")
    if charge.kind == "volume":
        per = figures.unit_name(unit, 1) if charge.per == 1 else exact_volume(charge.per, unit)
        words = [_("%(price)s per %(per)s") % (parts | {"per": per})]
        above, up_to = _("above the first %(volume)s"), _("up to %(volume)s")
        if isinstance(charge, OtherCharge) and charge.above_average:
            above = _("above %(volume)s")
    words += [phrase % {"volume": edge} for edge, phrase in ((start, above), (end, up_to)) if edge]
    return ", ".join(words)


def _percent_words(charge: Charge, share: str) -> str:
    if not isinstance(charge, OtherCharge):
        return _("%(share)s of the charges above") % {"share": share}
    services = figures.listed(
        [service_name(each).lower() for each in charge.of or [charge.service]]
    )
    words = _("%(share)s of the charges for %(services)s")
    if not charge.of:
        words = _("%(share)s of the charges above for %(services)s")
    return words % {"share": share, "services": services}


def edge_words(charge: Charge, unit: Unit) -> tuple[str, str]:
    """Where a tier starts and ends, as "your winter average plus 8,000 gallons". Blank for none."""

    def edge(volume: Fraction | None, multiple: Fraction | None) -> str:
        parts = {
            "volume": exact_volume(volume, unit) if volume else "",
            "times": number(multiple or 0),
        }
        if not multiple:
            return parts["volume"]
        parts["average"] = _("your winter average")
        if multiple != 1:
            parts["average"] = _("%(times)s times your winter average") % parts
        return _("%(average)s plus %(volume)s") % parts if volume else parts["average"]

    if isinstance(charge, OtherCharge):
        return edge(charge.above, charge.above_average), edge(charge.up_to, charge.up_to_average)
    return edge(charge.above, None), edge(charge.up_to, None)


def service_name(service: Service) -> str:
    return {
        "sewer": _("Sewer"),
        "water": _("Water"),
        "stormwater": _("Stormwater"),
        "trash": _("Trash"),
        "tax": _("Tax"),
        "other": _("Other services"),
    }[service]


def chosen_words(choices: Sequence[Choice], chosen: Chosen | None = None) -> str:
    """The names of the options, each choice's first where none is given."""
    return "; ".join(
        localized(option, "name")
        for choice in choices
        for option in choice.options
        if option.slug == (chosen or {}).get(choice.slug, choice.options[0].slug)
    )


def plain_prices(utility: Profile, charges: Sequence[Charge]) -> list[tuple[str, str]]:
    """Every line in its order, since a percentage is of those above it."""
    lines = []
    for charge, *_others in _alike(charges):
        words = _("See the table below") if charge.when else price_words(charge, utility)
        lines.append((localized(charge, "label"), words))
    return lines


def prices_due(utility: Profile, selection: Selection) -> list[tuple[str, str]]:
    """The prices that this account pays, each by its label."""
    charges = selection.schedule.charges_due(selection.customer, selection.chosen)
    return [(localized(charge, "label"), price_words(charge, utility)) for charge in charges]


def price_tables(utility: Profile, rules: Rules, charges: Sequence[Charge]) -> list[PriceTable]:
    """Return a table for each line of the bill whose price depends on a choice."""
    lines = [group for group in _alike(charges) if group[0].when]
    cell_counts = [_count_cells(rules, line) for line in lines]
    has_room = sum(cell_counts) <= _MOST_CELLS

    tables = []
    for line, cell_count in zip(lines, cell_counts, strict=True):
        if has_room or cell_count <= _MOST_CELLS_PER_PRICE * len(line):
            tables.append(_table(utility, rules, line))
        else:
            tables.append(_list_prices(utility, rules, line))
    return tables


def line_of(charge: Charge) -> tuple[object, ...]:
    """What charges share when they are one line of the bill, priced by choice."""
    return tuple(
        [value for key, value in charge if key not in ("price", "when", "classes", "label_es")]
    )


def _alike(charges: Sequence[Charge]) -> list[list[Charge]]:
    groups: dict[object, list[Charge]] = {}
    for position, charge in enumerate(charges):
        groups.setdefault(line_of(charge) if charge.when else position, []).append(charge)
    return list(groups.values())


def _find_choices(rules: Rules, charges: list[Charge]) -> list[Choice]:
    """Return the choices that any of these charges depends on."""
    return [choice for choice in rules.choices if any(choice.slug in c.when for c in charges)]


def _count_cells(rules: Rules, charges: list[Charge]) -> int:
    return prod(len(choice.options) for choice in _find_choices(rules, charges))


def _write_caption(utility: Profile, charge: Charge) -> str:
    basis = price_words(charge, utility, "").strip()
    return f"{localized(charge, 'label')}, {basis}"


def _list_prices(utility: Profile, rules: Rules, charges: list[Charge]) -> PriceTable:
    """Return a table with a row for each price, instead of each combination of options."""
    rows = [(_describe_payers(rules, charge), [price_figure(charge)]) for charge in charges]
    caption = _(
        "%(line)s. You pay every price that applies to your account, and nothing if none does."
    )
    line = _write_caption(utility, charges[0])
    return PriceTable(caption % {"line": line}, [_("Applies to"), _("Price")], rows)


def _describe_payers(rules: Rules, charge: Charge) -> str:
    """Return the options that a charge is for, as "Meter: 1 inch or 2 inch; Area: Inside"."""
    conditions = []
    for choice in rules.choices:
        slugs = set(charge.when.get(choice.slug, ()))
        if 0 < len(slugs) < len(choice.options):
            conditions.append(_describe_condition(choice, slugs))
    return "; ".join(conditions) or _("Every account")


def _describe_condition(choice: Choice, slugs: set[str]) -> str:
    """Name the options that are charged, or those that are not if they are far fewer."""
    name = localized(choice, "name")
    others = [option for option in choice.options if option.slug not in slugs]
    if len(slugs) > 2 * len(others):
        exceptions = figures.listed([localized(option, "name") for option in others])
        return _("%(choice)s: any except %(options)s") % {"choice": name, "options": exceptions}

    *first, last = [localized(option, "name") for option in choice.options if option.slug in slugs]
    if not first:
        return f"{name}: {last}"
    parts = {"choice": name, "first": ", ".join(first), "last": last}
    return _("%(choice)s: %(first)s or %(last)s") % parts


def _table(utility: Profile, rules: Rules, charges: list[Charge]) -> PriceTable:
    down = _find_choices(rules, charges)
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
    corner = "; ".join(localized(choice, "name") for choice in down)
    return PriceTable(_write_caption(utility, charges[0]), [corner, *headings], rows)


def _cell(charges: list[Charge], picked: dict[str, Option]) -> str:
    due = [
        price_figure(charge)
        for charge in charges
        if all(picked[slug].slug in options for slug, options in charge.when.items())
    ]
    return " + ".join(due) or _("Not charged")
