"""A finished run's totals as the figures of its pages: the audit and the council sheet."""

from collections import Counter
from itertools import accumulate
from typing import Any

from calculator.wording.summary import schedule_dates
from rates.engine.exact import Fraction
from rates.inputs.dates import long_date
from rates.wording import figures
from staff.billing.run import Run
from staff.billing.spread import spread_of
from staff.billing.totals import CAUSES, money

_HARDEST_HIT = 8
BillCounts = Counter[tuple[str, int, int]]


def report_of(run: Run, notes: list[str]) -> dict[str, Any]:
    totals = run.totals
    return {
        "summary": totals.lines(run.comparison is not None),
        "notes": notes,
        "checked": f"{totals.verdicts.total():,}" if totals.verdicts else "",
        "matching": f"{totals.verdicts['matches']:,}",
        "audit": [
            {
                "cause": CAUSES[cause],
                "count": f"{group.count:,}",
                "over": money(group.over),
                "under": money(group.under),
                "accounts": [
                    (name, money(gap, True), link) for _size, gap, name, link in group.largest
                ],
            }
            for cause, group in totals.by_cause()
        ],
        "jumps": f"{len(totals.jumps):,}",
        "with_last_year": f"{totals.with_last_year:,}",
        "leaks": f"{len(totals.leaks):,}",
        "council": _council(run) if run.comparison and totals.bills else None,
    }


def _council(run: Run) -> dict[str, Any]:
    totals, schedule = run.totals, run.utility.schedule_on(run.day)
    assert run.comparison is not None and schedule is not None
    proposed = run.comparison.schedule
    starting = f", from {long_date(proposed.effective)}" if proposed.effective else ""
    by_class: dict[str, BillCounts] = {}
    for bill, count in sorted(totals.bills.items()):
        by_class.setdefault(bill[0], Counter())[bill] = count
    rows = by_class | ({"All": totals.bills} if len(by_class) > 1 else {})
    rising = sorted((bill for bill in totals.bills if bill[2] > bill[1]), key=lambda b: b[1] - b[2])
    left_out = [("Its class is mapped to none", totals.left_out), *totals.failures.most_common()]
    return {
        "old": f"{schedule.citation}, in effect {schedule_dates(run.utility, schedule)}",
        "new": f"{proposed.citation}{starting}",
        "period": figures.one_period(run.utility.billing),
        "billed": f"{totals.bills.total():,}",
        "maximums": f"{totals.maximums:,}" if totals.maximums else "",
        "left_out": [(why, f"{count:,}") for why, count in left_out if count],
        "revenue": [
            (name, f"{bills.total():,}", *_beside(*_sums(bills))) for name, bills in rows.items()
        ],
        "typical": [(name, *_beside(*_middle(bills))) for name, bills in by_class.items()],
        "spread": [
            (money(lowest, True), money(highest, True), accounts)
            for lowest, highest, accounts in spread_of(totals.changes)
        ],
        "hardest": [
            (b[0], f"{totals.bills[b]:,}", *_beside(*b[1:])) for b in rising[:_HARDEST_HIT]
        ],
    }


def _sums(bills: BillCounts) -> tuple[int, int]:
    return sum(b[1] * n for b, n in bills.items()), sum(b[2] * n for b, n in bills.items())


def _middle(bills: BillCounts) -> tuple[int, int]:
    """Of the account whose bill is in the middle today."""
    ordered, half = sorted(bills), bills.total() / Fraction(2)
    passed = accumulate(bills[bill] for bill in ordered)
    return next(bill[1:] for bill, count in zip(ordered, passed, strict=True) if count >= half)


def _beside(old: int, new: int) -> tuple[str, str, str]:
    share = f" ({figures.number(Fraction((new - old) * 100, old), 1)}%)" if old > 0 else ""
    return money(old), money(new), money(new - old, True) + share
