"""A schedule's fee table, priced by the engine."""

from datetime import date
from typing import NamedTuple

from calculator.wording.prices import name_chosen_options
from rates.engine import Charge, CustomerClass, Usage, WinterBill, price_volume
from rates.engine.average import limited_average, own_average
from rates.engine.charges import charge_line
from rates.engine.exact import ZERO, Fraction, decimal_text, fits_places, round_to
from rates.engine.trace import Trace
from rates.engine.units import MONTHS_PER_READING, Unit, usual_days
from rates.ratefile.schema import FeeTable, Schedule, Utility
from rates.translation import gettext as _
from rates.translation import localized
from rates.wording import figures

# About a thousand gallons, as a round figure in each unit.
_ROUND_STEP: dict[Unit, int] = {"gal": 1000, "hgal": 10, "kgal": 1, "cf": 100, "ccf": 1}
_USUAL_ROWS = 20
_COLUMNS = 4


class WordedFeeTable(NamedTuple):
    explanation: str
    volume_heading: str
    amount_heading: str
    # Side by side where there is room, as a notice sets them.
    columns: list[list[tuple[str, Fraction]]]


def fee_table(utility: Utility, schedule: Schedule, customer: CustomerClass) -> WordedFeeTable:
    layout = schedule.fee_table
    charges = schedule.charges_due(customer)
    by_volume = next((charge for charge in charges if charge.kind == "volume"), None)
    days, supposed = usual_days(utility.billing), []
    asked = {slug for charge in schedule.charges_for(customer) for slug in charge.when}
    if choices := [choice for choice in schedule.choices if choice.slug in asked]:
        supposed.append(_("It is for: %(options)s.") % {"options": name_chosen_options(choices)})
    if layout and layout.shows == "volume_charge" and by_volume:
        table = _volume_charges(utility.unit, layout, by_volume)
        return table._replace(explanation=" ".join([table.explanation, *supposed]))
    rows = [
        (figures.number(volume), price_volume(schedule, customer, volume, units=1, days=days)[1])
        for volume in _within_limits(
            _volumes(layout or _usual_layout(utility, customer)), customer, utility
        )
    ]
    explanation = _("The whole bill, by the volume billed.")
    if customer.limits_per_living_unit or any(c.kind == "per_living_unit" for c in charges):
        explanation = _("The whole bill for one living unit, by the volume billed.")
    if any(charge.per_days for charge in charges):
        supposed.append(_("It is for a bill of %(days)s days.") % {"days": days})
    if schedule.other_charges_for(customer):
        explanation = _("The sewer part of the bill for one living unit, by the volume billed.")
    heading = figures.capitalized(figures.measure_name(utility.unit))
    return WordedFeeTable(" ".join([explanation, *supposed]), heading, _("Bill"), _columns(rows))


def _within_limits(
    volumes: list[Fraction], customer: CustomerClass, utility: Utility
) -> list[Fraction]:
    """Less those for which nobody with an average is billed, and with the limits as its ends."""
    rule, least, most = customer.sewer_average, Fraction(0), customer.cap
    is_always_on_average = customer.basis == "average" and not customer.has_season
    if rule and is_always_on_average and not rule.prorate:
        # The lowest average is that of a winter with no use at all.
        nothing = Usage(customer.slug, date.min, billing=utility.billing)
        bills = tuple([WinterBill(slot, ZERO, usual_days(utility.billing)) for slot in rule.slots])
        lowest = own_average(rule, nothing._replace(bills=bills), Trace())[0] or ZERO
        months = rule.months_billed or 1
        least = limited_average(rule, lowest, None, Trace()) * months
        most = min(filter(None, (most, rule.cap and rule.cap * months)), default=None)
    if step := customer.round_billed_to:
        volumes = sorted({round_to(volume, step, customer.billed_rounding) for volume in volumes})
        least = round_to(least, step, customer.billed_rounding)
        if most is not None and most != customer.cap:
            most = round_to(most, step, customer.billed_rounding)
    limited = (max(volume, least) for volume in volumes)
    return sorted({volume if most is None else min(volume, most) for volume in limited})


def _volume_charges(unit: Unit, layout: FeeTable, charge: Charge) -> WordedFeeTable:
    quantities = [volume / charge.per for volume in _volumes(layout)]
    places = next((n for n in range(5) if all(fits_places(q, n) for q in quantities)), 5)
    rows = [
        (decimal_text(q, places, places, commas=True), charge_line(charge, q).amount)
        for q in quantities
    ]
    parts = {"label": localized(charge, "label"), "per": figures.exact_volume(charge.per, unit)}
    explanation = _(
        "“%(label)s” alone, by how many times %(per)s are charged. "
        "The other charges are added to it."
    )
    heading = _("Thousands charged") if charge.per == 1000 else _("Units charged")
    return WordedFeeTable(explanation % parts, heading, _("Charge"), _columns(rows))


def _usual_layout(utility: Utility, customer: CustomerClass) -> FeeTable:
    months = MONTHS_PER_READING[utility.billing]
    rule = customer.sewer_average
    if rule and rule.months_billed:
        months = rule.months_billed
    step = Fraction(_ROUND_STEP[utility.unit] * months)
    return FeeTable(start=Fraction(0), end=step * (_USUAL_ROWS - 1), step=step)


def _volumes(layout: FeeTable) -> list[Fraction]:
    count = (layout.end - layout.start) // layout.step + 1
    return [layout.start + layout.step * row for row in range(count)]


def _columns(rows: list[tuple[str, Fraction]]) -> list[list[tuple[str, Fraction]]]:
    length = -(-len(rows) // (_COLUMNS if len(rows) > 2 * _USUAL_ROWS else 2))
    return [rows[start : start + length] for start in range(0, len(rows), length)]
