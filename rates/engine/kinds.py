"""The kind of each key of a rule, as its type declares it."""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any, TypeVar, get_args

from pydantic import BaseModel

from rates.engine.exact import Fraction
from rates.engine.fields import Exact, Kind, Marked, Place

Model = TypeVar("Model", bound=BaseModel)


def _parts(types: Iterable[Any]) -> Iterator[Any]:
    for each in types:
        yield each
        yield from _parts(get_args(each))


def model_at(model: type[BaseModel], place: Place) -> type[BaseModel]:
    """The rule that stands at a place within another, such as ("average", "window")."""
    for key in place:
        if isinstance(key, str):
            parts = _parts([model.model_fields[key].annotation])
            model = next(p for p in parts if isinstance(p, type) and issubclass(p, BaseModel))
    return model


@cache
def kind_at(model: type[BaseModel], place: Place) -> Kind | None:
    """None for a key that is plain text, a count, a switch or a section."""
    field = model_at(model, place[:-1]).model_fields[str(place[-1])]
    for part in _parts([*field.metadata, field.annotation]):
        if isinstance(part, Exact | Marked):
            return part.kind
    return None


def figures_of(rule: BaseModel, *kinds: Kind) -> dict[Place, Fraction]:
    """The figures of these kinds that a rule and its sections set, each by its place."""
    found: dict[Place, Fraction] = {}
    for key, value in rule:
        if isinstance(value, BaseModel):
            found |= {(key, *place): inner for place, inner in figures_of(value, *kinds).items()}
        elif value is not None and kind_at(type(rule), (key,)) in kinds:
            found[key,] = value
    return found


def with_value(rule: Model, place: Place, value: object) -> Model:
    """A copy with one key changed. It is not validated."""
    key = str(place[0])
    if len(place) > 1:
        value = with_value(getattr(rule, key), place[1:], value)
    return rule.model_copy(update={key: value})
