"""Judging one schedule, or the step from one schedule to another."""

from collections.abc import Hashable, Iterator
from functools import cached_property

from rates.engine.rules import Rules
from rates.engine.units import MONTHS_PER_BILL
from rates.ratefile.schema import Schedule, Utility
from rates.wording.figures import dollars
from staff.review.concern import Finding
from staff.review.effects import calculate_bill, list_homes
from staff.review.holes import find_holes
from staff.review.names import find_confusing_names
from staff.review.price_changes import PriceComparison
from staff.review.prices import PriceList, find_checked_prices
from staff.review.rule_changes import RuleComparison, strip_wording

# A typical month above this many dollars suggests a price in the wrong unit.
_UNLIKELY_MONTH = 300


class Study(PriceList):
    """What the guard works out about one schedule, kept for each comparison that needs it."""

    @cached_property
    def amounts(self) -> str:
        """This is the same for two schedules only if they give the same bills."""
        dumped = self.schedule.model_dump(mode="json", include=set(Rules.model_fields))
        return str(strip_wording(dumped))

    @cached_property
    def structure(self) -> Hashable:
        """This is the same for two schedules that differ only in the size of their prices."""
        lines = []
        for line in self.lines:
            cells = [(str(cell.when), cell.price < 0) for cell in line.cells]
            lines.append((line.label, line.shape, *line.positions, *cells))
        classes = [(customer.slug, customer.name) for customer in self.schedule.classes]
        return (*lines, *classes, *self.schedule.choices)

    @property
    def has_a_checking_example(self) -> bool:
        return any(example.checks_prices for example in self.schedule.examples)


class ScheduleJudge:
    def __init__(self, utility: Utility) -> None:
        self.utility = utility
        self._studies: dict[int, Study] = {}
        self._holes: dict[Hashable, list[Finding]] = {}

    def study(self, schedule: Schedule) -> Study:
        if id(schedule) not in self._studies:
            self._studies[id(schedule)] = Study(schedule)
        return self._studies[id(schedule)]

    def give_same_bills(self, one: Schedule, other: Schedule) -> bool:
        return one is other or self.study(one).amounts == self.study(other).amounts

    def find_new_holes(self, old: Schedule | None, new: Schedule) -> list[Finding]:
        if old is None:
            return self._find_holes(new)
        if self.study(old).structure == self.study(new).structure:
            return []
        old_holes = set(self._find_holes(old))
        return [hole for hole in self._find_holes(new) if hole not in old_holes]

    def _find_holes(self, schedule: Schedule) -> list[Finding]:
        structure = self.study(schedule).structure
        if structure not in self._holes:
            self._holes[structure] = find_holes(schedule, self.utility.unit)
        return self._holes[structure]

    def find_unlikely_bills(self, schedule: Schedule) -> Iterator[Finding]:
        _low, typical, *_others = list_homes(self.utility)
        most = _UNLIKELY_MONTH * MONTHS_PER_BILL[self.utility.billing]
        for customer in schedule.classes:
            total = calculate_bill(self.utility, schedule, customer.slug, typical)
            if total is not None and not 0 < total <= most:
                yield Finding(
                    "unlikely bills",
                    f"A typical bill for {customer.name}",
                    f"is {dollars(total)}",
                    ("Check the prices and their units.",),
                    summary="Some typical bills are free or very high",
                )

    def compare(
        self, old: Schedule, new: Schedule, *, checks: bool = False, is_correction: bool = False
    ) -> list[Finding]:
        """With `checks`, a price that no example reaches must move like one that is reached."""
        before = self.study(old)
        after = self.study(new)
        checked = find_checked_prices(self.utility, new) if checks else set()
        return [
            *RuleComparison(self.utility, before, after).find_changes(),
            *PriceComparison(self.utility, before, after).find_changes(checked, is_correction),
            *find_confusing_names(before, after),
        ]
