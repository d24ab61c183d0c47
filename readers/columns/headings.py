"""What a column's heading says that it holds, in English or Spanish."""

import re
from typing import Literal

from readers.cells.measures import measure_in
from readers.cells.substances import not_water
from readers.table import plain_words

DateRole = Literal["start", "end", "billed", "due", "month", "dated", "other"]
Role = (
    Literal["use", "reading", "prior", "multiplier", "unit", "days", "time", "year"]
    | Literal["account", "meter", "service", "other"]
)


def _any_of(words: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z0-9])(?:{'|'.join(words.split())})(?![a-z0-9])".replace("_", " "))


_EARLIER = _any_of(
    "from start(ing)? begin(ning)? prior prev(ious)? last opening old desde inicio "
    "inicial anterior previa"
)
_DATED = _any_of(
    "date(time|s)? day period month time(stamp)? interval cycle fecha dia periodo mes from to"
)
_DATE_ROLES: tuple[tuple[DateRole, re.Pattern[str]], ...] = (
    ("due", _any_of("due vencimiento vence limite")),
    (
        "other",
        _any_of(
            "paid payment next printed exported created updated pago proxima "
            "entry entered posted install(ed|ation)? activation leak"
        ),
    ),
    ("start", _EARLIER),
    ("month", _any_of("month mes")),
    (
        "end",
        _any_of(
            "to end(ing)? thru through current present closing read(ing)? period hasta "
            "fin(al)? actual lectura periodo"
        ),
    ),
    ("billed", _any_of("bill(ed|ing)? statement invoice issued? factura(cion)? emision")),
)
_USE = _any_of("usage use used consumption consumed volume quantity qty flow consumo uso volumen")
_READING = _any_of(
    "read(ing)?s? register index odometer cumulative running to_date lectura acumulado"
)
_SAYS_WHICH_READING = _any_of("previous prior anterior current present")
# Figures that stand beside the use and must not be taken for it.
_BESIDE = _any_of(
    r"\$ % avg average mean promedio per_day gpd charges? cost price rate balance due paid dollars "
    "usd importe monto cargos? costo precio neighbou?rs? similar budget goal change difference "
    "temp(erature)? rain(fall)? precipitation sewer wastewater alcantarillado degree "
    "irrigation outdoor leak tier type status code year_ago backflow reverse limit size"
)
_ROLES: tuple[tuple[Role, re.Pattern[str]], ...] = (
    ("multiplier", _any_of("multiplier mult multiplicador")),
    (
        "service",
        re.compile(
            r"^(service|commodity|utility|servicio)( (type|name|code))?$"
            r"|^(type|item|line item)$|description$"
        ),
    ),
    (
        "meter",
        re.compile(
            r"^(water )?(meter|medidor|entity|device|endpoint)"
            r"( (id|no|num|number|serial|sn|#|name|class|type))*$"
        ),
    ),
    (
        "unit",
        re.compile(
            r"^(?!living|dwelling)(\w+ ){0,2}(units?|uom|unidad(es)?)"
            r"( (of measure(ment)?|de medida))?$"
        ),
    ),
    ("other", _BESIDE),
    ("days", _any_of("days dias")),
    ("year", re.compile(r"^((bill|billing) )?(year|ano)$")),
    ("time", re.compile(r"^((start|read) )?(time|hour|hora)( of day)?$")),
)
# Where a heading ends, in a header row whose headings are set apart by single spaces.
_HEADING = re.compile(
    r"(?i).*?\b(?:date|reading|usage|use|consumption|days|amount|month|period|units?|gallons|ccf)\b"
    r"(?: date\b| due\b| ?\([^)]*\))*"
)


def role_of(heading: str) -> Role | None:
    """What a heading says that a column of anything but dates holds. None if it says nothing."""
    words = plain_words(heading)
    if not_water(heading):
        return "other"
    for role, pattern in _ROLES:
        if pattern.search(words):
            return role
    is_earlier = _EARLIER.search(words)
    if _READING.search(words) or _SAYS_WHICH_READING.fullmatch(plain_words(heading.split("(")[0])):
        return "prior" if is_earlier else "reading"
    measure = measure_in(heading)
    if _USE.search(words) or (measure and measure.unit) or words in ("water", "agua", "value"):
        return "other" if is_earlier else "use"
    if words == "actual":  # Spanish for current. With a unit, it is English for the use
        return "reading"
    if re.search(r"\b(account|acct|cust|customer|cuenta|premise|location|address)\b", words):
        return "account"
    return "other" if re.search(r"amount|total|number|name|#|\bid\b", words) else None


def date_role_of(heading: str) -> DateRole:
    words = plain_words(heading)
    return next((role for role, pattern in _DATE_ROLES if pattern.search(words)), "dated")


def is_dated(heading: str) -> bool:
    """In "Reading this month" the figures are readings, though a word for dates is there."""
    words = plain_words(heading)
    says_date = re.search(r"\b(date|fecha)\b", words)
    return bool(says_date or (_DATED.search(words) and role_of(heading) in (None, "time")))


def split_headings(line: str) -> list[str]:
    return [heading.strip() for heading in _HEADING.findall(line)]


def unit_stem(heading: str) -> str:
    unit = r"\b(units?|uom|unidad(es)?|of|de|measure(ment)?|medida)\b"
    return re.sub(unit, "", plain_words(heading)).strip()


def unit_owner(headings: list[str], place: int) -> int | Role | None:
    """What a column of units is for: the column that it names, a role, or None for any."""
    stem = unit_stem(headings[place])
    if stem in ("", "water", "billing", "billed"):
        return None
    named = (other for other, heading in enumerate(headings) if plain_words(heading) == stem)
    return next(named, role_of(stem) or "other")
