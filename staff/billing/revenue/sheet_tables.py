"""The rows of the council sheet's tables, and the bars of its chart."""

from collections import Counter
from typing import Any, NamedTuple

from rates.engine.exact import Fraction
from rates.engine.units import SMALL_UNITS, Billing, Unit
from rates.wording.figures import number, rounded_percent, unit_name
from staff.billing.cents import write_cents, write_change_in_percent, write_signed_cents
from staff.billing.revenue.comparison import Step, YearComparison
from staff.billing.revenue.notes import count_things
from staff.billing.revenue.options import RateOption, describe_first_day
from staff.billing.revenue.statistics import USERS, ClassFigures, find_median, find_percentile
from staff.billing.spread import count_in_shared_ranges


class Cell(NamedTuple):
    text: str
    # This goes beneath the text, in smaller type.
    note: str = ""


_BLANK = Cell("")


def name_usual_bill(billing: Billing) -> str:
    if billing == "bimonthly":
        return "average two-month bill"
    return f"average {billing} bill"


def _write_revenue(revenue: int, todays: int, is_today: bool) -> Cell:
    if is_today or todays <= 0:
        return Cell(write_cents(revenue))
    return Cell(write_cents(revenue), write_change_in_percent(revenue, todays))


def _write_share(part: int, whole: int) -> str:
    if whole <= 0:
        return ""
    return rounded_percent(Fraction(part, whole))


def _write_volume(volume: Fraction, unit: Unit) -> str:
    places = 1
    if unit in SMALL_UNITS:
        places = 0
    return f"{number(volume, places)} {unit_name(unit, volume)}"


class MainTable:
    """The main table. Its rows are in groups, and each row has a cell for each step."""

    def __init__(self, comparison: YearComparison, steps: list[Step]) -> None:
        self.comparison = comparison
        self.steps = steps
        self.everyone = [step.figures.add_up_classes() for step in steps]
        self.classes = comparison.list_classes()
        self.usual_bill = name_usual_bill(comparison.utility.billing)

    def list_groups(self) -> list[dict[str, Any]]:
        groups = {"": self._list_revenue_rows()}
        if len(self.classes) > 1:
            groups["Revenue by class"] = self._list_class_rows()
        title, rows = self._list_user_rows()
        groups[title] = rows
        if len(self.steps) > 1:
            groups[f"All accounts: the change in the {self.usual_bill}"] = self._list_change_rows()
        return [{"title": title, "rows": rows} for title, rows in groups.items()]

    def _make_row(self, label: Cell, cells: list[Cell], is_strong: bool = False) -> dict[str, Any]:
        return {"label": label, "cells": cells, "is_strong": is_strong}

    def _write_revenues(self, figures: list[ClassFigures]) -> list[Cell]:
        today = figures[0]
        return [_write_revenue(each.revenue, today.revenue, each is today) for each in figures]

    def _list_revenue_rows(self) -> list[dict[str, Any]]:
        todays = self.everyone[0].revenue
        rows = [self._make_row(Cell("Revenue"), self._write_revenues(self.everyone), True)]
        if len(self.steps) > 1:
            changes = [_BLANK]
            for figures in self.everyone[1:]:
                changes.append(Cell(write_signed_cents(figures.revenue - todays)))
            rows.append(self._make_row(Cell("Change in revenue"), changes))

        fixed = [Cell(_write_share(each.fixed, each.revenue)) for each in self.everyone]
        by_volume = [
            Cell(_write_share(each.revenue - each.fixed, each.revenue)) for each in self.everyone
        ]
        rows.append(self._make_row(Cell("From fixed charges"), fixed))
        rows.append(self._make_row(Cell("From volume charges"), by_volume))
        return rows

    def _list_class_rows(self) -> list[dict[str, Any]]:
        rows = []
        for slug, name in self.classes:
            figures = [step.figures.by_class[slug] for step in self.steps]
            label = Cell(name, count_things(figures[0].accounts, "account"))
            rows.append(self._make_row(label, self._write_revenues(figures)))
        return rows

    def _list_user_rows(self) -> tuple[str, list[dict[str, Any]]]:
        """Return a title and the rows, which are for the class that has the most accounts."""
        by_class = self.comparison.today.figures.by_class
        slug, name = max(self.classes, key=lambda each: by_class[each[0]].accounts)
        volumes = self.comparison.volumes[slug]
        rows = []
        for level, share in USERS.items():
            label = Cell(f"A {level} user")
            if volumes:
                billed_on = _write_volume(
                    find_percentile(volumes, share), self.comparison.utility.unit
                )
                label = label._replace(note=f"billed on about {billed_on}")
            amounts = [
                find_percentile(step.figures.by_class[slug].bills, share) for step in self.steps
            ]
            rows.append(self._make_row(label, [Cell(write_cents(each)) for each in amounts]))
        return f"{name}: the {self.usual_bill}", rows

    def _list_change_rows(self) -> list[dict[str, Any]]:
        # Today's rates are no change, so their column is blank.
        medians = [_BLANK]
        more = [_BLANK]
        same = [_BLANK]
        less = [_BLANK]
        for figures in self.everyone[1:]:
            medians.append(Cell(write_signed_cents(find_median(figures.changes))))
            more.append(self._write_accounts(figures.pay_more))
            same.append(self._write_accounts(figures.pay_the_same))
            less.append(self._write_accounts(figures.pay_less))
        return [
            self._make_row(Cell("The median change"), medians),
            self._make_row(Cell("Accounts that pay more"), more),
            self._make_row(Cell("Accounts that pay the same"), same),
            self._make_row(Cell("Accounts that pay less"), less),
        ]

    def _write_accounts(self, accounts: int) -> Cell:
        share = _write_share(accounts, self.everyone[0].accounts)
        return Cell(f"{accounts:,} ({share})")


def list_steps_of_plan(comparison: YearComparison, option: RateOption) -> dict[str, Any]:
    todays = comparison.today.total.revenue
    rows = []
    for step in comparison.list_steps(option):
        revenue, percent = _write_revenue(step.total.revenue, todays, is_today=False)
        change = write_signed_cents(step.total.revenue - todays)
        median = write_signed_cents(find_median(step.figures.add_up_classes().changes))
        label = Cell(f"Step {step.number}", describe_first_day(step.schedule))
        cells = [Cell(text) for text in (revenue, change, percent, median)]
        rows.append({"label": label, "cells": cells})
    return {"name": option.name, "rows": rows}


def make_spread(steps: list[Step]) -> list[dict[str, Any]]:
    """Return a row for each range of change, with a bar for each step."""
    changes: list[Counter[int]] = [step.figures.add_up_classes().changes for step in steps]
    ranges = count_in_shared_ranges(changes)
    longest = max((max(each.accounts) for each in ranges), default=0)
    rows = []
    for lowest, highest, counts in ranges:
        label = write_signed_cents(lowest)
        if highest != lowest:
            label += f" to {write_signed_cents(highest)}"
        bars = [(f"{count:,}", _measure_bar(count, longest)) for count in counts]
        rows.append({"label": label, "bars": bars})
    return rows


def _measure_bar(count: int, longest: int) -> str:
    """Return a bar's width. Even one account gets a bar that can be seen."""
    if not count:
        return "0%"
    return f"{number(max(Fraction(100 * count, longest), Fraction(1)), 1)}%"
