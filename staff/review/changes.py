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
    describe_answers,
    describe_basis,
    describe_payers,
    name_line,
    pair_lines,
)
from staff.review.prices import Price, PriceList
from staff.values import BLANK, Values, describe_value, get_default, get_label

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
        changes += _list_part_changes(part, old_entries, getattr(new, part), utility.unit)

    old_values = None
    new_values = column_values(models.Schedule, new)
    del new_values["status"]
    if old:
        old_values = column_values(models.Schedule, old)
    changes += list_row_changes(
        models.Schedule, "Rate schedule", old_values, new_values, utility.unit
    )
    return changes


def list_row_changes(
    model: type[Model], subject: str, old: Values | None, new: Values, unit: Unit
) -> Iterator[Change]:
    """Yield each column that differs between two rows. With no `old`, compare with the defaults."""
    for name, value in new.items():
        old_value = get_default(model, name)
        if old:
            old_value = old[name]
        if value == old_value:
            continue

        old_text = NOT_THERE
        if old:
            old_text = describe_value(model, name, old, unit)
        new_text = describe_value(model, name, new, unit)
        yield Change(subject, get_label(model, name), old_text, new_text)


def _list_part_changes(
    part: str, old_entries: Sequence[Any], new_entries: Sequence[Any], unit: Unit
) -> Iterator[Change]:
    if old_entries == new_entries:
        return
    model = PARTS[part]
    old_rows = _index_rows(part, old_entries)
    new_rows = _index_rows(part, new_entries)
    # The new rows come first, in their order, and the removed rows follow.
    rows = dict(new_rows)
    for identity, values in old_rows.items():
        rows.setdefault(identity, values)
    for identity, values in rows.items():
        subject = f"{capfirst(model._meta.verbose_name)}: {_name_row(values)}"
        if identity in new_rows:
            yield from list_row_changes(model, subject, old_rows.get(identity), values, unit)
        else:
            yield Change("", subject, "In these rates", "Not in these rates")

    old_order = [_name_row(rows[identity]) for identity in old_rows if identity in new_rows]
    new_order = [_name_row(rows[identity]) for identity in new_rows if identity in old_rows]
    if old_order != new_order:
        subject = str(capfirst(model._meta.verbose_name_plural))
        yield Change(subject, "Order", ", ".join(old_order), ", ".join(new_order))


def _index_rows(part: str, entries: Sequence[Any]) -> dict[tuple[str, int], Values]:
    seen: Counter[str] = Counter()
    rows: dict[tuple[str, int], Values] = {}
    for entry in entries:
        identity = getattr(entry, IDENTITY[part])
        seen[identity] += 1
        rows[identity, seen[identity]] = column_values(PARTS[part], entry)
    return rows


def _name_row(values: Values) -> str:
    return values.get("name") or values.get("title") or Truncator(values["text"]).words(6)


def _list_charge_changes(old: Schedule | None, new: Schedule, utility: Profile) -> Iterator[Change]:
    new_list = PriceList(new)
    if old is None:
        for price in new_list.prices.values():
            yield Change(price.name, "Price", NOT_THERE, _describe_price(price, utility))
        return

    old_list = PriceList(old)
    continued = {price.key_path: old_price for old_price, price in new_list.pair_with(old_list)}
    for key_path, price in new_list.prices.items():
        if price.charge is None:
            # A class's minimum is listed with the class's other rules.
            continue
        if key_path not in continued:
            yield Change(price.name, "Price", NOT_THERE, _describe_price(price, utility))
        elif continued[key_path].text != price.text:
            yield Change(price.name, "Price", continued[key_path].text, price.text)

    kept = {price.key_path for price in continued.values()}
    for key_path, price in old_list.prices.items():
        if price.charge and key_path not in kept:
            yield Change(price.name, "Price", _describe_price(price, utility), REMOVED)

    pairs = pair_lines(old_list.lines, new_list.lines)
    for line, old_line in pairs.items():
        old_terms = list_terms(old_line, old, utility)
        for label, text in list_terms(line, new, utility).items():
            if text != old_terms[label]:
                yield Change(name_line(line, new), label, old_terms[label], text)

    if is_reordered(pairs):
        yield Change("Charges", "Order", join_labels(old_list.lines), join_labels(new_list.lines))


def _describe_price(price: Price, utility: Profile) -> str:
    if price.charge is None:
        return price.text
    return f"{price.text} {describe_basis(price.charge, utility)}"


def list_terms(line: ChargeLine, schedule: Schedule, utility: Profile) -> dict[str, str]:
    """Return a line's name, basis, payers and other terms in words, by label, without prices."""
    answers = "; ".join(describe_answers(cell, schedule) for cell in line.cells)
    return {
        "Name": line.label,
        "Name in Spanish": line.first.label_es or BLANK,
        "Service": line.service,
        "Charged": describe_basis(line.first, utility),
        "Paid by": describe_payers(line.first, schedule) or "every customer class",
        "Priced for": answers or "any account",
    }


def is_reordered(pairs: dict[ChargeLine, ChargeLine]) -> bool:
    new_lines = sorted(pairs, key=_get_position_on_bill)
    old_order = [_get_position_on_bill(pairs[line]) for line in new_lines]
    return old_order != sorted(old_order)


def _get_position_on_bill(line: ChargeLine) -> tuple[str, int]:
    return line.part, line.lines_above


def join_labels(lines: Sequence[ChargeLine]) -> str:
    return ", ".join(line.label for line in lines)
