"""The estimate's parameters, and the limits on what is typed in them."""

import re
from collections.abc import Mapping

from rates.engine.averaging import MOST_WINTERS
from rates.engine.exact import Fraction
from rates.engine.units import MONTHS

Parameters = Mapping[str, str]
# Text as it was typed, or a figure that has been read already, which for a volume is in the
# utility's own unit.
Value = str | Fraction | int
Given = Mapping[str, Value]

SLOTS = (*MONTHS, *map(str, range(1, 13)))
EARLIER = tuple(f"earlier_{number}" for number in range(1, MOST_WINTERS))

# These select the case; the figures are then read as that case needs.
SELECTORS = (
    *("customer", "account", "moved_in", "date", "as_of", "charge"),
    *("entry", "unit", "projection", "calendar_days"),
)
WINTER_FIGURES = (
    *(f"{name}_{slot}" for slot in SLOTS for name in ("use", "days")),
    *(f"{name}_{slot}" for slot in ("start", *SLOTS) for name in ("read", "date")),
    "average",
)
FIGURES = (*WINTER_FIGURES, *EARLIER, "use", "days", "credit", "units", "occupants")
QUESTIONS = ("billed", "last_average", "last_billed", "leak", *(f"instead_{s}" for s in SLOTS))
PRESENTATION = ("lang", "embed")
# And choice_<slug>, for each of a schedule's choices.
PARAMETERS = (*SELECTORS, *FIGURES, *QUESTIONS, *PRESENTATION)

_KNOWN = frozenset(PARAMETERS)
_CHOICE = re.compile(r"choice_[a-z0-9_-]{1,50}")
_VOLUME = re.compile(r"(use|read|earlier|instead)(_\w+)?|(last_)?average|credit")

LONGEST_FIELD = 40
MOST_DAYS = 400
MOST_LIVING_UNITS = MOST_OCCUPANTS = 10_000
FIRST_YEAR, LAST_YEAR = 1900, 2200


def is_parameter(name: str) -> bool:
    return name in _KNOWN or is_choice(name)


def is_choice(name: str) -> bool:
    return bool(_CHOICE.fullmatch(name))


def is_volume(name: str) -> bool:
    return bool(_VOLUME.fullmatch(name))
