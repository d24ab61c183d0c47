"""The page on what more water costs this winter, for the bills so far or a typical home."""

from django.http import HttpResponse

from calculator.cases.timing import find_first_winter_not_closed, find_winter_timing
from calculator.forms.about import Changeable
from calculator.page import UtilityPage
from calculator.questions.moving.standing import (
    explain_why_winter_does_not_count,
    warn_that_winter_may_not_count,
)
from calculator.questions.registry import Link, Question
from calculator.questions.winter.wording import build_extra_winter_water_result
from calculator.screen import (
    Screen,
    explain_class_has_no_winter_average,
    explain_inputs_give_no_average,
)
from calculator.visit import ParsedInputs, Visit
from rates.calendar import Winter, winter_on
from rates.inputs.dates import month_and_year
from rates.inputs.estimates import Estimate
from rates.inputs.likely import typical_winter_bill
from rates.inputs.names import WINTER_FIGURES, has_winter_figures
from rates.inputs.parameters import TABLE
from rates.inputs.selection import Selection
from rates.translation import gettext as _

ROUTE = "winter/"
# The price of this winter's water does not depend on the resident's current bill.
_IGNORED_PARAMETERS = ("use", "days", "credit", "charge", "moved_in")


def show_coming_winter_page(page: UtilityPage) -> HttpResponse:
    visit = Visit(page, ROUTE)
    _select_coming_winter(visit)

    customer = visit.read_date_class_and_choices().customer
    winter = find_first_winter_not_closed(page.utility, customer, page.today)
    dates = find_winter_timing(page.utility, customer, page.today)
    closed_winter = None
    if dates and dates.state == "closed":
        closed_winter = dates.winter
    parsed = _parse_winter_page_inputs(visit, winter, has_just_closed=closed_winter is not None)
    visit.add_expect_usual_use_to_links(parsed.answer)

    form = visit.make_form(parsed, Changeable(account=False, date=False), is_asked=True)
    screen = Screen(visit, parsed, form)
    if winter is None:
        screen.obstacle = explain_class_has_no_winter_average()
        return screen.respond("winter")

    if winter.bills[0].month <= page.today or has_winter_figures(parsed.reader.parameters):
        form.add_winter_fields()
    form.add_account_fields()
    screen.obstacle = explain_why_winter_does_not_count(visit, winter)
    if screen.obstacle is None and parsed.is_ready:
        screen.obstacle = explain_inputs_give_no_average()
        if parsed.answer:
            screen.result = build_extra_winter_water_result(page, parsed.answer, winter)

    new_charge = ""
    if closed_winter:
        new_charge = month_and_year(closed_winter.first_day)
    screen.extras = {
        "if_new": warn_that_winter_may_not_count(visit, winter),
        "new_charge": new_charge,
    }
    return screen.respond("winter")


def _select_coming_winter(visit: Visit) -> None:
    """Make the page about the coming winter, and drop an old link's bills of an earlier winter."""
    visit.typed.pop("date", None)
    visit.typed["charge"] = "next"
    then = visit.read_date_class_and_choices()
    visit.typed.pop("as_of", None)
    now = visit.read_date_class_and_choices()

    utility = visit.page.utility
    if winter_on(utility, then.customer, then.date) == winter_on(utility, now.customer, now.date):
        return
    for name in list(visit.typed):
        if name != "charge" and name in TABLE and TABLE[name].follows_its_winter:
            del visit.typed[name]


def _parse_winter_page_inputs(
    visit: Visit, winter: Winter | None, has_just_closed: bool
) -> ParsedInputs:
    ignored = list(_IGNORED_PARAMETERS)
    if has_just_closed:
        # Numbers that were typed for a winter that has closed say nothing about the next winter.
        ignored += [*WINTER_FIGURES, "entry"]
    inputs = visit.make_inputs_without_typed_average(ignored)
    rule = visit.read_date_class_and_choices().customer.sewer_average
    if winter is None or rule is None:
        return visit.parse_and_calculate(inputs, wants_answer=False)

    inputs["account"] = "established"
    first_bill = winter.first_bill(visit.page.today)
    inputs["date"] = first_bill.isoformat()
    inputs["projection"] = "1"
    estimated: tuple[Estimate, ...] = ()
    if not has_winter_figures(inputs):
        inputs.setdefault("units", 1)
        if "usual" not in inputs:
            typical = typical_winter_bill(visit.page.utility, rule)
            estimated = (Estimate("usual", typical, "typical_use"),)
    schedule = visit.page.utility.schedule_on(first_bill)
    return visit.parse_and_calculate(
        inputs, wants_answer=True, estimated=estimated, schedule=schedule
    )


def _describe_winter_page_link(page: UtilityPage, selection: Selection) -> Link | None:
    winter = find_first_winter_not_closed(page.utility, selection.customer, page.today)
    if winter is None:
        return None
    hint = _("It sets your charge from %(month)s") % {"month": month_and_year(winter.first_day)}
    if selection.new_account:
        hint = _("When it counts, and what more water adds")
    return Link(_("This winter"), _("What will this winter cost me?"), hint)


QUESTION = Question(ROUTE, show_coming_winter_page, _describe_winter_page_link, "coming")
