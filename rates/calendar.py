"""Which winter a bill rests on, which bills that winter has, and which bills it sets.

Everything that needs such a date asks here. There is no Django and no clock.
"""

from calendar import monthrange
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property, lru_cache
from typing import NamedTuple

from rates.engine import CustomerClass, Window
from rates.engine.units import MONTHS, MONTHS_PER_BILL, MONTHS_PER_READING, Month, month_number
from rates.ratefile.schema import Profile

DAY = timedelta(days=1)


def months_on(day: date, months: int, day_of_month: int | None = None) -> date:
    """The same day so many months later, or that month's last where it is shorter."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day_of_month or day.day, monthrange(year, month + 1)[1]))


def month_end(day: date, months_later: int = 0) -> date:
    return months_on(day, months_later, 31)


def months_between(earlier: date, later: date) -> int:
    return (later.year - earlier.year) * 12 + later.month - earlier.month


def _in_year(day_of_year: str, year: int) -> date:
    return date(year, int(day_of_year[:2]), int(day_of_year[3:]))


def _latest(day_of_year: str, end: date) -> date:
    day = _in_year(day_of_year, end.year)
    return day if day <= end else _in_year(day_of_year, end.year - 1)


def _earliest(day_of_year: str, start: date) -> date:
    day = _in_year(day_of_year, start.year)
    return day if day >= start else _in_year(day_of_year, start.year + 1)


class Slot(NamedTuple):
    """One of a winter's bills. `key` ends its parameters' names, as in use_dec or use_1."""

    key: str
    # The first of its month. In a window, of the month in which it most likely falls.
    month: date
    # None where a window runs over New Year and so leaves it open.
    year: int | None


class Cycle(NamedTuple):
    """What a class's winters have in common. Days of the year are blank where staff gave none."""

    months: tuple[Month, ...]
    window: Window | None
    season: tuple[Month, ...]
    months_per_bill: int
    months_per_winter_bill: int
    opens: str
    closes: str
    starts: str
    # Months from a bill's water to the month that names it: one where that is its due date.
    lag: int = 0

    def in_season(self, day: date) -> bool:
        return not self.season or MONTHS[day.month - 1] in self.season

    def start_in(self, year: int) -> date:
        """Where staff gave no date, the first month in season after the winter's last bill."""
        if self.starts:
            return _in_year(self.starts, year)
        if self.window:
            last = int(self.window.closes[:2])
            last += self.months_per_winter_bill if self.window.by == "start" else 0
        else:
            last = month_number(self.months[-1])
        firsts = (date(year, (last + ahead) % 12 + 1, 1) for ahead in range(12))
        return next(filter(self.in_season, firsts))


