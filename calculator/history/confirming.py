"""The question that asks a resident to confirm that a table is of water, and in what unit."""

from collections.abc import Sequence
from contextlib import suppress

from calculator.history.result import ShownRow, TableQuestion
from rates.calendar import Slot
from rates.engine.exact import ONE, Fraction
from rates.engine.units import UNITS, Unit, convert
from rates.inputs.dates import month_and_year, month_name
from rates.inputs.likely import SELDOM_LESS, TOO_LITTLE, distance_from_usual, monthly_gallons
from rates.translation import gettext as _
from rates.wording import figures
from readers.cells.measures import VolumeMeasure
from readers.cells.periods import convert_month_number_to_date, to_month_number
from readers.table import truncate_cell_text
from readers.uses.checks import is_plausible_bill_volume
from readers.uses.found import FoundBill, Meter, UnusableBill
from readers.uses.history import Uses
from readers.uses.winter import PickedWinter, sum_meters_bills

_DECIMAL_PLACES_SHOWN = 2


def needs_water_or_unit_confirmation(uses: Uses) -> bool:
    """Return True unless the table is known to be of water, and its unit is known too."""
    return not _is_table_known_to_be_water_use(uses) or uses.column.unit.is_assumed


def make_water_or_unit_question(
    uses: Uses, meters: Sequence[Meter], picked: PickedWinter, homes: int
) -> TableQuestion:
    """Return the question to ask about a winter, which must have at least one bill."""
    knows_water = _is_table_known_to_be_water_use(uses)
    knows_unit = not uses.column.unit.is_assumed
    if knows_unit:
        reason = _("Your table doesn’t say that these numbers are water.")
    elif knows_water:
        reason = _("Your table doesn’t say what unit these numbers are in.")
    else:
        reason = _("Your table doesn’t say that these numbers are water, or what unit they are in.")

    slot, bill = _choose_first_nonzero_winter_bill(picked)
    number = bill.volume / _find_table_unit_conversion_factor(uses)
    if knows_unit:
        label = _("Water: %(volume)s") % {"volume": _format_table_number_as_volume(uses, number)}
        choices = [("yes", label)]
    else:
        months = picked.winter.cycle.months_per_winter_bill
        choices = _list_likely_units(uses, number, months, homes)
    choices.append(("no", _("Something else, or not water")))

    parts = {
        "number": figures.number(number, _DECIMAL_PLACES_SHOWN),
        "month": month_name(bill.records[-1].bill_day.month),
    }
    if not picked.rule.window:
        parts["month"] = month_name(slot.month.month)
    # Translators: The answers complete this sentence, as in "6 thousand gallons".
    text = _("The %(number)s for %(month)s is") % parts

    date_heading = uses.grid.get_column_display_name(uses.dating.bill_column)
    headings = (figures.capitalized(date_heading), figures.capitalized(uses.column.name))
    return TableQuestion(
        "confirm",
        text,
        choices,
        headings,
        _list_table_rows_around_winter(uses, meters, picked),
        reason,
    )


def _is_table_known_to_be_water_use(uses: Uses) -> bool:
    options = uses.column.context.options
    if uses.says_water or options.confirm or options.use_column or options.service:
        return True
    # Choosing gallons shows that the table is water, but choosing cubic feet does not, since gas is
    # sold that way too. The resident's choice of unit is ignored if the table names its own.
    return VolumeMeasure(options.unit, ONE).is_in_gallons and not uses.column.unit.is_named_in_table


def _choose_first_nonzero_winter_bill(picked: PickedWinter) -> tuple[Slot, FoundBill]:
    """Return the winter's first bill that is not zero, since zero is the same in every unit."""
    bills = list(picked.found.items())
    for slot, bill in bills:
        if bill.volume:
            return slot, bill
    return bills[0]


def _find_table_unit_conversion_factor(uses: Uses) -> Fraction:
    """Return how much of the utility's unit a 1 in the table was read as."""
    scales = uses.column.unit.conversion_factors_used
    if len(scales) == 1:
        return scales[0]
    return ONE


