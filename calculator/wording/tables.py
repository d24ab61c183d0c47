"""The two tables of a worked bill: the winter bills, and the charges."""

from typing import NamedTuple

from calculator.wording.digits import Digits
from calculator.wording.prices import chosen_words
from calculator.wording.steps import shown_in_thousands
from rates.engine import Bill, Charge, CountedBill, Line
from rates.engine.exact import Fraction
from rates.engine.units import Unit, usual_days
from rates.inputs.case import Case
from rates.translation import gettext as _
from rates.translation import localized, ngettext
from rates.wording import figures
from rates.wording.figures import dollars, number


class WordedBill(NamedTuple):
    counted: CountedBill
    month: str
    volume: str
    days: str
    dropped: bool
    remark: str
    # The part of the remark that says why it does not count.
    why_not: str


class WordedLine(NamedTuple):
    label: str
    working: str
    amount: Fraction


class Row(NamedTuple):
    """A row of a table of amounts. `detail` goes under the label, and `per` after the amount."""

    label: str
    amount: str
    detail: str = ""
    per: str = ""


def worded_bills(case: Case, bill: Bill, digits: Digits) -> list[WordedBill]:
    winter = case.winter
    if winter is None:
        return []
    by_day = bool(
        case.customer.sewer_average and case.customer.sewer_average.rank_by == "daily_use"
    )
    return [
        WordedBill(
            entry,
            figures.capitalized(figures.bill_name(winter.bill(entry.bill.month))),
            digits.written(entry.bill.volume),
            str(entry.bill.days or ""),
            entry.fate != "kept",
            _remark(entry, entry.bill.month in case.projected, by_day),
            _remark(entry, False, by_day),
        )
        for entry in bill.winter_bills
    ]


def _remark(entry: CountedBill, is_projected: bool, by_day: bool) -> str:
    remarks = [_("Estimate")] if is_projected else []
    if entry.fate == "highest":
        remarks.append(_("Dropped: high use a day") if by_day else _("Dropped: high"))
    elif entry.fate == "lowest":
        remarks.append(_("Dropped: low use a day") if by_day else _("Dropped: low"))
    elif entry.fate == "zero":
        remarks.append(_("Left out: no use"))
    elif entry.fate == "too_small":
        remarks.append(_("Left out: too little use"))
    elif entry.fate == "outside_run":
        remarks.append(_("Dropped: not in the lowest run"))
    elif entry.volume != entry.bill.volume:
        remarks.append(_("Counts as the minimum, %(volume)s") % {"volume": number(entry.volume)})
    return ". ".join(remarks)


def worded_lines(case: Case, bill: Bill, digits: Digits) -> list[WordedLine]:
    return [
        WordedLine(line_label(line), _working(line, case, bill, digits), line.amount)
        for line in bill.lines
    ]


def line_label(line: Line) -> str:
    if line.charge:
        return localized(line.charge, "label")
    if line.kind == "flat":
        return _("Flat charge for a new account")
    return _("To reach the minimum bill") if line.kind == "minimum" else _("Over the maximum bill")


def _working(line: Line, case: Case, bill: Bill, digits: Digits) -> str:
    charge = line.charge
    if charge is None:
        return "" if line.kind == "flat" else f"{dollars(bill.total)} − {dollars(line.quantity)}"
    choices = [choice for choice in case.schedule.choices if choice.slug in charge.when]
    working = _sum(charge, line.quantity, case, bill, digits)
    return ": ".join(filter(None, (chosen_words(choices, case.usage.chosen), working)))


def _sum(charge: Charge, quantity: Fraction, case: Case, bill: Bill, digits: Digits) -> str:
    if charge.kind == "band":
        return _band(charge, case.utility.unit)
    if charge.kind != "volume":
        return sum_of(charge, quantity, case)
    price, volume = dollars(charge.price), quantity * charge.per
    if charge.per == 1000 and shown_in_thousands(case, bill):
        return f"{digits.in_thousands(volume)} × {price}"
    divided = "" if charge.per == 1 else f" ÷ {number(charge.per)}"
    return f"{digits.written(volume)}{divided} × {price}"


def sum_of(charge: Charge, quantity: Fraction, case: Case) -> str:
    """For a line that does not go by volume."""
    price = dollars(charge.price)
    if charge.kind == "percent":
        parts = {"share": f"{number(charge.price)}%", "step": dollars(quantity)}
        return _("%(share)s of %(step)s") % parts
    if charge.kind == "per_living_unit":
        parts = {"count": number(case.usage.units or 1), "price": price}
        price = _("%(count)s × %(price)s per living unit") % parts
    elif charge.per_days is None:
        return ""
    if charge.per_days is None:
        return price
    count = case.usage.days or usual_days(case.utility.billing)
    days = ngettext("%(days)s day", "%(days)s days", count) % {"days": count}
    return f"{price}{'' if charge.per_days == 1 else f' ÷ {number(charge.per_days)}'} × {days}"


def _band(band: Charge, unit: Unit) -> str:
    parts = {
        "start": number(band.above),
        "low": figures.exact_volume(band.above, unit),
        "high": figures.exact_volume(band.up_to or 0, unit),
    }
    if band.above and band.up_to:
        return _("For over %(start)s, up to %(high)s") % parts
    if band.up_to:
        return _("For up to %(high)s") % parts
    return _("For over %(low)s") % parts if band.above else ""
