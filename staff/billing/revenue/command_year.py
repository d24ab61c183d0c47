"""What `estimate_accounts --year` adds to each account's row, and to the summary."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from rates.engine.exact import money_text
from rates.ratefile.schema import Schedule, Utility
from readers.accounts.account import Failure
from readers.accounts.account_history import AccountHistory, ExportFacts
from readers.accounts.file_months import FileMonths
from staff.billing.cents import (
    format_cents,
    format_cents_for_csv,
    format_change_in_percent,
    format_signed_cents,
)
from staff.billing.revenue.doubts import list_revenue_warnings
from staff.billing.revenue.notes import (
    describe_assumed_share_of_revenue,
    describe_failure_reasons,
    describe_month_ranges,
    describe_other_rates_assumptions,
    describe_revenue_assumptions,
    describe_what_revenue_leaves_out,
    describe_year_pricing_failure,
    format_count_with_noun,
    list_remarks_on_account_year,
)
from staff.billing.revenue.pricing import (
    AccountYear,
    ExportSpan,
    PricedBill,
    YearPricer,
    list_twelve_months_ending_on,
)
from staff.billing.revenue.totals import RevenueUnderRates, YearTotals

_THEN = "the rules then in effect"


class NamedRates(NamedTuple):
    # The name follows the word "Under" in the summary.
    name: str
    schedule: Schedule


class YearRevenueTotaler:
    """Prices and adds up accounts' bills for the twelve months that end with `day`'s month."""

    def __init__(
        self,
        utility: Utility,
        day: date,
        file_months: FileMonths,
        compared: NamedRates | None,
        proposed: Sequence[NamedRates],
    ) -> None:
        """Set up the totals. The summary has all rates, but only `compared` gets a column."""
        self.utility = utility
        self.day = day
        self.file_months = file_months
        self.compared = compared
        self.others = list(proposed)
        if compared:
            self.others.insert(0, compared)
        self.totals = YearTotals(1 + len(self.others), utility.billing)
        # A pricer cannot be pickled, so each process makes its own when it first needs one.
        self._pricer: YearPricer | None = None

    def list_extra_csv_columns(self) -> list[str]:
        columns = ["year_bills", "year_total", "year_billed"]
        if self.compared:
            columns.append("year_compare_total")
        return columns

    def add_account(
        self, history: AccountHistory, facts: ExportFacts, cells: dict[str, str]
    ) -> None:
        """Add an account to the totals, and fill in its cells from only the bills in the file."""
        if self._pricer is None:
            all_rates = [None, *(each.schedule for each in self.others)]
            export = ExportSpan(facts, self.file_months)
            self._pricer = YearPricer(self.utility, self.day, all_rates, export)
        year = self._pricer.price_year_from_account_history(history)
        self.totals.add_account_year(year)
        cells["year_bills"] = str(year.count_real_bills())
        cells["year_total"] = _format_total_of_real_bills(year, year.priced[0])
        if year.billed is not None:
            cells["year_billed"] = money_text(year.billed)

        remarks = list_remarks_on_account_year(year, _THEN)
        if self.compared and cells["year_total"]:
            priced = year.priced[1]
            cells["year_compare_total"] = _format_total_of_real_bills(year, priced)
            if isinstance(priced, Failure):
                remarks.append(describe_year_pricing_failure(self.compared.name, priced))
        if remarks:
            cells["remarks"] = " ".join([cells.get("remarks", ""), *remarks]).strip()


def _format_total_of_real_bills(year: AccountYear, priced: list[PricedBill] | Failure) -> str:
    if isinstance(priced, Failure):
        return ""
    pairs = zip(year.bills, priced, strict=True)
    cents = sum(priced_bill.cents for bill, priced_bill in pairs if bill.is_in_file)
    return format_cents_for_csv(cents)


def summarize_year_revenue(year: YearRevenueTotaler) -> list[str]:
    """Return the lines of the year's summary, with assumptions and omissions before the totals."""
    totals = year.totals
    first, *others = totals.by_rates
    bills = format_count_with_noun(totals.real_bills, "bill")
    accounts = format_count_with_noun(totals.accounts, "account")
    months = describe_month_ranges(list_twelve_months_ending_on(year.day))
    lines = ["", f"The year from {months}: {bills}, for {accounts}."]

    lines += list_revenue_warnings(totals, first)
    assumed = describe_assumed_share_of_revenue(first)
    if assumed:
        lines.append(f"Of the year's revenue, {assumed}:")
    lines += [f"- {sentence}" for sentence in describe_revenue_assumptions(totals, is_export=True)]
    for rates, total in zip(year.others, others, strict=True):
        if totals.exceeds_a_tenth_of_revenue(total.unpriced_cents):
            continue
        for sentence in describe_other_rates_assumptions(totals, total, is_export=True):
            lines.append(f"- Under {rates.name}: {sentence}")
    lines += describe_what_revenue_leaves_out(totals)
    if not totals.accounts:
        return lines

    if totals.charged.count:
        lines.append(_describe_billed_versus_calculated(totals))
    lines.append(f"Under {_THEN}: {_describe_revenue_and_its_change(first, None)}")
    for rates, total in zip(year.others, others, strict=True):
        if totals.exceeds_a_tenth_of_revenue(total.unpriced_cents):
            unpriced = format_count_with_noun(total.unpriced.total(), "account")
            reasons = describe_failure_reasons(total.unpriced)
            revenue = f"No total, because {unpriced} cannot be priced. {reasons}"
        else:
            revenue = _describe_revenue_and_its_change(total, first)
        lines.append(f"Under {rates.name}: {revenue}")
    return lines


def _describe_billed_versus_calculated(totals: YearTotals) -> str:
    billed = format_cents(totals.charged.cents)
    if totals.charged.count == totals.real_bills:
        return f"Billed: {billed}"
    bills = format_count_with_noun(totals.charged.count, "bill")
    calculated = format_cents(totals.by_rates[0].on_charged_bills)
    return (
        f"Billed: {billed}, on {bills} with a sewer amount. By the rules, those are {calculated}."
    )


def _describe_revenue_and_its_change(
    total: RevenueUnderRates, first: RevenueUnderRates | None
) -> str:
    text = format_cents(total.cents_from_real_bills)
    if first and first.cents_from_real_bills > 0:
        change = total.cents_from_real_bills - first.cents_from_real_bills
        share = format_change_in_percent(total.cents_from_real_bills, first.cents_from_real_bills)
        text += f" ({format_signed_cents(change)}, {share})"
    if total.on_assumption["bill"].count:
        text += f", or an estimated {format_cents(total.revenue)} with the assumed bills"
    return text
