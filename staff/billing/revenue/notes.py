"""The sentences that say what a year's revenue assumes, and what it leaves out."""

from collections import Counter
from collections.abc import Iterable

from rates.engine.exact import Fraction
from rates.wording.figures import listed, months_from, rounded_percent
from readers.accounts.account import Failure, FailureCode
from readers.cells.periods import convert_month_number_to_date
from staff.billing.cents import format_cents
from staff.billing.revenue.assumptions import ASSUMPTIONS, Assumption
from staff.billing.revenue.pricing import AccountYear
from staff.billing.revenue.totals import BillCountAndCents, RevenueUnderRates, YearTotals

_REASONS: dict[FailureCode, str] = {
    "gap": "a missing winter bill",
    "use": "missing or unusable water use",
    "winter": "a missing or unreadable number for the winter",
    "class": "a class that is missing or not in the rates",
    "detail": "a missing or unreadable detail, such as the living units",
    "billed": "an unreadable sewer amount",
    "date": "an unreadable date",
    "compare": "a number that other rates need",
    "bills": "far more bills than are sent in a year",
    "rows": "a row that cannot be read",
}


def format_count_with_noun(count: int, noun: str) -> str:
    if count == 1:
        return f"1 {noun}"
    return f"{count:,} {noun}s"


def describe_month_ranges(months: Iterable[int]) -> str:
    """Return words such as "August to November 2025 and March 2026"."""
    runs: list[list[int]] = []
    for month in sorted(months):
        if runs and runs[-1][-1] == month - 1:
            runs[-1].append(month)
        else:
            runs.append([month])
    return listed(
        [
            months_from(convert_month_number_to_date(run[0]), convert_month_number_to_date(run[-1]))
            for run in runs
        ]
    )


def describe_revenue_assumptions(totals: YearTotals, is_export: bool) -> list[str]:
    """Return what is assumed under the first rates, with the dollars that each covers."""
    total = totals.by_rates[0]
    sentences = []
    for assumption in ASSUMPTIONS:
        bills = total.on_assumption[assumption]
        if bills.count:
            sentences.append(
                _describe_assumption_with_dollars(totals, assumption, bills, is_export)
            )
    return sentences


def describe_other_rates_assumptions(
    totals: YearTotals, total: RevenueUnderRates, is_export: bool
) -> list[str]:
    """Return a sentence for each assumption that covers more or fewer bills under other rates.

    One more sentence covers any accounts that those rates cannot price.
    """
    first = totals.by_rates[0]
    sentences = []
    for assumption in ASSUMPTIONS:
        bills = total.on_assumption[assumption]
        if bills.count and bills.count != first.on_assumption[assumption].count:
            sentences.append(
                _describe_assumption_with_dollars(totals, assumption, bills, is_export)
            )
    if total.unpriced:
        accounts = format_count_with_noun(total.unpriced.total(), "account")
        sentences.append(
            "Some accounts cannot be priced, and are counted as unchanged. "
            f"This covers {accounts} and {format_cents(total.unpriced_cents)}. "
            f"{describe_failure_reasons(total.unpriced)}"
        )
    return sentences


def _describe_assumption_with_dollars(
    totals: YearTotals, assumption: Assumption, bills: BillCountAndCents, is_export: bool
) -> str:
    words = ASSUMPTIONS[assumption]
    if assumption == "bill" and is_export:
        months = describe_month_ranges(totals.months_of_assumed_bills)
        words = (
            f"Bills are assumed for {months}, where the file has none for an account that seems "
            f"to have been open. {words}"
        )
    elif assumption == "bill":
        words = "The file has one bill for each account, and its others are assumed to be the same."
    return (
        f"{words} This covers {format_count_with_noun(bills.count, 'bill')} "
        f"and {format_cents(bills.cents)}."
    )


def describe_assumed_share_of_revenue(total: RevenueUnderRates) -> str:
    """Return how much of the revenue depends on an assumption, or "" if none does."""
    if total.on_any_assumption <= 0 or total.revenue <= 0:
        return ""
    share = rounded_percent(Fraction(total.on_any_assumption, total.revenue))
    return f"{format_cents(total.on_any_assumption)} ({share}) depends on an assumption"


def describe_what_revenue_leaves_out(totals: YearTotals) -> list[str]:
    sentences = []
    if totals.left_out:
        sentences.append(_describe_accounts_left_out(totals))
    if totals.part_year_accounts:
        accounts = format_count_with_noun(totals.part_year_accounts, "account")
        sentences.append(
            f"Some accounts have fewer than {totals.bills_a_year} bills, as when one opens or "
            f"closes, and only those bills are counted. This covers {accounts}."
        )
    if totals.skipped.count:
        bills = format_count_with_noun(totals.skipped.count, "bill")
        sentences.append(
            f"Left out: {bills} missing from between two others. At those accounts’ average "
            f"bills, that would be about {format_cents(totals.skipped.cents)}."
        )
    if totals.billed_apart:
        amount = format_cents(totals.billed_apart)
        sentences.append(
            f"Left out: {amount} of sewer amounts, such as credits, for none of these bills."
        )
    if totals.has_class_left_out:
        sentences.append("Left out: the rows whose class code you chose to leave out.")
    return sentences


def _describe_accounts_left_out(totals: YearTotals) -> str:
    sizes = []
    if totals.left_out_billed:
        sizes.append(f"{format_cents(totals.left_out_billed)} billed")
    if totals.left_out_water:
        share = totals.left_out_water / (totals.water + totals.left_out_water)
        sizes.append(f"{rounded_percent(share)} of the water")

    sentence = (
        f"Left out: {format_count_with_noun(totals.left_out.total(), 'account')} "
        "that cannot be priced"
    )
    if sizes:
        sentence += f", with {listed(sizes)}"
    return f"{sentence}. {describe_failure_reasons(totals.left_out)}"


def describe_failure_reasons(failures: Counter[FailureCode]) -> str:
    """Return a sentence that gives the reasons why accounts could not be priced.

    A failure's own text is never used here, because it can name an account.
    """
    ranked = sorted(failures, key=lambda code: (-failures[code], code))
    if len(ranked) == 1:
        return f"The reason is {_REASONS[ranked[0]]}."
    reasons = [f"{_REASONS[code]} ({failures[code]:,})" for code in ranked]
    return f"The reasons are {listed(reasons)}."


def describe_year_pricing_failure(rates_name: str, failure: Failure) -> str:
    return f"Its year could not be priced under {rates_name}. {failure.text}"


def list_remarks_on_account_year(year: AccountYear, first_rates: str) -> list[str]:
    """Return what one account's total assumes, or why it has none, under the first rates."""
    priced = year.priced[0]
    if isinstance(priced, Failure):
        return [describe_year_pricing_failure(first_rates, priced)]

    counts: Counter[Assumption] = Counter()
    for bill, priced_bill in zip(year.bills, priced, strict=True):
        if priced_bill.assumptions and bill.is_in_file:
            counts.update(priced_bill.assumptions)
    remarks = []
    for assumption, count in counts.items():
        remarks.append(f"{ASSUMPTIONS[assumption]} This covers {count} of its year’s bills.")

    with_amounts = sum(bill.amount is not None for bill in year.bills)
    if 0 < with_amounts < year.count_real_bills():
        remarks.append(f"The file has sewer amounts for only {with_amounts} of its year’s bills.")
    return remarks
