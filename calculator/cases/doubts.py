"""What the site assumed or may have misread, where another likely value would change the answer.

An ordinary case has no doubt but old rates, and is not calculated a second time.
"""

from collections.abc import Iterator
from datetime import date
from typing import Literal, NamedTuple

from calculator.cases.jump import split_jump
from calculator.cases.plausibility import BareFigures, find_misdated_readings, typed_volumes
from calculator.cases.unit_change import with_unit
from calculator.cases.variation import (
    calculate_bill,
    is_same_amount,
    is_the_whole_bill,
    take_use_from_winter,
    try_reading_again,
)
from rates.calendar import month_end, months_on, winter_on
from rates.engine import Bill
from rates.engine.exact import Fraction, money_text
from rates.engine.units import MONTHS_PER_BILL, Unit, convert
from rates.inputs.case import Case
from rates.inputs.numbers import typed_volume
from rates.ratefile.schema import Schedule, Utility

DoubtCode = Literal["billed", "unit", "reading_dates", "date", "last_average", "rates"]
# An amount in whole dollars that is this many times the bill has probably lost its decimal point.
_TIMES_THE_BILL = 50


class Option(NamedTuple):
    """One answer to a doubt, and the bill that it gives."""

    value: str
    # None where that answer needs a figure that was not typed.
    total: Fraction | None
    # What to send, with the other parameters, to give this answer.
    parameters: dict[str, str]
    unit: Unit | None = None
    day: date | None = None
    is_maximum: bool = False


class Doubt(NamedTuple):
    """The likeliest option comes first, and what was assumed comes last."""

    code: DoubtCode
    options: tuple[Option, ...] = ()
    # For a doubt about a unit: one of the figures, as it was typed.
    figure: Fraction | None = None
    # False where the figures are likely as assumed, and only the amount billed casts doubt.
    is_unlikely: bool = False


def find_doubts(
    case: Case, bill: Bill, billed: Fraction | None = None, last_average: Fraction | None = None
) -> list[Doubt]:
    # A bill that matches bears out the unit, the dates and the rates alike.
    is_borne_out = billed is not None and _gives_amount(case, billed)
    found = []
    unit_doubt = None
    if not is_borne_out:
        found.append(_doubt_decimal_point(case, bill, billed))
        unit_doubt = _doubt_unit(case, bill, billed)
        found += [unit_doubt, _doubt_reading_dates(case, bill), _doubt_date(case, billed)]
    if last_average and unit_doubt is None:
        found.append(_doubt_last_average(case, bill, last_average))
    if not is_borne_out and old_rates_since(case.utility, case.schedule, case.usage.date):
        found.append(Doubt("rates"))
    return [doubt for doubt in found if doubt]


def old_rates_since(utility: Utility, schedule: Schedule, day: date) -> date | None:
    """Return when the rates were last known to be current, if that is over a year before."""
    confirmed = max(filter(None, (utility.confirmed, schedule.effective)), default=None)
    if confirmed and is_over_a_year(confirmed, day):
        return confirmed
    return None


def is_over_a_year(earlier: date, later: date) -> bool:
    return (later.year - 1, later.month, later.day) > (earlier.year, earlier.month, earlier.day)


def _fill_in_use(case: Case | None) -> Case | None:
    if case is None:
        return None
    return take_use_from_winter(case) or case


def _gives_amount(case: Case | None, billed: Fraction) -> bool:
    case = _fill_in_use(case)
    bill = calculate_bill(case)
    if case is None or bill is None:
        return False
    return is_same_amount(bill.total, billed) or is_the_whole_bill(case, bill, billed)


def _could_give_amount(case: Case | None, billed: Fraction) -> bool:
    """Return False only if no value of the missing inputs could give the amount billed."""
    case = _fill_in_use(case)
    bill = calculate_bill(case)
    if case is None or bill is None:
        return True  # A required input is missing, so any amount is possible.

    if bill.kind == "maximum":
        # Outside the season the bill follows actual use, so it has no ceiling.
        if not case.customer.in_season(case.usage.date):
            return True
        return billed <= bill.total
    return is_same_amount(bill.total, billed)


