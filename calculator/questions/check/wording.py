"""The headline and details of the check page, which compares an amount billed with the rules."""

from typing import Any

from calculator.answer import Answer
from calculator.cases.doubts import find_last_confirmed_date_if_stale
from calculator.charts import make_year_ago_chart
from calculator.questions.check.cause_wording import describe_cause_of_bill_difference
from calculator.questions.check.change_wording import (
    describe_change_since_last_year,
    describe_rate_change,
)
from calculator.questions.check.verdict import BillCheck
from calculator.questions.leak.wording import make_high_bill_hint_and_link_text
from calculator.questions.moving.review import find_first_new_account_review_date
from calculator.screen import Result
from calculator.wording.estimates import Grounds
from calculator.wording.headline import Headline, Tone
from calculator.wording.prices import list_prices_account_pays
from calculator.wording.summary import format_dollars_or_at_most
from calculator.wording.whole import describe_input_whole_bill_needs
from calculator.wording.year import describe_year_of_bills
from rates.calendar import months_on
from rates.engine.units import MONTHS_PER_BILL
from rates.inputs.case import Case
from rates.inputs.dates import long_date, month_and_year
from rates.translation import gettext as _
from rates.wording import figures
from rates.wording.figures import dollars

# A first bill comes after one period, and stays the latest bill until a second period has passed.
_PERIODS_UNTIL_FIRST_BILL = 2


def build_bill_check_result(answer: Answer, request_url: str) -> Result:
    """Return the check page's result, once no doubt is left other than the age of the rates."""
    check = answer.check
    change = describe_change_since_last_year(answer)
    is_maximum = answer.bill.kind == "maximum"
    chart = None
    if change:
        chart = make_year_ago_chart(change.then, change.now)
    details: dict[str, Any] = {
        "check": check,
        "change": change,
        "chart": chart,
        "calculated": answer,
        "leak_hint": make_high_bill_hint_and_link_text(answer),
        "rate_changes": [describe_rate_change(each, is_maximum) for each in answer.rate_changes],
        "year": describe_year_of_bills(answer.year),
        "request_url": request_url,
    }
    if check is None and change:
        return Result(Headline(answer.grounds, change.sentence), details)
    if check is None:
        summary = answer.summary
        total = dollars(answer.bill.total)
        return Result(Headline(answer.grounds, summary.heading, total, summary.period), details)

    prices = []
    if _is_difference_due_to_stale_rates(check) and check.compared_with == "sewer":
        prices = list_prices_account_pays(check.case.utility, check.case.selection)
    other_causes = check.causes
    if _should_headline_name_the_cause(check):
        other_causes = check.causes[1:]
    details |= {
        # A winter month that is billed on use is checked against its own use.
        "calculated": Answer(check.case, check.bill),
        "prices": prices,
        "other_causes": [describe_cause_of_bill_difference(cause, check) for cause in other_causes],
        "explanation": _explain_that_no_cause_fits_amount(check),
        "new_account_reasons": _list_why_new_account_may_pay_less(check),
        "over_year": describe_difference_over_year(check),
        "may_be_sewer_alone": check.compared_with == "whole" and check.billed_is is None,
    }
    return Result(_make_bill_check_headline(check), details)


def make_bill_check_text_placeholders(check: BillCheck) -> dict[str, str]:
    """Return the placeholders that sentences about a check share."""
    case = check.case
    since = find_last_confirmed_date_if_stale(case.utility, case.schedule, case.usage.date)
    is_maximum = check.bill.kind == "maximum"
    placeholders = {
        "billed": dollars(check.billed),
        "total": format_dollars_or_at_most(check.expected, is_maximum),
        "sewer": format_dollars_or_at_most(check.bill.total, is_maximum),
        "gap": dollars(abs(check.difference)),
        "share": "",
        "month": month_and_year(case.usage.date),
        "since": "",
    }
    if check.share:
        placeholders["share"] = figures.rounded_percent(abs(check.share))
    if since:
        placeholders["since"] = long_date(since)
    return placeholders


