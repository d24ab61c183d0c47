"""Reading a resident's parameters into a `Case`, which holds valid inputs for one bill."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from rates.calendar import Winter, averaged_winter_on, winter_on
from rates.engine import Average, CustomerClass, Needs, Usage, WinterBill, needs
from rates.engine.average import own_average
from rates.engine.estimate import is_below_any_average
from rates.engine.exact import ZERO, Fraction
from rates.engine.trace import Trace
from rates.inputs.estimates import Estimate, Source
from rates.inputs.names import (
    EARLIER,
    MOST_DAYS,
    MOST_LIVING_UNITS,
    MOST_OCCUPANTS,
    WINTER_FIGURES,
    Given,
    has_winter_figures,
)
from rates.inputs.parameters import YES_OR_NO
from rates.inputs.reader import Reader
from rates.inputs.selection import Selection, read_selection
from rates.inputs.winter import bills_from_readings, bills_from_use, with_projected_bills
from rates.ratefile.schema import Schedule, Utility
from rates.translation import gettext as _


class Case(NamedTuple):
    """One account's inputs for one bill, after they have been read and validated."""

    utility: Utility
    parameters: Given
    selection: Selection
    usage: Usage
    # These name the winter bills that the site projected, because the resident left them blank.
    projected: tuple[str, ...] = ()
    # These are all the volumes that the site supplied, including the projected bills.
    estimated: tuple[Estimate, ...] = ()

    @property
    def usual(self) -> Fraction | None:
        """The usual use on a bill, if the resident typed it."""
        if "usual" not in self.parameters:
            return None
        if any(each.parameter == "usual" for each in self.estimated):
            return None
        return Reader(self.utility, self.parameters).volume("usual")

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
        """True if any winter bill's days came from the calendar, and not from the bill."""
        if self.selection.entry != "bills" or self.parameters.get("calendar_days") != "1":
            return False
        for bill in self.typed_bills:
            if bill.days and not self.parameters.get(f"days_{bill.month}"):
                return True
        return False

    @property
    def winter(self) -> Winter | None:
        return winter_on(self.utility, self.customer, self.usage.date)


@dataclass
class _WinterInputs:
    """What the resident gave about the winter: its bills, or else a known average."""

    bills: tuple[WinterBill, ...] = ()
    earlier: tuple[Fraction, ...] = ()
    average: Fraction | None = None
    projected: tuple[str, ...] = ()
    estimated: tuple[Estimate, ...] = ()


_NO_WINTER = _WinterInputs()


def read_case(
    utility: Utility, parameters: Given, today: date, schedule: Schedule | None = None
) -> Case:
    """Return the case that the parameters describe, or raise InvalidInput.

    The bill's date picks the rate schedule, unless `schedule` is given.
    """
    reader = Reader(utility, parameters)
    return read_figures(reader, read_selection(reader, today, schedule))


def read_figures(reader: Reader, selection: Selection) -> Case:
    """Read the volumes, days and counts that a selection asks for, and return the case.

    Raises InvalidInput, which includes any errors that were found in the selection.
    """
    if "customer" in reader.errors:
        # What else is needed depends on the customer class, so nothing more can be checked.
        reader.finish()

    customer = selection.customer
    rule = customer.average
    wanted = selection.needs
    units = _read_living_units(reader, wanted)

    winter = _NO_WINTER
    if rule and _should_read_winter_inputs(reader, selection):
        winter = _read_winter_bills_or_average(reader, rule, selection)
        if wanted.winter == "optional" and _clear_blank_bill_errors(reader):
            winter = _NO_WINTER

    usage = Usage(
        customer.slug,
        selection.date,
        selection.new_account,
        winter.bills,
        winter.average,
        units=units,
        earlier=winter.earlier,
        chosen=selection.chosen,
        billing=reader.utility.billing,
    )

    if rule and winter is not _NO_WINTER:
        may_lapse = rule.may_lapse and wanted.winter != "optional"
        if may_lapse and not reader.errors and _usage_gives_no_winter_average(customer, usage):
            wanted = _find_inputs_needed_as_new_account(reader, selection)
    elif wanted.winter == "unless_use":
        wanted = wanted._replace(use="required", days=_has_daily_charge(selection))

    usage = _add_current_bill_inputs(usage, reader, wanted)
    reader.finish()
    estimated = reader.estimated + winter.estimated
    return Case(reader.utility, reader.parameters, selection, usage, winter.projected, estimated)


def _should_read_winter_inputs(reader: Reader, selection: Selection) -> bool:
    need = selection.needs.winter
    if need == "unless_use":
        return not reader.text("use") and has_winter_figures(reader.parameters)
    if need == "optional":
        return has_winter_figures(reader.parameters)
    return need == "required" and not can_do_without_winter(reader, selection)


def _clear_blank_bill_errors(reader: Reader) -> bool:
    """Remove the errors for winter fields that are blank. Return True if there were any."""
    blank = [name for name in reader.errors if name in WINTER_FIGURES and not reader.text(name)]
    for name in blank:
        del reader.errors[name]
    return bool(blank)


def can_do_without_winter(reader: Reader, selection: Selection) -> bool:
    """Return True if no winter was typed, and this bill's use is too low for one to matter."""
    customer = selection.customer
    if customer.basis != "lesser" or not reader.text("use"):
        return False
    if has_winter_figures(reader.parameters):
        return False

    usage = Usage(customer.slug, selection.date)
    usage = _add_current_bill_inputs(usage, reader, selection.needs)
    units = _read_living_units(reader, selection.needs)
    return is_below_any_average(customer.for_units(units), usage)


