"""The page for someone who has just moved in, and their request for a review."""

from django.http import HttpResponse
from django.shortcuts import redirect

from calculator.page import UtilityPage
from calculator.questions.check.dates import warn_of_future_bill_date, warn_of_move_in_conflict
from calculator.questions.moving.form import make_form
from calculator.questions.moving.letter import write_letter
from calculator.questions.moving.review import Review, read_review
from calculator.questions.moving.wording import (
    describe_established_account,
    describe_new_account,
    make_review_offer,
)
from calculator.questions.registry import Link, Question
from calculator.screen import Screen, explain_no_winter
from calculator.visit import ParsedInputs, Visit
from rates.inputs.selection import Selection
from rates.translation import gettext as _

ROUTE = "new/"
REQUEST_ROUTE = "new/request/"


def show_moving(page: UtilityPage) -> HttpResponse:
    visit = Visit(page, ROUTE, ("own_",))
    said_account = visit.typed.get("account", "")
    parsed = _parse_inputs(visit)
    review = _read_review(parsed)

    screen = Screen(visit, parsed, make_form(visit, parsed, _is_answer_requested(visit)))
    date_warning = _warn_of_the_bills_date(visit, parsed)
    if not date_warning:
        date_warning = _warn_of_an_overruled_answer(visit, parsed, said_account)
    screen.extras = {"date_warning": date_warning}
    if parsed.selection.customer.sewer_average is None:
        screen.obstacle = explain_no_winter()
    elif _is_answer_requested(visit) and parsed.is_ready and "moved_in" not in parsed.reader.errors:
        if parsed.selection.new_account:
            request_url = page.make_url(page.root + REQUEST_ROUTE, visit.typed)
            screen.result = describe_new_account(page, parsed, review, request_url)
        else:
            screen.result = describe_established_account(page, parsed.selection)
    return screen.respond("moving")


def show_request_letter(page: UtilityPage) -> HttpResponse:
    visit = Visit(page, ROUTE, ("own_",))
    parsed = _parse_inputs(visit)
    review = _read_review(parsed)

    has_mistake = any(name in visit.typed for name in parsed.reader.errors)
    offer = make_review_offer(page, parsed.selection, review)
    if has_mistake or not parsed.is_ready or offer is None or not offer.is_worth_asking:
        return redirect(page.make_url(page.root + ROUTE, visit.typed))
    return write_letter(page, parsed, review).respond(visit)


def _parse_inputs(visit: Visit) -> ParsedInputs:
    # The move-in date decides whether the account is new, and the page is about today's charge.
    has_date = "moved_in" in visit.typed
    visit.typed.pop("charge", None)
    visit.typed.pop("projection", None)
    if has_date:
        visit.typed.pop("account", None)

    inputs = visit.make_inputs()
    if not has_date:
        inputs["account"] = "new"
    has_average = visit.read_selection().customer.sewer_average is not None
    errors = {}
    if visit.is_submitted and has_average and not _is_answer_requested(visit):
        errors["moved_in"] = [_("Enter the day that your service began.")]
    wants_answer = has_average and _is_answer_requested(visit)
    parsed = visit.read(inputs, wants_answer=wants_answer, errors=errors)
    if parsed.answer:
        visit.add_today_to_links()
    return parsed


def _warn_of_the_bills_date(visit: Visit, parsed: ParsedInputs) -> str:
    if "date" not in visit.typed:
        return ""
    if parsed.answer:
        warning = warn_of_move_in_conflict(parsed.answer.case)
        if warning:
            return warning
    return warn_of_future_bill_date(parsed.selection.date, visit.page.today)


def _warn_of_an_overruled_answer(visit: Visit, parsed: ParsedInputs, said_account: str) -> str:
    """Return a warning if the move-in date contradicts an answer given on another page."""
    contradicted = "new"
    if parsed.selection.new_account:
        contradicted = "established"
    if not visit.has_just_arrived or said_account != contradicted:
        return ""
    return _(
        "This date does not fit your answer about having service all winter. We now go by the "
        "date, so check it."
    )


def _read_review(parsed: ParsedInputs) -> Review | None:
    """Return the review, which can be estimated even if today's bill lacks its use."""
    if parsed.answer:
        return parsed.answer.review
    return read_review(parsed.reader, parsed.selection)


def _is_answer_requested(visit: Visit) -> bool:
    return "moved_in" in visit.typed or visit.typed.get("account") == "new"


def _describe_link(page: UtilityPage, selection: Selection) -> Link | None:
    if selection.customer.sewer_average is None:
        return None
    hint = _("What you pay until you have your own average")
    return Link(_("Just moved in"), _("I just moved in"), hint)


QUESTION = Question(ROUTE, show_moving, _describe_link, "now", {REQUEST_ROUTE: show_request_letter})
