"""What the words in a row say about it: its kind of transaction, its tier, its type of reading."""

import re
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from readers.cells.decimals import split_sign
from readers.cells.labels import RowKind, read_label
from readers.cells.periods import is_number
from readers.columns.grid import Grid
from readers.columns.headings import is_amount, is_read_type, is_void_flag
from readers.columns.layout import Places, list_places
from readers.table import are_mostly_true, is_blank, normalize_words

_YES = re.compile(r"(?i)y|yes|true|t|1|x|\*|s[ií]")
_NO = re.compile(r"(?i)n|no|false|f|0")
_ESTIMATED = re.compile(r"(?i)e|est\b.*|.*estima.*")
_READ_TYPES = re.compile(r"(?i)(actual|estimated?|estimada|real)( read(ing)?)?")
_MARKED_AS_ESTIMATED = re.compile(r"(?i)\d[ *]*\(?(e|est\.?|estimated?)\)?$")
_NOT_ZERO = re.compile(r"[1-9]")
_ZERO = re.compile(r"0*[.,]?0+( ?[A-Za-z]+)?")
_VOID_CODE = "V"
_MOST_REMEMBERED = 10_000


class Tags(NamedTuple):
    kind: RowKind = ""
    tier: str = ""
    # These are the words for the row's service, and any in its status that are not understood.
    service: str = ""
    status: str = ""
    is_estimated: bool = False


NO_TAGS = Tags()


class TagReader:
    """Reads the tags of each row of one table."""

    def __init__(self, grid: Grid, places: Places) -> None:
        self.service_places = places.get("service", [])
        self.tier_places = places.get("tier", [])
        self.note_places = places.get("note", [])
        self.status_places = []
        self.flag_places = []
        for place in places.get("status", []):
            if is_void_flag(grid.headings[place]):
                self.flag_places.append(place)
            else:
                self.status_places.append(place)

        unclaimed = list_places(places, "other", "note", None)
        self.read_type_place = _find_read_type(grid, unclaimed)
        # A row with a credit here and no use is a payment, whatever it is called.
        self.amount_place = _find_amount(grid, unclaimed)
        self._known: dict[tuple[str, ...], Tags] = {}

    @cached_property
    def word_places(self) -> list[int]:
        """The columns whose words give a row its tags."""
        places = self.service_places + self.tier_places + self.note_places
        places += self.status_places + self.flag_places
        if self.read_type_place is not None:
            places.append(self.read_type_place)
        return places

    def read(self, cells: list[str]) -> Tags:
        # A table has few different sets of words, so each set is read only once.
        words = tuple([cells[place] for place in self.word_places])
        tags = self._known.get(words)
        if tags is None:
            if len(self._known) > _MOST_REMEMBERED:
                self._known.clear()
            tags = self._read_words(cells)
            self._known[words] = tags
        return tags

    def is_payment(self, cells: list[str], tags: Tags, volume_places: Sequence[int]) -> bool:
        """Return True for a row that moves money but no water, so that its 0 is not a bill's."""
        is_credit = False
        if self.amount_place is not None:
            amount = cells[self.amount_place]
            is_credit = split_sign(amount)[0] < 0 and bool(_NOT_ZERO.search(amount))
        if tags.kind != "payment" and not is_credit:
            return False
        return all(
            is_blank(cells[place]) or _ZERO.fullmatch(cells[place]) for place in volume_places
        )

    def _read_words(self, cells: list[str]) -> Tags:
        services = [read_label(cells[place]) for place in self.service_places]
        statuses = [read_label(cells[place]) for place in self.status_places]
        # A note counts only if it says nothing else. "Cancel autopay" does not void a bill.
        notes = [read_label(cells[place]) for place in self.note_places]
        notes = [label for label in notes if not label.name]
        labels = statuses + services + notes

        kinds = [label.kind for label in labels if label.kind]
        if "void" in kinds or self._is_flagged_void(cells):
            kinds = ["void"]
        tiers = [label.tier for label in labels]
        tiers += [normalize_words(cells[place]) for place in self.tier_places]

        tags = Tags(
            kind=next(iter(kinds), ""),
            tier=" ".join(filter(None, tiers)),
            service=" ".join(label.name for label in services if label.name),
            status=" ".join(label.name for label in statuses if label.name),
            is_estimated=self._has_estimated_type(cells)
            or any(label.says_estimated for label in labels),
        )
        if tags == NO_TAGS:
            return NO_TAGS
        return tags

    def _is_flagged_void(self, cells: list[str]) -> bool:
        for place in self.flag_places:
            if not is_blank(cells[place]) and not _NO.fullmatch(cells[place]):
                return True
        return any(cells[place] == _VOID_CODE for place in self.status_places)

    def _has_estimated_type(self, cells: list[str]) -> bool:
        if self.read_type_place is None:
            return False
        cell = cells[self.read_type_place]
        return bool(_ESTIMATED.fullmatch(cell) or _YES.fullmatch(cell))


def is_marked_estimated(cell: str) -> bool:
    """Return True for a number with a mark after it, as in "4,500 E"."""
    return bool(_MARKED_AS_ESTIMATED.search(cell))


def _find_read_type(grid: Grid, places: list[int]) -> int | None:
    for place in sorted(places):
        cells = grid.sample_column(place)
        if is_read_type(grid.headings[place]):
            # A column headed "Estimated" may hold amounts, and not a flag.
            if not are_mostly_true(len(cell) > 1 and is_number(cell) for cell in cells):
                return place
        elif are_mostly_true(map(_READ_TYPES.fullmatch, cells)):
            return place
    return None


def _find_amount(grid: Grid, places: list[int]) -> int | None:
    for place in sorted(places):
        if is_amount(grid.headings[place]):
            return place
    return None
