"""The rows of the council sheet's tables, and the bars of its chart."""

from collections import Counter
from typing import Any, NamedTuple

from rates.engine.exact import Fraction
from rates.engine.units import SMALL_UNITS, Billing, Unit
from rates.wording.figures import number, rounded_percent, unit_name
from staff.billing.cents import format_cents, format_change_in_percent, format_signed_cents
from staff.billing.revenue.comparison import ComparedRates, RevenueComparison
from staff.billing.revenue.notes import format_count_with_noun
from staff.billing.revenue.options import RateOption, describe_schedule_start_date
from staff.billing.revenue.statistics import USERS, ClassStatistics, find_median, find_percentile
from staff.billing.spread import bin_bill_changes_for_histogram


class SheetCell(NamedTuple):
    text: str
    # The note goes beneath the text, in smaller type.
    note: str = ""


_BLANK = SheetCell("")


def label_average_bill_for_period(billing: Billing) -> str:
    if billing == "bimonthly":
        return "average two-month bill"
    return f"average {billing} bill"


def _make_revenue_cell(revenue: int, todays: int, is_today: bool) -> SheetCell:
    if is_today or todays <= 0:
        return SheetCell(format_cents(revenue))
    return SheetCell(format_cents(revenue), format_change_in_percent(revenue, todays))


def _format_share_as_percent(part: int, whole: int) -> str:
    if whole <= 0:
        return ""
    return rounded_percent(Fraction(part, whole))


def _format_volume(volume: Fraction, unit: Unit) -> str:
    decimal_places = 1
    if unit in SMALL_UNITS:
        decimal_places = 0
    return f"{number(volume, decimal_places)} {unit_name(unit, volume)}"


class CouncilSheetTable:
    """The council sheet's main table, in which each row has a cell for each set of rates."""

    def __init__(self, comparison: RevenueComparison, steps: list[ComparedRates]) -> None:
        self.comparison = comparison
        self.steps = steps
        self.everyone = [step.statistics.add_up_classes() for step in steps]
        self.classes = comparison.list_classes_with_bills()
        self.usual_bill = label_average_bill_for_period(comparison.utility.billing)

    def list_titled_row_groups(self) -> list[dict[str, Any]]:
        groups = {"": self._list_revenue_rows()}
        if len(self.classes) > 1:
            groups["Revenue by class"] = self._list_revenue_by_class_rows()
        title, rows = self._list_low_middle_high_user_rows()
        groups[title] = rows
        if len(self.steps) > 1:
            groups[f"All accounts: the change in the {self.usual_bill}"] = (
                self._list_bill_change_rows()
            )
        return [{"title": title, "rows": rows} for title, rows in groups.items()]

    def _make_row(
        self, label: SheetCell, cells: list[SheetCell], is_strong: bool = False
    ) -> dict[str, Any]:
        return {"label": label, "cells": cells, "is_strong": is_strong}

    def _make_revenue_cells(self, statistics: list[ClassStatistics]) -> list[SheetCell]:
        today = statistics[0]
        return [
            _make_revenue_cell(each.revenue, today.revenue, each is today) for each in statistics
        ]

    def _list_revenue_rows(self) -> list[dict[str, Any]]:
        todays = self.everyone[0].revenue
        rows = [
            self._make_row(
                SheetCell("Revenue"), self._make_revenue_cells(self.everyone), is_strong=True
            )
        ]
        if len(self.steps) > 1:
            changes = [_BLANK]
            for statistics in self.everyone[1:]:
                changes.append(SheetCell(format_signed_cents(statistics.revenue - todays)))
            rows.append(self._make_row(SheetCell("Change in revenue"), changes))

        fixed = [
            SheetCell(_format_share_as_percent(each.fixed, each.revenue)) for each in self.everyone
        ]
        by_volume = [
            SheetCell(_format_share_as_percent(each.revenue - each.fixed, each.revenue))
            for each in self.everyone
        ]
        rows.append(self._make_row(SheetCell("From fixed charges"), fixed))
        rows.append(self._make_row(SheetCell("From volume charges"), by_volume))
        return rows

    def _list_revenue_by_class_rows(self) -> list[dict[str, Any]]:
        rows = []
        for slug, name in self.classes:
            statistics = [step.statistics.by_class[slug] for step in self.steps]
            label = SheetCell(name, format_count_with_noun(statistics[0].accounts, "account"))
            rows.append(self._make_row(label, self._make_revenue_cells(statistics)))
        return rows

    def _list_low_middle_high_user_rows(self) -> tuple[str, list[dict[str, Any]]]:
        """Return a title, and rows for a low, middle and high user of the largest class."""
        by_class = self.comparison.today.statistics.by_class
        slug, name = max(self.classes, key=lambda each: by_class[each[0]].accounts)
        volumes = self.comparison.volumes[slug]
        rows = []
        for level, share in USERS.items():
            label = SheetCell(f"A {level} user")
            if volumes:
                billed_on = _format_volume(
                    find_percentile(volumes, share), self.comparison.utility.unit
                )
                label = label._replace(note=f"billed on about {billed_on}")
            amounts = [
                find_percentile(step.statistics.by_class[slug].bills, share) for step in self.steps
            ]
            rows.append(self._make_row(label, [SheetCell(format_cents(each)) for each in amounts]))
        return f"{name}: the {self.usual_bill}", rows

    def _list_bill_change_rows(self) -> list[dict[str, Any]]:
        # Today's rates have no change from themselves, so their column is blank.
        medians = [_BLANK]
        more = [_BLANK]
        same = [_BLANK]
        less = [_BLANK]
        for statistics in self.everyone[1:]:
            medians.append(SheetCell(format_signed_cents(find_median(statistics.changes))))
            more.append(self._make_account_count_and_share_cell(statistics.accounts_paying_more))
            same.append(
                self._make_account_count_and_share_cell(statistics.accounts_paying_the_same)
            )
            less.append(self._make_account_count_and_share_cell(statistics.accounts_paying_less))
        return [
            self._make_row(SheetCell("The median change"), medians),
            self._make_row(SheetCell("Accounts that pay more"), more),
            self._make_row(SheetCell("Accounts that pay the same"), same),
            self._make_row(SheetCell("Accounts that pay less"), less),
        ]

    def _make_account_count_and_share_cell(self, accounts: int) -> SheetCell:
        share = _format_share_as_percent(accounts, self.everyone[0].accounts)
        return SheetCell(f"{accounts:,} ({share})")


