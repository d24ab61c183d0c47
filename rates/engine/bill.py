"""What goes into the engine and what comes out. Volumes are in the utility's unit."""

from datetime import date
from typing import Literal, NamedTuple

from rates.engine.exact import Fraction
from rates.engine.rules import Charge, Chosen
from rates.engine.units import Billing


class WinterBill(NamedTuple):
    # This is a month such as "dec" or, in a window of dates, the bill's number, such as "1".
    month: str
    volume: Fraction
    days: int | None = None


class Usage(NamedTuple):
    customer: str
    date: date
    new_account: bool = False
    bills: tuple[WinterBill, ...] = ()
    average: Fraction | None = None
    use: Fraction | None = None
    credit: Fraction | None = None
    days: int | None = None
    units: int | None = None
    occupants: int | None = None
    # These are earlier winters' averages, for a rule that uses several winters.
    earlier: tuple[Fraction, ...] = ()
    chosen: Chosen | None = None
    billing: Billing = "monthly"


# This says whether a winter bill was kept in the average, or why it was left out.
Fate = Literal["kept", "highest", "lowest", "outside_run", "zero", "too_small"]


class CountedBill(NamedTuple):
    """A winter bill, the volume that it counts for, and whether it was kept or why not."""

    bill: WinterBill
    volume: Fraction
    fate: Fate


# These two names are released, so they stay. Each builds its type from a tuple of every field.
winter_bill_of = WinterBill._make
counted_bill_of = CountedBill._make

StepKind = Literal[
    # These steps lead to the winter average.
    "sum",
    "mean",
    "days",
    "daily",
    "standard_days",
    "bill_covers",
    "winters_mean",
    "winters_lowest",
    "factor",
    "add",
    "round",
    "known_average",
    "too_low",
    "assumed_average",
    "occupants",
    "floor",
    "average_cap",
    "prorate",
    "months_billed",
    # These steps lead from the average, or from this bill's use, to the billed volume.
    "use",
    "credit",
    "below_floor",
    "below_average",
    "not_below_average",
    "most",
    "actual_factor",
    "round_billed",
    "new_account_cap",
    "cap",
    "portion",
]


class Step(NamedTuple):
    kind: StepKind
    operands: tuple[Fraction | int, ...]
    result: Fraction


class Line(NamedTuple):
    """A line of the bill: `quantity` times the charge's price, or a limit on the total."""

    kind: Literal["charge", "flat", "minimum", "maximum"]
    amount: Fraction
    quantity: Fraction
    charge: Charge | None = None


# A fact is something that happened during a calculation. Staff can attach a remark to each one.
Fact = Literal[
    "new_account",
    "too_few_bills",
    "too_few_days",
    "too_low",
    "out_of_season",
    "actual",
    "lesser",
    "tie",
    "floor",
    "cap",
]


class Bill(NamedTuple):
    kind: Literal["bill", "maximum"]
    total: Fraction
    lines: tuple[Line, ...]
    billed_volume: Fraction | None
    average: Fraction | None
    # This is the average before its floor, cap and prorating. A typed average replaces it.
    rounded_average: Fraction | None
    winter_bills: tuple[CountedBill, ...]
    average_steps: tuple[Step, ...]
    volume_steps: tuple[Step, ...]
    facts: frozenset[Fact]
