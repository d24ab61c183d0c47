"""What the site assumed and was not told, where another likely value would change the answer.

An ordinary case has none but old rates, and is not worked a second time.
"""

from collections.abc import Iterator
from datetime import date
from typing import Literal, NamedTuple

from calculator.cases.figures import BareFigures, typed_volumes
from calculator.cases.jump import total_a_year_ago
from calculator.cases.variation import (
    bill_of,
    is_same_amount,
    is_the_whole_bill,
    on_its_own_use,
    varied,
)
from rates.calendar import month_end, months_on, winter_on
from rates.engine import Bill
from rates.engine.exact import Fraction
from rates.engine.units import MONTHS_PER_BILL, Unit, convert
from rates.inputs.case import Case
from rates.inputs.numbers import typed_volume
from rates.ratefile.schema import Schedule, Utility

DoubtCode = Literal["unit", "date", "last_average", "rates"]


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


def doubts_of(
    case: Case, bill: Bill, billed: Fraction | None = None, last_average: Fraction | None = None
) -> list[Doubt]:
    """A bill that matches bears out the unit, the date and the rates alike."""
    found: list[Doubt | None] = []
    is_borne_out = billed is not None and _gives(case, bill, billed)
    if not is_borne_out:
        found += [_unit_doubt(case, bill, billed), _date_doubt(case, bill, billed)]
    if last_average and not any(doubt and doubt.code == "unit" for doubt in found):
        found.append(_last_average_doubt(case, bill, last_average))
    if not is_borne_out and old_rates_since(case.utility, case.schedule, case.usage.date):
        found.append(Doubt("rates"))
    return [doubt for doubt in found if doubt]


def old_rates_since(utility: Utility, schedule: Schedule, day: date) -> date | None:
    """The day on which the rates were last known to be current, if that is over a year before."""
    confirmed = max(filter(None, (utility.confirmed, schedule.effective)), default=None)
    return confirmed if confirmed and is_over_a_year(confirmed, day) else None


def is_over_a_year(earlier: date, later: date) -> bool:
    return (later.year - 1, later.month, later.day) > (earlier.year, earlier.month, earlier.day)


def _gives(case: Case | None, bill: Bill | None, billed: Fraction) -> bool:
    if case and (own := on_its_own_use(case)):
        case, bill = own, bill_of(own)
    if case is None or bill is None:
        return False
    return is_same_amount(bill.total, billed) or is_the_whole_bill(case, bill, billed)


def _might_give(case: Case | None, billed: Fraction) -> bool:
    """Whether the case gives the amount, or could with a figure that was not typed."""
    case = case and (on_its_own_use(case) or case)
    if case is None or (bill := bill_of(case)) is None:
        return True
    if bill.kind == "maximum":
        return billed <= bill.total or not case.customer.in_season(case.usage.date)
    return is_same_amount(bill.total, billed)


def _option(value: str, bill: Bill | None, parameters: dict[str, str]) -> Option:
    is_maximum = bill is not None and bill.kind == "maximum"
    return Option(value, bill and bill.total, parameters, is_maximum=is_maximum)


def _unit_doubt(case: Case, bill: Bill, billed: Fraction | None) -> Doubt | None:
    if case.parameters.get("unit"):
        return None
    figures = BareFigures(case, typed_volumes(case))
    if not figures.volumes:
        return None
    slips = figures.likely_slips()
    changes: dict[Unit, dict[str, str]] = {unit: {"unit": unit} for unit in slips}
    if billed is not None:
        borne_out = [u for u in figures.other_units() if _unit_gives(case, u, billed)]
        changes = {unit: {"unit": unit} for unit in (*borne_out, *slips)}
    if not changes and (strays := figures.strays()):
        figures = BareFigures(case, strays)
        slips = figures.likely_slips()
        changes = {unit: figures.with_unit(unit) for unit in slips}
    options = [
        _option(unit, bill_of(varied(case, None, None, **change)), change)._replace(unit=unit)
        for unit, change in changes.items()
    ]
    assumed = _option(figures.assumed, bill, {"unit": figures.assumed})
    if not options or (billed is None and all(each.total == bill.total for each in options)):
        return None
    options.append(assumed._replace(unit=figures.assumed))
    return Doubt("unit", tuple(options), figures.middle, bool(slips))


def _unit_gives(case: Case, unit: Unit, billed: Fraction) -> bool:
    """On the day that was assumed, or on another that is likely."""
    in_unit = varied(case, unit=unit)
    if _gives(in_unit, bill_of(in_unit), billed):
        return True
    others = (_dated(case, day, unit=unit) for day in _likely_days(case))
    return any(_gives(other, bill_of(other), billed) for other in others)


def _dated(case: Case, day: date, **changes: str) -> Case | None:
    return varied(case, case.utility.schedule_on(day), day, **changes)


def _likely_days(case: Case) -> Iterator[date]:
    """A day for each way in which the last bill or the next is billed otherwise than today's."""
    if any(case.parameters.get(name) for name in ("date", "projection")):
        return
    if case.parameters.get("charge") == "next":
        return
    today, step = case.usage.date, MONTHS_PER_BILL[case.utility.billing]
    seen = {_terms_on(case, today)}
    for ahead in sorted(range(-step, min(step, 3) + 1), key=abs):
        day = months_on(today, ahead)
        for each in (day, day.replace(day=1), month_end(day)):
            if case.utility.schedule_on(each) and (terms := _terms_on(case, each)) not in seen:
                seen.add(terms)
                yield each


def _terms_on(case: Case, day: date) -> tuple[object, ...]:
    """What a day decides about a bill. Out of season, each month goes by its own use."""
    schedule = case.utility.schedule_on(day)
    month = 0 if case.customer.in_season(day) else day.month
    winter = winter_on(case.utility, case.customer, day) if case.selection.moved_in else None
    return schedule and schedule.effective, month, winter


def _date_doubt(case: Case, bill: Bill, billed: Fraction | None) -> Doubt | None:
    if billed is None:
        return None
    # Where today's bill cannot be judged either, only a date that gives the amount is news.
    can_be_judged, options = not _might_give(case, billed), []
    for day in _likely_days(case):
        other = _dated(case, day)
        other = other and (on_its_own_use(other) or other)
        other_bill = bill_of(other)
        if _gives(other, other_bill, billed):
            options.append(_day_option(day, other_bill))
        elif can_be_judged and _might_give(other, billed):
            options.append(_day_option(day, None))
    if not options:
        return None
    own = on_its_own_use(case)
    return Doubt("date", (*options, _day_option(case.usage.date, bill_of(own) or bill)))


def _day_option(day: date, bill: Bill | None) -> Option:
    return _option(day.isoformat(), bill, {"date": day.isoformat()})._replace(day=day)


def _last_average_doubt(case: Case, bill: Bill, last_average: Fraction) -> Doubt | None:
    """Notices write an average in thousands, even where the bills count in gallons."""
    figures, utility = BareFigures(case, {"last_average": last_average}), case.utility
    if not (slips := figures.likely_slips()):
        return None
    options = []
    for unit in (*slips, figures.assumed):
        volume = convert(figures.middle, unit, utility.unit, utility.gallons_per_ccf)
        total = total_a_year_ago(case, bill, volume)
        options.append(Option(typed_volume(volume), total, figures.with_unit(unit), unit))
    if all(option.total is None for option in options):
        return None
    return Doubt("last_average", tuple(options), figures.middle, is_unlikely=True)
