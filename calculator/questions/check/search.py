"""A binary search for the averages, or the uses, that give an amount billed."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from itertools import pairwise
from typing import Literal, NamedTuple

from calculator.cases.volumes import SMALLEST_VOLUME, price_billed_volume
from rates.engine import estimate
from rates.engine.average import adjusted
from rates.engine.exact import CENT, ZERO, Fraction
from rates.engine.trace import Untraced
from rates.engine.units import LARGEST_VOLUME
from rates.inputs.case import Case

Unknown = Literal["average", "use"]


class Span(NamedTuple):
    """The range of averages, or of uses, that all give the same total."""

    total: Fraction
    first: Fraction
    last: Fraction
    # These volumes are billed for `first` and for `last`.
    first_volume: Fraction
    last_volume: Fraction
    # `is_lowest` is True if every lower value that is possible gives the same total.
    is_lowest: bool
    # `has_no_upper_limit` is True if every higher value gives the same total.
    has_no_upper_limit: bool


class VolumeSearch:
    """A binary search over the values that the rule allows, each of which has an index.

    The case has the largest possible value for both its average and its use.
    """

    def __init__(self, case: Case, unknown: Unknown) -> None:
        self.case = case
        self.unknown = unknown
        self.rules_without_charges = case.schedule.model_copy(update={"charges": ()})
        self.start = ZERO
        self.step = SMALLEST_VOLUME
        self.end = Fraction(LARGEST_VOLUME)
        # Some rules reject an average below `start` as too low, and bill the account as new.
        self.is_new_below_start = False
        if unknown == "average":
            self._limit_range_to_possible_averages()
        else:
            self._limit_range_to_highest_average()
        self.indexes = range(max((self.end - self.start) // self.step, 0) + 1)
        self.runs = self._split_range_at_tiers()

    def _limit_range_to_possible_averages(self) -> None:
        rule = self.case.customer.sewer_average
        assert rule is not None
        if self.case.usage.new_account:
            # A new account's average is assumed, so there is only one value to try.
            bill = estimate(self.rules_without_charges, self.case.usage, with_steps=False)
            self.start = bill.rounded_average or ZERO
            self.end = self.start
            return
        self.start = adjusted(rule, self._find_lowest_winter_mean(), Untraced())
        self.step = rule.round_to or SMALLEST_VOLUME
        if rule.too_low is not None and self.start <= rule.too_low:
            self.start = (rule.too_low // self.step + 1) * self.step
            self.is_new_below_start = True

    def _find_lowest_winter_mean(self) -> Fraction:
        """Return the mean of winter bills that are all at their floor, or zero if it is unknown."""
        usage = self.case.usage
        rule = self.case.customer.for_units(usage.units).average
        if rule is None or rule.bill_floor is None or rule.standard_days or rule.winters:
            return ZERO
        return rule.bill_floor / rule.count_periods_per_bill(usage.billing)

    def _limit_range_to_highest_average(self) -> None:
        """End the search below the highest average, if use above the average is not billed."""
        rule = self.case.customer.sewer_average
        bill = estimate(self.rules_without_charges, self.case.usage, with_steps=False)
        if rule and bill.average is not None and "lesser" in bill.facts:
            self.end = min(self.end, bill.average * (rule.months_billed or 1) - SMALLEST_VOLUME)

    def _get_candidate_at_index(self, index: int) -> Fraction:
        return self.start + index * self.step

    def _find_billed_volume_at_index(self, index: int) -> Fraction:
        usage = self.case.usage
        if self.unknown == "average":
            usage = usage._replace(average=self._get_candidate_at_index(index))
        else:
            usage = usage._replace(use=self._get_candidate_at_index(index))
        return estimate(self.rules_without_charges, usage, with_steps=False).billed_volume or ZERO

    def _find_bill_total_at_index(self, index: int) -> Fraction:
        return price_billed_volume(self.case, self._find_billed_volume_at_index(index))

    def _split_range_at_tiers(self) -> list[range]:
        """Return the runs of indexes within which the total only increases, or only decreases."""
        cuts = {0, len(self.indexes)}
        charges = self.case.schedule.charges_due(self.case.customer, self.case.usage.chosen)
        edges = set()
        for charge in charges:
            if charge.above:
                edges.add(charge.above)
            if charge.up_to:
                edges.add(charge.up_to)
        for edge in edges:
            cuts.add(bisect_right(self.indexes, edge, key=self._find_billed_volume_at_index))
        return [range(start, stop) for start, stop in pairwise(sorted(cuts))]

    def find_range_nearest_to_amount(self, amount: Fraction) -> Span:
        """Return the span that gives the amount, or else the one whose total is nearest to it."""
        totals = set()
        for run in self.runs:
            indexes = self._find_indexes_with_totals_between(run, amount, amount)
            for index in (indexes.start - 1, indexes.start):
                index_in_run = min(max(index, run[0]), run[-1])
                totals.add(self._find_bill_total_at_index(index_in_run))
        total = min(sorted(totals), key=lambda each: abs(each - amount))

        tolerance = self._find_rounding_tolerance()
        if abs(total - amount) <= tolerance:
            total = amount
        least = total - tolerance
        most = total + tolerance
        matches = [self._find_indexes_with_totals_between(run, least, most) for run in self.runs]
        first = min(indexes[0] for indexes in matches if indexes)
        last = max(indexes[-1] for indexes in matches if indexes)
        return Span(
            total,
            self._get_candidate_at_index(first),
            self._get_candidate_at_index(last),
            self._find_billed_volume_at_index(first),
            self._find_billed_volume_at_index(last),
            is_lowest=first == 0 and not self.is_new_below_start,
            has_no_upper_limit=last == self.indexes[-1]
            and self.end >= LARGEST_VOLUME - SMALLEST_VOLUME,
        )

    def list_extreme_averages_for_use(self, use: Fraction) -> list[Fraction]:
        """Return the lowest average, and the highest that is still billed in place of this use."""

        def is_billed_on_use(index: int) -> bool:
            usage = self.case.usage._replace(average=self._get_candidate_at_index(index), use=use)
            return "actual" in estimate(self.rules_without_charges, usage, with_steps=False).facts

        first_on_use = bisect_left(self.indexes, True, key=is_billed_on_use)
        return [self.start, self._get_candidate_at_index(max(first_on_use - 1, 0))]

    def _find_indexes_with_totals_between(
        self, run: range, least: Fraction, most: Fraction
    ) -> range:
        """Return the indexes in a run whose totals are from `least` to `most`.

        If there are none, the range is empty and starts where such a total would belong.
        """
        first_total = self._find_bill_total_at_index(run[0])
        last_total = self._find_bill_total_at_index(run[-1])
        key: Callable[[int], Fraction] = self._find_bill_total_at_index
        if last_total < first_total:
            # Bisection needs increasing totals, so all of the amounts are negated.
            key = self._find_negated_bill_total_at_index
            first_total = -first_total
            last_total = -last_total
            least, most = -most, -least

        if most < first_total:
            return range(run.start, run.start)
        if least > last_total:
            return range(run.stop, run.stop)
        start = bisect_left(run, least, key=key)
        stop = bisect_right(run, most, key=key)
        return range(run.start + start, run.start + stop)

    def _find_negated_bill_total_at_index(self, index: int) -> Fraction:
        return -self._find_bill_total_at_index(index)

    def _find_rounding_tolerance(self) -> Fraction:
        """Return how far a total may dip while the volume increases.

        A charge and a credit are rounded separately, so their sum can dip by a few cents.
        """
        charges = self.case.schedule.charges_due(self.case.customer, self.case.usage.chosen)
        prices = [charge.price for charge in charges if charge.kind == "volume"]
        if prices and min(prices) < 0 < max(prices):
            return CENT * len(charges)
        return ZERO
