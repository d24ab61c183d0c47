"""Lists a schedule's prices, and finds which ones its examples check or its notes quote."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from rates import models
from rates.engine import Bill, Charge, Line
from rates.engine.charge import Service
from rates.engine.exact import Fraction
from rates.engine.fields import Place
from rates.engine.kinds import figures_of
from rates.examples import run_examples
from rates.inputs.whole import whole_of
from rates.raising import prices_of
from rates.ratefile.schema import Schedule, Utility
from rates.rows import column_at
from rates.wording.figures import dollars, number
from staff.review.lines import (
    ChargeLine,
    list_charge_lines,
    make_distinct_charge_line_name,
    match_new_charge_lines_to_old,
    match_new_price_cells_to_old,
)
from staff.values import get_model_field_label


class Price(NamedTuple):
    """A charge's price, or a class's minimum, maximum or flat amount."""

    key_path: Place
    name: str
    amount: Fraction
    service: Service = "sewer"
    line: ChargeLine | None = None
    charge: Charge | None = None

    @property
    def is_percent(self) -> bool:
        return self.charge is not None and self.charge.kind == "percent"

    @property
    def is_subject_to_general_increase(self) -> bool:
        """True if a general increase applies to this price, unlike a percentage or a credit."""
        return not self.is_percent and self.amount > 0

    @property
    def text(self) -> str:
        if self.is_percent:
            return f"{number(self.amount)}%"
        return dollars(self.amount)


class PriceList:
    """The lines and prices of one schedule, listed once for all the comparisons that need them."""

    def __init__(self, schedule: Schedule) -> None:
        self.schedule = schedule
        self.lines = list_charge_lines(schedule)
        self.prices = {price.key_path: price for price in self._list_prices()}

    def _list_prices(self) -> Iterator[Price]:
        for line in self.lines:
            for position, cell in zip(line.positions, line.cells, strict=True):
                name = make_distinct_charge_line_name(line, self.schedule, cell)
                yield Price(
                    (line.part, position, "price"), name, cell.price, line.service, line, cell
                )
        for position, customer in enumerate(self.schedule.classes):
            for key_path, amount in figures_of(customer, "money").items():
                name = f"{get_label_of_class_price_field(key_path)} ({customer.name})"
                yield Price(("classes", position, *key_path), name, amount)

    def pair_with_old_prices(self, old: "PriceList") -> list[tuple[Price, Price]]:
        """Return a pair of the old and the new price, for each price that both schedules have."""
        old_key_paths: dict[Place, Place] = {}
        for line, old_line in match_new_charge_lines_to_old(old.lines, self.lines).items():
            for cell, old_cell in match_new_price_cells_to_old(old_line.cells, line.cells).items():
                old_key_path = (old_line.part, old_line.positions[old_cell], "price")
                old_key_paths[line.part, line.positions[cell], "price"] = old_key_path

        old_positions = {each.slug: position for position, each in enumerate(old.schedule.classes)}
        for key_path in self.prices:
            part, position, *keys_in_class = key_path
            if part != "classes":
                continue
            slug = self.schedule.classes[int(position)].slug
            if slug in old_positions:
                old_key_paths[key_path] = ("classes", old_positions[slug], *keys_in_class)

        return [
            (old.prices[old_key_paths[key_path]], price)
            for key_path, price in self.prices.items()
            if old_key_paths.get(key_path) in old.prices
        ]


def get_label_of_class_price_field(key_path: Place) -> str:
    column = column_at(models.CustomerClass, key_path) or ""
    return get_model_field_label(models.CustomerClass, column)


def find_prices_checked_by_examples(utility: Utility, schedule: Schedule) -> set[Place]:
    """Return the key paths of the prices in which a mistake would change an example's total."""
    checked: set[Place] = set()
    for example, case, bill, _failure in run_examples(utility, schedule):
        if not example.checks_prices or case is None or bill is None:
            continue
        class_position = schedule.classes.index(case.customer)
        checked.update(_find_sewer_prices_used_by_bill(schedule, class_position, bill))

        if example.whole_total is None:
            continue
        whole = whole_of(case, bill)
        if whole and whole.bill:
            for service in whole.bill.services:
                checked.update(
                    _find_charge_prices_used_by_bill(schedule, "other_charges", service.lines)
                )
    return checked


def _find_sewer_prices_used_by_bill(
    schedule: Schedule, class_position: int, bill: Bill
) -> list[Place]:
    if not bill.lines:
        return []
    last_kind = bill.lines[-1].kind
    if last_kind == "flat":
        return [("classes", class_position, "new_account", "amount")]
    if last_kind in ("minimum", "maximum"):
        # A minimum or maximum sets the total, so a mistake in the charges would not show.
        return [("classes", class_position, last_kind)]
    return _find_charge_prices_used_by_bill(schedule, "charges", bill.lines)


def _find_charge_prices_used_by_bill(
    schedule: Schedule, part: str, lines: Iterable[Line]
) -> list[Place]:
    used = {id(line.charge) for line in lines if line.quantity}
    charges = getattr(schedule, part)
    return [(part, position, "price") for position, each in enumerate(charges) if id(each) in used]


def list_prices_no_example_checks(utility: Utility, schedule: Schedule) -> list[str]:
    checked = find_prices_checked_by_examples(utility, schedule)
    prices = PriceList(schedule).prices.values()
    return list(dict.fromkeys(price.name for price in prices if price.key_path not in checked))


def find_old_prices_quoted_in_texts(
    earlier: list[Schedule], schedule: Schedule
) -> list[tuple[str, str]]:
    """Return each price of earlier rates that one of the schedule's texts quotes, with the text."""
    old_prices: set[Fraction] = set()
    for old in earlier:
        old_prices.update(prices_of(old).values())
    old_prices -= set(prices_of(schedule).values())
    old_amounts = {dollars(price) for price in old_prices}

    texts = [schedule.notes, schedule.notes_es]
    for remark in schedule.remarks:
        texts += [remark.text, remark.text_es]
    for example in schedule.examples:
        texts += [example.difference_note, example.difference_note_es]

    quoted = []
    for text in texts:
        for amount in re.findall(r"−?\$[\d,]+\.\d+", text):
            if amount in old_amounts:
                quoted.append((amount, text))
    return quoted
