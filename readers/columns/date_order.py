"""Decides whether a table's dates have the month or the day first, for every kind of table."""

from collections import Counter
from collections.abc import Collection, Iterable

from rates.translation import gettext as _
from readers.cells.periods import (
    DATE_ORDERS,
    DateOrder,
    list_day_gaps_between_dates,
    parse_date_or_period,
)
from readers.table import TableError, truncate_cell_text

# One meter's bills are this many days apart.
_DAYS_BETWEEN_BILLS = range(24, 101)
# One date in the other order is a typo, if at least this many are against it.
_DATES_AGAINST_ONE_TYPO = 3
# Several dates in the other order are typos, if this many are against each.
_DATES_AGAINST_EACH_TYPO = 10


def choose_date_order(
    cells: Iterable[str], series: Iterable[Collection[str]] = ()
) -> DateOrder | None:
    """Return the order that the dates show, or None if either could be meant.

    A date such as 14/12/2022 proves its order. Failing that, each of `series` is one meter's
    dates, and the order that puts them a billing period apart is chosen. A date that the chosen
    order cannot read is left for its row to report.
    """
    proofs: Counter[DateOrder] = Counter()
    examples: dict[DateOrder, str] = {}
    order_matters = False
    for cell, count in Counter(cells).items():
        if not depends_on_day_month_order(cell):
            continue
        order_matters = True
        readable = [order for order in DATE_ORDERS if parse_date_or_period(cell, order)]
        if len(readable) == 1:
            proofs[readable[0]] += count
            examples.setdefault(readable[0], truncate_cell_text(cell))

    if not order_matters:
        return "mdy"
    if not proofs:
        return _choose_date_order_by_spacing(series)

    proven, count = proofs.most_common(1)[0]
    if not _are_few_enough_to_be_typos(proofs.total() - count, against=count):
        message = _(
            "Some dates have the month first (%(one)s) and some the day (%(other)s). Write them "
            "all the same way."
        )
        raise TableError(message % {"one": examples["mdy"], "other": examples["dmy"]})
    if count == 1:
        # The only proof may be a typo itself, which must not turn every other date around.
        return _choose_date_order_by_spacing(series) or proven
    return proven


def depends_on_day_month_order(cell: str) -> bool:
    return parse_date_or_period(cell, "mdy") != parse_date_or_period(cell, "dmy")


def _are_few_enough_to_be_typos(count: int, against: int) -> bool:
    if count == 1:
        return against >= _DATES_AGAINST_ONE_TYPO
    return against >= count * _DATES_AGAINST_EACH_TYPO


def _choose_date_order_by_spacing(series: Iterable[Collection[str]]) -> DateOrder | None:
    scores: Counter[DateOrder] = Counter()
    for cells in series:
        # A date that only one order can read would favor that order.
        shared = [
            cell
            for cell in cells
            if parse_date_or_period(cell, "mdy") and parse_date_or_period(cell, "dmy")
        ]
        for order in DATE_ORDERS:
            scores[order] += _count_bill_length_date_gaps(shared, order)

    if scores["mdy"] > scores["dmy"]:
        return "mdy"
    if scores["dmy"] > scores["mdy"]:
        return "dmy"
    return None


def _count_bill_length_date_gaps(cells: list[str], order: DateOrder) -> int:
    periods = [parse_date_or_period(cell, order) for cell in cells]
    gaps = list_day_gaps_between_dates(period.end for period in periods if period)
    return sum(gap in _DAYS_BETWEEN_BILLS for gap in gaps)
