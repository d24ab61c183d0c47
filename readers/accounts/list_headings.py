"""Finds the parameter and the unit that each heading of an account list names."""

import re

from rates.engine.units import MONTHS, UNITS
from rates.inputs.dates import MONTH_WORDS
from rates.inputs.names import PARAMETERS, is_choice
from readers.cells.measures import find_unit_or_multiplier_in_text, has_unknown_unit
from readers.columns.headings import USE_WORDS, is_account_number_heading, strip_bracketed_words
from readers.table import TableError

# This maps a word in a heading to the word that a parameter's name uses for it.
_PARAMETER_WORDS = {
    "dias": "days",
    "fecha": "date",
    "lectura": "read",
    "reading": "read",
    "inicio": "start",
    "promedio": "average",
    "cliente": "customer",
    "credito": "credit",
    "unidad": "unit",
    "unidades": "units",
    "facturado": "billed",
    "cuenta": "account",
    **dict.fromkeys(USE_WORDS.split(), "use"),
    **{word: MONTHS[number - 1] for word, number in MONTH_WORDS.items()},
}
_FILLER_WORDS = ("de", "water", "agua")
_UNITS_BY_SIZE: dict[tuple[str, int], str] = {
    ("gal", 100): "hgal",
    ("gal", 1000): "kgal",
    ("cf", 100): "ccf",
    **{(unit, 1): unit for unit in UNITS},
}
_IN_BRACKETS = re.compile(r"\((.*)\)")


def find_parameter_for_heading(heading: str) -> str:
    """Return the parameter that a heading names, in any case or spacing, or else nothing."""
    if is_account_number_heading(heading):
        return "account_id"
    words = [word for word in strip_bracketed_words(heading).split() if word not in _FILLER_WORDS]
    words = [_PARAMETER_WORDS.get(word, word) for word in words]

    if words == ["current", "use"]:
        return "use"
    if len(words) == 1 and words[0] in MONTHS:
        return f"use_{words[0]}"
    for name in ("_".join(words), "_".join(reversed(words))):
        if name in PARAMETERS:
            return name
    return find_choice_parameter_for_heading(heading)


def find_choice_parameter_for_heading(heading: str) -> str:
    """Return the parameter for a heading such as "Choice meter", or else nothing."""
    name = heading.strip().lower().replace(" ", "_")
    if is_choice(name):
        return name
    return ""


def find_bracketed_unit(heading: str) -> str:
    """Return the unit in a heading's brackets, or nothing if they hold something else."""
    bracketed = _IN_BRACKETS.search(heading)
    if not bracketed or not (
        has_unknown_unit(bracketed[1]) or find_unit_or_multiplier_in_text(bracketed[1])
    ):
        return ""
    unit = parse_unit_code_from_words(bracketed[1])
    if not unit:
        raise TableError(f'The unit in "{heading}" cannot be used. Use gal, hgal, kgal, cf or ccf.')
    return unit


def parse_unit_code_from_words(text: str) -> str:
    """Return the value of the `unit` parameter that these words mean, or else nothing."""
    measure = find_unit_or_multiplier_in_text(text)
    if measure is None or has_unknown_unit(text):
        return ""
    for (unit, size), name in _UNITS_BY_SIZE.items():
        if measure.unit == unit and measure.size == size:
            return name
    return ""
