"""Finds the smallest even increase in sewer prices that raises a given yearly revenue."""

from bisect import bisect_left
from datetime import date
from math import ceil
from typing import NamedTuple

from rates.calendar import months_on
from rates.engine.exact import Fraction
from rates.inputs.dates import long_date
from rates.ratefile.schema import Schedule
from rates.wording.figures import capitalized, listed, percent, rounded_percent
from staff.billing.cents import format_cents
from staff.billing.revenue.comparison import RevenueComparison
from staff.billing.revenue.doubts import list_revenue_warnings
from staff.billing.revenue.tariffs import price_sewer_bill_in_cents
from staff.billing.revenue.totals import YearTotals
from staff.drafts.columns import ScheduleColumn
from staff.drafts.prices import fill_prices_with_percent_increase
from staff.drafts.timeline import EditError, RateTimeline
from staff.drafts.years import add_yearly_schedules_to_draft

# An increase is counted in tenths of a percentage point.
_TENTH = Fraction(1, 1000)
_MOST_TENTHS = 10_000
_LEAST_GAP_TO_TELL = Fraction(1, 200)


class Target(NamedTuple):
    cents: int
    # If this is False, minimum bills, maximum bills and flat amounts stay as they are.
    raises_limits: bool = False


class TargetAnswer(NamedTuple):
    sentence: str
    details: list[str]
    # This is the increase in tenths of a percent. It is 0 if none is needed, or none is enough.
    tenths: int = 0


def add_rates_with_uniform_increase(
    timeline: RateTimeline, tenths: int, raises_limits: bool
) -> ScheduleColumn:
    """Add a copy of the last published rates with higher sewer prices. Raises EditError."""
    published = [column for column in timeline.active if column.public_status == "published"]
    source = published[-1]
    add_yearly_schedules_to_draft(
        timeline,
        _choose_start_date_for_increase(timeline),
        years=1,
        share=None,
        citation=source.schedule.citation,
        source=source,
    )
    column = timeline.added[0]
    try:
        fill_prices_with_percent_increase(
            timeline, column, source, tenths * _TENTH, ["sewer"], raises_limits
        )
    except EditError:
        timeline.undo_changes(column)
        raise
    return column


def _choose_start_date_for_increase(timeline: RateTimeline) -> date:
    """Return the next anniversary of the last published rates, or else the next New Year's Day."""
    last_start = timeline.utility.published[-1].effective or date(timeline.today.year, 1, 1)
    day = months_on(last_start, 12)
    while day <= timeline.today:
        day = months_on(day, 12)
    return day


def format_tenths_as_percent(tenths: int) -> str:
    return rounded_percent(tenths * _TENTH)


def list_minimum_maximum_and_flat_labels(schedule: Schedule) -> list[str]:
    """Return the kinds of amount that the schedule has besides the prices of its charges."""
    classes = schedule.classes
    limits = {
        "minimum bills": any(customer.minimum for customer in classes),
        "maximum bills": any(customer.maximum for customer in classes),
        "flat amounts for new accounts": any(customer.new_account.amount for customer in classes),
    }
    return [name for name, is_there in limits.items() if is_there]


class _RateIncreaseSearch:
    """Prices the year's bills after any increase, on a column that is never saved."""

    def __init__(
        self, timeline: RateTimeline, comparison: RevenueComparison, raises_limits: bool
    ) -> None:
        self.timeline = timeline
        self.comparison = comparison
        self.raises_limits = raises_limits
        self._revenues: dict[int, int | None] = {}

    def find_revenue_after_increase(self, tenths: int) -> int | None:
        """Return the revenue after an increase, or None if a price would be too large to store."""
        if tenths not in self._revenues:
            self._revenues[tenths] = self._sum_bills_after_increase(tenths)
        return self._revenues[tenths]

    def _sum_bills_after_increase(self, tenths: int) -> int | None:
        try:
            column = add_rates_with_uniform_increase(self.timeline, tenths, self.raises_limits)
        except EditError:
            return None
        self.timeline.undo_changes(column)

        revenue = self.comparison.last_published.unpriced_cents
        for charged_on, count in self.comparison.bills_for_target.items():
            revenue += count * price_sewer_bill_in_cents(
                self.timeline.utility, column.schedule, charged_on
            )
        return revenue

    def format_revenue(self, tenths: int) -> str:
        return format_cents(self.find_revenue_after_increase(tenths) or 0)

    def find_least_increase_for_revenue(self, cents: int) -> int:
        """Return the least increase that raises this revenue, or the first that is out of range."""

        def is_enough_or_out_of_range(tenths: int) -> bool:
            revenue = self.find_revenue_after_increase(tenths)
            return revenue is None or revenue >= cents

        # Revenue never falls as prices go up, so a binary search finds the increase.
        return bisect_left(range(_MOST_TENTHS + 1), True, key=is_enough_or_out_of_range)


