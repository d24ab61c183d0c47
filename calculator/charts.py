"""The geometry of the inline SVG charts.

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

_BASELINE = 124
_TALLEST = 100
_WIDEST = 17
# Where a line's value stands to the right, the bars keep to this much of the width.
_BESIDE_A_LINE = 78
# Beyond so many bars, a figure above each would not fit across a phone, nor then a month's name.
MOST_FIGURES, _MOST_NAMES = 5, 8
# So many characters of figures fit across a screen of 320 pixels.
_MOST_DIGITS = 30
_MOST_DIGITS_BESIDE_A_LINE = 24
# On the line of a winter: where it closes, and the least that leaves room for a label.
_CLOSES, _MARGIN = 62, 7


class Column(NamedTuple):
    size: Fraction | int
    kind: str
    # Beneath the bar, and above it.
    label: str
    figure: str
    # Beneath the label.
    note: str = ""


class Bar(NamedTuple):
    x: str
    y: int
    width: str
    height: int
    middle: str
    column: Column

    @property
    def figure_y(self) -> int:
        return self.y - 6


class Level(NamedTuple):
    """A line across the bars, with its name and value beside it."""

    size: Fraction
    label: str
    figure: str
    y: int = 0


class Chart(NamedTuple):
    bars: list[Bar]
    level: Level | None = None
    caption: str = ""

    @property
    def height(self) -> int:
        return 166 if any(bar.column.note for bar in self.bars) else 150

    @property
    def in_words(self) -> str:
        columns = [bar.column for bar in self.bars]
        parts = [f"{each.label}: {each.figure} {each.note}".strip() for each in columns]
        if self.level:
            parts.append(f"{self.level.label}: {self.level.figure}")
        return "; ".join(parts)


class Progress(NamedTuple):
    """Where today stands between a winter's first day and its last."""

    today: str
    today_label: str
    opens: str
    closes: str


def bar_chart(columns: Sequence[Column], level: Level | None = None, caption: str = "") -> Chart:
    top = max(*(column.size for column in columns), level.size if level else 0, Fraction(1, 100))
    pitch = Fraction(_BESIDE_A_LINE if level else 100, len(columns))
    width = min(pitch * 2 / 3, Fraction(_WIDEST))
    bars = []
    for position, column in enumerate(columns):
        height = max(column.size * _TALLEST // top, 1 if column.size > 0 else 0)
        middle = position * pitch + pitch / 2
        x, y = _across(middle - width / 2), _BASELINE - height
        bars.append(Bar(x, y, _across(width), height, _across(middle), column))
    if level:
        level = level._replace(y=_BASELINE - level.size * _TALLEST // top)
    return Chart(bars, level, caption)


def _across(share: Fraction | int) -> str:
    return f"{figures.number(share, 1)}%"


def month_label(month: int, among: int) -> str:
    return figures.month_heading(month)[: 3 if among <= _MOST_NAMES else 1]


def winter_chart(answer: Answer, leaks: tuple[str, ...] = ()) -> Chart | None:
    """None where the bills do not differ, or a table says more."""
    entries = answer.bill.winter_bills
    is_raised = any(entry.volume != entry.bill.volume for entry in entries)
    if len({e.bill.volume for e in entries}) < 2 or len(entries) > MOST_FIGURES or is_raised:
        return None
    columns = [_column(answer, entry, leaks) for entry in entries]
    digits = max(len(column.figure) for column in columns) * len(columns)
    if digits > _MOST_DIGITS:
        return None
    remarks = dict.fromkeys(bill.fate for bill in answer.winter_bills if bill.dropped)
    caption = [f"✕ {remark}." for remark in remarks]
    if answer.case.projected:
        caption.append(_("A bill marked ? is an estimate."))
    # A line's value takes room at the side, which long figures need for themselves on a phone.
    has_room = digits <= _MOST_DIGITS_BESIDE_A_LINE
    level = _average(answer) if has_room and not leaks else None
    return bar_chart(columns, level, " ".join(caption))


def _column(answer: Answer, entry: CountedBill, leaks: tuple[str, ...]) -> Column:
    slot, kind = entry.bill.month, "kept"
    label = slot if slot.isdigit() else figures.capitalized(slot_name(slot))[:3]
    if slot in answer.case.projected:
        kind, label = "pale", f"{label} ?"
    if entry.fate != "kept":
        kind, label = "dropped", f"{label} ✕"
    figure = answer.digits.format_volume(entry.bill.volume)
    if slot in leaks:
        return Column(entry.bill.volume, "leak", label, figure, _("high"))
    return Column(entry.bill.volume, kind, label, figure)


def _average(answer: Answer) -> Level | None:
    """Only where the average is for as long as one of the bills is."""
    rule, average = answer.case.customer.sewer_average, answer.bill.rounded_average
    if rule is None or average is None or rule.bill_covers or "new_account" in answer.bill.facts:
        return None
    days = rule.standard_days or usual_days(answer.case.utility.billing)
    is_a_day = days < 7
    if is_a_day or average > 2 * max(entry.volume for entry in answer.bill.winter_bills):
        return None
    return Level(average, _("average"), answer.digits.format_volume(average))


def then_and_now(then: Fraction | None, now: Fraction | None) -> Chart | None:
    if then is None or now is None or then == now or min(then, now) < ZERO:
        return None
    before = Column(then, "pale", _("A year ago"), figures.dollars(then))
    return bar_chart([before, Column(now, "kept", _("Now"), figures.dollars(now))])


def plan_chart(answer: Answer) -> Chart | None:
    """The bill now, and under each step. None where one is not known, or there are too many."""
    columns = [Column(answer.bill.total, "kept", _("Now"), figures.dollars(answer.bill.total))]
    for step in answer.plan:
        if step.bill is None or step.bill.total < 0:
            return None
        year = str(step.schedule.first_day.year)
        columns.append(Column(step.bill.total, "pale", year, figures.dollars(step.bill.total)))
    return bar_chart(columns) if len(columns) <= MOST_FIGURES + 1 else None


def season_progress(winter: Winter, today: date) -> Progress | None:
    if today < winter.opens:
        return None
    share = _CLOSES * (today - winter.opens).days // max((winter.closes - winter.opens).days, 1)
    opens, closes = map(_short_day, (winter.opens, winter.closes))
    return Progress(_across(max(share, 3)), _across(max(share, _MARGIN)), opens, closes)


def _short_day(day: date) -> str:
    return _("%(month)s %(day)s") % {"month": month_name(day.month)[:3], "day": day.day}
