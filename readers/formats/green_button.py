"""Green Button (NAESB ESPI) XML, as a table of its water intervals."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from itertools import takewhile
from typing import IO
from xml.etree.ElementTree import Element, ParseError
from zoneinfo import ZoneInfo

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from rates.translation import gettext as _
from readers.table import Row, Stored, Table, TableError, too_many_rows

_WATER = "2"
# The standard's codes for units of volume.
_UNITS = {"42": "cubic meters", "119": "cubic feet", "128": "gallons", "134": "liters"}
# Of accumulationBehaviour: the values are a register's, not each interval's.
_RUNNING = ("1", "3", "9")
_DEEPEST = 40
_DAY = 86_400
# Any zone that keeps US daylight saving says when it is in force.
_US_CLOCKS = ZoneInfo("America/Chicago")


@dataclass
class _Entry:
    kind: str = ""
    links: dict[str, list[str]] = field(default_factory=dict)
    values: dict[str, str] = field(default_factory=dict)
    # The start, duration and value of each interval.
    intervals: list[tuple[int, int, Decimal]] = field(default_factory=list)

    @property
    def address(self) -> str:
        return next(iter(self.links.get("self") or self.links.get("up") or ()), "")


def green_button_table(file: IO[bytes], zone: str, most_rows: int | None) -> Table:
    try:
        entries = list(_entries(file, most_rows))
        rows = list(_rows(entries, ZoneInfo(zone)))
    except (ParseError, DefusedXmlException, LookupError, ValueError, ArithmeticError, OSError):
        raise TableError(
            _("This XML file is damaged, or is not Green Button data. Download it again.")
        ) from None
    if len(rows) < 2:
        raise TableError(_("This XML file has no Green Button water use. Download CSV instead."))
    return Table(rows.__iter__)


def _name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _entries(file: IO[bytes], most_rows: int | None) -> Iterator[_Entry]:
    entry, depth, count = _Entry(), 0, 0
    for event, element in iterparse(file, ("start", "end"), forbid_dtd=True):
        depth += 1 if event == "start" else -1
        if depth > _DEEPEST:
            raise ValueError
        if event == "start":
            continue
        name = _name(element)
        if name == "IntervalReading":
            parts = {_name(part): part.text or "" for part in element.iter()}
            interval = int(parts["start"]), int(parts["duration"]), Decimal(int(parts["value"]))
            entry.intervals.append(interval)
            element.clear()
            if (count := count + 1) > (most_rows or count):
                raise too_many_rows(most_rows or 0)
        elif name == "link":
            entry.links.setdefault(element.get("rel", ""), []).append(element.get("href", ""))
        elif name in ("UsagePoint", "MeterReading", "ReadingType", "LocalTimeParameters"):
            entry.kind = name
            entry.values = {_name(part): (part.text or "").strip() for part in element.iter()}
        elif name == "entry":
            yield entry
            entry = _Entry()
            element.clear()


def _owner(entries: list[_Entry], block: _Entry, kind: str) -> _Entry:
    """By its links; with none, the last of that kind before the block, or the only one."""
    of_kind = [entry for entry in entries if entry.kind == kind]
    if kind == "ReadingType":
        related = _owner(entries, block, "MeterReading").links.get("related", [])
        linked = [entry for entry in of_kind if entry.address in related]
    else:
        linked = [e for e in of_kind if e.address and block.address.startswith(f"{e.address}/")]
    before = [e for e in takewhile(lambda entry: entry is not block, entries) if e.kind == kind]
    return (linked or before[-1:] or of_kind or [_Entry()])[0]


def _rows(entries: list[_Entry], zone: ZoneInfo) -> Iterator[Row]:
    described = [entry for entry in entries if entry.kind]
    if len(described) > 200:
        raise ValueError
    clock = next((e.values for e in described if e.kind == "LocalTimeParameters"), {})
    yield 1, ["From", "To", "Meter", "Usage", "Reading", "Unit"]
    number, seen = 1, 0
    for block in entries:
        seen += bool(block.kind)
        near = [*described[:seen], block, *described[seen:]]
        if (
            not block.intervals
            or _owner(near, block, "UsagePoint").values.get("kind", _WATER) != _WATER
        ):
            continue
        about = _owner(near, block, "ReadingType").values
        power = int(about.get("powerOfTenMultiplier") or 0)
        if abs(power) > 12:
            raise ValueError
        unit = _UNITS.get(about.get("uom", ""), f"uom {about.get('uom', '?')}")
        meter = "/".join(_owner(near, block, "MeterReading").address.split("/")[-3::2])
        for start, seconds, value in block.intervals:
            figure, number = Stored(format(value.scaleb(power), "f")), number + 1
            water = ["", figure] if about.get("accumulationBehaviour") in _RUNNING else [figure, ""]
            yield number, [*_span(start, seconds, clock, zone), meter, *water, unit]


def _span(start: int, seconds: int, clock: dict[str, str], zone: ZoneInfo) -> list[str]:
    opens, closes = (_local(moment, clock, zone) for moment in (start, start + seconds))
    if seconds < _DAY - 3600:
        return [f"{opens:%Y-%m-%d %H:%M}", f"{closes:%Y-%m-%d %H:%M}"]
    # Whole days may be stamped at a midnight other than the reader's.
    return [f"{moment + timedelta(hours=11):%Y-%m-%d}" for moment in (opens, closes)]


def _local(moment: int, clock: dict[str, str], zone: ZoneInfo) -> datetime:
    if not clock.get("tzOffset"):
        return datetime.fromtimestamp(moment, zone)
    standard = datetime.fromtimestamp(moment + int(clock["tzOffset"]), UTC)
    as_central = (standard + timedelta(hours=6)).astimezone(_US_CLOCKS)
    return standard + timedelta(seconds=int(clock.get("dstOffset") or 0) if as_central.dst() else 0)
