"""A class's prices as phrases, and as tables where a price depends on a choice."""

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
# Once a class's grids have more cells than this in all, any mostly empty grid becomes a list.
_MOST_CELLS = 500
_MOST_CELLS_PER_PRICE = 2


class PriceTable(NamedTuple):
    caption: str
    headings: list[str]
    rows: list[tuple[str, list[str]]]


def format_price(charge: Charge) -> str:
    if charge.kind == "percent":
        return f"{number(charge.price)}%"
    return dollars(charge.price)


def describe_price(charge: Charge, utility: Profile, price: str | None = None) -> str:
    """Return a phrase such as "$6.86 per 1,000 gallons". `price` replaces the charge's price."""
    if price is None:
        price = format_price(charge)
    words = _describe_price_and_basis(charge, utility, price)
    if isinstance(charge, OtherCharge) and charge.months:
        months = figures.listed([month_name(month_number(month)) for month in charge.months])
        return _("%(price)s, on the bills of %(months)s") % {"price": words, "months": months}
    return words


def _describe_price_and_basis(charge: Charge, utility: Profile, price: str) -> str:
    if charge.kind == "percent":
        return _describe_percent_charge(charge, price)

    period = _describe_charge_period(charge, utility)
    if charge.kind == "per_living_unit":
        return _("%(price)s %(period)s for each living unit") % {"price": price, "period": period}
    if charge.kind == "volume":
        return _describe_volume_charge(charge, utility.unit, price)

    start, end = describe_tier_limits(charge, utility.unit)
    phrases = [f"{price} {period}"]
    if start:
        phrases.append(_("where the volume is over %(volume)s") % {"volume": start})
    if start and end:
        phrases.append(_("up to %(volume)s") % {"volume": end})
    elif end:
        phrases.append(_("where the volume is at most %(volume)s") % {"volume": end})
    return ", ".join(phrases)


def _describe_charge_period(charge: Charge, utility: Profile) -> str:
    if not charge.per_days:
        return figures.every_period(utility.billing)

    # The days may be a fraction such as 30.4, and ngettext takes only a whole number.
    plural_count = 2
    if charge.per_days == 1:
        plural_count = 1
    period = ngettext("a day", "for %(days)s days, by the day", plural_count)
    return period % {"days": number(charge.per_days)}


def _describe_volume_charge(charge: Charge, unit: Unit, price: str) -> str:
    if charge.per == 1:
        per = figures.unit_name(unit, 1)
    else:
        per = exact_volume(charge.per, unit)
    phrases = [_("%(price)s per %(per)s") % {"price": price, "per": per}]

    start, end = describe_tier_limits(charge, unit)
    if start and isinstance(charge, OtherCharge) and charge.above_average:
        phrases.append(_("above %(volume)s") % {"volume": start})
    elif start:
        phrases.append(_("above the first %(volume)s") % {"volume": start})
    if end:
        phrases.append(_("up to %(volume)s") % {"volume": end})
    return ", ".join(phrases)


def _describe_percent_charge(charge: Charge, share: str) -> str:
    if not isinstance(charge, OtherCharge):
        return _("%(share)s of the charges above") % {"share": share}

    if charge.of:
        words = _("%(share)s of the charges for %(services)s")
        names = [get_service_name(service).lower() for service in charge.of]
    else:
        words = _("%(share)s of the charges above for %(services)s")
        names = [get_service_name(charge.service).lower()]
    return words % {"share": share, "services": figures.listed(names)}


def describe_tier_limits(charge: Charge, unit: Unit) -> tuple[str, str]:
    """Return where a tier starts and where it ends, with "" for a side that has no limit."""
    above_average = None
    up_to_average = None
    if isinstance(charge, OtherCharge):
        above_average = charge.above_average
        up_to_average = charge.up_to_average
    start = _describe_tier_boundary_volume(charge.above, above_average, unit)
    end = _describe_tier_boundary_volume(charge.up_to, up_to_average, unit)
    return start, end


def _describe_tier_boundary_volume(
    volume: Fraction | None, times_average: Fraction | None, unit: Unit
) -> str:
    """Return a phrase such as "8,000 gallons" or "your winter average plus 8,000 gallons"."""
    volume_text = ""
    if volume:
        volume_text = exact_volume(volume, unit)
    if not times_average:
        return volume_text

    if times_average == 1:
        average = _("your winter average")
    else:
        average = _("%(times)s times your winter average") % {"times": number(times_average)}
    if not volume:
        return average
    return _("%(average)s plus %(volume)s") % {"average": average, "volume": volume_text}


def get_service_name(service: Service) -> str:
    return {
        "sewer": _("Sewer"),
        "water": _("Water"),
        "stormwater": _("Stormwater"),
        "trash": _("Trash"),
        "tax": _("Tax"),
        "other": _("Other services"),
    }[service]


def name_chosen_options(choices: Sequence[Choice], chosen: Chosen | None = None) -> str:
    """Return the names of the chosen options. A choice with no answer gets its first option."""
    if chosen is None:
        chosen = {}

    names = []
    for choice in choices:
        chosen_slug = chosen.get(choice.slug, choice.options[0].slug)
        for option in choice.options:
            if option.slug == chosen_slug:
                names.append(localized(option, "name"))
    return "; ".join(names)


def list_charge_labels_and_prices(
    utility: Profile, charges: Sequence[Charge]
) -> list[tuple[str, str]]:
    """Return the label and the price of each line of the bill.

    The lines keep their order, because a percent charge applies to the lines above it.
    """
    lines = []
    for charge, *_others in _group_charges_by_bill_line(charges):
        if charge.when:
            price = _("See the table below")
        else:
            price = describe_price(charge, utility)
        lines.append((localized(charge, "label"), price))
    return lines


