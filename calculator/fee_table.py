"""A schedule's fee table, which lists what each volume costs. The engine prices each row."""

from datetime import date
from math import ceil
from typing import NamedTuple

from calculator.wording.prices import name_chosen_options
from rates.engine import Average, Charge, CustomerClass, Usage, WinterBill, price_volume
from rates.engine.average import limited_average, own_average
from rates.engine.charges import charge_line
from rates.engine.exact import ZERO, Fraction, decimal_text, fits_places, round_to
from rates.engine.trace import Trace
from rates.engine.units import MONTHS_PER_READING, Unit, usual_days
from rates.ratefile.schema import FeeTable, Schedule, Utility
from rates.translation import gettext as _
from rates.translation import localized
from rates.wording import figures

# Each step is a round number in its unit, and is about a thousand gallons.
_ROUND_STEP: dict[Unit, int] = {"gal": 1000, "hgal": 10, "kgal": 1, "cf": 100, "ccf": 1}
_DEFAULT_ROW_COUNT = 20
_MOST_ROWS_IN_SHORT_TABLE = 40
_COLUMNS_IN_SHORT_TABLE = 2
_COLUMNS_IN_LONG_TABLE = 4
_MOST_DECIMAL_PLACES = 5

# A row holds a volume as text, and the amount that the volume costs.
FeeRow = tuple[str, Fraction]


class FeeTableText(NamedTuple):
    explanation: str
    volume_heading: str
    amount_heading: str
    # The page sets the columns side by side where there is room, as a printed notice does.
    columns: list[list[FeeRow]]


def make_fee_table(utility: Utility, schedule: Schedule, customer: CustomerClass) -> FeeTableText:
    layout = schedule.fee_table
    charges = schedule.charges_due(customer)
    assumptions = _describe_options_fee_table_assumes(schedule, customer)

    volume_charges = [charge for charge in charges if charge.kind == "volume"]
    if layout and layout.shows == "volume_charge" and volume_charges:
        table = _make_volume_charge_table(utility.unit, layout, volume_charges[0])
        return table._replace(explanation=" ".join([table.explanation, *assumptions]))

    if layout is None:
        layout = _make_default_fee_table_layout(utility, customer)
    days = usual_days(utility.billing)
    rows = []
    for volume in _limit_to_billable_volumes(_list_fee_table_volumes(layout), customer, utility):
        _lines, total = price_volume(schedule, customer, volume, units=1, days=days)
        rows.append((figures.number(volume), total))

    has_unit_charge = any(charge.kind == "per_living_unit" for charge in charges)
    if schedule.other_charges_for(customer):
        explanation = _("The sewer part of the bill for one living unit, by the volume billed.")
    elif customer.limits_per_living_unit or has_unit_charge:
        explanation = _("The whole bill for one living unit, by the volume billed.")
    else:
        explanation = _("The whole bill, by the volume billed.")
    if any(charge.per_days for charge in charges):
        assumptions.append(_("It is for a bill of %(days)s days.") % {"days": days})

    return FeeTableText(
        explanation=" ".join([explanation, *assumptions]),
        volume_heading=figures.capitalized(figures.measure_name(utility.unit)),
        amount_heading=_("Bill"),
        columns=_split_fee_rows_into_columns(rows),
    )


def _describe_options_fee_table_assumes(schedule: Schedule, customer: CustomerClass) -> list[str]:
    """Return a sentence that names the options that the table assumes, if any affects a price."""
    slugs: set[str] = set()
    for charge in schedule.charges_for(customer):
        slugs.update(charge.when)
    choices = [choice for choice in schedule.choices if choice.slug in slugs]
    if not choices:
        return []
    return [_("It is for: %(options)s.") % {"options": name_chosen_options(choices)}]


