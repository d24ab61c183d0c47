"""A resident's parameters, read as the case that they describe."""

from datetime import date
from typing import Literal, NamedTuple

from rates.engine import Average, CustomerClass, Fraction, Needs, Usage, WinterBill, needs
from rates.engine.average import enough_bills
from rates.engine.units import Month, Unit
from rates.inputs.dates import long_date
from rates.inputs.names import MOST_DAYS, MOST_LIVING_UNITS, WINTER_FIGURES, Parameters
from rates.inputs.reader import Reader
from rates.inputs.winter import bills_from_readings, bills_from_use, with_projected_bills
from rates.ratefile.schema import Schedule, Utility
from rates.translation import gettext as _

Entry = Literal["bills", "readings", "average"]
ENTRIES: tuple[Entry, ...] = ("bills", "readings", "average")


class Selection(NamedTuple):
    """The choices that decide which figures are asked for."""

    date: date
    schedule: Schedule
    customer: CustomerClass
    new_account: bool
    entry: Entry
    unit: Unit
    needs: Needs


class Case(NamedTuple):
    utility: Utility
    parameters: Parameters
    selection: Selection
    usage: Usage
    projected_months: tuple[Month, ...] = ()

    @property
    def schedule(self) -> Schedule:
        return self.selection.schedule

    @property
    def customer(self) -> CustomerClass:
        return self.selection.customer


class _Winter(NamedTuple):
    bills: tuple[WinterBill, ...] = ()
    average: Fraction | None = None
    projected_months: tuple[Month, ...] = ()


def read_case(
    utility: Utility, parameters: Parameters, today: date, schedule: Schedule | None = None
) -> Case:
    """Raises InvalidInput. The date picks the schedule, unless one is given."""
    reader = Reader(utility, parameters)
    return read_figures(reader, read_selection(reader, today, schedule))


def read_selection(reader: Reader, today: date, schedule: Schedule | None = None) -> Selection:
    """A bad choice is recorded and its default stands in, so that a form can still be drawn."""
    day = reader.date("date") or today
    schedule = schedule or reader.utility.schedule_on(day) or _refuse_early_date(reader)
    customer = schedule.classes[0]
    if reader.text("customer"):
        slug = reader.choice("customer", tuple([option.slug for option in schedule.classes]))
        customer = schedule.customer(slug or "") or customer
    new_account = reader.choice("account", ("established", "new")) == "new"
    wanted = needs(schedule, customer, day, new_account)
    entry = "bills" if wanted.winter == "no" else _entry(reader, customer)
    return Selection(day, schedule, customer, new_account, entry, reader.unit, wanted)


def _refuse_early_date(reader: Reader) -> Schedule:
    earliest = reader.utility.published[0]
    message = _("The earliest rates here start on %(date)s (%(iso)s). Enter that date or later.")
    start = earliest.first_day
    reader.refuse("date", message % {"date": long_date(start), "iso": start.isoformat()})
    return earliest


def _entry(reader: Reader, customer: CustomerClass) -> Entry:
    """Where `entry` is not given, the figures that are given say which way in was meant."""
    if chosen := reader.choice("entry", ENTRIES):
        return chosen
    implied: Entry = "average" if reader.text("average") else "bills"
    if reader.text("read_start"):
        implied = "readings"
    months = customer.average.months if customer.average and implied != "bills" else ()
    return "bills" if any(reader.text(f"use_{month}") for month in months) else implied


def read_figures(reader: Reader, selection: Selection) -> Case:
    """Raises InvalidInput, with the errors of the selection too."""
    if "customer" in reader.errors:
        reader.finish()  # what else is needed depends on the class
    day, schedule, customer, new_account, entry, _unit, wanted = selection
    winter, rule = _Winter(), customer.average
    if rule and _reads_winter(reader, wanted):
        winter = _read_winter(reader, rule, entry)
        if winter.average is None and not reader.errors and not enough_bills(rule, winter.bills):
            wanted = needs(schedule, customer, day, new_account=True)
            if wanted.use == "required" and not reader.text("use"):
                reader.refuse(
                    "use",
                    _(
                        "With so few winter bills the account is billed as new, on its actual "
                        "use. Enter this bill’s water use."
                    ),
                )
    elif wanted.winter == "unless_use":
        wanted = wanted._replace(use="required", days=False)
    use, credit = _read_use(reader, wanted)
    days = reader.count("days", MOST_DAYS) if wanted.days else None
    units = reader.count("units", MOST_LIVING_UNITS) if wanted.units else None
    if wanted.units and units is None:
        reader.refuse("units", _("Enter the number of living units on the account."))
    reader.finish()
    usage = Usage(
        customer.slug, day, new_account, winter.bills, winter.average, use, credit, days, units
    )
    return Case(reader.utility, reader.parameters, selection, usage, winter.projected_months)


def _reads_winter(reader: Reader, wanted: Needs) -> bool:
    if wanted.winter == "unless_use":
        return not reader.text("use") and any(map(reader.text, WINTER_FIGURES))
    return wanted.winter == "required"


def _read_winter(reader: Reader, rule: Average, entry: Entry) -> _Winter:
    if entry == "average":
        average = reader.volume("average")
        if average is None:
            reader.refuse("average", _("Enter your average."))
        return _Winter(average=average)
    read_bills = bills_from_readings if entry == "readings" else bills_from_use
    if reader.choice("projection", ("0", "1")) == "1" and (
        so_far := read_bills(reader, rule, True)
    ):
        missing = tuple(month for month in rule.months if month not in [b.month for b in so_far])
        return _Winter(tuple(with_projected_bills(rule, so_far)), None, missing)
    return _Winter(tuple(read_bills(reader, rule, rule.min_bills is not None)))


def _read_use(reader: Reader, wanted: Needs) -> tuple[Fraction | None, Fraction | None]:
    if wanted.use == "no":
        return None, None
    use = reader.volume("use")
    credit = reader.volume("credit") if wanted.credit else None
    if use is None and (wanted.use == "required" or credit):
        reader.refuse("use", _("Enter this bill’s water use."))
    if use is not None and credit is not None and credit > use:
        reader.refuse("credit", _("The credit cannot be more than the water used. Check both."))
    return use, credit
