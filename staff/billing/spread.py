"""How the changes in a city's bills are spread, as the ranges of a histogram. In cents."""

from collections import Counter
from typing import NamedTuple

_MOST_RANGES = 8
# One account in so many, at each end, has no say in how wide the ranges are.
_OUTLYING = 20


class Range(NamedTuple):
    lowest: int
    highest: int
    accounts: int


def spread_of(changes: Counter[int]) -> list[Range]:
    """Even ranges, but for the outliers at each end. None holds both rises and falls."""
    ordered = sorted(changes.elements())
    if not ordered:
        return []
    least, most, outliers = ordered[0], ordered[-1], len(ordered) // _OUTLYING
    low, high = ordered[outliers], ordered[-1 - outliers]
    if least < 0 <= most:
        low, high = min(low, 0), max(high, -1)
    widths = (digit * 10**power for power in range(40) for digit in (1, 2, 5))
    width = next(width for width in widths if high // width - low // width < _MOST_RANGES)
    starts = range(low // width * width, high + 1, width)
    edges = [(start, start + width - 1) for start in starts]
    if least < edges[0][0]:
        edges.insert(0, (least, edges[0][0] - 1))
    if most > edges[-1][1]:
        edges.append((edges[-1][1] + 1, most))
    return [
        Range(first, last, sum(n for change, n in changes.items() if first <= change <= last))
        for first, last in edges
    ]
