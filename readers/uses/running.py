"""Whether figures are a running total, and where it restarts or slips. Most of its rows decide."""

from datetime import date
from operator import gt, lt
from statistics import median_high, mode

from rates.engine.exact import Fraction
from rates.engine.units import MONTHS_PER_READING, convert
from rates.translation import gettext as _
from readers.columns.layout import Places, Water, as_answered, unheaded_column, water_columns
from readers.columns.quantities import Quantity, Sheet
from readers.columns.records import Record
from readers.table import Doubt, mostly

# In gallons a month: a rising column above these is a meter's running total, not a home's use.
_RUNNING_WITH_NO_HEADING = 60_000
_RUNNING_DESPITE_HEADING = 250_000
# Use itself does not rise so many times with hardly a fall.
_SURELY_RISING = 20
_LONGEST_SLIP = 6


def water_of(
    sheet: Sheet, places: Places, records: list[Record], is_daily: bool, bills: int
) -> Water:
    """`records` are one meter's, in order of date, and `bills` is how many make a winter."""
    options, rows = sheet.options, [record.cells for record in records]

    def quantity(place: int, is_reading: bool = False) -> Quantity:
        return Quantity(sheet, place, is_reading=is_reading, is_daily=is_daily)

    if options.use_column:
        places = as_answered(sheet.grid, places, options.use_column)
    water = water_columns(sheet, places, [rows], is_daily)
    if is_unheaded := water.use is None and water.reading is None:
        water.use = unheaded_column(list(map(quantity, places.get(None, []))), rows, places)
    if water.use and water.reading:
        return water
    if options.figures == "use":
        return Water(quantity(water.column.place))
    known = [(v, r.period.end) for r in records if (v := water.column.known(r.cells)) is not None]
    volumes, days = [volume for volume, _day in known], [day for _volume, day in known]
    water.restarts = is_daily and bool(restarts_in(volumes, days))
    if water.use and (options.figures or _is_running(water, volumes, is_unheaded, bills)):
        return Water(reading=quantity(water.use.place, True), restarts=water.restarts)
    return water


def restarts_in(totals: list[Fraction], days: list[date]) -> set[int]:
    """Where a total goes back to little, each day, week or month. A new meter drops just once.

    On a day when one is due and no drop shows, the total was small before.
    """
    drops = [place for place in range(1, len(totals)) if totals[place] < totals[place - 1]]
    if not drops or sum(map(lt, totals, totals[1:])) < max(4 * len(drops), 10):
        return set()
    seen = {days[p]: p for p in reversed(drops) if 2 * totals[p] <= totals[p - 1]}
    opening = {day: place for place, day in reversed(list(enumerate(days))) if place}
    if len(seen) >= 10 and 2 * len(seen) > len(opening):
        return set((opening | seen).values())
    for part in (lambda day: day.day, date.weekday) if seen else ():
        usual = mode(map(part, seen))
        due = {day: seen.get(day, place) for day, place in opening.items() if part(day) == usual}
        is_enough = len(due.keys() & seen) > 1 or all(day.day == 1 for day in seen)
        if is_enough and 2 * len(due.keys() & seen) >= max(len(seen), len(due)):
            return set(due.values())
    return (
        set(seen.values())
        if len(seen) >= 10 and mostly(p in seen.values() for p in drops)
        else set()
    )


def slips_in(totals: list[Fraction], restarts: set[int]) -> set[int]:
    """The readings that stand above or below those on both sides of them, which agree."""
    slips: set[int] = set()
    for place in range(1, len(totals)):
        if totals[place] >= totals[place - 1] or place in restarts or place in slips:
            continue
        for count in range(1, _LONGEST_SLIP + 1):
            low, high = range(place, place + count), range(place - count, place)
            # Either the next few are too low, or the last few too high.
            for run in (low, high):
                is_inside = run.start > 0 and run.stop < len(totals)
                if is_inside and restarts.isdisjoint(range(run.start, run.stop + 1)):
                    slips.update(run if totals[run.start - 1] <= totals[run.stop] else ())
            if not slips.isdisjoint((place - 1, place)):
                break
    return slips


def _is_running(water: Water, volumes: list[Fraction], is_unheaded: bool, bills: int) -> bool:
    column, utility = water.column, water.column.sheet.utility
    message = _("The numbers in “%(heading)s” keep going up. Are they use or meter readings?")
    choices = [("readings", _("A running total, like a meter’s")), ("use", _("Each row’s own use"))]
    question = Doubt(message % {"heading": column.name}, "figures", choices)
    if water.restarts and not is_unheaded:
        raise question
    if water.restarts:
        return True
    steps = len(volumes) - 1
    falls, rises = sum(map(gt, volumes, volumes[1:])), sum(map(lt, volumes, volumes[1:]))
    if steps < 2 or falls > max(1, rises // 8) or (2 * rises <= steps and rises < _SURELY_RISING):
        return False
    gallons = convert(median_high(volumes), utility.unit, "gal", utility.gallons_per_ccf)
    monthly = gallons * 30 if column.is_daily else gallons / MONTHS_PER_READING[utility.billing]
    if monthly > (_RUNNING_WITH_NO_HEADING if is_unheaded else _RUNNING_DESPITE_HEADING):
        return True
    if is_unheaded and rises >= _SURELY_RISING:
        return True
    if rises >= 8 or (is_unheaded and rises == steps >= bills):
        raise question
    return False
