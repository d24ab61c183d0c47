"""Warnings for a bill whose date does not fit today, or the day that service began."""

from calculator.answer import Answer
from calculator.cases.timing import contradicts_first_day
from rates.calendar import months_on
from rates.inputs.case import Case
from rates.inputs.dates import long_date, month_and_year
from rates.translation import gettext as _

# A bill in hand may be dated by when it is due, but not further ahead than this.
_MONTHS_UNTIL_DUE = 2


def warn_of_dates(answer: Answer) -> str:
    if not answer.case.parameters.get("billed"):
        return ""
    if answer.case.usage.date > months_on(answer.today, _MONTHS_UNTIL_DUE):
        sentence = _("This is for a bill of %(month)s, which is still to come. Check its date.")
        return sentence % {"month": month_and_year(answer.case.usage.date)}
    return warn_of_the_first_day(answer.case)


def warn_of_the_first_day(case: Case) -> str:
    """Return a warning if the day that service began contradicts the rest of the case."""
    moved_in = case.selection.moved_in
    if moved_in is None or not contradicts_first_day(case):
        return ""
    dates = {"date": long_date(case.usage.date), "moved_in": long_date(moved_in)}
    if case.usage.date < moved_in:
        sentence = _(
            "This is for a bill of %(date)s, which is before your first day of service, "
            "%(moved_in)s. Check both dates."
        )
        return sentence % dates

    sentence = _(
        "You said that you had service all winter, but your first day of service is %(moved_in)s. "
        "If that date is right, your account is new for this bill."
    )
    return sentence % dates
