"""What can I save? What less winter use, or one unusually high bill, is worth over a year."""

from functools import partial
from typing import Literal, NamedTuple

from calculator.questions.jump import has_own_average
from calculator.questions.year import Year
from calculator.wording import figures
from calculator.wording.figures import dollars
from rates.engine import Fraction, Usage, WinterBill, estimate
from rates.engine.exact import ZERO
from rates.engine.units import Month
from rates.inputs.dates import month_name
from rates.translation import gettext as _

_CUTS = (Fraction(1, 10), Fraction(1, 4))
# A bill stands far above the rest when it is this many times the next highest.
_FAR_ABOVE = Fraction(3, 2)

Swallowed = Literal["floor", "cap", "base_rate", "rounding"]


class Saving(NamedTuple):
    cut: Fraction
    amount: Fraction
    swallowed_by: Swallowed | None
    label: str
    words: str


class Leak(NamedTuple):
    month: Month
    dropped: bool
    cost: Fraction
    words: str


def savings(year: Year) -> list[Saving]:
    if not has_own_average(year.parts[0][1]):
        return []
    found = []
    for cut in _CUTS:
        amount = year.total - year.total_with(partial(_scaled, share=1 - cut))
        reason = None if amount else _swallowed_by(year, 1 - cut)
        label = _("Using %(share)s less in winter") % {"share": figures.percent(cut)}
        found.append(Saving(cut, amount, reason, label, _saving_words(year, amount, reason)))
    return found


def _scaled(usage: Usage, share: Fraction) -> Usage:
    bills = tuple([WinterBill(bill.month, bill.volume * share, bill.days) for bill in usage.bills])
    return usage._replace(bills=bills, average=usage.average and usage.average * share)


def _swallowed_by(year: Year, share: Fraction) -> Swallowed:
    case, bill, _count = year.parts[0]
    lower = estimate(case.schedule, _scaled(case.usage, share))
    limits = [line.kind for line in lower.lines]
    if "cap" in lower.facts or "maximum" in limits:
        return "cap"
    if "minimum" in limits or ("floor" in lower.facts and lower.average == bill.average):
        return "floor"
    by_volume = [line for line in bill.lines if line.charge and line.charge.kind == "volume"]
    return "rounding" if any(line.amount for line in by_volume) else "base_rate"


def _saving_words(year: Year, amount: Fraction, reason: Swallowed | None) -> str:
    if reason is None:
        words = (
            _("saves up to %(amount)s a year.")
            if year.is_maximum
            else _("saves %(amount)s a year.")
        )
        return words % {"amount": dollars(amount)}
    return {
        "cap": _("saves $0.00: you would still be at the cap."),
        "floor": _("saves $0.00: you are already at the minimum."),
        "base_rate": _("saves $0.00: the base rate already covers your use."),
        "rounding": _("saves $0.00: the change is lost in rounding."),
    }[reason]


def possible_leak(year: Year) -> Leak | None:
    """Its cost is the year as it is, less the year had that bill been like the others."""
    case, bill, _count = year.parts[0]
    real = [
        entry
        for entry in bill.winter_bills
        if entry.bill.volume and entry.bill.month not in case.projected_months
    ]
    if len(real) < 2:
        return None
    *rest, top = sorted(real, key=lambda entry: _rate(entry.bill))
    if _rate(top.bill) < _FAR_ABOVE * _rate(rest[-1].bill):
        return None
    usual = sum((_rate(entry.bill) for entry in rest), ZERO) / len(rest) * (top.bill.days or 1)

    def without_leak(usage: Usage) -> Usage:
        mended = (b._replace(volume=usual) if b.month == top.bill.month else b for b in usage.bills)
        return usage._replace(bills=tuple(mended))

    dropped = top.fate == "highest"
    cost = ZERO if dropped else year.total - year.total_with(without_leak)
    return Leak(top.bill.month, dropped, cost, _leak_words(year, top.bill.month, dropped, cost))


def _rate(bill: WinterBill) -> Fraction:
    return bill.volume / (bill.days or 1)


def _leak_words(year: Year, month: Month, dropped: bool, cost: Fraction) -> str:
    opening = _("Your %(month)s bill stands far above the others, which can mean a leak.")
    if dropped:
        effect = _("It is dropped from your average, so it costs you nothing in sewer charges.")
    elif cost <= 0:
        effect = _("With a usual bill in its place, your sewer charges would be no lower.")
    elif year.is_maximum:
        effect = _("Against a usual bill, it adds up to %(amount)s over the year.")
    else:
        effect = _("Against a usual bill, it adds %(amount)s over the year.")
    return f"{opening} {effect}" % {"month": month_name(month), "amount": dollars(cost)}
