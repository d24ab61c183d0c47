"""Editing the examples that check a draft. An example is known across columns by its title."""

from collections import Counter

from rates.engine.exact import Fraction
from rates.ratefile.schema import Example, Schedule
from staff.drafts.columns import Column, Keys, make_digest
from staff.drafts.prices import write_amount
from staff.drafts.timeline import EditError, Timeline

AMOUNTS = ("total", "whole_total", "average")
_MISPRINT = ("printed", "difference_note", "difference_note_es")
# These keys say which home the example is. The others hold what one notice prints for it.
HOME_KEYS = ("title", "title_es", "inputs")


def index_examples(schedule: Schedule) -> dict[str, Example]:
    """Return a schedule's examples by ids that are the same in every column."""
    seen: Counter[str] = Counter()
    examples = {}
    for example in schedule.examples:
        seen[example.title] += 1
        examples[make_digest(example.title, seen[example.title])] = example
    return examples


def find_example(timeline: Timeline, column: Column, example_id: str) -> Example | None:
    """Return the example as this column has it, or else as the nearest column does."""
    columns = timeline.active
    position = columns.index(column)
    for other in (*reversed(columns[: position + 1]), *columns[position + 1 :]):
        example = index_examples(other.schedule).get(example_id)
        if example:
            return example
    return None


def set_example_amount(
    timeline: Timeline, column: Column, example_id: str, key: str, amount: Fraction | None
) -> None:
    ids = list(index_examples(column.schedule))
    if example_id not in ids:
        source = find_example(timeline, column, example_id)
        if source and amount is not None:
            with timeline.edit(column) as keys:
                home = source.model_dump(mode="json", include=set(HOME_KEYS))
                keys["examples"].append(home | {key: write_amount(amount)})
        return

    with timeline.edit(column) as keys:
        position = ids.index(example_id)
        example = keys["examples"][position]
        example[key] = write_amount(amount)
        if key == "total":
            # A misprint explains one total, and would be false beside another.
            example |= dict.fromkeys(_MISPRINT)
        if all(example[name] is None for name in AMOUNTS):
            _refuse_to_lose(timeline, column, example_id)
            del keys["examples"][position]


def _refuse_to_lose(timeline: Timeline, column: Column, example_id: str) -> None:
    others = [other for other in timeline.active if other is not column]
    if not any(example_id in index_examples(other.schedule) for other in others):
        raise EditError("Enter the amount in the notice. To remove the example, open it.")


def save_example(timeline: Timeline, start: Column, example_id: str, example: Keys) -> None:
    """Save the whole example in one column, and its home in each later draft column that has it."""
    taken = {
        each.title for key, each in index_examples(start.schedule).items() if key != example_id
    }
    old = index_examples(start.schedule).get(example_id)
    if example.get("title") in taken and (old is None or old.title != example["title"]):
        raise EditError("Another example has that title. Choose another.", ("title",))

    for column in _list_draft_columns_from(timeline, start):
        ids = list(index_examples(column.schedule))
        with timeline.edit(column) as keys:
            if example_id in ids and column is start:
                keys["examples"][ids.index(example_id)] = example
            elif example_id in ids:
                keys["examples"][ids.index(example_id)] |= {k: example.get(k) for k in HOME_KEYS}
            elif column is start:
                keys["examples"].append(example)


def remove_example(timeline: Timeline, start: Column, example_id: str) -> None:
    for column in _list_draft_columns_from(timeline, start):
        ids = list(index_examples(column.schedule))
        if example_id in ids:
            with timeline.edit(column) as keys:
                del keys["examples"][ids.index(example_id)]


def _list_draft_columns_from(timeline: Timeline, start: Column) -> list[Column]:
    """A later public schedule has its own notice, so its examples are not touched."""
    return [column for column in timeline.list_from(start) if column.is_in_draft]
