"""Calculating the whole utility bill: sewer, plus water, trash and any other charges."""

from typing import Literal, NamedTuple

from rates.engine.bill import Bill, Line, Usage
from rates.engine.charge import OtherCharge, Service
from rates.engine.charges import Basis, line_due
from rates.engine.exact import ZERO, Fraction
from rates.engine.rules import Rules
from rates.engine.trace import Untraced
from rates.engine.units import usual_days

Lack = Literal["use", "average", "units"]


class ServiceBill(NamedTuple):
    service: Service
    lines: tuple[Line, ...]
    total: Fraction


class WholeBill(NamedTuple):
    # Sewer comes first, and the other services follow in the order of their first lines.
    services: tuple[ServiceBill, ...]
    total: Fraction


def others_due(rules: Rules, usage: Usage) -> list[OtherCharge]:
    """Return the charges other than sewer that this account pays on this bill."""
    customer = rules.customer(usage.customer)
    if customer is None:
        return []
    return rules.other_charges_due(customer, usage.date, usage.chosen)


def lacks(rules: Rules, usage: Usage, sewer: Bill) -> list[Lack]:
    """Return the inputs that the whole bill still needs, beyond those that sewer needed."""
    charges = others_due(rules, usage)
    kinds = {charge.kind for charge in charges}
    lacking: list[Lack] = []
    if sewer.average is None and any(charge.keys_from_average for charge in charges):
        lacking.append("average")
    if usage.use is None and (sewer.kind == "maximum" or kinds & {"volume", "band"}):
        lacking.append("use")
    if usage.units is None and "per_living_unit" in kinds:
        lacking.append("units")
    return lacking


def whole_bill(rules: Rules, usage: Usage, sewer: Bill) -> WholeBill | None:
    """Return the whole bill, or None if the class pays only for sewer or an input is missing."""
    customer = rules.customer(usage.customer)
    if customer is None or not rules.other_charges_for(customer):
        return None
    if lacks(rules, usage, sewer):
        return None

    use = usage.use or ZERO
    days = usage.days or usual_days(usage.billing)
    average = sewer.average or ZERO
    if customer.average and customer.average.months_billed:
        average *= customer.average.months_billed

    services: dict[Service, ServiceBill] = {"sewer": ServiceBill("sewer", sewer.lines, sewer.total)}
    for charge in others_due(rules, usage):
        above, up_to = charge.bounds(average)
        if charge.kind == "band" and charge.above_average and use <= above:
            # With an average of zero this range starts at zero too, but zero use is in the first.
            continue

        taken_of = charge.of or (charge.service,)
        subtotal = sum((services[each].total for each in taken_of if each in services), ZERO)
        basis = Basis(use, above, up_to, subtotal, usage.units, days)
        line = line_due(charge, basis, Untraced())
        if line:
            _add_line_item_to_service_bill(services, charge.service, line)

    total = sum((service.total for service in services.values()), ZERO)
    return WholeBill(tuple(services.values()), total)


def _add_line_item_to_service_bill(
    services: dict[Service, ServiceBill], service: Service, line: Line
) -> None:
    before = services.get(service, ServiceBill(service, (), ZERO))
    services[service] = ServiceBill(service, (*before.lines, line), before.total + line.amount)
