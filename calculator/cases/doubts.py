"""The search for doubts: assumptions, such as the unit, that may be wrong and change the answer.

In an ordinary case only the age of the rates is in doubt, and no second bill is calculated.
"""

from collections.abc import Iterator
from datetime import date
from typing import Literal, NamedTuple

from calculator.cases.jump import split_change_from_last_years_average
from calculator.cases.plausibility import UnitlessVolumes, find_misdated_readings, get_typed_volumes
from calculator.cases.unit_change import label_volumes_with_old_unit
from calculator.cases.variation import (
    amount_matches_whole_bill,
    calculate_bill,
    copy_use_from_same_month_winter_bill,
    is_within_one_cent,
    rebuild_case_or_none,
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
_TIMES_THE_BILL_WITHOUT_POINT = 50
# A bill that a resident has received is never dated more than a quarter ahead.
_MOST_MONTHS_AHEAD = 3


class Alternative(NamedTuple):
    """One answer that the resident can give to a doubt, and the bill that it would give."""

    value: str
    # `total` is None if this answer needs a number that was not typed.
    total: Fraction | None
    # The resident gives this answer by sending these parameters along with the others.
    parameters: dict[str, str]
    unit: Unit | None = None
    day: date | None = None
    is_maximum: bool = False


class Doubt(NamedTuple):
    """An assumption that may be wrong. The likeliest option is first, and the assumed is last."""

    code: DoubtCode
    options: tuple[Alternative, ...] = ()
    # A doubt about a unit quotes this volume, as the resident typed it.
    typed_volume: Fraction | None = None
    # `is_unlikely` is False if the volumes are plausible, and only the amount billed raises doubt.
    is_unlikely: bool = False


def find_doubts_about_inputs(
    case: Case, bill: Bill, billed: Fraction | None = None, last_average: Fraction | None = None
) -> list[Doubt]:
    # An amount that matches our bill confirms the unit, the dates and the rates.
    amount_matches = billed is not None and _gives_amount_billed(case, billed)
    doubts = []
    unit_doubt = None
    if not amount_matches:
        doubts.append(_find_decimal_point_doubt(case, bill, billed))
        unit_doubt = _find_doubt_about_volume_unit(case, bill, billed)
        doubts += [
            unit_doubt,
            _find_reading_dates_doubt(case, bill),
            _find_doubt_about_bill_date(case, billed),
        ]
    if last_average and unit_doubt is None:
        doubts.append(_find_last_years_average_unit_doubt(case, bill, last_average))
    if not amount_matches and find_last_confirmed_date_if_stale(
        case.utility, case.schedule, case.usage.date
    ):
        doubts.append(Doubt("rates"))
    return [doubt for doubt in doubts if doubt]


def find_last_confirmed_date_if_stale(
    utility: Utility, schedule: Schedule, day: date
) -> date | None:
    """Return when the rates were last known to be current, if that is over a year before `day`."""
    known_dates = [known for known in (utility.confirmed, schedule.effective) if known]
    confirmed = max(known_dates, default=None)
    if confirmed and is_over_a_year_apart(confirmed, day):
        return confirmed
    return None


def is_over_a_year_apart(earlier: date, later: date) -> bool:
    return (later.year - 1, later.month, later.day) > (earlier.year, earlier.month, earlier.day)


def _fill_in_use_from_winter(case: Case | None) -> Case | None:
    if case is None:
        return None
    with_use = copy_use_from_same_month_winter_bill(case)
    if with_use is None:
        return case
    return with_use


def _gives_amount_billed(case: Case | None, billed: Fraction) -> bool:
    case = _fill_in_use_from_winter(case)
    bill = calculate_bill(case)
    if case is None or bill is None:
        return False
    return is_within_one_cent(bill.total, billed) or amount_matches_whole_bill(case, bill, billed)


def _could_give_amount_billed(case: Case | None, billed: Fraction) -> bool:
    """Return False only if no value of the missing inputs could give the amount billed."""
    case = _fill_in_use_from_winter(case)
    bill = calculate_bill(case)
    if case is None or bill is None:
        # A required input is missing, so any amount is possible.
        return True

    if bill.kind == "maximum":
        # Outside the season the bill follows actual use, so it has no maximum.
        if not case.customer.in_season(case.usage.date):
            return True
        return billed <= bill.total
    return is_within_one_cent(bill.total, billed)


def _make_doubt_option(value: str, bill: Bill | None, parameters: dict[str, str]) -> Alternative:
    if bill is None:
        return Alternative(value, None, parameters)
    return Alternative(value, bill.total, parameters, is_maximum=bill.kind == "maximum")


def _find_decimal_point_doubt(case: Case, bill: Bill, billed: Fraction | None) -> Doubt | None:
    typed = case.parameters.get("billed")
    if billed is None or not isinstance(typed, str) or "." in typed:
        return None
    if not 0 < _TIMES_THE_BILL_WITHOUT_POINT * bill.total <= billed:
        return None
    amounts = [money_text(billed / 100), money_text(billed)]
    options = [_make_doubt_option(amount, bill, {"billed": amount}) for amount in amounts]
    return Doubt("billed", tuple(options))


def _find_doubt_about_volume_unit(case: Case, bill: Bill, billed: Fraction | None) -> Doubt | None:
    """Return a doubt if the numbers that name no unit may be in another unit than was assumed."""
    volumes = get_typed_volumes(case)
    unitless = UnitlessVolumes(case, _select_winter_volumes(volumes))
    if not unitless.volumes:
        return None
    if case.parameters.get("unit"):
        return _find_chosen_unit_doubt(case, bill, unitless)

    likely_units = unitless.list_units_to_ask_about()
    units = _list_units_giving_amount_billed(case, unitless, billed) + likely_units
    if units:
        changes = {unit: _make_parameters_to_switch_unit(case, unitless, unit) for unit in units}
        return _make_doubt_about_volume_unit(
            case, bill, billed, unitless, changes, is_unlikely=bool(likely_units)
        )

    # Most of the numbers are likely, but one may be in another unit.
    impossible_volumes = UnitlessVolumes(case, volumes).find_impossible_volumes()
    impossible = UnitlessVolumes(case, impossible_volumes)
    changes = {
        unit: impossible.make_parameters_with_unit(unit)
        for unit in impossible.list_units_to_ask_about()
    }
    return _make_doubt_about_volume_unit(case, bill, billed, impossible, changes, is_unlikely=True)


def _select_winter_volumes(volumes: dict[str, Fraction]) -> dict[str, Fraction]:
    """Return the winter's volumes, or all the volumes if none is the winter's.

    Usual use comes from memory, and this bill's use may be printed in a different unit from the
    chart of earlier bills. So neither says much about the unit of the winter's numbers.
    """
    of_winter = {name: volume for name, volume in volumes.items() if name not in ("usual", "use")}
    if of_winter:
        return of_winter
    return volumes


def _list_units_giving_amount_billed(
    case: Case, unitless: UnitlessVolumes, billed: Fraction | None
) -> list[Unit]:
    if billed is None:
        return []
    return [
        unit
        for unit in unitless.list_other_likely_units()
        if _unit_gives_amount_billed(case, unit, billed)
    ]


def _make_doubt_about_volume_unit(
    case: Case,
    bill: Bill,
    billed: Fraction | None,
    unitless: UnitlessVolumes,
    changes: dict[Unit, dict[str, str]],
    is_unlikely: bool,
) -> Doubt | None:
    """Return the doubt, unless there is no other unit to offer or the answer would not matter."""
    options = _calculate_bill_for_each_unit_option(case, changes)
    if not options:
        return None
    if billed is None and all(option.total == bill.total for option in options):
        return None

    assumed = _make_doubt_option(unitless.assumed, bill, {"unit": unitless.assumed})
    options.append(assumed._replace(unit=unitless.assumed))
    return Doubt("unit", tuple(options), unitless.median, is_unlikely)


def _find_chosen_unit_doubt(case: Case, bill: Bill, unitless: UnitlessVolumes) -> Doubt | None:
    """Return a doubt if the resident chose a non-default unit that makes the volumes impossible."""
    if unitless.assumed == case.utility.unit or not unitless.are_impossible():
        return None
    changes = {
        unit: _make_parameters_to_switch_unit(case, unitless, unit)
        for unit in unitless.list_units_to_ask_about()
    }
    options = _calculate_bill_for_each_unit_option(case, changes)
    if not options:
        return None
    # This option writes the unit after each volume, so that the page does not ask again.
    chosen = _make_doubt_option(
        unitless.assumed, bill, unitless.make_parameters_with_unit(unitless.assumed)
    )
    options.append(chosen._replace(unit=unitless.assumed))
    return Doubt("unit", tuple(options), unitless.median, is_unlikely=True)


def _make_parameters_to_switch_unit(
    case: Case, doubted: UnitlessVolumes, unit: Unit
) -> dict[str, str]:
    """Return the parameters that switch to `unit`, while other volumes stay plausible."""
    others = {}
    for name, value in case.parameters.items():
        if isinstance(value, str) and name not in doubted.volumes:
            others[name] = value
    kept = label_volumes_with_old_unit(
        case.utility, others, doubted.assumed, unit, every_volume=True
    )
    return {"unit": unit, **kept}


def _calculate_bill_for_each_unit_option(
    case: Case, changes: dict[Unit, dict[str, str]]
) -> list[Alternative]:
    options = []
    for unit, change in changes.items():
        bill = calculate_bill(rebuild_case_or_none(case, None, None, **change))
        options.append(_make_doubt_option(unit, bill, change)._replace(unit=unit))
    return options


def _unit_gives_amount_billed(case: Case, unit: Unit, billed: Fraction) -> bool:
    """Return True if `unit` gives the amount billed, on the assumed date or another likely date."""
    if _gives_amount_billed(rebuild_case_or_none(case, unit=unit), billed):
        return True
    for day in _list_other_likely_bill_dates(case):
        if _gives_amount_billed(_rebuild_case_for_bill_date(case, day, unit=unit), billed):
            return True
    return False


def _find_reading_dates_doubt(case: Case, bill: Bill) -> Doubt | None:
    if case.parameters.get("dates_checked") == "1" or not find_misdated_readings(case):
        return None
    return Doubt("reading_dates", (_make_doubt_option("1", bill, {"dates_checked": "1"}),))


def _rebuild_case_for_bill_date(case: Case, day: date, **changes: str) -> Case | None:
    return rebuild_case_or_none(case, case.utility.schedule_on(day), day, **changes)


def _list_other_likely_bill_dates(case: Case) -> Iterator[date]:
    """Yield a date near today for each other set of rates or rules that a recent bill may have.

    Yield nothing if the resident typed a date or asked about a future charge.
    """
    typed = case.parameters
    if typed.get("date") or typed.get("projection") or typed.get("charge") == "next":
        return

    today = case.usage.date
    months_per_bill = MONTHS_PER_BILL[case.utility.billing]
    months_away = range(-months_per_bill, min(months_per_bill, _MOST_MONTHS_AHEAD) + 1)
    seen = {_make_rates_and_season_key(case, today)}
    for months in sorted(months_away, key=abs):
        same_day = months_on(today, months)
        for day in (same_day, same_day.replace(day=1), month_end(same_day)):
            terms = _make_rates_and_season_key(case, day)
            if case.utility.schedule_on(day) and terms not in seen:
                seen.add(terms)
                yield day


def bill_may_depend_on_untyped_date(case: Case) -> bool:
    """Return True if no date was typed, and the last bill or the next has another rule or rates."""
    today = case.usage.date
    for day in _list_other_likely_bill_dates(case):
        is_same_season = case.customer.in_season(day) == case.customer.in_season(today)
        if not is_same_season or case.utility.schedule_on(day) is not case.schedule:
            return True
    return False


def _make_rates_and_season_key(case: Case, day: date) -> tuple[object, ...]:
    """Return a key that is equal for two dates if a bill is calculated the same way on both."""
    schedule = case.utility.schedule_on(day)
    effective = None
    if schedule:
        effective = schedule.effective
    month = None
    if not case.customer.in_season(day):
        # Out of season, each month's bill is for that month's own use.
        month = day.month
    winter = None
    if case.selection.moved_in:
        winter = winter_on(case.utility, case.customer, day)
    return effective, month, winter


def _find_doubt_about_bill_date(case: Case, billed: Fraction | None) -> Doubt | None:
    if billed is None:
        return None
    # A date that merely could give the amount is offered only if today's date could not.
    is_wrong_today = not _could_give_amount_billed(case, billed)
    options = []
    for day in _list_other_likely_bill_dates(case):
        other = _fill_in_use_from_winter(_rebuild_case_for_bill_date(case, day))
        if _gives_amount_billed(other, billed):
            options.append(_make_bill_date_doubt_option(day, calculate_bill(other)))
        elif is_wrong_today and _could_give_amount_billed(other, billed):
            options.append(_make_bill_date_doubt_option(day, None))
    if not options:
        return None
    options.append(
        _make_bill_date_doubt_option(
            case.usage.date, calculate_bill(_fill_in_use_from_winter(case))
        )
    )
    return Doubt("date", tuple(options))


def _make_bill_date_doubt_option(day: date, bill: Bill | None) -> Alternative:
    return _make_doubt_option(day.isoformat(), bill, {"date": day.isoformat()})._replace(day=day)


def _find_last_years_average_unit_doubt(
    case: Case, bill: Bill, last_average: Fraction
) -> Doubt | None:
    """Return a doubt if last year's average may be in another unit.

    Notices often give an average in thousands, even where the bills count in gallons.
    """
    utility = case.utility
    unitless = UnitlessVolumes(case, {"last_average": last_average})
    likely_units = unitless.list_units_to_ask_about()
    if not likely_units:
        return None

    options = []
    for unit in (*likely_units, unitless.assumed):
        volume = convert(unitless.median, unit, utility.unit, utility.gallons_per_ccf)
        jump = split_change_from_last_years_average(case, bill, volume)
        total = None
        if jump:
            total = jump.last_total
        options.append(
            Alternative(typed_volume(volume), total, unitless.make_parameters_with_unit(unit), unit)
        )
    if all(option.total is None for option in options):
        return None
    return Doubt("last_average", tuple(options), unitless.median, is_unlikely=True)
