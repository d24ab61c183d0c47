"""A resident's parameters, read as the case that they describe."""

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
    utility: Utility
    parameters: Given
    selection: Selection
    usage: Usage
    # The slots of the winter bills that were not typed, but projected.
    projected: tuple[str, ...] = ()
    # Every volume that the site supplied, those projected bills included.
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
        """Whether any winter bill's days were taken from the calendar, and not from the bill."""
        if self.selection.entry != "bills" or self.parameters.get("calendar_days") != "1":
            return False
        return any(b.days and not self.parameters.get(f"days_{b.month}") for b in self.typed_bills)

    @property
    def winter(self) -> Winter | None:
        return winter_on(self.utility, self.customer, self.usage.date)


@dataclass(slots=True)
class _WinterFigures:
    bills: tuple[WinterBill, ...] = ()
    earlier: tuple[Fraction, ...] = ()
    average: Fraction | None = None
    projected: tuple[str, ...] = ()
    estimated: tuple[Estimate, ...] = ()


_NO_WINTER = _WinterFigures()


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
    units, winter = _read_units(reader, wanted), _NO_WINTER
    if rule and _reads_winter(reader, selection):
        winter = _read_winter(reader, rule, selection)
        if wanted.winter == "optional" and _forgive_blank_bills(reader):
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
        if may_lapse and not reader.errors and _has_lapsed(customer, usage):
            wanted = _needs_as_new(reader, selection)
    elif wanted.winter == "unless_use":
        wanted = wanted._replace(use="required", days=_has_daily_charge(selection))
    usage = _with_this_bill(usage, reader, wanted)
    reader.finish()
    estimated = reader.estimated + winter.estimated
    return Case(reader.utility, reader.parameters, selection, usage, winter.projected, estimated)


def _reads_winter(reader: Reader, selection: Selection) -> bool:
    need = selection.needs.winter
    if need == "unless_use":
        return not reader.text("use") and has_winter_figures(reader.parameters)
    if need == "optional":
        return has_winter_figures(reader.parameters)
    return need == "required" and not can_do_without_winter(reader, selection)


def _forgive_blank_bills(reader: Reader) -> bool:
    """Take back the errors for winter figures that are blank. Return True if there were any."""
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
    usage = _with_this_bill(Usage(customer.slug, selection.date), reader, selection.needs)
    return is_below_any_average(customer.for_units(_read_units(reader, selection.needs)), usage)


def _has_daily_charge(selection: Selection) -> bool:
    charges = selection.schedule.charges_due(selection.customer, selection.chosen)
    return any(charge.per_days for charge in charges)


def _read_winter(reader: Reader, rule: Average, selection: Selection) -> _WinterFigures:
    if selection.entry == "average":
        average = reader.volume("average")
        if average is None:
            reader.refuse("average", _("Enter your average."))
        return _WinterFigures(average=average)
    earlier: tuple[Fraction, ...] = ()
    if rule.winters:
        given = [reader.volume(name) for name in EARLIER[: rule.winters - 1]]
        earlier = tuple(figure for figure in given if figure is not None)
    is_projection = reader.choice("projection", YES_OR_NO) == "1"
    projection = _read_projection(reader, rule, selection) if is_projection else None
    if projection:
        projection.earlier = earlier
        return projection
    bills = _read_bills(reader, rule, selection, blanks_allowed=rule.min_bills is not None)
    return _WinterFigures(tuple(bills), earlier)


def _read_projection(reader: Reader, rule: Average, selection: Selection) -> _WinterFigures | None:
    """Return None if there is nothing to project from."""
    so_far = _read_bills(reader, rule, selection, blanks_allowed=True)
    usual = reader.volume("usual")
    if not so_far and "usual" in reader.errors:
        return _WinterFigures()  # No bill is needed once that mistake is corrected.
    if not so_far and usual is None:
        return None
    if so_far:
        bills = with_projected_bills(rule, so_far, usual)
    else:
        days = _count_calendar_days(reader, selection) if rule.needs_days else {}
        bills = [WinterBill(slot, usual or ZERO, days.get(slot)) for slot in rule.slots]

    projected = [bill for bill in bills if bill not in so_far]
    lacks_days = rule.needs_days and not any(bill.days for bill in bills)
    if projected and lacks_days and not reader.errors:
        # There are no days to project from, so ask for them.
        bills = _read_bills(reader, rule, selection, blanks_allowed=False)

    source = _find_source_of_projection(reader, usual)
    return _WinterFigures(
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


def _read_bills(
    reader: Reader, rule: Average, selection: Selection, *, blanks_allowed: bool
) -> list[WinterBill]:
    if selection.entry == "readings":
        return bills_from_readings(reader, rule, blanks_allowed)
    return bills_from_use(reader, rule, blanks_allowed, _calendar_days(reader, selection))


def _calendar_days(reader: Reader, selection: Selection) -> dict[str, int]:
    """The calendar's days for each winter bill, where the resident has asked for them."""
    if reader.choice("calendar_days", YES_OR_NO) != "1":
        return {}
    return _count_calendar_days(reader, selection)


def _count_calendar_days(reader: Reader, selection: Selection) -> dict[str, int]:
    winter = averaged_winter_on(reader.utility, selection.customer, selection.date)
    return {slot.key: winter.days_in(slot) for slot in winter.bills} if winter else {}


def _has_lapsed(customer: CustomerClass, usage: Usage) -> bool:
    rule = customer.for_units(usage.units).average
    return rule is not None and own_average(rule, usage, Trace())[0] is None


def _needs_as_new(reader: Reader, selection: Selection) -> Needs:
    wanted = needs(selection.schedule, selection.customer, selection.date, True, selection.chosen)
    if wanted.use == "required" and not reader.text("use"):
        message = _(
            "These numbers give no average that counts, so the account is billed as new, on its "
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
    is_required = wanted.use == "required" and not wanted.is_flat_rate
    if use is None and (is_required or credit):
        reader.refuse("use", _("Enter this bill’s water use."))
    if use is not None and credit is not None and credit > use:
        reader.refuse("credit", _("The credit cannot be more than the water used. Check both."))
    return use, credit
