"""What is checked of every reading. A failed check is a question, an error or a note."""

from collections.abc import Iterator
from itertools import pairwise
from statistics import median_low
from typing import Literal

from rates.engine.exact import ONE, ZERO, Fraction
from rates.engine.units import DAYS_A_MONTH, UNITS
from rates.inputs.likely import (
    SELDOM_LESS,
    SELDOM_MORE,
    TOO_LITTLE,
    TOO_MUCH,
    distance_from_usual,
    monthly_gallons,
)
from rates.ratefile.schema import Utility
from rates.translation import gettext as _
from rates.wording import figures
from rates.wording.note import Note
from readers.cells.periods import NO_YEAR, are_consecutive
from readers.columns.layout import Water
from readers.columns.quantities import BadCell
from readers.columns.records import Record
from readers.table import Doubt, TableError
from readers.uses.measuring import after_unread_use

Spacing = Literal["days", "part bills", "bills"]
# What a register that names no unit may count in, as a multiple of the use's unit.
_REGISTERS = [Fraction(size, 100) for size in (100, 1000, 10_000, 100_000, 748, 74_800)]
_NEAR = Fraction(1, 20)


def spacing_of(records: list[Record], months_per_bill: int) -> Spacing:
    days = [record.period.end for record in records]
    if len(records) > 12 and len(set(days)) == 1 and len({r.moment for r in records}) == 1:
        raise TableError(_("Every row has the same date. Add the date of each bill or reading."))
    if are_consecutive(days):
        return "days"
    gaps = [(later - earlier).days for earlier, later in pairwise(sorted(set(days)))]
    usual = DAYS_A_MONTH * months_per_bill
    if len(gaps) >= 2 and 2 * min(gaps) > 3 * usual + 10 and min(gaps) < 300:
        message = _(
            "The rows are about %(days)s days apart, but this utility’s bills are about %(usual)s. "
            "Download a row for each bill."
        )
        raise TableError(message % {"days": median_low(gaps), "usual": usual})
    short = sum(10 * gap < 7 * usual for gap in gaps)
    is_frequent = len(gaps) >= 2 and 4 * short >= 3 * len(gaps) and days[0].year != NO_YEAR
    return "part bills" if is_frequent else "bills"


def check_against_readings(records: list[Record], water: Water, spacing: Spacing) -> None:
    """Use must agree with the differences of the readings, which then also cover a skipped row."""
    if water.use is None or water.reading is None:
        return
    read = [record for record in records if record.reading is not None and not record.fault]
    steps = [
        (earlier, later, step)
        for earlier, later in pairwise(read)
        if later.use is not None and later.since is None and later.meter == earlier.meter
        if (step := (later.reading or ZERO) - (earlier.reading or ZERO)) >= 0
    ]
    gaps = [_minutes(later) - _minutes(earlier) for earlier, later, _step in steps]
    usual = median_low(gaps) if gaps else 0
    skips = [2 * gap > 3 * usual for gap in gaps]
    plain = [
        (later, step)
        for (_earlier, later, step), skip in zip(steps, skips, strict=True)
        if not skip
    ]
    tick = _smallest_step(water, read)
    ratio = _agreed_ratio(water, plain, tick, spacing)
    if ratio is None:
        return
    overlapping = after_unread_use(records) if spacing != "bills" else set()
    for (earlier, later, step), is_skip in zip(steps, skips, strict=True):
        if is_skip and spacing != "bills" and id(later) not in overlapping:
            later.use, later.since = step * ratio, earlier
        elif (
            not is_skip
            and spacing == "bills"
            and not _is_near(later.use or ZERO, step * ratio, tick * ratio)
        ):
            message = _(
                "Row %(row)s: the use does not agree with the readings, which give %(volume)s."
            )
            volume = figures.volume(step * ratio, water.use.sheet.utility.unit)
            later.remark = message % {"row": later.row, "volume": volume}


def _minutes(record: Record) -> int:
    return record.period.end.toordinal() * 1440 + (record.period.minute or 0)


def _smallest_step(water: Water, records: list[Record]) -> Fraction:
    """The least that the register can show."""
    assert water.reading is not None
    if not records:
        return ZERO
    cells = [record.cells[water.reading.place] for record in records[:40]]
    places = max(len(cell.partition(water.reading.mark)[2].rstrip("0")) for cell in cells)
    try:
        return water.reading.scale("", records[0].cells) / Fraction(10) ** min(places, 6)
    except BadCell:
        return ZERO


def _is_near(one: Fraction, other: Fraction, tick: Fraction) -> bool:
    return abs(one - other) <= max(one, other) * _NEAR + tick


def _agreed_ratio(
    water: Water, steps: list[tuple[Record, Fraction]], tick: Fraction, spacing: Spacing
) -> Fraction | None:
    """The use for each unit of reading. None where there is too little to tell."""
    assert water.use is not None and water.reading is not None
    pairs = [(record.use or ZERO, step) for record, step in steps]
    if spacing != "bills":
        pairs = [(sum((use for use, _step in pairs), ZERO), sum((s for _use, s in pairs), ZERO))]
    pairs = [(use, step) for use, step in pairs if step]
    if not pairs:
        return None
    ratios = [ONE]
    if water.reading.unit_was_assumed or water.reading.unit_was_given:
        ratios += [ratio for size in _REGISTERS for ratio in (size, 1 / size)]
    for ratio in ratios:
        if 2 * sum(_is_near(use, step * ratio, tick * ratio) for use, step in pairs) >= len(pairs):
            return ratio
    message = _(
        "The use in “%(use)s” does not agree with the readings in “%(readings)s”. Which is right?"
    )
    choices = water.use.sheet.grid.choices((water.reading.place, water.use.place))
    raise Doubt(
        message % {"use": water.use.name, "readings": water.reading.name}, "use_column", choices
    )


def check_amounts(
    utility: Utility, volumes: list[Fraction], months: int, is_assumed: bool, homes: int = 1
) -> Iterator[Note]:
    """Checks that a winter's bills are likely, for an account that may serve so many homes."""
    if not (used := sorted(filter(None, volumes))):
        return
    least, most = (monthly_gallons(utility, used[end], utility.unit, months) for end in (0, -1))
    if is_assumed:
        middle = monthly_gallons(utility, median_low(used), utility.unit, months)
        if not SELDOM_LESS <= middle <= SELDOM_MORE * homes:
            raise which_unit(utility, median_low(used), months)
    if least < TOO_LITTLE or most > TOO_MUCH * homes:
        text = _(
            "That is an unlikely amount of water for a month. Check the numbers and their unit."
        )
        yield Note("unlikely_use", text)


def which_unit(utility: Utility, figure: Fraction, months: int) -> Doubt:
    units = sorted(
        UNITS, key=lambda unit: distance_from_usual(monthly_gallons(utility, figure, unit, months))
    )
    message = _(
        "The table names no unit, and %(volume)s is unlikely for a bill. What does it count in?"
    )
    choices = [(str(unit), figures.capitalized(figures.measure_name(unit))) for unit in units]
    return Doubt(message % {"volume": figures.volume(figure, utility.unit)}, "unit", choices)
