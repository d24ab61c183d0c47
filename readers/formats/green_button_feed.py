"""Parse the entries of a Green Button feed, and find the entries that describe each block."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import IO, NamedTuple
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse

from readers.table import make_too_many_rows_error

_DESCRIPTION_TAGS = ("UsagePoint", "MeterReading", "ReadingType", "LocalTimeParameters")
_MAX_DEPTH = 40
_DECIMAL_NUMBER = re.compile(r"[-+]?[0-9]{1,18}(\.[0-9]{0,18})?")


class Interval(NamedTuple):
    """A reading as the feed gives it. The standard lets a reading leave out any of these."""

    start: int | None
    seconds: int | None
    value: Decimal | None


@dataclass
class FeedEntry:
    """One <entry> of the feed. A description has a `kind`, and a block has `intervals`."""

    kind: str = ""
    position: int = 0
    links: dict[str, list[str]] = field(default_factory=dict)
    values: dict[str, str] = field(default_factory=dict)
    # A block's own interval comes first and has no value. The block's readings follow it.
    intervals: list[Interval] = field(default_factory=list)

    @property
    def self_or_parent_link(self) -> str:
        """The entry's own link, or else its parent's link, or else an empty string."""
        for relation in ("self", "up"):
            if relation in self.links:
                return self.links[relation][0]
        return ""


def parse_green_button_entries(file: IO[bytes], most_rows: int | None) -> Iterator[FeedEntry]:
    """Yield the feed's entries in order. Raise ValueError for a bad number or deep nesting."""
    entry = FeedEntry()
    depth = 0
    interval_count = 0
    for event, element in iterparse(file, ("start", "end"), forbid_dtd=True):
        if event == "start":
            depth += 1
            if depth > _MAX_DEPTH:
                raise ValueError
            continue
        depth -= 1

        tag = _strip_namespace(element.tag)
        if tag in ("IntervalReading", "interval"):
            entry.intervals.append(_parse_interval_element(element, tag))
            element.clear()
            interval_count += 1
            if most_rows and interval_count > most_rows:
                raise make_too_many_rows_error(most_rows)
        elif tag == "link":
            addresses = entry.links.setdefault(element.get("rel", ""), [])
            addresses.append(element.get("href", ""))
        elif tag in _DESCRIPTION_TAGS:
            entry.kind = tag
            entry.values = _collect_text_by_tag(element)
        elif tag == "entry":
            yield entry
            entry = FeedEntry(position=entry.position + 1)
            element.clear()


def _strip_namespace(tag: str) -> str:
    _namespace, _brace, name = tag.rpartition("}")
    return name


def _collect_text_by_tag(element: Element) -> dict[str, str]:
    """Return the text of the element and of everything inside it, by tag."""
    text_by_tag = {}
    for part in element.iter():
        text = part.text or ""
        text_by_tag[_strip_namespace(part.tag)] = text.strip()
    return text_by_tag


def _parse_interval_element(element: Element, tag: str) -> Interval:
    """Return a reading, or a block's own interval, which only marks where the readings start."""
    text_by_tag = _collect_text_by_tag(element)
    start = _parse_integer(text_by_tag.get("start"))
    seconds = _parse_integer(text_by_tag.get("duration"))
    value = _parse_decimal(text_by_tag.get("value"))
    if tag == "interval":
        seconds = 0
    return Interval(start, seconds, value)


def _parse_decimal(text: str | None) -> Decimal | None:
    """Return the number, or None if there is no text. Raise ValueError for any other text."""
    if not text:
        return None
    if not _DECIMAL_NUMBER.fullmatch(text):
        raise ValueError
    return Decimal(text)


def _parse_integer(text: str | None) -> int | None:
    """Return the number without its fraction, or None if there is no text."""
    number = _parse_decimal(text)
    if number is None:
        return None
    return int(number)


def find_feed_entry_describing_block(
    descriptions: list[FeedEntry], block: FeedEntry, kind: str
) -> FeedEntry:
    """Return the entry of this kind that describes the block, or a blank entry if there is none.

    Links decide. Without a link, take the last such entry before the block, or else the first.
    """
    candidates = [entry for entry in descriptions if entry.kind == kind]
    if not candidates:
        return FeedEntry()

    if kind == "ReadingType":
        meter_reading = find_feed_entry_describing_block(descriptions, block, "MeterReading")
        linked = _find_related_feed_entry(candidates, meter_reading)
    else:
        linked = _find_parent_feed_entry(candidates, block)
    if linked is not None:
        return linked

    for candidate in reversed(candidates):
        if candidate.position <= block.position:
            return candidate
    return candidates[0]


def _find_related_feed_entry(candidates: list[FeedEntry], entry: FeedEntry) -> FeedEntry | None:
    """Return the first candidate that the entry links to as "related"."""
    related_addresses = entry.links.get("related", [])
    for candidate in candidates:
        if candidate.self_or_parent_link in related_addresses:
            return candidate
    return None


def _find_parent_feed_entry(candidates: list[FeedEntry], block: FeedEntry) -> FeedEntry | None:
    """Return the first candidate that contains the block, by its address or else by its links."""
    for candidate in candidates:
        if candidate.self_or_parent_link and block.self_or_parent_link.startswith(
            f"{candidate.self_or_parent_link}/"
        ):
            return candidate

    parent_addresses = set(block.links.get("up", []))
    for candidate in candidates:
        related_addresses = candidate.links.get("related", [])
        if parent_addresses.intersection(related_addresses):
            return candidate
    return None
