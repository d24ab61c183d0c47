"""The dates of a winter: which bills are averaged, and which later bills use that average.

All code that needs such a date gets it from this module, which uses neither Django nor the clock.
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
_DAYS_IN_LONGEST_MONTH = 31


def months_on(day: date, months: int, day_of_month: int | None = None) -> date:
    """Return the date that many months later, on the same day of the month or on `day_of_month`.

    If the month is too short to have that day, its last day is used.
    """
    year, month_index = divmod(day.year * 12 + day.month - 1 + months, 12)
    month = month_index + 1
    days_in_month = monthrange(year, month)[1]
    return date(year, month, min(day_of_month or day.day, days_in_month))


def month_end(day: date, months_later: int = 0) -> date:
    """Return the last day of the date's month, or of the month that is `months_later`."""
    return months_on(day, months_later, _DAYS_IN_LONGEST_MONTH)


def months_between(earlier: date, later: date) -> int:
    """Return how many calendar months apart two dates are, ignoring the day of the month."""
    return (later.year - earlier.year) * 12 + later.month - earlier.month


def _make_date_in_year(day_of_year: str, year: int) -> date:
    """Return the date in that year for a day written as "MM-DD"."""
    return date(year, int(day_of_year[:2]), int(day_of_year[3:]))


def _find_date_on_or_before(day_of_year: str, end: date) -> date:
    day = _make_date_in_year(day_of_year, end.year)
    if day <= end:
        return day
    return _make_date_in_year(day_of_year, end.year - 1)


def _find_date_on_or_after(day_of_year: str, start: date) -> date:
    day = _make_date_in_year(day_of_year, start.year)
    if day >= start:
        return day
    return _make_date_in_year(day_of_year, start.year + 1)


class Slot(NamedTuple):
    """One of a winter's bills. `key` is the suffix of its parameters, as in use_dec or use_1."""

    key: str
    # This is the first day of the bill's month. If a window of reading dates picks the bills, the
    # month is the most likely one.
    month: date
    # The year is None if the window crosses New Year, since the bill could be in either year.
    year: int | None


class Cycle(NamedTuple):
    """The yearly pattern that all winters of a customer class share.

    `opens`, `closes` and `starts` are days written as "MM-DD", and are blank if staff gave none.
    """

    months: tuple[Month, ...]
    window: Window | None
    season: tuple[Month, ...]
    months_per_bill: int
    months_per_winter_bill: int
    opens: str
    closes: str
    starts: str
    # A bill is named for the month that comes this many months after its water was used. The lag
    # is 1 if bills are named for their due date.
    lag: int = 0

    def in_season(self, day: date) -> bool:
        """Return True if the date's month is in the season. With no season, every month is."""
        return not self.season or MONTHS[day.month - 1] in self.season

    def start_in(self, year: int) -> date:
        """Return the date in that year on which a new average takes effect.

        If staff gave no date, this is the first month in season after the winter's last bill.
        """
        if self.starts:
            return _make_date_in_year(self.starts, year)

        if self.window:
            last_month = int(self.window.closes[:2])
            if self.window.by == "start":
                last_month += self.months_per_winter_bill
        else:
            last_month = month_number(self.months[-1])
        month_starts = (date(year, (last_month + ahead) % 12 + 1, 1) for ahead in range(12))
        return next(filter(self.in_season, month_starts))


