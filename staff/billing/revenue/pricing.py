"""Prices one account's year of bills under several rate schedules at once."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import NamedTuple

from rates.engine.exact import ZERO, Fraction
from rates.engine.units import MONTHS_PER_BILL, MONTHS_PER_READING, Billing
from rates.inputs.reader import Reader
from rates.ratefile.schema import Utility
from readers.accounts.account import Account, CannotBill, Failure
from readers.accounts.account_history import AccountHistory, ExportFacts
from readers.accounts.file_months import FileCoverage, FileMonths
from readers.accounts.mapping import LEFT_OUT
from readers.accounts.year_bills import AccountBills, YearBill
from readers.accounts.yearly_bill import build_yearly_bill_as_list
from readers.cells.periods import to_month_number
from staff.billing.revenue.assumptions import Assumption
from staff.billing.revenue.measuring import (
    BillQuantityFinder,
    ChargedOn,
    ExportTerms,
    MeasuredBill,
    find_quantities_for_listed_account,
)
from staff.billing.revenue.rule_book import BillingRuleCache, DayRules
from staff.billing.revenue.tariffs import Rates, Tariff

# The rates that are compared share this cache size, which takes up to about 50 MB.
_MOST_AMOUNTS_REMEMBERED = 400_000
_FEWEST_CACHE_SHARES = 4
# Dates drift, and a final bill may follow a regular one, so a year can hold a few bills more.
_MOST_EXTRA_BILLS = 3


class PricedBill(NamedTuple):
    charged_on: ChargedOn
    assumptions: tuple[Assumption, ...]
    cents: int


class AccountYear(NamedTuple):
    identifier: str
    bills: Sequence[YearBill]
    # This is the sum of the year's sewer amounts, or None if the file gives none.
    billed: Fraction | None
    # For each of the rates, this has a priced bill for each of `bills`, or why it has none.
    priced: Sequence[list[PricedBill] | Failure]
    has_class_left_out: bool = False
    # This counts the bills that are missing between two others. They are not in `bills`.
    skipped_bills: int = 0
    # This part of `billed` belongs to none of `bills`, such as a late credit.
    billed_apart: Fraction = ZERO

    def count_real_bills(self) -> int:
        return sum(bill.is_in_file for bill in self.bills)


class ExportSpan(NamedTuple):
    """What holds for every account of an export, and which months it has."""

    facts: ExportFacts
    months: FileMonths


class YearPricer:
    """Prices each account's bills for the twelve months that end with the month of `day`."""

    def __init__(
        self, utility: Utility, day: date, all_rates: Sequence[Rates], export: ExportSpan | None
    ) -> None:
        """Set up the rates. `export` is None for a list with a row for each account."""
        self.utility = utility
        self.day = day
        self.months = list_twelve_months_ending_on(day)
        self.bills_a_year = count_bills_a_year(utility.billing)
        names_months = export is not None and export.facts.names_months

        book = BillingRuleCache(utility)
        allowance = _MOST_AMOUNTS_REMEMBERED // max(len(all_rates), _FEWEST_CACHE_SHARES)
        # A schedule can be listed twice, as today's is when it is also the last published.
        by_rates = {id(rates): Tariff(book, rates, allowance, names_months) for rates in all_rates}
        self.tariffs = [by_rates[id(rates)] for rates in all_rates]
        # The default class comes from the first rates, so that other rates with another order of
        # classes move no account.
        self.usual_class = self.tariffs[0].find_schedule_for_day(day).classes[0].slug
        if export:
            self.coverage = FileCoverage(export.months, MONTHS_PER_READING[utility.billing])
            self.terms = ExportTerms(utility, export.facts, self.usual_class)

    def price_year_from_account_history(self, history: AccountHistory) -> AccountYear:
        account = AccountBills(history, self.terms.facts, self.coverage, self.utility.billing)
        if self.utility.billing == "annual":
            bills = build_yearly_bill_as_list(account, self.months)
        else:
            bills = account.list_real_and_assumed_bills(self.months)
        failure = self._find_why_year_cannot_be_priced(history, bills)
        priced: Sequence[list[PricedBill] | Failure]
        if failure:
            priced = [failure] * len(self.tariffs)
        else:
            measurer = BillQuantityFinder(self.terms, account)
            priced = self._price_under_all_rates(bills, measurer.find_billable_quantities)

        skipped = 0
        if len(bills) < self.bills_a_year:
            skipped = account.count_skipped_bills(self.months)
        return AccountYear(
            history.identifier,
            bills,
            account.sum_amounts_billed(self.months),
            priced,
            has_class_left_out=history.has_class_left_out,
            skipped_bills=skipped,
            billed_apart=account.sum_charges_matching_no_bill(self.months),
        )

    def _find_why_year_cannot_be_priced(
        self, history: AccountHistory, bills: list[YearBill]
    ) -> Failure | None:
        if history.failure:
            return history.failure
        if history.service_doubt and bills:
            return Failure("", history.service_doubt)
        if len(bills) > self.bills_a_year + _MOST_EXTRA_BILLS:
            text = f"It has {len(bills)} bills in the year, where {self.bills_a_year} are usual."
            return Failure("bills", text)
        return None

    def price_listed_account(self, account: Account) -> AccountYear:
        """Price the one bill in a list's row, and assume that the year's others are the same."""
        billed = account.charges.total
        is_left_out = account.parameters.get("customer") == LEFT_OUT
        if account.out_of_service or is_left_out:
            nothing: list[list[PricedBill]] = [[] for _tariff in self.tariffs]
            return AccountYear(
                account.identifier, [], billed, nothing, has_class_left_out=is_left_out
            )

        reader = Reader(self.utility, account.parameters)
        day = reader.date("date") or self.day
        assumed = YearBill(day, reader.volume("use"), is_in_file=False)
        is_uncharged = account.charges.are_expected and not billed
        real = YearBill(day, assumed.use, amount=billed, is_uncharged=is_uncharged)
        bills = [real] + [assumed] * (self.bills_a_year - 1)

        failure = account.failure
        if failure is None and "date" in reader.errors:
            failure = Failure("date", reader.errors["date"][0])
        if failure:
            return AccountYear(account.identifier, bills, billed, [failure] * len(self.tariffs))

        found: dict[DayRules, MeasuredBill] = {}

        def measure(_bill: YearBill, rules: DayRules) -> MeasuredBill:
            if rules not in found:
                found[rules] = find_quantities_for_listed_account(
                    self.utility, account.parameters, self.usual_class, rules
                )
            return found[rules]

        priced = self._price_under_all_rates(bills, measure)
        return AccountYear(account.identifier, bills, billed, priced)

    def _price_under_all_rates(
        self,
        bills: list[YearBill],
        measure: Callable[[YearBill, DayRules], MeasuredBill],
    ) -> list[list[PricedBill] | Failure]:
        extras = [_list_assumptions_about_bill(bill) for bill in bills]
        # The steps of a plan have the same rules, so each bill is measured once for all of them.
        measured: list[dict[DayRules, MeasuredBill]] = [{} for _bill in bills]
        results: dict[Tariff, list[PricedBill] | Failure] = {}
        for tariff in self.tariffs:
            if tariff in results:
                continue
            priced = []
            try:
                for bill, extra, by_rules in zip(bills, extras, measured, strict=True):
                    rules, amounts, of_the_day = tariff.find_rules_and_prices_for_day(bill.day)
                    if rules not in by_rules:
                        by_rules[rules] = measure(bill, rules)
                    charged_on, assumptions = by_rules[rules]
                    assumptions += of_the_day + extra
                    cents = amounts.get_or_price_bill_in_cents(charged_on)
                    priced.append(PricedBill(charged_on, assumptions, cents))
            except CannotBill as error:
                results[tariff] = error.failures[0]
            else:
                results[tariff] = priced
        return [results[tariff] for tariff in self.tariffs]


def count_bills_a_year(billing: Billing) -> int:
    return 12 // MONTHS_PER_BILL[billing]


def list_twelve_months_ending_on(day: date) -> range:
    last = to_month_number(day)
    return range(last - 11, last + 1)


def _list_assumptions_about_bill(bill: YearBill) -> tuple[Assumption, ...]:
    """Return what is assumed of a bill under any rates."""
    if not bill.is_in_file:
        return ("bill",)
    if bill.is_uncharged:
        return ("uncharged",)
    return ()
