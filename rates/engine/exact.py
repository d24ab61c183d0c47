"""Rounding exact numbers, and writing them as text."""

from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from fractions import Fraction as Fraction
else:
    # This is a compiled version of the standard Fraction, and it saves 24% of a bulk run. It must
    # never be given text (see exported.py), so `rates.engine` exports a guarded one.
    from quicktions import Fraction

Rounding = Literal["half_up", "up", "down"]

ZERO = Fraction(0)
ONE = Fraction(1)
CENT = Fraction(1, 100)


def _round_half_up(numerator: int, denominator: int) -> int:
    """Return the whole number nearest to a fraction, with halves going away from zero.

    Bills round that way, but Python's own round() takes a half to the even number.
    """
    if numerator < 0:
        return -((denominator - 2 * numerator) // (2 * denominator))
    return (2 * numerator + denominator) // (2 * denominator)


def round_to(value: Fraction, step: Fraction, rounding: Rounding = "half_up") -> Fraction:
    """Return the value rounded to a multiple of `step`."""
    # The number of steps in the value is this numerator over this denominator.
    numerator = value.numerator * step.denominator
    denominator = value.denominator * step.numerator
    if rounding == "up":
        return -(-numerator // denominator) * step
    if rounding == "down":
        return numerator // denominator * step
    return _round_half_up(numerator, denominator) * step


def to_cents(amount: Fraction) -> Fraction:
    return Fraction(_round_half_up(amount.numerator * 100, amount.denominator), 100)


def fits_places(value: Fraction, places: int) -> bool:
    """Return True if that many decimal places hold the value with nothing lost."""
    return bool(10**places % value.denominator == 0)


def decimal_text(value: Fraction | int, most: int, least: int = 0, *, commas: bool = False) -> str:
    """Return the value with at most `most` decimal places, and at least `least`."""
    numerator, denominator = value.as_integer_ratio()
    scale = 10**most
    scaled = _round_half_up(numerator * scale, denominator)
    whole, decimals = divmod(abs(scaled), scale)

    text = str(whole)
    if commas:
        text = f"{whole:,}"
    if decimals or least:
        digits = str(decimals).zfill(most).rstrip("0")
        text += "." + digits.ljust(least, "0")
    if scaled < 0:
        return "-" + text
    return text


def money_text(amount: Fraction) -> str:
    """Return an amount such as "1234.50", with no dollar sign or commas."""
    return decimal_text(amount, 2, 2)


def volume_text(volume: Fraction) -> str:
    """Return a volume with up to four decimal places, and no unit or commas."""
    return decimal_text(volume, 4)
