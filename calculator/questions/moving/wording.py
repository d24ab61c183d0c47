"""The text of the page for a new account: what it pays, until when, and what a review may give."""

from typing import Any, NamedTuple

from calculator.cases.timing import find_when_own_average_starts
from calculator.cases.volumes import round_volume_for_display
from calculator.notes import warn_of_unlikely_unitless_volume
from calculator.page import UtilityPage
from calculator.questions.moving.review import NewAccountReview, find_first_new_account_review_date
from calculator.questions.moving.standing import describe_move_in_date, is_unlikely_move_in_date
from calculator.screen import Result
from calculator.visit import ParsedInputs
from calculator.wording.estimates import NO_AMOUNT
from calculator.wording.headline import Headline
from calculator.wording.prices import list_prices_account_pays
from calculator.wording.rules import (
    describe_months_average_applies,
    describe_months_out_of_season,
    describe_new_account_charge,
    describe_new_account_review,
)
from calculator.wording.summary import format_dollars_or_at_most
from calculator.wording.tables import AmountRow
from calculator.wording.year import describe_own_average_start, describe_year_of_bills
from rates.engine import Bill
from rates.inputs.dates import long_date, month_and_year
from rates.inputs.parameters import OWN_BILLS
from rates.inputs.selection import Selection
from rates.translation import gettext as _
from rates.translation import localized, ngettext
from rates.wording import figures


class ReviewOffer(NamedTuple):
    sentences: list[str]
    rows: list[AmountRow]
    warning: str
    is_worth_asking: bool
    # The explanation says how the resident's bills lead to the estimated average.
    explanation: str = ""


def build_established_account_result(page: UtilityPage, selection: Selection) -> Result:
    own = find_when_own_average_starts(page.utility, selection)
    assert own is not None
    starts = own.winter.first_day
    parts = {"average": figures.average_name(selection.customer), "month": month_and_year(starts)}
    words = _("You have had your own %(average)s since %(month)s")
    if starts > min(selection.date, page.today):
        words = _("Your own %(average)s starts in %(month)s")
    after = _("You were here for a whole winter, so your own bills count.")
    if own.winter.closes >= page.today:
        after = _("Your service began in time for this winter to count.")
    if not selection.customer.in_season(selection.date):
        after += " " + describe_months_out_of_season(selection.customer)
    headline = Headline(NO_AMOUNT, words % parts, after=after)
    return Result(headline, {"is_new": False, **_make_move_in_date_context(page, selection)})


def build_new_account_result(
    page: UtilityPage, parsed: ParsedInputs, review: NewAccountReview | None, request_url: str
) -> Result:
    selection = parsed.selection
    customer = selection.customer
    answer = parsed.answer
    own = find_when_own_average_starts(page.utility, selection)
    assert own is not None
    own_average = describe_own_average_start(own, customer)

    terms = [describe_new_account_charge(customer, page.utility)]
    if customer.has_season:
        terms.append(describe_months_average_applies(customer))
        terms.append(describe_months_out_of_season(customer))

    if answer:
        summary = answer.summary
        total = figures.dollars(answer.bill.total)
        headline = Headline(answer.grounds, summary.heading, total, summary.period, own_average)
    else:
        first = terms.pop(0)
        if not customer.in_season(selection.date):
            terms.insert(0, first)
            first = _("A bill with this date is based on its actual use.")
        headline = Headline(NO_AMOUNT, first, after=own_average)

    year = None
    if answer:
        year = answer.year
    remarks = [remark for remark in selection.schedule.remarks if remark.when == "new_account"]
    details = {
        "is_new": True,
        "terms": " ".join(terms),
        "prices": list_prices_account_pays(page.utility, selection),
        "remarks": [localized(remark, "text") for remark in remarks],
        "year": describe_year_of_bills(year),
        "offer": make_new_account_review_offer(page, selection, review),
        "request_url": request_url,
        **_make_move_in_date_context(page, selection),
    }
    return Result(headline, details)


def _has_service_begun(page: UtilityPage, selection: Selection) -> bool:
    return selection.moved_in is None or selection.moved_in <= page.today


def _make_move_in_date_context(page: UtilityPage, selection: Selection) -> dict[str, Any]:
    moved_in = selection.moved_in
    if moved_in is None:
        return {"began": "", "is_date_unlikely": False}
    return {
        "began": describe_move_in_date(moved_in, page.today),
        "is_date_unlikely": is_unlikely_move_in_date(moved_in, page.today),
    }


def can_request_new_account_review(page: UtilityPage, selection: Selection) -> bool:
    if not selection.customer.new_account.review_after or not selection.new_account:
        return False
    return not _gets_own_average_before_review(page, selection)


