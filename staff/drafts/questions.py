"""Adds, changes and removes a question that picks prices, such as meter size."""

from itertools import chain

from rates.engine import Choice
from rates.engine.fields import repeats
from rates.engine.rules import CHARGED, Option, Rules
from staff.drafts.charges import (
    list_answer_sets_needing_a_price,
    read_answers_that_price_charge,
    rebuild_prices_for_answer_sets,
)
from staff.drafts.columns import Keys, ScheduleColumn
from staff.drafts.timeline import EditError, RateTimeline
from staff.review.lines import ChargeLine, list_charge_lines


def save_pricing_question_in_draft(
    timeline: RateTimeline, start: ScheduleColumn, old: Choice | None, new: Choice
) -> None:
    """Apply the edit from `old` to `new` in `start` and later columns. With no `old`, add `new`.

    A new answer gets a blank price in each charge that has a price for every answer.
    """
    for column in timeline.list_columns_an_edit_carries_to(start):
        slugs = [choice.slug for choice in column.schedule.choices]
        with timeline.edit(column) as keys:
            if new.slug in slugs:
                position = slugs.index(new.slug)
                own = column.schedule.choices[position]
                question = _apply_edits_to_question(own, old or own, new)
                _refuse_repeated_answers(question, column)
                keys["choices"][position] = question.model_dump(mode="json")
                if question.option_slugs != own.option_slugs:
                    _update_charges_for_new_answers(keys, column.schedule, question)
            elif old is None:
                _refuse_repeated_answers(new, column)
                keys["choices"].append(new)


def _refuse_repeated_answers(question: Choice, column: ScheduleColumn) -> None:
    names = [option.name.casefold() for option in question.options]
    for position, _name in repeats(names):
        first = question.options[names.index(names[position])]
        message = f"Two answers are the same, “{first.name}”. Remove or reword one."
        raise EditError(message, ("options",), column)


def _apply_edits_to_question(own: Choice, old: Choice, new: Choice) -> Choice:
    """Return a column's own version of a question, with the edit from `old` to `new` applied."""
    changes = {name: value for name, value in new if value != getattr(old, name)}
    changes["options"] = _apply_answer_changes(own, old, new)
    return own.model_copy(update=changes)


def _apply_answer_changes(own: Choice, old: Choice, new: Choice) -> tuple[Option, ...]:
    old_options = {option.slug: option for option in old.options}
    new_options = {option.slug: option for option in new.options}
    options = {option.slug: option for option in own.options}
    for slug in old_options.keys() - new_options.keys():
        options.pop(slug, None)
    for slug, option in new_options.items():
        is_added = slug not in old_options
        if is_added or (slug in options and option != old_options[slug]):
            options[slug] = option

    old_order = [slug for slug in old_options if slug in new_options]
    new_order = [slug for slug in new_options if slug in old_options]
    if new_order == old_order:
        return tuple(options.values())
    # Answers that only this column has go last.
    return tuple(options[slug] for slug in new_options | options if slug in options)


def remove_pricing_question_from_draft(
    timeline: RateTimeline, start: ScheduleColumn, slug: str
) -> None:
    for column in timeline.list_columns_an_edit_carries_to(start):
        for line in list_charge_lines(column.schedule):
            if slug in line.questions:
                message = (
                    f"“{line.label}” still depends on this question. Change that charge first."
                )
                raise EditError(message, column=column)
        with timeline.edit(column) as keys:
            keys["choices"] = [choice for choice in keys["choices"] if choice["slug"] != slug]


def _update_charges_for_new_answers(keys: Keys, rules: Rules, question: Choice) -> None:
    """Add and remove the cells of each charge, to match a question's new answers."""
    for part in CHARGED:
        # Each charge is wrapped in its own list, so that no index shifts while the lines are
        # rebuilt.
        replacements = [[charge] for charge in keys[part]]
        for line in list_charge_lines(rules):
            if line.part != part or question.slug not in line.questions:
                continue
            cells = [keys[part][position] for position in line.positions]
            for position in line.positions:
                replacements[position] = []
            replacements[line.positions[0]] = _update_one_charge_for_new_answers(
                line, cells, rules, question
            )
        keys[part] = list(chain.from_iterable(replacements))


def _update_one_charge_for_new_answers(
    line: ChargeLine, cells: list[Keys], rules: Rules, question: Choice
) -> list[Keys]:
    pricing = read_answers_that_price_charge(line, rules)
    has_every_answer = question.slug in pricing.split_by and question.slug not in pricing.answers
    has_single_answers = all(len(cell.when[question.slug]) == 1 for cell in line.cells)
    if has_every_answer and has_single_answers:
        choices = {choice.slug: choice for choice in rules.choices}
        choices[question.slug] = question
        new_rules = rules.model_copy(update={"choices": tuple(choices.values())})
        return rebuild_prices_for_answer_sets(
            line, cells, list_answer_sets_needing_a_price(pricing, new_rules)
        )

    kept = []
    for cell in cells:
        answers = [slug for slug in cell["when"][question.slug] if slug in question.option_slugs]
        if answers:
            kept.append(cell | {"when": cell["when"] | {question.slug: answers}})
    return kept
