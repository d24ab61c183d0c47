"""A schedule's fee table, priced by the engine."""

from typing import NamedTuple

from calculator.language import localized
from calculator.wording import figures
from rates.engine import Charge, CustomerClass, Fraction, price_volume
from rates.engine.charges import charge_line
from rates.engine.exact import decimal_text, fits_places
from rates.engine.units import MONTHS_PER_BILL, Unit
from rates.ratefile.schema import FeeTable, Schedule, Utility
from rates.translation import gettext as _

# About a thousand gallons, as a round figure in each unit.
_ROUND_STEP: dict[Unit, int] = {"gal": 1000, "kgal": 1, "cf": 100, "ccf": 1}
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
    charges = schedule.charges_for(customer)
    by_volume = next((charge for charge in charges if charge.kind == "volume"), None)
    if layout and layout.shows == "volume_charge" and by_volume:
        return _volume_charges(utility.unit, layout, by_volume)
    volumes = _volumes(layout or _usual_layout(utility))
    if customer.cap is not None and volumes[-1] > customer.cap:
        volumes = [*(volume for volume in volumes if volume < customer.cap), customer.cap]
    rows = [(figures.number(v), price_volume(schedule, customer, v, units=1)[1]) for v in volumes]
    explanation = _("The whole bill, by the volume billed.")
    if any(charge.kind == "per_living_unit" for charge in charges):
        explanation = _("The whole bill for one living unit, by the volume billed.")
    heading = figures.capitalized(figures.measure_name(utility.unit))
    return WordedFeeTable(explanation, heading, _("Bill"), _columns(rows))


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


def _usual_layout(utility: Utility) -> FeeTable:
    step = Fraction(_ROUND_STEP[utility.unit] * MONTHS_PER_BILL[utility.billing])
    return FeeTable(start=Fraction(0), end=step * (_USUAL_ROWS - 1), step=step)


def _volumes(layout: FeeTable) -> list[Fraction]:
    count = (layout.end - layout.start) // layout.step + 1
    return [layout.start + layout.step * row for row in range(count)]


def _columns(rows: list[tuple[str, Fraction]]) -> list[list[tuple[str, Fraction]]]:
    length = -(-len(rows) // (_COLUMNS if len(rows) > 2 * _USUAL_ROWS else 2))
    return [rows[start : start + length] for start in range(0, len(rows), length)]