def make_new_account_review_offer(
    page: UtilityPage, selection: Selection, review: NewAccountReview | None
) -> ReviewOffer | None:
    """Return the page's section on a review, or None if this account cannot have a review."""
    count = selection.customer.new_account.review_after
    if not count or not can_request_new_account_review(page, selection):
        return None

    sentences = [_describe_when_review_can_be_requested(page, selection, count)]
    if not _has_service_begun(page, selection):
        return ReviewOffer(sentences, [], "", is_worth_asking=False)
    if review is None:
        sentences.append(_("Enter the use on your bills so far for our estimate of the result."))
        return ReviewOffer(sentences, [], "", is_worth_asking=True)

    sentences.append(_describe_average_after_review(review))
    if not review.would_lower_bill:
        sentences.append(_("By our estimate, a review would not lower your charge."))
    sentences.append(_("Your utility decides, and may calculate it differently."))

    notes = warn_of_unlikely_unitless_volume(review.case, OWN_BILLS)
    if notes:
        return ReviewOffer(sentences[:1], [], notes[0].text, is_worth_asking=False)
    explanation = " ".join(explain_review_average(review))
    return ReviewOffer(
        sentences,
        _list_charges_before_and_after_review(review),
        "",
        review.would_lower_bill,
        explanation,
    )


def _list_charges_before_and_after_review(review: NewAccountReview) -> list[AmountRow]:
    period = figures.every_period(review.case.utility.billing)
    rows = []
    if review.mean_as_new is not None:
        label = _("As a new account, for those bills")
        rows.append(AmountRow(label, figures.dollars(review.mean_as_new), per=period))
    # A maximum by itself would look like an increase, though most bills are under it.
    if review.bill.kind == "maximum" and review.mean_after is not None:
        label = _("After a review, for those bills")
        rows.append(AmountRow(label, figures.dollars(review.mean_after), per=period))
    rows.append(
        AmountRow(_("Our estimate after a review"), format_bill_total(review.bill), per=period)
    )
    return rows


def _gets_own_average_before_review(page: UtilityPage, selection: Selection) -> bool:
    """Return True if the account surely has its own average by the time a request can be sent.

    A request is sent today or later, even if the page is about an older bill.
    """
    own = find_when_own_average_starts(page.utility, selection)
    if own is None:
        return False
    first_day_to_ask = page.today
    review_date = find_first_new_account_review_date(page.utility, selection)
    if review_date:
        first_day_to_ask = max(review_date, page.today)

    latest_winter = own.winter
    if own.later:
        latest_winter = own.later
    return latest_winter.first_day <= first_day_to_ask


def format_bill_total(bill: Bill) -> str:
    return format_dollars_or_at_most(bill.total, bill.kind == "maximum")


def _describe_when_review_can_be_requested(
    page: UtilityPage, selection: Selection, count: int
) -> str:
    day = find_first_new_account_review_date(page.utility, selection)
    if day is None:
        return describe_new_account_review(count)
    parts = {"count": figures.count_word(count), "date": long_date(day)}
    sentence = ngettext(
        "From %(date)s, after your first bill, you can ask for a charge that is based on that "
        "bill.",
        "From %(date)s, after your first %(count)s bills, you can ask for a charge that is "
        "based on them.",
        count,
    )
    return sentence % parts


def _describe_average_after_review(review: NewAccountReview) -> str:
    utility = review.case.utility
    count = len(review.own_bills)
    sentence = ngettext(
        "From the bill that you entered, we estimate that your average would be set at %(volume)s.",
        "From the %(count)s bills that you entered, we estimate that your average would be set "
        "at %(volume)s.",
        count,
    )
    assert review.bill.average is not None
    volume = figures.volume(round_volume_for_display(utility, review.bill.average), utility.unit)
    return sentence % {"count": figures.count_word(count), "volume": volume}


def explain_review_average(review: NewAccountReview) -> list[str]:
    """Return sentences on how the bills lead to the average, unless it is simply their mean."""
    utility = review.case.utility
    assert review.bill.average is not None
    mean = round_volume_for_display(utility, review.mean_use)
    average = round_volume_for_display(utility, review.bill.average)
    if mean == average:
        return []

    sentence = _(
        "The average use is %(mean)s a bill. The rule for winter bills turns that into %(average)s."
    )
    rule = review.case.customer.average
    parts = {
        "mean": figures.volume(mean, utility.unit),
        "average": figures.volume(average, utility.unit),
    }
    sentences = [sentence % parts]
    if rule and rule.factor != 1:
        share = {"share": figures.percent(rule.factor)}
        sentences.append(_("That rule counts %(share)s of the water.") % share)
    return sentences
