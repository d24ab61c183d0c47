"""The page for someone who has just moved in, and their request for a review."""

from django.http import HttpResponse
from django.shortcuts import redirect

from calculator.page import UtilityPage
from calculator.questions.check.dates import warn_of_future_bill_date, warn_of_move_in_conflict
from calculator.questions.moving.form import make_move_in_form
from calculator.questions.moving.letter import write_new_account_review_letter
from calculator.questions.moving.review import NewAccountReview, read_new_account_review
from calculator.questions.moving.wording import (
    build_established_account_result,
    build_new_account_result,
    make_new_account_review_offer,
)
from calculator.questions.registry import Link, Question
from calculator.screen import Screen, explain_class_has_no_winter_average
from calculator.visit import ParsedInputs, Visit
from rates.inputs.selection import Selection
from rates.translation import gettext as _

ROUTE = "new/"
REQUEST_ROUTE = "new/request/"


def show_just_moved_in_page(page: UtilityPage) -> HttpResponse:
    visit = Visit(page, ROUTE, ("own_",))
    said_account = visit.typed.get("account", "")
    parsed = _parse_move_in_page_inputs(visit)
    review = _get_or_read_new_account_review(parsed)

    screen = Screen(
        visit, parsed, make_move_in_form(visit, parsed, _has_move_in_date_or_new_account(visit))
    )
    date_warning = _warn_of_unlikely_bill_date(visit, parsed)
    if not date_warning:
        date_warning = _warn_if_move_in_contradicts_account(visit, parsed, said_account)
    screen.extras = {"date_warning": date_warning}
    if parsed.selection.customer.sewer_average is None:
        screen.obstacle = explain_class_has_no_winter_average()
    elif (
        _has_move_in_date_or_new_account(visit)
        and parsed.is_ready
        and "moved_in" not in parsed.reader.errors
    ):
        if parsed.selection.new_account:
            request_url = page.make_url(page.root + REQUEST_ROUTE, visit.typed)
            screen.result = build_new_account_result(page, parsed, review, request_url)
        else:
            screen.result = build_established_account_result(page, parsed.selection)
    return screen.respond("moving")


def show_new_account_review_letter(page: UtilityPage) -> HttpResponse:
    visit = Visit(page, ROUTE, ("own_",))
    parsed = _parse_move_in_page_inputs(visit)
    review = _get_or_read_new_account_review(parsed)

    has_mistake = any(name in visit.typed for name in parsed.reader.errors)
    offer = make_new_account_review_offer(page, parsed.selection, review)
    if has_mistake or not parsed.is_ready or offer is None or not offer.is_worth_asking:
        return redirect(page.make_url(page.root + ROUTE, visit.typed))
    return write_new_account_review_letter(page, parsed, review).respond(visit)


def _parse_move_in_page_inputs(visit: Visit) -> ParsedInputs:
    # The move-in date decides whether the account is new, and the page is about today's charge.
    has_date = "moved_in" in visit.typed
    visit.typed.pop("charge", None)
    visit.typed.pop("projection", None)
    if has_date:
        visit.typed.pop("account", None)

    inputs = visit.make_calculator_inputs()
    if not has_date:
        inputs["account"] = "new"
    has_average = visit.read_date_class_and_choices().customer.sewer_average is not None
    errors = {}
    if visit.is_submitted and has_average and not _has_move_in_date_or_new_account(visit):
        errors["moved_in"] = [_("Enter the day that your service began.")]
    wants_answer = has_average and _has_move_in_date_or_new_account(visit)
    parsed = visit.parse_and_calculate(inputs, wants_answer=wants_answer, errors=errors)
    if parsed.answer:
        visit.add_today_to_links()
    return parsed


def _warn_of_unlikely_bill_date(visit: Visit, parsed: ParsedInputs) -> str:
    if "date" not in visit.typed:
        return ""
    if parsed.answer:
        warning = warn_of_move_in_conflict(parsed.answer.case)
        if warning:
            return warning
    return warn_of_future_bill_date(parsed.selection.date, visit.page.today)


def _warn_if_move_in_contradicts_account(
    visit: Visit, parsed: ParsedInputs, said_account: str
) -> str:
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


def _get_or_read_new_account_review(parsed: ParsedInputs) -> NewAccountReview | None:
    """Return the review, which can be estimated even if today's bill lacks its use."""
    if parsed.answer:
        return parsed.answer.review
    return read_new_account_review(parsed.reader, parsed.selection)


def _has_move_in_date_or_new_account(visit: Visit) -> bool:
    return "moved_in" in visit.typed or visit.typed.get("account") == "new"


def _describe_move_in_page_link(page: UtilityPage, selection: Selection) -> Link | None:
    if selection.customer.sewer_average is None:
        return None
    hint = _("What you pay until you have your own average")
    return Link(_("Just moved in"), _("I just moved in"), hint)


QUESTION = Question(
    ROUTE,
    show_just_moved_in_page,
    _describe_move_in_page_link,
    "now",
    {REQUEST_ROUTE: show_new_account_review_letter},
)
