"""Units of water, as portals and billing systems name them."""

import re
from typing import NamedTuple

from rates.engine.exact import Fraction
from rates.engine.units import SMALL_UNITS, Unit, convert
from rates.ratefile.schema import Utility
from readers.table import normalize_words

_GALLONS_IN_A_LITER = Fraction(1_000_000_000, 3_785_411_784)

# Each entry is a pattern for a measure's names, a unit, and how many of that unit the measure is.
# The first match wins.
_MEASURES: tuple[tuple[str, Unit, Fraction | int], ...] = (
    (r"[kt] ?gal(?:lon)?s?", "kgal", 1),
    (r"[hc]gal(?:lon)?s?", "gal", 100),
    (r"ccfs?|hcf|748 gal(?:lon)?s?", "ccf", 1),
    (r"[mk]cf", "ccf", 10),
    (r"m ?3|^cm$|cubic met(?:er|re)s?|cu m|metros cubicos", "kgal", _GALLONS_IN_A_LITER),
    (r"kl|kilolit(?:er|re)s?", "kgal", _GALLONS_IN_A_LITER),
    (r"lit(?:er|re|ro)s?|l$", "gal", _GALLONS_IN_A_LITER),
    (r"cf|cu ?(?:ft|feet)|ft ?3|cubic f(?:ee|oo)?t|pies cubicos", "cf", 1),
    (r"gal(?:lon)?s?|galon(?:es)?|^g$|^ga$", "gal", 1),
)
_MULTIPLES = (
    (1000, r"000 ?s|thousands?|mil(?:es)?|k"),
    (100, r"hundreds?|cientos|cien"),
    (10, r"tens"),
)
# A number is a multiple only where it stands next to the unit, or last, as in "Gallons (x 100)".
_NUMBER_AS_A_MULTIPLE = r"x ?{0}|{0} ?s|{0}(?=$| (?:(?:of|de|us) )?(?:g|cu|cf|ft|li|l$|pies))"
# This matches the limits of a tier, as in "First 1,000 gallons" or "0 to 1,000".
_LIMIT = re.compile(r"\b(?:first|next|over|above|to|0|[1-9]\d*1) \d{2,}\b")
# These units cannot be read. For example, "M" is a thousand to some and a million to others.
_UNKNOWN_UNIT = re.compile(r"\b(m ?gal\w*|mg|millions?|acre|imperial|barrels?|bbl)\b")
_NUMBER_THEN_WORD = re.compile(r"(?<=\d)(?=[a-z]{2})")
_LEADING_NUMBER = re.compile(r"^[-−\d.,\s]+")


class VolumeMeasure(NamedTuple):
    """A quantity of `size` times `unit`. The unit is None for a heading like "Usage (hundreds)"."""

    unit: Unit | None
    size: Fraction

    @property
    def is_in_gallons(self) -> bool:
        # Liters and cubic meters are kept as a fraction of gallons.
        return self.unit in ("gal", "hgal", "kgal") and self.size.denominator == 1

    def fill_missing_unit_from(self, other: "VolumeMeasure | None") -> "VolumeMeasure":
        """Return this measure, with the other's unit if it names none of its own."""
        if self.unit or other is None:
            return self
        if self.size == 1:
            return other
        return VolumeMeasure(other.unit, self.size)

    def assume_unit(self, unit: Unit) -> "VolumeMeasure":
        # "Usage (thousands)" at a utility that counts in thousands does not mean millions.
        if unit in SMALL_UNITS:
            return VolumeMeasure(unit, self.size)
        return VolumeMeasure(unit, Fraction(1))

    def convert_to_utility_unit(self, utility: Utility) -> Fraction:
        """Return how much this is in the utility's own unit."""
        return convert(self.size, self.unit or utility.unit, utility.unit, utility.gallons_per_ccf)


def has_unknown_unit(text: str) -> bool:
    return bool(_UNKNOWN_UNIT.search(normalize_words(text)))


def find_unit_or_multiplier_in_text(text: str) -> VolumeMeasure | None:
    """Return the unit or the multiple that a heading, a title or a cell names."""
    words = _NUMBER_THEN_WORD.sub(" ", normalize_words(text))
    multiple = _find_unit_multiplier(words)
    for names, unit, size in _MEASURES:
        if not _matches_whole_word_pattern(words, names):
            continue
        # In "CCF (100 cubic feet)" the hundred only explains the unit.
        if unit in SMALL_UNITS and size <= 1:
            return VolumeMeasure(unit, Fraction(size) * multiple)
        return VolumeMeasure(unit, Fraction(size))

    if multiple > 1:
        return VolumeMeasure(None, Fraction(multiple))
    return None


def find_volume_unit_in_text(text: str) -> VolumeMeasure | None:
    """Return the measure that the text names, unless that is a multiple with no unit."""
    measure = find_unit_or_multiplier_in_text(text)
    if measure and measure.unit:
        return measure
    return None


def strip_leading_number(cell: str) -> str:
    """Return what follows the number in a cell such as "3,000 gal"."""
    return _LEADING_NUMBER.sub("", cell)


def _find_unit_multiplier(words: str) -> int:
    words = _LIMIT.sub("", words)
    for multiple, names in _MULTIPLES:
        if _matches_whole_word_pattern(words, f"{names}|{_NUMBER_AS_A_MULTIPLE.format(multiple)}"):
            return multiple
    return 1


def _matches_whole_word_pattern(words: str, names: str) -> bool:
    return bool(re.search(rf"\b(?:{names})\b", words))
