"""From a billed volume to the lines of the bill."""

from typing import NamedTuple

from rates.engine.bill import Line
from rates.engine.exact import ONE, ZERO, Fraction, to_cents
from rates.engine.rules import Charge, Chosen, CustomerClass, Rules
from rates.engine.trace import Trace
from rates.engine.units import DAYS_A_MONTH


class Basis(NamedTuple):
    """What one line is priced on."""

    volume: Fraction
    above: Fraction
    up_to: Fraction | None
    # What a percentage is of.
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
    """The lines, each rounded to the cent, and their sum."""
    trace = trace or Trace()
    customer = customer.for_units(units)
    lines = []
    total = ZERO
    for charge in rules.charges_due(customer, chosen):
        basis = Basis(volume, charge.above, charge.up_to, total, units, days)
        if line := line_due(charge, basis, trace):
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
    rate = charge.price / 100 if charge.kind == "percent" else charge.price
    return Line("charge", to_cents(quantity * rate), quantity, charge)


def line_due(charge: Charge, basis: Basis, trace: Trace) -> Line | None:
    """None for a band that the volume is not in."""
    if charge.kind == "band" and not _is_in_band(basis):
        return None
    quantity = _quantity(charge, basis, trace)
    if charge.per_days is not None:
        quantity *= basis.days / charge.per_days
    return charge_line(charge, quantity)


def _is_in_band(basis: Basis) -> bool:
    volume, above, up_to = basis[:3]
    return (not above or volume > above) and (up_to is None or volume <= up_to)


def _quantity(charge: Charge, basis: Basis, trace: Trace) -> Fraction:
    if charge.kind in ("fixed", "band"):
        return ONE
    if charge.kind == "percent":
        return basis.subtotal
    if charge.kind == "per_living_unit":
        if basis.units is None:
            raise ValueError("This class pays by the living unit, so the usage needs their number.")
        return Fraction(basis.units)
    volume, above, up_to = basis[:3]
    if above or up_to is not None:
        top = volume if up_to is None else min(volume, up_to)
        volume = trace.step("portion", max(top - above, ZERO), top, above, up_to or 0)
    return volume / charge.per