def _is_difference_due_to_stale_rates(check: BillCheck) -> bool:
    """Return True if old rates are the best explanation. A cause that fits exactly is better."""
    return check.has_old_rates and not check.lacking and not check.causes


def _should_headline_name_the_cause(check: BillCheck) -> bool:
    if check.is_explained_by_adjustment or "whole_bill" in check.cause_codes:
        return True
    return bool(check.causes) and not check.lacking


def _make_bill_check_headline(check: BillCheck) -> Headline:
    grounds = Grounds.from_case(check.case)
    amounts = make_bill_check_text_placeholders(check)
    tone: Tone = "plain"
    if check.verdict == "higher":
        tone = "warm"
    elif check.verdict == "matches" and not check.case.estimated:
        tone = "good"

    if "whole_bill" in check.cause_codes:
        words = _("Yes, %(billed)s matches your whole bill") % amounts
        after = _("That is the total with your other charges. The sewer part is %(sewer)s.")
        return Headline(grounds, words, after=after % amounts, tone="good")
    if _should_headline_name_the_cause(check):
        words = describe_cause_of_bill_difference(check.causes[0], check)
        after = _describe_difference_given_cause(check) % amounts
        if check.is_explained_without_mistake:
            tone = "plain"
        return Headline(grounds, words, after=after, tone=tone)

    if check.compared_with == "whole":
        words, after = _describe_difference_from_whole_bill(check)
    elif check.lacking:
        words = _("We need more to check %(billed)s")
        after = _describe_input_needed_to_check_bill(check)
    else:
        words, after = _describe_difference_from_sewer_bill(check)

    if check.lacking or (check.verdict == "matches" and check.bill.kind == "maximum"):
        tone = "plain"
    if check.is_winter_bill:
        after += " " + _("Your %(month)s bill is billed on its own use.")
    return Headline(grounds, words % amounts, after=after.strip() % amounts, tone=tone)


def _describe_difference_given_cause(check: BillCheck) -> str:
    if check.is_explained_by_adjustment:
        return _("That gives your %(billed)s. With no adjustment, the rules give %(total)s.")
    if check.is_explained_without_mistake:
        return _("That would give your %(billed)s. For one whole bill, the rules give %(total)s.")
    if check.verdict == "higher":
        return _(
            "That would give your %(billed)s. The rules give %(total)s, so yours is %(gap)s higher."
        )
    return _(
        "That would give your %(billed)s. The rules give %(total)s, so yours is %(gap)s lower."
    )


def _describe_difference_from_sewer_bill(check: BillCheck) -> tuple[str, str]:
    if check.verdict == "matches" and check.case.estimated:
        return _("%(billed)s matches our estimate"), ""
    if check.verdict == "matches" and check.bill.kind == "maximum":
        after = _("Enter that bill’s water use to see whether it should be less.")
        return _("%(billed)s matches the most it can be"), after
    if check.verdict == "matches":
        return _("Yes, %(billed)s matches the rules"), ""
    if _is_difference_due_to_stale_rates(check):
        return _("The rates here may be out of date"), _describe_difference_with_stale_rates(check)

    after = _("You were billed %(billed)s. The rules give %(total)s.")
    if check.verdict == "higher":
        return _("It is %(gap)s higher than the rules give"), after
    return _("It is %(gap)s lower than the rules give"), after


def _describe_difference_from_whole_bill(check: BillCheck) -> tuple[str, str]:
    assert check.whole is not None
    if check.whole.bill is None:
        words = _("Is %(billed)s your whole bill?")
        if check.billed_is:
            words = _("We need more to check %(billed)s")
        sewer = _("For sewer alone, the rules give %(sewer)s.")
        return words, f"{sewer} {describe_input_whole_bill_needs(check.case, check.whole)}"

    after = _("For the whole bill, the rules give %(total)s. The sewer part is %(sewer)s.")
    if check.lacking:
        return _("We need more to check %(billed)s"), _describe_input_needed_to_check_bill(check)
    if check.verdict == "matches":
        return _("Yes, %(billed)s matches your whole bill"), after
    if check.has_old_rates:
        after += " " + _("These rates were last known to be current on %(since)s.")

    is_higher = check.verdict == "higher"
    if check.billed_is and is_higher:
        return _("Your whole bill is %(gap)s higher than the rules give"), after
    if check.billed_is:
        return _("Your whole bill is %(gap)s lower than the rules give"), after
    if is_higher:
        words = _("If %(billed)s is your whole bill, it is %(gap)s higher than the rules give")
        return words, after
    return _("If %(billed)s is your whole bill, it is %(gap)s lower than the rules give"), after


