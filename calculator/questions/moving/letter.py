"""A new account's request to be billed on its own use."""

from calculator.answer import Answer
from calculator.letter import Letter
from calculator.page import UtilityPage
from calculator.questions.moving.review import NewAccountReview, find_first_new_account_review_date
from calculator.questions.moving.wording import explain_review_average, format_bill_total
from calculator.visit import ParsedInputs
from calculator.wording.estimates import NO_AMOUNT
from rates.inputs.dates import long_date
from rates.translation import gettext as _
from rates.translation import ngettext
from rates.wording import figures


def write_new_account_review_letter(
    page: UtilityPage, parsed: ParsedInputs, review: NewAccountReview | None
) -> Letter:
    selection = parsed.selection
    request = [_("I am billed for sewer as a new account.")]
    if selection.moved_in:
        began = {"date": long_date(selection.moved_in)}
        request.append(_("My service began on %(date)s.") % began)
    request.append(_("Please review my own water use, and lower my sewer charge if it allows."))

    letter = Letter(
        NO_AMOUNT,
        _("Ask for a review"),
        _("Request for a review of a new account"),
        [" ".join(request)],
        calculated=None,
        is_an_appeal=False,
    )
    if review:
        letter.calculated = Answer(review.case, review.bill)
        letter.grounds = letter.calculated.grounds
        letter.claims.append(
            " ".join([_describe_bills_since_move_in(review), *explain_review_average(review)])
        )

    day = find_first_new_account_review_date(page.utility, selection)
    if day and day > page.today:
        letter.warning = _("Wait until %(date)s to send this.") % {"date": long_date(day)}
    return letter


def _describe_bills_since_move_in(review: NewAccountReview) -> str:
    utility = review.case.utility
    volumes = [figures.headline(volume, utility.unit) for volume in review.own_bills]
    sentence = ngettext(
        "I have had a bill for %(volumes)s %(unit)s. From that, I estimate a charge of "
        "%(amount)s %(period)s.",
        "I have had bills for %(volumes)s %(unit)s. From those, I estimate a charge of "
        "%(amount)s %(period)s.",
        len(volumes),
    )
    return sentence % {
        "volumes": figures.listed(volumes),
        "unit": figures.unit_name(utility.unit),
        "amount": format_bill_total(review.bill),
        "period": figures.every_period(utility.billing),
    }
