"""The geometry of the inline SVG charts."""

from collections.abc import Sequence
from typing import NamedTuple

from calculator.questions.year import Year
from calculator.wording import figures
from rates.engine import Fraction

WIDTH = 360
_BASELINE = 112
_TALLEST = 90


class Bar(NamedTuple):
    x: int
    y: int
    width: int
    height: int
    middle: int
    kind: str
    # Beneath the bar, and above it.
    label: str
    figure: str
    figure_y: int


def bars(columns: Sequence[tuple[Fraction | int, str, str, str]]) -> list[Bar]:
    """From each column's size, kind, label and figure."""
    top = max(max(size for size, *_ in columns), Fraction(1, 100))
    pitch = WIDTH // len(columns)
    width = min(pitch * 3 // 4, 48)
    drawn = []
    for position, (size, kind, label, figure) in enumerate(columns):
        height = max(size * _TALLEST // top, 1 if size > 0 else 0)
        middle, y = position * pitch + pitch // 2, _BASELINE - height
        drawn.append(Bar(middle - width // 2, y, width, height, middle, kind, label, figure, y - 5))
    return drawn


def year_bars(year: Year) -> list[Bar]:
    columns, previous = [], None
    for period in year.periods:
        figure = "?"
        if period.total is not None:
            # Only where it changes: twelve amounts would not fit across a phone.
            figure = "" if period.total == previous else figures.dollars(period.total)
        label = figures.month_heading(period.day.month)[:3]
        columns.append((period.total or 0, period.kind, label, figure))
        previous = period.total
    return bars(columns)
