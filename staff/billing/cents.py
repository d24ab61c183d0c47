"""Amounts as whole cents, which is how a run adds them up."""

from rates.engine.exact import Fraction
from rates.wording.figures import dollars, signed_dollars


def count_cents(amount: Fraction) -> int:
    numerator, denominator = amount.as_integer_ratio()
    return numerator * 100 // denominator


def write_cents(cents: int) -> str:
    return dollars(Fraction(cents, 100))


def write_signed_cents(cents: int) -> str:
    return signed_dollars(Fraction(cents, 100))
