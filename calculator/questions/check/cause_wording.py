"""A sentence for each cause of a difference in a bill, for both the page and the letter."""

from calculator.questions.check.causes import Adjustment, Cause
from calculator.questions.check.left_out import KeyLeftOut
from calculator.questions.check.verdict import BillCheck
from calculator.wording.digits import VolumeFormatter
from calculator.wording.steps import describe_bill_calculation_steps
from calculator.wording.summary import describe_schedule_dates
from calculator.wording.tables import get_line_item_label
from rates.engine import CustomerClass, Option
from rates.engine.exact import Fraction
from rates.inputs.dates import slot_name
from rates.ratefile.schema import Schedule
from rates.translation import gettext as _
from rates.translation import localized, ngettext
from rates.wording import figures


def describe_cause_of_bill_difference(cause: Cause, check: BillCheck) -> str:
    detail = cause.detail
    if isinstance(detail, Adjustment):
        return _describe_leak_or_review_adjustment(detail)
    if isinstance(detail, Schedule):
        dates = {"dates": describe_schedule_dates(check.case.utility, detail)}
        return _("The bill may be at the rates in effect %(dates)s.") % dates
    if isinstance(detail, CustomerClass):
        name = {"name": localized(detail, "name")}
        return _("The bill may be for another kind of account: %(name)s.") % name
    if isinstance(detail, Option):
        name = {"name": localized(detail, "name")}
        return _("The bill may be at the price for “%(name)s”.") % name
    if isinstance(detail, KeyLeftOut):
        return _describe_skipped_billing_step(detail, check)
    if isinstance(detail, str):
        sentence = _("The %(month)s bill may have been left out, as after an adjustment.")
        return sentence % {"month": slot_name(detail)}
    if isinstance(detail, int):
        return _describe_line_days_or_units_cause(cause, detail, check)
    if detail is not None:
        return _describe_wrong_volume_multiplier(detail)
    return _describe_fixed_text_mismatch_cause(cause, check)


def _describe_fixed_text_mismatch_cause(cause: Cause, check: BillCheck) -> str:
    rounded = _("The volume may have been rounded to whole thousands of gallons.")
    if check.case.utility.unit in ("cf", "ccf"):
        rounded = _("The volume may have been rounded to whole CCF.")
    sentences = {
        "whole_bill": _("That is the whole bill, and not the sewer part alone."),
        "new_account": _("The account may have been billed as new."),
        "no_drop": _("A winter bill that should be dropped may have been counted."),
        "no_cap": _("The cap may not have been applied."),
        "actual_use": _("The bill may be for actual use, with no average."),
        "not_divided": _("The winter’s total may have been billed instead of its average."),
        "last_winter": _("The bill may still be on last year’s average."),
        "multiplier": _("Gallons and cubic feet may have been mixed up."),
        "two_periods": _("That amount may cover two billing periods."),
        "rounded_volume": rounded,
        "minimum_bill": _("That is the least that this account can pay."),
        "not_billed": _("Sewer may not have been billed at all."),
    }
    return sentences[cause.code]


def _describe_leak_or_review_adjustment(adjustment: Adjustment) -> str:
    if adjustment.code == "reviewed":
        return _("That is the charge that we estimate after a review of the account’s own use.")
    months = {"months": figures.listed([slot_name(slot) for slot in adjustment.slots])}
    if adjustment.is_reported:
        sentence = ngettext(
            "That is the charge as adjusted for the high %(months)s bill.",
            "That is the charge as adjusted for the high %(months)s bills.",
            len(adjustment.slots),
        )
    else:
        sentence = ngettext(
            "The charge may have been adjusted for the high %(months)s bill.",
            "The charge may have been adjusted for the high %(months)s bills.",
            len(adjustment.slots),
        )
    return sentence % months


def _describe_line_days_or_units_cause(cause: Cause, count: int, check: BillCheck) -> str:
    if cause.code == "part_of_bill":
        sentence = _(
            "That amount may be the line “%(label)s” alone, without the other sewer lines."
        )
        return sentence % {"label": get_line_item_label(check.bill.lines[count])}
    if cause.code == "part_period":
        sentence = ngettext(
            "The bill may be prorated to %(count)s day, as a first or final bill is.",
            "The bill may be prorated to its %(count)s days, as a first or final bill is.",
            count,
        )
    else:
        sentence = ngettext(
            "The bill may be for %(count)s living unit.",
            "The bill may be for %(count)s living units.",
            count,
        )
    return sentence % {"count": figures.number(count)}


def _describe_wrong_volume_multiplier(times: Fraction) -> str:
    if times > 1:
        sentence = _("The volume billed may be %(times)s times too large.")
        return sentence % {"times": figures.number(times)}
    sentence = _("The volume billed may be %(times)s times too small.")
    return sentence % {"times": figures.number(1 / times)}


def _describe_skipped_billing_step(key: KeyLeftOut, check: BillCheck) -> str:
    bill = check.bill
    steps = (*bill.average_steps, *dict.fromkeys(bill.volume_steps))
    texts = describe_bill_calculation_steps(
        check.case, bill, VolumeFormatter(check.case, bill), with_unchanged=True
    )
    for step, text in zip(steps, texts, strict=True):
        if key.skipped and step == key.skipped[-1]:
            return _("The step “%(label)s” may have been skipped.") % {"label": text.label}
    return _("One part of the rule may have been skipped.")
