"""What one amount says by itself, in words. It never says that the bill is right or wrong."""

from calculator.answer import Answer
from calculator.cases.doubts import may_depend_on_date, old_rates_since
from calculator.cases.figures import gallons_a_month
from calculator.cases.variation import is_same_amount
from calculator.cases.volumes import (
    are_about_the_same,
    get_reading_step,
    round_for_reading,
)
from calculator.cases.year import is_one_period
from calculator.notes import stale_rates
from calculator.questions.check.change_wording import describe_reason, describe_size_of_change
from calculator.questions.check.one_bill import Amount, OneBill, find_roundest
from calculator.questions.check.search import Span
from calculator.questions.check.winter_sum import WinterSum, find_winter_sum
from calculator.screen import Result
from calculator.wording.averaging import bills_that_count, drop_sentences
from calculator.wording.headline import Headline
from calculator.wording.tables import Row
from rates.engine import Average
from rates.engine.exact import CENT, ZERO, Fraction, Rounding, round_to
from rates.engine.units import Billing
from rates.inputs.case import Case
from rates.inputs.dates import long_date
from rates.inputs.likely import TOO_MUCH, homes_served
from rates.ratefile.schema import Profile
from rates.translation import gettext as _
from rates.translation import ngettext
from rates.wording import figures
from rates.wording.figures import dollars, signed_dollars


def describe_one_bill(answer: Answer, one_bill: OneBill) -> Result:
    now = one_bill.now
    case = now.case
    details = {
        "cautions": _list_cautions(one_bill),
        "checks": _list_checks(one_bill) if now.is_within_a_cent else [],
        "stale": stale_rates(case.utility, case.schedule, case.usage.date),
        "change": _describe_last_year(one_bill),
        "change_rows": _split_change(one_bill),
    }
    low_use = describe_low_use(one_bill)
    if low_use:
        after = _(
            "Check both numbers, and that the amount is for sewer alone. If they are right, ask "
            "your utility to review the bill. With your winter use, we can write that request."
        )
        headline = Headline(answer.grounds, low_use, after=after, tone="warm")
        return Result(headline, {**details, "checks": [], "change": "", "change_rows": []})
    return Result(_make_headline(answer, now), details)


def describe_low_use(one_bill: OneBill) -> str:
    """Return a sentence if the typed use is too low for the amount, whatever the winter was."""
    most = one_bill.most_for_own_use
    if one_bill.use is None or most is None or one_bill.now.billed <= most + CENT:
        return ""
    sentence = _("No winter gives %(billed)s for %(volume)s. The most for that use is %(amount)s.")
    return sentence % {
        "billed": dollars(one_bill.now.billed),
        "volume": figures.volume(one_bill.use, one_bill.now.case.utility.unit),
        "amount": dollars(most),
    }


def _make_headline(answer: Answer, amount: Amount) -> Headline:
    case = amount.case
    parts = {
        "billed": dollars(amount.total),
        "average": figures.average_name(case.customer),
    }
    if not amount.is_within_a_cent:
        words = _("No water use gives exactly %(billed)s at these rates")
        words %= {"billed": dollars(amount.billed)}
        sentence = _("The nearest charge is %(total)s, for %(volume)s.")
        after = sentence % {"total": dollars(amount.total), "volume": _write_volumes(amount)}
        return Headline(answer.grounds, words, after=after)
    if amount.fixed_bill or any(span.is_lowest and span.has_no_top for span in amount.spans):
        words = _("%(billed)s is the charge for any water use") % parts
        return Headline(answer.grounds, words)

    unit = figures.unit_name(case.utility.unit)
    if case.customer.basis == "average" and amount.by_average:
        # Translators: A volume follows in large type.
        words = _("%(billed)s is the charge for a %(average)s of") % parts
        figure = _write_span(case.utility, amount.by_average)
        after = _describe_limit(amount.by_average, case)
        return Headline(answer.grounds, words, figure, _write_average_unit(case), after)

    if amount.by_average:
        after = _("That is your %(average)s, or the use billed on this bill if that was lower.")
        figure = _write_billed_volumes(amount)
        if amount.has_no_top:
            after = _("That is the most that this account can pay, so more water costs no more.")
    else:
        assert amount.by_use is not None
        after = _("That is for the water used on this bill.")
        figure = _write_span(case.utility, amount.by_use)
    # Translators: A volume follows in large type.
    words = _("%(billed)s is the charge for") % parts
    return Headline(answer.grounds, words, figure, unit, after % parts)


