"""Units of water as portals and billing systems name them."""

import re
from typing import NamedTuple

from rates.engine.exact import Fraction
from rates.engine.units import Unit, convert
from rates.ratefile.schema import Utility
from readers.table import plain_words

_GALLONS_IN_A_LITRE = Fraction(1_000_000_000, 3_785_411_784)

_NAMES: tuple[tuple[str, Unit, Fraction | int], ...] = (
    (r"[kt] ?gal(?:lon)?s?", "kgal", 1),
    (r"[hc]gal(?:lon)?s?", "gal", 100),
    (r"ccfs?|hcf", "ccf", 1),
    (r"[mk]cf", "ccf", 10),
    (
        r"m ?3|^cm$|cubic met(?:er|re)s?|cu m|metros cubicos|kl|kilolit(?:er|re)s?",
        "kgal",
        _GALLONS_IN_A_LITRE,
    ),
    (r"lit(?:er|re|ro)s?|l$", "gal", _GALLONS_IN_A_LITRE),
    (r"cf|cu ?(?:ft|feet)|ft ?3|cubic f(?:ee|oo)?t|pies cubicos", "cf", 1),
    (r"gal(?:lon)?s?|galon(?:es)?|^g$|^ga$", "gal", 1),
)
_MULTIPLES = (
    (r"x? ?1000 ?s?|000 ?s|thousands?|mil(?:es)?|k", 1000),
    (r"x? ?100 ?s?|hundreds?|cientos|cien", 100),
    (r"x? ?10 ?s?|tens", 10),
)
# Named as a unit, but not one that can be read: "M" is a thousand to some and a million to others.
_UNKNOWN = re.compile(r"\b(m ?gal\w*|mg|millions?|acre|imperial|barrels?|bbl)\b")


class Measure(NamedTuple):
    """`size` of `unit`. With no unit, as in "Usage (hundreds)", the size still counts."""

    unit: Unit | None
    size: Fraction

    def within(self, other: "Measure | None") -> "Measure":
        """This measure, taking the other's unit where it names none of its own."""
        if self.unit or other is None:
            return self
        return Measure(other.unit, other.size if self.size == 1 else self.size)

    def in_unit_of(self, utility: Utility) -> Fraction:
        return convert(self.size, self.unit or utility.unit, utility.unit, utility.gallons_per_ccf)


def has_unknown_unit(text: str) -> bool:
    return bool(_UNKNOWN.search(plain_words(text)))


def measure_in(text: str) -> Measure | None:
    words = re.sub(r"(?<=\d)(?=[a-z]{2})", " ", plain_words(text))
    multiple = next((size for name, size in _MULTIPLES if re.search(rf"\b(?:{name})\b", words)), 1)
    for name, unit, size in _NAMES:
        if re.search(rf"\b(?:{name})\b", words):
            # In "CCF (100 cubic feet)" the hundred only explains the unit.
            is_plain = unit in ("gal", "cf") and size != 100
            return Measure(unit, Fraction(size) * (multiple if is_plain else 1))
    return Measure(None, Fraction(multiple)) if multiple > 1 else None
