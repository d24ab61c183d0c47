"""pydantic's errors, as a place and a plain sentence."""

from collections.abc import Iterator
from difflib import get_close_matches

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from rates.engine.fields import Contradiction, Place
from rates.engine.kinds import model_at

_SENTENCES = {
    "missing": "Is required.",
    "string_too_short": "Cannot be blank.",
    "string_unicode": "Has a character that cannot be read. Type the text again.",
    "model_type": "Must be an object, in { }.",
    "dict_type": "Must be an object, in { }.",
    "tuple_type": "Must be a list, in [ ].",
    "string_type": "Must be text, in quotation marks.",
    "bool_type": "Must be true or false.",
    "bool_parsing": "Must be true or false.",
    "int_type": "Must be a whole number, such as 3.",
    "int_parsing": "Must be a whole number, such as 3.",
    "int_from_float": "Must be a whole number, such as 3.",
    "int_parsing_size": "Has too many digits. Use a smaller number.",
}
# The placeholders are the names under which pydantic reports each limit.
_SENTENCES_WITH_LIMITS = {
    "string_too_long": "Can have at most {max_length:,} characters.",
    "greater_than_equal": "Must be at least {ge:,}.",
    "less_than_equal": "Must be at most {le:,}.",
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
    if kind == "too_short":
        return _describe_too_short(detail)
    if kind == "too_long":
        return _describe_too_long(detail)
    if kind in _SENTENCES_WITH_LIMITS:
        return _SENTENCES_WITH_LIMITS[kind].format(**detail["ctx"])
    if kind == "literal_error":
        return f"Must be {detail['ctx']['expected']}, not {str(detail['input'])[:40]!r}."
    return _SENTENCES.get(kind) or detail["msg"].removesuffix(".") + "."


def _describe_too_short(detail: ErrorDetails) -> str:
    # Text that passes through a validator of ours is reported as if it were a list.
    if isinstance(detail["input"], str):
        return _SENTENCES["string_too_short"]

    least = detail["ctx"]["min_length"]
    if least == 1:
        return "Needs at least one entry."
    return f"Needs at least {least} entries."


def _describe_too_long(detail: ErrorDetails) -> str:
    most = detail["ctx"]["max_length"]
    return f"Can have at most {most:,} entries, but has {len(detail['input']):,}."
