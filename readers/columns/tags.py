"""Reads a row's tags from its words: its kind of transaction, its tier and its type of reading."""

import re
from collections import Counter
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

from rates.engine.exact import Fraction
from readers.cells.decimals import has_nonzero_digit, split_sign_from_number
from readers.cells.labels import Label, RowKind, is_payment_status_text, parse_transaction_label
from readers.cells.named_dates import NamedDate
from readers.cells.periods import looks_like_number
from readers.columns.grid import Grid
from readers.columns.headings import (
    is_generic_dollar_heading,
    is_read_type_heading,
    is_void_flag_heading,
)
from readers.columns.layout import ColumnsByRole, list_columns_with_roles
from readers.table import are_mostly_true, is_blank_or_placeholder, normalize_words

_FLAG_IS_SET = re.compile(r"(?i)y|yes|true|t|1|x|\*|s[ií]")
# Besides "no", this matches the placeholders that a database writes where there is no date.
_FLAG_IS_CLEAR = re.compile(r"(?i)n|no|false|f|[0/.: -]+|.*\b(1899|1900|0001|9999)\b.*")
_ESTIMATED = re.compile(r"(?i)e|est\b.*|.*estima.*")
_READ_TYPES = re.compile(r"(?i)(actual|estimated?|estimada|real)( read(ing)?)?")
_MARKED_AS_ESTIMATED = re.compile(r"(?i)\d[ *]*\(?(e|est\.?|estimated?)\)?$")
_STARTS_WITH_VOID = re.compile(r"(?i)\W*void(ed)?( *$| *[-:,.(]| (by|per|on|bill)\b)")
_EVERY_TIER = re.compile(r"(?i)all\b|todos\b")
_ZERO = re.compile(r"0*[.,]?0+( ?[A-Za-z]+)?")
_SHARE_THAT_IS_USUAL = Fraction(3, 4)
_MOST_REMEMBERED = 10_000


class Tags(NamedTuple):
    kind: RowKind = ""
    tier: str = ""
    # The service is the words for the row's service. The status is any other words that are not
    # understood.
    service: str = ""
    status: str = ""
    named_date: NamedDate | None = None
    is_estimated: bool = False
    is_adjustment: bool = False


NO_TAGS = Tags()


class RowTagReader:
    """Reads the tags of each row of one table."""

    def __init__(
        self, grid: Grid, columns_by_role: ColumnsByRole, volume_columns: list[int]
    ) -> None:
        self.grid = grid
        self.volume_columns = volume_columns
        self._tags_by_words: dict[tuple[str, ...], Tags] = {}
        self.service_columns = columns_by_role.get("service", [])
        self.tier_columns = columns_by_role.get("tier", [])
        self.note_columns = columns_by_role.get("note", [])
        self.status_columns = []
        self.flag_columns = []
        for column in columns_by_role.get("status", []):
            if is_void_flag_heading(grid.headings[column]):
                self.flag_columns.append(column)
            else:
                self.status_columns.append(column)

        unclaimed = list_columns_with_roles(columns_by_role, "other", "note", None)
        self.read_type_column = _find_read_type_column(grid, unclaimed)
        self.amount_column = self._find_dollar_column_with_payments(unclaimed)

    @cached_property
    def tag_source_columns(self) -> list[int]:
        """The columns whose words give a row its tags."""
        columns = self.service_columns + self.tier_columns + self.note_columns
        columns += self.status_columns + self.flag_columns
        if self.read_type_column is not None:
            columns.append(self.read_type_column)
        return columns

    def is_payment(self, cells: list[str], tags: Tags) -> bool:
        """Return True for a row with money but no water, whose use of 0 is not a real bill's."""
        is_credit = self.amount_column is not None and _is_credit(cells[self.amount_column])
        return (tags.kind == "payment" or is_credit) and not self.has_nonzero_water_use(cells)

    def is_void_but_not_reversal(self, cells: list[str]) -> bool:
        """Return True for a void row that is not negative, and so reverses no other row."""
        is_reversal = any(
            split_sign_from_number(cells[column])[0] < 0 for column in self.volume_columns
        )
        return self.read_tags(cells).kind == "void" and not is_reversal

    def has_nonzero_water_use(self, cells: list[str]) -> bool:
        values = [cells[column] for column in self.volume_columns]
        return not all(is_blank_or_placeholder(value) or _ZERO.fullmatch(value) for value in values)

    def _find_dollar_column_with_payments(self, columns: list[int]) -> int | None:
        """Return a column of dollars in which a credit with no use is a payment."""
        amounts = [
            column
            for column in sorted(columns)
            if is_generic_dollar_heading(self.grid.headings[column])
        ]
        if not amounts:
            return None
        credits = [cells for _number, cells in self.grid.rows if _is_credit(cells[amounts[0]])]
        payments = sum(not self.has_nonzero_water_use(cells) for cells in credits)
        # One such row may be an empty home's bill, and some portals show every charge below zero.
        if payments > 1 and len(credits) < len(self.grid.rows):
            return amounts[0]
        return None

    @cached_property
    def _rows_with_water(self) -> list[list[str]]:
        return [cells for _number, cells in self.grid.rows if self.has_nonzero_water_use(cells)]

    @cached_property
    def _usual_text_by_column(self) -> dict[int, str]:
        """The cell that nearly all rows with water have, for each column of words that has one."""
        rows = self._rows_with_water
        usual = {}
        for column in self.service_columns + self.status_columns + self.flag_columns:
            for cell, count in Counter(cells[column] for cells in rows).most_common(1):
                if count > 1 and count >= len(rows) * _SHARE_THAT_IS_USUAL:
                    usual[column] = cell
        return usual

    def _read_label(self, cells: list[str], column: int) -> Label:
        label = parse_transaction_label(cells[column])
        if label.kind != "payment":
            return label
        # What nearly every bill says, such as "Autopay", does not mark a row as anything else.
        is_usual = cells[column] == self._usual_text_by_column.get(column)
        if is_usual or self._is_status_of_ordinary_bill(cells[column], column):
            return label._replace(kind="")
        return label

    def _is_status_of_ordinary_bill(self, cell: str, column: int) -> bool:
        if "status" not in normalize_words(self.grid.headings[column]):
            return False
        return is_payment_status_text(cell) or cell in self._statuses_of_bills

    @cached_property
    def _statuses_of_bills(self) -> set[str]:
        return {cells[column] for cells in self._rows_with_water for column in self.status_columns}

    def read_tags(self, cells: list[str]) -> Tags:
        """Return what a row's words say about it, such as its service or that it is void."""
        # A table has few different sets of words. Reading each set only once saves about a fifth
        # of the time for a long history.
        words = tuple(cells[column] for column in self.tag_source_columns)
        if words not in self._tags_by_words:
            if len(self._tags_by_words) > _MOST_REMEMBERED:
                self._tags_by_words.clear()
            self._tags_by_words[words] = self._read_tags_from_labels(cells)
        return self._tags_by_words[words]

    def _read_tags_from_labels(self, cells: list[str]) -> Tags:
        services = [self._read_label(cells, column) for column in self.service_columns]
        statuses = [self._read_label(cells, column) for column in self.status_columns]
        tiers = [_parse_tier_cell_label(cells[column]) for column in self.tier_columns]
        notes = [_parse_note_cell_label(cells[column]) for column in self.note_columns]
        labels = statuses + services + tiers + notes

        says_estimated = any(label.says_estimated for label in labels)
        tags = Tags(
            kind=self._choose_transaction_kind(labels, cells),
            tier=" ".join(label.tier for label in labels if label.tier),
            service=_join_label_names(services),
            status=_join_label_names(statuses + notes),
            named_date=_choose_date_mentioned_in_labels(labels),
            is_estimated=says_estimated or self._is_read_type_estimated(cells),
            is_adjustment=any(label.says_adjusted for label in labels),
        )
        if tags == NO_TAGS:
            return NO_TAGS
        return tags

    def _choose_transaction_kind(self, labels: list[Label], cells: list[str]) -> RowKind:
        """Return "void" if any cell says so, and otherwise the first kind that a label names."""
        kinds = [label.kind for label in labels if label.kind]
        if "void" in kinds or self._is_flagged_void(cells):
            return "void"
        if kinds:
            return kinds[0]
        return ""

    def _is_flagged_void(self, cells: list[str]) -> bool:
        for column in self.flag_columns:
            cell = cells[column]
            is_no = is_blank_or_placeholder(cell) or _FLAG_IS_CLEAR.fullmatch(cell)
            if _FLAG_IS_SET.fullmatch(cell) or not (
                is_no or cell == self._usual_text_by_column.get(column)
            ):
                return True
        return False

    def _is_read_type_estimated(self, cells: list[str]) -> bool:
        if self.read_type_column is None:
            return False
        cell = cells[self.read_type_column]
        return bool(_ESTIMATED.fullmatch(cell) or _FLAG_IS_SET.fullmatch(cell))


