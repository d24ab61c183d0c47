"""Changes the customer classes, rules and texts of a draft's schedule and of later ones."""

from rates import models
from rates.engine.rules import CHARGED
from rates.rows import column_kinds, column_values, keys_of
from staff.drafts.columns import Keys, ScheduleColumn
from staff.drafts.timeline import EditError, RateTimeline
from staff.rule_groups import does_field_require_sewer_average
from staff.values import Values, get_model_field_default


def change_class_fields_in_draft(
    timeline: RateTimeline, start: ScheduleColumn, slug: str, changes: Values
) -> None:
    """Set these fields of a class, in every schedule from `start` on that has the class."""
    first_customer = start.schedule.customer(slug)
    if first_customer is None:
        raise EditError("The rates from that date do not have this customer class.", ("start",))
    first_values = column_values(models.CustomerClass, first_customer)

    for column in timeline.list_columns_an_edit_carries_to(start):
        customer = column.schedule.customer(slug)
        if customer is None:
            continue
        values = column_values(models.CustomerClass, customer)
        for name, value in changes.items():
            # A minimum or a flat amount is a price, so a later year that has its own amount keeps
            # it.
            is_a_price = column_kinds(models.CustomerClass).get(name) == "money"
            has_own_value = values[name] and values[name] != first_values[name]
            if not (is_a_price and value and has_own_value):
                values[name] = value
        if values["basis"] == "actual":
            for name in filter(does_field_require_sewer_average, values):
                values[name] = get_model_field_default(models.CustomerClass, name)

        with timeline.edit(column) as keys:
            position = column.schedule.classes.index(customer)
            keys["classes"][position] = keys_of(models.CustomerClass(**values))


def add_customer_class_to_draft(
    timeline: RateTimeline, start: ScheduleColumn, names: Values, like: str, on_use: bool
) -> None:
    """Add a class that pays the same charges as another, and has its rules unless `on_use`."""
    for column in timeline.list_columns_an_edit_carries_to(start):
        if column.schedule.customer(names["slug"]):
            message = "The rates already have a customer class with that name. Choose another."
            raise EditError(message, ("name",), column)

        source = column.schedule.customer(like) or column.schedule.classes[0]
        rules: Keys = source.model_dump(mode="json")
        if on_use:
            # The timeline removes this average again, unless the class pays a tier that depends on
            # it.
            rules = {"basis": "actual", "average": rules.get("average")}
        with timeline.edit(column) as keys:
            keys["classes"].append({**rules, **names})
            for part in CHARGED:
                for charge in keys[part]:
                    if source.slug in charge["classes"]:
                        charge["classes"].append(names["slug"])


def remove_customer_class_from_draft(
    timeline: RateTimeline, start: ScheduleColumn, slug: str
) -> None:
    """Remove a class, along with its examples and the charges that no other class pays."""
    for column in timeline.list_columns_an_edit_carries_to(start):
        if column.schedule.customer(slug) is None:
            continue
        if len(column.schedule.classes) == 1:
            raise EditError("This is the only customer class, so it has to stay.", column=column)

        with timeline.edit(column) as keys:
            first_slug = keys["classes"][0]["slug"]
            keys["classes"] = [each for each in keys["classes"] if each["slug"] != slug]
            keys["examples"] = [
                example
                for example in keys["examples"]
                if example["inputs"].get("customer", first_slug) != slug
            ]
            for part in CHARGED:
                keys[part] = [charge for charge in keys[part] if charge["classes"] != [slug]]
                for charge in keys[part]:
                    charge["classes"] = [each for each in charge["classes"] if each != slug]


def move_customer_class_to_first(timeline: RateTimeline, start: ScheduleColumn, slug: str) -> None:
    for column in timeline.list_columns_an_edit_carries_to(start):
        first_slug = column.schedule.classes[0].slug
        if first_slug == slug or column.schedule.customer(slug) is None:
            continue
        with timeline.edit(column) as keys:
            keys["classes"].sort(key=lambda customer: customer["slug"] != slug)
            for example in keys["examples"]:
                # An example that names no class is for the first class, so it must now name that
                # class.
                example["inputs"].setdefault("customer", first_slug)


def change_schedule_texts_in_draft(
    timeline: RateTimeline, start: ScheduleColumn, changes: Values
) -> None:
    """Set these fields in `start` and later schedules, stopping at one that has other values.

    A later schedule that cites its own ordinance therefore keeps that citation.
    """
    first_values = column_values(models.Schedule, start.schedule)
    for column in timeline.list_columns_an_edit_carries_to(start):
        values = column_values(models.Schedule, column.schedule)
        if any(values[name] != first_values[name] for name in changes):
            return
        with timeline.edit(column) as keys:
            for key in keys_of(models.Schedule(**values)):
                keys.pop(key, None)
            keys |= keys_of(models.Schedule(**{**values, **changes}))


def save_or_remove_schedule_remark(
    timeline: RateTimeline, start: ScheduleColumn, old_text: str, remark: Keys | None
) -> None:
    """Add a remark, or replace the one whose text is `old_text`. A `remark` of None removes it."""
    for column in timeline.list_columns_an_edit_carries_to(start):
        texts = [each.text for each in column.schedule.remarks]
        with timeline.edit(column) as keys:
            if old_text in texts and remark:
                keys["remarks"][texts.index(old_text)] = remark
            elif old_text in texts:
                del keys["remarks"][texts.index(old_text)]
            elif remark and not old_text and remark.get("text") not in texts:
                keys["remarks"].append(remark)
