"""The warnings that a year's totals may be far enough off to mislead."""

from rates.engine.exact import ZERO, Fraction
from staff.billing.cents import format_cents
from staff.billing.revenue.notes import format_count_with_noun
from staff.billing.revenue.totals import RevenueUnderRates, YearTotals

# There is a warning if this share of the accounts, water or dollars is left out or not charged.
_ENOUGH_TO_WARN = Fraction(1, 50)
# Adjustments and prorated bills set the amounts billed a little apart from the ordinance's.
_FAR_FROM_BILLED = Fraction(1, 20)


def list_revenue_warnings(totals: YearTotals, then: RevenueUnderRates) -> list[str]:
    """Return warnings about the totals. `then` is the total at the rates then in effect."""
    if not totals.accounts:
        return []
    return [
        *_warn_if_revenue_may_be_too_low(totals),
        *_warn_if_revenue_may_be_too_high(totals),
        *_warn_if_revenue_is_unreliable(totals, then),
    ]


def _divide_or_zero(part: Fraction | int, whole: Fraction | int) -> Fraction:
    if whole <= 0:
        return ZERO
    return Fraction(part) / whole


def _warn_if_revenue_may_be_too_low(totals: YearTotals) -> list[str]:
    warnings = []
    shares_left_out = [
        _divide_or_zero(totals.left_out.total(), totals.left_out.total() + totals.accounts),
        _divide_or_zero(totals.left_out_water, totals.left_out_water + totals.water),
        _divide_or_zero(totals.left_out_billed, totals.left_out_billed + totals.charged.cents),
    ]
    if max(shares_left_out) >= _ENOUGH_TO_WARN:
        accounts = format_count_with_noun(totals.left_out.total(), "account")
        warnings.append(
            f"These totals may be too low, because they leave out {accounts} that cannot be priced."
        )
    if _divide_or_zero(totals.skipped.cents, totals.by_rates[0].revenue) >= _ENOUGH_TO_WARN:
        bills = format_count_with_noun(totals.skipped.count, "bill")
        warnings.append(f"These totals may be too low, because the file seems to skip {bills}.")
    return warnings


def _warn_if_revenue_may_be_too_high(totals: YearTotals) -> list[str]:
    warnings = []
    first = totals.by_rates[0]
    uncharged = first.on_assumption["uncharged"]
    if _divide_or_zero(uncharged.cents, first.revenue) >= _ENOUGH_TO_WARN:
        bills = format_count_with_noun(uncharged.count, "bill")
        warnings.append(
            f"These totals may be too high, because they count {bills} with no sewer charge in "
            "the file, and those accounts may have no sewer service."
        )
    if totals.exceeds_a_tenth_of_revenue(first.on_assumption["other_season"].cents):
        warnings.append(
            "These totals may be far too high, because the file lacks the winter, and most homes "
            "use more water at other times of year."
        )
    return warnings


def _warn_if_revenue_is_unreliable(totals: YearTotals, then: RevenueUnderRates) -> list[str]:
    warnings = []
    if 2 * totals.part_year_accounts > totals.accounts:
        warnings.append(
            "These totals may be wrong, because most accounts are in the file for only part of "
            "the year. An account whose number changed is priced as a new one."
        )
    billed = totals.charged.cents
    if _divide_or_zero(abs(then.on_charged_bills - billed), billed) >= _FAR_FROM_BILLED:
        warnings.append(
            f"These totals may be wrong, because the rates on file give "
            f"{format_cents(then.on_charged_bills)} for bills that the file shows as "
            f"{format_cents(billed)}. An audit of those bills may show why."
        )
    return warnings