def _write_average_unit(case: Case) -> str:
    rule = case.customer.average
    utility = case.utility
    parts = {"unit": figures.unit_name(utility.unit)}
    # A yearly charge is set by monthly water bills.
    period: Billing = "monthly" if utility.billing == "annual" else utility.billing
    if rule and rule.standard_days == 1:
        return _("%(unit)s a day") % parts
    if rule and rule.standard_days and not is_one_period(rule.standard_days, period):
        return parts["unit"]
    return f"{parts['unit']} {figures.every_period(period)}"


def _describe_limit(span: Span, case: Case) -> str:
    if span.has_no_top:
        return _("That is the most that this account can pay, so a higher average costs no more.")
    if are_about_the_same(case.utility, span.first, span.last):
        return ""
    if span.is_lowest:
        return _("A lower average costs no less.")
    return _("Every average in that range costs the same.")


def _write_span(utility: Profile, span: Span) -> str:
    low = None if span.is_lowest else span.first
    high = None if span.has_no_top else span.last
    return _write_range(utility, low, high)


def _write_billed_volumes(amount: Amount) -> str:
    low, high = amount.volumes
    if amount.single_volume is not None and not amount.has_no_top:
        return _write_range(amount.case.utility, low, high)
    return _write_range(amount.case.utility, low or None, None if amount.has_no_top else high)


def _write_volumes(amount: Amount) -> str:
    """Return the averages or uses that give an amount, as "an average of 4,330 gallons"."""
    case = amount.case
    unit = figures.unit_name(case.utility.unit)
    if amount.fixed_bill or any(span.is_lowest and span.has_no_top for span in amount.spans):
        return _("any water use")
    if case.customer.basis == "average" and amount.by_average:
        parts = {"range": _write_span(case.utility, amount.by_average), "unit": unit}
        # Translators: "range" is a number, or a phrase such as "2,000 or fewer".
        return _("an average of %(range)s %(unit)s") % parts
    if amount.by_average is None and amount.by_use:
        return f"{_write_span(case.utility, amount.by_use)} {unit}"
    return f"{_write_billed_volumes(amount)} {unit}"


def _write_range(utility: Profile, low: Fraction | None, high: Fraction | None) -> str:
    """Return one number if the two are about the same. None stands for no limit on that side."""
    least = _write_edge(utility, low or ZERO, "up")
    if high is None:
        # Translators: A unit follows, as in "10,000 or more gallons".
        return _("%(number)s or more") % {"number": least}
    if are_about_the_same(utility, low or ZERO, high):
        roundest = find_roundest(low or ZERO, high)
        return figures.number(round_for_reading(utility, roundest))
    most = _write_edge(utility, high, "down")
    if low is None:
        # Translators: A unit follows, as in "up to 2,000 gallons".
        return _("up to %(number)s") % {"number": most}
    return _("%(first)s to %(last)s") % {"first": least, "last": most}


def _write_edge(utility: Profile, edge: Fraction, inward: Rounding) -> str:
    """Return the end of a range, or a rounder number just inside it, as 24,000 is for 23,999."""
    step = get_reading_step(utility)
    rounder = round_to(edge, 10 * step, inward)
    if abs(rounder - edge) <= 5 * step:
        return figures.number(rounder)
    return figures.number(round_to(edge, step, inward))


