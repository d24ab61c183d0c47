"""The text of a bill's two tables: the winter bills, and the charges."""

from typing import NamedTuple

from calculator.wording.digits import VolumeFormatter
from calculator.wording.prices import name_chosen_options
from calculator.wording.steps import is_average_shown_in_thousands
from rates.engine import Bill, Charge, CountedBill, Line
from rates.engine.exact import Fraction
from rates.engine.units import Unit, usual_days
from rates.inputs.case import Case
from rates.translation import gettext as _
from rates.translation import localized, ngettext
from rates.wording import figures
from rates.wording.figures import dollars, number


class WinterBillText(NamedTuple):
    counted: CountedBill
    month: str
    volume: str
    days: str
    dropped: bool
    remark: str
    # `fate` is the part of the remark that says why the bill was dropped, left out or raised.
    fate: str


class LineText(NamedTuple):
    label: str
    arithmetic: str
    amount: Fraction


class AmountRow(NamedTuple):
    """A row of a table of amounts. `detail` goes under the label, and `per` after the amount."""

    label: str
    amount: str
    detail: str = ""
    per: str = ""


def describe_winter_bills(case: Case, bill: Bill, digits: VolumeFormatter) -> list[WinterBillText]:
    winter = case.winter
    if winter is None:
        return []
    rule = case.customer.sewer_average
    ranks_by_day = rule is not None and rule.rank_by == "daily_use"

    texts = []
    for entry in bill.winter_bills:
        fate = _describe_why_bill_dropped_or_raised(entry, ranks_by_day)
        remarks = []
        if entry.bill.month in case.projected:
            remarks.append(_("Estimate"))
        if fate:
            remarks.append(fate)

        slot = winter.bill(entry.bill.month)
        text = WinterBillText(
            counted=entry,
            month=figures.capitalized(figures.bill_name(slot)),
            volume=digits.format_volume(entry.bill.volume),
            days=str(entry.bill.days or ""),
            dropped=entry.fate != "kept",
            remark=". ".join(remarks),
            fate=fate,
        )
        texts.append(text)
    return texts


def _describe_why_bill_dropped_or_raised(entry: CountedBill, ranks_by_day: bool) -> str:
    """Return why a winter bill was dropped, left out or raised, or "" if it counts as it is."""
    if entry.fate == "highest" and ranks_by_day:
        return _("Dropped: high daily use")
    if entry.fate == "highest":
        return _("Dropped: high")
    if entry.fate == "lowest" and ranks_by_day:
        return _("Dropped: low daily use")
    if entry.fate == "lowest":
        return _("Dropped: low")
    if entry.fate == "zero":
        return _("Left out: no use")
    if entry.fate == "too_small":
        return _("Left out: too little use")
    if entry.fate == "outside_run":
        return _("Dropped: not in the lowest run")
    if entry.volume != entry.bill.volume:
        return _("Counts as the minimum, %(volume)s") % {"volume": number(entry.volume)}
    return ""


def describe_bill_line_items(case: Case, bill: Bill, digits: VolumeFormatter) -> list[LineText]:
    texts = []
    for line in bill.lines:
        arithmetic = _write_line_item_arithmetic(line, case, bill, digits)
        texts.append(LineText(get_line_item_label(line), arithmetic, line.amount))
    return texts


def get_line_item_label(line: Line) -> str:
    if line.charge:
        return localized(line.charge, "label")
    if line.kind == "flat":
        return _("Flat charge for a new account")
    if line.kind == "minimum":
        return _("To reach the minimum bill")
    return _("Over the maximum bill")


def _write_line_item_arithmetic(line: Line, case: Case, bill: Bill, digits: VolumeFormatter) -> str:
    if line.charge:
        arithmetic = _write_charge_arithmetic(line.charge, line.quantity, case, bill, digits)
        return prefix_arithmetic_with_option_names(arithmetic, line.charge, case)
    if line.kind == "flat":
        return ""
    return f"{dollars(bill.total)} − {dollars(line.quantity)}"


def prefix_arithmetic_with_option_names(arithmetic: str, charge: Charge, case: Case) -> str:
    """Return a charge's arithmetic, led by the names of any options that selected its price."""
    choices = [choice for choice in case.schedule.choices if choice.slug in charge.when]
    options = name_chosen_options(choices, case.usage.chosen)
    return ": ".join(filter(None, (options, arithmetic)))


def _write_charge_arithmetic(
    charge: Charge, quantity: Fraction, case: Case, bill: Bill, digits: VolumeFormatter
) -> str:
    if charge.kind == "band":
        return _describe_volume_band_range(charge, case.utility.unit)
    if charge.kind != "volume":
        return write_non_volume_arithmetic(charge, quantity, case)

    volume = quantity * charge.per
    if charge.per == 1000 and is_average_shown_in_thousands(case, bill):
        return f"{digits.format_in_thousands(volume)} × {dollars(charge.price)}"
    return write_volume_arithmetic(charge, digits.format_volume(volume))


def write_volume_arithmetic(charge: Charge, volume: str) -> str:
    """Return text such as "4,000 ÷ 1,000 × $6.86"."""
    price = dollars(charge.price)
    if charge.per == 1:
        return f"{volume} × {price}"
    return f"{volume} ÷ {number(charge.per)} × {price}"


def write_non_volume_arithmetic(charge: Charge, quantity: Fraction, case: Case) -> str:
    """Return the arithmetic of a percent, per-unit or daily charge, or "" for a fixed charge."""
    if charge.kind == "percent":
        parts = {"share": f"{number(charge.price)}%", "step": dollars(quantity)}
        return _("%(share)s of %(step)s") % parts

    arithmetic = dollars(charge.price)
    if charge.kind == "per_living_unit":
        parts = {"count": number(case.usage.units or 1), "price": arithmetic}
        arithmetic = _("%(count)s × %(price)s per living unit") % parts
    elif charge.per_days is None:
        return ""
    if charge.per_days is None:
        return arithmetic

    if charge.per_days != 1:
        arithmetic += f" ÷ {number(charge.per_days)}"
    count = case.usage.days or usual_days(case.utility.billing)
    days = ngettext("%(days)s day", "%(days)s days", count) % {"days": count}
    return f"{arithmetic} × {days}"


def _describe_volume_band_range(band: Charge, unit: Unit) -> str:
    parts = {
        "start": number(band.above),
        "low": figures.exact_volume(band.above, unit),
        "high": figures.exact_volume(band.up_to or 0, unit),
    }
    if band.above and band.up_to:
        return _("For over %(start)s, up to %(high)s") % parts
    if band.up_to:
        return _("For up to %(high)s") % parts
    if band.above:
        return _("For over %(low)s") % parts
    return ""
