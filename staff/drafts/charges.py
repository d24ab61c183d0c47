"""Adding, reshaping and removing a charge, from one column on. Each column keeps its own prices."""

from collections.abc import Mapping
from itertools import product
from math import prod
from typing import Any, NamedTuple

from django.db.models import Model

from rates.engine import Charge
from rates.engine.rules import Rules
from rates.rows import PARTS, column_values, keys_of
from staff.drafts.columns import Column, Keys
from staff.drafts.rows import Chain
from staff.drafts.timeline import EditError, Timeline
from staff.review.lines import Line, have_an_account_in_common, list_lines, pair_cells
from staff.values import Values

_MOST_CELLS = 200


class Pricing(NamedTuple):
    """How a charge depends on the answers to the questions."""

    # The answers that pay it, for each question that limits who pays.
    answers: Mapping[str, tuple[str, ...]]
    # The questions for which each answer has a price of its own.
    split_by: tuple[str, ...] = ()


class Position(NamedTuple):
    """Where on the bill a charge goes: above another charge, or last."""

    above: Chain | None


def read_pricing(line: Line, rules: Rules) -> Pricing:
    answers = {}
    split_by = []
    for choice in rules.choices:
        if choice.slug not in line.questions:
            continue
        listed = {cell.when[choice.slug] for cell in line.cells}
        paying = tuple(slug for slug in choice.option_slugs if any(slug in each for each in listed))
        if len(listed) > 1:
            split_by.append(choice.slug)
        if paying != choice.option_slugs or len(listed) == 1:
            answers[choice.slug] = paying
    return Pricing(answers, tuple(split_by))


def list_cell_answers(pricing: Pricing, rules: Rules) -> list[dict[str, tuple[str, ...]]]:
    """Return the `when` of each cell that the charge needs."""
    options = {choice.slug: choice.option_slugs for choice in rules.choices}
    if not options.keys() >= set(pricing.split_by):
        raise EditError("These rates do not ask that question. Add it to them first.", ("when",))

    splits = [pricing.answers.get(slug) or options[slug] for slug in pricing.split_by]
    if prod(map(len, splits)) > _MOST_CELLS:
        message = f"That makes over {_MOST_CELLS} prices. Price it by fewer questions."
        raise EditError(message, ("when",))

    cells = []
    for combination in product(*splits):
        picked = zip(pricing.split_by, combination, strict=True)
        cells.append({**pricing.answers, **{slug: (answer,) for slug, answer in picked}})
    return cells


def add_charge(
    timeline: Timeline,
    start: Column,
    part: str,
    values: Values,
    pricing: Pricing,
    position: Position | None = None,
) -> None:
    """`values` may hold a price, which then goes in every cell. Otherwise the cells are blank."""
    for column in timeline.list_from(start):
        with timeline.edit(column) as keys:
            charge = _make_keys(PARTS[part], values)
            cells = [
                charge | {"when": when} for when in list_cell_answers(pricing, column.schedule)
            ]
            index = _find_index(column, part, position, charge)
            keys[part][index:index] = cells
            _aim_percentages(keys[part], cells)
        _refuse_a_double_charge(column, part, values["label"])


def change_charge(
    timeline: Timeline,
    start: Column,
    chain: Chain,
    changes: Values,
    pricing: Pricing | None = None,
    position: Position | None = None,
) -> None:
    """Change only the columns of the charge that are named, and its pricing or place if given."""
    for column in timeline.list_from(start):
        line = chain.get(column)
        if line is None:
            continue
        model = PARTS[line.part]
        with timeline.edit(column) as keys:
            charges = keys[line.part]
            for index, cell in zip(line.positions, line.cells, strict=True):
                values = {**column_values(model, cell), **changes}
                charges[index] = _make_keys(model, values) | {"price": charges[index]["price"]}

            cells = [charges[index] for index in line.positions]
            if pricing:
                cells = reprice(line, cells, list_cell_answers(pricing, column.schedule))
            if pricing or position:
                index = line.positions[0]
                if position:
                    index = _find_index(column, line.part, position, cells[0])
                replace_line(charges, line, cells, index)
            if changes.keys() & {"kind", "of", "service"}:
                _aim_percentages(charges, cells)
        if changes or pricing:
            _refuse_a_double_charge(column, line.part, changes.get("label", line.label))


def remove_charge(timeline: Timeline, start: Column, chain: Chain) -> None:
    for column in timeline.list_from(start):
        line = chain.get(column)
        if line is None:
            continue
        with timeline.edit(column) as keys:
            replace_line(keys[line.part], line, [], 0)
            if not keys["charges"]:
                raise EditError("This is the only sewer charge. Add another before you remove it.")


def reprice(line: Line, cells: list[Keys], answers: list[dict[str, Any]]) -> list[Keys]:
    """Return a cell for each set of answers. One that continues no old cell has a blank price."""
    shapes = [line.first.model_copy(update={"when": when}) for when in answers]
    continued = pair_cells(line.cells, shapes)
    new_cells = []
    for number, when in enumerate(answers):
        price = cells[continued[number]]["price"] if number in continued else None
        new_cells.append(cells[0] | {"when": when, "price": price})
    return new_cells


def replace_line(charges: list[Keys], line: Line, cells: list[Keys], index: int) -> None:
    """Take a line's charges out, and put these cells before the charge that was at `index`."""
    for position in reversed(line.positions):
        del charges[position]
    index -= sum(position < index for position in line.positions)
    charges[index:index] = cells


def _make_keys(model: type[Model], values: Values) -> Keys:
    return keys_of(model(**values))


def _find_index(column: Column, part: str, position: Position | None, charge: Keys) -> int:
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


def _aim_percentages(charges: list[Keys], cells: list[Keys]) -> None:
    """Make a tax that names no service a percentage of the lines above it, and not of nothing."""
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


def _refuse_a_double_charge(column: Column, part: str, label: str) -> None:
    """Refuse two charges with one name and one shape that the same account would pay."""
    lines = [line for line in list_lines(column.schedule) if line.part == part]
    cells: list[tuple[Line, Charge]] = []
    for line in lines:
        if line.label.casefold() == label.casefold():
            cells += [(line, cell) for cell in line.cells]

    for number, (line, cell) in enumerate(cells):
        for other_line, other in cells[:number]:
            if line.shape == other_line.shape and have_an_account_in_common(cell, other):
                message = (
                    f"The rates already have this “{label}”, so an account would pay it twice. "
                    "Change that charge, or give this one another name."
                )
                raise EditError(message, ("label",), column)
