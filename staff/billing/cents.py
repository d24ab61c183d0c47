"""Converts amounts to whole cents, in which a run adds them up, and formats those."""

from rates.engine.exact import ZERO, Fraction, money_text
from rates.wording.figures import dollars, rounded_percent, signed_dollars, signed_percent


def convert_to_cents(amount: Fraction) -> int:
    numerator, denominator = amount.as_integer_ratio()
    return numerator * 100 // denominator


def format_cents(cents: int) -> str:
    return dollars(Fraction(cents, 100))


def format_cents_for_csv(cents: int) -> str:
    return money_text(Fraction(cents, 100))


def format_signed_cents(cents: int) -> str:
    return signed_dollars(Fraction(cents, 100))


def format_change_in_percent(new: int, old: int) -> str:
    """Format a change as a percentage, with no sign if it rounds to 0. `old` must be positive."""
    share = Fraction(new - old, old)
    if rounded_percent(abs(share)) == rounded_percent(ZERO):
        return rounded_percent(ZERO)
    return signed_percent(share)
