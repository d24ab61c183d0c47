"""Numbers as people type them. They mean the same in every language: 4,500 is never 4.5."""

import re
import unicodedata
from decimal import Decimal

from rates.engine.exact import Fraction, decimal_text, fits_places, money_text, round_to
from rates.engine.units import LARGEST_VOLUME, SMALL_UNITS, Unit
from rates.inputs.names import LONGEST_FIELD, Given, is_volume
from rates.translation import gettext as _

UNIT_WORDS: dict[Unit, str] = {
    "kgal": r"k ?gal(?:lon)?s?|thousand(?: gal(?:lon)?s?)?|mil(?:es de)? galones",
    "hgal": r"hgal(?:lon)?s?|hundred gal(?:lon)?s?|cientos de galones",
    "ccf": r"ccfs?|hcf",
    "gal": r"gal(?:lon)?s?|gal[oó]n(?:es)?|g",
    "cf": r"cf|cu\.? ?ft|ft3|cubic f(?:ee|oo)t|pies c[uú]bicos",
}
_UNIT_SUFFIX = re.compile(
    "(?P<number>.*?[0-9.]) ?(?:"
    + "|".join(f"(?P<{unit}>{words})" for unit, words in UNIT_WORDS.items())
    + r"|(?P<k>k))\.?"
)
_NUMBER = re.compile(
    r"(?:[0-9]+|[1-9][0-9]{0,2}(?:(?:,[0-9]{3})+|(?: [0-9]{3})+))(?:\.[0-9]*)?|\.[0-9]+"
)
_COULD_BE_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}\.[0-9]{3}")


class Unreadable(ValueError):
    """Typed text that is ambiguous or impossible. The message says how to mend it."""


def tidy(text: str) -> str:
    """Lower case, with plain digits and single spaces."""
    if len(text.strip()) > LONGEST_FIELD:
        raise Unreadable(_("Use %(limit)s characters or fewer.") % {"limit": LONGEST_FIELD})
    # Zero-width and direction marks come along unseen when a figure is copied from a web page.
    visible = "".join(sign for sign in text if unicodedata.category(sign) != "Cf")
    if re.search(r"(?<!ft)[⁰¹²³⁴-⁹¼-¾]", visible):
        return visible  # NFKC would read 10³ as 103
    return " ".join(unicodedata.normalize("NFKC", visible).lower().split())


def read_number(text: str, example: str) -> Fraction:
    """Tidy text as a number that is zero or more."""
    if _NUMBER.fullmatch(text):
        return Fraction(Decimal(text.replace(",", "").replace(" ", "")))
    if re.fullmatch(r"[-−–] ?\$?[0-9.][0-9., ]*|\(\$?[0-9.,]+\)", text):
        raise Unreadable(_("Enter a number that is not negative."))
    if re.fullmatch(r"[0-9][0-9., ]*[0-9]", text):
        raise Unreadable(
            _(
                "“%(typed)s” can be read in more than one way. Use a comma only between thousands "
                "and a point only before decimals, like %(example)s."
            )
            % {"typed": text, "example": example}
        )
    raise Unreadable(_("Enter a number in digits, like %(example)s.") % {"example": example})


def read_volume(text: str, unit: Unit) -> tuple[Fraction, Unit]:
    """The volume and its unit, which is `unit` unless the text names its own."""
    if len(text) < 10 and text.isdigit() and text.isascii():
        return Fraction(int(text)), unit
    text, thousands = tidy(text), False
    if re.search(r"\$|usd|d[oó]l+ar", text):
        raise Unreadable(_("This asks for water, not dollars. Enter the amount of water."))
    if suffix := _UNIT_SUFFIX.fullmatch(text):
        text, thousands = suffix["number"], bool(suffix["k"])
        unit = next((named for named in UNIT_WORDS if suffix[named]), unit)
    if thousands and unit == "kgal":
        raise Unreadable(_("This is already counted in thousands, so leave out the “k”."))
    if unit in SMALL_UNITS and not thousands and _COULD_BE_THOUSANDS.fullmatch(text):
        raise Unreadable(
            _("“%(typed)s” can be read in more than one way. If you mean %(whole)s, type that.")
            % {"typed": text, "whole": text.replace(".", ",")}
        )
    volume = read_number(text, "4,500" if unit in SMALL_UNITS else "4.5")
    return at_most(volume * 1000 if thousands else volume, LARGEST_VOLUME), unit


def typed_volume(volume: Fraction, places: int = 4) -> str:
    """As `read_volume` reads it back: never with the three places that look like thousands."""
    text = decimal_text(volume, places)
    return f"{text}0" if _COULD_BE_THOUSANDS.fullmatch(text) else text


def to_typed_places(volume: Fraction) -> Fraction:
    """The volume as `typed_volume` writes it, so that a link gives the very same bill."""
    return volume if volume.denominator == 1 else round_to(volume, Fraction(1, 10_000))


def typed_out(given: Given) -> dict[str, str]:
    """The parameters as text, for an address or a form."""
    typed = {}
    for name, value in given.items():
        if isinstance(value, Fraction):
            typed[name] = typed_volume(value) if is_volume(name) else money_text(value)
        else:
            typed[name] = str(value)
    return typed


def read_money(text: str) -> Fraction:
    amount = read_number(re.sub(r"^(us)?\$ ?| ?(usd|\$|dollars)$", "", tidy(text)), "36.66")
    if not fits_places(amount, 2):
        raise Unreadable(_("Enter dollars and cents, like 36.66."))
    return at_most(amount, LARGEST_VOLUME)


def read_count(text: str, most: int) -> int:
    """A whole number of days or of living units."""
    text = re.sub(r" ?(days?|d[ií]as?|units?|unidad(es)?)$", "", tidy(text))
    if _NUMBER.fullmatch(text) and not _COULD_BE_THOUSANDS.fullmatch(text):
        number = read_number(text, "30")
        if number.denominator == 1 and 1 <= number <= most:
            return number.numerator
    raise Unreadable(_("Enter a whole number from 1 to %(limit)s.") % {"limit": f"{most:,}"})


def at_most(number: Fraction, limit: int) -> Fraction:
    if number > limit:
        raise Unreadable(_("Enter a number no larger than %(limit)s.") % {"limit": f"{limit:,}"})
    return number
