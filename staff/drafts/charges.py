"""Adds, changes and removes a charge in a schedule and in later ones. Each keeps its own prices."""

from collections.abc import Mapping
from itertools import product
from math import prod
from typing import Any, NamedTuple

from django.db.models import Model

from rates.engine import Charge
from rates.engine.rules import Rules
from rates.rows import PARTS, column_values, keys_of
from staff.drafts.columns import Keys, ScheduleColumn
from staff.drafts.rows import Chain
from staff.drafts.timeline import EditError, RateTimeline
from staff.review.lines import (
    ChargeLine,
    can_one_account_pay_both_charges,
    list_charge_lines,
    match_new_price_cells_to_old,
)
from staff.values import Values

_MOST_CELLS = 200


class Pricing(NamedTuple):
    """How a charge depends on the answers to the questions."""

    # For each question that limits who pays the charge, these are the answers that pay it.
    answers: Mapping[str, tuple[str, ...]]
    # These are the questions for which each answer has its own price.
    split_by: tuple[str, ...] = ()


class Position(NamedTuple):
    """Where on the bill a charge goes: above another charge, or last."""

    above: Chain | None


def read_answers_that_price_charge(line: ChargeLine, rules: Rules) -> Pricing:
    """Return which answers pay an existing charge, and which questions split its price."""
    answers = {}
    split_by = []
    for choice in rules.choices:
        if choice.slug not in line.questions:
            continue
        listed = {cell.when[choice.slug] for cell in line.cells}
        listed_slugs = set().union(*listed)
        paying = tuple(slug for slug in choice.option_slugs if slug in listed_slugs)
        if len(listed) > 1:
            split_by.append(choice.slug)
        if paying != choice.option_slugs or len(listed) == 1:
            answers[choice.slug] = paying
    return Pricing(answers, tuple(split_by))


def list_answer_sets_needing_a_price(
    pricing: Pricing, rules: Rules
) -> list[dict[str, tuple[str, ...]]]:
    """Return the answers (the `when` key) for each separate price that the charge needs."""
    options = {choice.slug: choice.option_slugs for choice in rules.choices}
    if not options.keys() >= set(pricing.split_by):
        raise EditError("These rates do not ask that question. Add it to them first.", ("when",))

    splits = [pricing.answers.get(slug) or options[slug] for slug in pricing.split_by]
    if prod(map(len, splits)) > _MOST_CELLS:
        message = f"That makes over {_MOST_CELLS} prices. Price it by fewer questions."
        raise EditError(message, ("when",))

    cells = []
    for combination in product(*splits):
        when = dict(pricing.answers)
        for slug, answer in zip(pricing.split_by, combination, strict=True):
            when[slug] = (answer,)
        cells.append(when)
    return cells


def add_charge(
    timeline: RateTimeline,
    start: ScheduleColumn,
    part: str,
    values: Values,
    pricing: Pricing,
    position: Position | None = None,
) -> None:
    """Add a charge to the `start` schedule and to later ones.

    If `values` holds a price, every cell of the charge gets that price. Otherwise the cells are
    blank.
    """
    for column in timeline.list_columns_an_edit_carries_to(start):
        with timeline.edit(column) as keys:
            charge = _convert_values_to_rate_file_dict(PARTS[part], values)
            cells = [
                charge | {"when": when}
                for when in list_answer_sets_needing_a_price(pricing, column.schedule)
            ]
            index = _find_charge_insertion_index(column, part, position, charge)
            keys[part][index:index] = cells
            _set_services_percentage_applies_to(keys[part], cells)
        _refuse_a_double_charge(column, part, values["label"])


def change_charge(
    timeline: RateTimeline,
    start: ScheduleColumn,
    chain: Chain,
    changes: Values,
    pricing: Pricing | None = None,
    position: Position | None = None,
) -> None:
    """Change the fields of a charge that `changes` names, and its pricing or position if given."""
    for column in timeline.list_columns_an_edit_carries_to(start):
        line = chain.get(column)
        if line is None:
            continue
        model = PARTS[line.part]
        with timeline.edit(column) as keys:
            charges = keys[line.part]
            for index, cell in zip(line.positions, line.cells, strict=True):
                values = {**column_values(model, cell), **changes}
                charges[index] = _convert_values_to_rate_file_dict(model, values) | {
                    "price": charges[index]["price"]
                }

            cells = [charges[index] for index in line.positions]
            if pricing:
                cells = rebuild_prices_for_answer_sets(
                    line, cells, list_answer_sets_needing_a_price(pricing, column.schedule)
                )
            if pricing or position:
                index = line.positions[0]
                if position:
                    index = _find_charge_insertion_index(column, line.part, position, cells[0])
                replace_charge_line(charges, line, cells, index)
            if changes.keys() & {"kind", "of", "service"}:
                _set_services_percentage_applies_to(charges, cells)
        if changes or pricing:
            _refuse_a_double_charge(column, line.part, changes.get("label", line.label))


