"""The views of the leak page and of its letter, which asks for an adjustment."""

from django.http import HttpResponse
from django.shortcuts import redirect

from calculator.other_winters import OTHER_WINTER
from calculator.page import UtilityPage
from calculator.questions.leak.form import make_leak_form
from calculator.questions.leak.letter import write_leak_adjustment_letter
from calculator.questions.leak.wording import (
    build_leak_cost_result,
    build_no_leak_found_result,
    describe_first_bill_to_come,
    should_offer_leak_adjustment_letter,
)
from calculator.questions.moving.standing import (
    explain_why_winter_does_not_count,
    list_new_account_caveats_for_letter,
    warn_that_winter_may_not_count,
)
from calculator.questions.registry import Link, Question
from calculator.screen import (
    Screen,
    explain_class_has_no_winter_average,
    explain_winter_has_no_bill_yet,
)
from calculator.visit import ParsedInputs, Visit
from rates.calendar import next_to_start, winter_on
from rates.inputs.names import has_winter_figures
from rates.inputs.selection import Selection
from rates.translation import gettext as _

ROUTE = "leak/"
REQUEST_ROUTE = "leak/request/"
_QUESTION_PARAMETERS = ("leak", "instead_", "last_average", "reason")
# A leak's cost is for the whole year, so it does not depend on the resident's current bill.
_IGNORED_PARAMETERS = ("use", "credit", "days", "moved_in")


def show_leak_cost_page(page: UtilityPage) -> HttpResponse:
    visit = Visit(page, ROUTE, _QUESTION_PARAMETERS)
    parsed = _parse_leak_page_inputs(visit)
    answer = parsed.answer
    winter = winter_on(page.utility, parsed.selection.customer, parsed.selection.date)

    form = make_leak_form(
        visit, parsed, is_asked=visit.is_submitted or _has_typed_winter_bills(visit)
    )
    screen = Screen(visit, parsed, form, offers_both_winters=True)
    screen.extras = {"heading": _choose_leak_page_heading(visit)}
    if winter is None:
        screen.obstacle = explain_class_has_no_winter_average()
        return screen.respond("leak")

    screen.obstacle = explain_why_winter_does_not_count(visit, winter)
    if screen.obstacle is None and form.winter and not form.winter.slots:
        screen.obstacle = explain_winter_has_no_bill_yet(describe_first_bill_to_come(winter))
    if screen.obstacle or answer is None or parsed.reader.errors or not parsed.is_ready:
        return screen.respond("leak")

    screen.extras["if_new"] = warn_that_winter_may_not_count(visit, winter)
    if answer.leak:
        slots = ",".join(answer.leak.slots)
        request_url = page.make_url(page.root + REQUEST_ROUTE, visit.typed, leak=slots)
        screen.result = build_leak_cost_result(answer, answer.leak, request_url)
    else:
        screen.result = build_no_leak_found_result(answer)
    return screen.respond("leak")


def show_leak_adjustment_letter(page: UtilityPage) -> HttpResponse:
    visit = Visit(page, ROUTE, _QUESTION_PARAMETERS)
    parsed = _parse_leak_page_inputs(visit)
    answer = parsed.answer
    go_back = redirect(page.make_url(page.root + ROUTE, visit.typed))
    if answer is None or parsed.reader.errors or not parsed.is_ready:
        return go_back
    winter = answer.case.winter
    if winter is None or explain_why_winter_does_not_count(visit, winter):
        return go_back
    if answer.leak is None or not should_offer_leak_adjustment_letter(answer):
        return go_back

    letter = write_leak_adjustment_letter(answer, answer.leak)
    letter.warning = warn_that_winter_may_not_count(visit, winter)
    letter.claims += list_new_account_caveats_for_letter(visit, winter)
    return letter.respond(visit)


def _parse_leak_page_inputs(visit: Visit) -> ParsedInputs:
    _default_to_coming_winter(visit)
    inputs = visit.make_inputs_without_typed_average(_IGNORED_PARAMETERS)
    inputs["account"] = "established"
    if not _has_typed_winter_bills(visit):
        # With no bills typed, usual use would otherwise stand in for all of them.
        inputs.pop("usual", None)

    has_average = visit.read_date_class_and_choices().customer.sewer_average is not None
    is_asked = visit.is_submitted or _has_typed_winter_bills(visit)
    parsed = visit.parse_and_calculate(inputs, wants_answer=has_average and is_asked)
    if parsed.answer:
        visit.add_today_to_links()
    visit.add_expect_usual_use_to_links(parsed.answer)
    return parsed


def _choose_leak_page_heading(visit: Visit) -> str:
    headings = {"pool": _("I filled a pool"), "other": _("I had unusually high use")}
    return headings.get(visit.typed.get("reason", "").lower(), _("I had a leak"))


def _default_to_coming_winter(visit: Visit) -> None:
    """Select the coming winter if the leak is most likely in it, as when its first bill is out."""
    if "date" in visit.typed or visit.typed.get("charge") == "last":
        return
    today = visit.page.today
    selection = visit.read_date_class_and_choices()
    winter = winter_on(visit.page.utility, selection.customer, today)
    if winter is None:
        return
    has_a_bill = next_to_start(winter, today).bills[0].month <= today
    # A typed amount is from a bill that last winter set, unless the account is new.
    is_about_a_bill = "billed" in visit.typed and not selection.new_account
    is_chosen = is_about_a_bill or visit.has_any_parameter("charge", OTHER_WINTER)
    is_undecided = not is_chosen and not has_winter_figures(visit.typed)
    is_between_seasons = not selection.customer.in_season(selection.date)
    if is_between_seasons or (has_a_bill and is_undecided):
        visit.typed["charge"] = "next"


def _has_typed_winter_bills(visit: Visit) -> bool:
    return any(name.startswith(("use_", "read_")) for name in visit.typed)


def _describe_leak_page_link(page: UtilityPage, selection: Selection) -> Link | None:
    if selection.customer.sewer_average is None:
        return None
    hint = _("What it costs, and how to ask for an adjustment")
    return Link(_("I had a leak"), _("I had a leak or filled a pool"), hint)


QUESTION = Question(
    ROUTE,
    show_leak_cost_page,
    _describe_leak_page_link,
    "either",
    {REQUEST_ROUTE: show_leak_adjustment_letter},
)
