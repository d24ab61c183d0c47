"""Checks one schedule, or the change from one schedule to the next, for anything unusual."""

from collections.abc import Hashable, Iterator
from functools import cached_property

from rates.engine.rules import Rules
from rates.engine.units import MONTHS_PER_BILL
from rates.ratefile.schema import Schedule, Utility
from rates.wording.figures import dollars
from staff.review.concern import Finding
from staff.review.effects import calculate_sample_home_bill, list_sample_homes
from staff.review.holes import find_pricing_gaps
from staff.review.names import find_confusing_renames
from staff.review.price_changes import PriceComparison
from staff.review.prices import PriceList, find_prices_checked_by_examples
from staff.review.rule_changes import RuleComparison, strip_wording_keys_from_rules

# A typical month above this many dollars suggests a price in the wrong unit.
_UNLIKELY_MONTH = 300


class ScheduleAnalysis(PriceList):
    """A schedule's prices, with cached facts about it that several comparisons need."""

    @cached_property
    def rules_without_wording(self) -> str:
        """The rules as text with no wording, which is equal only if the bills are equal."""
        dumped = self.schedule.model_dump(mode="json", include=set(Rules.model_fields))
        return str(strip_wording_keys_from_rules(dumped))

    @cached_property
    def key_ignoring_price_amounts(self) -> Hashable:
        """A key that is equal for two schedules that differ only in the size of their prices."""
        lines = []
        for line in self.lines:
            cells = [(str(cell.when), cell.price < 0) for cell in line.cells]
            lines.append((line.label, line.shape, *line.positions, *cells))
        classes = [(customer.slug, customer.name) for customer in self.schedule.classes]
        return (*lines, *classes, *self.schedule.choices)

    @property
    def has_example_that_checks_prices(self) -> bool:
        return any(example.checks_prices for example in self.schedule.examples)


class ScheduleReviewer:
    """Checks and compares one utility's schedules, caching its analysis of each."""

    def __init__(self, utility: Utility) -> None:
        self.utility = utility
        self._analyses: dict[int, ScheduleAnalysis] = {}
        self._pricing_gaps: dict[Hashable, list[Finding]] = {}

    def analyze_schedule(self, schedule: Schedule) -> ScheduleAnalysis:
        if id(schedule) not in self._analyses:
            self._analyses[id(schedule)] = ScheduleAnalysis(schedule)
        return self._analyses[id(schedule)]

    def do_schedules_give_same_bills(self, one: Schedule, other: Schedule) -> bool:
        return (
            one is other
            or self.analyze_schedule(one).rules_without_wording
            == self.analyze_schedule(other).rules_without_wording
        )

    def find_new_pricing_gaps(self, old: Schedule | None, new: Schedule) -> list[Finding]:
        if old is None:
            return self._find_pricing_gaps(new)
        if (
            self.analyze_schedule(old).key_ignoring_price_amounts
            == self.analyze_schedule(new).key_ignoring_price_amounts
        ):
            return []
        old_gaps = set(self._find_pricing_gaps(old))
        return [gap for gap in self._find_pricing_gaps(new) if gap not in old_gaps]

    def _find_pricing_gaps(self, schedule: Schedule) -> list[Finding]:
        structure = self.analyze_schedule(schedule).key_ignoring_price_amounts
        if structure not in self._pricing_gaps:
            self._pricing_gaps[structure] = find_pricing_gaps(schedule, self.utility.unit)
        return self._pricing_gaps[structure]

    def find_unlikely_bills(self, schedule: Schedule) -> Iterator[Finding]:
        _low, typical, *_others = list_sample_homes(self.utility)
        most = _UNLIKELY_MONTH * MONTHS_PER_BILL[self.utility.billing]
        for customer in schedule.classes:
            total = calculate_sample_home_bill(self.utility, schedule, customer.slug, typical)
            if total is not None and not 0 < total <= most:
                yield Finding(
                    "unlikely bills",
                    f"A typical bill for {customer.name}",
                    f"is {dollars(total)}",
                    ("Check the prices and their units.",),
                    summary="Some typical bills are free or very high",
                )

    def list_change_findings(
        self,
        old: Schedule,
        new: Schedule,
        *,
        uses_examples: bool = False,
        is_correction: bool = False,
    ) -> list[Finding]:
        """Return the findings on every change of rule, price or name from `old` to `new`.

        With `uses_examples`, a price that no example checks must change by the same share as a
        price that an example checks.
        """
        before = self.analyze_schedule(old)
        after = self.analyze_schedule(new)
        checked = set()
        if uses_examples:
            checked = find_prices_checked_by_examples(self.utility, new)
        return [
            *RuleComparison(self.utility, before, after).find_changes(),
            *PriceComparison(self.utility, before, after).find_unusual_price_changes(
                checked, is_correction
            ),
            *find_confusing_renames(before, after),
        ]
