"""pydantic's errors, as a place and a plain sentence."""

from collections.abc import Iterator
from difflib import get_close_matches

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from rates.engine.fields import Contradiction, Place
from rates.engine.kinds import model_at

_SENTENCES = {
    "missing": "Is required.",
    "too_short": "Needs at least one entry.",
    "string_too_short": "Cannot be blank.",
    "model_type": "Must be an object, in { }.",
    "tuple_type": "Must be a list, in [ ].",
    "string_type": "Must be text, in quotation marks.",
}


def problems(error: ValidationError, model: type[BaseModel]) -> Iterator[Contradiction]:
    found = error.errors()
    for detail in found:
        place = detail["loc"]
        # A list whose only entry is bad is also reported as empty, which would mislead.
        if detail["type"] == "too_short" and len(detail["input"]) >= detail["ctx"]["min_length"]:
            continue
        yield place, _sentence(detail, model)


def path(place: Place) -> str:
    """("classes", 0, "cap") is written classes[0].cap."""
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in place)[1:]


def _sentence(detail: ErrorDetails, model: type[BaseModel]) -> str:
    kind, place = detail["type"], detail["loc"]
    if kind == "extra_forbidden":
        likely = get_close_matches(str(place[-1]), model_at(model, place[:-1]).model_fields, n=1)
        return f'Unknown key. Did you mean "{likely[0]}"?' if likely else "Unknown key. Remove it."
    if kind == "too_short" and (least := detail["ctx"]["min_length"]) > 1:
        return f"Needs at least {least} entries."
    if kind == "literal_error":
        return f"Must be {detail['ctx']['expected']}, not {str(detail['input'])[:40]!r}."
    return _SENTENCES.get(kind) or detail["msg"].removesuffix(".") + "."
