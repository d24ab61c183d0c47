"""The text for a range of volumes that all give one amount, such as "2,000 to 3,000"."""

from calculator.cases.volumes import (
    are_volumes_about_the_same,
    get_volume_display_precision,
    round_volume_for_display,
)
from calculator.questions.check.amount import ExplainedAmount, find_roundest_number_in_range
from calculator.questions.check.search import Span
from rates.engine.exact import ZERO, Fraction, Rounding, round_to
from rates.ratefile.schema import Profile
from rates.translation import gettext as _
from rates.wording import figures


def format_matching_volume_range(utility: Profile, span: Span) -> str:
    low = None
    if not span.is_lowest:
        low = span.first
    high = None
    if not span.has_no_upper_limit:
        high = span.last
    return format_volume_range(utility, low, high)


def format_billed_volume_range(amount: ExplainedAmount) -> str:
    low, high = amount.volumes
    utility = amount.case.utility
    if amount.has_no_upper_limit:
        return format_volume_range(utility, low, None)
    if low == 0 and amount.single_matching_volume is None:
        return format_volume_range(utility, None, high)
    return format_volume_range(utility, low, high)


def describe_volumes_for_amount(amount: ExplainedAmount) -> str:
    """Return the averages or uses that give an amount, as "an average of 4,330 gallons"."""
    case = amount.case
    unit = figures.unit_name(case.utility.unit)
    if amount.is_same_for_any_use:
        return _("any water use")
    if case.customer.basis == "average" and amount.by_average:
        parts = {
            "range": format_matching_volume_range(case.utility, amount.by_average),
            "unit": unit,
        }
        # Translators: "range" is a number, or a phrase such as "2,000 or fewer".
        return _("an average of %(range)s %(unit)s") % parts
    if amount.by_average is None and amount.by_use:
        return f"{format_matching_volume_range(case.utility, amount.by_use)} {unit}"
    return f"{format_billed_volume_range(amount)} {unit}"


def format_volume_range(utility: Profile, low: Fraction | None, high: Fraction | None) -> str:
    """Return a range as text, or one number if its ends are close. None means no limit."""
    least = _format_end_of_range(utility, low or ZERO, "up")
    if high is None:
        # Translators: A unit follows, as in "10,000 or more gallons".
        return _("%(number)s or more") % {"number": least}
    if are_volumes_about_the_same(utility, low or ZERO, high):
        roundest = find_roundest_number_in_range(low or ZERO, high)
        return figures.number(round_volume_for_display(utility, roundest))
    most = _format_end_of_range(utility, high, "down")
    if low is None:
        # Translators: A unit follows, as in "up to 2,000 gallons".
        return _("up to %(number)s") % {"number": most}
    return _("%(first)s to %(last)s") % {"first": least, "last": most}


def _format_end_of_range(utility: Profile, edge: Fraction, inward: Rounding) -> str:
    """Return the end of a range, or a rounder number just inside it, as 24,000 is for 23,999."""
    step = get_volume_display_precision(utility)
    rounder_step = 10 * step
    rounder = round_to(edge, rounder_step, inward)
    if abs(rounder - edge) <= rounder_step / 2:
        return figures.number(rounder)
    return figures.number(round_to(edge, step, inward))
