"""Adds up the year's revenue under today's rates and each option, over every stored account."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from rates.engine.exact import Fraction
from rates.ratefile.schema import Schedule, Utility
from readers.accounts.account import Account, Failure
from readers.table import TableError
from staff.billing.kept_file import KeptAccount, StoredUpload
from staff.billing.revenue.measuring import ChargedOn
from staff.billing.revenue.notes import describe_failure_reasons, format_count_with_noun
from staff.billing.revenue.options import RateOption, describe_schedule_start_date
from staff.billing.revenue.pricing import AccountYear, ExportSpan, YearPricer
from staff.billing.revenue.statistics import (
    RatesStatistics,
    find_mean_billed_volume,
    get_class_of_account,
)
from staff.billing.revenue.totals import RevenueUnderRates, YearTotals

# A change to one of these keys can be priced even if a file gives only each account's average.
_APPLY_TO_A_KNOWN_AVERAGE = {
    *("too_low", "floor", "cap", "prorate", "months_billed"),
    *("name", "name_es", "in_thousands", "thousands_name", "thousands_name_es"),
}


class ComparedRates(NamedTuple):
    """Today's rates, an option, or one step of an option that is a plan."""

    name: str
    schedule: Schedule
    total: RevenueUnderRates
    statistics: RatesStatistics
    # The option is None for today's rates.
    option: RateOption | None = None
    number: int = 1

    @property
    def is_step_of_multiyear_plan(self) -> bool:
        return self.option is not None and len(self.option.steps) > 1

    @property
    def full_name(self) -> str:
        # Drafts have names of their own, but several ordinances can have the same citation.
        if self.option and (self.is_step_of_multiyear_plan or self.option.status != "Draft"):
            return f"{self.name}, {describe_schedule_start_date(self.schedule)}"
        return self.name


