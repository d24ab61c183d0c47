"""Finds the winters that an export covers completely, for which it can give new averages."""

from datetime import date
from typing import NamedTuple

from rates.calendar import Winter, month_end, months_on, winter_on
from rates.inputs.dates import long_date
from rates.ratefile.schema import Schedule, Utility
from rates.wording.figures import listed, months_from
from readers.cells.periods import convert_month_number_to_date
from readers.uses.winter import list_winter_months


class WholeWinter(NamedTuple):
    # By this day, every class is billed on its average from that winter.
    day: date
    # This is the first day of the earliest month in which some class's winter is over.
    last_month: date
    name: str


def list_winters_fully_in_date_range(
    utility: Utility, first_day: date, last_day: date
) -> list[WholeWinter]:
    """Return the winters whose bills all fall between two days, the earliest first."""
    found = {}
    for schedule in utility.published:
        for winters in _list_winters_by_year(utility, schedule, first_day, last_day):
            day = max(winter.first_day for winter in winters)
            # The first rates that are on file may start partway through a winter's year.
            if schedule is utility.published[0] and day < schedule.first_day <= winters[0].last_day:
                day = schedule.first_day

            in_the_file = [
                each for each in winters if _is_winter_between(each, first_day, last_day)
            ]
            if in_the_file and utility.schedule_on(day) is schedule:
                last_month = min(map(find_last_month_of_winter, in_the_file))
                found[day] = WholeWinter(day, last_month, describe_winter_date_ranges(winters))
    return sorted(found.values())


def _is_winter_between(winter: Winter, first_day: date, last_day: date) -> bool:
    return first_day < winter.first_bill_is_before and winter.bills[-1].month <= last_day


def find_last_month_of_winter(winter: Winter) -> date:
    """Return the first day of the last month that can have one of the winter's bills."""
    return convert_month_number_to_date(list_winter_months(winter)[-1])


def _list_winters_by_year(
    utility: Utility, schedule: Schedule, first_day: date, last_day: date
) -> list[list[Winter]]:
    """Return each year's winters, one for each class that has one. Most classes share theirs."""
    in_effect = [winter_on(utility, customer, first_day) for customer in schedule.classes]
    winters = [winter for winter in in_effect if winter]
    if not winters:
        return []

    years = []
    main = winters[0]
    while main.bills[0].month <= months_on(last_day, 6):
        years.append([_find_winter_of_same_year(main, other) for other in winters])
        main = main.following()
    return years


def _find_winter_of_same_year(main: Winter, other: Winter) -> Winter:
    """Return the year of `other`'s winter that ends within six months of `main`."""
    while other.closes < months_on(main.closes, -6):
        other = other.following()
    while other.closes >= months_on(main.closes, 6):
        other = other.previous()
    return other


def choose_latest_finished_winter(winters: list[WholeWinter], day: date) -> WholeWinter | None:
    """Return the last winter that is over by the month of a day, or else the first after it."""
    over = [winter for winter in winters if winter.last_month <= month_end(day)]
    if over:
        return over[-1]
    if winters:
        return winters[0]
    return None


def describe_winter_date_ranges(winters: list[Winter]) -> str:
    """Return words such as "December 2025 to February 2026"."""
    names = []
    for winter in winters:
        if winter.window:
            opens, closes = winter.window
            names.append(f"{long_date(opens)} to {long_date(closes)}")
        else:
            names.append(months_from(winter.bills[0].month, winter.bills[-1].month))
    return listed(list(dict.fromkeys(names)))
