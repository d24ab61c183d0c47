"""A volume that the site supplied, because the resident did not type it."""

from typing import Literal, NamedTuple

from rates.engine.exact import Fraction

Source = Literal[
    # The average of the winter bills so far.
    "bills_so_far",
    # The winter bills that had no leak.
    "other_bills",
    # What the resident typed as their usual use, or as the use in place of a leak.
    "typed",
    "instead",
    "last_average",
    "typical_use",
    # It was worked back from the amount on a bill.
    "amount",
]


class Estimate(NamedTuple):
    parameter: str
    # It is in the utility's unit.
    volume: Fraction
    source: Source