class RevenueComparison:
    def __init__(
        self,
        utility: Utility,
        file: StoredUpload,
        todays_name: str,
        today: Schedule,
        options: Sequence[RateOption],
    ) -> None:
        self.utility = utility
        self.file = file
        self.options = options
        self.last_day = file.day
        if file.shape.is_export:
            if file.months is None:
                raise TableError("No row of this upload has both a date and water use.")
            self.last_day = file.months.last_day

        # There is a total for today's rates and for each step. Two more come last and have no
        # column: the last published rates, and the rates in effect on each bill's date.
        step_count = sum(len(option.steps) for option in options)
        self.totals = YearTotals(1 + step_count + 2, utility.billing)
        totals = iter(self.totals.by_rates)
        self.today = ComparedRates(
            todays_name, today, next(totals), RatesStatistics(utility, today, today)
        )
        self.steps = [self.today]
        for option in options:
            for number, schedule in enumerate(option.steps, start=1):
                statistics = RatesStatistics(utility, schedule, today)
                self.steps.append(
                    ComparedRates(option.name, schedule, next(totals), statistics, option, number)
                )
        self.last_published, self.then = totals

        # For each class, this counts the accounts by the mean volume that they are billed on today.
        self.volumes: dict[str, Counter[Fraction]] = defaultdict(Counter)
        # A revenue target starts from the last published rates, which may be today's or later ones.
        self.bills_for_target: Counter[ChargedOn] = Counter()
        # A list can have a row for each of an account's bills, and only the first is counted.
        self.repeated_rows = 0
        # These are the parameter names of the account details that the file has columns for.
        self._details: set[str] = set()
        if file.shape.is_export:
            self._details.update(file.facts.detail_columns)

    def price_accounts(self, accounts: Iterable[KeptAccount]) -> Iterator[AccountYear]:
        """Add each account to the totals, and yield its year."""
        file = self.file
        all_rates = [*(step.schedule for step in self.steps), self.utility.published[-1], None]
        export = None
        if file.months:
            export = ExportSpan(file.facts, file.months)
        pricer = YearPricer(self.utility, self.last_day, all_rates, export)
        seen = set()
        for account in accounts:
            if not isinstance(account, Account):
                year = pricer.price_year_from_account_history(account)
            elif account.identifier and account.identifier in seen:
                self.repeated_rows += 1
                continue
            else:
                seen.add(account.identifier)
                self._details.update(account.parameters)
                year = pricer.price_listed_account(account)
            self._add_account_year_to_totals(year)
            yield year

    def _add_account_year_to_totals(self, year: AccountYear) -> None:
        self.totals.add_account_year(year)
        today = year.priced[0]
        if isinstance(today, Failure) or not today:
            return
        for step, priced in zip(self.steps, year.priced, strict=False):
            step.statistics.add_account_year(today, priced)
        under_last_published = year.priced[-2]
        if not isinstance(under_last_published, Failure):
            self.bills_for_target.update(bill.charged_on for bill in under_last_published)
        volume = find_mean_billed_volume(today)
        if volume is not None:
            self.volumes[get_class_of_account(today)][volume] += 1

    def list_rate_steps_of_option(self, option: RateOption) -> list[ComparedRates]:
        return [step for step in self.steps if step.option is option]

    def explain_why_option_is_hidden(self, option: RateOption) -> str:
        """Return why an option's numbers would mislead and are hidden, or "" if they are shown."""
        for step in self.list_rate_steps_of_option(option):
            reason = self.explain_why_rates_cannot_be_priced(step.schedule, step.total)
            if reason:
                return f"“{step.full_name}” is not shown. {reason}"
        return ""

    def explain_why_rates_cannot_be_priced(
        self, schedule: Schedule, total: RevenueUnderRates
    ) -> str:
        """Return why the file cannot price much of the revenue under these rates, or else ""."""
        today = self.today
        for slug, name in self.list_classes_with_bills():
            if schedule.customer(slug) is None:
                return (
                    f"It has no class “{name}”, and the file cannot show where those accounts go."
                )
        if self.totals.exceeds_a_tenth_of_revenue(total.unpriced_cents):
            accounts = format_count_with_noun(total.unpriced.total(), "account")
            reasons = describe_failure_reasons(total.unpriced)
            return f"It cannot price {accounts} from this file. {reasons}"

        asked_today = _list_questions_that_pick_prices(today.schedule)
        asked = _list_questions_that_pick_prices(schedule)
        for choice in schedule.choices:
            is_new = choice.slug in asked and choice.slug not in asked_today
            if is_new and f"choice_{choice.slug}" not in self._details:
                return (
                    f"Its prices go by “{choice.name}”, which this upload has no column for. "
                    "Upload the file again, have its columns shown first, and choose that column."
                )
        lacks_winters = self.totals.exceeds_a_tenth_of_revenue(total.on_assumption["average"].cents)
        if lacks_winters and _have_different_averaging_rules(schedule, today.schedule):
            return "It calculates the average in another way, and this file has no winter bills."
        return ""

    def list_priced_options(self) -> list[RateOption]:
        return [option for option in self.options if not self.explain_why_option_is_hidden(option)]

    def list_classes_with_bills(self) -> list[tuple[str, str]]:
        """Return the slug and name of each class that has bills, in the order of today's rates."""
        by_class = self.today.statistics.by_class
        return [
            (each.slug, each.name) for each in self.today.schedule.classes if each.slug in by_class
        ]


def _list_questions_that_pick_prices(schedule: Schedule) -> set[str]:
    slugs: set[str] = set()
    for charge in schedule.charges:
        slugs.update(charge.when)
    return slugs


def _have_different_averaging_rules(schedule: Schedule, today: Schedule) -> bool:
    for customer in schedule.classes:
        todays = today.customer(customer.slug)
        if todays and todays.sewer_average and customer.sewer_average:
            old = todays.sewer_average.model_dump(exclude=_APPLY_TO_A_KNOWN_AVERAGE)
            new = customer.sewer_average.model_dump(exclude=_APPLY_TO_A_KNOWN_AVERAGE)
            if old != new:
                return True
    return False
