"""The request for a review of a bill that is higher than the rules give."""

from calculator.answer import Answer
from calculator.letter import Letter
from calculator.questions.check.cause_wording import describe_cause_of_bill_difference
from calculator.questions.check.verdict import BillCheck
from calculator.questions.check.wording import (
    describe_difference_over_year,
    make_bill_check_text_placeholders,
)
from rates.inputs.dates import month_and_year
from rates.translation import gettext as _
from rates.translation import localized


def write_bill_review_letter(check: BillCheck) -> Letter:
    is_whole_bill = check.compared_with == "whole"
    request = [_("I was billed %(billed)s for sewer service. The published rates give %(total)s.")]
    subject = _("Request for a review of my sewer bill")
    if is_whole_bill:
        subject = _("Request for a review of my bill")
        request = [
            _(
                "My whole bill was %(billed)s. The published rates give %(total)s, which is "
                "%(gap)s less."
            )
        ]
    request.append(_("Please review my bill, and tell me how it was calculated."))
    if check.has_old_rates:
        request.append(_("If the rates have changed since %(since)s, please send me the new ones."))

    findings = [_("Kind of account: %(kind)s.") % {"kind": localized(check.case.customer, "name")}]
    month = {"month": month_and_year(check.case.usage.date)}
    findings.append(_("The calculation is for a bill of %(month)s.") % month)
    findings += [describe_cause_of_bill_difference(cause, check) for cause in check.causes]
    findings.append(describe_difference_over_year(check))

    calculated = Answer(check.case, check.bill)
    return Letter(
        calculated.grounds,
        _("Ask for a review"),
        subject,
        [" ".join(request) % make_bill_check_text_placeholders(check), " ".join(findings).strip()],
        calculated,
        own_blanks={"billed-on": _("Date of the bill")},
        shows_whole_bill=is_whole_bill,
    )
