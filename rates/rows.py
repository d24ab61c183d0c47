"""Converts between the columns of a database row and the keys of a rate file."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from django.db.models import Field, Model
from pydantic import BaseModel

from rates import engine, models
from rates.engine.fields import Kind, Place
from rates.engine.kinds import kind_at
from rates.ratefile import schema

# This maps each list in a schedule to the Django model that stores the list's entries.
PARTS: dict[str, type[models.SchedulePart]] = {
    "classes": models.CustomerClass,
    "choices": models.Choice,
    "charges": models.Charge,
    "other_charges": models.OtherCharge,
    "examples": models.Example,
    "remarks": models.Remark,
}
# This maps each Django model to the pydantic model that validates its rows.
RULES: dict[type[Model], type[BaseModel]] = {
    models.Utility: schema.Profile,
    models.Schedule: schema.Schedule,
    models.CustomerClass: engine.CustomerClass,
    models.Choice: engine.Choice,
    models.Charge: engine.Charge,
    models.OtherCharge: engine.OtherCharge,
    models.Example: schema.Example,
    models.Remark: schema.Remark,
}
_NESTED_SECTIONS = (("average", "window"), ("average",), ("new_account",), ("fee_table",))
_NON_RULE_COLUMNS = (
    "id",
    "revision",
    "position",
    "is_sample",
    "plan",
    "rise",
    "begun_from",
    "removes",
    "blank_prices",
)
# In a rate file these keys have no default, or a default that differs from the column's.
_ALWAYS_GIVEN_COLUMNS = ("effective", "status", "inputs", "options")


@cache
def _list_columns_with_rate_file_keys(model: type[Model]) -> list[tuple["Field[Any, Any]", Place]]:
    """Return each column that stores a rate-file key, paired with that key's path."""
    columns = []
    for column in model._meta.concrete_fields:
        if column.name not in _NON_RULE_COLUMNS and not column.is_relation:
            columns.append((column, _find_rate_file_key_for_column(column.name)))
    return columns


def rule_column_names(model: type[Model]) -> list[str]:
    """Return the names of the model's columns that store a rate-file key."""
    return [column.name for column, _key_path in _list_columns_with_rate_file_keys(model)]


def column_kinds(model: type[Model]) -> dict[str, Kind]:
    """Return the kind of value, such as "volume" or "price", of each column that has a kind."""
    kinds = {}
    for column, key_path in _list_columns_with_rate_file_keys(model):
        kind = kind_at(RULES[model], key_path)
        if kind:
            kinds[column.name] = kind
    return kinds


def _find_rate_file_key_for_column(column_name: str) -> Place:
    """Return a column's key path in the rate file, such as ("average", "cap") for average_cap."""
    for section in _NESTED_SECTIONS:
        prefix = "_".join(section) + "_"
        if column_name.startswith(prefix):
            return (*section, column_name.removeprefix(prefix))
    return (column_name,)


def column_at(model: type[Model], place: Place) -> str | None:
    """Return the name of the column that should show an error at the key path `place`.

    An error about a whole section goes on the section's first column.
    """
    if not place:
        return None
    for column, key_path in _list_columns_with_rate_file_keys(model):
        shared_length = min(len(key_path), len(place))
        if key_path[:shared_length] == place[:shared_length]:
            return column.name
    return None


def keys_of(row: Model) -> dict[Any, Any]:
    """Return the row as nested rate-file keys, leaving out the options that are not set."""
    keys: dict[Any, Any] = {}
    for column, key_path in _list_columns_with_rate_file_keys(type(row)):
        value = getattr(row, column.name)
        if column.name in _ALWAYS_GIVEN_COLUMNS or value != column.get_default():
            section = keys
            for section_name in key_path[:-1]:
                section = section.setdefault(section_name, {})
            section[str(key_path[-1])] = value
    return keys


def schedule_keys(row: models.Schedule, parts: Mapping[str, Iterable[Model]]) -> dict[str, Any]:
    """Return a schedule's row and the rows of its classes, charges and so on as rate-file keys."""
    keys = keys_of(row)
    for name, part_rows in parts.items():
        keys[name] = [keys_of(part_row) for part_row in part_rows]
    return keys


def column_values(model: type[Model], rule: BaseModel) -> dict[str, Any]:
    """Return the values that store a rule in a row of the model, by column name."""
    top_level_keys = {
        str(key_path[0]) for _column, key_path in _list_columns_with_rate_file_keys(model)
    }
    keys = rule.model_dump(mode="json", exclude_defaults=True, include=top_level_keys)

    values = {}
    for column, key_path in _list_columns_with_rate_file_keys(model):
        section = keys
        for section_name in key_path[:-1]:
            section = section.get(str(section_name), {})

        key = str(key_path[-1])
        if key in section:
            values[column.name] = column.to_python(section[key])
        elif column.name in _ALWAYS_GIVEN_COLUMNS:
            values[column.name] = getattr(rule, column.name)
        else:
            values[column.name] = column.get_default()
    return values