def _make_option(value: str, bill: Bill | None, parameters: dict[str, str]) -> Option:
    if bill is None:
        return Option(value, None, parameters)
    return Option(value, bill.total, parameters, is_maximum=bill.kind == "maximum")


def _doubt_decimal_point(case: Case, bill: Bill, billed: Fraction | None) -> Doubt | None:
    typed = case.parameters.get("billed")
    if billed is None or not isinstance(typed, str) or "." in typed:
        return None
    if not 0 < _TIMES_THE_BILL * bill.total <= billed:
        return None
    amounts = [money_text(billed / 100), money_text(billed)]
    options = [_make_option(amount, bill, {"billed": amount}) for amount in amounts]
    return Doubt("billed", tuple(options))


def _doubt_unit(case: Case, bill: Bill, billed: Fraction | None) -> Doubt | None:
    """Return a doubt if the numbers that name no unit may be in another unit than was assumed."""
    volumes = typed_volumes(case)
    figures = BareFigures(case, _select_winter_volumes(volumes))
    if not figures.volumes:
        return None
    if case.parameters.get("unit"):
        return _doubt_chosen_unit(case, bill, figures)

    slips = figures.likely_slips()
    units = _list_units_that_give(case, figures, billed) + slips
    if units:
        changes = {unit: _choose_unit(case, figures, unit) for unit in units}
        return _ask_about_units(case, bill, billed, figures, changes, is_unlikely=bool(slips))

    # Most of the numbers are likely, but one may be in another unit.
    strays = BareFigures(case, BareFigures(case, volumes).strays())
    changes = {unit: strays.with_unit(unit) for unit in strays.likely_slips()}
    return _ask_about_units(case, bill, billed, strays, changes, is_unlikely=True)


def _select_winter_volumes(volumes: dict[str, Fraction]) -> dict[str, Fraction]:
    """Return the winter's volumes, or all the volumes if none is the winter's.

    Usual use comes from memory, and this bill's use may be printed in another unit than the chart
    of earlier bills. So neither says much about the unit of the winter's numbers.
    """
    of_winter = {name: volume for name, volume in volumes.items() if name not in ("usual", "use")}
    return of_winter or volumes


def _list_units_that_give(case: Case, figures: BareFigures, billed: Fraction | None) -> list[Unit]:
    if billed is None:
        return []
    return [unit for unit in figures.other_units() if _unit_gives(case, unit, billed)]


def _ask_about_units(
    case: Case,
    bill: Bill,
    billed: Fraction | None,
    figures: BareFigures,
    changes: dict[Unit, dict[str, str]],
    is_unlikely: bool,
) -> Doubt | None:
    """Return the doubt, unless there is no other unit to offer or the answer would not matter."""
    options = _try_units(case, changes)
    if not options:
        return None
    if billed is None and all(option.total == bill.total for option in options):
        return None

    assumed = _make_option(figures.assumed, bill, {"unit": figures.assumed})
    options.append(assumed._replace(unit=figures.assumed))
    return Doubt("unit", tuple(options), figures.middle, is_unlikely)


def _doubt_chosen_unit(case: Case, bill: Bill, figures: BareFigures) -> Doubt | None:
    """A unit can be chosen by mistake, unless it is the one that the form already had."""
    if figures.assumed == case.utility.unit or not figures.are_impossible():
        return None
    changes = {unit: _choose_unit(case, figures, unit) for unit in figures.likely_slips()}
    options = _try_units(case, changes)
    if not options:
        return None
    # A figure with its unit written after it is never doubted again.
    chosen = _make_option(figures.assumed, bill, figures.with_unit(figures.assumed))
    options.append(chosen._replace(unit=figures.assumed))
    return Doubt("unit", tuple(options), figures.middle, is_unlikely=True)


def _choose_unit(case: Case, doubted: BareFigures, unit: Unit) -> dict[str, str]:
    """Return the parameters that choose a unit, without making nonsense of another volume."""
    others = {}
    for name, value in case.parameters.items():
        if isinstance(value, str) and name not in doubted.volumes:
            others[name] = value
    kept = with_unit(case.utility, others, doubted.assumed, unit, every_figure=True)
    return {"unit": unit, **kept}


def _try_units(case: Case, changes: dict[Unit, dict[str, str]]) -> list[Option]:
    options = []
    for unit, change in changes.items():
        bill = calculate_bill(try_reading_again(case, None, None, **change))
        options.append(_make_option(unit, bill, change)._replace(unit=unit))
    return options


