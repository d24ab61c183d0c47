"""What a heading, a title or a cell says is being measured. Only a volume of water will do."""

import re
from collections.abc import Iterable
from functools import lru_cache

from rates.translation import gettext as _
from readers.table import TableError, plain_words

_WATER = re.compile(r"\b(water|agua|wa|wtr?)\b")
_GAS = re.compile(r"\b(gas|propane|propano|therms?|termias?|dth|m{0,2}btu)\b")
_ELECTRICITY = re.compile(r"\b(electric\w*|[km]? ?wh|kw|kilowatts?)\b")
_RATE = re.compile(
    r"(?i)(?<![a-z])([gl]p[smhd]|cf[smh]|flow[ _]?rate|caudal)(?![a-z])"
    r"|(gal\w*|lit\w+|\bl|m[3³]|ft[3³]|cf|feet|meters)[ _]?(/|per|por)[ _]?"
    r"(s|sec(ond)?|segundo|m|min(ute|uto)?|h|hr|hour|hora)(?![a-z])"
)
_NEVER_REACHES_THE_SEWER = re.compile(
    r"\b(irr|irrig\w*|sprinkler|lawn|outdoor|landscape|riego|reclaimed|recycled|deduct|fire)\b"
)
_OTHER_SERVICE = re.compile(
    r"\b(sewer\w*|swr?|ww|alcantarillado|elec?|el|energy|power|trash|refuse|garbage|sanitation"
    r"|recycling|drainage|storm|basura|luz|wastewater|stormwater)\b"
)


def names_water(text: str) -> bool:
    return bool(_WATER.search(re.sub(r"(waste|storm) water", "", plain_words(text))))


@lru_cache(maxsize=1024)
def not_water(text: str) -> str:
    """Which of gas, electricity or a rate the text names. A company's name lists several."""
    words = plain_words(text)
    if _RATE.search(text[:200]):
        return "rate"
    is_gas, is_electric = bool(_GAS.search(words)), bool(_ELECTRICITY.search(words))
    if is_gas == is_electric or names_water(text):
        return ""
    return "gas" if is_gas else "electricity"


@lru_cache(maxsize=1024)
def is_other_service(name: str) -> bool:
    """Water that never reaches the sewer counts as another service."""
    words = re.sub(r"(waste|storm) water", r"\1water", plain_words(name))
    is_other = _OTHER_SERVICE.search(words) and not names_water(name)
    return bool(is_other or not_water(name) or _NEVER_REACHES_THE_SEWER.search(words))


def refuse_if_not_water(texts: Iterable[str]) -> None:
    messages = {
        "gas": _("This table is of gas, not water: it says “%(text)s”."),
        "electricity": _("This table is of electricity, not water: it says “%(text)s”."),
        "rate": _("“%(text)s” is a rate of flow, not an amount of water."),
    }
    for text in filter(not_water, texts):
        cause = messages[not_water(text)] % {"text": text.strip()[:60]}
        raise TableError(cause + " " + _("Download the water used, or its meter readings."))
