"""Cautions for a resident who typed only an amount, and ways for them to check that amount."""

from calculator.cases.doubts import bill_may_depend_on_untyped_date
from calculator.cases.plausibility import find_max_plausible_monthly_gallons, to_gallons_a_month
from calculator.cases.variation import is_within_one_cent
from calculator.cases.volumes import are_volumes_about_the_same
from calculator.questions.check.amount import ExplainedAmount
from calculator.questions.check.one_bill import AmountOnlyCheck
from calculator.questions.check.volume_ranges import (
    format_matching_volume_range,
    format_volume_range,
)
from calculator.questions.check.winter_sum import WinterSum, find_winter_use_total_for_averages
from calculator.wording.averaging import describe_bills_that_count, describe_dropped_bills
from rates.engine import Average
from rates.engine.exact import ZERO
from rates.inputs.case import Case
from rates.inputs.dates import long_date, month_and_year
from rates.translation import gettext as _
from rates.translation import ngettext
from rates.wording import figures
from rates.wording.figures import dollars


def list_amount_only_check_warnings(one_bill: AmountOnlyCheck) -> list[str]:
    now = one_bill.now
    case = now.case
    cautions = [warn_if_amount_implies_huge_use(now), _warn_that_bill_date_matters(case)]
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
        if now.by_average and not case.usage.new_account:
            cautions.append(_("If your account is new, say so under “Change”."))
    elif case.schedule.other_charges_for(case.customer):
        cautions.append(
            _("This is true only if that amount is for sewer alone, without the other charges.")
        )
    as_new = now.matching_new_account_charge
    if as_new is not None:
        sentence = _("A new account pays %(billed)s too, whatever water it uses.")
        if not now.is_within_a_cent:
            sentence = _("A new account pays %(billed)s, whatever water it uses.")
        cautions.append(sentence % {"billed": dollars(as_new)})
    is_new_on_use = case.customer.basis == "average" and case.customer.new_account.basis == "actual"
    if is_new_on_use and now.by_average and one_bill.matches_new_account_charge:
        cautions.append(
            _("That is also the charge for this bill’s own use, so you may be billed as new.")
        )
    if case.selection.needs.days and not case.parameters.get("days"):
        cautions.append(_("This is for a bill of the usual length. Enter your bill’s days."))
    if case.schedule.choices_for(case.customer):
        cautions.append(_("This depends on the answers chosen in the form, so check those."))
    return [caution for caution in cautions if caution]


def warn_if_amount_implies_huge_use(amount: ExplainedAmount) -> str:
    case = amount.case
    least, _most = amount.volumes
    if to_gallons_a_month(case, "use", least) <= find_max_plausible_monthly_gallons(case):
        return ""
    return _("That is a lot of water. Check the amount, and its decimal point.")


def _warn_that_bill_date_matters(case: Case) -> str:
    if not bill_may_depend_on_untyped_date(case):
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


def list_ways_to_verify_amount_billed(one_bill: AmountOnlyCheck) -> list[str]:
    """Return the paragraphs that say how the resident can check the amount."""
    now = one_bill.now
    case = now.case
    checks = _list_ways_to_verify_billed_use(one_bill)
    was_asked_to_compare = bool(checks) and one_bill.use is None and now.by_average is not None
    if now.by_use and one_bill.use is None and case.customer.credit_meter:
        checks.append(_("Take off any water on your credit meter first."))

    rule = case.customer.for_units(case.usage.units).sewer_average
    if rule is None or now.by_average is None or case.usage.new_account:
        return checks
    if now.by_average.is_lowest and now.by_average.has_no_upper_limit:
        return checks
    if checks and _is_billed_on_typed_use(one_bill):
        return checks
    total = find_winter_use_total_for_averages(rule, case.utility.billing, now.by_average)
    if total is None:
        checks.append(_("Your average is from several winters, so ask your utility for each one."))
        return checks

    opening = _("Look at the usage chart on your bill.")
    if was_asked_to_compare:
        opening = _("If you used more than that, look at the usage chart on your bill.")
    checks.append(" ".join([opening, *_describe_expected_winter_sum(case, rule, total)]))
    checks.append(_advise_if_winter_sum_differs(total))
    return [check for check in checks if check]


def _is_billed_on_typed_use(one_bill: AmountOnlyCheck) -> bool:
    total = one_bill.total_if_billed_on_actual_use
    return total is not None and is_within_one_cent(total, one_bill.now.billed)


def _list_ways_to_verify_billed_use(one_bill: AmountOnlyCheck) -> list[str]:
    now = one_bill.now
    if now.by_use is None:
        return []
    if now.has_no_upper_limit and now.by_average:
        return []
    if now.has_no_upper_limit:
        return [_("Enter the water use on this bill.")]
    utility = now.case.utility
    if one_bill.use is not None and _is_billed_on_typed_use(one_bill):
        sentence = _(
            "That is the charge for your use of %(volume)s. It would be less only if your average "
            "were below that use."
        )
        return [sentence % {"volume": figures.volume(one_bill.use, utility.unit)}]
    if one_bill.total_if_billed_on_actual_use is not None:
        return []

    use = f"{format_matching_volume_range(utility, now.by_use)} {figures.unit_name(utility.unit)}"
    sentence = _("Look at the water use on this bill. If it is %(use)s, you were billed on it.")
    return [sentence % {"use": use}]


def _describe_which_winter_bills_count(case: Case, rule: Average) -> str:
    """Return which bills count, with their years, since a usage chart may cover two winters."""
    winter = case.winter
    if winter is None or winter.window:
        return describe_bills_that_count(rule, winter)
    sentence = ngettext(
        "A bill of %(month)s goes by your %(months)s bill.",
        "A bill of %(month)s goes by your %(months)s bills.",
        len(winter.bills),
    )
    months = figures.listed([month_and_year(slot.month) for slot in winter.bills])
    return sentence % {"month": month_and_year(case.usage.date), "months": months}


def _describe_expected_winter_sum(case: Case, rule: Average, total: WinterSum) -> list[str]:
    sentences = [_describe_which_winter_bills_count(case, rule), *describe_dropped_bills(rule)]
    utility = case.utility
    parts = {
        "count": figures.count_word(total.bill_count),
        "range": format_volume_range(utility, total.low, total.high),
        "unit": figures.unit_name(utility.unit),
    }
    low = total.low or ZERO
    if total.high is not None and are_volumes_about_the_same(utility, low, total.high):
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


def _advise_if_winter_sum_differs(total: WinterSum) -> str:
    if total.low is None:
        return ""
    sentences = [_("If your own use was much less, ask your utility to review it.")]
    if total.bill_count > 1:
        sentences.append(_("If one bill is much higher than the others, you may have had a leak."))
    return " ".join(sentences)
