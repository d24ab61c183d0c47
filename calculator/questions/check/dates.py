"""Warnings for a bill whose date does not fit today, or the day that service began."""

from datetime import date

from calculator.answer import Answer
from calculator.cases.timing import is_bill_before_move_in, is_winter_ruled_out_by_move_in
from rates.calendar import months_on
from rates.inputs.case import Case
from rates.inputs.dates import long_date, month_and_year
from rates.translation import gettext as _

# A resident may enter a bill's due date, which is at most this many months ahead.
_MONTHS_UNTIL_DUE = 2


def warn_of_unlikely_dates(answer: Answer) -> str:
    case = answer.case
    if case.parameters.get("billed"):
        warning = warn_of_future_bill_date(case.usage.date, answer.today)
        if warning:
            return warning
    return warn_of_move_in_conflict(case)


def warn_of_future_bill_date(day: date, today: date) -> str:
    if day <= months_on(today, _MONTHS_UNTIL_DUE):
        return ""
    sentence = _("This is for a bill of %(month)s, which is still to come. Check its date.")
    return sentence % {"month": month_and_year(day)}


def warn_of_move_in_conflict(case: Case) -> str:
    """Return a warning if the day that service began contradicts the rest of the case."""
    moved_in = case.selection.moved_in
    if moved_in is None:
        return ""

    # Someone who plans a move may ask what they would pay, with no bill in mind.
    is_about_one_bill = case.parameters.get("billed") or case.parameters.get("date")
    if is_about_one_bill and is_bill_before_move_in(case):
        sentence = _(
            "This is for a bill of %(date)s, which is before your first day of service, "
            "%(moved_in)s. Check both dates."
        )
    elif is_winter_ruled_out_by_move_in(case):
        sentence = _(
            "You said that you had service all winter, but your first day of service is "
            "%(moved_in)s. If that date is right, your account is new for this bill."
        )
    else:
        return ""
    return sentence % {"date": long_date(case.usage.date), "moved_in": long_date(moved_in)}