def _join_label_names(labels: list[Label]) -> str:
    return " ".join(label.name for label in labels if label.name)


def _choose_date_mentioned_in_labels(labels: list[Label]) -> NamedDate | None:
    """Return the date that a row names, preferring a correction's own, and a month to a day.

    A day such as "Paid 4/2" is the least likely to name the bill.
    """
    dates = [each.named_date for each in labels if each.kind or each.says_adjusted]
    if not any(dates):
        dates = [label.named_date for label in labels]
    return min(filter(None, dates), key=attrgetter("day"), default=None)


def _parse_tier_cell_label(cell: str) -> Label:
    """Read a cell under a heading such as "Tier", where a bare 2 is a tier too."""
    label = parse_transaction_label(cell)
    if _EVERY_TIER.match(cell):
        return label._replace(kind="total", tier="")
    if label.kind or label.tier:
        return label
    return label._replace(tier=normalize_words(cell))


def _parse_note_cell_label(cell: str) -> Label:
    """Read a cell of a column that may be about anything, such as autopay or a work order."""
    label = parse_transaction_label(cell)
    if _STARTS_WITH_VOID.match(cell):
        return label._replace(kind="void", name="")
    tier = label.tier
    if label.name:
        tier = ""
    # A note's other words have no effect, except that two rows which differ in them are not added
    # together.
    return label._replace(kind="", tier=tier, name=label.name or label.kind)


def _is_credit(amount: str) -> bool:
    return split_sign_from_number(amount)[0] < 0 and has_nonzero_digit(amount)


def is_marked_estimated(cell: str) -> bool:
    """Return True for a number with a mark after it, as in "4,500 E"."""
    return bool(_MARKED_AS_ESTIMATED.search(cell))


def _find_read_type_column(grid: Grid, columns: list[int]) -> int | None:
    for column in sorted(columns):
        cells = grid.sample_nonblank_cells(column)
        if is_read_type_heading(grid.headings[column]):
            # A column headed "Estimated" may hold amounts, and not a flag.
            if not are_mostly_true(len(cell) > 1 and looks_like_number(cell) for cell in cells):
                return column
            continue
        # A bare E may be a route or a cycle, unless every other cell is an A.
        is_coded = any(len(cell) == 1 for cell in cells)
        if is_coded and {cell.upper() for cell in cells} == {"A", "E"}:
            return column
        if not is_coded and are_mostly_true(map(_READ_TYPES.fullmatch, cells)):
            return column
    return None