def _has_daily_charge(selection: Selection) -> bool:
    charges = selection.schedule.charges_due(selection.customer, selection.chosen)
    return any(charge.per_days for charge in charges)


def _read_winter_bills_or_average(
    reader: Reader, rule: Average, selection: Selection
) -> _WinterInputs:
    if selection.entry == "average":
        average = reader.volume("average")
        if average is None:
            reader.refuse("average", _("Enter your average."))
        return _WinterInputs(average=average)

    earlier: tuple[Fraction, ...] = ()
    if rule.winters:
        given = [reader.volume(name) for name in EARLIER[: rule.winters - 1]]
        earlier = tuple(volume for volume in given if volume is not None)

    if reader.choice("projection", YES_OR_NO) == "1":
        projection = _read_winter_with_projected_bills(reader, rule, selection)
        if projection:
            projection.earlier = earlier
            return projection

    bills = _read_winter_bills(reader, rule, selection, blanks_allowed=rule.min_bills is not None)
    return _WinterInputs(tuple(bills), earlier)


def _read_winter_with_projected_bills(
    reader: Reader, rule: Average, selection: Selection
) -> _WinterInputs | None:
    """Return the winter with its blank bills projected, or None with nothing to project from."""
    so_far = _read_winter_bills(reader, rule, selection, blanks_allowed=True)
    usual = reader.volume("usual")
    if not so_far and "usual" in reader.errors:
        # Once the usual use is corrected no bill is needed, so none is asked for.
        return _WinterInputs()
    if not so_far and usual is None:
        return None
    if so_far:
        bills = with_projected_bills(rule, so_far, usual)
    else:
        days = {}
        if rule.needs_days:
            days = _count_calendar_days_per_winter_bill(reader, selection)
        bills = [WinterBill(slot, usual or ZERO, days.get(slot)) for slot in rule.slots]

    projected = [bill for bill in bills if bill not in so_far]
    lacks_days = rule.needs_days and not any(bill.days for bill in bills)
    if projected and lacks_days and not reader.errors:
        # There are no days to project from, so ask for them.
        bills = _read_winter_bills(reader, rule, selection, blanks_allowed=False)

    source = _find_source_of_projection(reader, usual)
    return _WinterInputs(
        tuple(bills),
        projected=tuple(bill.month for bill in projected),
        estimated=tuple(Estimate(f"use_{bill.month}", bill.volume, source) for bill in projected),
    )


def _find_source_of_projection(reader: Reader, usual: Fraction | None) -> Source:
    for estimate in reader.estimated:
        if estimate.parameter == "usual":
            return estimate.source  # The site supplied the usual use itself.
    if usual is None:
        return "bills_so_far"
    return "typed"


def _read_winter_bills(
    reader: Reader, rule: Average, selection: Selection, *, blanks_allowed: bool
) -> list[WinterBill]:
    if selection.entry == "readings":
        return bills_from_readings(reader, rule, blanks_allowed)

    calendar_days = {}
    if reader.choice("calendar_days", YES_OR_NO) == "1":
        calendar_days = _count_calendar_days_per_winter_bill(reader, selection)
    return bills_from_use(reader, rule, blanks_allowed, calendar_days)


def _count_calendar_days_per_winter_bill(reader: Reader, selection: Selection) -> dict[str, int]:
    winter = averaged_winter_on(reader.utility, selection.customer, selection.date)
    if winter is None:
        return {}
    return {slot.key: winter.days_in(slot) for slot in winter.bills}


def _usage_gives_no_winter_average(customer: CustomerClass, usage: Usage) -> bool:
    rule = customer.for_units(usage.units).average
    if rule is None:
        return False
    average, _bills = own_average(rule, usage, Trace())
    return average is None


def _find_inputs_needed_as_new_account(reader: Reader, selection: Selection) -> Needs:
    """Return the inputs that a new account needs, and ask for this bill's use if it is one."""
    wanted = needs(selection.schedule, selection.customer, selection.date, True, selection.chosen)
    if wanted.use == "required" and not reader.text("use"):
        message = _(
            "These numbers give no average that counts, so the account is billed as new, on its "
            "actual use. Enter this bill’s water use."
        )
        reader.refuse("use", message)
    return wanted


def _read_living_units(reader: Reader, wanted: Needs) -> int | None:
    if not wanted.units and not wanted.optional_units:
        return None
    units = reader.count("units", MOST_LIVING_UNITS)
    if wanted.units and units is None:
        reader.refuse("units", _("Enter the number of living units on the account."))
    return units


def _add_current_bill_inputs(usage: Usage, reader: Reader, wanted: Needs) -> Usage:
    """Return the usage with this bill's use, credit, days and occupants, where they are needed."""
    if wanted.use != "no":
        use, credit = _read_use_and_credit(reader, wanted)
        usage = usage._replace(use=use, credit=credit)
    if wanted.days:
        usage = usage._replace(days=reader.count("days", MOST_DAYS))
    if wanted.occupants:
        usage = usage._replace(occupants=reader.count("occupants", MOST_OCCUPANTS))
        if usage.occupants is None:
            message = _("Enter how many people live here. A new account is billed by that.")
            reader.refuse("occupants", message)
    return usage


def _read_use_and_credit(reader: Reader, wanted: Needs) -> tuple[Fraction | None, Fraction | None]:
    use = reader.volume("use")
    credit = None
    if wanted.credit:
        credit = reader.volume("credit")

    is_required = wanted.use == "required" and not wanted.is_flat_rate
    if use is None and (is_required or credit):
        reader.refuse("use", _("Enter this bill’s water use."))
    if use is not None and credit is not None and credit > use:
        reader.refuse("credit", _("The credit cannot be more than the water used. Check both."))
    return use, credit
