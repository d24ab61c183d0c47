"""The text of the check page when only an amount was typed.

It never says that the bill is right or wrong, because an amount alone cannot show that.
"""

from calculator.answer import Answer
from calculator.cases.jump import can_compare_with_last_year
from calculator.cases.volumes import are_volumes_about_the_same
from calculator.cases.year import get_water_bill_period, is_one_billing_period
from calculator.notes import warn_of_old_rates
from calculator.questions.check.amount import ExplainedAmount
from calculator.questions.check.change_wording import (
    describe_dollar_change_from_last_year,
    describe_new_account_last_year,
    describe_whether_use_or_rates_changed,
    label_more_or_less_water,
    warn_if_billed_volume_rule_changed,
    warn_of_rates_not_on_file,
)
from calculator.questions.check.one_bill import AmountOnlyCheck
from calculator.questions.check.one_bill_advice import (
    list_amount_only_check_warnings,
    list_ways_to_verify_amount_billed,
)
from calculator.questions.check.search import Span
from calculator.questions.check.volume_ranges import (
    describe_volumes_for_amount,
    format_billed_volume_range,
    format_matching_volume_range,
)
from calculator.screen import Result
from calculator.wording.headline import Headline
from calculator.wording.tables import AmountRow
from rates.engine.exact import CENT
from rates.inputs.case import Case
from rates.translation import gettext as _
from rates.wording import figures
from rates.wording.figures import dollars, signed_dollars
from rates.wording.note import Note


def build_amount_only_check_result(answer: Answer, one_bill: AmountOnlyCheck) -> Result:
    now = one_bill.now
    case = now.case
    details: dict[str, object] = {
        "stray_volume": answer.unlikely_volume_text,
        "stale": warn_of_old_rates(case.utility, case.schedule, case.usage.date),
        "cautions": [],
        "checks": [],
        "change": "",
        "change_rows": [],
    }
    contradiction = find_conflict_with_typed_use(one_bill)
    # The cautions are about an average, which a new account's charge does not go by.
    if contradiction is None or contradiction.code != "billed_as_new":
        details["cautions"] = list_amount_only_check_warnings(one_bill)
    if contradiction:
        return Result(_make_amount_use_conflict_headline(answer, contradiction), details)

    if now.is_within_a_cent:
        details["checks"] = list_ways_to_verify_amount_billed(one_bill)
    details["change"] = _describe_change_from_last_year(answer, one_bill)
    details["change_rows"] = _list_use_and_rate_change_rows(one_bill)
    return Result(_make_implied_volume_headline(answer, now), details)


def _make_amount_use_conflict_headline(answer: Answer, contradiction: Note) -> Headline:
    advice = {
        "billed_as_new": _(
            "You may be billed as a new account. If you had service all winter, ask your utility "
            "why."
        ),
        "use_too_high": _(
            "Check both numbers, and that the amount includes every sewer line on your bill."
        ),
        "use_too_low": _(
            "Check both numbers, and that the amount is for sewer alone. If they are right, ask "
            "your utility to review the bill. With your winter use, we can write that request."
        ),
    }
    after = advice[contradiction.code]
    return Headline(answer.grounds, contradiction.text, after=after, tone="warm")


def find_conflict_with_typed_use(one_bill: AmountOnlyCheck) -> Note | None:
    """Return a note if no winter average gives the amount, for the use that was typed."""
    if one_bill.use is None:
        return None
    billed = one_bill.now.billed
    parts = {
        "billed": dollars(billed),
        "volume": figures.volume(one_bill.use, one_bill.now.case.utility.unit),
    }

    note = None
    limits = one_bill.total_range_over_any_average
    if limits is None:
        limits = (billed, billed)
    least, most = limits
    if billed > most + CENT:
        sentence = _(
            "No winter average gives %(billed)s for %(volume)s. The most for that use is "
            "%(amount)s."
        )
        note = Note("use_too_low", sentence % {**parts, "amount": dollars(most)})
    elif billed < least - CENT:
        sentence = _(
            "No winter average gives %(billed)s for %(volume)s. The least for that use is "
            "%(amount)s."
        )
        note = Note("use_too_high", sentence % {**parts, "amount": dollars(least)})

    is_unexplained = note is not None or not one_bill.now.is_within_a_cent
    if is_unexplained and one_bill.matches_new_account_charge:
        sentence = _("%(billed)s is what a new account pays for %(volume)s.")
        return Note("billed_as_new", sentence % parts)
    return note


