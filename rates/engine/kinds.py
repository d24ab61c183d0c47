"""Finding what a rule's key holds, such as a volume or a price, from the key's type.

A `Place` is the path to a key within a rule, such as ("average", "cap").
"""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any, TypeVar, get_args

from pydantic import BaseModel

from rates.engine.exact import Fraction
from rates.engine.fields import Exact, Kind, Marked, Place

Model = TypeVar("Model", bound=BaseModel)


def _walk_nested_type_annotations(types: Iterable[Any]) -> Iterator[Any]:
    """Yield these types, and every type and annotation that is nested inside them."""
    for each in types:
        yield each
        yield from _walk_nested_type_annotations(get_args(each))


def model_at(model: type[BaseModel], place: Place) -> type[BaseModel]:
    """Return the class of the nested rule at a key path, such as ("average", "window")."""
    for key in place:
        if isinstance(key, str):
            parts = _walk_nested_type_annotations([model.model_fields[key].annotation])
            model = next(part for part in parts if _is_pydantic_model_class(part))
    return model


def _is_pydantic_model_class(value: object) -> bool:
    return isinstance(value, type) and issubclass(value, BaseModel)


@cache
def kind_at(model: type[BaseModel], place: Place) -> Kind | None:
    """Return what a key holds, or None for plain text, a count, a boolean or a nested rule."""
    field = model_at(model, place[:-1]).model_fields[str(place[-1])]
    for part in _walk_nested_type_annotations([*field.metadata, field.annotation]):
        if isinstance(part, Exact | Marked):
            return part.kind
    return None


def figures_of(rule: BaseModel, *kinds: Kind) -> dict[Place, Fraction]:
    """Return the numbers of these kinds in a rule and its nested rules, by key path."""
    found: dict[Place, Fraction] = {}
    for key, value in rule:
        if isinstance(value, BaseModel):
            for inner_path, number in figures_of(value, *kinds).items():
                found[key, *inner_path] = number
        elif value is not None and kind_at(type(rule), (key,)) in kinds:
            found[key,] = value
    return found


def with_value(rule: Model, place: Place, value: object) -> Model:
    """Return a copy of a rule with one key changed. The copy is not validated."""
    key = str(place[0])
    if len(place) > 1:
        value = with_value(getattr(rule, key), place[1:], value)
    return rule.model_copy(update={key: value})
