"""Exact numbers: how they are rounded, and how they are written."""

from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from fractions import Fraction as Fraction
else:
    # The standard library's Fraction, compiled: it saves 35% of a bulk run. It must never be given
    # text (see rates/engine/exported.py), so `rates.engine` exports a guarded one.
    from quicktions import Fraction

Rounding = Literal["half_up", "up", "down"]

ZERO = Fraction(0)
ONE = Fraction(1)
CENT = Fraction(1, 100)


def _nearest(numerator: int, denominator: int) -> int:
    """Halves go away from zero, as on a bill. Python's own round() takes them to even."""
    if numerator < 0:
        return -((denominator - 2 * numerator) // (2 * denominator))
    return (2 * numerator + denominator) // (2 * denominator)


def round_to(value: Fraction, step: Fraction, rounding: Rounding = "half_up") -> Fraction:
    over, under = value.numerator * step.denominator, value.denominator * step.numerator
    if rounding == "up":
        return -(-over // under) * step
    if rounding == "down":
        return over // under * step
    return _nearest(over, under) * step


def to_cents(amount: Fraction) -> Fraction:
    return Fraction(_nearest(amount.numerator * 100, amount.denominator), 100)


def fits_places(value: Fraction, places: int) -> bool:
    """Whether that many decimal places hold the value with nothing lost."""
    return bool(10**places % value.denominator == 0)


def decimal_text(value: Fraction | int, most: int, least: int = 0, *, commas: bool = False) -> str:
    """The value rounded to `most` places, with trailing zeros kept up to `least`."""
    numerator, denominator = value.as_integer_ratio()
    if denominator == 1 and not least:
        return f"{numerator:,}" if commas else str(numerator)
    scale = 10**most
    scaled = _nearest(numerator * scale, denominator)
    whole, part = divmod(abs(scaled), scale)
    text = f"{whole:,}" if commas else str(whole)
    if part or least:
        text += "." + str(part).zfill(most).rstrip("0").ljust(least, "0")
    return "-" + text if scaled < 0 else text


def money_text(amount: Fraction) -> str:
    cents = _nearest(amount.numerator * 100, amount.denominator)
    dollars, part = divmod(abs(cents), 100)
    return f"{'-' if cents < 0 else ''}{dollars}.{part:02}"


def volume_text(volume: Fraction) -> str:
    return decimal_text(volume, 4)
