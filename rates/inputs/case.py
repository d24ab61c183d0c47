"""A resident's parameters, read as the case that they describe."""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import NamedTuple

from rates.calendar import Winter, winter_on
from rates.engine import Average, CustomerClass, Needs, Usage, WinterBill, needs
from rates.engine.average import own_average
from rates.engine.exact import Fraction
from rates.engine.trace import Trace
from rates.inputs.names import (
    EARLIER,
    MOST_DAYS,
    MOST_LIVING_UNITS,
    MOST_OCCUPANTS,
    WINTER_FIGURES,
    Given,
)
from rates.inputs.reader import Reader
from rates.inputs.selection import Selection, read_selection
from rates.inputs.winter import bills_from_readings, bills_from_use, with_projected_bills
from rates.ratefile.schema import Schedule, Utility
from rates.translation import gettext as _


class Case(NamedTuple):
    utility: Utility
    parameters: Given
    selection: Selection
    usage: Usage
    # The slots of the winter bills that were not typed, but projected.
    projected: tuple[str, ...] = ()

    @property
    def schedule(self) -> Schedule:
        return self.selection.schedule

    @property
    def customer(self) -> CustomerClass:
        return self.selection.customer

    @property
    def typed_bills(self) -> list[WinterBill]:
        return [bill for bill in self.usage.bills if bill.month not in self.projected]

    @property
    def has_calendar_days(self) -> bool:
        """Whether any winter bill's days were taken from the calendar, and not from the bill."""
        if self.selection.entry != "bills" or self.parameters.get("calendar_days") != "1":
            return False
        return any(b.days and not self.parameters.get(f"days_{b.month}") for b in self.typed_bills)

    @property
    def winter(self) -> Winter | None:
        return winter_on(self.utility, self.customer, self.usage.date)


def read_case(
    utility: Utility, parameters: Given, today: date, schedule: Schedule | None = None
) -> Case:
    """Raises InvalidInput. The date picks the schedule, unless one is given."""
    reader = Reader(utility, parameters)
    return read_figures(reader, read_selection(reader, today, schedule))


def read_figures(reader: Reader, selection: Selection) -> Case:
    """Raises InvalidInput, with the errors of the selection too."""
    if "customer" in reader.errors:
        reader.finish()  # what else is needed depends on the class
    customer, wanted, rule = selection.customer, selection.needs, selection.customer.average
    usage = Usage(
        customer.slug,
        selection.date,
        selection.new_account,
        units=_read_units(reader, wanted),
        chosen=selection.chosen,
        billing=reader.utility.billing,
    )
    projected: tuple[str, ...] = ()
    if rule and _reads_winter(reader, wanted):
        usage, projected = _with_winter(usage, reader, rule, selection)
        if rule.may_lapse and not reader.errors and _has_lapsed(customer, usage):
            wanted = _needs_as_new(reader, selection)
    elif wanted.winter == "unless_use":
        wanted = wanted._replace(use="required", days=_has_daily_charge(selection))
    usage = _with_this_bill(usage, reader, wanted)
    reader.finish()
    return Case(reader.utility, reader.parameters, selection, usage, projected)


def _reads_winter(reader: Reader, wanted: Needs) -> bool:
    if wanted.winter == "unless_use":
        return not reader.text("use") and any(map(reader.text, WINTER_FIGURES))
    return wanted.winter == "required"


def _has_daily_charge(selection: Selection) -> bool:
    charges = selection.schedule.charges_due(selection.customer, selection.chosen)
    return any(charge.per_days for charge in charges)


def _with_winter(
    usage: Usage, reader: Reader, rule: Average, selection: Selection
) -> tuple[Usage, tuple[str, ...]]:
    """The usage with its winter figures, and the slots of the bills that were projected."""
    entry = selection.entry
    if entry == "average":
        average = reader.volume("average")
        if average is None:
            reader.refuse("average", _("Enter your average."))
        return usage._replace(average=average), ()
    if rule.winters:
        earlier = [reader.volume(name) for name in EARLIER[: rule.winters - 1]]
        usage = usage._replace(earlier=tuple(figure for figure in earlier if figure is not None))
    read_bills: Callable[[Reader, Average, bool], list[WinterBill]] = bills_from_readings
    if entry != "readings":
        read_bills = partial(bills_from_use, blank_days=_calendar_days(reader, selection))
    if reader.choice("projection", ("0", "1")) == "1" and (
        so_far := read_bills(reader, rule, True)
    ):
        missing = tuple(slot for slot in rule.slots if slot not in [b.month for b in so_far])
        bills = with_projected_bills(rule, so_far)
        if rule.needs_days and missing and not any(bill.days for bill in so_far):
            bills = read_bills(reader, rule, False)  # no days to project from, so ask for them
        return usage._replace(bills=tuple(bills)), missing
    return usage._replace(bills=tuple(read_bills(reader, rule, rule.min_bills is not None))), ()


def _calendar_days(reader: Reader, selection: Selection) -> dict[str, int]:
    """The calendar's days for each winter bill, where the resident has asked for them."""
    if reader.choice("calendar_days", ("0", "1")) != "1":
        return {}
    winter = winter_on(reader.utility, selection.customer, selection.date)
    return {slot.key: winter.days_in(slot) for slot in winter.bills} if winter else {}


def _has_lapsed(customer: CustomerClass, usage: Usage) -> bool:
    rule = customer.for_units(usage.units).average
    return rule is not None and own_average(rule, usage, Trace())[0] is None


def _needs_as_new(reader: Reader, selection: Selection) -> Needs:
    wanted = needs(selection.schedule, selection.customer, selection.date, True, selection.chosen)
    if wanted.use == "required" and not reader.text("use"):
        message = _(
            "These figures give no average that counts, so the account is billed as new, on its "
            "actual use. Enter this bill’s water use."
        )
        reader.refuse("use", message)
    return wanted


def _read_units(reader: Reader, wanted: Needs) -> int | None:
    if not wanted.units and not wanted.optional_units:
        return None
    units = reader.count("units", MOST_LIVING_UNITS)
    if wanted.units and units is None:
        reader.refuse("units", _("Enter the number of living units on the account."))
    return units


def _with_this_bill(usage: Usage, reader: Reader, wanted: Needs) -> Usage:
    if wanted.use != "no":
        use, credit = _read_use(reader, wanted)
        usage = usage._replace(use=use, credit=credit)
    if wanted.days:
        usage = usage._replace(days=reader.count("days", MOST_DAYS))
    if wanted.occupants:
        usage = usage._replace(occupants=reader.count("occupants", MOST_OCCUPANTS))
        if usage.occupants is None:
            message = _("Enter how many people live here. A new account is billed by that.")
            reader.refuse("occupants", message)
    return usage


def _read_use(reader: Reader, wanted: Needs) -> tuple[Fraction | None, Fraction | None]:
    use = reader.volume("use")
    credit = reader.volume("credit") if wanted.credit else None
    if use is None and (wanted.use == "required" or credit):
        reader.refuse("use", _("Enter this bill’s water use."))
    if use is not None and credit is not None and credit > use:
        reader.refuse("credit", _("The credit cannot be more than the water used. Check both."))
    return use, credit
