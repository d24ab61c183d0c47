"""The groups of names in the table of parameters, and the limits on what is typed in them."""

import re
from collections.abc import Mapping

from rates.engine.exact import Fraction
from rates.inputs.parameters import SLOTS as SLOTS
from rates.inputs.parameters import TABLE, list_names

Parameters = Mapping[str, str]
# A parameter's value is either the text that was typed, or a number that has already been read.
# A volume that has been read is in the utility's own unit.
Value = str | Fraction | int
Given = Mapping[str, Value]

EARLIER = list_names("earlier")
SELECTORS = list_names("selection")
WINTER_FIGURES = list_names("winter")
FIGURES = list_names("winter", "earlier", "bill", "account")
QUESTIONS = list_names("question")
PRESENTATION = list_names("presentation")
PARAMETERS = tuple(TABLE)

_WINTER_FIGURES = frozenset(WINTER_FIGURES)
_CHOICE = re.compile(r"choice_[a-z0-9_-]{1,50}")

LONGEST_FIELD = 40
MOST_DAYS = 400
MOST_LIVING_UNITS = 10_000
MOST_OCCUPANTS = 10_000
FIRST_YEAR = 1900
LAST_YEAR = 2200


def is_parameter(name: str) -> bool:
    return name in TABLE or is_choice(name)


def is_choice(name: str) -> bool:
    """Return True for a parameter that answers a price question, such as `choice_meter`."""
    return bool(_CHOICE.fullmatch(name))


def is_volume(name: str) -> bool:
    return name in TABLE and TABLE[name].kind == "volume"


def has_winter_figures(given: Given) -> bool:
    """Return True if any winter bill, meter reading or average was given."""
    return any(str(given[name]).strip() for name in _WINTER_FIGURES.intersection(given))