def find_increase_for_revenue_target(
    timeline: RateTimeline, comparison: RevenueComparison, target: Target
) -> TargetAnswer:
    totals = comparison.totals
    base = timeline.utility.published[-1]
    base_name = comparison.today.name.lower()
    if base.first_day != comparison.today.schedule.first_day:
        base_name = f"the rates adopted for {long_date(base.first_day)}"
    goal = f"{format_cents(target.cents)} a year"
    problem = comparison.explain_why_rates_cannot_be_priced(base, comparison.last_published)
    if totals.exceeds_a_tenth_of_revenue(
        comparison.last_published.on_assumption["other_season"].cents
    ):
        problem = problem or "It lacks the winter bills that the averages depend on."
    if problem:
        return TargetAnswer(
            f"This file cannot show what increase on {base_name} raises {goal}.", [problem]
        )
    if totals.left_out or totals.skipped.count:
        goal += " from only the bills that are counted here"

    search = _RateIncreaseSearch(timeline, comparison, target.raises_limits)
    tenths = search.find_least_increase_for_revenue(target.cents)
    caveats = _describe_increase_needed_if_billing_gap_lasts(
        search, target, tenths
    ) + _list_caveats_on_needed_increase(totals)
    if list_revenue_warnings(totals, comparison.then):
        goal += ", if the totals are right despite the warning"
    if tenths == 0:
        detail = f"{capitalized(base_name)} already raise {search.format_revenue(0)}."
        return TargetAnswer(
            f"No increase beyond {base_name} is needed to raise {goal}.", [detail, *caveats]
        )

    if tenths > _MOST_TENTHS or search.find_revenue_after_increase(tenths) is None:
        most = percent((tenths - 1) * _TENTH)
        details = [
            f"An increase of {most} on {base_name} raises {search.format_revenue(tenths - 1)}."
        ]
        if not target.raises_limits:
            with_limits = _RateIncreaseSearch(timeline, comparison, raises_limits=True)
            if (with_limits.find_revenue_after_increase(tenths - 1) or 0) >= target.cents:
                details.append(
                    f"It can be reached if the "
                    f"{listed(list_minimum_maximum_and_flat_labels(base))} go up too."
                )
        return TargetAnswer(
            f"No even increase of up to {most} can raise {goal}.", details + caveats
        )

    sentence = (
        f"To raise {goal}, sewer prices go up {format_tenths_as_percent(tenths)} from {base_name}."
    )
    details = [
        f"With prices rounded as they would be published, that raises "
        f"{search.format_revenue(tenths)}. "
        f"An increase of {format_tenths_as_percent(tenths - 1)} raises "
        f"{search.format_revenue(tenths - 1)}.",
        *_describe_which_prices_increase(base, target),
    ]
    return TargetAnswer(sentence, details + caveats, tenths)


def _describe_increase_needed_if_billing_gap_lasts(
    search: _RateIncreaseSearch, target: Target, tenths: int
) -> list[str]:
    """Return a sentence on the increase needed if real bills keep differing from the rates.

    Leak adjustments, prorated bills and assumed winters all show up in that difference.
    """
    then = search.comparison.then
    billed = search.comparison.totals.charged.cents
    calculated = then.on_charged_bills
    if billed <= 0 or calculated <= 0 or not then.is_fully_priced_at_these_rates:
        return []
    gap = Fraction(billed - calculated, calculated)
    if abs(gap) < _LEAST_GAP_TO_TELL:
        return []

    allowing = search.find_least_increase_for_revenue(ceil(target.cents / (1 + gap)))
    if allowing == tenths or allowing > _MOST_TENTHS:
        return []
    needed = format_tenths_as_percent(allowing)
    direction = "more"
    if gap < 0:
        direction = "less"
    return [
        f"The utility billed {rounded_percent(abs(gap))} {direction} than is calculated here for "
        f"the same bills. If that goes on, the increase needed is about {needed}."
    ]


def _describe_which_prices_increase(base: Schedule, target: Target) -> list[str]:
    sentences = []
    if any(charge.kind == "percent" or charge.price < 0 for charge in base.charges):
        sentences.append("Credits and percentages stay as they are.")
    limits = listed(list_minimum_maximum_and_flat_labels(base))
    if limits and target.raises_limits:
        sentences.append(f"The {limits} go up too.")
    elif limits:
        sentences.append(f"The {limits} stay as they are.")
    return sentences


def _list_caveats_on_needed_increase(totals: YearTotals) -> list[str]:
    """Return why the utility may need less of an increase than this, or more."""
    caveats = []
    if totals.left_out or totals.skipped.count:
        caveat = "The bills that are left out bring in revenue too, so you may need less."
        known_dollars = totals.left_out_billed + totals.skipped.cents
        if known_dollars > 0 and (totals.left_out_billed or not totals.left_out):
            caveat += f" They come to about {format_cents(known_dollars)} before any increase."
        caveats.append(caveat)

    uncharged = totals.by_rates[0].on_assumption["uncharged"].cents
    if uncharged > 0:
        caveats.append(
            f"This counts {format_cents(uncharged)}, before any increase, from bills with no sewer "
            "charge in the file. If those owe nothing, you may need more."
        )
    return caveats
