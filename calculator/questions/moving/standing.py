"""What a resident who has moved in is told on the pages about one winter."""

from calculator.cases.timing import find_standing
from calculator.screen import Obstacle
from calculator.visit import Visit
from calculator.wording.estimates import NO_AMOUNT
from calculator.wording.headline import Headline
from rates.calendar import Winter, first_whole_winter
from rates.inputs.dates import long_date, month_and_year
from rates.translation import gettext as _
from rates.wording import figures


def explain_that_it_does_not_count(visit: Visit, winter: Winter) -> Obstacle | None:
    """Return None unless service began too late for that winter to set the charge."""
    selection = visit.select()
    rule = selection.customer.sewer_average
    moved_in = selection.moved_in
    if rule is None or moved_in is None:
        return None
    if find_standing(winter, rule, moved_in) != "does_not_count":
        return None

    sentence = _(
        "Your service began on %(began)s, and this winter opened on %(opens)s. Your own "
        "%(average)s starts in %(starts)s. Until then, you are billed as a new account."
    )
    if visit.page.today < winter.opens:
        sentence = _(
            "Your service begins on %(began)s, and this winter opens on %(opens)s. Your own "
            "%(average)s starts in %(starts)s. Until then, you are billed as a new account."
        )
    parts = {
        "began": long_date(moved_in),
        "opens": long_date(winter.opens),
        "average": figures.average_name(selection.customer),
        "starts": month_and_year(first_whole_winter(winter, moved_in).first_day),
    }
    why = [sentence % parts]
    if selection.customer.new_account.basis == "actual" or selection.customer.basis == "lesser":
        why.append(
            _("Extra water can still raise the bill that it is on. Ask your utility about a leak.")
        )
    headline = Headline(NO_AMOUNT, _("This winter does not set your charge"), after=" ".join(why))
    return Obstacle(headline, "new/", _("See what I pay, or change that date"))


def warn_that_it_may_not_count(visit: Visit, winter: Winter) -> str:
    selection = visit.select()
    rule = selection.customer.sewer_average
    if rule is None:
        return ""
    if selection.moved_in and find_standing(winter, rule, selection.moved_in) == "may_count":
        sentence = _(
            "Your service began on %(began)s, so only part of this winter can count. Leave out "
            "any bill that was not yours."
        )
        return sentence % {"began": long_date(selection.moved_in)}
    if selection.moved_in is None and selection.new_account:
        sentence = _("This winter counts in full only if your service began by %(opens)s.")
        return sentence % {"opens": long_date(winter.opens)}
    return ""