def _list_cautions(one_bill: OneBill) -> list[str]:
    now = one_bill.now
    case = now.case
    cautions = [warn_of_a_large_amount(now), _warn_of_another_date(case)]
    if now.is_within_a_cent and not now.is_exact:
        sentence = _(
            "That is a cent from your %(billed)s. Billing systems round in their own ways."
        )
        cautions.append(sentence % {"billed": dollars(now.billed)})
    if not now.is_within_a_cent:
        cautions.append(
            _(
                "The amount may include other charges, be for part of a billing period, or be at "
                "other rates."
            )
        )
    elif case.schedule.other_charges_for(case.customer):
        cautions.append(
            _("This holds only if that amount is for sewer alone, without the other charges.")
        )
    if one_bill.is_also_for_a_new_account:
        sentence = _("A new account pays %(billed)s too, whatever water it uses.")
        if not now.is_within_a_cent:
            sentence = _("A new account pays %(billed)s, whatever water it uses.")
        cautions.append(sentence % {"billed": dollars(now.billed)})
    if one_bill.is_on_own_use_as_new:
        cautions.append(
            _("That is also the charge for this bill’s own use, so you may be billed as new.")
        )
    if case.selection.needs.days and not case.parameters.get("days"):
        cautions.append(_("This is for a bill of the usual length. Enter your bill’s days."))
    if case.schedule.choices_for(case.customer):
        cautions.append(_("This depends on the answers chosen in the form, so check those."))
    return [caution for caution in cautions if caution]


def warn_of_a_large_amount(amount: Amount) -> str:
    case = amount.case
    least, _most = amount.volumes
    homes = homes_served(case.utility, case.customer) * (case.usage.units or 1)
    if gallons_a_month(case, "use", least) <= TOO_MUCH * homes:
        return ""
    return _("That is a great deal of water. Check the amount, and its decimal point.")


def _warn_of_another_date(case: Case) -> str:
    if not may_depend_on_date(case):
        return ""
    sentence = _(
        "This is for a bill dated %(date)s. The rule or the rates change near then, so enter "
        "your bill’s own date under “Change”."
    )
    if case.utility.bill_date == "due":
        sentence = _(
            "This is for a bill due %(date)s. The rule or the rates change near then, so enter "
            "your bill’s own due date under “Change”."
        )
    return sentence % {"date": long_date(case.usage.date)}


def _list_checks(one_bill: OneBill) -> list[str]:
    """Return the paragraphs that say how the resident can check the amount."""
    now = one_bill.now
    case = now.case
    checks = _list_checks_of_use(one_bill)
    was_asked_to_compare = bool(checks) and one_bill.use is None and now.by_average is not None
    if now.by_use and one_bill.use is None and case.customer.credit_meter:
        checks.append(_("Take off any water on your credit meter first."))

    rule = case.customer.sewer_average
    if rule is None or now.by_average is None or case.usage.new_account:
        return checks
    if now.by_average.is_lowest and now.by_average.has_no_top:
        return checks
    if checks and _is_on_own_use(one_bill):
        return checks
    total = find_winter_sum(rule, case.utility.billing, now.by_average)
    if total is None:
        checks.append(_("Your average is from several winters, so ask your utility for each one."))
        return checks

    opening = _("Look at the usage chart on your bill.")
    if was_asked_to_compare:
        opening = _("If you used more than that, look at the usage chart on your bill.")
    checks.append(" ".join([opening, *_describe_sum(case, rule, total)]))
    checks.append(_advise_on_sum(total))
    return [check for check in checks if check]


def _is_on_own_use(one_bill: OneBill) -> bool:
    most = one_bill.most_for_own_use
    return most is not None and is_same_amount(most, one_bill.now.billed)


def _list_checks_of_use(one_bill: OneBill) -> list[str]:
    now = one_bill.now
    if now.by_use is None:
        return []
    if now.by_use.has_no_top:
        return [] if now.by_average else [_("Enter the water use on this bill.")]
    utility = now.case.utility
    if one_bill.use is not None and _is_on_own_use(one_bill):
        sentence = _(
            "That is the charge for your use of %(volume)s. It would be less only if your average "
            "were below that use."
        )
        return [sentence % {"volume": figures.volume(one_bill.use, utility.unit)}]
    if one_bill.most_for_own_use is not None:
        return []

    use = f"{_write_span(utility, now.by_use)} {figures.unit_name(utility.unit)}"
    sentence = _("Look at the water use on this bill. If it is %(use)s, you were billed on it.")
    return [sentence % {"use": use}]


