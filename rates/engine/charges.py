"""Pricing a billed volume, to get the lines of the bill.

This is the arithmetic. The charges themselves are defined in charge.py.
"""

from typing import NamedTuple

from rates.engine.bill import Line
from rates.engine.exact import ONE, ZERO, Fraction, to_cents
from rates.engine.rules import Charge, Chosen, CustomerClass, Rules
from rates.engine.trace import Trace
from rates.engine.units import DAYS_A_MONTH


class Basis(NamedTuple):
    """The quantities that one line of the bill may be priced on."""

    volume: Fraction
    above: Fraction
    up_to: Fraction | None
    # A percentage charge is taken of this amount.
    subtotal: Fraction
    units: int | None
    days: int


def price_volume(
    rules: Rules,
    customer: CustomerClass,
    volume: Fraction,
    units: int | None = None,
    trace: Trace | None = None,
    *,
    chosen: Chosen | None = None,
    days: int = DAYS_A_MONTH,
) -> tuple[tuple[Line, ...], Fraction]:
    """Return the bill's lines, each rounded to the cent, and their sum."""
    trace = trace or Trace()
    customer = customer.for_units(units)
    lines = []
    total = ZERO
    for charge in rules.charges_due(customer, chosen):
        basis = Basis(volume, charge.above, charge.up_to, total, units, days)
        line = line_due(charge, basis, trace)
        if line:
            lines.append(line)
            total += line.amount

    if customer.minimum is not None and total < customer.minimum:
        lines.append(Line("minimum", customer.minimum - total, total))
        total = customer.minimum
    if customer.maximum is not None and total > customer.maximum:
        lines.append(Line("maximum", customer.maximum - total, total))
        total = customer.maximum
    return tuple(lines), total


def charge_line(charge: Charge, quantity: Fraction) -> Line:
    """Return the line for this quantity of a charge, rounded to the cent."""
    rate = charge.price
    if charge.kind == "percent":
        rate = charge.price / 100
    return Line("charge", to_cents(quantity * rate), quantity, charge)


def line_due(charge: Charge, basis: Basis, trace: Trace) -> Line | None:
    """Return the line for one charge, or None if it is for a range that the volume is not in."""
    if charge.kind == "band" and not _is_volume_in_charge_band(basis):
        return None
    quantity = _find_quantity_to_charge_for(charge, basis, trace)
    if charge.per_days is not None:
        quantity *= basis.days / charge.per_days
    return charge_line(charge, quantity)


def _is_volume_in_charge_band(basis: Basis) -> bool:
    if basis.above and basis.volume <= basis.above:
        return False
    return basis.up_to is None or basis.volume <= basis.up_to


def _find_quantity_to_charge_for(charge: Charge, basis: Basis, trace: Trace) -> Fraction:
    if charge.kind in ("fixed", "band"):
        return ONE
    if charge.kind == "percent":
        return basis.subtotal
    if charge.kind == "per_living_unit":
        if basis.units is None:
            raise ValueError("This class pays by the living unit, so the usage needs their number.")
        return Fraction(basis.units)

    volume = basis.volume
    if basis.up_to is not None:
        volume = min(volume, basis.up_to)
    if basis.above or basis.up_to is not None:
        portion = max(volume - basis.above, ZERO)
        volume = trace.step("portion", portion, volume, basis.above, basis.up_to or 0)
    return volume / charge.per
