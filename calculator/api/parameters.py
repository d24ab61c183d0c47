"""The OpenAPI description of what is sent. All of it is text, read as a resident's typing is."""

from typing import Any

from calculator.api.estimate import EXTRAS
from rates.engine.units import UNITS
from rates.inputs.names import LONGEST_FIELD, PARAMETERS
from rates.inputs.selection import ENTRIES

_MEANINGS = {
    "customer": "A class's slug. Default: the first.",
    "account": "Default: by `moved_in`, or else established.",
    "date": "The bill's date, which picks the schedule, season and winter. Default: today.",
    "charge": "With no date: next gives the first bill that the coming winter sets.",
    "occupants": "People in the home, where a new account is billed by them.",
    "earlier_": "An earlier winter's figure, the latest first, where several winters count.",
    "entry": "How the winter is given. Default: by the figures sent, else bills.",
    "unit": "What the volumes are typed in. Default: the utility's.",
    "projection": "1 projects the winter bills left blank from those given.",
    "average": "With entry=average: a known average, in place of the rounded one.",
    "use": "This bill's water use.",
    "days": "This bill's days, where the rule prorates.",
    "credit": "A credit meter's volume.",
    "units": "Living units.",
    "billed": "The sewer amount on the real bill. Adds `check`.",
    "last_average": "Last year's average. Adds `jump`.",
    "moved_in": "The day that service began. It decides `account`, and adds `timing`.",
    "as_of": "With no date: a day to stand for today. Unlike `date`, it can still be doubted.",
    "calendar_days": "1 takes the days of a winter bill, where blank, from the calendar.",
    "last_billed": "The sewer amount a year ago. Adds `jump`.",
    "leak": "The winter bills that had a leak, separated by commas. Adds `leak`.",
    "instead_": "Where the utility replaces a leak's bill: the use that takes its place.",
    "lang": "The language of labels, notes and errors.",
    "use_": "The water use on that month's winter bill, or that bill of a window.",
    "days_": "The days on that bill, where the rule weights by days.",
    "read_": "With entry=readings: the reading that starts the winter, or closes that bill.",
    "date_": "That reading's date, where the rule weights by days.",
}
_OPTIONS = {
    "account": ("established", "new"),
    "charge": ("now", "next"),
    "entry": ENTRIES,
    "unit": UNITS,
    "projection": ("0", "1"),
    "calendar_days": ("0", "1"),
    "lang": ("en", "es"),
}


def _parameter(name: str, meaning: str, **schema: object) -> dict[str, Any]:
    return {
        "in": "query",
        "name": name,
        "description": meaning,
        "schema": {"type": "string"} | schema,
    }


def _estimate_parameter(name: str) -> dict[str, Any]:
    meaning = _MEANINGS.get(name) or _MEANINGS[name.partition("_")[0] + "_"]
    if name in _OPTIONS:
        return _parameter(name, meaning, enum=list(_OPTIONS[name]))
    return _parameter(name, meaning, maxLength=50 if name == "customer" else LONGEST_FIELD)


ESTIMATE = {
    "parameters": [
        *(_estimate_parameter(name) for name in PARAMETERS if name != "embed"),
        {
            "in": "query",
            "name": "choices",
            "description": "choice_<slug>=<option>, for each of the utility's choices.",
            "explode": True,
            "schema": {"type": "object", "additionalProperties": {"type": "string"}},
        },
        _parameter("include", f"More answers, separated by commas: {', '.join(EXTRAS)}."),
    ]
}

DESCRIPTION = {"parameters": [_estimate_parameter("date"), _estimate_parameter("lang")]}
_HISTORY_FIELDS = {
    "file": {
        "type": "string",
        "format": "binary",
        "description": "Text, a workbook, Green Button XML, HTML or a ZIP.",
    },
    "text": {"type": "string", "description": "A pasted table, in place of a file."},
    "customer": {"type": "string", "description": _MEANINGS["customer"]},
    "date": {"type": "string", "description": "Use the last complete winter before this day."},
    "unit": {"type": "string", "enum": list(UNITS), "description": "Where the table names none."},
    "read_day": {"type": "string", "description": "1 to 31: when daily use is cut into bills."},
    "date_order": {"type": "string", "enum": ["mdy", "dmy"], "description": "Where unclear."},
    "date_column": {"type": "string", "description": "Its heading, or its number from 1."},
    "use_column": {"type": "string", "description": "Its heading, or its number from 1."},
    "figures": {"type": "string", "enum": ["use", "readings"], "description": "Where unclear."},
    "meter": {"type": "string", "description": "One meter's name, or all."},
    "service": {"type": "string", "description": "One service's name, or all."},
    "sheet": {"type": "string", "description": "The name of a sheet, or of a file in a ZIP."},
}
HISTORY = {
    "requestBody": {
        "required": True,
        "content": {
            "multipart/form-data": {"schema": {"type": "object", "properties": _HISTORY_FIELDS}}
        },
    }
}
