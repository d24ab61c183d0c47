"""From an amount back to the averages, or the uses, that give it."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from itertools import pairwise
from typing import Literal, NamedTuple

from calculator.cases.volumes import GRAIN, price_billed_volume
from rates.engine import estimate
from rates.engine.average import adjusted
from rates.engine.exact import CENT, ZERO, Fraction
from rates.engine.trace import Untraced
from rates.engine.units import LARGEST_VOLUME
from rates.inputs.case import Case

Unknown = Literal["average", "use"]


class Span(NamedTuple):
    """The values of the unknown that give one total, from the least to the greatest."""

    total: Fraction
    first: Fraction
    last: Fraction
    # The volumes that are billed for `first` and for `last`.
    first_volume: Fraction
    last_volume: Fraction
    # True if every lower value that is possible gives the same total.
    is_lowest: bool
    # True if every higher value does.
    has_no_top: bool


class Search:
    """Tries each value that the rule allows, by halving. Each is known by its place in order.

    The case has the largest possible value for both its average and its use.
    """

    def __init__(self, case: Case, unknown: Unknown) -> None:
        self.case = case
        self.unknown = unknown
        self.rules_without_charges = case.schedule.model_copy(update={"charges": ()})
        self.start = ZERO
        self.step = GRAIN
        self.end = Fraction(LARGEST_VOLUME)
        # True if an average below `start` is possible, but is set aside and so billed as new.
        self.lapses_below_start = False
        if unknown == "average":
            self._fit_to_the_average()
        else:
            self._stop_at_the_highest_average()
        self.places = range(max((self.end - self.start) // self.step, 0) + 1)
        self.runs = self._split_at_tiers()

    def _fit_to_the_average(self) -> None:
        rule = self.case.customer.sewer_average
        assert rule is not None
        if self.case.usage.new_account:
            # Its average is assumed, so there is only the one to try.
            bill = estimate(self.rules_without_charges, self.case.usage, with_steps=False)
            self.start = self.end = bill.rounded_average or ZERO
            return
        self.start = adjusted(rule, self._find_least_winter(), Untraced())
        self.step = rule.round_to or GRAIN
        if rule.too_low is not None and self.start <= rule.too_low:
            self.start = (rule.too_low // self.step + 1) * self.step
            self.lapses_below_start = True

    def _find_least_winter(self) -> Fraction:
        """Return the mean of bills that are all raised to their floor, where that is known."""
        usage = self.case.usage
        rule = self.case.customer.for_units(usage.units).average
        if rule is None or rule.bill_floor is None or rule.standard_days or rule.winters:
            return ZERO
        return rule.bill_floor / rule.count_periods_per_bill(usage.billing)

    def _stop_at_the_highest_average(self) -> None:
        """Where a bill is the lesser of the two, use counts only while it is below the average."""
        rule = self.case.customer.sewer_average
        bill = estimate(self.rules_without_charges, self.case.usage, with_steps=False)
        if rule and bill.average is not None and "lesser" in bill.facts:
            self.end = min(self.end, bill.average * (rule.months_billed or 1) - GRAIN)

    def _get_value(self, place: int) -> Fraction:
        return self.start + place * self.step

    def _find_volume(self, place: int) -> Fraction:
        usage = self.case.usage
        if self.unknown == "average":
            usage = usage._replace(average=self._get_value(place))
        else:
            usage = usage._replace(use=self._get_value(place))
        return estimate(self.rules_without_charges, usage, with_steps=False).billed_volume or ZERO

    def _find_total(self, place: int) -> Fraction:
        return price_billed_volume(self.case, self._find_volume(place))

    def _split_at_tiers(self) -> list[range]:
        """Return runs of places within which the total only rises, or only falls."""
        cuts = {0, len(self.places)}
        charges = self.case.schedule.charges_due(self.case.customer, self.case.usage.chosen)
        edges = {edge for charge in charges for edge in (charge.above, charge.up_to) if edge}
        for edge in edges:
            cuts.add(bisect_right(self.places, edge, key=self._find_volume))
        return [range(start, stop) for start, stop in pairwise(sorted(cuts))]

    def find_nearest(self, amount: Fraction) -> Span:
        """Return the span that gives the amount, or else the one whose total is nearest to it."""
        totals = set()
        for run in self.runs:
            places = self._find_places(run, amount, amount)
            for place in (places.start - 1, places.start):
                totals.add(self._find_total(min(max(place, run[0]), run[-1])))
        total = min(sorted(totals), key=lambda each: abs(each - amount))

        slack = self._find_slack()
        if abs(total - amount) <= slack:
            total = amount
        found = [self._find_places(run, total - slack, total + slack) for run in self.runs]
        first = min(places[0] for places in found if places)
        last = max(places[-1] for places in found if places)
        return Span(
            total,
            self._get_value(first),
            self._get_value(last),
            self._find_volume(first),
            self._find_volume(last),
            is_lowest=first == 0 and not self.lapses_below_start,
            has_no_top=last == self.places[-1] and self.end >= LARGEST_VOLUME - GRAIN,
        )

    def list_averages_to_try(self, use: Fraction) -> list[Fraction]:
        """Return the lowest average, and the highest that is still billed in place of this use."""

        def is_billed_on_use(place: int) -> bool:
            usage = self.case.usage._replace(average=self._get_value(place), use=use)
            return "actual" in estimate(self.rules_without_charges, usage, with_steps=False).facts

        first_on_use = bisect_left(self.places, True, key=is_billed_on_use)
        return [self.start, self._get_value(max(first_on_use - 1, 0))]

    def _find_places(self, run: range, least: Fraction, most: Fraction) -> range:
        """Return the places in a run whose totals are within these, or the gap where none is."""
        first_total = self._find_total(run[0])
        last_total = self._find_total(run[-1])
        key: Callable[[int], Fraction] = self._find_total
        if last_total < first_total:
            key = self._find_negated_total
            first_total, last_total = -first_total, -last_total
            least, most = -most, -least

        if most < first_total:
            return range(run.start, run.start)
        if least > last_total:
            return range(run.stop, run.stop)
        start = bisect_left(run, least, key=key)
        stop = bisect_right(run, most, key=key)
        return range(run.start + start, run.start + stop)

    def _find_negated_total(self, place: int) -> Fraction:
        return -self._find_total(place)

    def _find_slack(self) -> Fraction:
        """A charge and a credit are rounded apart, so their sum can dip a few cents as it rises."""
        charges = self.case.schedule.charges_due(self.case.customer, self.case.usage.chosen)
        prices = [charge.price for charge in charges if charge.kind == "volume"]
        if prices and min(prices) < 0 < max(prices):
            return CENT * len(charges)
        return ZERO
