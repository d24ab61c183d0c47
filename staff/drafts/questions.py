"""Adding, changing and removing a question that picks prices, such as meter size."""

from rates.engine import Choice
from rates.engine.rules import CHARGED, Rules
from staff.drafts.charges import list_cell_answers, read_pricing, reprice
from staff.drafts.timeline import Column, EditError, Keys, Timeline
from staff.review.lines import Line, list_lines


def save_question(timeline: Timeline, start: Column, question: Choice) -> None:
    """A new answer gets a blank price in each charge that has a price for every answer."""
    for column in timeline.list_from(start):
        slugs = [choice.slug for choice in column.schedule.choices]
        with timeline.edit(column) as keys:
            if question.slug not in slugs:
                keys["choices"].append(question)
                continue

            position = slugs.index(question.slug)
            keys["choices"][position] = question
            if question.option_slugs != column.schedule.choices[position].option_slugs:
                _refit_charges(keys, column.schedule, question)


def remove_question(timeline: Timeline, start: Column, slug: str) -> None:
    for column in timeline.list_from(start):
        for line in list_lines(column.schedule):
            if slug in line.questions:
                message = (
                    f"“{line.label}” still depends on this question. Change that charge first."
                )
                raise EditError(message, column=column)
        with timeline.edit(column) as keys:
            keys["choices"] = [choice for choice in keys["choices"] if choice["slug"] != slug]


def _refit_charges(keys: Keys, rules: Rules, question: Choice) -> None:
    for part in CHARGED:
        # Each charge is replaced by a list, so that no position shifts while the lines are refit.
        replacements = [[charge] for charge in keys[part]]
        for line in list_lines(rules):
            if line.part != part or question.slug not in line.questions:
                continue
            cells = [keys[part][position] for position in line.positions]
            for position in line.positions:
                replacements[position] = []
            replacements[line.positions[0]] = _refit_line(line, cells, rules, question)
        keys[part] = [charge for charges in replacements for charge in charges]


def _refit_line(line: Line, cells: list[Keys], rules: Rules, question: Choice) -> list[Keys]:
    pricing = read_pricing(line, rules)
    has_every_answer = question.slug in pricing.split_by and question.slug not in pricing.answers
    has_single_answers = all(len(cell.when[question.slug]) == 1 for cell in line.cells)
    if has_every_answer and has_single_answers:
        choices = [question if each.slug == question.slug else each for each in rules.choices]
        new_rules = rules.model_copy(update={"choices": tuple(choices)})
        return reprice(line, cells, list_cell_answers(pricing, new_rules))

    kept = []
    for cell in cells:
        answers = [slug for slug in cell["when"][question.slug] if slug in question.option_slugs]
        if answers:
            kept.append(cell | {"when": cell["when"] | {question.slug: answers}})
    return kept
