"""Each cause of a difference, as a sentence that follows "The amount on your bill comes out:"."""

from calculator.questions.check.causes import Cause
from calculator.questions.check.left_out import KeyLeftOut
from calculator.questions.check.verdict import Check
from calculator.wording.digits import Digits
from calculator.wording.steps import worded_steps
from calculator.wording.summary import schedule_dates
from calculator.wording.tables import line_label
from rates.engine import CustomerClass, Option
from rates.engine.exact import Fraction
from rates.inputs.dates import slot_name
from rates.ratefile.schema import Schedule
from rates.translation import gettext as _
from rates.translation import localized, ngettext
from rates.wording import figures


def cause_words(cause: Cause, check: Check) -> str:
    detail = cause.detail
    if isinstance(detail, Schedule):
        dates = {"dates": schedule_dates(check.case.utility, detail)}
        return _("If billed at the rates in effect %(dates)s.") % dates
    if isinstance(detail, CustomerClass):
        name = {"name": localized(detail, "name")}
        return _("If billed as another kind of account: %(name)s.") % name
    if isinstance(detail, Option):
        return _("If billed at the price for: %(name)s.") % {"name": localized(detail, "name")}
    if isinstance(detail, KeyLeftOut):
        return _step_skipped(detail, check)
    if isinstance(detail, str):
        sentence = _("If your %(month)s bill is left out, as after an adjustment.")
        return sentence % {"month": slot_name(detail)}
    if isinstance(detail, int):
        return _counted(cause, detail, check)
    if detail is not None:
        return _multiplied(detail)
    return {
        "whole_bill": _("If that is your whole bill, and not the sewer part alone."),
        "new_account": _("If billed as a new account."),
        "no_drop": _("If no month is dropped from the average."),
        "no_cap": _("If no cap is applied."),
        "actual_use": _("If billed on actual use, with no average."),
        "not_divided": _("If the winter’s total is billed as though it were its average."),
        "last_winter": _("If last year’s average is still in use."),
        "multiplier": _("If gallons and cubic feet are confused."),
        "two_periods": _("If it covers two billing periods."),
        "rounded_volume": _("If the volume is rounded to whole %(unit)s.") % _round_unit(check),
        "minimum_bill": _("If billed the least that this account can pay."),
        "not_billed": _("If sewer was not billed at all."),
    }[cause.code]


def _round_unit(check: Check) -> dict[str, str]:
    is_in_feet = check.case.utility.unit in ("cf", "ccf")
    return {"unit": figures.measure_name("ccf" if is_in_feet else "kgal")}


def _counted(cause: Cause, count: int, check: Check) -> str:
    if cause.code == "part_of_bill":
        sentence = _("If that is the line “%(label)s” alone. Enter all the sewer lines together.")
        return sentence % {"label": line_label(check.bill.lines[count])}
    if cause.code == "part_period":
        return _("If it is prorated to its %(days)s days, as a first or final bill is.") % {
            "days": count
        }
    return ngettext(
        "If billed for %(count)s living unit.", "If billed for %(count)s living units.", count
    ) % {"count": figures.number(count)}


def _multiplied(times: Fraction) -> str:
    if times > 1:
        return _("If the volume is %(times)s times too large.") % {"times": figures.number(times)}
    return _("If the volume is %(times)s times too small.") % {"times": figures.number(1 / times)}


def _step_skipped(key: KeyLeftOut, check: Check) -> str:
    case, bill = check.case, check.bill
    steps = (*bill.average_steps, *dict.fromkeys(bill.volume_steps))
    worded = worded_steps(case, bill, Digits(case, bill), with_idle=True)
    for step, words in zip(steps, worded, strict=True):
        if key.skipped and step == key.skipped[-1]:
            return _("If this step is skipped: “%(label)s”.") % {"label": words.label}
    return _("If one part of the rule is skipped.")
