"""A utility's front page, which calculates the sewer bill and shows each step."""

import re
from typing import Any

from django.http import HttpResponse

from calculator.answer import Answer
from calculator.cases.timing import find_first_winter_not_closed, find_own_average_start_for_case
from calculator.forms.about import Changeable
from calculator.forms.form import Form
from calculator.forms.this_bill import make_moved_in_field
from calculator.navigation import CHECK_PARAMETERS, should_default_to_next_charge
from calculator.page import UtilityPage
from calculator.query import get_query_value
from calculator.questions.check.dates import warn_of_move_in_conflict
from calculator.questions.check.view import show_bill_check_page
from calculator.questions.leak.wording import make_high_bill_hint_and_link_text
from calculator.questions.registry import Link, Question
from calculator.questions.winter.wording import format_winter_start_or_end_day
from calculator.screen import Result, Screen
from calculator.visit import ParsedInputs, Visit
from calculator.wording.advice import describe_sewer_name_on_bill, get_winter_averaging_intro
from calculator.wording.headline import Headline
from calculator.wording.year import describe_own_average_start
from rates.examples import example_parameters
from rates.inputs.names import PRESENTATION, has_winter_figures
from rates.inputs.reader import Reader
from rates.inputs.selection import Selection, read_selection
from rates.ratefile.schema import Example
from rates.translation import gettext as _
from rates.translation import localized
from rates.wording.figures import dollars

ROUTE = ""


def show_bill_calculator_page(page: UtilityPage) -> HttpResponse:
    # Old links asked for the check at this address.
    asks_for_check = any(get_query_value(page.request, name) for name in CHECK_PARAMETERS)
    if asks_for_check and get_query_value(page.request, "view") != "bill":
        return show_bill_check_page(page)

    visit = Visit(page, ROUTE)
    selection = visit.read_date_class_and_choices()
    is_undecided = not visit.has_bill_inputs and not visit.has_any_parameter(
        "date", "as_of", "charge"
    )
    if (
        is_undecided
        and not selection.new_account
        and should_default_to_next_charge(page, selection.customer)
    ):
        visit.typed["charge"] = "next"

    may_need_nothing = selection.new_account or selection.needs.is_flat_rate
    wants_answer = visit.is_submitted or visit.has_bill_inputs or may_need_nothing
    inputs = visit.make_calculator_inputs()
    if "usual" in inputs and "projection" in inputs:
        wants_answer = True
    parsed = visit.parse_and_calculate(inputs, wants_answer=wants_answer)
    example = _find_example_matching_inputs(visit, parsed)

    screen = Screen(visit, parsed, _make_bill_calculator_form(visit, parsed, example))
    screen.is_example = example is not None
    screen.offers_both_winters = example is None and not selection.new_account

    intro = ""
    if not selection.new_account:
        intro = get_winter_averaging_intro(page.utility, selection.customer)
    example_link = None
    if parsed.answer is None:
        example_link = _make_try_an_example_link(page, parsed.selection)
    screen.extras = {
        "intro": intro,
        "example": example,
        "example_link": example_link,
        "open_until": _describe_end_of_open_winter(page, parsed.selection),
    }
    if parsed.answer:
        visit.add_today_to_links()
        screen.can_fold = example is None and _needs_no_more_inputs(parsed.answer)
    if parsed.answer and parsed.is_ready:
        screen.result = _build_calculated_bill_result(parsed.answer, example)
        _add_move_in_date_warning(screen, parsed.answer)
    return screen.respond("calculate")


def _find_example_matching_inputs(visit: Visit, parsed: ParsedInputs) -> Example | None:
    """Return the stored example whose parameters are exactly those in the address, if any."""
    if "date" not in visit.typed or visit.is_submitted or parsed.answer is None:
        return None
    page = visit.page
    schedule = parsed.selection.schedule
    typed = {name: value for name, value in visit.typed.items() if name not in PRESENTATION}
    for example in schedule.examples:
        if typed == example_parameters(page.utility, schedule, example, page.today):
            return example
    return None


def _make_bill_calculator_form(visit: Visit, parsed: ParsedInputs, example: Example | None) -> Form:
    page = visit.page
    if example:
        # Numbers that are typed over an example are the resident's own, so the form drops its date.
        typed = {name: value for name, value in visit.typed.items() if name != "date"}
        selection = read_selection(Reader(page.utility, typed), page.today)
        form = Form(page.utility, selection, typed, {}, page.today, Changeable())
    else:
        is_asked = visit.is_submitted or visit.has_bill_inputs
        form = visit.make_form(parsed, Changeable(), is_asked=is_asked)

    if form.selection.needs.winter in ("required", "optional") or has_winter_figures(visit.typed):
        form.add_winter_fields()
    form.add_current_bill_fields()
    return form


def _add_move_in_date_warning(screen: Screen, answer: Answer) -> None:
    """If the move-in date contradicts the bill, add a warning and a field to correct the date."""
    warning = warn_of_move_in_conflict(answer.case)
    screen.extras["date_warning"] = warning
    if warning:
        screen.form.last.append(make_moved_in_field(screen.form.controls))


def _needs_no_more_inputs(answer: Answer) -> bool:
    """Return True if no further number would add to the answer."""
    if answer.whole and answer.whole.lacking:
        return False
    return answer.bill.kind == "bill"


def _build_calculated_bill_result(answer: Answer, example: Example | None) -> Result:
    summary = answer.summary
    total = dollars(answer.bill.total)
    headline = Headline(answer.grounds, summary.heading, total, summary.period, summary.why)
    details: dict[str, Any] = {
        "calculated": answer,
        "name_on_bill": describe_sewer_name_on_bill(answer.case.utility),
        "own_average": "",
        "leak_hint": None,
    }
    if example:
        words = _("An example, not your bill: %(title)s") % {"title": localized(example, "title")}
        after = _("Type over its numbers to get your own bill.")
        return Result(headline._replace(words=words, after=after), details)

    details["leak_hint"] = make_high_bill_hint_and_link_text(answer)
    if answer.case.usage.new_account:
        own = find_own_average_start_for_case(answer.case)
        if own:
            details["own_average"] = describe_own_average_start(own, answer.case.customer)
    return Result(headline, details)


def _make_try_an_example_link(page: UtilityPage, selection: Selection) -> tuple[str, str] | None:
    """Return the address of the schedule's first example, and the words that link to it."""
    if not selection.schedule.examples:
        return None
    example = selection.schedule.examples[0]
    parameters = example_parameters(page.utility, selection.schedule, example, page.today)
    url = page.get_calculator_url(parameters)
    if re.search("notice['’]s", example.title, re.IGNORECASE):
        return url, _("Try the notice's example")
    return url, _("Try an example")


def _describe_end_of_open_winter(page: UtilityPage, selection: Selection) -> str:
    """Return the day on which this winter stops counting, if it surely counts for the account."""
    winter = find_first_winter_not_closed(page.utility, selection.customer, page.today)
    if winter is None or page.today < winter.opens or selection.new_account:
        return ""
    return format_winter_start_or_end_day(winter.closes, winter)


def _describe_calculator_page_link(page: UtilityPage, selection: Selection) -> Link:
    return Link(_("Calculate"), _("Calculate my bill"), _("The amount, step by step"))


QUESTION = Question(ROUTE, show_bill_calculator_page, _describe_calculator_page_link, "either")
