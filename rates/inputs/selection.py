"""Reading the bill's date, customer class and kind of account, which decide what else to ask."""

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
    """Which bill is meant: its date, rates and account, and the inputs that those call for."""

    date: date
    schedule: Schedule
    customer: CustomerClass
    new_account: bool
    entry: Entry
    unit: Unit
    chosen: Chosen
    needs: Needs
    # This is the day that service began, if it was given.
    moved_in: datetime.date | None = None


def read_selection(reader: Reader, today: date, schedule: Schedule | None = None) -> Selection:
    """Return the selection. A bad value is recorded in the reader, and its default is used.

    That lets a form be shown even when it has errors. The bill's date picks the rate schedule.
    If `schedule` is given, `charge` and `projection` do not move the date.
    """
    day = reader.date("date") or reader.date("as_of") or today
    if schedule is None:
        day = _find_bill_date(reader, day)
        schedule = reader.utility.schedule_on(day)
    if schedule is None:
        schedule = reader.utility.published[0]
        _refuse_date_before_earliest_rates(reader, schedule.first_day)

    customer = _read_customer_class(reader, schedule)
    moved_in = reader.date("moved_in")
    new_account = _is_new_account(reader, customer, day, moved_in)

    chosen = {}
    for choice in schedule.choices_for(customer):
        answer = reader.choice(f"choice_{choice.slug}", choice.option_slugs)
        chosen[choice.slug] = answer or choice.options[0].slug

    wanted = needs(schedule, customer, day, new_account, chosen)
    entry: Entry = "bills"
    if wanted.winter != "no":
        entry = _read_winter_entry_method(reader, customer)
    return Selection(
        day, schedule, customer, new_account, entry, reader.unit, chosen, wanted, moved_in
    )


def _read_customer_class(reader: Reader, schedule: Schedule) -> CustomerClass:
    """Return the class that was asked for, or else the schedule's first."""
    slugs = tuple(customer.slug for customer in schedule.classes)
    slug = reader.choice("customer", slugs)
    return schedule.customer(slug or "") or schedule.classes[0]


def _is_new_account(
    reader: Reader, customer: CustomerClass, day: date, moved_in: date | None
) -> bool:
    """Unless `account` says otherwise, an account is new until its first whole winter applies."""
    account = reader.choice("account", ("established", "new"))
    if account or moved_in is None:
        return account == "new"
    winter = winter_on(reader.utility, customer, day)
    return winter is not None and winter.starts < first_whole_winter(winter, moved_in).starts


def _find_bill_date(reader: Reader, day: date) -> date:
    """Return the date of the bill that `charge` or `projection` asks for, or else `day`."""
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
    if is_on_use or _read_winter_entry_method(reader, customer) == "average":
        return day
    return projected_winter(winter, day).first_bill(day)


def _refuse_date_before_earliest_rates(reader: Reader, start: date) -> None:
    message = _("The earliest rates here start on %(date)s (%(iso)s). Enter that date or later.")
    reader.refuse("date", message % {"date": long_date(start), "iso": start.isoformat()})


def _read_winter_entry_method(reader: Reader, customer: CustomerClass) -> Entry:
    """Return how the winter was entered. With no `entry`, the filled-in fields decide."""
    given = reader.choice("entry", TABLE["entry"].options)
    for entry in ENTRIES:
        if entry == given:
            return entry

    rule = customer.average
    if rule and any(reader.text(f"use_{slot}") for slot in rule.slots):
        return "bills"
    if reader.text("read_start"):
        return "readings"
    if reader.text("average"):
        return "average"
    return "bills"
