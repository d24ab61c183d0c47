"""Read Green Button (NAESB ESPI) XML as a table with one row for each interval."""

from collections import defaultdict
from typing import IO, NamedTuple
from xml.etree.ElementTree import ParseError
from zoneinfo import ZoneInfo

from defusedxml import DefusedXmlException

from rates.translation import gettext as _
from readers.formats.green_button_codes import (
    has_cumulative_register_values,
    identify_service_from_espi_codes,
    identify_unit_from_espi_code,
)
from readers.formats.green_button_feed import (
    FeedEntry,
    find_feed_entry_describing_block,
    parse_green_button_entries,
)
from readers.formats.green_button_times import (
    SECONDS_PER_HOUR,
    Clock,
    Frequency,
    Reading,
    build_readings_from_intervals,
    detect_reading_frequency,
)
from readers.table import Row, Table, TableError

_HEADINGS = ("From", "To", "Usage", "Reading", "Meter", "Service", "Unit")
_MAX_DESCRIPTIONS = 200
_DAMAGED_FEED_ERRORS = (
    ParseError,
    DefusedXmlException,
    LookupError,
    ValueError,
    ArithmeticError,
    OSError,
)

_DATE_FORMAT = "%Y-%m-%d"
_DATE_AND_TIME_FORMAT = "%Y-%m-%d %H:%M"
_YEAR_AND_MONTH_LENGTH = len("YYYY-MM")
_MIDNIGHT_TO_LATE_MORNING_SECONDS = 11 * SECONDS_PER_HOUR


class _Meter(NamedTuple):
    """One service at one usage point, which is known by its address or else by its position."""

    usage_point: str | int
    service: str


class _View(NamedTuple):
    """One way in which a meter may report the same water: by the hour, the bill or its register."""

    is_register: bool
    frequency: Frequency


class _Period(NamedTuple):
    """The text of a row's From and To cells."""

    start: str
    end: str


class _Cells(NamedTuple):
    """The cells of one row, in the order of the headings."""

    start: str
    end: str
    usage: str
    register_reading: str
    meter_name: str
    service: str
    unit: str


class _Coverage(NamedTuple):
    """A view's rank. Of two views that cover as many months, the shorter is nearer to the bills."""

    month_count: int
    negated_row_count: int


_RowsByView = dict[_View, list[_Cells]]


def read_green_button_table(file: IO[bytes], zone: str, most_rows: int | None) -> Table:
    """Return the feed's readings as a table. `zone` is used if the feed has no time offset."""
    try:
        entries = list(parse_green_button_entries(file, most_rows))
        rows = _build_table_rows_from_feed(entries, ZoneInfo(zone))
    except _DAMAGED_FEED_ERRORS:
        raise TableError(
            _("This XML file is damaged, or is not Green Button data. Download it again.")
        ) from None

    has_only_headings = len(rows) == 1
    if has_only_headings:
        raise TableError(_("This XML file has no Green Button water use. Download CSV instead."))
    return Table(rows.__iter__)


def _build_table_rows_from_feed(entries: list[FeedEntry], zone: ZoneInfo) -> list[Row]:
    """Return the headings, and then the rows of the fullest view of each meter."""
    rows = [list(_HEADINGS)]
    for rows_by_view in _build_rows_from_feed_by_meter(entries, zone).values():
        fullest_view = max(rows_by_view.values(), key=_rank_rows_by_months_covered)
        for cells in fullest_view:
            rows.append(list(cells))
    return list(enumerate(rows, start=1))


