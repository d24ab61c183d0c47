"""Regular expressions for the dates and numbers that contain commas or spaces of their own."""

import re

from rates.inputs.dates import MONTH_WORDS

_MONTH_NAMES = "|".join(sorted(MONTH_WORDS, key=len, reverse=True))
_MONTH = rf"\b(?:{_MONTH_NAMES})\b\.?"
_OPTIONAL_TIME = r"(?: \d{1,2}:\d\d(?::\d\d)?(?: ?[ap]m)?)?"

_NUMERIC_DATE = r"\d{1,4}[-/.]\d{1,2}[-/.]\d{2,4}"
_MONTH_DAY_YEAR = rf"{_MONTH} \d{{1,2}},? \d{{4}}"
_DAY_MONTH_YEAR = rf"\d{{1,2}} (?:de )?{_MONTH} (?:de )?\d{{4}}"
_MONTH_YEAR = rf"{_MONTH} (?:de )?(?:19|20)\d\d\b"
_DATE = rf"(?:{_NUMERIC_DATE}|{_MONTH_DAY_YEAR}|{_DAY_MONTH_YEAR}|{_MONTH_YEAR}){_OPTIONAL_TIME}"
_DATE_OR_DATE_RANGE = rf"{_DATE}(?: (?:-|–|to|al?) {_DATE})?"

_UNIT = r"(?:k?gal\w*|[ch]?cf|m3|days)\b"
_NUMBER_WITH_UNIT = rf"[\d.,]+ {_UNIT}"
_NUMBER_STANDING_ALONE = r"(?<!\S)\$?\d[\d.]*(,\d{3})*(,\d+|\.\d+)?(?!\S)"

# A phrase is what belongs in one cell, even though single spaces also separate the columns.
PHRASE = re.compile(rf"{_DATE_OR_DATE_RANGE}|{_NUMBER_WITH_UNIT}|\S+", re.IGNORECASE)
DATE_OR_NUMBER = re.compile(rf"{_DATE}|{_NUMBER_STANDING_ALONE}", re.IGNORECASE)
DATE_THEN_NUMBER = re.compile(rf"{_DATE} ([a-z]+ )?[\d,.]+", re.IGNORECASE)
