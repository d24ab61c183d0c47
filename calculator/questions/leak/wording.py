"""The headline and details of the leak page: the leak's cost, and the bill if it is adjusted."""

from calculator.answer import Answer
from calculator.cases.usual import find_bills_above_typical, find_unusually_high_winter_bills
from calculator.cases.variation import keeps_any_winter_bill
from calculator.charts import make_winter_chart
from calculator.questions.leak.cost import Leak
from calculator.screen import Result
from calculator.wording.estimates import NO_AMOUNT, Grounds
from calculator.wording.headline import Headline
from calculator.wording.summary import describe_billing_period, format_dollars_or_at_most
from calculator.wording.tables import AmountRow
from calculator.wording.year import describe_bills_included_in_cost, format_months_winter_affects
from rates.calendar import Winter
from rates.engine.exact import Fraction
from rates.inputs.dates import month_and_year, slot_name
from rates.translation import gettext as _
from rates.translation import ngettext
from rates.wording import figures
from rates.wording.figures import dollars


def build_leak_cost_result(answer: Answer, leak: Leak, request_url: str) -> Result:
    calculated = Answer(*leak.charge)
    is_leak = answer.leak_inputs.reason == "leak"
    headline = _make_leak_costs_nothing_headline(leak, is_leak)
    if leak.cost_if_fixed > 0:
        headline = _make_leak_cost_headline(answer, leak, is_leak)

    no_help = ""
    may_yet_help = leak.cost_if_fixed <= 0 < leak.cost
    if not leak.adjustment_would_help and not may_yet_help:
        no_help = _("An adjustment would not help, because it would not lower your charge.")

    chart = None
    # Estimated bills are shown in a table, which can mark them more plainly than a chart can.
    if not calculated.case.projected:
        chart = make_winter_chart(calculated, leak.slots)
    if_it_goes_on = ""
    if is_leak:
        if_it_goes_on = _describe_ongoing_leak(leak)
    if not should_offer_leak_adjustment_letter(answer):
        request_url = ""

    details = {
        "leak": leak,
        "calculated": calculated,
        "warning": answer.unlikely_volume_text,
        "other_high_bills": _warn_of_other_high_bills(answer, leak),
        "chart": chart,
        "rows": list_charges_with_and_without_leak(leak, is_leak),
        "if_it_goes_on": if_it_goes_on,
        "no_help": no_help,
        "request_url": request_url,
        "counted": describe_bills_included_in_cost(leak.year),
    }
    return Result(headline, details)


def _warn_of_other_high_bills(answer: Answer, leak: Leak) -> str:
    """Return a warning about high bills that were not checked, which make the cost look small."""
    high_slots = find_unusually_high_winter_bills(answer.case, answer.bill)
    others = tuple(slot for slot in high_slots if slot not in leak.slots)
    if not others:
        return ""
    sentence = ngettext(
        "Your %(months)s bill stands out, but it is counted as ordinary use. If it was not, check "
        "its box.",
        "Your %(months)s bills stand out, but they are counted as ordinary use. If they were not, "
        "check their boxes.",
        len(others),
    )
    return sentence % {"months": format_bill_month_names(others)}


def should_offer_leak_adjustment_letter(answer: Answer) -> bool:
    if answer.leak is None or not answer.leak.adjustment_would_help:
        return False
    return answer.unlikely_volume_warning is None


def get_leak_cost_assumptions(leak: Leak) -> Grounds:
    return Grounds.from_case(leak.charge.case, leak.estimated)


def _make_leak_costs_nothing_headline(leak: Leak, is_leak: bool) -> Headline:
    words = _("It adds nothing to these sewer bills")
    if leak.ongoing_year and is_leak:
        words = _("If it is fixed, it will add nothing to these sewer bills")
    why = _("With usual bills in their place, your charge would be no lower.")
    if leak.dropped:
        why = _("That water is dropped from your average.")
    highest = next(bill for bill in leak.charge.case.typed_bills if bill.month == leak.slot)
    if leak.usual >= highest.volume:
        sentence = _("Your %(month)s bill is no higher than a usual one of %(volume)s. Check both.")
        volume = figures.volume(leak.usual, leak.charge.case.utility.unit)
        why = sentence % {"month": slot_name(leak.slot), "volume": volume}
        return Headline(get_leak_cost_assumptions(leak), words, after=why)
    return Headline(get_leak_cost_assumptions(leak), words, after=why, tone="good")


def _make_leak_cost_headline(answer: Answer, leak: Leak, is_leak: bool) -> Headline:
    is_named = bool(answer.leak_inputs.slots)
    sentence = _choose_leak_cost_sentence(leak, is_leak, is_named)
    if not is_named:
        sentence = f"{_describe_high_bills(leak.slots)} {sentence}"

    remarks = []
    if leak.year.is_maximum:
        remarks.append(_("That is the most. It adds less to a bill whose use is low."))
    if leak.dropped:
        remarks.append(_("It counts even though that water is dropped from your average."))
    # We assume that bills come on today's day of the month, which is no guide to a yearly bill.
    if leak.already_billed > 0 and len(leak.year.bills) > 1:
        remarks.append(_describe_leak_cost_already_billed(leak))

    parts = {
        "answer": dollars(leak.cost_if_fixed),
        "months": format_months_winter_affects(leak.year),
    }
    after = " ".join(remarks)
    return Headline.from_sentence(
        get_leak_cost_assumptions(leak), sentence, parts, after=after, tone="warm"
    )