def _build_rows_from_feed_by_meter(
    entries: list[FeedEntry], zone: ZoneInfo
) -> dict[_Meter, _RowsByView]:
    """Return a row for each reading in the feed, grouped by meter and then by view."""
    descriptions = [entry for entry in entries if entry.kind]
    if len(descriptions) > _MAX_DESCRIPTIONS:
        raise ValueError
    clock = _build_local_clock_from_feed(descriptions, zone)

    rows_by_meter: dict[_Meter, _RowsByView] = defaultdict(dict)
    blocks = [entry for entry in entries if entry.intervals]
    for block in blocks:
        usage_point = find_feed_entry_describing_block(descriptions, block, "UsagePoint")
        meter_reading = find_feed_entry_describing_block(descriptions, block, "MeterReading")
        reading_type = find_feed_entry_describing_block(descriptions, block, "ReadingType").values

        service = identify_service_from_espi_codes(usage_point.values, reading_type)
        if service is None:
            continue
        readings = build_readings_from_intervals(block.intervals, reading_type)
        if not readings:
            continue

        meter = _make_meter_key_for_usage_point(usage_point, service)
        view = _View(
            has_cumulative_register_values(reading_type), detect_reading_frequency(readings)
        )
        meter_name = _build_meter_name(usage_point, meter_reading)
        unit = identify_unit_from_espi_code(reading_type)

        rows = rows_by_meter[meter].setdefault(view, [])
        for reading in readings:
            start, end = _format_reading_start_and_end(reading, view, clock)
            usage = ""
            register_reading = ""
            if view.is_register:
                register_reading = reading.value
            else:
                usage = reading.value
            rows.append(_Cells(start, end, usage, register_reading, meter_name, service, unit))
    return rows_by_meter


def _build_local_clock_from_feed(descriptions: list[FeedEntry], zone: ZoneInfo) -> Clock:
    """Return a clock that follows the feed's first LocalTimeParameters, if it has any."""
    for entry in descriptions:
        if entry.kind == "LocalTimeParameters":
            return Clock(entry.values, zone)
    return Clock({}, zone)


def _make_meter_key_for_usage_point(usage_point: FeedEntry, service: str) -> _Meter:
    if usage_point.self_or_parent_link:
        return _Meter(usage_point.self_or_parent_link, service)
    return _Meter(usage_point.position, service)


def _build_meter_name(usage_point: FeedEntry, meter_reading: FeedEntry) -> str:
    """Return "7/01" for the address ".../UsagePoint/7/MeterReading/01", or else a number."""
    last_three_segments = meter_reading.self_or_parent_link.split("/")[-3:]
    identifiers = last_three_segments[::2]
    name = "/".join(identifiers)
    if name:
        return name
    return f"#{usage_point.position + 1}"


def _format_reading_start_and_end(reading: Reading, view: _View, clock: Clock) -> _Period:
    """Return the reading's start and end in local time. A single moment has only an end."""
    if _is_frequent_register_reading(reading, view):
        # A register that is read at midnight closes the day before.
        second_before_end = clock.convert_to_local_time(reading.end - 1)
        return _Period("", second_before_end.strftime(_DATE_AND_TIME_FORMAT))

    start = _format_timestamp(reading.start, view.frequency, clock)
    end = _format_timestamp(reading.end, view.frequency, clock)
    if reading.start < reading.end:
        return _Period(start, end)
    return _Period("", end)


def _is_frequent_register_reading(reading: Reading, view: _View) -> bool:
    """Return True for a register that is read hourly, or daily at a single moment."""
    if not view.is_register:
        return False
    if view.frequency is Frequency.DAILY:
        return reading.start == reading.end
    return view.frequency is Frequency.HOURLY


def _format_timestamp(timestamp: int, frequency: Frequency, clock: Clock) -> str:
    """Return the local date, with the time too for hourly readings."""
    if frequency is Frequency.HOURLY:
        return clock.convert_to_local_time(timestamp).strftime(_DATE_AND_TIME_FORMAT)

    # Whole days may be stamped at another zone's midnight, so the date is taken later in the day.
    late_morning = clock.convert_to_local_time(timestamp + _MIDNIGHT_TO_LATE_MORNING_SECONDS)
    return late_morning.strftime(_DATE_FORMAT)


def _rank_rows_by_months_covered(rows: list[_Cells]) -> _Coverage:
    """Return a sort key that is greatest for the view whose use covers the most months."""
    rows_with_use = rows
    if rows[0].register_reading:
        # A register's first reading gives no use.
        rows_with_use = rows[1:]
    months = {row.end[:_YEAR_AND_MONTH_LENGTH] for row in rows_with_use}
    return _Coverage(len(months), -len(rows))
