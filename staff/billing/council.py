"""The council sheet: what proposed rates would do to revenue, and to whom."""

from collections import Counter, defaultdict
from itertools import accumulate
from operator import attrgetter
from typing import Any

from calculator.wording.summary import schedule_dates
from rates.engine.exact import Fraction
from rates.inputs.dates import long_date
from rates.wording import figures
from staff.billing.run import Run
from staff.billing.spread import spread_of
from staff.billing.summary import FAILURES, money, signed_money
from staff.billing.totals import PricedBill, Totals, revenue_of

_HARDEST_HIT = 8


def council_sheet(run: Run) -> dict[str, Any] | None:
    """There is none where nothing was compared, or no account was billed."""
    totals, current = run.totals, run.utility.schedule_on(run.day)
    if run.comparison is None or current is None or not totals.bills:
        return None
    proposed = run.comparison.schedule
    starting = f", from {long_date(proposed.effective)}" if proposed.effective else ""
    by_class, spread = _group_by_class(totals.bills), spread_of(totals.changes)
    with_all = dict(by_class)
    if len(by_class) > 1:
        with_all["All"] = totals.bills
    return {
        "old": f"{current.citation}, in effect {schedule_dates(run.utility, current)}",
        "new": f"{proposed.citation}{starting}",
        "period": figures.one_period(run.utility.billing),
        "billed": f"{totals.bills.total():,}",
        "maximums": f"{totals.maximums:,}" if totals.maximums else "",
        "left_out": _list_left_out(totals),
        "revenue": [
            (name, f"{bills.total():,}", *_word_change(revenue_of(bills)))
            for name, bills in with_all.items()
        ],
        "typical": [(name, *_word_change(_median_bill(bills))) for name, bills in by_class.items()],
        "spread": [
            (signed_money(each.lowest), signed_money(each.highest), each.accounts)
            for each in spread
        ],
        "bars": [(_label_bar(each.lowest), each.accounts) for each in spread],
        "hardest": [
            (bill.class_name, f"{totals.bills[bill]:,}", *_word_change(bill))
            for bill in _largest_rises(totals.bills)
        ],
    }


def _group_by_class(bills: Counter[PricedBill]) -> dict[str, Counter[PricedBill]]:
    by_class: dict[str, Counter[PricedBill]] = defaultdict(Counter)
    for bill in sorted(bills):
        by_class[bill.class_name][bill] = bills[bill]
    return by_class


def _list_left_out(totals: Totals) -> list[tuple[str, str]]:
    reasons = {"Its class is mapped to none": totals.left_out}
    reasons |= {FAILURES[code]: count for code, count in totals.failures.most_common()}
    return [(reason, f"{count:,}") for reason, count in reasons.items() if count]


def _median_bill(bills: Counter[PricedBill]) -> PricedBill:
    """The bill of the account that stands in the middle at today's rates."""
    ordered = sorted(bills)
    passed = accumulate(bills[bill] for bill in ordered)
    half = Fraction(bills.total(), 2)
    return next(bill for bill, count in zip(ordered, passed, strict=True) if count >= half)


def _largest_rises(bills: Counter[PricedBill]) -> list[PricedBill]:
    rising = [bill for bill in bills if bill.change > 0]
    return sorted(rising, key=attrgetter("change"), reverse=True)[:_HARDEST_HIT]


def _word_change(bill: PricedBill) -> tuple[str, str, str]:
    """The current amount, the proposed one, and the change in dollars and percent."""
    change = signed_money(bill.change)
    if bill.current > 0:
        change += f" ({figures.number(Fraction(bill.change * 100, bill.current), 1)}%)"
    return money(bill.current), money(bill.proposed), change


def _label_bar(cents: int) -> str:
    """Whole dollars are written with no cents, since a bar is narrow."""
    if cents % 100:
        return signed_money(cents)
    sign = "−" if cents < 0 else "+"
    return f"{sign}${abs(cents) // 100:,}" if cents else "$0"
