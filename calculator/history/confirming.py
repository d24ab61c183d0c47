"""Asking whether the numbers are water, and in what unit, where the file does not say."""

from collections.abc import Sequence
from contextlib import suppress

from calculator.history.finding import Question, ShownRow
from rates.calendar import Slot
from rates.engine.exact import ONE, Fraction
from rates.engine.units import UNITS, Unit, convert
from rates.inputs.dates import month_and_year, month_name
from rates.inputs.likely import SELDOM_LESS, TOO_LITTLE, distance_from_usual, monthly_gallons
from rates.translation import gettext as _
from rates.wording import figures
from readers.cells.measures import Measure
from readers.cells.periods import to_first_day, to_month_number
from readers.table import shorten
from readers.uses.checks import is_usual_bill
from readers.uses.found import FoundBill, Meter, UnusableBill
from readers.uses.history import Uses
from readers.uses.winter import PickedWinter, add_meters

_DECIMALS_SHOWN = 2


def needs_confirmation(uses: Uses) -> bool:
    """Return True unless the file or its sender says that it is water, and names its unit."""
    return not _is_known_to_be_water(uses) or uses.column.unit.is_assumed


def make_confirmation(
    uses: Uses, meters: Sequence[Meter], picked: PickedWinter, homes: int
) -> Question:
    """Return the question to ask about a winter, which must have at least one bill."""
    knows_water = _is_known_to_be_water(uses)
    knows_unit = not uses.column.unit.is_assumed
    if knows_unit:
        reason = _("Your table doesn’t say that these numbers are water.")
    elif knows_water:
        reason = _("Your table doesn’t say what unit these numbers are in.")
    else:
        reason = _("Your table doesn’t say that these numbers are water, or what unit they are in.")

    slot, bill = _choose_example(picked)
    number = bill.volume / _find_scale(uses)
    if knows_unit:
        label = _("Water: %(volume)s") % {"volume": _describe_volume(uses, number)}
        choices = [("yes", label)]
    else:
        choices = _list_likely_units(
            uses, number, picked.winter.cycle.months_per_winter_bill, homes
        )
    choices.append(("no", _("Something else, or not water")))

    parts = {
        "number": figures.number(number, _DECIMALS_SHOWN),
        "month": month_name(bill.records[-1].bill_day.month),
    }
    if not picked.rule.window:
        parts["month"] = month_name(slot.month.month)
    # Translators: The answers complete this sentence, as in "6 thousand gallons".
    text = _("The %(number)s for %(month)s is") % parts

    grid = uses.grid
    headings = (grid.name_column(uses.dating.bill_place), uses.column.name)
    headings = (figures.capitalized(headings[0]), figures.capitalized(headings[1]))
    return Question("confirm", text, choices, headings, _list_rows(uses, meters, picked), reason)


def _is_known_to_be_water(uses: Uses) -> bool:
    options = uses.column.context.options
    if uses.says_water or options.confirm or options.use_column or options.service:
        return True
    # Gas is sold by the cubic foot too. The option does not apply if the table names a unit.
    return Measure(options.unit, ONE).is_in_gallons and not uses.column.unit.is_named


def _choose_example(picked: PickedWinter) -> tuple[Slot, FoundBill]:
    """Return the winter's first bill that is not zero, since zero is the same in every unit."""
    bills = list(picked.found.items())
    for slot, bill in bills:
        if bill.volume:
            return slot, bill
    return bills[0]


def _find_scale(uses: Uses) -> Fraction:
    """Return how much of the utility's unit a 1 in the table was read as."""
    scales = uses.column.unit.scales_used
    if len(scales) == 1:
        return scales[0]
    return ONE


def _describe_volume(uses: Uses, number: Fraction) -> str:
    """Return a number of the table with its unit, or converted if that unit is not one of ours."""
    utility = uses.column.context.utility
    scale = _find_scale(uses)
    for unit in UNITS:
        if Measure(unit, ONE).convert_for(utility) == scale:
            return _label_unit(uses, number, unit)
    return figures.volume(number * scale, utility.unit)


def _list_likely_units(
    uses: Uses, number: Fraction, months: int, homes: int
) -> list[tuple[str, str]]:
    """Return the units in which this number is a likely bill, with the likeliest first."""
    utility = uses.column.context.utility
    unnamed = uses.column.unit.unnamed_measure or Measure(None, ONE)
    measures = {unit: unnamed.assume_unit(unit) for unit in UNITS}
    volumes = {unit: number * measures[unit].convert_for(utility) for unit in UNITS}
    gallons = {
        unit: monthly_gallons(utility, volumes[unit], utility.unit, months) for unit in UNITS
    }

    units = [unit for unit in UNITS if is_usual_bill(utility, volumes[unit], months, homes)]
    if number:
        units.sort(key=lambda unit: distance_from_usual(gallons[unit]))
    # A bill is most often in the utility's own unit, and an empty home uses very little.
    if utility.unit in units:
        units.remove(utility.unit)
        units.insert(0, utility.unit)
    elif TOO_LITTLE <= gallons[utility.unit] < SELDOM_LESS:
        units.append(utility.unit)

    choices = []
    for unit in units or UNITS:
        choices.append((str(unit), _label_unit(uses, number * measures[unit].size, unit)))
    return choices


def _label_unit(uses: Uses, number: Fraction, unit: Unit) -> str:
    written = f"{figures.number(number, _DECIMALS_SHOWN)} {figures.unit_name(unit, number)}"
    if unit in ("gal", "kgal"):
        return written
    gallons = convert(number, unit, "gal", uses.column.context.utility.gallons_per_ccf)
    return f"{written} ({figures.volume(gallons, 'gal')})"


def _list_rows(uses: Uses, meters: Sequence[Meter], picked: PickedWinter) -> tuple[ShownRow, ...]:
    """Return the winter's bills as the table has them, with the bill before and the bill after."""
    bills = list(picked.found.values())
    rows = [ShownRow(_show_bill(uses, bill), is_used=True) for bill in bills]

    step = picked.winter.cycle.months_per_winter_bill
    with suppress(UnusableBill):
        before = add_meters(meters, to_month_number(bills[0].records[-1].bill_day) - step)
        rows.insert(0, ShownRow(_show_bill(uses, before)))
    with suppress(UnusableBill):
        after = add_meters(meters, to_month_number(bills[-1].records[-1].bill_day) + step)
        rows.append(ShownRow(_show_bill(uses, after)))
    return tuple(rows)


def _show_bill(uses: Uses, bill: FoundBill) -> list[str]:
    if uses.spacing != "bills":
        total = figures.number(bill.volume / _find_scale(uses), _DECIMALS_SHOWN)
        return [bill.source, total]

    record = bill.records[-1]
    if record.period.is_month:
        month = month_and_year(to_first_day(to_month_number(record.bill_day)))
        return [figures.capitalized(month), shorten(bill.source)]
    return [shorten(record.cells[uses.dating.bill_place]), shorten(bill.source)]
