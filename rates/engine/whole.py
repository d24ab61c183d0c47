"""The whole utility bill: the sewer's, with water and the other lines beside it."""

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
    # The sewer first, and the others in the order of their first lines.
    services: tuple[ServiceBill, ...]
    total: Fraction


def others_due(rules: Rules, usage: Usage) -> list[OtherCharge]:
    customer = rules.customer(usage.customer)
    return rules.other_charges_due(customer, usage.date, usage.chosen) if customer else []


def lacks(rules: Rules, usage: Usage, sewer: Bill) -> list[Lack]:
    """The figures without which there is no whole bill, though there is one for sewer."""
    charges, lacking = others_due(rules, usage), list[Lack]()
    kinds = {charge.kind for charge in charges}
    if sewer.average is None and any(charge.keys_from_average for charge in charges):
        lacking.append("average")
    if usage.use is None and (sewer.kind == "maximum" or kinds & {"volume", "band"}):
        lacking.append("use")
    if usage.units is None and "per_living_unit" in kinds:
        lacking.append("units")
    return lacking


def whole_bill(rules: Rules, usage: Usage, sewer: Bill) -> WholeBill | None:
    """None where the class has no other charges, or the usage lacks a figure for them."""
    customer = rules.customer(usage.customer)
    if not (customer and rules.other_charges_for(customer)) or lacks(rules, usage, sewer):
        return None
    months = (customer.average and customer.average.months_billed) or 1
    use, average = usage.use or ZERO, (sewer.average or ZERO) * months
    days = usage.days or usual_days(usage.billing)
    services: dict[Service, ServiceBill] = {"sewer": ServiceBill("sewer", sewer.lines, sewer.total)}
    for charge in others_due(rules, usage):
        above, up_to = charge.bounds(average)
        if charge.kind == "band" and charge.above_average and use <= above:
            continue  # even from an average of nothing, it does not share the first band's start
        taken_of = charge.of or (charge.service,)
        subtotal = sum((services[each].total for each in taken_of if each in services), ZERO)
        basis = Basis(use, above, up_to, subtotal, usage.units, days)
        if line := line_due(charge, basis, Untraced()):
            _name, lines, total = services.get(charge.service, (charge.service, (), ZERO))
            services[charge.service] = ServiceBill(
                charge.service, (*lines, line), total + line.amount
            )
    return WholeBill(tuple(services.values()), sum((s.total for s in services.values()), ZERO))
