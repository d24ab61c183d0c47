"""The parameters that decide which figures are asked for."""

import datetime
from datetime import date
from typing import Literal, NamedTuple

from rates.calendar import first_whole_winter, next_to_start, projected_winter, winter_on
from rates.engine import CustomerClass, Needs, needs
from rates.engine.rules import Chosen
from rates.engine.units import Unit
from rates.inputs.dates import long_date
from rates.inputs.parameters import TABLE
from rates.inputs.reader import Reader
from rates.ratefile.schema import Schedule
from rates.translation import gettext as _

Entry = Literal["bills", "readings", "average"]
ENTRIES: tuple[Entry, ...] = ("bills", "readings", "average")


class Selection(NamedTuple):
    date: date
    schedule: Schedule
    customer: CustomerClass
    new_account: bool
    entry: Entry
    unit: Unit
    chosen: Chosen
    needs: Needs
    # The day that service began, where it was given.
    moved_in: datetime.date | None = None


def read_selection(reader: Reader, today: date, schedule: Schedule | None = None) -> Selection:
    """A bad value is recorded and its default stands in, so that a form can still be drawn.

    The date picks the schedule. Where one is given, the bill is for that very day.
    """
    day = reader.date("date") or reader.date("as_of") or today
    if schedule is None:
        day = _day_meant(reader, day)
        schedule = reader.utility.schedule_on(day) or _refuse_early_date(reader)
    customer = schedule.classes[0]
    if reader.text("customer"):
        slug = reader.choice("customer", tuple([option.slug for option in schedule.classes]))
        customer = schedule.customer(slug or "") or customer
    moved_in = reader.date("moved_in")
    new_account = _is_new(reader, customer, day, moved_in)
    chosen = {
        choice.slug: reader.choice(f"choice_{choice.slug}", choice.option_slugs)
        or choice.options[0].slug
        for choice in schedule.choices_for(customer)
    }
    wanted = needs(schedule, customer, day, new_account, chosen)
    entry = "bills" if wanted.winter == "no" else _entry(reader, customer)
    return Selection(
        day, schedule, customer, new_account, entry, reader.unit, chosen, wanted, moved_in
    )


def _is_new(reader: Reader, customer: CustomerClass, day: date, moved_in: date | None) -> bool:
    """Unless it is said outright, an account is new until its first whole winter is billed."""
    account = reader.choice("account", ("established", "new"))
    if account or moved_in is None:
        return account == "new"
    winter = winter_on(reader.utility, customer, day)
    return winter is not None and winter.starts < first_whole_winter(winter, moved_in).starts


def _day_meant(reader: Reader, day: date) -> date:
    """Return the date of the bill that `charge` or `projection` asks for, or else that day."""
    charge = reader.choice("charge", TABLE["charge"].options)
    if reader.text("date"):
        charge = None
    if charge not in ("next", "last") and reader.text("projection") != "1":
        return day

    schedule = reader.utility.schedule_on(day) or reader.utility.published[0]
    customer = schedule.customer(reader.text("customer").lower()) or schedule.classes[0]
    winter = winter_on(reader.utility, customer, day)
    if winter is None or reader.text("account").lower() == "new":
        return day
    if charge == "next":
        return next_to_start(winter, day).first_bill(day)
    if charge == "last" and customer.in_season(day):
        return day
    if charge == "last":
        return winter.previous().last_day

    is_on_use = not customer.in_season(day) and reader.text("use")
    if is_on_use or _entry(reader, customer) == "average":
        return day
    return projected_winter(winter, day).first_bill(day)


def _refuse_early_date(reader: Reader) -> Schedule:
    earliest = reader.utility.published[0]
    message = _("The earliest rates here start on %(date)s (%(iso)s). Enter that date or later.")
    start = earliest.first_day
    reader.refuse("date", message % {"date": long_date(start), "iso": start.isoformat()})
    return earliest


def _entry(reader: Reader, customer: CustomerClass) -> Entry:
    """Where `entry` is not given, the figures that are given say which way in was meant."""
    given = reader.choice("entry", TABLE["entry"].options)
    for entry in ENTRIES:
        if entry == given:
            return entry
    implied: Entry = "average" if reader.text("average") else "bills"
    if reader.text("read_start"):
        implied = "readings"
    slots = customer.average.slots if customer.average and implied != "bills" else ()
    return "bills" if any(reader.text(f"use_{slot}") for slot in slots) else implied
