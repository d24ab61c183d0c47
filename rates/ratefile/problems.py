"""Turns each of pydantic's validation errors into a key path and a plain sentence."""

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
_MAX_QUOTED_LENGTH = 40


def problems(error: ValidationError, model: type[BaseModel]) -> Iterator[Contradiction]:
    """Yield a key path and a message for each error that came from validating the model."""
    for detail in error.errors():
        # A list whose only entry is bad is also reported as empty, which would mislead.
        if detail["type"] == "too_short" and len(detail["input"]) >= detail["ctx"]["min_length"]:
            continue
        yield detail["loc"], _describe_pydantic_error(detail, model)


def path(place: Place) -> str:
    """Format a key path as text, so that ("classes", 0, "cap") becomes "classes[0].cap"."""
    text = ""
    for part in place:
        if isinstance(part, int):
            text += f"[{part}]"
        else:
            text += f".{part}"

    # The first key needs no dot in front of it.
    return text[1:]


def _describe_pydantic_error(detail: ErrorDetails, model: type[BaseModel]) -> str:
    error_type = detail["type"]
    if error_type == "extra_forbidden":
        return _describe_unknown_key(detail["loc"], model)
    if error_type == "too_short":
        return _describe_too_short_error(detail)
    if error_type == "too_long":
        return _describe_too_many_entries_error(detail)
    if error_type in _SENTENCES_WITH_LIMITS:
        return _SENTENCES_WITH_LIMITS[error_type].format(**detail["ctx"])
    if error_type == "literal_error":
        given = str(detail["input"])[:_MAX_QUOTED_LENGTH]
        return f"Must be {detail['ctx']['expected']}, not {given!r}."
    if error_type in _SENTENCES:
        return _SENTENCES[error_type]
    return detail["msg"].removesuffix(".") + "."


def _describe_unknown_key(key_path: Place, model: type[BaseModel]) -> str:
    known_keys = model_at(model, key_path[:-1]).model_fields
    suggestions = get_close_matches(str(key_path[-1]), known_keys, n=1)
    if suggestions:
        return f'Unknown key. Did you mean "{suggestions[0]}"?'
    return "Unknown key. Remove it."


def _describe_too_short_error(detail: ErrorDetails) -> str:
    # Text that passes through a validator of ours is reported as if it were a list.
    if isinstance(detail["input"], str):
        return _SENTENCES["string_too_short"]

    min_length = detail["ctx"]["min_length"]
    if min_length == 1:
        return "Needs at least one entry."
    return f"Needs at least {min_length} entries."


def _describe_too_many_entries_error(detail: ErrorDetails) -> str:
    max_length = detail["ctx"]["max_length"]
    return f"Can have at most {max_length:,} entries, but has {len(detail['input']):,}."
