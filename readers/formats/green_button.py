"""Green Button (NAESB ESPI) XML, as a table of its intervals."""

import re
from bisect import bisect
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import partial
from itertools import chain, zip_longest
from typing import IO, NamedTuple
from xml.etree.ElementTree import Element, ParseError
from zoneinfo import ZoneInfo

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from rates.translation import gettext as _
from readers.table import Row, Stored, Table, TableError, too_many_rows

# The codes of the standard's schema, espiDerived.xsd. Services that are not named are passed over.
_BY_SERVICE_KIND = {"0": "electricity", "1": "gas", "2": "water"}
_BY_COMMODITY = {"1": "electricity", "2": "electricity", "7": "gas", "8": "gas", "9": "water"}
_UNITS = {
    **dict.fromkeys(("42", "166", "167"), "cubic meters"),
    **dict.fromkeys(("119", "120"), "cubic feet"),
    **dict.fromkeys(("134", "156", "157"), "liters"),
    **{"128": "gallons", "72": "Wh", "169": "therms", "129": "gallons per hour"},
    **{"125": "m3 per hour", "45": "m3 per second", "137": "L per hour", "82": "L per second"},
}
# Of accumulationBehaviour: the values are a register's, not each interval's.
_RUNNING = ("1", "2", "3", "9", "13", "14")
_REVERSE_FLOW = "19"
_OWNERS = ("UsagePoint", "MeterReading", "ReadingType")
_DEEPEST = 40
_DAY = 86_400
# Any zone that keeps US daylight saving says when it is in force.
_US_CLOCKS = ZoneInfo("America/Chicago")

# A reading's start, end and figure.
_Span = tuple[int, int, str]


class _Interval(NamedTuple):
    """The standard lets a reading leave out any of these."""

    start: int | None
    seconds: int | None
    value: Decimal | None


@dataclass
class _Entry:
    kind: str = ""
    place: int = 0
    links: dict[str, list[str]] = field(default_factory=dict)
    values: dict[str, str] = field(default_factory=dict)
    # Each block's own interval, which has no value, and then its readings.
    intervals: list[_Interval] = field(default_factory=list)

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


def _number(text: str | None) -> Decimal | None:
    if text and not re.fullmatch(r"[-+]?[0-9]{1,18}(\.[0-9]{0,18})?", text):
        raise ValueError
    return Decimal(text) if text else None


def _whole(number: Decimal | None) -> int | None:
    return None if number is None else int(number)


def _entries(file: IO[bytes], most_rows: int | None) -> Iterator[_Entry]:
    entry, depth, count = _Entry(), 0, 0
    for event, element in iterparse(file, ("start", "end"), forbid_dtd=True):
        depth += 1 if event == "start" else -1
        if depth > _DEEPEST:
            raise ValueError
        if event == "start":
            continue
        name = _name(element)
        if name in ("IntervalReading", "interval"):
            parts = {_name(part): (part.text or "").strip() for part in element.iter()}
            start, seconds, value = map(_number, map(parts.get, ("start", "duration", "value")))
            if name == "interval":
                seconds = Decimal(0)
            entry.intervals.append(_Interval(_whole(start), _whole(seconds), value))
            element.clear()
            if (count := count + 1) > (most_rows or count):
                raise too_many_rows(most_rows or 0)
        elif name == "link":
            entry.links.setdefault(element.get("rel", ""), []).append(element.get("href", ""))
        elif name in (*_OWNERS, "LocalTimeParameters"):
            entry.kind = name
            entry.values = {_name(part): (part.text or "").strip() for part in element.iter()}
        elif name == "entry":
            yield entry
            entry = _Entry(place=entry.place + 1)
            element.clear()


def _owner(entries: list[_Entry], block: _Entry, kind: str) -> _Entry:
    """By its links; with none, the last of that kind before the block, or the only one."""
    of_kind = [entry for entry in entries if entry.kind == kind]
    if kind == "ReadingType":
        related = _owner(entries, block, "MeterReading").links.get("related", [])
        linked = [entry for entry in of_kind if entry.address in related]
    else:
        linked = [e for e in of_kind if e.address and block.address.startswith(f"{e.address}/")]
        above = set(block.links.get("up", ()))
        linked = linked or [e for e in of_kind if above.intersection(e.links.get("related", ()))]
    before = [entry for entry in of_kind if entry.place <= block.place]
    return (linked or before[-1:] or of_kind or [_Entry()])[0]


