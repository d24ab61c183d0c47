"""A change between two sets of rates, made to a third as well."""

from collections import Counter
from collections.abc import Collection
from typing import Any

from pydantic import ValidationError

from rates.ratefile.schema import Schedule

# What makes an entry of a list "the same one".
_IDENTITY = ("slug", "service", "label", "classes", "when", "title", "text")


def carried(base: Schedule, changed: Schedule, target: Schedule, keys: Collection[str]) -> Schedule:
    """The target, with each of these keys' changes wherever it still says what the base said.

    Where that would not be valid, it is the target as it is.
    """
    old, new, dumped = (each.model_dump(mode="json") for each in (base, changed, target))
    merged = {key: _merged(old[key], new[key], dumped[key]) for key in keys}
    try:
        return Schedule.model_validate(dumped | merged)
    except ValidationError:
        return target


def _merged(base: Any, changed: Any, target: Any) -> Any:
    if changed == base:
        return target
    if target == base:
        return changed
    sides = (base, changed, target)
    if all(isinstance(side, dict) for side in sides):
        merged = {key: _merged(*(side.get(key) for side in sides)) for key in target | changed}
        return {key: value for key, value in merged.items() if value is not None}
    if all(isinstance(side, list) and all(isinstance(e, dict) for e in side) for side in sides):
        return list(_merged(*map(_keyed, sides)).values())
    return target


def _keyed(entries: list[dict[str, Any]]) -> dict[tuple[str, int], dict[str, Any]]:
    seen: Counter[str] = Counter()
    keyed = {}
    for entry in entries:
        identity = entry.get("slug") or str([entry.get(key) for key in _IDENTITY])
        seen[identity] += 1
        keyed[identity, seen[identity]] = entry
    return keyed
