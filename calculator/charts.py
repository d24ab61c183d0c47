"""The positions and labels of the inline SVG charts.

Widths are percentages and heights are pixels, so that text keeps its size on any screen.
"""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from calculator.answer import Answer
from rates.calendar import Winter
from rates.engine import CountedBill
from rates.engine.exact import ZERO, Fraction
from rates.engine.units import usual_days
from rates.inputs.dates import month_name, slot_name
from rates.translation import gettext as _
from rates.wording import figures

# These measurements are in pixels.
_BASELINE = 124
_TALLEST_BAR = 100
_GAP_ABOVE_BAR = 6
_HEIGHT = 150
_HEIGHT_WITH_NOTES = 166

# These measurements are in percent of the chart's width.
_FULL_WIDTH = 100
_WIDEST_BAR = 17
# The bars use only this much of the width if a reference line's value stands to their right.
_WIDTH_BESIDE_A_LINE = 78
# On a winter's timeline, the winter closes here, and today's dot and label start no further left.
_WINTER_CLOSES_AT = 62
_LEFTMOST_DOT = 3
_LEFTMOST_LABEL = 7

# With more bars than this, a number above each bar would not fit across a phone.
_MOST_BARS_WITH_NUMBERS = 5
# With more bars than this, only the first letter of each month fits across a phone.
_MOST_BARS_WITH_MONTH_NAMES = 8
# The numbers above the bars fit on a 320-pixel screen if they have at most this many characters.
_MOST_DIGITS = 30
_MOST_DIGITS_BESIDE_A_LINE = 24

_LETTERS_IN_SHORT_MONTH = 3
_DAYS_A_WEEK = 7
# The scale's top is never below this value, so that a chart of zeros does not divide by zero.
_LEAST_TOP = Fraction(1, 100)


class BarValue(NamedTuple):
    """The size, style and text of one bar, before the bar is positioned."""

    size: Fraction | int
    kind: str
    # `label` stands beneath the bar, `number` above the bar, and `note` beneath the label.
    label: str
    number: str
    note: str = ""


class Bar(NamedTuple):
    x: str
    y: int
    width: str
    height: int
    middle: str
    value: BarValue

    @property
    def value_label_y(self) -> int:
        return self.y - _GAP_ABOVE_BAR


class ReferenceLine(NamedTuple):
    """A horizontal line across the bars, with its name and value beside it."""

    size: Fraction
    label: str
    number: str
    y: int = 0


class Chart(NamedTuple):
    bars: list[Bar]
    line: ReferenceLine | None = None
    caption: str = ""

    @property
    def height(self) -> int:
        if any(bar.value.note for bar in self.bars):
            return _HEIGHT_WITH_NOTES
        return _HEIGHT

    @property
    def screen_reader_text(self) -> str:
        values = [bar.value for bar in self.bars]
        parts = [f"{value.label}: {value.number} {value.note}".strip() for value in values]
        if self.line:
            parts.append(f"{self.line.label}: {self.line.number}")
        return "; ".join(parts)


class WinterProgress(NamedTuple):
    """A timeline that shows where today is between a winter's first day and its last."""

    today_x: str
    today_label_x: str
    opens: str
    closes: str


