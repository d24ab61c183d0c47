"""The geometry of the inline SVG charts."""

from collections.abc import Sequence
from typing import NamedTuple

from calculator.questions.year import Year
from rates.engine import Bill
from rates.engine.exact import Fraction
from rates.inputs.case import Case
from rates.inputs.dates import slot_name
from rates.translation import gettext as _
from rates.wording import figures

WIDTH = 360
_BASELINE = 112
_TALLEST = 90
# Beyond so many bars, a figure above each would not fit across a phone.
_MOST_FIGURES = 7


class Column(NamedTuple):
    size: Fraction | int
    kind: str
    # Beneath the bar, and above it.
    label: str
    figure: str


class Bar(NamedTuple):
    x: int
    y: int
    width: int
    height: int
    middle: int
    column: Column

    @property
    def figure_y(self) -> int:
        return self.y - 5


class Chart(NamedTuple):
    bars: list[Bar]
    # The height of a line across it, and what the whole chart shows.
    line_y: int | None = None
    caption: str = ""


def bar_chart(columns: Sequence[Column], line: Fraction | None = None, caption: str = "") -> Chart:
    top = max(*(column.size for column in columns), line or 0, Fraction(1, 100))
    pitch = WIDTH // len(columns)
    width = min(pitch * 3 // 4, 48)
    bars = []
    for position, column in enumerate(columns):
        height = max(column.size * _TALLEST // top, 1 if column.size > 0 else 0)
        middle = position * pitch + pitch // 2
        bars.append(Bar(middle - width // 2, _BASELINE - height, width, height, middle, column))
    return Chart(bars, None if line is None else _BASELINE - line * _TALLEST // top, caption)


def year_chart(year: Year) -> Chart | None:
    """None where the bills do not differ."""
    if len({bill.total for bill in year.known}) < 2:
        return None
    columns, previous = [], None
    for bill in year.bills:
        figure = "?"
        if bill.total is not None:
            figure = "" if bill.total == previous else figures.dollars(bill.total)
        label = figures.month_heading(bill.day.month)[:3]
        columns.append(Column(bill.total or 0, bill.kind, label, figure))
        previous = bill.total
    return bar_chart(columns)


def winter_chart(case: Case, bill: Bill) -> Chart | None:
    """The winter's bills, and the mean of those kept. None where they do not differ."""
    entries, unit = bill.winter_bills, case.utility.unit
    kept = [entry.volume for entry in entries if entry.fate == "kept"]
    if len({entry.bill.volume for entry in entries}) < 2:
        return None
    columns = []
    for entry in entries:
        slot, is_kept = entry.bill.month, entry.fate == "kept"
        label = slot if slot.isdigit() else figures.capitalized(slot_name(slot))[:3]
        figure = figures.headline(entry.bill.volume, unit) if len(entries) <= _MOST_FIGURES else ""
        kind = "kept" if is_kept else "dropped"
        columns.append(Column(entry.bill.volume, kind, label if is_kept else f"{label} ✕", figure))
    caption = [_("Your winter bills.")]
    caption += [_("Those marked ✕ do not count.")] if len(kept) < len(entries) else []
    caption += [_("The line is the mean of the bills that count.")] if len(kept) > 1 else []
    mean = sum(kept, Fraction(0)) / len(kept) if len(kept) > 1 else None
    return bar_chart(columns, mean, " ".join(caption))
