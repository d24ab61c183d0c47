"""Reads the time of day in a cell, and its time zone."""

import re

MINUTES_A_DAY = 24 * 60
# A longer cell is not a date or a time, and is not searched for one.
LONGEST_DATE = 80

_TIME = re.compile(
    r"(?:^|,? (?:at )?|(?<=\d)t)(?P<hour>\d{1,2})"
    r"(?::(?P<minute>\d\d)(?::\d\d(?:\.\d+)?)?|(?= ?[ap]\.? ?m\b))"
    r" ?(?:(?P<half>[ap])\.? ?m\b\.?)?"
    r"(?: ?(?P<zone>z|(?:utc|gmt)?[-+]\d\d:?00|(?<=:\d\d:\d\d)[-+]\d\d|utc|gmt|[ecmp][sd]?t)\b)?"
)
_OFFSET = re.compile(r"[-+]\d\d")
_HOURS_FROM_UTC = {"z": 0, "utc": 0, "gmt": 0, "est": -5, "cst": -6, "mst": -7, "pst": -8}
_HOURS_FROM_UTC |= {"edt": -4, "cdt": -5, "mdt": -6, "pdt": -7}


def find_time_of_day_in_minutes(cell: str) -> int | None:
    """Return the minutes after midnight of a time that stands anywhere in the cell."""
    time = _TIME.search(cell.lower()[:LONGEST_DATE])
    if time is None:
        return None

    hour = int(time["hour"])
    if time["half"] == "a":
        hour = hour % 12
    elif time["half"] == "p":
        hour = hour % 12 + 12
    return hour * 60 + int(time["minute"] or 0)


def parse_time_of_day_as_minutes(text: str) -> int | None:
    """Return the minutes after midnight, if the text is a time and nothing else."""
    if _TIME.fullmatch(text.lower()):
        return find_time_of_day_in_minutes(text)
    return None


def find_hours_from_utc(cell: str) -> int | None:
    """Return the offset of a time that names its zone."""
    time = _TIME.search(cell.lower()[:LONGEST_DATE])
    if time is None or not time["zone"]:
        return None
    offset = _OFFSET.search(time["zone"])
    if offset:
        return int(offset[0])
    return _HOURS_FROM_UTC.get(time["zone"])


def strip_time_of_day(cell: str) -> str:
    return _TIME.sub(" ", cell.lower()[:LONGEST_DATE])
