"""The warnings that a year's totals may be far enough off to mislead."""

from rates.engine.exact import ZERO, Fraction
from staff.billing.cents import write_cents
from staff.billing.revenue.notes import count_things
from staff.billing.revenue.totals import RatesTotal, YearTotals

# There is a warning if this share of the accounts, water or dollars is left out or not charged.
_ENOUGH_TO_WARN = Fraction(1, 50)
# Adjustments and prorated bills set the amounts billed a little apart from the ordinance's.
_FAR_FROM_BILLED = Fraction(1, 20)


def list_doubts(totals: YearTotals, then: RatesTotal) -> list[str]:
    """`then` is the year under the rates that were in effect on each bill's date."""
    if not totals.accounts:
        return []
    return [*_list_too_low(totals), *_list_too_high(totals), *_list_far_off(totals, then)]


def _divide(part: Fraction | int, whole: Fraction | int) -> Fraction:
    if whole <= 0:
        return ZERO
    return Fraction(part) / whole


def _list_too_low(totals: YearTotals) -> list[str]:
    doubts = []
    shares_left_out = [
        _divide(totals.left_out.total(), totals.left_out.total() + totals.accounts),
        _divide(totals.left_out_water, totals.left_out_water + totals.water),
        _divide(totals.left_out_billed, totals.left_out_billed + totals.charged.cents),
    ]
    if max(shares_left_out) >= _ENOUGH_TO_WARN:
        accounts = count_things(totals.left_out.total(), "account")
        doubts.append(
            f"These totals may be too low, because they leave out {accounts} that cannot be priced."
        )
    if _divide(totals.skipped.cents, totals.by_rates[0].revenue) >= _ENOUGH_TO_WARN:
        bills = count_things(totals.skipped.count, "bill")
        doubts.append(f"These totals may be too low, because the file seems to skip {bills}.")
    return doubts


def _list_too_high(totals: YearTotals) -> list[str]:
    doubts = []
    first = totals.by_rates[0]
    uncharged = first.on_assumption["uncharged"]
    if _divide(uncharged.cents, first.revenue) >= _ENOUGH_TO_WARN:
        bills = count_things(uncharged.count, "bill")
        doubts.append(
            f"These totals may be too high, because they count {bills} with no sewer charge in "
            "the file, and those accounts may have no sewer service."
        )
    if totals.is_too_much_to_guess(first.on_assumption["other_season"].cents):
        doubts.append(
            "These totals may be far too high, because the file lacks the winter, and most homes "
            "use more water at other times of year."
        )
    return doubts


def _list_far_off(totals: YearTotals, then: RatesTotal) -> list[str]:
    doubts = []
    if 2 * totals.part_year_accounts > totals.accounts:
        doubts.append(
            "These totals may be wrong, because most accounts are in the file for only part of "
            "the year. An account whose number changed is priced as a new one."
        )
    billed = totals.charged.cents
    if _divide(abs(then.on_charged_bills - billed), billed) >= _FAR_FROM_BILLED:
        doubts.append(
            f"These totals may be wrong, because the rates on file give "
            f"{write_cents(then.on_charged_bills)} for bills that the file shows as "
            f"{write_cents(billed)}. An audit of those bills may show why."
        )
    return doubts