@dataclass(frozen=True)
class Winter:
    """One winter's bills, and the twelve months from `starts` when their average is in effect."""

    cycle: Cycle
    starts: date

    def following(self) -> "Winter":
        """Return the winter one year later."""
        return _get_winter_starting_in(self.cycle, self.starts.year + 1)

    def previous(self) -> "Winter":
        """Return the winter one year earlier."""
        return _get_winter_starting_in(self.cycle, self.starts.year - 1)

    @property
    def ends(self) -> date:
        """The day before the next winter's average takes effect."""
        return self.following().starts - DAY

    @cached_property
    def first_day(self) -> date:
        """The first day on which this average is billed. A season may put that after `starts`."""
        days = (self.starts, *(months_on(self.starts, ahead, 1) for ahead in range(1, 13)))
        return next(filter(self.cycle.in_season, days))

    @cached_property
    def last_day(self) -> date:
        """The last day on which this average is billed. A season may put that before `ends`."""
        days = (self.ends, *(month_end(self.ends, -back) for back in range(1, 13)))
        return next(filter(self.cycle.in_season, days))

    @cached_property
    def window(self) -> tuple[date, date] | None:
        """The first and last day on which a reading counts, or None if months pick the bills."""
        if self.cycle.window is None:
            return None
        opens = _find_date_on_or_before(self.cycle.window.opens, self.starts - DAY)
        return opens, _find_date_on_or_after(self.cycle.window.closes, opens)

    @cached_property
    def bills(self) -> tuple[Slot, ...]:
        """The bills that are averaged, oldest first."""
        cycle = self.cycle
        slots = []
        if cycle.window and self.window:
            opens, closes = self.window
            # If the window picks bills by their opening reading, each bill comes one period later.
            delay_months = 0
            if cycle.window.by == "start":
                delay_months = cycle.months_per_winter_bill

            year = None
            if opens.year == months_on(closes, delay_months).year:
                year = opens.year

            for index in range(cycle.window.bills):
                months_ahead = delay_months + index * cycle.months_per_winter_bill
                slots.append(Slot(str(index + 1), months_on(opens, months_ahead, 1), year))
            return tuple(slots)

        month_start = self.starts
        for month in reversed(cycle.months):
            month_start = _find_date_on_or_before(f"{month_number(month):02}-01", month_start)
            slots.append(Slot(month, month_start, month_start.year))
        return tuple(reversed(slots))

    @cached_property
    def first_bill_is_before(self) -> date:
        """The day before which an account needs a bill, to count as there for the whole winter."""
        if self.cycle.window and self.window:
            periods = 1
            if self.cycle.window.by == "start":
                periods = 2
            return months_on(self.window[0], periods * self.cycle.months_per_winter_bill)
        return months_on(self.bills[0].month, 1)

    def days_in(self, slot: Slot) -> int:
        """Return the number of days in the calendar months that a winter bill covers."""
        first = months_on(slot.month, 1 - self.cycle.months_per_winter_bill)
        return (months_on(slot.month, 1) - first).days

    def bill(self, key: str) -> Slot:
        """Return the winter bill that has this key, such as "dec" or "1"."""
        return next(slot for slot in self.bills if slot.key == key)

    @cached_property
    def closes(self) -> date:
        """The last day whose water use counts toward the average."""
        if self.window:
            last_day = self.window[1]
        else:
            last_day = month_end(self.bills[-1].month, -self.cycle.lag)
        if not self.cycle.closes:
            return last_day

        # Staff's closing day has no year, so it is taken to be within six months of that last day.
        return _find_date_on_or_after(self.cycle.closes, months_on(last_day, -6))

    @cached_property
    def opens(self) -> date:
        """The first day whose water use counts toward the average."""
        if self.cycle.opens:
            return _find_date_on_or_before(self.cycle.opens, self.closes)
        if self.window:
            return self.window[0]
        return months_on(
            self.bills[0].month, 1 - self.cycle.months_per_winter_bill - self.cycle.lag
        )

    @property
    def period_is_approximate(self) -> bool:
        """True if `opens` and `closes` are inferred from the months of the winter bills."""
        return not (self.cycle.opens or self.cycle.window)

    @property
    def start_is_approximate(self) -> bool:
        """True if `starts` is inferred, because staff gave no date for a new average."""
        return not self.cycle.starts

    def bill_days(self, in_step_with: date) -> list[date]:
        """Return the date of each bill in the twelve months from `starts`.

        `in_step_with` is the date of any one of the account's bills.
        """
        months_per_bill = self.cycle.months_per_bill
        months_ahead = months_between(in_step_with, self.starts)
        if months_on(in_step_with, months_ahead) < self.starts:
            months_ahead += 1

        # Bills are whole billing periods apart, so this rounds up to a multiple of the period.
        months_ahead += -months_ahead % months_per_bill
        return year_of_bills(in_step_with, months_per_bill, months_ahead)

    def first_bill(self, in_step_with: date) -> date:
        """Return the date of the first bill that uses this average, given any one bill's date."""
        return next(filter(self.cycle.in_season, self.bill_days(in_step_with)), self.first_day)


def year_of_bills(day: date, months_per_bill: int, from_months_on: int = 0) -> list[date]:
    """Return the dates of one year's bills, starting `from_months_on` months after `day`."""
    return [months_on(day, from_months_on + ahead) for ahead in range(0, 12, months_per_bill)]


# Winters are cached so that each winter calculates its dates only once.
@lru_cache(maxsize=1024)
def _get_winter_starting_in(cycle: Cycle, year: int) -> Winter:
    return Winter(cycle, cycle.start_in(year))


def winter_on(utility: Profile, customer: CustomerClass, day: date) -> Winter | None:
    """Return the winter whose average is in effect on that day, or between seasons the next.

    Return None if the class's sewer bill is based on actual use.
    """
    if customer.basis == "actual":
        return None
    return averaged_winter_on(utility, customer, day)


def averaged_winter_on(utility: Profile, customer: CustomerClass, day: date) -> Winter | None:
    """Return the same as `winter_on`, but also for a class that averages only for water tiers."""
    rule = customer.average
    if rule is None:
        return None

    lag = 0
    if utility.bill_date == "due" and utility.bill_month == "bill_date":
        lag = 1
    cycle = Cycle(
        rule.months,
        rule.window,
        customer.season,
        MONTHS_PER_BILL[utility.billing],
        rule.bill_covers or MONTHS_PER_READING[utility.billing],
        utility.winter_opens,
        utility.winter_closes,
        utility.charge_starts,
        lag,
    )
    winter = _get_winter_starting_in(cycle, day.year - 1)
    while winter.last_day < day:
        winter = winter.following()
    return winter


def next_to_start(winter: Winter, day: date) -> Winter:
    """Return the first winter whose average is not billed yet, given the winter on that day."""
    if day < winter.first_day:
        return winter
    return winter.following()


def first_whole_winter(winter: Winter, moved_in: date) -> Winter:
    """Return the first winter that opens on or after the day that service began.

    `winter` may be any winter of the customer class.
    """
    candidate = _get_winter_starting_in(winter.cycle, moved_in.year - 1)
    while candidate.opens < moved_in:
        candidate = candidate.following()
    return candidate


def projected_winter(winter: Winter, day: date) -> Winter:
    """Return the winter that a projection dated on that day is about.

    This is `next_to_start`, except that the date of an average's first bill means that same winter.
    """
    is_first_bill = day == winter.first_bill(day) and day < winter.following().opens
    if is_first_bill:
        return winter
    return next_to_start(winter, day)