def _rows(entries: list[_Entry], zone: ZoneInfo) -> Iterator[Row]:
    described = [entry for entry in entries if entry.kind]
    if len(described) > 200:
        raise ValueError
    clock = next((e.values for e in described if e.kind == "LocalTimeParameters"), {})
    local = partial(_local, clock=clock, zone=zone)
    # A meter may give the same water in several ways: by the hour, by the bill, by its register.
    views: dict[object, dict[tuple[bool, int], list[list[str]]]] = {}
    for block in (entry for entry in entries if entry.intervals):
        point, series, kind = (_owner(described, block, kind) for kind in _OWNERS)
        about = kind.values
        if (service := _service(point.values, about)) and (spans := _spans(block, about)):
            view = (about.get("accumulationBehaviour") in _RUNNING, _size_of(spans))
            rows = views.setdefault((point.address or point.place, service), {}).setdefault(
                view, []
            )
            name = "/".join(series.address.split("/")[-3::2]) or f"#{point.place + 1}"
            unit = _UNITS.get(about.get("uom", ""), f"uom {about.get('uom', '?')}")
            rows += ([*_cells(span, *view, local), name, service, unit] for span in spans)
    yield 1, ["From", "To", "Usage", "Reading", "Meter", "Service", "Unit"]
    fullest = (max(each.values(), key=_months_covered) for each in views.values())
    yield from enumerate(chain.from_iterable(fullest), start=2)


def _service(point: dict[str, str], about: dict[str, str]) -> str:
    """Either the usage point or the reading type may say. Where neither does, it may be water."""
    kind, commodity = point.get("kind"), about.get("commodity", "").lstrip("0")
    said = [_BY_SERVICE_KIND.get(kind, "")] if kind else []
    said += [_BY_COMMODITY.get(commodity, "")] if commodity else []
    said += [""] if about.get("flowDirection") == _REVERSE_FLOW else []
    return next((name for name in said if name != "water"), "water" if said else "-")


def _spans(block: _Entry, about: dict[str, str]) -> list[_Span]:
    """A reading with no time of its own follows the one before, for the type's intervalLength."""
    power, length = int(about.get("powerOfTenMultiplier") or 0), about.get("intervalLength")
    if abs(power) > 12:
        raise ValueError
    spans: list[_Span] = []
    end = None
    for (start, seconds, value), following in zip_longest(block.intervals, block.intervals[1:]):
        if seconds is None and start is not None and about.get("accumulationBehaviour") in _RUNNING:
            seconds = 0
        if (start := end if start is None else start) is None:
            raise ValueError
        if seconds is None:
            seconds = int(length or 0) or ((following and following.start) or start) - start
        end = start + seconds
        if value is not None:
            spans.append((start, end, Stored(format(value.scaleb(power), "f"))))
    return spans


def _size_of(spans: list[_Span]) -> int:
    """Whether readings come by the hour (0), the day (1) or the bill (2)."""
    (start, end, _value), *later = spans
    return bisect((_DAY - 3600, 20 * _DAY), end - start or abs(later[0][0] - start if later else 0))


def _cells(span: _Span, is_running: bool, size: int, local: Callable[[int], datetime]) -> list[str]:
    start, end, value = span
    if is_running and (size == 0 or (size == 1 and start == end)):
        # A register read at midnight closes the day before.
        return ["", f"{local(end - 1):%Y-%m-%d %H:%M}", "", value]
    # Whole days may be stamped at a midnight other than the reader's.
    shift, spelling = (11 * 3600, "%Y-%m-%d") if size else (0, "%Y-%m-%d %H:%M")
    opens, closes = (f"{local(moment + shift):{spelling}}" for moment in (start, end))
    return [opens if start < end else "", closes, *(("", value) if is_running else (value, ""))]


def _months_covered(rows: list[list[str]]) -> tuple[int, int]:
    """Of two views that cover as much, the one with fewer rows is nearer to the bills."""
    measured = rows[1:] if rows[0][3] else rows  # a register's first reading gives no use
    return len({row[1][:7] for row in measured}), -len(rows)


def _local(moment: int, clock: dict[str, str], zone: ZoneInfo) -> datetime:
    if not clock.get("tzOffset"):
        return datetime.fromtimestamp(moment, zone)
    standard = datetime.fromtimestamp(moment + int(clock["tzOffset"]), UTC)
    as_central = (standard + timedelta(hours=6)).astimezone(_US_CLOCKS)
    return standard + timedelta(seconds=int(clock.get("dstOffset") or 0) if as_central.dst() else 0)
