"""The Fraction that `rates.engine` exports, which is safe to give text.

On reading a one-character string, quicktions 1.21 to 1.24 overwrite the interpreter's shared
b"\\0". So text goes to the standard library here, and only numbers go on to quicktions.
"""

import fractions
from abc import ABCMeta
from typing import TYPE_CHECKING

from rates.engine import exact

if TYPE_CHECKING:
    from fractions import Fraction as Fraction
else:

    class _AcceptsEngineFractions(ABCMeta):
        """Makes `isinstance(value, Fraction)` true for the fractions that the engine returns."""

        def __instancecheck__(cls, value: object) -> bool:
            return isinstance(value, exact.Fraction)

    class Fraction(exact.Fraction, metaclass=_AcceptsEngineFractions):
        def __new__(cls, numerator: object = 0, denominator: object = None) -> exact.Fraction:
            if isinstance(numerator, str):
                numerator = fractions.Fraction(numerator)
            return exact.Fraction(numerator, denominator)
