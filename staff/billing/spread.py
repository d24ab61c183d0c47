"""Sorts the changes in a city's bills into the ranges of a histogram. Amounts are in cents."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

_MOST_RANGES = 8
# One account in this many, at each end, is ignored when choosing the width of the ranges.
_OUTLYING = 10


class Range(NamedTuple):
    lowest: int
    highest: int
    # This has a count of accounts for each set of changes.
    accounts: list[int]


def bin_bill_changes_for_histogram(sets_of_changes: Sequence[Counter[int]]) -> list[Range]:
    """Count each set of changes in the same even ranges, with one more at each end for outliers.

    No range holds both increases and decreases, and unchanged bills have a range of their own.
    """
    all_changes: Counter[int] = sum(sets_of_changes, Counter())
    ordered = sorted(all_changes.elements())
    if not ordered:
        return []

    ranges = []
    for lowest, highest in _give_zero_its_own_histogram_bin(
        _list_histogram_bin_bounds(ordered), 0 in all_changes
    ):
        accounts = [
            _count_accounts_with_change_in_range(changes, lowest, highest)
            for changes in sets_of_changes
        ]
        ranges.append(Range(lowest, highest, accounts))
    return ranges


def _count_accounts_with_change_in_range(changes: Counter[int], lowest: int, highest: int) -> int:
    return sum(accounts for change, accounts in changes.items() if lowest <= change <= highest)


def _give_zero_its_own_histogram_bin(
    edges: list[tuple[int, int]], has_zero: bool
) -> Iterator[tuple[int, int]]:
    for lowest, highest in edges:
        if lowest == 0 and has_zero:
            yield 0, 0
        if highest == 0:
            continue
        if lowest == 0:
            yield 1, highest
        else:
            yield lowest, highest


def _list_histogram_bin_bounds(ordered: list[int]) -> list[tuple[int, int]]:
    least = ordered[0]
    most = ordered[-1]
    outliers = len(ordered) // _OUTLYING
    low = ordered[outliers]
    high = ordered[-1 - outliers]
    # Where some bills go down and others do not, zero has to be an edge.
    if least < 0 <= most:
        low = min(low, 0)
        high = max(high, -1)

    width = _choose_histogram_bin_width(low, high)
    first_start = low // width * width
    edges = [(start, start + width - 1) for start in range(first_start, high + 1, width)]
    last_end = edges[-1][1]
    if least < first_start:
        edges.insert(0, (least, first_start - 1))
    if most > last_end:
        edges.append((last_end + 1, most))
    return edges


def _choose_histogram_bin_width(low: int, high: int) -> int:
    """Return the narrowest of 1, 2, 5, 10 and so on that covers the span in few enough ranges."""
    scale = 1
    while True:
        for digit in (1, 2, 5):
            width = digit * scale
            if high // width - low // width < _MOST_RANGES:
                return width
        scale *= 10
