"""Edits the examples that check a draft. Examples in different columns are matched by title."""

from collections import Counter

from rates.engine.exact import Fraction
from rates.ratefile.schema import Example, Schedule
from staff.drafts.columns import Keys, ScheduleColumn, make_short_hash
from staff.drafts.prices import format_amount_for_rate_file
from staff.drafts.timeline import EditError, RateTimeline

AMOUNTS = ("total", "whole_total", "average")
_MISPRINT = ("printed", "difference_note", "difference_note_es")
# These keys describe the example's home. An example's other keys hold the amounts in one notice.
HOME_KEYS = ("title", "title_es", "inputs")


def index_example_bills_by_id(schedule: Schedule) -> dict[str, Example]:
    """Return a schedule's examples by ids that are the same in every column."""
    seen: Counter[str] = Counter()
    examples = {}
    for example in schedule.examples:
        seen[example.title] += 1
        examples[make_short_hash(example.title, seen[example.title])] = example
    return examples


def find_example_in_nearest_schedule(
    timeline: RateTimeline, column: ScheduleColumn, example_id: str
) -> Example | None:
    """Return the example as this column has it, or else as the nearest column does."""
    columns = timeline.active
    position = columns.index(column)
    for other in (*reversed(columns[: position + 1]), *columns[position + 1 :]):
        example = index_example_bills_by_id(other.schedule).get(example_id)
        if example:
            return example
    return None


def set_example_amount(
    timeline: RateTimeline,
    column: ScheduleColumn,
    example_id: str,
    key: str,
    amount: Fraction | None,
) -> None:
    ids = list(index_example_bills_by_id(column.schedule))
    if example_id not in ids:
        source = find_example_in_nearest_schedule(timeline, column, example_id)
        if source and amount is not None:
            with timeline.edit(column) as keys:
                home = source.model_dump(mode="json", include=set(HOME_KEYS))
                keys["examples"].append(home | {key: format_amount_for_rate_file(amount)})
        return

    with timeline.edit(column) as keys:
        position = ids.index(example_id)
        example = keys["examples"][position]
        example[key] = format_amount_for_rate_file(amount)
        if key == "total":
            # A misprint note explains one total, so it is cleared when the total changes.
            example |= dict.fromkeys(_MISPRINT)
        if all(example[name] is None for name in AMOUNTS):
            _refuse_to_delete_last_example_copy(timeline, column, example_id)
            del keys["examples"][position]


def _refuse_to_delete_last_example_copy(
    timeline: RateTimeline, column: ScheduleColumn, example_id: str
) -> None:
    others = [other for other in timeline.active if other is not column]
    if not any(example_id in index_example_bills_by_id(other.schedule) for other in others):
        raise EditError("Enter the amount in the notice. To remove the example, open it.")


def save_example_bill_in_draft(
    timeline: RateTimeline, start: ScheduleColumn, example_id: str, example: Keys
) -> None:
    """Save an example in one column, and copy its title and inputs to later draft columns."""
    taken = set()
    for other_id, other in index_example_bills_by_id(start.schedule).items():
        if other_id != example_id:
            taken.add(other.title)
    old = index_example_bills_by_id(start.schedule).get(example_id)
    if example.get("title") in taken and (old is None or old.title != example["title"]):
        raise EditError("Another example has that title. Choose another.", ("title",))

    for column in _list_draft_columns_from(timeline, start):
        ids = list(index_example_bills_by_id(column.schedule))
        with timeline.edit(column) as keys:
            if example_id in ids and column is start:
                keys["examples"][ids.index(example_id)] = example
            elif example_id in ids:
                home = {key: example.get(key) for key in HOME_KEYS}
                keys["examples"][ids.index(example_id)] |= home
            elif column is start:
                keys["examples"].append(example)


def remove_example_bill_from_draft(
    timeline: RateTimeline, start: ScheduleColumn, example_id: str
) -> None:
    for column in _list_draft_columns_from(timeline, start):
        ids = list(index_example_bills_by_id(column.schedule))
        if example_id in ids:
            with timeline.edit(column) as keys:
                del keys["examples"][ids.index(example_id)]


def _list_draft_columns_from(timeline: RateTimeline, start: ScheduleColumn) -> list[ScheduleColumn]:
    """Return `start` and the later draft columns.

    Later public schedules are left out, because their examples come from their own notices.
    """
    return [
        column for column in timeline.list_columns_an_edit_carries_to(start) if column.is_in_draft
    ]
