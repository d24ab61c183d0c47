"""A volume that the site supplied, because the resident did not type it."""

from typing import Literal, NamedTuple

from rates.engine.exact import Fraction

# This says where an estimated volume came from.
Source = Literal[
    # It is the average of the winter bills so far.
    "bills_so_far",
    # It comes from the winter bills that had no leak.
    "other_bills",
    # The resident typed it as their usual use.
    "typed",
    # The resident typed it as the use that replaces a bill with a leak.
    "instead",
    "last_average",
    "typical_use",
    # It was calculated backward from the amount on a bill.
    "amount",
]


class Estimate(NamedTuple):
    parameter: str
    # The volume is in the utility's unit.
    volume: Fraction
    source: Source