def _describe_input_needed_to_check_bill(check: BillCheck) -> str:
    if check.lacking == "use" and not check.case.customer.in_season(check.case.usage.date):
        return _("A bill with this date is based on its actual use. Enter that use to check it.")
    sentences = {
        "use": _(
            "It is %(gap)s below the most it can be. Enter that bill’s water use to check it."
        ),
        "winter": _("A projection gives %(total)s, so a correct bill may differ."),
        "winter_days": _("The calendar’s days give %(total)s. Enter each winter bill’s own days."),
        "days": _("The amount depends on that bill’s days. Enter them to check it."),
        "earlier": _("The amount depends on earlier winters too. Enter them to check it."),
    }
    return sentences[str(check.lacking)]


def _describe_difference_with_stale_rates(check: BillCheck) -> str:
    sentences = [_("They were last known to be current on %(since)s, and give %(total)s.")]
    if check.verdict == "lower":
        sentences.append(_("Your bill of %(billed)s is %(gap)s lower."))
    elif check.share:
        sentences.append(_("Your bill of %(billed)s is %(gap)s (%(share)s) higher."))
    else:
        sentences.append(_("Your bill of %(billed)s is %(gap)s higher."))
    if check.verdict == "higher":
        sentences.append(_("Prices may have gone up since."))
    return " ".join(sentences)


def _explain_that_no_cause_fits_amount(check: BillCheck) -> str:
    if check.verdict == "matches" or check.causes or check.lacking:
        return ""
    if check.has_old_rates or check.compared_with == "whole":
        return ""
    sentences = [_("None of the usual causes gives that amount.")]
    if check.implied_volume is not None:
        volume = {"volume": figures.volume(check.implied_volume, check.case.utility.unit)}
        sentences.append(_("At these prices it would be the bill for about %(volume)s.") % volume)
    return " ".join(sentences)


def _list_why_new_account_may_pay_less(check: BillCheck) -> list[str]:
    """Return why a new account's bill may rightly be lower, where no cause gives its amount."""
    case = check.case
    if not case.usage.new_account or check.verdict != "lower" or check.causes or check.lacking:
        return []

    reasons = []
    if _may_be_the_first_bill(case) and not case.parameters.get("days"):
        reasons.append(
            _(
                "A first bill may be for only part of a billing period. Enter its days to check "
                "that."
            )
        )
    review_date = find_first_new_account_review_date(case.utility, case.selection)
    is_too_soon = review_date is not None and case.usage.date < review_date
    if case.customer.new_account.review_after and not is_too_soon:
        reasons.append(_("If your account has had a review, its charge may now be lower."))
    return reasons


def _may_be_the_first_bill(case: Case) -> bool:
    moved_in = case.selection.moved_in
    if moved_in is None:
        return True
    months = _PERIODS_UNTIL_FIRST_BILL * MONTHS_PER_BILL[case.utility.billing]
    return case.usage.date <= months_on(moved_in, months)


def describe_difference_over_year(check: BillCheck) -> str:
    # With old rates on file, a rate increase is the likelier reason, and that is not a mistake.
    if not check.difference_over_year or _is_difference_due_to_stale_rates(check):
        return ""
    sentence = _(
        "If each of the %(count)s bills that this winter sets is off by as much, that comes to "
        "%(sum)s over the year."
    )
    return sentence % {
        "count": check.bills_repeating_difference,
        "sum": dollars(abs(check.difference_over_year)),
    }
