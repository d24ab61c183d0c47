"""The request for an adjustment, after a leak or other unusual use."""

from calculator.answer import Answer
from calculator.letter import Letter
from calculator.questions.leak.cost import Leak
from calculator.questions.leak.wording import (
    format_bill_month_names,
    get_leak_cost_assumptions,
    list_charges_with_and_without_leak,
)
from calculator.wording.year import format_months_winter_affects
from rates.inputs.case import Case
from rates.inputs.dates import long_date, month_and_year
from rates.translation import gettext as _
from rates.translation import localized, ngettext
from rates.wording import figures


def write_leak_adjustment_letter(answer: Answer, leak: Leak) -> Letter:
    reason = answer.leak_inputs.reason
    request = [_describe_high_bills_for_letter(leak, reason)]
    winter = leak.charge.case.winter
    if winter and winter.window:
        # In a window of dates, a bill has a number and no month.
        opens = {"date": long_date(winter.window[0])}
        request.append(_("I am counting my bills from %(date)s.") % opens)
    request += _describe_usual_use(answer, leak)
    request.append(_("Please adjust my sewer charge."))
    letter = Letter(
        get_leak_cost_assumptions(leak),
        _("Ask for an adjustment"),
        _("Request for a sewer adjustment"),
        [" ".join(request), _describe_leak_cost_for_letter(leak, reason)],
        calculated=Answer(*leak.charge),
        rows=list_charges_with_and_without_leak(leak, is_leak=reason == "leak"),
        advice=localized(answer.case.utility, "appeal_advice"),
    )
    if reason == "leak":
        letter.subject = _("Request for a leak adjustment")
        letter.own_blanks = {"repaired": _("Date the leak was fixed")}
        if not letter.advice:
            letter.advice = _("If you have a receipt for the repair, attach a copy.")
    elif reason == "pool":
        letter.own_blanks = {"filled": _("Date the pool was filled")}
    else:
        letter.own_blanks = {"reason": _("Why the use was high")}
    return letter


def _describe_high_bills_for_letter(leak: Leak, reason: str) -> str:
    count = len(leak.slots)
    if reason == "leak":
        sentence = ngettext(
            "A leak raised my %(months)s bill to %(volumes)s %(unit)s.",
            "A leak raised my %(months)s bills to %(volumes)s %(unit)s.",
            count,
        )
    elif reason == "pool":
        sentence = ngettext(
            "Filling a pool raised my %(months)s bill to %(volumes)s %(unit)s.",
            "Filling a pool raised my %(months)s bills to %(volumes)s %(unit)s.",
            count,
        )
    else:
        sentence = ngettext(
            "My %(months)s bill was unusually high, at %(volumes)s %(unit)s.",
            "My %(months)s bills were unusually high, at %(volumes)s %(unit)s.",
            count,
        )

    case = leak.charge.case
    unit = case.utility.unit
    high = [bill for bill in case.typed_bills if bill.month in leak.slots]
    return sentence % {
        "months": _name_bills_with_years(case, leak.slots),
        "volumes": figures.listed([figures.headline(bill.volume, unit) for bill in high]),
        "unit": figures.unit_name(unit),
    }


def _name_bills_with_years(case: Case, slots: tuple[str, ...]) -> str:
    winter = case.winter
    if winter is None or winter.window:
        return format_bill_month_names(slots)
    return figures.listed([month_and_year(winter.bill(slot).month) for slot in slots])


def _describe_usual_use(answer: Answer, leak: Leak) -> list[str]:
    """Return sentences on the usual use that was typed. The letter's grounds give estimates."""
    unit = answer.case.utility.unit
    sentences = []
    if leak.usual_from == "typed":
        volume = {"volume": figures.volume(leak.usual, unit)}
        sentences.append(_("I usually use about %(volume)s on a bill.") % volume)
    for slot, instead in answer.leak_inputs.instead.items():
        parts = {"month": format_bill_month_names((slot,)), "volume": figures.volume(instead, unit)}
        sentences.append(_("In place of my %(month)s bill, I ask you to count %(volume)s.") % parts)
    return sentences


def _describe_leak_cost_for_letter(leak: Leak, reason: str) -> str:
    is_maximum = leak.year.is_maximum
    if reason == "leak" and leak.ongoing_year and is_maximum:
        sentence = _(
            "If the leak is fixed, it will add at most %(amount)s to my sewer bills, %(months)s."
        )
    elif reason == "leak" and leak.ongoing_year:
        sentence = _(
            "If the leak is fixed, it will add about %(amount)s to my sewer bills, %(months)s."
        )
    elif is_maximum:
        sentence = _("The extra water adds at most %(amount)s to my sewer bills, %(months)s.")
    else:
        sentence = _("The extra water adds about %(amount)s to my sewer bills, %(months)s.")
    amount = figures.dollars(leak.cost_if_fixed)
    return sentence % {"amount": amount, "months": format_months_winter_affects(leak.year)}