def _make_implied_volume_headline(answer: Answer, amount: ExplainedAmount) -> Headline:
    case = amount.case
    parts = {
        "billed": dollars(amount.total),
        "average": figures.average_name(case.customer),
    }
    if not amount.is_within_a_cent:
        words = _("No water use gives exactly %(billed)s at these rates")
        words %= {"billed": dollars(amount.billed)}
        sentence = _("The nearest charge is %(total)s, for %(volume)s.")
        after = sentence % {
            "total": dollars(amount.total),
            "volume": describe_volumes_for_amount(amount),
        }
        return Headline(answer.grounds, words, after=after)
    if amount.is_same_for_any_use:
        words = _("%(billed)s is the charge for any water use") % parts
        return Headline(answer.grounds, words)

    unit = figures.unit_name(case.utility.unit)
    if case.customer.basis == "average" and amount.by_average:
        # Translators: "answer" is a volume in large type, with its unit and no period after it.
        sentence = _("%(billed)s is the charge for a %(average)s of %(answer)s")
        parts["answer"] = format_matching_volume_range(case.utility, amount.by_average)
        after = _describe_range_of_averages(amount.by_average, case)
        per = _format_unit_and_period_of_average(case)
        return Headline.from_sentence(answer.grounds, sentence, parts, per=per, after=after)

    if amount.by_average:
        after = _("That is your %(average)s, or the use billed on this bill if that was lower.")
        parts["answer"] = format_billed_volume_range(amount)
        if amount.has_no_upper_limit:
            after = _("That is the most that this account can pay, so more water costs no more.")
    else:
        assert amount.by_use is not None
        after = _("That is for the water used on this bill.")
        parts["answer"] = format_matching_volume_range(case.utility, amount.by_use)
    # Translators: "answer" is a volume in large type, with its unit and no period after it.
    sentence = _("%(billed)s is the charge for %(answer)s")
    return Headline.from_sentence(answer.grounds, sentence, parts, per=unit, after=after % parts)


def _format_unit_and_period_of_average(case: Case) -> str:
    rule = case.customer.average
    utility = case.utility
    parts = {"unit": figures.unit_name(utility.unit)}
    period = get_water_bill_period(utility.billing)
    if rule and rule.standard_days == 1:
        return _("%(unit)s a day") % parts
    if rule and rule.standard_days and not is_one_billing_period(rule.standard_days, period):
        return parts["unit"]
    return f"{parts['unit']} {figures.every_period(period)}"


def _describe_range_of_averages(span: Span, case: Case) -> str:
    if span.has_no_upper_limit:
        return _("That is the most that this account can pay, so a higher average costs no more.")
    if are_volumes_about_the_same(case.utility, span.first, span.last):
        return ""
    if span.is_lowest:
        return _("A lower average costs no less.")
    return _("Every average in that range costs the same.")


def _describe_change_from_last_year(answer: Answer, one_bill: AmountOnlyCheck) -> str:
    last = one_bill.last
    if last is None and one_bill.last_average is None:
        return ""
    new_account = describe_new_account_last_year(answer)
    if last is None and new_account:
        return new_account
    if last is None:
        return _describe_bill_on_last_years_average(one_bill)

    now = one_bill.now
    sentences = [describe_dollar_change_from_last_year(now.billed - last.billed, is_maximum=False)]
    if not can_compare_with_last_year(now.case):
        return " ".join([*sentences, new_account])
    if last.is_within_a_cent:
        sentences.append(_describe_volume_for_last_years_bill(last))

    jump = one_bill.change_since_last_year
    case = now.case
    if new_account:
        sentences.append(new_account)
    elif jump:
        sentences.append(describe_whether_use_or_rates_changed(jump))
        sentences.append(warn_if_billed_volume_rule_changed(case, jump))
    elif now.billed != last.billed:
        sentences.append(_("That cannot be split between use and rates from these numbers."))

    if last.case.selection.needs.days:
        sentences.append(_("Last year’s bill is assumed to be of the usual length."))
    old_rates_known = last.case.usage.date != case.usage.date
    sentences.append(warn_of_rates_not_on_file(case, old_rates_known))
    return " ".join(filter(None, sentences))


def _describe_volume_for_last_years_bill(last: ExplainedAmount) -> str:
    sentence = _("A year ago, %(billed)s was the charge for %(volume)s.")
    if not last.is_exact:
        sentence = _("A year ago, %(billed)s was within a cent of the charge for %(volume)s.")
    return sentence % {"billed": dollars(last.billed), "volume": describe_volumes_for_amount(last)}


def _describe_bill_on_last_years_average(one_bill: AmountOnlyCheck) -> str:
    total = one_bill.total_on_last_years_average
    if one_bill.last_average is None or total is None:
        return _("Last year’s bill cannot be calculated from that average.")
    volume = figures.volume(one_bill.last_average, one_bill.now.case.utility.unit)
    sentence = _("Last year’s average of %(volume)s gives a charge of %(amount)s.")
    return sentence % {"volume": volume, "amount": dollars(total)}


def _list_use_and_rate_change_rows(one_bill: AmountOnlyCheck) -> list[AmountRow]:
    jump = one_bill.change_since_last_year
    if jump is None or not jump.from_use or not jump.from_rates:
        return []
    return [
        AmountRow(label_more_or_less_water(jump), signed_dollars(jump.from_use)),
        AmountRow(_("New rates"), signed_dollars(jump.from_rates)),
    ]
