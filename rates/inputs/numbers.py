"""Reading numbers as people type them. In every language, 4,500 is never 4.5."""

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
    """Typed text is ambiguous or impossible. The message says how to fix it."""


def tidy(text: str) -> str:
    """Return the text in lowercase, with plain digits and single spaces."""
    if len(text.strip()) > LONGEST_FIELD:
        raise Unreadable(_("Use %(limit)s characters or fewer.") % {"limit": LONGEST_FIELD})
    # Zero-width and direction marks come along unseen when a number is copied from a web page.
    visible = "".join(character for character in text if unicodedata.category(character) != "Cf")
    if re.search(r"(?<!ft)[⁰¹²³⁴-⁹¼-¾]", visible):
        # Normalizing would turn 10³ into 103, so superscripts and fractions are left to be refused.
        return visible
    return " ".join(unicodedata.normalize("NFKC", visible).lower().split())


def read_number(text: str, example: str) -> Fraction:
    """Return the number, zero or more, in text that has been through `tidy`. Raises Unreadable."""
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


def is_plain_digits(text: str) -> bool:
    """Return True for up to nine digits with nothing else, which need no tidying or parsing.

    Most cells of an account list are like that. Skipping the parser saves 37% of a bulk run.
    """
    return len(text) < 10 and text.isdigit() and text.isascii()


def read_volume(text: str, unit: Unit) -> tuple[Fraction, Unit]:
    """Return the volume and its unit, which is `unit` unless the text names its own."""
    if is_plain_digits(text):
        return Fraction(int(text)), unit

    text = tidy(text)
    if re.search(r"\$|usd|d[oó]l+ar", text):
        raise Unreadable(_("This asks for water, not dollars. Enter the amount of water."))

    thousands = False
    suffix = _UNIT_SUFFIX.fullmatch(text)
    if suffix:
        text = suffix["number"]
        thousands = bool(suffix["k"])
        for named_unit in UNIT_WORDS:
            if suffix[named_unit]:
                unit = named_unit

    if thousands and unit == "kgal":
        raise Unreadable(_("This is already counted in thousands, so leave out the “k”."))
    if unit in SMALL_UNITS and not thousands and _COULD_BE_THOUSANDS.fullmatch(text):
        raise Unreadable(
            _("“%(typed)s” can be read in more than one way. If you mean %(whole)s, type that.")
            % {"typed": text, "whole": text.replace(".", ",")}
        )

    example = "4.5"
    if unit in SMALL_UNITS:
        example = "4,500"
    volume = read_number(text, example)
    if thousands:
        volume *= 1000
    return at_most(volume, LARGEST_VOLUME), unit


def typed_volume(volume: Fraction, places: int = 4) -> str:
    """Return a volume as text that `read_volume` can read back."""
    text = decimal_text(volume, places)
    if _COULD_BE_THOUSANDS.fullmatch(text):
        # "4.125" would be refused, since it might mean 4,125. "4.1250" cannot be mistaken.
        return f"{text}0"
    return text


def to_typed_places(volume: Fraction) -> Fraction:
    """Round a volume to the four decimals that a link holds, so the link gives the same bill."""
    return round_to(volume, Fraction(1, 10_000))


def typed_out(given: Given) -> dict[str, str]:
    """Return the parameters as text, for a URL or a form."""
    typed = {}
    for name, value in given.items():
        if not isinstance(value, Fraction):
            typed[name] = str(value)
        elif is_volume(name):
            typed[name] = typed_volume(value)
        else:
            typed[name] = money_text(value)
    return typed


def read_money(text: str) -> Fraction:
    without_currency = re.sub(r"^(us)?\$ ?| ?(usd|\$|dollars)$", "", tidy(text))
    amount = read_number(without_currency, "36.66")
    if not fits_places(amount, 2):
        raise Unreadable(_("Enter dollars and cents, like 36.66."))
    return at_most(amount, LARGEST_VOLUME)


def read_count(text: str, most: int) -> int:
    """Return a whole number from 1 to `most`, such as of days or living units."""
    if is_plain_digits(text) and 1 <= int(text) <= most:
        return int(text)

    text = re.sub(r" ?(days?|d[ií]as?|units?|unidad(es)?)$", "", tidy(text))
    if _NUMBER.fullmatch(text) and not _COULD_BE_THOUSANDS.fullmatch(text):
        number = read_number(text, "30")
        if number.denominator == 1 and 1 <= number <= most:
            return number.numerator
    raise Unreadable(_("Enter a whole number from 1 to %(limit)s.") % {"limit": f"{most:,}"})


def at_most(number: Fraction, limit: int) -> Fraction:
    """Return the number unchanged, or raise Unreadable if it is over the limit."""
    if number > limit:
        raise Unreadable(_("Enter a number no larger than %(limit)s.") % {"limit": f"{limit:,}"})
    return number
