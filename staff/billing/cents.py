"""Amounts as whole cents, which is how a run adds them up."""

from rates.engine.exact import ZERO, Fraction, money_text
from rates.wording.figures import dollars, rounded_percent, signed_dollars, signed_percent


def count_cents(amount: Fraction) -> int:
    numerator, denominator = amount.as_integer_ratio()
    return numerator * 100 // denominator


def write_cents(cents: int) -> str:
    return dollars(Fraction(cents, 100))


def write_cents_for_csv(cents: int) -> str:
    return money_text(Fraction(cents, 100))


def write_signed_cents(cents: int) -> str:
    return signed_dollars(Fraction(cents, 100))


def write_change_in_percent(new: int, old: int) -> str:
    """A change that rounds to nothing has no sign. `old` must be above zero."""
    share = Fraction(new - old, old)
    if rounded_percent(abs(share)) == rounded_percent(ZERO):
        return rounded_percent(ZERO)
    return signed_percent(share)
