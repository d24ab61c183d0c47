"""The two requests that a resident can print. With nothing to ask for, each leads to its page."""

from django.http import HttpResponse
from django.shortcuts import redirect

from calculator.answer import Answer
from calculator.page import UtilityPage
from calculator.questions.check.view import CheckMyBill
from calculator.questions.check.wording import request_words, worded_check
from calculator.questions.leak.view import HadALeak
from calculator.questions.leak.wording import bills_named, worded_leak
from calculator.views.question import Question
from calculator.wording.summary import amount_words
from rates.translation import ngettext


def review_request(page: UtilityPage) -> HttpResponse:
    question = CheckMyBill(page)
    back_url, answer = _opened(question)
    check = answer.check if answer else None
    if check is None or not check.deserves_a_letter:
        return redirect(back_url)
    context = {
        "back_url": back_url,
        "worked": Answer(check.case, check.bill),
        "request": request_words(check),
        "check": worded_check(check),
    }
    return page.render("letter_review", context)


def leak_request(page: UtilityPage) -> HttpResponse:
    question = HadALeak(page)
    back_url, answer = _opened(question)
    if not (answer and answer.year and answer.leak) or answer.leak.cost <= 0:
        return redirect(back_url)
    slots = answer.leak.slots
    request = ngettext(
        "A water leak raised my %(months)s bill, which counts toward my sewer charge. Please "
        "adjust that charge.",
        "A water leak raised my %(months)s bills, which count toward my sewer charge. Please "
        "adjust that charge.",
        len(slots),
    )
    context = {
        "back_url": back_url,
        "worked": answer,
        "request": request % {"months": bills_named(slots)},
        "cost": amount_words(answer.leak.cost, answer.year.is_maximum),
        "leak": worded_leak(answer, answer.leak, answer.year),
    }
    return page.render("letter_leak", context)


def _opened(question: Question) -> tuple[str, Answer | None]:
    """The way back, and the answer, unless something must be mended or asked first."""
    page, answer = question.page, question.answer
    page.parameters = question.carried()
    is_settled = answer and not question.reader.errors and not answer.open_doubt
    return page.link(page.root + question.route, page.parameters), answer if is_settled else None
