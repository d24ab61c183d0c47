"""Reads and writes the bytes of a rate file, and writes its JSON Schema."""

import json
from collections.abc import Mapping
from decimal import Decimal
from operator import attrgetter
from typing import Any

from pydantic import ValidationError
from pydantic.json_schema import GenerateJsonSchema

from rates.engine.exact import Fraction
from rates.engine.fields import repeats
from rates.ratefile.problems import path, problems
from rates.ratefile.schema import FORMAT, RateFile, Schedule, Utility

LARGEST_FILE = 2 * 1024 * 1024
_MAX_PROBLEMS_SHOWN = 20
_MAX_QUOTED_LENGTH = 40


class RateFileError(Exception):
    """A rate file cannot be used. Each of `problems` says what is wrong and where."""

    def __init__(self, *problems: str) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems


def read_rate_file(content: bytes) -> Utility:
    """Return the utility in a rate file, or raise RateFileError. Its examples are not run."""
    if len(content) > LARGEST_FILE:
        raise RateFileError("The file is over the limit of 2 MB for a rate file.")
    data = _parse_json(_decode_rate_file_bytes(content))
    if not isinstance(data, dict):
        raise RateFileError("A rate file holds one JSON object, in { }.")
    version = data.get("format")
    if isinstance(version, int) and version > FORMAT:
        raise RateFileError(
            f"format: The file is in format {version}, which is newer than the format {FORMAT} "
            "that this Sewerbill reads. Upgrade Sewerbill."
        )
    try:
        return RateFile.model_validate(data)
    except ValidationError as error:
        raise RateFileError(*_list_first_rate_file_errors(error)) from None


def _list_first_rate_file_errors(error: ValidationError) -> list[str]:
    messages = [f"{path(key_path)}: {cause}" for key_path, cause in problems(error, RateFile)]
    hidden_count = len(messages) - _MAX_PROBLEMS_SHOWN
    if hidden_count > 0:
        return [*messages[:_MAX_PROBLEMS_SHOWN], f"... and {hidden_count} more."]
    return messages


def write_rate_file(utility: Utility, pictures: Mapping[str, str] | None = None) -> bytes:
    """Return the utility as a rate file, leaving out most keys that have their default value.

    The same utility always gives the same bytes.
    """
    if not utility.schedules:
        raise RateFileError(f"{utility.name} has no schedule yet, so there is nothing to export.")

    data: dict[str, Any] = {"format": FORMAT}
    data |= utility.model_dump(mode="json", exclude_defaults=True, exclude={"schedules"})
    # A file always states the time zone and the billing period, even if they are the defaults.
    data["time_zone"] = utility.time_zone
    data["billing"] = utility.billing

    schedules = sorted(utility.schedules, key=attrgetter("first_day", "status", "draft.name"))
    data["schedules"] = [_dump_schedule_to_ordered_dict(schedule) for schedule in schedules]
    if pictures:
        data.update(pictures)
    return (json.dumps(data, indent=2, ensure_ascii=False) + "\n").encode()


def _dump_schedule_to_ordered_dict(schedule: Schedule) -> dict[str, Any]:
    """Return a schedule's keys, with its date and status first and its lists last."""
    keys = schedule.model_dump(mode="json", exclude_defaults=True)
    heading = {"effective": keys["effective"], "status": schedule.status}
    return heading | dict(sorted(keys.items(), key=_has_list_value))


def json_schema() -> str:
    """Return the JSON Schema of a rate file, as text."""
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    schema = RateFile.model_json_schema(schema_generator=_FractionSchemaGenerator)
    return json.dumps(dialect | schema, indent=2) + "\n"


class _FractionSchemaGenerator(GenerateJsonSchema):
    """A schema generator that writes a Fraction default as a string."""

    def encode_default(self, default: Any) -> Any:
        if isinstance(default, Fraction):
            return str(default)
        return super().encode_default(default)


def _has_list_value(item: tuple[str, object]) -> bool:
    _key, value = item
    return isinstance(value, list)


def _decode_rate_file_bytes(content: bytes) -> str:
    try:
        return content.decode(json.detect_encoding(content))
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise RateFileError(
            f"Line {line} is not UTF-8 or UTF-16 text. If this is a rate file, save it as UTF-8."
        ) from None


def _parse_json(text: str) -> Any:
    if not text.strip():
        raise RateFileError("The file is empty.")
    try:
        return json.loads(
            text, parse_float=Decimal, parse_constant=str, object_pairs_hook=_refuse_duplicate_keys
        )
    except json.JSONDecodeError as error:
        raise RateFileError(
            f"The JSON is broken at line {error.lineno}, column {error.colno}: {error.msg}."
        ) from None
    except (RecursionError, ValueError, ArithmeticError):
        raise RateFileError(
            "The JSON is nested too deeply, or has a number far too long."
        ) from None


def _refuse_duplicate_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Return a JSON object's pairs as a dict, or raise RateFileError if a key is given twice."""
    keys = [key for key, _value in pairs]
    for index, key in repeats(keys):
        _key, second_value = pairs[index]
        raise RateFileError(
            f'The key "{key}" is given twice in one object, the second time as '
            f"{str(second_value)[:_MAX_QUOTED_LENGTH]!r}. Keep one."
        )
    return dict(pairs)
