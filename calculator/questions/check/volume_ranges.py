"""A range of volumes that give one amount, written for a resident."""

from calculator.cases.volumes import (
    are_about_the_same,
    get_reading_step,
    round_for_reading,
)
from calculator.questions.check.amount import Amount, find_roundest
from calculator.questions.check.search import Span
from rates.engine.exact import ZERO, Fraction, Rounding, round_to
from rates.ratefile.schema import Profile
from rates.translation import gettext as _
from rates.wording import figures


def write_span(utility: Profile, span: Span) -> str:
    low = None if span.is_lowest else span.first
    high = None if span.has_no_top else span.last
    return write_range(utility, low, high)


def write_billed_volumes(amount: Amount) -> str:
    low, high = amount.volumes
    if amount.single_volume is not None and not amount.has_no_top:
        return write_range(amount.case.utility, low, high)
    return write_range(amount.case.utility, low or None, None if amount.has_no_top else high)


def write_volumes(amount: Amount) -> str:
    """Return the averages or uses that give an amount, as "an average of 4,330 gallons"."""
    case = amount.case
    unit = figures.unit_name(case.utility.unit)
    if amount.fixed_bill or any(span.is_lowest and span.has_no_top for span in amount.spans):
        return _("any water use")
    if case.customer.basis == "average" and amount.by_average:
        parts = {"range": write_span(case.utility, amount.by_average), "unit": unit}
        # Translators: "range" is a number, or a phrase such as "2,000 or fewer".
        return _("an average of %(range)s %(unit)s") % parts
    if amount.by_average is None and amount.by_use:
        return f"{write_span(case.utility, amount.by_use)} {unit}"
    return f"{write_billed_volumes(amount)} {unit}"


def write_range(utility: Profile, low: Fraction | None, high: Fraction | None) -> str:
    """Return one number if the two are about the same. None stands for no limit on that side."""
    least = _write_edge(utility, low or ZERO, "up")
    if high is None:
        # Translators: A unit follows, as in "10,000 or more gallons".
        return _("%(number)s or more") % {"number": least}
    if are_about_the_same(utility, low or ZERO, high):
        roundest = find_roundest(low or ZERO, high)
        return figures.number(round_for_reading(utility, roundest))
    most = _write_edge(utility, high, "down")
    if low is None:
        # Translators: A unit follows, as in "up to 2,000 gallons".
        return _("up to %(number)s") % {"number": most}
    return _("%(first)s to %(last)s") % {"first": least, "last": most}


def _write_edge(utility: Profile, edge: Fraction, inward: Rounding) -> str:
    """Return the end of a range, or a rounder number just inside it, as 24,000 is for 23,999."""
    step = get_reading_step(utility)
    rounder = round_to(edge, 10 * step, inward)
    if abs(rounder - edge) <= 5 * step:
        return figures.number(rounder)
    return figures.number(round_to(edge, step, inward))
