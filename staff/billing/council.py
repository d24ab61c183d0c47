"""The council sheet: what proposed rates would do to revenue, and to whom."""

from bisect import bisect_left
from collections import Counter, defaultdict
from itertools import accumulate
from typing import Any

from calculator.wording.summary import schedule_dates
from rates.engine.exact import ZERO, Fraction
from rates.engine.units import MONTHS_PER_BILL
from rates.inputs.dates import long_date
from rates.ratefile.schema import Schedule
from rates.wording import figures
from staff.billing.cents import write_cents, write_signed_cents
from staff.billing.report import describe_coverage
from staff.billing.run import Run
from staff.billing.spread import divide_into_ranges
from staff.billing.totals import PricedBill, Totals, add_revenue

_HARDEST_HIT = 5
# A bill is hit harder than most where it goes up by this much more, as a share of itself.
_HARDER = Fraction(1, 100)
_USERS = {"low": Fraction(1, 10), "typical": Fraction(1, 2), "high": Fraction(9, 10)}

Bills = Counter[PricedBill]
# A row has its headings, and then each amount with its change.
Row = tuple[list[str], list[tuple[str, str]]]


def make_council_sheet(run: Run, totals: Totals) -> dict[str, Any] | None:
    """Return None if nothing was compared, or no account was billed."""
    current = run.utility.schedule_on(run.day)
    if run.comparison is None or current is None or not totals.bills:
        return None

    steps = run.comparison.steps
    bills_a_year = 12 // MONTHS_PER_BILL[run.utility.billing]
    by_class = _group_by_class(totals.bills)
    classes = [customer for customer in current.classes if customer.name in by_class]
    return {
        "old": f"{current.citation}, in effect {schedule_dates(run.utility, current)}",
        "new": "; ".join(dict.fromkeys(step.citation for step in steps)),
        "steps": [_name_step(step) for step in steps],
        "period": figures.one_period(run.utility.billing),
        "bills_a_year": bills_a_year,
        "goes_by_use": any(each.basis != "average" or each.season for each in classes),
        "coverage": describe_coverage(totals),
        "yearly": _write_amounts(add_revenue(totals.bills), bills_a_year),
        "revenue": _list_revenue(by_class, totals.bills, bills_a_year),
        "users": _list_users(run, by_class),
        "hardest": _list_hardest_hit(run, totals.bills),
        **_describe_spread(totals.bills),
    }


def _name_step(step: Schedule) -> str:
    if step.effective is None:
        return "Proposed"
    return f"From {long_date(step.effective)}"


def _group_by_class(bills: Bills) -> dict[str, Bills]:
    by_class: dict[str, Bills] = defaultdict(Counter)
    for bill in sorted(bills):
        by_class[bill.class_name][bill] = bills[bill]
    return dict(by_class)


def _list_revenue(by_class: dict[str, Bills], all_bills: Bills, bills_a_year: int) -> list[Row]:
    groups = dict(by_class)
    if len(by_class) > 1:
        groups["All"] = all_bills

    rows = []
    for name, bills in groups.items():
        amounts = _write_amounts(add_revenue(bills), bills_a_year)
        rows.append(([name, f"{bills.total():,}"], amounts))
    return rows


def _list_users(run: Run, by_class: dict[str, Bills]) -> list[Row]:
    """Return each class's low, typical and high user, unless one is the typical user again."""
    rows = []
    for name, bills in by_class.items():
        ordered = sorted(bills, key=lambda bill: (bill.volume, bill))
        typical = _find_bill_at(ordered, bills, _USERS["typical"])
        for level, share in _USERS.items():
            bill = _find_bill_at(ordered, bills, share)
            if level == "typical" or bill != typical:
                rows.append(_make_row(run, f"{name}: {level}", bill))
    return rows


def _list_hardest_hit(run: Run, bills: Bills) -> list[Row]:
    ordered = sorted(bills, key=lambda bill: (_measure_increase(bill), bill))
    typical = _find_bill_at(ordered, bills, _USERS["typical"])
    least_increase = max(_measure_increase(typical), ZERO) + _HARDER

    rows = []
    for bill in reversed(ordered[-_HARDEST_HIT:]):
        if _measure_increase(bill) >= least_increase:
            rows.append(_make_row(run, f"{bill.class_name} ({bills[bill]:,})", bill))
    return rows


def _measure_increase(bill: PricedBill) -> Fraction:
    """Return the increase after the last step, as a share of today's bill."""
    return Fraction(bill.steps[-1] - bill.current, max(bill.current, 1))


def _find_bill_at(ordered: list[PricedBill], bills: Bills, share: Fraction) -> PricedBill:
    """Return the bill of the account that stands that share of the way up."""
    accounts_so_far = list(accumulate(bills[bill] for bill in ordered))
    return ordered[bisect_left(accounts_so_far, share * bills.total())]


def _describe_spread(bills: Bills) -> dict[str, Any]:
    changes: Counter[int] = Counter()
    for bill, count in bills.items():
        changes[bill.steps[-1] - bill.current] += count

    rows = []
    bars = []
    for lowest, highest, accounts in divide_into_ranges(changes):
        rows.append((write_signed_cents(lowest), write_signed_cents(highest), accounts))
        bars.append((_label_bar(lowest), accounts))
    return {"spread": rows, "bars": bars}


def _make_row(run: Run, name: str, bill: PricedBill) -> Row:
    return [name, figures.volume(bill.volume, run.utility.unit)], _write_amounts(bill)


def _write_amounts(bill: PricedBill, times: int = 1) -> list[tuple[str, str]]:
    """Return the amount now, then at each step with its change from now in dollars and percent."""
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
    return write_signed_cents(cents).removesuffix(".00")