def make_bar_chart(
    values: Sequence[BarValue], line: ReferenceLine | None = None, caption: str = ""
) -> Chart:
    sizes = [value.size for value in values]
    total_width = _FULL_WIDTH
    if line:
        sizes.append(line.size)
        total_width = _WIDTH_BESIDE_A_LINE
    top = max(*sizes, _LEAST_TOP)
    spacing = Fraction(total_width, len(values))
    width = min(spacing * 2 / 3, Fraction(_WIDEST_BAR))

    bars = []
    for position, value in enumerate(values):
        height = 0
        if value.size > 0:
            # A bar that is not zero is at least one pixel tall, so that it can be seen.
            height = max(value.size * _TALLEST_BAR // top, 1)
        middle = position * spacing + spacing / 2
        bar = Bar(
            x=_format_percent(middle - width / 2),
            y=_BASELINE - height,
            width=_format_percent(width),
            height=height,
            middle=_format_percent(middle),
            value=value,
        )
        bars.append(bar)

    if line:
        line = line._replace(y=_BASELINE - line.size * _TALLEST_BAR // top)
    return Chart(bars, line, caption)


def _format_percent(percent: Fraction | int) -> str:
    return f"{figures.number(percent, 1)}%"


def format_month_label(month: int, bar_count: int) -> str:
    """Return a month's short name, or only its first letter if the chart has many bars."""
    name = figures.month_heading(month)
    if bar_count > _MOST_BARS_WITH_MONTH_NAMES:
        return name[:1]
    return name[:_LETTERS_IN_SHORT_MONTH]


def make_winter_chart(answer: Answer, leak_slots: tuple[str, ...] = ()) -> Chart | None:
    """Return a chart of the winter bills, or None if they are equal or a table would be clearer."""
    entries = answer.bill.winter_bills
    volumes = {entry.bill.volume for entry in entries}
    is_any_raised = any(entry.volume != entry.bill.volume for entry in entries)
    if len(volumes) < 2 or len(entries) > _MOST_BARS_WITH_NUMBERS or is_any_raised:
        return None
    values = [_make_winter_bar(answer, entry, leak_slots) for entry in entries]
    digits = max(len(value.number) for value in values) * len(values)
    if digits > _MOST_DIGITS:
        return None

    fates = dict.fromkeys(bill.fate for bill in answer.winter_bills if bill.dropped)
    caption = [f"✕ {fate}." for fate in fates]
    if answer.case.projected:
        caption.append(_("A bill marked ? is an estimate."))

    line = None
    # The line's value takes room at the side, and on a phone long numbers need that room.
    if digits <= _MOST_DIGITS_BESIDE_A_LINE and not leak_slots:
        line = _make_chart_line_at_average(answer)
    return make_bar_chart(values, line, " ".join(caption))


def _make_winter_bar(answer: Answer, entry: CountedBill, leak_slots: tuple[str, ...]) -> BarValue:
    slot = entry.bill.month
    label = slot
    if not slot.isdigit():
        label = figures.capitalized(slot_name(slot))[:_LETTERS_IN_SHORT_MONTH]

    kind = "kept"
    if slot in answer.case.projected:
        kind = "pale"
        label += " ?"
    if entry.fate != "kept":
        kind = "dropped"
        label += " ✕"

    number = answer.volume_formatter.format_volume(entry.bill.volume)
    if slot in leak_slots:
        return BarValue(entry.bill.volume, "leak", label, number, _("high"))
    return BarValue(entry.bill.volume, kind, label, number)


def _make_chart_line_at_average(answer: Answer) -> ReferenceLine | None:
    """Return a line at the average, or None if the average and a bill cover different periods."""
    rule = answer.case.customer.sewer_average
    average = answer.bill.rounded_average
    if rule is None or average is None or rule.bill_covers or "new_account" in answer.bill.facts:
        return None

    days = rule.standard_days or usual_days(answer.case.utility.billing)
    is_daily_average = days < _DAYS_A_WEEK
    if is_daily_average or average > 2 * max(entry.volume for entry in answer.bill.winter_bills):
        return None
    return ReferenceLine(average, _("average"), answer.volume_formatter.format_volume(average))


def make_year_ago_chart(then: Fraction | None, now: Fraction | None) -> Chart | None:
    if then is None or now is None or then == now or min(then, now) < ZERO:
        return None
    last_year = BarValue(then, "pale", _("A year ago"), figures.dollars(then))
    this_year = BarValue(now, "kept", _("Now"), figures.dollars(now))
    return make_bar_chart([last_year, this_year])


def make_coming_rates_chart(answer: Answer) -> Chart | None:
    """Return a chart of the bill now and under each coming schedule.

    Return None if any coming bill is unknown or negative, or if there are too many to fit.
    """
    if len(answer.plan) > _MOST_BARS_WITH_NUMBERS:
        return None
    values = [BarValue(answer.bill.total, "kept", _("Now"), figures.dollars(answer.bill.total))]
    for step in answer.plan:
        if step.bill is None or step.bill.total < 0:
            return None
        year = str(step.schedule.first_day.year)
        values.append(BarValue(step.bill.total, "pale", year, figures.dollars(step.bill.total)))
    return make_bar_chart(values)


def lay_out_winter_progress_bar(winter: Winter, today: date) -> WinterProgress | None:
    if today < winter.opens:
        return None
    days_so_far = (today - winter.opens).days
    days_in_winter = max((winter.closes - winter.opens).days, 1)
    x = _WINTER_CLOSES_AT * days_so_far // days_in_winter
    return WinterProgress(
        today_x=_format_percent(max(x, _LEFTMOST_DOT)),
        today_label_x=_format_percent(max(x, _LEFTMOST_LABEL)),
        opens=_format_short_date(winter.opens),
        closes=_format_short_date(winter.closes),
    )


def _format_short_date(day: date) -> str:
    month = month_name(day.month)[:_LETTERS_IN_SHORT_MONTH]
    return _("%(month)s %(day)s") % {"month": month, "day": day.day}
