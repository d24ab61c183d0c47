"""Finds what a heading, a title or a cell says is measured: water, gas, electricity or fuel."""

import re
from functools import lru_cache
from typing import Literal

from readers.table import normalize_words

Commodity = Literal["gas", "electricity", "fuel"]

# Water Street is a place, and a water heater uses gas or electricity.
_WATER = re.compile(r"\b(water|agua|wtr)\b(?! (st|street|ave|avenue|rd|road|lane|way|heat\w*)\b)")
# These are billing systems' codes for water. In a title, they would mean a state or a weight.
_WATER_CODES = ("wa", "wt")
_COMMODITIES: dict[Commodity, re.Pattern[str]] = {
    "gas": re.compile(
        r"\b(gas|lpg|propane|propano|therms?|thms?|termias?|dth|m{0,2}btu)\b"
        r"|^ng$"
    ),
    "electricity": re.compile(
        r"\b(electric\w*|elec|[km]? ?wh|kw|kilowatts?|kilovatios?)\b"
        r"|\b(energy|power) (use|usage|used|consumption|charges?|cost)\b"
        r"|\b(light (and )?power|power (and )?light)\b|^(energy|power|luz)$"
    ),
    "fuel": re.compile(
        r"\b((heating|of) oil|oil (deliver\w*|use|usage|used|gal\w*)"
        r"|fuel(?! (sur)?charge| adj)|diesel|gasoline|kerosene)\b"
    ),
}
_ENERGY_UNIT = re.compile(r"\b(therms?|thms?|termias?|dth|m{0,2}btu|[km]? ?wh|kw|kilowatts?)\b")
_ENERGY_COMPANY = re.compile(r"\b(power|light|energy|luz|energia)\b")
_RATE_OF_FLOW = re.compile(
    r"(?i)(?<![a-z])([gl]p[smhd]|cf[smh]|flow[ _]?rate|caudal)(?![a-z])"
    r"|(gal\w*|lit\w+|\bl|m[3³]|ft[3³]|cf|feet|meters)[ _]?(/|per|por)[ _]?"
    r"(s|sec(ond)?|segundo|m|min(ute|uto)?|h|hr|hour|hora)(?![a-z])"
)
_NEVER_REACHES_THE_SEWER = re.compile(
    r"\b(irr|irrig\w*|sprinkler|lawn|landscape|riego|reclaimed|recycled|deduct|fire)\b"
    # One meter's tiers may be called indoor and outdoor.
    r"|^(?!.*\btier)(.* )?outdoor\b"
)
_IRRIGATION = re.compile(r"\b(irrig\w*|sprinklers?|riego)\b")
_SEWER = re.compile(r"\b(sewer\w*|wastewater|swr?|ww|alcantarillado)\b|^sew$")
_OTHER_SERVICE = re.compile(
    r"\b(energy|power|trash|refuse|garbage|sanitation|recycling|drainage|storm|stormwater"
    # These codes must be the whole cell, since "El Camino" is a street.
    r"|basura|luz)\b|^(el|ele|elc|gs)$"
)
_TWO_WORD_WATERS = re.compile(r"(waste|storm) water")
_LONGEST_NAME = 200


def _normalize_service_words(text: str) -> str:
    """Return the text's words, with "waste water" as one word so that it does not say water."""
    return _TWO_WORD_WATERS.sub(r"\1water", normalize_words(text))


def mentions_water(text: str) -> bool:
    return bool(_WATER.search(_normalize_service_words(text)))


def is_water_service(cell: str) -> bool:
    """Return True if a cell in a column of services names water, in words or by a code."""
    return mentions_water(cell) or any(
        word in _WATER_CODES for word in _normalize_service_words(cell).split()
    )


def is_water_service_or_w_code(service: str) -> bool:
    """Return True for water, or for a W in a column that is known to be of services."""
    return is_water_service(service) or _normalize_service_words(service).partition(" ")[0] == "w"


# An export with a row for each line names a few services, over and over. This cache and the one on
# `is_non_water_service` together save 32% of its run.
@lru_cache(maxsize=1024)
def is_sewer_service(cell: str) -> bool:
    words = _normalize_service_words(cell)
    return bool(_SEWER.search(words)) and "storm" not in words


def find_non_water_commodities(text: str) -> tuple[Commodity, ...]:
    """Return each commodity besides water that the text mentions."""
    words = normalize_words(text)
    return tuple(name for name, pattern in _COMMODITIES.items() if pattern.search(words))


def names_irrigation(text: str) -> bool:
    return bool(_IRRIGATION.search(normalize_words(text)))


def names_energy_company(text: str) -> bool:
    """Return True for a name such as "Water and Power", whose table may be of either."""
    return bool(_ENERGY_COMPANY.search(normalize_words(text)))


def names_energy_unit(text: str) -> bool:
    return bool(_ENERGY_UNIT.search(normalize_words(text)))


def is_rate_of_flow(text: str) -> bool:
    return bool(_RATE_OF_FLOW.search(text[:_LONGEST_NAME]))


def names_flow_rate_or_non_water(text: str) -> bool:
    """Return True if the text names a rate of flow, or another commodity and not water."""
    if is_rate_of_flow(text):
        return True
    return bool(find_non_water_commodities(text)) and not mentions_water(text)


def is_class_of_other_commodity(code: str) -> bool:
    """Return True for a class code such as "RES ELECTRIC". A gas station is only a customer."""
    return names_flow_rate_or_non_water(code) and "station" not in code.lower()


@lru_cache(maxsize=1024)
def is_non_water_service(cell: str) -> bool:
    """Return True for any service but water. Water that misses the sewer is another service."""
    words = _normalize_service_words(cell)
    if names_flow_rate_or_non_water(cell) or _NEVER_REACHES_THE_SEWER.search(words):
        return True
    if is_water_service(cell):
        return False
    return bool(_SEWER.search(words) or _OTHER_SERVICE.search(words))
