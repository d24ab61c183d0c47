"""The text of the whole utility bill: each service, its lines, and its share of the total."""

from collections.abc import Sequence
from typing import NamedTuple

from calculator.wording.digits import format_volume_charged
from calculator.wording.prices import describe_tier_limits, get_service_name
from calculator.wording.tables import (
    LineText,
    get_line_item_label,
    prefix_arithmetic_with_option_names,
    write_non_volume_arithmetic,
    write_volume_arithmetic,
)
from rates.engine import Charge, Line, WholeBill
from rates.engine.exact import ZERO, Fraction, decimal_text
from rates.engine.units import Unit
from rates.inputs.case import Case
from rates.inputs.whole import Whole
from rates.translation import gettext as _
from rates.wording import figures


class ServiceText(NamedTuple):
    code: str
    name: str
    total: Fraction
    # `lines` is empty for sewer, because the page shows the sewer lines higher up.
    lines: list[LineText]
    share: str
    # `x` and `width` position the service in the stacked bar, as percentages of the bar's width.
    x: str
    width: str


class WholeBillText(NamedTuple):
    # `about` says what use the bill is for, or else why the bill cannot be calculated.
    about: str
    services: list[ServiceText]
    total: Fraction | None = None


def describe_whole_bill(case: Case, whole: Whole) -> WholeBillText:
    if whole.bill is None:
        return WholeBillText(describe_input_whole_bill_needs(case, whole), [])
    about = ""
    if whole.usage.use is not None:
        volume = {"volume": figures.exact_volume(whole.usage.use, case.utility.unit)}
        about = _("For %(volume)s used on this bill.") % volume
    if whole.average is not None and case.customer.basis == "actual":
        average = {"volume": figures.volume(whole.average, case.utility.unit)}
        about += " " + _("Its tiers go by your winter average of %(volume)s.") % average
    services = _describe_charges_by_service(case._replace(usage=whole.usage), whole.bill)
    return WholeBillText(about.strip(), services, whole.bill.total)


def describe_input_whole_bill_needs(case: Case, whole: Whole) -> str:
    has_no_winter = not case.usage.bills and case.usage.average is None
    missing = whole.lacking[0]
    if missing == "average" and case.selection.needs.winter == "optional" and has_no_winter:
        return _("Enter all of your winter bills to see the other charges and the total.")
    sentences = {
        "average": _("Water is priced from a winter average, and these numbers give none."),
        "use": _("Enter the water use on this bill to see the other charges and the total."),
        "units": _("Enter the number of living units to see the other charges and the total."),
    }
    return sentences[missing]


def _describe_charges_by_service(case: Case, bill: WholeBill) -> list[ServiceText]:
    # A credit has no length in the bar, so each share is of the positive totals only.
    charged = sum((max(each.total, ZERO) for each in bill.services), ZERO)
    texts = []
    start = ZERO
    for service, lines, total in bill.services:
        share = ZERO
        share_text = ""
        if total > 0:
            share = total / charged
            share_text = figures.rounded_percent(share)

        line_texts = []
        if service != "sewer":
            line_texts = _describe_nonzero_line_items(case, lines)

        text = ServiceText(
            code=service,
            name=get_service_name(service),
            total=total,
            lines=line_texts,
            share=share_text,
            x=f"{decimal_text(start * 100, 2)}%",
            width=f"{decimal_text(share * 100, 2)}%",
        )
        texts.append(text)
        start += share
    return texts


def _describe_nonzero_line_items(case: Case, lines: Sequence[Line]) -> list[LineText]:
    texts = []
    for line in lines:
        if line.quantity or line.amount:
            arithmetic = _write_line_item_arithmetic(case, line)
            texts.append(LineText(get_line_item_label(line), arithmetic, line.amount))
    return texts


def _write_line_item_arithmetic(case: Case, line: Line) -> str:
    charge = line.charge
    assert charge is not None
    if charge.kind == "volume":
        arithmetic = write_volume_arithmetic(charge, format_volume_charged(line))
    elif charge.kind == "band":
        arithmetic = _describe_volume_band_range(charge, case.utility.unit)
    else:
        arithmetic = write_non_volume_arithmetic(charge, line.quantity, case)
    return prefix_arithmetic_with_option_names(arithmetic, charge, case)


def _describe_volume_band_range(band: Charge, unit: Unit) -> str:
    start, end = describe_tier_limits(band, unit)
    phrases = []
    if start:
        phrases.append(_("over %(volume)s") % {"volume": start})
    if end:
        phrases.append(_("up to %(volume)s") % {"volume": end})
    return figures.capitalized(", ".join(phrases))
