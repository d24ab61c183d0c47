"""The rule that says how winter bills become an average, and what makes that rule valid.

This is only the definition. The arithmetic is in average.py.
"""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from rates.engine.exact import ONE, ZERO, Fraction, Rounding
from rates.engine.fields import (
    Contradiction,
    Count,
    DayCount,
    DayOfYear,
    Days,
    Factor,
    Months,
    Phrase,
    PositiveCount,
    PositiveVolume,
    Rule,
    SignedVolume,
    Volume,
)
from rates.engine.units import MONTHS_PER_READING, Billing

MOST_WINTERS = 5


class Window(Rule):
    """The first `bills` bills whose closing or opening reading falls in these days."""

    opens: Annotated[DayOfYear, Field(min_length=1)]
    closes: Annotated[DayOfYear, Field(min_length=1)]
    bills: PositiveCount
    by: Literal["end", "start"] = "end"


class Average(Rule):
    """How winter bills become an average. The options apply in this order."""

    months: Months = ()
    window: Window | None = None
    min_bills: Count | None = None
    ignore_zero: bool = False
    ignore_below: PositiveVolume | None = None
    min_days: DayCount | None = None
    bill_floor: Volume | None = None
    drop_highest: Count = 0
    drop_lowest: Count = 0
    keep: Literal["lowest", "highest", "lowest_consecutive"] | None = None
    keep_bills: PositiveCount = 1
    rank_by: Literal["volume", "daily_use"] = "volume"
    standard_days: Days | None = None
    bill_covers: PositiveCount | None = None
    winters: Annotated[int, Field(ge=2, le=MOST_WINTERS)] | None = None
    across_winters: Literal["mean", "lowest"] = "mean"
    factor: Factor = ONE
    add: SignedVolume = ZERO
    round_to: PositiveVolume | None = None
    rounding: Rounding = "half_up"
    too_low: Volume | None = None
    floor: Volume | None = None
    cap: PositiveVolume | None = None
    prorate: bool = False
    months_billed: PositiveCount | None = None

    # These keys change the wording, never the amount.
    name: Phrase = ""
    name_es: Phrase = ""
    in_thousands: bool = False
    thousands_name: Phrase = ""
    thousands_name_es: Phrase = ""

    @property
    def slots(self) -> tuple[str, ...]:
        """The name of each winter bill in a parameter: its month, or its number in the window."""
        if self.window is None:
            return self.months
        return tuple(str(number) for number in range(1, self.window.bills + 1))

    def count_periods_per_bill(self, billing: Billing) -> Fraction:
        """Return how many of the utility's reading periods one winter bill covers."""
        months = MONTHS_PER_READING[billing]
        return Fraction(self.bill_covers or months, months)

    @property
    def needs_days(self) -> bool:
        return bool(self.standard_days or self.min_days or self.rank_by == "daily_use")

    @property
    def may_lapse(self) -> bool:
        """True if an account that had service all winter can still be left with no average."""
        has_minimums = self.min_bills or self.ignore_zero or self.ignore_below or self.min_days
        return bool(has_minimums) or self.too_low is not None

    @property
    def ignores_any(self) -> bool:
        return self.ignore_zero or self.ignore_below is not None

    def ignores(self, volume: Fraction) -> bool:
        """Return True if a bill with this volume is too small to count."""
        if self.ignore_below is not None and volume < self.ignore_below:
            return True
        return self.ignore_zero and not volume

    def contradictions(self) -> Iterator[Contradiction]:
        if self.window and self.months:
            yield ("window",), "Give the months of the bills or a window of dates, not both."
        elif not self.slots:
            yield ("months",), "Is required, unless a window of dates picks the bills."
        else:
            yield from self._find_impossible_bill_counts(len(self.slots))
        if self.standard_days is not None and self.bill_covers is not None:
            yield (
                ("bill_covers",),
                "Multiplying daily use already scales the average. Give one, not both.",
            )
        if self.across_winters != "mean" and self.winters is None:
            yield (
                ("winters",),
                "You chose how to combine several winters, so enter the number of winters.",
            )
        if self.rounding != "half_up" and self.round_to is None:
            yield (
                ("round_to",),
                "You chose a direction for rounding, so enter the volume to round to.",
            )
        if self.floor is not None and self.cap is not None and self.floor > self.cap:
            yield ("floor",), "The floor is above the cap. Lower the floor or raise the cap."
        if self.prorate and self.standard_days is None:
            yield (
                ("prorate",),
                "To prorate, also enter the number of days that daily use is multiplied by.",
            )
        if self.prorate and self.months_billed is not None:
            yield ("months_billed",), "Prorating already scales the average. Give one, not both."

    def _find_impossible_bill_counts(self, bills: int) -> Iterator[Contradiction]:
        dropped = self.drop_highest + self.drop_lowest
        if self.min_bills is not None and not 1 <= self.min_bills <= bills:
            yield ("min_bills",), f"Must be from 1 to {bills}, the number of bills that count."
        if dropped >= bills:
            key = "drop_lowest"
            if self.drop_highest:
                key = "drop_highest"
            yield (key,), f"This drops every bill: only {bills} count. Drop fewer, or add months."
        if self.keep and dropped:
            yield ("keep",), "Say which bills are kept or which are dropped, not both."
        if self.keep_bills > bills:
            yield ("keep_bills",), f"This keeps more bills than there are: only {bills} count."
        elif self.keep_bills != 1 and not self.keep:
            yield (
                ("keep",),
                "You entered a number of bills to keep, so choose which bills are kept.",
            )
        if self.rank_by != "volume" and not (self.keep or dropped):
            yield ("rank_by",), "Applies only where bills are dropped or kept. Leave it out."