def _choose_leak_cost_sentence(leak: Leak, is_leak: bool, is_named: bool) -> str:
    if not is_leak:
        # Translators: In each of these, "answer" is an amount that is shown in large type.
        return _("The extra water adds about %(answer)s to your sewer bills, %(months)s.")
    if leak.ongoing_year and not is_named:
        return _(
            "If that was a leak and it is fixed, it will add about %(answer)s to your sewer "
            "bills, %(months)s."
        )
    if leak.ongoing_year:
        return _(
            "If it is fixed, the leak will add about %(answer)s to your sewer bills, %(months)s."
        )
    if not is_named:
        return _("If that was a leak, it adds about %(answer)s to your sewer bills, %(months)s.")
    return _("The leak adds about %(answer)s to your sewer bills, %(months)s.")


def _describe_leak_cost_already_billed(leak: Leak) -> str:
    is_all_billed = leak.already_billed >= leak.cost_if_fixed
    if is_all_billed and leak.year.is_maximum:
        return _("The bills that it raises have already been sent.")
    if is_all_billed:
        return _("All of it is in bills already sent.")
    sentence = _("Of that, about %(amount)s is in bills already sent.")
    if leak.year.is_maximum:
        sentence = _("Of that, at most %(amount)s is in bills already sent.")
    return sentence % {"amount": dollars(leak.already_billed)}


def _describe_ongoing_leak(leak: Leak) -> str:
    if leak.ongoing_year is None or leak.cost <= leak.cost_if_fixed:
        return ""
    sentence = _("If it keeps leaking at this rate, it will add about %(amount)s.")
    if leak.ongoing_year.is_maximum:
        sentence = _("If it keeps leaking at this rate, it will add at most %(amount)s.")
    return sentence % {"amount": dollars(leak.cost)}


def list_charges_with_and_without_leak(leak: Leak, is_leak: bool) -> list[AmountRow]:
    """Return the charge with the extra water, without it, and after an adjustment."""
    case, bill = leak.charge

    def make_labeled_charge_row(label: str, total: Fraction, detail: str = "") -> AmountRow:
        return AmountRow(
            label,
            format_dollars_or_at_most(total, bill.kind == "maximum"),
            detail,
            describe_billing_period(case, bill),
        )

    label = _("With the extra water")
    if is_leak:
        label = _("With the leak")
    rows = [make_labeled_charge_row(label, bill.total)]

    method = case.utility.leak_adjustment
    adjusted_total = None
    if leak.adjustment_would_help:
        adjusted_total = leak.adjusted_total
    if method is None or adjusted_total != leak.usual_total:
        rows.append(make_labeled_charge_row(_("With usual use"), leak.usual_total))
    if method and adjusted_total is not None:
        how = {
            "leave_out": _("The high bills are left out"),
            "replace": _("Other use takes the place of the high bills"),
            "last_winter": _("The lower of this average and last year’s"),
        }
        rows.append(make_labeled_charge_row(_("If it is adjusted"), adjusted_total, how[method]))
    return rows


def build_no_leak_found_result(answer: Answer) -> Result:
    """Return what the page says when it has no leak to price."""
    is_named = bool(answer.leak_inputs.slots)
    above_typical = find_bills_above_typical(answer.case, answer.bill)
    if is_named or find_unusually_high_winter_bills(answer.case, answer.bill):
        why = _("These numbers leave no average that counts. Ask your utility.")
        headline = Headline(NO_AMOUNT, _("We cannot price this leak"), after=why)
    elif above_typical:
        words = _describe_bills_above_typical(above_typical)
        why = _("Enter your usual use, and we will show what the extra water costs.")
        headline = Headline(NO_AMOUNT, words, after=why, tone="warm")
    else:
        why = _("Check the box for each bill that was high, and we will price it.")
        headline = Headline(NO_AMOUNT, _("No bill stands out"), after=why)
    warning = answer.unlikely_volume_text
    return Result(headline, {"leak": None, "is_named": is_named, "warning": warning})


def describe_first_bill_to_come(winter: Winter) -> str:
    sentence = _(
        "The first bill that counts comes in %(month)s. Fix the leak, and come back with it."
    )
    return sentence % {"month": month_and_year(winter.bills[0].month)}


def format_bill_month_names(slots: tuple[str, ...]) -> str:
    return figures.listed([slot_name(slot) for slot in slots])


def _describe_high_bills(slots: tuple[str, ...]) -> str:
    sentence = ngettext(
        "Your %(months)s bill stands out.", "Your %(months)s bills stand out.", len(slots)
    )
    return sentence % {"months": format_bill_month_names(slots)}


def _describe_bills_above_typical(slots: tuple[str, ...]) -> str:
    sentence = ngettext(
        "Your %(months)s bill is far above a typical home’s.",
        "Your %(months)s bills are far above a typical home’s.",
        len(slots),
    )
    return sentence % {"months": format_bill_month_names(slots)}


def make_high_bill_hint_and_link_text(answer: Answer) -> tuple[str, str] | None:
    """Return a sentence about any high bills, and the text of a link to the leak page."""
    case = answer.case
    marked = answer.leak_inputs.slots
    if marked:
        sentence = ngettext(
            "You marked your %(months)s bill as high.",
            "You marked your %(months)s bills as high.",
            len(marked),
        )
        return sentence % {"months": format_bill_month_names(marked)}, _("See what that costs")

    slots = find_unusually_high_winter_bills(case, answer.bill)
    # A bill that is dropped costs little, unless the leak goes on into the bills to come.
    if slots and (case.projected or keeps_any_winter_bill(answer.bill, slots)):
        return _describe_high_bills(slots), _("Was it a leak?")
    slots = find_bills_above_typical(case, answer.bill)
    if slots and case.projected:
        return _describe_bills_above_typical(slots), _("Was it a leak?")
    return None
