"""The views of the page that checks a bill, and of its letter, which asks for a review."""

from django.http import HttpResponse
from django.shortcuts import redirect

from calculator.answer import Answer
from calculator.navigation import CHECK_PARAMETERS
from calculator.other_winters import identify_winter_from_parameters, unpack_set_aside_winter_inputs
from calculator.page import UtilityPage
from calculator.questions.check.dates import warn_of_unlikely_dates
from calculator.questions.check.form import make_bill_check_form
from calculator.questions.check.letter import write_bill_review_letter
from calculator.questions.check.one_bill_wording import build_amount_only_check_result
from calculator.questions.check.wording import build_bill_check_result
from calculator.questions.registry import Link, Question
from calculator.screen import Screen
from calculator.visit import ParsedInputs, Visit
from rates.inputs.case import can_do_without_winter
from rates.inputs.names import WINTER_FIGURES, has_winter_figures, is_volume
from rates.inputs.reader import Reader
from rates.inputs.selection import Selection
from rates.translation import gettext as _

ROUTE = "check/"
REQUEST_ROUTE = "review/"


def show_bill_check_page(page: UtilityPage) -> HttpResponse:
    visit = Visit(page, ROUTE, CHECK_PARAMETERS)
    parsed = _parse_bill_check_inputs(visit)
    answer = parsed.answer

    screen = Screen(visit, parsed, make_bill_check_form(visit, parsed))
    screen.offers_both_winters = _should_offer_both_winters(visit)
    if answer is None or not parsed.is_ready:
        return screen.respond("check")

    screen.extras = {"unlikely_date": warn_of_unlikely_dates(answer)}
    if answer.one_bill:
        screen.result = build_amount_only_check_result(answer, answer.one_bill)
        return screen.respond("check_one_bill")
    screen.result = build_bill_check_result(
        answer, _get_review_letter_url_if_warranted(visit, answer)
    )
    screen.can_fold = _needs_no_more_inputs(answer)
    return screen.respond("check")


def show_bill_review_letter(page: UtilityPage) -> HttpResponse:
    visit = Visit(page, ROUTE, CHECK_PARAMETERS)
    parsed = _parse_bill_check_inputs(visit)
    answer = parsed.answer
    go_back = redirect(page.make_url(page.root + ROUTE, visit.typed))
    if answer is None or parsed.reader.errors or not parsed.is_ready:
        return go_back
    if answer.check is None or not _get_review_letter_url_if_warranted(visit, answer):
        return go_back
    return write_bill_review_letter(answer.check).respond(visit)


def _should_offer_both_winters(visit: Visit) -> bool:
    """Return True if the page is not about today's bill, and the resident may want it to be."""
    winter = identify_winter_from_parameters(visit.typed)
    if winter == "dated":
        return "now" in unpack_set_aside_winter_inputs(visit.typed)
    return winter == "coming"


def _parse_bill_check_inputs(visit: Visit) -> ParsedInputs:
    if _has_no_typed_volumes_to_bill_on(visit):
        parsed = _parse_amount_billed_without_volumes(visit)
    else:
        parsed = _parse_amount_and_volumes(visit)
    if parsed.answer:
        visit.add_today_to_links()
    return parsed


def _parse_amount_billed_without_volumes(visit: Visit) -> ParsedInputs:
    inputs = {**visit.make_calculator_inputs(), "entry": "billed"}
    wants_answer = visit.is_submitted or visit.has_any_parameter(*CHECK_PARAMETERS)
    parsed = visit.parse_and_calculate(inputs, wants_answer=wants_answer)
    # The form still asks for the winter in the way that the resident chose.
    selection = parsed.selection._replace(entry=visit.read_date_class_and_choices().entry)
    return parsed._replace(selection=selection)


def _parse_amount_and_volumes(visit: Visit) -> ParsedInputs:
    has_amount = visit.has_any_parameter(*CHECK_PARAMETERS)
    errors = {}
    if visit.is_submitted and not has_amount:
        errors["billed"] = [_("Enter the sewer amount on your bill.")]
    wants_answer = visit.is_submitted or has_amount
    parsed = visit.parse_and_calculate(
        visit.make_calculator_inputs(), wants_answer=wants_answer, errors=errors
    )

    if _is_under_a_new_accounts_maximum(parsed):
        return _parse_amount_billed_without_volumes(visit)
    if "billed" in visit.typed:
        _suggest_clearing_winter_fields(parsed.reader)
    return parsed


def _is_under_a_new_accounts_maximum(parsed: ParsedInputs) -> bool:
    """Return True if the amount could be for any lower use, and nothing else explains it."""
    if parsed.answer is None:
        return False
    check = parsed.answer.check
    if check is None or not parsed.selection.new_account:
        return False
    return check.lacking == "use" and check.compared_with == "sewer" and not check.causes


def _suggest_clearing_winter_fields(reader: Reader) -> None:
    """Add to the first blank winter field's error that the check can start from the amount."""
    for name, messages in reader.errors.items():
        if name in WINTER_FIGURES and is_volume(name) and not reader.text(name):
            offer = _("Or clear your other winter numbers, and we will start from the amount.")
            messages[0] = f"{messages[0]} {offer}"
            return


def _has_no_typed_volumes_to_bill_on(visit: Visit) -> bool:
    """Return True if the bill goes by water use, and none has been typed."""
    selection = visit.read_date_class_and_choices()
    needs = selection.needs
    has_winter = has_winter_figures(visit.typed)
    if needs.winter == "required":
        reader = Reader(visit.page.utility, visit.typed)
        return not has_winter and not can_do_without_winter(reader, selection)
    if "use" in visit.typed or needs.is_flat_rate:
        return False
    if needs.winter == "unless_use":
        return not has_winter
    return needs.use == "required"


def _get_review_letter_url_if_warranted(visit: Visit, answer: Answer) -> str:
    if answer.check is None or not answer.check.warrants_review_letter:
        return ""
    if warn_of_unlikely_dates(answer):
        return ""
    return visit.page.make_url(visit.page.root + REQUEST_ROUTE, visit.typed)


def _needs_no_more_inputs(answer: Answer) -> bool:
    """Return True if no further number would add to the check."""
    check = answer.check
    if check is None or check.compared_with == "whole" or check.lacking:
        return False
    return check.bill.kind == "bill"


def _describe_bill_check_page_link(page: UtilityPage, selection: Selection) -> Link:
    hint = _("Check it, and see why it changed")
    return Link(_("Check my bill"), _("Is my bill right?"), hint)


QUESTION = Question(
    ROUTE,
    show_bill_check_page,
    _describe_bill_check_page_link,
    "billed",
    {REQUEST_ROUTE: show_bill_review_letter},
)