@dataclass(frozen=True)
class Winter:
    """One winter's bills, and the twelve months from `starts` in which their average holds."""

    cycle: Cycle
    starts: date

    def following(self) -> "Winter":
        return _winter(self.cycle, self.starts.year + 1)

    def previous(self) -> "Winter":
        return _winter(self.cycle, self.starts.year - 1)

    @property
    def ends(self) -> date:
        return self.following().starts - DAY

    @cached_property
    def first_day(self) -> date:
        """The first on which its average is billed. A season may put that after `starts`."""
        days = (self.starts, *(months_on(self.starts, ahead, 1) for ahead in range(1, 13)))
        return next(filter(self.cycle.in_season, days))

    @cached_property
    def last_day(self) -> date:
        days = (self.ends, *(month_end(self.ends, -back) for back in range(1, 13)))
        return next(filter(self.cycle.in_season, days))

    @cached_property
    def window(self) -> tuple[date, date] | None:
        """The first and last day on which a reading counts."""
        if self.cycle.window is None:
            return None
        opens = _latest(self.cycle.window.opens, self.starts - DAY)
        return opens, _earliest(self.cycle.window.closes, opens)

    @cached_property
    def bills(self) -> tuple[Slot, ...]:
        cycle = self.cycle
        if cycle.window and self.window:
            opens, closes = self.window
            lag = cycle.window.by == "start"
            latest = months_on(closes, cycle.months_per_winter_bill * lag)
            year = opens.year if opens.year == latest.year else None
            return tuple(
                Slot(
                    str(n + 1), months_on(opens, (n + lag) * cycle.months_per_winter_bill, 1), year
                )
                for n in range(cycle.window.bills)
            )
        slots, end = [], self.starts
        for month in reversed(cycle.months):
            end = _latest(f"{month_number(month):02}-01", end)
            slots.append(Slot(month, end, end.year))
        return tuple(reversed(slots))

    @cached_property
    def first_bill_is_before(self) -> date:
        """An account with no bill before this day was not there for the whole winter."""
        if self.cycle.window and self.window:
            periods = 2 if self.cycle.window.by == "start" else 1
            return months_on(self.window[0], periods * self.cycle.months_per_winter_bill)
        return months_on(self.bills[0].month, 1)

    def days_in(self, slot: Slot) -> int:
        """The days of the calendar months that a bill covers."""
        first = months_on(slot.month, 1 - self.cycle.months_per_winter_bill)
        return (months_on(slot.month, 1) - first).days

    def bill(self, key: str) -> Slot:
        return next(slot for slot in self.bills if slot.key == key)

    @cached_property
    def closes(self) -> date:
        """The last day of the period whose water counts."""
        last = self.window[1] if self.window else month_end(self.bills[-1].month, -self.cycle.lag)
        if not self.cycle.closes:
            return last
        return _earliest(self.cycle.closes, months_on(last, -6))

    @cached_property
    def opens(self) -> date:
        if self.cycle.opens:
            return _latest(self.cycle.opens, self.closes)
        if self.window:
            return self.window[0]
        return months_on(
            self.bills[0].month, 1 - self.cycle.months_per_winter_bill - self.cycle.lag
        )

    @property
    def period_is_approximate(self) -> bool:
        return not (self.cycle.opens or self.cycle.window)

    @property
    def start_is_approximate(self) -> bool:
        return not self.cycle.starts

    def bill_days(self, in_step_with: date) -> list[date]:
        """The date of each bill in its twelve months, given the date of any one bill."""
        step = self.cycle.months_per_bill
        ahead = months_between(in_step_with, self.starts)
        ahead += months_on(in_step_with, ahead) < self.starts
        return year_of_bills(in_step_with, step, ahead + -ahead % step)

    def first_bill(self, in_step_with: date) -> date:
        """The first that its average sets."""
        return next(filter(self.cycle.in_season, self.bill_days(in_step_with)), self.first_day)


def year_of_bills(day: date, months_per_bill: int, from_months_on: int = 0) -> list[date]:
    return [months_on(day, from_months_on + ahead) for ahead in range(0, 12, months_per_bill)]


@lru_cache(maxsize=1024)  # so that each works out its dates once
def _winter(cycle: Cycle, year: int) -> Winter:
    return Winter(cycle, cycle.start_in(year))


def winter_on(utility: Profile, customer: CustomerClass, day: date) -> Winter | None:
    """Return the winter in effect, or between seasons the next. None if sewer goes by none."""
    if customer.basis == "actual":
        return None
    return averaged_winter_on(utility, customer, day)


def averaged_winter_on(utility: Profile, customer: CustomerClass, day: date) -> Winter | None:
    """Return the winter whose bills are averaged, even if only the water's tiers go by them."""
    if (rule := customer.average) is None:
        return None
    cycle = Cycle(
        rule.months,
        rule.window,
        customer.season,
        MONTHS_PER_BILL[utility.billing],
        rule.bill_covers or MONTHS_PER_READING[utility.billing],
        utility.winter_opens,
        utility.winter_closes,
        utility.charge_starts,
        1 if utility.bill_date == "due" and utility.bill_month == "bill_date" else 0,
    )
    winter = _winter(cycle, day.year - 1)
    while winter.last_day < day:
        winter = winter.following()
    return winter


def next_to_start(winter: Winter, day: date) -> Winter:
    """Given the winter on that day: the first whose average has not yet been billed."""
    return winter if day < winter.first_day else winter.following()


def first_whole_winter(winter: Winter, moved_in: date) -> Winter:
    """Given any winter of a class: the first that opens on or after the day that service began."""
    whole = _winter(winter.cycle, moved_in.year - 1)
    while whole.opens < moved_in:
        whole = whole.following()
    return whole


def projected_winter(winter: Winter, day: date) -> Winter:
    """As `next_to_start`, but the date of a winter's first bill means that winter."""
    is_first_bill = day == winter.first_bill(day) and day < winter.following().opens
    return winter if is_first_bill else next_to_start(winter, day)