def _describe_sum(case: Case, rule: Average, total: WinterSum) -> list[str]:
    sentences = [bills_that_count(rule, case.winter), *drop_sentences(rule)]
    utility = case.utility
    parts = {
        "count": figures.count_word(total.bill_count),
        "range": _write_range(utility, total.low, total.high),
        "unit": figures.unit_name(utility.unit),
    }
    is_one_number = total.high is not None and are_about_the_same(
        utility, total.low or ZERO, total.high
    )
    if is_one_number:
        sentence = ngettext(
            "That bill should be for about %(range)s %(unit)s.",
            "Those %(count)s bills should add up to about %(range)s %(unit)s.",
            total.bill_count,
        )
    else:
        # Translators: "range" is a phrase such as "up to 2,000" or "10,000 or more".
        sentence = ngettext(
            "That bill should be for %(range)s %(unit)s.",
            "Together, those %(count)s bills should be for %(range)s %(unit)s.",
            total.bill_count,
        )
    if total.bill_count < len(rule.slots) and total.bill_count > 1:
        sentences.append(_("That leaves %(count)s bills.") % parts)
    sentences.append(sentence % parts)

    if total.days:
        sentences.append(_("That is for %(days)s days in all.") % {"days": total.days})
    if rule.bill_floor:
        volume = {"volume": figures.exact_volume(rule.bill_floor, utility.unit)}
        sentences.append(_("Each counts as at least %(volume)s.") % volume)
    if rule.min_bills or rule.ignores_any:
        sentences.append(_("It will be less if a bill was missing or was left out."))
    return sentences


def _advise_on_sum(total: WinterSum) -> str:
    if total.low is None:
        return ""
    sentences = [_("If your own use was much less, ask your utility to review it.")]
    if total.bill_count > 1:
        sentences.append(_("If one bill is much higher than the others, you may have had a leak."))
    return " ".join(sentences)


def _describe_last_year(one_bill: OneBill) -> str:
    last = one_bill.last
    if last is None:
        return _describe_last_average(one_bill)
    now = one_bill.now
    sentences = [describe_size_of_change(now.billed - last.billed, is_maximum=False)]
    if last.is_within_a_cent:
        sentence = _("A year ago, %(billed)s was the charge for %(volume)s.")
        sentences.append(sentence % {"billed": dollars(last.total), "volume": _write_volumes(last)})

    jump = one_bill.jump
    case = now.case
    if jump:
        sentences.append(describe_reason(jump))
    elif now.billed != last.billed:
        sentences.append(_("That cannot be split between use and rates from these figures."))
    if last.case is case:
        sentences.append(
            _("Last year’s rates are not on file, so both years use this bill’s rates.")
        )
    elif old_rates_since(case.utility, case.schedule, case.usage.date):
        sentences.append(_("This leaves out any change of rates that is not on file here."))
    return " ".join(filter(None, sentences))


def _describe_last_average(one_bill: OneBill) -> str:
    total = one_bill.total_on_last_average
    if one_bill.last_average is None:
        return ""
    if total is None:
        return _("Last year’s bill cannot be calculated from that average.")
    volume = figures.volume(one_bill.last_average, one_bill.now.case.utility.unit)
    sentence = _("Last year’s average of %(volume)s gives a charge of %(amount)s.")
    return sentence % {"volume": volume, "amount": dollars(total)}


def _split_change(one_bill: OneBill) -> list[Row]:
    jump = one_bill.jump
    if jump is None or not jump.from_use or not jump.from_rates:
        return []
    label = _("More water") if jump.from_use > 0 else _("Less water")
    return [
        Row(label, signed_dollars(jump.from_use)),
        Row(_("New rates"), signed_dollars(jump.from_rates)),
    ]
