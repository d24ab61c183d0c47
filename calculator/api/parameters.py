"""The OpenAPI description of the API's inputs. Each is text, and is parsed as a form field is."""

from typing import Any

from calculator.api.estimate import EXTRAS
from rates.engine.units import UNITS
from rates.inputs.names import LONGEST_FIELD
from rates.inputs.parameters import TABLE
from readers.options import CONFIRMATIONS

_LONGEST_SLUG = 50


def _make_openapi_query_parameter(name: str, meaning: str, **schema: object) -> dict[str, Any]:
    return {
        "in": "query",
        "name": name,
        "description": meaning,
        "schema": {"type": "string"} | schema,
    }


def _make_openapi_estimate_parameter(name: str) -> dict[str, Any]:
    parameter = TABLE[name]
    if parameter.options:
        return _make_openapi_query_parameter(
            name, parameter.description, enum=list(parameter.options)
        )
    if name == "customer":
        return _make_openapi_query_parameter(name, parameter.description, maxLength=_LONGEST_SLUG)
    return _make_openapi_query_parameter(name, parameter.description, maxLength=LONGEST_FIELD)


ESTIMATE = {
    "parameters": [
        *(_make_openapi_estimate_parameter(name) for name in TABLE if name != "embed"),
        {
            "in": "query",
            "name": "choices",
            "description": "choice_<slug>=<option>, for each of the utility's choices.",
            "explode": True,
            "schema": {"type": "object", "additionalProperties": {"type": "string"}},
        },
        _make_openapi_query_parameter(
            "include", f"More answers, separated by commas: {', '.join(EXTRAS)}."
        ),
    ]
}

DESCRIPTION = {
    "parameters": [
        _make_openapi_estimate_parameter("date"),
        _make_openapi_estimate_parameter("lang"),
    ]
}
_HISTORY_FIELDS = {
    "file": {
        "type": "string",
        "format": "binary",
        "description": "Text, a workbook, Green Button XML, HTML or a ZIP.",
    },
    "text": {"type": "string", "description": "A pasted table, in place of a file."},
    "customer": {"type": "string", "description": TABLE["customer"].description},
    "date": {"type": "string", "description": "Use the last complete winter before this day."},
    "unit": {
        "type": "string",
        "enum": list(UNITS),
        "description": "The unit, if the table does not name one.",
    },
    "read_day": {
        "type": "string",
        "description": "The day of the month, from 1 to 31, on which "
        "daily use is split into bills.",
    },
    "date_order": {
        "type": "string",
        "enum": ["mdy", "dmy"],
        "description": "Give this if the table does not make it clear.",
    },
    "date_column": {"type": "string", "description": "Its heading, or its number from 1."},
    "use_column": {"type": "string", "description": "Its heading, or its number from 1."},
    "figures": {
        "type": "string",
        "enum": ["use", "readings"],
        "description": "Give this if the table does not make it clear.",
    },
    "meter": {"type": "string", "description": "One meter's name, or all."},
    "service": {"type": "string", "description": "One service's name, or all."},
    "sheet": {"type": "string", "description": "The name of a sheet, or of a file in a ZIP."},
    "confirm": {
        "type": "string",
        "enum": list(CONFIRMATIONS),
        "description": "Whether the column is water. A unit means yes, in that unit.",
    },
}
HISTORY = {
    "requestBody": {
        "required": True,
        "content": {
            "multipart/form-data": {"schema": {"type": "object", "properties": _HISTORY_FIELDS}}
        },
    }
}
