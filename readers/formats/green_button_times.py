"""Find when each Green Button reading starts and ends, and what local time that is."""

from datetime import UTC, datetime, timedelta
from enum import Enum, auto
from itertools import zip_longest
from typing import NamedTuple
from zoneinfo import ZoneInfo

from readers.formats.green_button_codes import has_cumulative_register_values
from readers.formats.green_button_feed import Interval
from readers.table import Stored

SECONDS_PER_HOUR = 60 * 60
# The day on which daylight saving time starts has only 23 hours.
_SHORTEST_DAY_SECONDS = 23 * SECONDS_PER_HOUR
_SHORTEST_BILL_SECONDS = 20 * 24 * SECONDS_PER_HOUR
_MAX_POWER_OF_TEN = 12

# Any zone that keeps US daylight saving time can say when that is in effect.
_CENTRAL_ZONE = ZoneInfo("America/Chicago")
_CENTRAL_TIME_BEHIND_UTC = timedelta(hours=6)


class Reading(NamedTuple):
    """A value with its start and end, as Unix timestamps."""

    start: int
    end: int
    value: str


class Frequency(Enum):
    """Roughly how often a meter's readings come."""

    HOURLY = auto()
    DAILY = auto()
    PER_BILL = auto()


class Clock(NamedTuple):
    """The feed's LocalTimeParameters, and the zone to use if they give no offset."""

    parameters: dict[str, str]
    default_zone: ZoneInfo

    def convert_to_local_time(self, timestamp: int) -> datetime:
        """Return a datetime whose date and time are local. Its tzinfo may not be."""
        standard_offset = self.parameters.get("tzOffset")
        if not standard_offset:
            return datetime.fromtimestamp(timestamp, self.default_zone)

        standard_time = datetime.fromtimestamp(timestamp + int(standard_offset), UTC)
        central_time = (standard_time + _CENTRAL_TIME_BEHIND_UTC).astimezone(_CENTRAL_ZONE)
        daylight_offset = self.parameters.get("dstOffset")
        if daylight_offset and central_time.dst():
            return standard_time + timedelta(seconds=int(daylight_offset))
        return standard_time


def build_readings_from_intervals(
    intervals: list[Interval], reading_type: dict[str, str]
) -> list[Reading]:
    """Return the intervals that have a value, with the value scaled and missing times filled in."""
    power_of_ten = int(reading_type.get("powerOfTenMultiplier") or 0)
    if abs(power_of_ten) > _MAX_POWER_OF_TEN:
        raise ValueError

    readings = []
    previous_end = None
    for interval, next_interval in zip_longest(intervals, intervals[1:]):
        start = interval.start
        if start is None:
            # A reading with no time of its own follows the reading before it.
            start = previous_end
        if start is None:
            raise ValueError

        end = _find_interval_end_timestamp(start, interval, next_interval, reading_type)
        if interval.value is not None:
            scaled_value = interval.value.scaleb(power_of_ten)
            readings.append(Reading(start, end, Stored(format(scaled_value, "f"))))
        previous_end = end
    return readings


def _find_interval_end_timestamp(
    start: int, interval: Interval, next_interval: Interval | None, reading_type: dict[str, str]
) -> int:
    """Return the end from the duration, the type's intervalLength or the next interval's start."""
    if interval.seconds is not None:
        return start + interval.seconds

    if interval.start is not None and has_cumulative_register_values(reading_type):
        # A register is read at a single moment.
        return start

    usual_seconds = int(reading_type.get("intervalLength") or 0)
    if usual_seconds:
        return start + usual_seconds

    if next_interval is not None and next_interval.start:
        return next_interval.start
    return start


def detect_reading_frequency(readings: list[Reading]) -> Frequency:
    """Return the frequency, from the first reading's length or else the gap to the second."""
    first = readings[0]
    seconds = first.end - first.start
    if seconds == 0 and len(readings) > 1:
        seconds = abs(readings[1].start - first.start)

    if seconds < _SHORTEST_DAY_SECONDS:
        return Frequency.HOURLY
    if seconds < _SHORTEST_BILL_SECONDS:
        return Frequency.DAILY
    return Frequency.PER_BILL
