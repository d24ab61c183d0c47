"""Formats a stored value for staff to read, such as "$8.75" or "December and January"."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any

from django.db.models import Model
from django.utils.text import capfirst

from rates.engine.exact import Fraction
from rates.engine.fields import Kind
from rates.engine.units import Unit
from rates.inputs.dates import long_date, slot_name
from rates.inputs.names import SLOTS
from rates.rows import column_kinds
from rates.wording import figures

# This type holds a database row's values, by column name.
Values = Mapping[str, Any]
BLANK = "(blank)"
_YES_OR_NO = {True: "Yes", False: "No"}

_get_kinds = cache(column_kinds)


def get_model_field_label(model: type[Model], name: str) -> str:
    column: Any = model._meta.get_field(name)
    return str(capfirst(column.verbose_name))


def get_model_field_default(model: type[Model], name: str) -> Any:
    column: Any = model._meta.get_field(name)
    return column.get_default()


def format_model_field_value(model: type[Model], name: str, values: Values, unit: Unit) -> str:
    value = values[name]
    if value is None or value in ("", [], {}):
        return BLANK

    column: Any = model._meta.get_field(name)
    kind = _get_kinds(model).get(name)
    if column.choices:
        return str(dict(column.choices).get(value, value))
    if isinstance(value, Decimal):
        return _format_number_by_kind(kind, Fraction(value), unit)
    if kind == "day_of_year":
        return figures.day_and_month(date.fromisoformat(f"2001-{value}"))
    if kind == "months":
        return figures.month_list(value)
    if isinstance(value, bool):
        return _YES_OR_NO[value]
    if isinstance(value, date):
        return long_date(value)
    if name == "inputs":
        return ", ".join(
            f"{_label_bill_input_parameter(key)}: {typed}" for key, typed in value.items()
        )
    if isinstance(value, list):
        return ", ".join(_format_list_item_with_spanish_name(entry) for entry in value)
    return str(value)


def describe_effective_date(effective: date | None) -> str:
    """Return words that can follow "the rates", such as "from April 1, 2027"."""
    if effective is None:
        return "with no start date"
    return f"from {long_date(effective)}"


def _format_number_by_kind(kind: Kind | None, value: Fraction, unit: Unit) -> str:
    if kind in ("price", "money"):
        return figures.dollars(value)
    if kind == "share":
        return figures.percent(value)
    if kind == "volume":
        return figures.exact_volume(value, unit)
    return figures.number(value)


def _label_bill_input_parameter(parameter: str) -> str:
    quantity, _underscore, slot = parameter.partition("_")
    if quantity in ("use", "days") and slot in SLOTS:
        return f"{capfirst(slot_name(slot))} bill's {quantity}"
    return parameter.replace("_", " ")


def _format_list_item_with_spanish_name(entry: Any) -> str:
    if not isinstance(entry, dict):
        return str(entry)
    if entry.get("name_es"):
        return f"{entry['name']} ({entry['name_es']})"
    return str(entry["name"])
