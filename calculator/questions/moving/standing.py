"""Messages that tell a resident who moved in recently whether a winter counts for them."""

from datetime import date

from calculator.cases.timing import judge_whether_winter_counts
from calculator.screen import Obstacle
from calculator.visit import Visit
from calculator.wording.estimates import NO_AMOUNT
from calculator.wording.headline import Headline
from rates.calendar import Winter, first_whole_winter, months_on
from rates.inputs.dates import long_date, month_and_year
from rates.translation import gettext as _
from rates.wording import figures

# A date further ahead than this many months is more likely a typo than a planned move.
_MOST_MONTHS_AHEAD = 6


def is_unlikely_move_in_date(moved_in: date, today: date) -> bool:
    return moved_in > months_on(today, _MOST_MONTHS_AHEAD)


def describe_move_in_date(moved_in: date, today: date) -> str:
    """Return a sentence that repeats the move-in date, so that the resident can spot a typo."""
    sentence = _("Your service began on %(date)s.")
    if is_unlikely_move_in_date(moved_in, today):
        sentence = _("You entered %(date)s, which is a long way off. Check the year.")
    elif moved_in > today:
        sentence = _("Your service begins on %(date)s.")
    return sentence % {"date": long_date(moved_in)}


def explain_why_winter_does_not_count(visit: Visit, winter: Winter) -> Obstacle | None:
    """Return an obstacle if service began too late for the winter to set the charge."""
    selection = visit.read_date_class_and_choices()
    customer = selection.customer
    rule = customer.sewer_average
    # A resident's own answer that the account is established overrides the move-in date.
    if rule is None or visit.typed.get("account") == "established":
        return None

    is_past = winter.first_day <= visit.page.today
    moved_in = selection.moved_in
    if moved_in and judge_whether_winter_counts(winter, rule, moved_in) == "does_not_count":
        why = [_describe_move_in_too_late_for_winter(visit, winter, moved_in, is_past)]
        link = _("See what I pay, or change that date")
    elif moved_in is None and selection.new_account and is_past:
        sentence = _("You said that your account is new, so it has no %(average)s yet.")
        why = [sentence % {"average": figures.average_name(customer)}]
        link = _("Enter the day my service began")
    else:
        return None

    if customer.new_account.basis == "actual" or customer.basis == "lesser":
        why.append(
            _("Extra water can still raise the bill that it is on. Ask your utility about a leak.")
        )
    words = _("This winter does not set your charge")
    if is_past:
        months = figures.months_from(winter.bills[0].month, winter.bills[-1].month)
        words = _("The winter of %(months)s did not set your charge") % {"months": months}
    return Obstacle(Headline(NO_AMOUNT, words, after=" ".join(why)), "new/", link)


def _describe_move_in_too_late_for_winter(
    visit: Visit, winter: Winter, moved_in: date, is_past: bool
) -> str:
    today = visit.page.today
    if is_past:
        sentence = _(
            "That winter opened on %(opens)s. The first winter that counts sets your charge from "
            "%(starts)s."
        )
    elif today < winter.opens:
        sentence = _(
            "This winter opens on %(opens)s. Your own %(average)s starts in %(starts)s. Until "
            "then, you are billed as a new account."
        )
    else:
        sentence = _(
            "This winter opened on %(opens)s. Your own %(average)s starts in %(starts)s. Until "
            "then, you are billed as a new account."
        )
    parts = {
        "opens": long_date(winter.opens),
        "average": figures.average_name(visit.read_date_class_and_choices().customer),
        "starts": month_and_year(first_whole_winter(winter, moved_in).first_day),
    }
    return f"{describe_move_in_date(moved_in, today)} {sentence % parts}"


def warn_that_winter_may_not_count(visit: Visit, winter: Winter) -> str:
    selection = visit.read_date_class_and_choices()
    rule = selection.customer.sewer_average
    if rule is None:
        return ""

    moved_in = selection.moved_in
    if moved_in is None:
        if not selection.new_account:
            return ""
        sentence = _("This winter counts in full only if your service began by %(opens)s.")
        return sentence % {"opens": long_date(winter.opens)}

    standing = judge_whether_winter_counts(winter, rule, moved_in)
    if standing == "may_count":
        advice = _("So only part of this winter can count. Leave out any bill that is not yours.")
        return f"{describe_move_in_date(moved_in, visit.page.today)} {advice}"
    if standing == "does_not_count" and visit.typed.get("account") == "established":
        sentence = _(
            "You said that you had service all winter, but your first day of service is "
            "%(moved_in)s. If that date is right, the winter of %(months)s does not set your "
            "charge."
        )
        months = figures.months_from(winter.bills[0].month, winter.bills[-1].month)
        return sentence % {"moved_in": long_date(moved_in), "months": months}
    return ""


def list_new_account_caveats_for_letter(visit: Visit, winter: Winter) -> list[str]:
    """Return the sentences that a letter must add if its amounts assume that a winter counts."""
    selection = visit.read_date_class_and_choices()
    if selection.moved_in or not selection.new_account:
        return []
    sentence = _("My account is new. The amounts assume that my service began by %(opens)s.")
    return [sentence % {"opens": long_date(winter.opens)}]
