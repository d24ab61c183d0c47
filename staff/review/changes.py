"""What changed, field by field, in the admin's own labels."""

from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Model
from django.utils.text import capfirst

from rates import models
from rates.engine.exact import Fraction
from rates.engine.fields import Kind
from rates.engine.units import MONTHS, Unit
from rates.inputs.dates import long_date, slot_name
from rates.inputs.names import SLOTS
from rates.ratefile.schema import Schedule
from rates.rows import PARTS, column_kinds, column_values
from rates.storage import IDENTITY
from rates.wording import figures

Values = Mapping[str, Any]


class FieldChange(NamedTuple):
    subject: str
    label: str
    old: str
    new: str


def schedule_changes(old: Schedule, new: Schedule, unit: Unit) -> list[FieldChange]:
    before, after = column_values(models.Schedule, old), column_values(models.Schedule, new)
    changes = list(
        row_changes(models.Schedule, before | {"status": ""}, after | {"status": ""}, unit)
    )
    for name, model in PARTS.items():
        olds, news = _keyed(old, name), _keyed(new, name)
        for key in news | olds:
            changes += row_changes(model, olds.get(key), news.get(key), unit)
        orders = [[key for key in rows if key in olds and key in news] for rows in (olds, news)]
        if orders[0] != orders[1]:
            listed = (", ".join(identity for identity, _count in order) for order in orders)
            changes.append(
                FieldChange(str(capfirst(model._meta.verbose_name_plural)), "Order", *listed)
            )
    return changes


def _keyed(schedule: Schedule, name: str) -> dict[tuple[str, int], Values]:
    seen: Counter[str] = Counter()
    keyed: dict[tuple[str, int], Values] = {}
    for rule in getattr(schedule, name):
        identity = getattr(rule, IDENTITY[name])
        seen[identity] += 1
        keyed[identity, seen[identity]] = column_values(PARTS[name], rule)
    return keyed


def row_changes(
    model: type[Model], old: Values | None, new: Values | None, unit: Unit
) -> Iterator[FieldChange]:
    """None stands for a row that is not there. Of such a row, only what is set is listed."""
    values = new or old or {}
    subject = _subject(model, values)
    for name in values:
        column: Any = model._meta.get_field(name)
        before, after = (column.get_default() if row is None else row[name] for row in (old, new))
        if before != after:
            yield FieldChange(
                subject,
                str(capfirst(column.verbose_name)),
                "(not there)" if old is None else _shown(column, old, unit),
                "(removed)" if new is None else _shown(column, new, unit),
            )


def _subject(model: type[Model], values: Values) -> str:
    kind = str(capfirst(model._meta.verbose_name))
    if "effective" in values:
        return f"{kind} from {long_date(values['effective'])}" if values["effective"] else kind
    name = values.get("name") or values.get("label") or values.get("title")
    payers = [*values.get("classes", ())]
    if isinstance(values.get("when"), dict):
        payers += ["/".join(options) for options in values["when"].values()]
    classes = f" ({', '.join(payers)})" if payers else ""
    return f"{kind}: {name}{classes}" if name else kind


def _shown(column: Any, row: Values, unit: Unit) -> str:
    value = row[column.name]
    if value is None or value in ("", [], {}):
        return "(blank)"
    if column.choices:
        return str(dict(column.choices).get(value, value))
    if isinstance(value, Decimal):
        return _figure(column_kinds(column.model)[column.name], Fraction(value), row, unit)
    if column_kinds(column.model).get(column.name) == "day_of_year":
        return figures.day_and_month(date.fromisoformat(f"2001-{value}"))
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, date):
        return long_date(value)
    if isinstance(value, dict):
        return ", ".join(f"{_input_name(name)} {_entry(typed)}" for name, typed in value.items())
    if isinstance(value, list):
        return ", ".join(map(_entry, value))
    return str(value)


def _input_name(name: str) -> str:
    """As "January use:" for use_jan."""
    figure, _line, slot = name.partition("_")
    if figure in ("use", "days") and slot in SLOTS:
        return f"{capfirst(slot_name(slot))} bill's {figure}:"
    return f"{name.replace('_', ' ')}:"


def _entry(entry: Any) -> str:
    if isinstance(entry, dict):
        return " | ".join(filter(None, (entry["name"], entry.get("name_es"))))
    if isinstance(entry, list):
        return " or ".join(entry)
    return str(entry.capitalize() if entry in MONTHS else entry)


def _figure(kind: Kind, value: Fraction, row: Values, unit: Unit) -> str:
    if kind == "price" and row["kind"] == "percent":
        return f"{figures.number(value)}%"
    if kind in ("price", "money"):
        return figures.dollars(value)
    if kind == "share":
        return figures.percent(value)
    if kind == "volume":
        return figures.exact_volume(value, unit)
    return figures.number(value)
