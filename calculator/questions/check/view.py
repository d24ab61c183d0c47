"""The check's page, and its request for a review."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect

from calculator.answer import Answer
from calculator.charts import then_and_now
from calculator.navigation import CHECKED
from calculator.page import UtilityPage
from calculator.questions.check.change_wording import rate_change_words, worded_change
from calculator.questions.check.form import make_form
from calculator.questions.check.wording import request_words, worded_check
from calculator.questions.leak.wording import possible_leak
from calculator.questions.registry import Link, Question
from calculator.screen import Screen
from calculator.visit import Reading, Visit
from calculator.wording.year import year_rows, year_sentences
from rates.inputs.selection import Selection
from rates.translation import gettext as _

ROUTE = "check/"


def show_check(page: UtilityPage) -> HttpResponse:
    visit = Visit(page, ROUTE)
    reading = _read(visit)

    screen = Screen(visit, reading, make_form(visit, reading))
    if reading.answer:
        visit.pin_today()
        screen.can_fold = _is_complete(reading.answer)
    if reading.answer and reading.is_ready:
        screen.result = _describe_check(reading.answer)
    return screen.respond("check")


def show_request(page: UtilityPage) -> HttpResponse:
    visit = Visit(page, ROUTE)
    reading = _read(visit)
    answer = reading.answer
    if answer:
        visit.pin_today()
    page.parameters = visit.typed
    back_url = page.link(page.root + ROUTE, visit.typed)

    if answer is None or reading.reader.errors or not reading.is_ready:
        return redirect(back_url)
    check = answer.check
    if check is None or not check.deserves_a_letter:
        return redirect(back_url)

    context = {
        "back_url": back_url,
        "worked": Answer(check.case, check.bill),
        "request": request_words(check),
        "check": worded_check(check),
    }
    return page.render("letter_review", context)


def _read(visit: Visit) -> Reading:
    has_amount = visit.has_any(*CHECKED)
    errors = {}
    if visit.is_submitted and not has_amount:
        errors["billed"] = [_("Enter the sewer amount on your bill.")]
    wants_answer = visit.is_submitted or has_amount
    return visit.read(visit.make_inputs(CHECKED), wants_answer=wants_answer, errors=errors)


def _is_complete(answer: Answer) -> bool:
    """Return True if no further figure would add to the check."""
    check = answer.check
    if check is None or check.may_be_the_whole_bill or check.lacking:
        return False
    return check.bill.kind == "bill"


def _describe_check(answer: Answer) -> dict[str, Any]:
    check = answer.check
    year = answer.year
    change = worded_change(answer)
    is_maximum = answer.bill.kind == "maximum"
    return {
        "check": check and worded_check(check),
        "change": change,
        "chart": change and then_and_now(change.then, change.now),
        # A winter month that is billed on use is checked against its own use.
        "worked": Answer(check.case, check.bill) if check else answer,
        "possible_leak": possible_leak(answer),
        "rate_changes": [rate_change_words(each, is_maximum) for each in answer.rate_changes],
        "year": year and (year_sentences(year), year_rows(year)),
    }


def _describe_link(page: UtilityPage, selection: Selection) -> Link:
    return Link(_("Check my bill"), _("Is my bill right?"), _("Check it, and see why it changed"))


QUESTION = Question(ROUTE, show_check, _describe_link, {"review/": show_request})