def _format_table_number_as_volume(uses: Uses, number: Fraction) -> str:
    """Return a number from the table with its unit, converted if that is not one of our units."""
    utility = uses.column.context.utility
    scale = _find_table_unit_conversion_factor(uses)
    for unit in UNITS:
        if VolumeMeasure(unit, ONE).convert_to_utility_unit(utility) == scale:
            return _format_with_unit(uses, number, unit)
    return figures.volume(number * scale, utility.unit)


def _list_likely_units(
    uses: Uses, number: Fraction, months: int, homes: int
) -> list[tuple[str, str]]:
    """Return the units in which this number is a likely bill, with the likeliest first."""
    utility = uses.column.context.utility
    unnamed = uses.column.unit.unnamed_measure
    if unnamed is None:
        unnamed = VolumeMeasure(None, ONE)

    measures = {}
    gallons = {}
    units = []
    for unit in UNITS:
        measures[unit] = unnamed.assume_unit(unit)
        volume = number * measures[unit].convert_to_utility_unit(utility)
        gallons[unit] = monthly_gallons(utility, volume, utility.unit, months)
        if is_plausible_bill_volume(utility, volume, months, homes):
            units.append(unit)

    if number:
        units.sort(key=lambda unit: distance_from_usual(gallons[unit]))
    # A bill is most often in the utility's own unit, and an empty home uses very little.
    if utility.unit in units:
        units.remove(utility.unit)
        units.insert(0, utility.unit)
    elif TOO_LITTLE <= gallons[utility.unit] < SELDOM_LESS:
        units.append(utility.unit)

    if not units:
        units = list(UNITS)

    choices = []
    for unit in units:
        choices.append((str(unit), _format_with_unit(uses, number * measures[unit].size, unit)))
    return choices


def _format_with_unit(uses: Uses, number: Fraction, unit: Unit) -> str:
    written = f"{figures.number(number, _DECIMAL_PLACES_SHOWN)} {figures.unit_name(unit, number)}"
    if unit in ("gal", "kgal"):
        return written
    gallons = convert(number, unit, "gal", uses.column.context.utility.gallons_per_ccf)
    return f"{written} ({figures.volume(gallons, 'gal')})"


def _list_table_rows_around_winter(
    uses: Uses, meters: Sequence[Meter], picked: PickedWinter
) -> tuple[ShownRow, ...]:
    """Return the winter's bills as the table has them, with the bill before and the bill after."""
    bills = list(picked.found.values())
    rows = [ShownRow(_make_date_and_use_cells_for_bill(uses, bill), is_used=True) for bill in bills]

    step = picked.winter.cycle.months_per_winter_bill
    first_month = to_month_number(bills[0].records[-1].bill_day)
    last_month = to_month_number(bills[-1].records[-1].bill_day)
    with suppress(UnusableBill):
        before = sum_meters_bills(meters, first_month - step)
        rows.insert(0, ShownRow(_make_date_and_use_cells_for_bill(uses, before)))
    with suppress(UnusableBill):
        after = sum_meters_bills(meters, last_month + step)
        rows.append(ShownRow(_make_date_and_use_cells_for_bill(uses, after)))
    return tuple(rows)


def _make_date_and_use_cells_for_bill(uses: Uses, bill: FoundBill) -> list[str]:
    if uses.spacing != "bills":
        total = figures.number(
            bill.volume / _find_table_unit_conversion_factor(uses), _DECIMAL_PLACES_SHOWN
        )
        return [bill.source, total]

    record = bill.records[-1]
    if record.period.is_month:
        month = month_and_year(convert_month_number_to_date(to_month_number(record.bill_day)))
        return [figures.capitalized(month), truncate_cell_text(bill.source)]
    return [
        truncate_cell_text(record.cells[uses.dating.bill_column]),
        truncate_cell_text(bill.source),
    ]
