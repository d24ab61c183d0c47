"""The two tables of a worked bill: the winter bills, and the charges."""

from typing import NamedTuple

from calculator.language import localized
from calculator.wording import figures
from calculator.wording.figures import dollars, number
from calculator.wording.steps import shown_in_thousands, thousands
from rates.engine import Bill, CountedBill, Fraction, Line
from rates.engine.units import Unit
from rates.inputs.case import Case
from rates.translation import gettext as _


class WordedBill(NamedTuple):
    counted: CountedBill
    month: str
    volume: str
    days: str
    dropped: bool
    remark: str


class WordedLine(NamedTuple):
    label: str
    working: str
    amount: Fraction


def worded_bills(case: Case, bill: Bill) -> list[WordedBill]:
    unit = case.utility.unit
    return [
        WordedBill(
            entry,
            figures.month_heading(entry.bill.month),
            figures.precise(entry.bill.volume, unit),
            str(entry.bill.days or ""),
            entry.fate != "kept",
            _remark(entry, entry.bill.month in case.projected_months),
        )
        for entry in bill.winter_bills
    ]


def _remark(entry: CountedBill, is_projected: bool) -> str:
    remarks = [_("Projected")] if is_projected else []
    if entry.fate == "highest":
        remarks.append(_("Dropped: high"))
    elif entry.fate == "lowest":
        remarks.append(_("Dropped: low"))
    elif entry.fate == "zero":
        remarks.append(_("Left out: no use"))
    elif entry.volume != entry.bill.volume:
        remarks.append(_("Counts as the minimum, %(volume)s") % {"volume": number(entry.volume)})
    return ". ".join(remarks)


def worded_lines(case: Case, bill: Bill) -> list[WordedLine]:
    in_thousands = shown_in_thousands(case, bill)
    return [
        WordedLine(_label(line), _working(line, bill, case.utility.unit, in_thousands), line.amount)
        for line in bill.lines
    ]


def _label(line: Line) -> str:
    if line.charge:
        return localized(line.charge, "label")
    if line.kind == "flat":
        return _("Flat charge for a new account")
    return _("To reach the minimum bill") if line.kind == "minimum" else _("Over the maximum bill")


def _working(line: Line, bill: Bill, unit: Unit, in_thousands: bool) -> str:
    charge = line.charge
    if charge is None:
        return "" if line.kind == "flat" else f"{dollars(bill.total)} − {dollars(line.quantity)}"
    if charge.kind == "fixed":
        return ""
    if charge.kind == "percent":
        parts = {"share": f"{number(charge.price)}%", "step": dollars(line.quantity)}
        return _("%(share)s of %(step)s") % parts
    if charge.kind == "per_living_unit":
        parts = {"count": number(line.quantity), "price": dollars(charge.price)}
        return _("%(count)s × %(price)s per living unit") % parts
    volume = line.quantity * charge.per
    if in_thousands and charge.per == 1000:
        return f"{thousands(volume)} × {dollars(charge.price)}"
    divided = "" if charge.per == 1 else f" ÷ {number(charge.per)}"
    return f"{figures.precise(volume, unit)}{divided} × {dollars(charge.price)}"
