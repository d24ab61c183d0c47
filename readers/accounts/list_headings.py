"""The parameter and the unit that each heading of an account list names."""

import re
from functools import lru_cache

from rates.engine.units import MONTHS, UNITS
from rates.inputs.dates import MONTH_WORDS
from rates.inputs.names import PARAMETERS, is_choice
from readers.cells.measures import has_unknown_unit, measure_in
from readers.table import TableError, plain_words

_ACCOUNT = re.compile(r"(account|acct) ?(id|no|num|number|#)|(numero|id|no) (de )?cuenta|cuenta id")
_SYNONYMS = {
    "usage": "use",
    "uso": "use",
    "consumo": "use",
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
} | {word: MONTHS[number - 1] for word, number in MONTH_WORDS.items()}
_UNITS_BY_SIZE = {("gal", 100): "hgal", ("gal", 1000): "kgal", ("cf", 100): "ccf"} | {
    (unit, 1): unit for unit in UNITS
}


def parameter_of(heading: str) -> str:
    """The parameter that a heading names, in any case or spacing. Blank where it names none."""
    words = plain_words(re.sub(r"\(.*\)", "", heading))
    if _ACCOUNT.fullmatch(words):
        return "account_id"
    if words == "cuenta":
        return "account"
    parts = [_SYNONYMS.get(word, word) for word in words.split() if word != "de"]
    if len(parts) == 1 and parts[0] in MONTHS:
        return f"use_{parts[0]}"
    for name in ("_".join(parts), "_".join(reversed(parts))):
        if name in PARAMETERS:
            return name
    name = heading.strip().lower().replace(" ", "_")
    return name if is_choice(name) else ""


def unit_in(heading: str) -> str:
    """The unit in a heading's brackets. Blank where they hold something else."""
    bracketed = re.search(r"\((.*)\)", heading)
    if not bracketed or not (has_unknown_unit(bracketed[1]) or measure_in(bracketed[1])):
        return ""
    if unit := unit_named(bracketed[1]):
        return unit
    raise TableError(f'The unit in "{heading}" cannot be used. Use gal, hgal, kgal, cf or ccf.')


@lru_cache(maxsize=64)
def unit_named(text: str) -> str:
    """The value of the `unit` parameter that these words mean. Blank where none does."""
    measure = measure_in(text)
    if measure is None or has_unknown_unit(text):
        return ""
    for (unit, size), name in _UNITS_BY_SIZE.items():
        if measure.unit == unit and measure.size == size:
            return name
    return ""
