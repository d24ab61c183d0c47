"""Between a row's columns and the rate file's keys."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from django.db.models import Field, Model
from pydantic import BaseModel

from rates import engine, models
from rates.engine.fields import Kind, Place
from rates.engine.kinds import kind_at
from rates.ratefile import schema

PARTS: dict[str, type[models.SchedulePart]] = {
    "classes": models.CustomerClass,
    "choices": models.Choice,
    "charges": models.Charge,
    "other_charges": models.OtherCharge,
    "examples": models.Example,
    "remarks": models.Remark,
}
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
_NESTED = (("average", "window"), ("average",), ("new_account",), ("fee_table",))
_BOOKKEEPING = (
    *("id", "revision", "position", "is_sample", "plan", "rise"),
    *("begun_from", "removes", "blank_prices"),
)
# The file gives these no default, or another one than the column's.
_ALWAYS_GIVEN = ("effective", "status", "inputs", "options")


@cache
def _rule_columns(model: type[Model]) -> list[tuple["Field[Any, Any]", Place]]:
    return [
        (column, _place(column.name))
        for column in model._meta.concrete_fields
        if column.name not in _BOOKKEEPING and not column.is_relation
    ]


def rule_column_names(model: type[Model]) -> list[str]:
    return [column.name for column, _place in _rule_columns(model)]


def column_kinds(model: type[Model]) -> dict[str, Kind]:
    """Each column whose key declares a kind, with that kind."""
    kinds = {column.name: kind_at(RULES[model], place) for column, place in _rule_columns(model)}
    return {name: kind for name, kind in kinds.items() if kind}


def _place(column: str) -> Place:
    for section in _NESTED:
        if column.startswith(prefix := "_".join(section) + "_"):
            return *section, column.removeprefix(prefix)
    return (column,)


def column_at(model: type[Model], place: Place) -> str | None:
    """The column that an error at this place belongs on: for a whole section, its first."""
    for column, keys in _rule_columns(model):
        if place and keys[: len(place)] == place[: len(keys)]:
            return column.name
    return None


def keys_of(row: Model) -> dict[Any, Any]:
    """The row as rate-file keys, less those that are not set."""
    keys: dict[Any, Any] = {}
    for column, place in _rule_columns(type(row)):
        value = getattr(row, column.name)
        if column.name in _ALWAYS_GIVEN or value != column.get_default():
            section = keys
            for key in place[:-1]:
                section = section.setdefault(key, {})
            section[str(place[-1])] = value
    return keys


def schedule_keys(row: models.Schedule, parts: Mapping[str, Iterable[Model]]) -> dict[str, Any]:
    return keys_of(row) | {name: [keys_of(part) for part in rows] for name, rows in parts.items()}


def column_values(model: type[Model], rule: BaseModel) -> dict[str, Any]:
    """Every rule column of the model, as this rule sets it."""
    own_keys = {str(place[0]) for _, place in _rule_columns(model)}
    keys = rule.model_dump(mode="json", exclude_defaults=True, include=own_keys)
    values = {}
    for column, place in _rule_columns(model):
        section = keys
        for outer in place[:-1]:
            section = section.get(str(outer), {})
        if (key := str(place[-1])) in section:
            values[column.name] = column.to_python(section[key])
        elif column.name in _ALWAYS_GIVEN:
            values[column.name] = getattr(rule, column.name)
        else:
            values[column.name] = column.get_default()
    return values
