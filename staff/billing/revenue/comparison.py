"""Today's rates beside some options, added up over every account of a kept file."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from rates.engine.exact import Fraction
from rates.ratefile.schema import Schedule, Utility
from readers.accounts.account import Account, Failure
from readers.table import TableError
from staff.billing.kept_file import KeptAccount, KeptFile
from staff.billing.revenue.measuring import ChargedOn
from staff.billing.revenue.options import RateOption, describe_first_day
from staff.billing.revenue.pricing import AccountYear, ExportSpan, YearPricer
from staff.billing.revenue.statistics import RatesFigures, find_mean_volume, get_class_of_account
from staff.billing.revenue.totals import RatesTotal, YearTotals

# An option is not shown if it cannot price accounts that pay over this share of today's revenue.
_MOST_UNPRICED = Fraction(1, 10)


class Step(NamedTuple):
    """Today's rates, an option, or one step of an option that is a plan."""

    name: str
    schedule: Schedule
    total: RatesTotal
    figures: RatesFigures
    # This is None for today's rates.
    option: RateOption | None = None
    number: int = 1

    @property
    def is_of_a_plan(self) -> bool:
        return self.option is not None and len(self.option.steps) > 1

    @property
    def full_name(self) -> str:
        if self.is_of_a_plan:
            return f"{self.name}, {describe_first_day(self.schedule)}"
        return self.name


class YearComparison:
    def __init__(
        self,
        utility: Utility,
        file: KeptFile,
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

        # The rates then in effect come last. They are only set against what was billed.
        self.totals = YearTotals(2 + sum(len(each.steps) for each in options), utility.billing)
        totals = iter(self.totals.by_rates)
        self.today = Step(todays_name, today, next(totals), RatesFigures(utility, today, today))
        self.steps = [self.today]
        for option in options:
            for number, schedule in enumerate(option.steps, start=1):
                figures = RatesFigures(utility, schedule, today)
                self.steps.append(
                    Step(option.name, schedule, next(totals), figures, option, number)
                )
        self.then = next(totals)

        # These count each class's accounts by the mean volume that they are billed on today.
        self.volumes: dict[str, Counter[Fraction]] = defaultdict(Counter)
        self.todays_bills: Counter[ChargedOn] = Counter()
        # A list can have a row for each of an account's bills, and only the first is counted.
        self.repeated_rows = 0

    def price_accounts(self, accounts: Iterable[KeptAccount]) -> Iterator[AccountYear]:
        """Add each account to the totals, and yield its year."""
        file = self.file
        all_rates = [*(step.schedule for step in self.steps), None]
        export = None
        if file.months:
            export = ExportSpan(file.facts, file.months)
        pricer = YearPricer(self.utility, self.last_day, all_rates, export)
        seen = set()
        for account in accounts:
            if not isinstance(account, Account):
                year = pricer.price_history(account)
            elif account.identifier and account.identifier in seen:
                self.repeated_rows += 1
                continue
            else:
                seen.add(account.identifier)
                year = pricer.price_listed_account(account)
            self._add(year)
            yield year

    def _add(self, year: AccountYear) -> None:
        self.totals.add(year)
        today = year.priced[0]
        if isinstance(today, Failure) or not today:
            return
        for step, priced in zip(self.steps, year.priced[:-1], strict=True):
            step.figures.add(today, priced)
        self.todays_bills.update(bill.charged_on for bill in today)
        volume = find_mean_volume(today)
        if volume is not None:
            self.volumes[get_class_of_account(today)][volume] += 1

    def list_steps(self, option: RateOption) -> list[Step]:
        return [step for step in self.steps if step.option is option]

    def find_unpriced_step(self, option: RateOption) -> Step | None:
        """Return a step that fails for so many accounts that the option's numbers would mislead."""
        for step in self.list_steps(option):
            if step.total.unpriced_cents > max(self.today.total.revenue, 0) * _MOST_UNPRICED:
                return step
        return None

    def list_priced_options(self) -> list[RateOption]:
        return [option for option in self.options if self.find_unpriced_step(option) is None]

    def list_classes(self) -> list[tuple[str, str]]:
        """Return the slug and name of each class that has bills, in the order of today's rates."""
        by_class = self.today.figures.by_class
        return [
            (each.slug, each.name) for each in self.today.schedule.classes if each.slug in by_class
        ]
