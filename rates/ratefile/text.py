"""Reading and writing a rate file's bytes."""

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
from rates.ratefile.schema import FORMAT, RateFile, Utility

LARGEST_FILE = 2 * 1024 * 1024
_MOST_PROBLEMS = 20


class RateFileError(Exception):
    """Each problem gives its place and its cause."""

    def __init__(self, *problems: str) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems


def read_rate_file(content: bytes) -> Utility:
    if len(content) > LARGEST_FILE:
        raise RateFileError("The file is over the limit of 2 MB for a rate file.")
    data = _parse(_decode(content))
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
        found = [f"{path(place)}: {cause}" for place, cause in problems(error, RateFile)]
        if len(found) > _MOST_PROBLEMS:
            found[_MOST_PROBLEMS:] = [f"... and {len(found) - _MOST_PROBLEMS} more."]
        raise RateFileError(*found) from None


def write_rate_file(utility: Utility, pictures: Mapping[str, str] | None = None) -> bytes:
    """The same utility always gives the same bytes. Keys at their defaults are left out."""
    if not utility.schedules:
        raise RateFileError(f"{utility.name} has no schedule yet, so there is nothing to export.")
    data = utility.model_dump(mode="json", exclude_defaults=True, exclude={"schedules"})
    schedules = []
    for schedule in sorted(utility.schedules, key=attrgetter("first_day", "status", "draft.name")):
        keys = schedule.model_dump(mode="json", exclude_defaults=True)
        heading = {"effective": keys["effective"], "status": schedule.status}
        schedules.append(heading | dict(sorted(keys.items(), key=_lists_last)))
    stated = {"time_zone": utility.time_zone, "billing": utility.billing}
    whole = {"format": FORMAT} | data | stated | {"schedules": schedules} | dict(pictures or {})
    return (json.dumps(whole, indent=2, ensure_ascii=False) + "\n").encode()


def json_schema() -> str:
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return (
        json.dumps(dialect | RateFile.model_json_schema(schema_generator=_Schema), indent=2) + "\n"
    )


class _Schema(GenerateJsonSchema):
    def encode_default(self, default: Any) -> Any:
        return str(default) if isinstance(default, Fraction) else super().encode_default(default)


def _lists_last(item: tuple[str, object]) -> bool:
    return isinstance(item[1], list)


def _decode(content: bytes) -> str:
    try:
        return content.decode(json.detect_encoding(content))
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise RateFileError(
            f"Line {line} is not UTF-8 or UTF-16 text. If this is a rate file, save it as UTF-8."
        ) from None


def _parse(text: str) -> Any:
    if not text.strip():
        raise RateFileError("The file is empty.")
    try:
        return json.loads(
            text, parse_float=Decimal, parse_constant=str, object_pairs_hook=_without_repeats
        )
    except json.JSONDecodeError as error:
        raise RateFileError(
            f"The JSON is broken at line {error.lineno}, column {error.colno}: {error.msg}."
        ) from None
    except (RecursionError, ValueError, ArithmeticError):
        raise RateFileError(
            "The JSON is nested too deeply, or has a number far too long."
        ) from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for position, key in repeats(key for key, _ in pairs):
        raise RateFileError(
            f'The key "{key}" is given twice in one object, the second time as '
            f"{str(pairs[position][1])[:40]!r}. Keep one."
        )
    return dict(pairs)