def _unit_gives(case: Case, unit: Unit, billed: Fraction) -> bool:
    """Return True if that unit gives the amount, on the day assumed or on another likely one."""
    if _gives_amount(try_reading_again(case, unit=unit), billed):
        return True
    for day in _list_likely_days(case):
        if _gives_amount(_move_to_day(case, day, unit=unit), billed):
            return True
    return False


def _doubt_reading_dates(case: Case, bill: Bill) -> Doubt | None:
    if case.parameters.get("dates_checked") == "1" or not find_misdated_readings(case):
        return None
    return Doubt("reading_dates", (_make_option("1", bill, {"dates_checked": "1"}),))


def _move_to_day(case: Case, day: date, **changes: str) -> Case | None:
    return try_reading_again(case, case.utility.schedule_on(day), day, **changes)


def _list_likely_days(case: Case) -> Iterator[date]:
    """Yield a day for each way in which the last bill, or the next, differs from today's."""
    typed = case.parameters
    if typed.get("date") or typed.get("projection") or typed.get("charge") == "next":
        return

    today = case.usage.date
    months_per_bill = MONTHS_PER_BILL[case.utility.billing]
    # A bill in hand is never dated more than a quarter ahead.
    months_away = range(-months_per_bill, min(months_per_bill, 3) + 1)
    seen = {_describe_terms(case, today)}
    for months in sorted(months_away, key=abs):
        same_day = months_on(today, months)
        for day in (same_day, same_day.replace(day=1), month_end(same_day)):
            terms = _describe_terms(case, day)
            if case.utility.schedule_on(day) and terms not in seen:
                seen.add(terms)
                yield day


def may_depend_on_date(case: Case) -> bool:
    """Return True if no date was typed, and the last bill or the next has another rule or rates."""
    today = case.usage.date
    for day in _list_likely_days(case):
        is_same_season = case.customer.in_season(day) == case.customer.in_season(today)
        if not is_same_season or case.utility.schedule_on(day) is not case.schedule:
            return True
    return False


def _describe_terms(case: Case, day: date) -> tuple[object, ...]:
    """Return what a day decides about a bill. Out of season, each month goes by its own use."""
    schedule = case.utility.schedule_on(day)
    effective = schedule.effective if schedule else None
    month = 0 if case.customer.in_season(day) else day.month
    winter = None
    if case.selection.moved_in:
        winter = winter_on(case.utility, case.customer, day)
    return effective, month, winter


def _doubt_date(case: Case, billed: Fraction | None) -> Doubt | None:
    if billed is None:
        return None
    # Where today's bill cannot be judged either, only a date that gives the amount is news.
    is_wrong_today = not _could_give_amount(case, billed)
    options = []
    for day in _list_likely_days(case):
        other = _fill_in_use(_move_to_day(case, day))
        if _gives_amount(other, billed):
            options.append(_make_day_option(day, calculate_bill(other)))
        elif is_wrong_today and _could_give_amount(other, billed):
            options.append(_make_day_option(day, None))
    if not options:
        return None
    options.append(_make_day_option(case.usage.date, calculate_bill(_fill_in_use(case))))
    return Doubt("date", tuple(options))


def _make_day_option(day: date, bill: Bill | None) -> Option:
    return _make_option(day.isoformat(), bill, {"date": day.isoformat()})._replace(day=day)


def _doubt_last_average(case: Case, bill: Bill, last_average: Fraction) -> Doubt | None:
    """Notices write an average in thousands, even where the bills count in gallons."""
    utility = case.utility
    figures = BareFigures(case, {"last_average": last_average})
    slips = figures.likely_slips()
    if not slips:
        return None

    options = []
    for unit in (*slips, figures.assumed):
        volume = convert(figures.middle, unit, utility.unit, utility.gallons_per_ccf)
        jump = split_jump(case, bill, volume)
        total = jump.last_total if jump else None
        options.append(Option(typed_volume(volume), total, figures.with_unit(unit), unit))
    if all(option.total is None for option in options):
        return None
    return Doubt("last_average", tuple(options), figures.middle, is_unlikely=True)