def _limit_to_billable_volumes(
    volumes: list[Fraction], customer: CustomerClass, utility: Utility
) -> list[Fraction]:
    """Return the volumes as they would be billed: rounded, within the limits, and not repeated."""
    least, most = _find_billed_volume_limits(customer, utility)
    step = customer.round_billed_to
    if step:
        volumes = [round_to(volume, step, customer.billed_rounding) for volume in volumes]
        least = round_to(least, step, customer.billed_rounding)
        if most is not None and most != customer.cap:
            most = round_to(most, step, customer.billed_rounding)

    volumes = [max(volume, least) for volume in volumes]
    if most is not None:
        volumes = [min(volume, most) for volume in volumes]
    return sorted(set(volumes))


def _find_billed_volume_limits(
    customer: CustomerClass, utility: Utility
) -> tuple[Fraction, Fraction | None]:
    """Return the least and the most that an account with an average is billed for, unrounded."""
    rule = customer.sewer_average
    is_always_on_average = customer.basis == "average" and not customer.has_season
    if rule is None or not is_always_on_average or rule.prorate:
        return ZERO, customer.cap

    months = rule.months_billed or 1
    least = _find_average_for_zero_use(rule, customer, utility) * months
    caps = []
    if customer.cap:
        caps.append(customer.cap)
    if rule.cap:
        caps.append(rule.cap * months)
    return least, min(caps, default=None)


def _find_average_for_zero_use(
    rule: Average, customer: CustomerClass, utility: Utility
) -> Fraction:
    """Return the average that the rule gives for a winter with no use at all."""
    days = usual_days(utility.billing)
    bills = tuple(WinterBill(slot, ZERO, days) for slot in rule.slots)
    usage = Usage(customer.slug, date.min, billing=utility.billing, bills=bills)
    average = own_average(rule, usage, Trace())[0]
    return limited_average(rule, average or ZERO, None, Trace())


def _make_volume_charge_table(unit: Unit, layout: FeeTable, charge: Charge) -> FeeTableText:
    """Return a table of the volume charge alone, without the rest of the bill."""
    quantities = [volume / charge.per for volume in _list_fee_table_volumes(layout)]
    decimal_places = _count_decimal_places_needed(quantities)
    rows = []
    for quantity in quantities:
        text = decimal_text(quantity, decimal_places, decimal_places, commas=True)
        rows.append((text, charge_line(charge, quantity).amount))

    parts = {"label": localized(charge, "label"), "per": figures.exact_volume(charge.per, unit)}
    explanation = _(
        "“%(label)s” alone, by how many times %(per)s are charged. "
        "The other charges are added to it."
    )
    heading = _("Units charged")
    if charge.per == 1000:
        heading = _("Thousands charged")
    return FeeTableText(
        explanation % parts, heading, _("Charge"), _split_fee_rows_into_columns(rows)
    )


def _count_decimal_places_needed(quantities: list[Fraction]) -> int:
    for decimal_places in range(_MOST_DECIMAL_PLACES):
        if all(fits_places(quantity, decimal_places) for quantity in quantities):
            return decimal_places
    return _MOST_DECIMAL_PLACES


def _make_default_fee_table_layout(utility: Utility, customer: CustomerClass) -> FeeTable:
    months = MONTHS_PER_READING[utility.billing]
    rule = customer.sewer_average
    if rule and rule.months_billed:
        months = rule.months_billed
    step = Fraction(_ROUND_STEP[utility.unit] * months)
    return FeeTable(start=Fraction(0), end=step * (_DEFAULT_ROW_COUNT - 1), step=step)


def _list_fee_table_volumes(layout: FeeTable) -> list[Fraction]:
    count = (layout.end - layout.start) // layout.step + 1
    return [layout.start + layout.step * row for row in range(count)]


def _split_fee_rows_into_columns(rows: list[FeeRow]) -> list[list[FeeRow]]:
    column_count = _COLUMNS_IN_SHORT_TABLE
    if len(rows) > _MOST_ROWS_IN_SHORT_TABLE:
        column_count = _COLUMNS_IN_LONG_TABLE
    length = ceil(Fraction(len(rows), column_count))
    return [rows[start : start + length] for start in range(0, len(rows), length)]
