"""Lists the differences between two schedules, old beside new, in the rates page's words."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from django.db.models import Model
from django.utils.text import Truncator, capfirst

from rates import models
from rates.engine.units import Unit
from rates.ratefile.schema import Profile, Schedule
from rates.rows import PARTS, column_values
from rates.storage import IDENTITY
from staff.review.lines import (
    ChargeLine,
    describe_answers_that_pay_charge,
    describe_classes_that_pay_charge,
    describe_what_price_is_per,
    make_distinct_charge_line_name,
    match_new_charge_lines_to_old,
)
from staff.review.prices import Price, PriceList
from staff.values import (
    BLANK,
    Values,
    format_model_field_value,
    get_model_field_default,
    get_model_field_label,
)

NOT_THERE = "(not there)"
REMOVED = "(removed)"


class Change(NamedTuple):
    subject: str
    label: str
    old: str
    new: str


def list_schedule_changes(old: Schedule | None, new: Schedule, utility: Profile) -> list[Change]:
    """Return every difference between two schedules. With no `old`, list everything in `new`."""
    changes = list(_list_charge_changes(old, new, utility))
    for part in ("classes", "choices", "examples", "remarks"):
        old_entries = getattr(old, part, ())
        changes += _list_changes_in_schedule_section(
            part, old_entries, getattr(new, part), utility.unit
        )

    old_values = None
    new_values = column_values(models.Schedule, new)
    del new_values["status"]
    if old:
        old_values = column_values(models.Schedule, old)
    changes += list_changed_fields(
        models.Schedule, "Rate schedule", old_values, new_values, utility.unit
    )
    return changes


def list_changed_fields(
    model: type[Model], subject: str, old: Values | None, new: Values, unit: Unit
) -> Iterator[Change]:
    """Yield each column that differs between two rows. With no `old`, compare with the defaults."""
    for name, value in new.items():
        old_value = get_model_field_default(model, name)
        if old:
            old_value = old[name]
        if value == old_value:
            continue

        old_text = NOT_THERE
        if old:
            old_text = format_model_field_value(model, name, old, unit)
        new_text = format_model_field_value(model, name, new, unit)
        yield Change(subject, get_model_field_label(model, name), old_text, new_text)


def _list_changes_in_schedule_section(
    part: str, old_entries: Sequence[Any], new_entries: Sequence[Any], unit: Unit
) -> Iterator[Change]:
    if old_entries == new_entries:
        return
    model = PARTS[part]
    old_rows = _index_field_values_by_identity(part, old_entries)
    new_rows = _index_field_values_by_identity(part, new_entries)
    # The new rows come first, in their order, and the removed rows follow.
    rows = dict(new_rows)
    for identity, values in old_rows.items():
        rows.setdefault(identity, values)
    for identity, values in rows.items():
        subject = f"{capfirst(model._meta.verbose_name)}: {_get_name_title_or_text_excerpt(values)}"
        if identity in new_rows:
            yield from list_changed_fields(model, subject, old_rows.get(identity), values, unit)
        else:
            yield Change("", subject, "In these rates", "Not in these rates")

    old_order = [
        _get_name_title_or_text_excerpt(rows[identity])
        for identity in old_rows
        if identity in new_rows
    ]
    new_order = [
        _get_name_title_or_text_excerpt(rows[identity])
        for identity in new_rows
        if identity in old_rows
    ]
    if old_order != new_order:
        subject = str(capfirst(model._meta.verbose_name_plural))
        yield Change(subject, "Order", ", ".join(old_order), ", ".join(new_order))


def _index_field_values_by_identity(
    part: str, entries: Sequence[Any]
) -> dict[tuple[str, int], Values]:
    seen: Counter[str] = Counter()
    rows: dict[tuple[str, int], Values] = {}
    for entry in entries:
        identity = getattr(entry, IDENTITY[part])
        seen[identity] += 1
        rows[identity, seen[identity]] = column_values(PARTS[part], entry)
    return rows


def _get_name_title_or_text_excerpt(values: Values) -> str:
    return values.get("name") or values.get("title") or Truncator(values["text"]).words(6)


def _list_charge_changes(old: Schedule | None, new: Schedule, utility: Profile) -> Iterator[Change]:
    new_list = PriceList(new)
    if old is None:
        for price in new_list.prices.values():
            yield Change(price.name, "Price", NOT_THERE, _describe_price_with_basis(price, utility))
        return

    old_list = PriceList(old)
    continued = {
        price.key_path: old_price for old_price, price in new_list.pair_with_old_prices(old_list)
    }
    for key_path, price in new_list.prices.items():
        if price.charge is None:
            # A class's minimum is listed with the class's other rules.
            continue
        if key_path not in continued:
            yield Change(price.name, "Price", NOT_THERE, _describe_price_with_basis(price, utility))
        elif continued[key_path].text != price.text:
            yield Change(price.name, "Price", continued[key_path].text, price.text)

    kept = {price.key_path for price in continued.values()}
    for key_path, price in old_list.prices.items():
        if price.charge and key_path not in kept:
            yield Change(price.name, "Price", _describe_price_with_basis(price, utility), REMOVED)

    pairs = match_new_charge_lines_to_old(old_list.lines, new_list.lines)
    for line, old_line in pairs.items():
        old_terms = describe_charge_attributes_by_label(old_line, old, utility)
        for label, text in describe_charge_attributes_by_label(line, new, utility).items():
            if text != old_terms[label]:
                yield Change(
                    make_distinct_charge_line_name(line, new), label, old_terms[label], text
                )

    if are_charge_lines_reordered(pairs):
        yield Change(
            "Charges",
            "Order",
            join_charge_labels(old_list.lines),
            join_charge_labels(new_list.lines),
        )


def _describe_price_with_basis(price: Price, utility: Profile) -> str:
    if price.charge is None:
        return price.text
    return f"{price.text} {describe_what_price_is_per(price.charge, utility)}"


def describe_charge_attributes_by_label(
    line: ChargeLine, schedule: Schedule, utility: Profile
) -> dict[str, str]:
    """Return a line's name, basis, payers and other terms in words, by label, without prices."""
    answers = "; ".join(describe_answers_that_pay_charge(cell, schedule) for cell in line.cells)
    return {
        "Name": line.label,
        "Name in Spanish": line.first_charge.label_es or BLANK,
        "Service": line.service,
        "Charged": describe_what_price_is_per(line.first_charge, utility),
        "Paid by": describe_classes_that_pay_charge(line.first_charge, schedule)
        or "every customer class",
        "Priced for": answers or "any account",
    }


def are_charge_lines_reordered(pairs: dict[ChargeLine, ChargeLine]) -> bool:
    new_lines = sorted(pairs, key=_get_position_on_bill)
    old_order = [_get_position_on_bill(pairs[line]) for line in new_lines]
    return old_order != sorted(old_order)


def _get_position_on_bill(line: ChargeLine) -> tuple[str, int]:
    return line.part, line.lines_above


def join_charge_labels(lines: Sequence[ChargeLine]) -> str:
    return ", ".join(line.label for line in lines)