def make_revenue_table_for_plan_steps(
    comparison: RevenueComparison, option: RateOption
) -> dict[str, Any]:
    todays = comparison.today.total.revenue
    rows = []
    for step in comparison.list_rate_steps_of_option(option):
        revenue, percent = _make_revenue_cell(step.total.revenue, todays, is_today=False)
        change = format_signed_cents(step.total.revenue - todays)
        median = format_signed_cents(find_median(step.statistics.add_up_classes().changes))
        label = SheetCell(f"Step {step.number}", describe_schedule_start_date(step.schedule))
        cells = [SheetCell(text) for text in (revenue, change, percent, median)]
        rows.append({"label": label, "cells": cells})
    return {"name": option.name, "rows": rows}


def make_bill_change_histogram_rows(steps: list[ComparedRates]) -> list[dict[str, Any]]:
    """Return a row for each range of change, with a bar for each step."""
    changes: list[Counter[int]] = [step.statistics.add_up_classes().changes for step in steps]
    ranges = bin_bill_changes_for_histogram(changes)
    longest = max((max(each.accounts) for each in ranges), default=0)
    rows = []
    for lowest, highest, counts in ranges:
        label = format_signed_cents(lowest)
        if highest != lowest:
            label += f" to {format_signed_cents(highest)}"
        bars = [(f"{count:,}", _calculate_bar_width(count, longest)) for count in counts]
        rows.append({"label": label, "bars": bars})
    return rows


def _calculate_bar_width(count: int, longest: int) -> str:
    """Return a bar's width as a CSS percentage. Even one account gets a visible bar."""
    if not count:
        return "0%"
    percent = max(Fraction(100 * count, longest), Fraction(1))
    return f"{number(percent, 1)}%"
