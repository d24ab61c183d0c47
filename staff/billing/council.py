"""The council sheet: what proposed rates would do to revenue, and to whom."""

from bisect import bisect_left
from collections import Counter, defaultdict
from itertools import accumulate
from typing import Any

from calculator.wording.summary import schedule_dates
from rates.engine.exact import Fraction
from rates.engine.units import MONTHS_PER_BILL
from rates.inputs.dates import long_date
from rates.ratefile.schema import Schedule
from rates.wording import figures
from staff.billing.report import describe_coverage
from staff.billing.run import Run
from staff.billing.spread import spread_of
from staff.billing.tie_out import write_cents, write_signed_cents
from staff.billing.totals import PricedBill, Totals, add_revenue

_HARDEST_HIT = 5
# A bill is hit harder than most where it rises by this much more, as a share of itself.
_HARDER = Fraction(1, 100)
_USERS = {"Low": Fraction(1, 10), "Typical": Fraction(1, 2), "High": Fraction(9, 10)}

Bills = Counter[PricedBill]


def make_council_sheet(run: Run, totals: Totals) -> dict[str, Any] | None:
    """There is none where nothing was compared, or no account was billed."""
    current = run.utility.schedule_on(run.day)
    if run.comparison is None or current is None or not totals.bills:
        return None
    steps, bills_a_year = run.comparison.steps, 12 // MONTHS_PER_BILL[run.utility.billing]
    by_class = _group_by_class(totals.bills)
    with_all = by_class | ({"All": totals.bills} if len(by_class) > 1 else {})
    changes: Counter[int] = Counter()
    for bill, count in totals.bills.items():
        changes[bill.steps[-1] - bill.current] += count
    spread = spread_of(changes)
    return {
        "old": f"{current.citation}, in effect {schedule_dates(run.utility, current)}",
        "new": "; ".join(dict.fromkeys(step.citation for step in steps)),
        "steps": list(map(_starting, steps)),
        "period": figures.one_period(run.utility.billing),
        "bills_a_year": bills_a_year,
        "goes_by_use": any(
            (c.basis != "average" or c.season) and c.name in by_class for c in current.classes
        ),
        "coverage": describe_coverage(totals),
        "yearly": _amounts(add_revenue(totals.bills), bills_a_year),
        "revenue": [
            ([name, f"{bills.total():,}"], _amounts(add_revenue(bills), bills_a_year))
            for name, bills in with_all.items()
        ],
        "users": [
            (_whose(run, bill, f"{name}: {level.lower()}"), _amounts(bill))
            for name, bills in by_class.items()
            for level, bill in _users(bills).items()
        ],
        "spread": [
            (write_signed_cents(each.lowest), write_signed_cents(each.highest), each.accounts)
            for each in spread
        ],
        "bars": [(_label_bar(each.lowest), each.accounts) for each in spread],
        "hardest": [
            (_whose(run, bill, f"{bill.class_name} ({totals.bills[bill]:,})"), _amounts(bill))
            for bill in _hardest_hit(totals.bills)
        ],
    }


def _starting(step: Schedule) -> str:
    return f"From {long_date(step.effective)}" if step.effective else "Proposed"


def _group_by_class(bills: Bills) -> dict[str, Bills]:
    by_class: dict[str, Bills] = defaultdict(Counter)
    for bill in sorted(bills):
        by_class[bill.class_name][bill] = bills[bill]
    return dict(by_class)


def _ranked(ordered: list[PricedBill], bills: Bills, share: Fraction) -> PricedBill:
    """The bill of the account that stands that share of the way up."""
    passed = list(accumulate(bills[bill] for bill in ordered))
    return ordered[bisect_left(passed, share * bills.total())]


def _users(bills: Bills) -> dict[str, PricedBill]:
    """Where the low or the high user is the typical one over again, it is left out."""
    ordered = sorted(bills, key=lambda bill: (bill.volume, bill))
    users = {level: _ranked(ordered, bills, share) for level, share in _USERS.items()}
    return {k: bill for k, bill in users.items() if k == "Typical" or bill != users["Typical"]}


def _hardest_hit(bills: Bills) -> list[PricedBill]:
    def rise(bill: PricedBill) -> Fraction:
        return Fraction(bill.steps[-1] - bill.current, max(bill.current, 1))

    ordered = sorted(bills, key=lambda bill: (rise(bill), bill))
    usual = max(rise(_ranked(ordered, bills, _USERS["Typical"])) + _HARDER, _HARDER)
    return [bill for bill in reversed(ordered[-_HARDEST_HIT:]) if rise(bill) >= usual]


def _whose(run: Run, bill: PricedBill, name: str) -> list[str]:
    return [name, figures.volume(bill.volume, run.utility.unit)]


def _amounts(bill: PricedBill, times: int = 1) -> list[tuple[str, str]]:
    """The amount now, then at each step with its change from now in dollars and percent."""
    amounts = [(write_cents(bill.current * times), "")]
    for step in bill.steps:
        change = write_signed_cents((step - bill.current) * times)
        if bill.current > 0:
            share = figures.number(Fraction(abs(step - bill.current) * 100, bill.current), 1)
            change += f" ({share}%)"
        amounts.append((write_cents(step * times), change))
    return amounts


def _label_bar(cents: int) -> str:
    """Whole dollars are written with no cents, since a bar is narrow."""
    if cents % 100:
        return write_signed_cents(cents)
    sign = "−" if cents < 0 else "+"
    return f"{sign}${abs(cents) // 100:,}" if cents else "$0"
