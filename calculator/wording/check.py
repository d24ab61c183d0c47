"""What the check of a real bill found, in words."""

from typing import NamedTuple

from calculator.questions.causes import Cause
from calculator.questions.check import Check
from calculator.wording.summary import schedule_dates
from calculator.wording.tables import worded_lines
from rates.engine import CustomerClass
from rates.engine.exact import Fraction
from rates.inputs.dates import month_and_year
from rates.ratefile.schema import Schedule
from rates.translation import gettext as _
from rates.translation import localized
from rates.wording import figures
from rates.wording.figures import dollars


class WordedCheck(NamedTuple):
    finding: str
    explanation: str
    causes: list[str]
    over_year: str
    # The opening of the request for a review.
    request: str


def worded_check(check: Check) -> WordedCheck:
    parts = {
        "billed": dollars(check.billed),
        "total": dollars(check.bill.total),
        "gap": dollars(abs(check.difference)),
        "month": month_and_year(check.case.usage.date),
        "count": check.lasting_bills,
        "sum": dollars(abs(check.over_year or Fraction(0))),
    }
    finding = _finding(check)
    if check.is_winter_bill:
        finding += " " + _("Your %(month)s bill is billed on its own use, which gives %(total)s.")
    over_year = _(
        "If each of the %(count)s bills that this winter sets is off by as much, that comes to "
        "%(sum)s over the year."
    )
    if check.bill.kind == "maximum":
        parts["total"] = _("at most %(amount)s") % {"amount": parts["total"]}
    request = _(
        "I was billed %(billed)s for sewer service. The published rates, worked below, give "
        "%(total)s. Please check my bill and tell me how it was worked out."
    )
    return WordedCheck(
        finding % parts,
        _explanation(check),
        [cause_words(cause, check) for cause in check.causes],
        over_year % parts if check.over_year else "",
        request % parts,
    )


def _finding(check: Check) -> str:
    is_maximum = check.bill.kind == "maximum"
    if is_maximum and not check.case.customer.in_season(check.case.usage.date):
        return _("A bill of this date is billed on its own use. Enter that use to check it.")
    if check.lacking == "use":
        return _(
            "Your bill of %(billed)s is %(gap)s below the most it can be. "
            "Enter that bill’s water use to check it exactly."
        )
    if is_maximum and check.verdict == "matches":
        return _(
            "Your bill of %(billed)s matches the most it can be. Enter that bill’s water use to "
            "see whether it should be less."
        )
    if is_maximum:
        return _("Your bill of %(billed)s is %(gap)s higher than the most it can be.")
    return {
        "matches": _("Your bill of %(billed)s matches this estimate."),
        "higher": _("Your bill of %(billed)s is %(gap)s higher than this estimate."),
        "lower": _("Your bill of %(billed)s is %(gap)s lower than this estimate."),
    }[check.verdict]


def _explanation(check: Check) -> str:
    if check.verdict == "matches" or check.lacking == "use":
        return ""
    sentences = []
    if check.lacking == "winter":
        sentences.append(_("This estimate is a projection, so a real bill may rightly differ."))
    elif check.lacking == "days":
        sentences.append(_("The amount depends on that bill’s days. Enter them to check it."))
    elif check.lacking == "earlier":
        sentences.append(_("The amount depends on earlier winters too. Enter them to check it."))
    if check.causes:
        sentences.append(_("The same amount comes out:"))
    elif not check.lacking:
        sentences.append(_("None of the usual causes gives that amount."))
        if check.implied_volume is not None:
            volume = {"volume": figures.volume(check.implied_volume, check.case.utility.unit)}
            sentences.append(
                _("At these prices it would be the bill for about %(volume)s.") % volume
            )
    return " ".join(sentences)


def cause_words(cause: Cause, check: Check) -> str:
    detail = cause.detail
    if isinstance(detail, Schedule):
        dates = {"dates": schedule_dates(check.case.utility, detail)}
        return _("If billed at the rates in effect %(dates)s.") % dates
    if isinstance(detail, CustomerClass):
        name = {"name": localized(detail, "name")}
        return _("If billed as another kind of account: %(name)s.") % name
    if isinstance(detail, int):
        line = {"label": worded_lines(check.case, check.bill)[detail].label}
        return (
            _("If that is the line “%(label)s” alone. Enter all the sewer lines together.") % line
        )
    if isinstance(detail, str):
        unit = {"unit": figures.measure_name(detail)}
        return _("If the volume is rounded to whole %(unit)s.") % unit
    if detail is not None and detail > 1:
        return _("If the volume is %(times)s times too large.") % {"times": figures.number(detail)}
    if detail is not None:
        times = {"times": figures.number(1 / detail)}
        return _("If the volume is %(times)s times too small.") % times
    return {
        "new_account": _("If billed as a new account."),
        "no_drop": _("If no month is dropped from the average."),
        "no_cap": _("If no cap is applied."),
        "actual_use": _("If billed on actual use, with no average."),
        "not_divided": _("If the winter’s total is billed as though it were its average."),
        "last_winter": _("If last year’s average is still in use."),
        "multiplier": _("If gallons and cubic feet are confused."),
        "two_periods": _("If it covers two billing periods."),
    }[cause.code]
