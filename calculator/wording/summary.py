"""The sentences around a bill's amount: its period, the reason for it, and its rates' dates."""

from datetime import date
from typing import NamedTuple

from calculator.wording.digits import VolumeFormatter
from rates.engine import Bill
from rates.engine.exact import Fraction
from rates.inputs.case import Case
from rates.inputs.dates import long_date, month_and_year
from rates.ratefile.schema import Schedule, Utility
from rates.translation import gettext as _
from rates.wording import figures


class Summary(NamedTuple):
    heading: str
    period: str
    why: str


def summarize_bill(case: Case, bill: Bill, digits: VolumeFormatter) -> Summary:
    # Translators: "months" is a phrase such as "April 2026 to March 2027" or "as a new account".
    heading = _("Your sewer bill, %(months)s")
    if case.estimated and bill.kind == "maximum":
        heading = _("The most you can be billed by our estimate, %(months)s")
    elif case.estimated:
        heading = _("Our estimate of your sewer bill, %(months)s")
    elif bill.kind == "maximum":
        heading = _("The most you can be billed, %(months)s")
    heading %= {"months": _describe_months_amount_applies(case, bill)}
    return Summary(
        heading,
        describe_billing_period(case, bill),
        _explain_basis_of_bill_amount(case, bill, digits),
    )


def _describe_months_amount_applies(case: Case, bill: Bill) -> str:
    """Return the months in which both the amount's average and its rates are in effect."""
    winter = case.winter
    if (
        "new_account" in bill.facts
        and case.customer.season
        and not _varies_from_bill_to_bill(case, bill)
    ):
        season = {"season": figures.month_span(case.customer.season)}
        return _("as a new account, %(season)s") % season
    if "new_account" in bill.facts:
        return _("as a new account")
    if winter is None or _varies_from_bill_to_bill(case, bill):
        return month_and_year(case.usage.date)

    first = max(winter.first_day, case.schedule.first_day)
    last = min(winter.last_day, case.utility.last_day_of(case.schedule) or date.max)
    if last < first:
        # These rates end before the season starts.
        return figures.month_span(case.customer.season)
    months = figures.months_from(first, last)
    if winter.start_is_approximate and not case.customer.season:
        return _("about %(months)s") % {"months": months}
    return months


def _varies_from_bill_to_bill(case: Case, bill: Bill) -> bool:
    if case.usage.days is not None:
        return True
    return bill.kind == "bill" and case.usage.use is not None


def describe_billing_period(case: Case, bill: Bill) -> str:
    """Return the phrase that follows the amount, such as "a month"."""
    rule = case.customer.sewer_average
    is_daily = rule and rule.prorate and rule.standard_days == 1
    if is_daily and bill.average is not None and case.usage.days is None:
        return _("with one day’s water")
    if _varies_from_bill_to_bill(case, bill):
        return figures.one_period(case.utility.billing)
    return figures.every_period(case.utility.billing)


def _explain_basis_of_bill_amount(case: Case, bill: Bill, digits: VolumeFormatter) -> str:
    if case.selection.needs.is_flat_rate:
        return _("You pay a flat amount, however much water you use.")
    if bill.billed_volume is None:
        return _("A new account pays a flat amount until it has a winter average.")

    unit = case.utility.unit
    customer = case.customer
    parts = {
        "volume": figures.exact_volume(digits.round_volume(bill.billed_volume), unit),
        "average": figures.average_name(customer),
        "season": "",
    }
    if customer.season:
        parts["season"] = figures.month_span(customer.season)

    if bill.kind == "maximum" and not customer.in_season(case.usage.date):
        sentence = _(
            "From %(season)s you are billed for at most %(volume)s. A bill with this date is "
            "based on its actual use instead: enter that for its amount."
        )
    elif bill.kind == "maximum" and customer.season:
        sentence = _(
            "From %(season)s you are billed for at most %(volume)s, and less if you use less. "
            "Enter a bill’s water use for its exact amount."
        )
    elif bill.kind == "maximum":
        sentence = _(
            "You are billed for at most %(volume)s, and less if you use less. "
            "Enter a bill’s water use for its exact amount."
        )
    else:
        sentence = _explain_billed_volume(bill)
    return sentence % parts


def _explain_billed_volume(bill: Bill) -> str:
    facts = bill.facts
    steps = list(bill.volume_steps)
    # A cap on the average does not decide a bill that is for actual use.
    if "actual" not in facts:
        steps += bill.average_steps
    if any(step.kind.endswith("cap") and step.result < step.operands[0] for step in steps):
        return _("You are billed for %(volume)s, because a cap holds it there.")
    if "out_of_season" in facts:
        return _(
            "You are billed for %(volume)s, from your actual use. "
            "Your %(average)s applies only from %(season)s."
        )
    if "actual" in facts and "new_account" in facts:
        return _("With no %(average)s yet, you are billed for %(volume)s, from your actual use.")
    if any(step.kind == "below_floor" for step in bill.volume_steps):
        return _(
            "You are billed for %(volume)s, from your actual use. No %(average)s is lower than "
            "that use, so your winter bills are not needed."
        )
    if "actual" in facts and "lesser" in facts:
        return _("You used less than your %(average)s, so you are billed for %(volume)s.")
    if "actual" in facts:
        return _("You are billed for %(volume)s, from your actual use.")
    if "new_account" in facts:
        return _("With no %(average)s of your own yet, you are billed for %(volume)s.")
    if "lesser" in facts:
        return _("You are billed for %(volume)s, your %(average)s, and not for any use above it.")
    if any(step.kind == "floor" and step.result > step.operands[0] for step in bill.average_steps):
        return _("You are billed for %(volume)s, because your winter use was below the minimum.")
    return _("You pay for %(volume)s, set by your winter use, however much you use now.")


def describe_schedule_dates(utility: Utility, schedule: Schedule) -> str:
    first = schedule.effective
    last = utility.last_day_of(schedule)
    if first and last:
        dates = {"first": long_date(first), "last": long_date(last)}
        return _("from %(first)s to %(last)s") % dates
    if first:
        return _("from %(first)s") % {"first": long_date(first)}
    if last:
        return _("until %(last)s") % {"last": long_date(last)}
    return _("with no known start date")


def format_dollars_or_at_most(amount: Fraction, is_maximum: bool) -> str:
    """Return "$12.00", or "at most $12.00" for a maximum."""
    if is_maximum:
        return _("at most %(amount)s") % {"amount": figures.dollars(amount)}
    return figures.dollars(amount)