def list_prices_account_pays(utility: Profile, selection: Selection) -> list[tuple[str, str]]:
    """Return the label and the price of each charge that this account pays."""
    charges = selection.schedule.charges_due(selection.customer, selection.chosen)
    return [(localized(charge, "label"), describe_price(charge, utility)) for charge in charges]


def make_price_by_option_tables(
    utility: Profile, rules: Rules, charges: Sequence[Charge]
) -> list[PriceTable]:
    """Return a table for each line of the bill whose price depends on a choice."""
    lines = [group for group in _group_charges_by_bill_line(charges) if group[0].when]
    cell_counts = [_count_option_combinations(rules, line) for line in lines]
    has_room = sum(cell_counts) <= _MOST_CELLS

    tables = []
    for line, cell_count in zip(lines, cell_counts, strict=True):
        if has_room or cell_count <= _MOST_CELLS_PER_PRICE * len(line):
            tables.append(_make_price_grid_by_options(utility, rules, line))
        else:
            tables.append(_make_table_with_row_per_price(utility, rules, line))
    return tables


def _make_key_for_same_bill_line(charge: Charge) -> tuple[object, ...]:
    """Return a key that is equal for charges that are one line of the bill at different prices."""
    may_differ = ("price", "when", "classes", "label_es")
    return tuple([value for key, value in charge if key not in may_differ])


def _group_charges_by_bill_line(charges: Sequence[Charge]) -> list[list[Charge]]:
    groups: dict[object, list[Charge]] = {}
    for position, charge in enumerate(charges):
        if charge.when:
            groups.setdefault(_make_key_for_same_bill_line(charge), []).append(charge)
        else:
            groups[position] = [charge]
    return list(groups.values())


def _find_choices_charges_depend_on(rules: Rules, charges: list[Charge]) -> list[Choice]:
    slugs: set[str] = set()
    for charge in charges:
        slugs.update(charge.when)
    return [choice for choice in rules.choices if choice.slug in slugs]


def _count_option_combinations(rules: Rules, charges: list[Charge]) -> int:
    return prod(len(choice.options) for choice in _find_choices_charges_depend_on(rules, charges))


def _write_price_table_caption(utility: Profile, charge: Charge) -> str:
    basis = describe_price(charge, utility, "").strip()
    return f"{localized(charge, 'label')}, {basis}"


def _make_table_with_row_per_price(
    utility: Profile, rules: Rules, charges: list[Charge]
) -> PriceTable:
    """Return a table with a row for each price, instead of each combination of options."""
    rows = [
        (_describe_options_charge_applies_to(rules, charge), [format_price(charge)])
        for charge in charges
    ]
    caption = _(
        "%(line)s. You pay every price that applies to your account, and nothing if none does."
    )
    line = _write_price_table_caption(utility, charges[0])
    return PriceTable(caption % {"line": line}, [_("Applies to"), _("Price")], rows)


def _describe_options_charge_applies_to(rules: Rules, charge: Charge) -> str:
    """Return the options that a charge is for, as "Meter: 1 inch or 2 inch; Area: Inside"."""
    conditions = []
    for choice in rules.choices:
        slugs = set(charge.when.get(choice.slug, ()))
        if 0 < len(slugs) < len(choice.options):
            conditions.append(_describe_charged_options_of_choice(choice, slugs))
    if not conditions:
        return _("Every account")
    return "; ".join(conditions)


def _describe_charged_options_of_choice(choice: Choice, slugs: set[str]) -> str:
    """Return the options that are charged, or the exceptions if there are far fewer of them."""
    name = localized(choice, "name")
    others = [option for option in choice.options if option.slug not in slugs]
    if len(slugs) > 2 * len(others):
        exceptions = figures.listed([localized(option, "name") for option in others])
        return _("%(choice)s: any except %(options)s") % {"choice": name, "options": exceptions}

    charged = [option for option in choice.options if option.slug in slugs]
    *first, last = [localized(option, "name") for option in charged]
    if not first:
        return f"{name}: {last}"
    parts = {"choice": name, "first": ", ".join(first), "last": last}
    return _("%(choice)s: %(first)s or %(last)s") % parts


def _make_price_grid_by_options(
    utility: Profile, rules: Rules, charges: list[Charge]
) -> PriceTable:
    """Return a table with a cell for each combination of options."""
    row_choices = _find_choices_charges_depend_on(rules, charges)
    columns: list[dict[str, Option]] = [{}]
    headings = [_("Price")]

    # The choice with the fewest options goes across the top, if it fits there.
    column_choice = min(reversed(row_choices), key=lambda choice: len(choice.options))
    if len(row_choices) > 1 and len(column_choice.options) <= _MOST_COLUMNS:
        row_choices.remove(column_choice)
        columns = [{column_choice.slug: option} for option in column_choice.options]
        headings = [localized(option, "name") for option in column_choice.options]

    slugs = [choice.slug for choice in row_choices]
    rows = []
    for options in product(*(choice.options for choice in row_choices)):
        row = dict(zip(slugs, options, strict=True))
        label = "; ".join(localized(option, "name") for option in options)
        cells = [_format_prices_for_chosen_options(charges, row | column) for column in columns]
        rows.append((label, cells))

    corner = "; ".join(localized(choice, "name") for choice in row_choices)
    return PriceTable(_write_price_table_caption(utility, charges[0]), [corner, *headings], rows)


def _format_prices_for_chosen_options(charges: list[Charge], chosen: dict[str, Option]) -> str:
    prices = []
    for charge in charges:
        if all(chosen[slug].slug in options for slug, options in charge.when.items()):
            prices.append(format_price(charge))
    if not prices:
        return _("Not charged")
    return " + ".join(prices)