def remove_charge(timeline: RateTimeline, start: ScheduleColumn, chain: Chain) -> None:
    for column in timeline.list_columns_an_edit_carries_to(start):
        line = chain.get(column)
        if line is None:
            continue
        with timeline.edit(column) as keys:
            replace_charge_line(keys[line.part], line, [], 0)
            if not keys["charges"]:
                raise EditError("This is the only sewer charge. Add another before you remove it.")


def rebuild_prices_for_answer_sets(
    line: ChargeLine, cells: list[Keys], answers: list[dict[str, Any]]
) -> list[Keys]:
    """Return a cell for each set of answers, with the old cell's price or else a blank price."""
    shapes = [line.first_charge.model_copy(update={"when": when}) for when in answers]
    continued = match_new_price_cells_to_old(line.cells, shapes)
    new_cells = []
    for number, when in enumerate(answers):
        price = None
        if number in continued:
            price = cells[continued[number]]["price"]
        new_cells.append(cells[0] | {"when": when, "price": price})
    return new_cells


def replace_charge_line(
    charges: list[Keys], line: ChargeLine, cells: list[Keys], index: int
) -> None:
    """Remove a line's cells from `charges`, and insert `cells` before the charge now at `index`."""
    for position in reversed(line.positions):
        del charges[position]
    removed_before = [position for position in line.positions if position < index]
    index -= len(removed_before)
    charges[index:index] = cells


def _convert_values_to_rate_file_dict(model: type[Model], values: Values) -> Keys:
    return keys_of(model(**values))


def _find_charge_insertion_index(
    column: ScheduleColumn, part: str, position: Position | None, charge: Keys
) -> int:
    charges = getattr(column.schedule, part)
    if position and position.above and column in position.above:
        line = position.above[column]
        if line.part != part:
            message = (
                "Sewer charges always come before the other services. Choose another position."
            )
            raise EditError(message, ("position",))
        return line.positions[0]

    if position is None and part == "other_charges" and charge["kind"] != "percent":
        # A tax on this service has to stay below the new charge.
        for index, other in enumerate(charges):
            if other.kind == "percent" and charge["service"] in (other.of or [other.service]):
                return index
    return len(charges)


def _set_services_percentage_applies_to(charges: list[Keys], cells: list[Keys]) -> None:
    """Point a percentage that names no service at the charges above it, so it is never $0.

    Raises EditError for a sewer percentage that has no charge above it.
    """
    first = cells[0]
    if first["kind"] != "percent" or first.get("of"):
        return
    index = next(number for number, charge in enumerate(charges) if charge is first)
    if "service" not in first:
        if index == 0:
            message = "A percentage needs a charge above it. Choose a later position."
            raise EditError(message, ("position",))
        return

    services_above = list(dict.fromkeys(charge["service"] for charge in charges[:index]))
    if first["service"] not in services_above:
        for cell in cells:
            cell["of"] = ["sewer", *services_above]


def _refuse_a_double_charge(column: ScheduleColumn, part: str, label: str) -> None:
    """Raise EditError if one account would pay two charges with the same label and terms."""
    lines = [line for line in list_charge_lines(column.schedule) if line.part == part]
    cells: list[tuple[ChargeLine, Charge]] = []
    for line in lines:
        if line.label.casefold() == label.casefold():
            cells += [(line, cell) for cell in line.cells]

    for number, (line, cell) in enumerate(cells):
        for other_line, other in cells[:number]:
            if line.shape == other_line.shape and can_one_account_pay_both_charges(cell, other):
                message = (
                    f"The rates already have this “{label}”, so an account would pay it twice. "
                    "Change that charge, or give this one another name."
                )
                raise EditError(message, ("label",), column)
