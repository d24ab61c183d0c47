"""What each column of a billing system's file holds, and which class each of its codes is."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from rates.engine.rules import Rules
from rates.engine.units import Unit
from rates.inputs.names import is_choice
from readers.cells.labels import parse_transaction_label
from readers.cells.substances import is_non_water_service, is_water_service
from readers.columns.grid import Grid
from readers.columns.headings import may_be_customer_class_heading
from readers.table import TableError, are_mostly_true, normalize_words

ROLES = {
    "account": "Account number",
    "date": "Date of the bill or reading",
    "bill_date": "Date on the bill, if the other date is the reading's",
    "use": "Water used",
    "reading": "Meter reading",
    "days": "Days on the bill",
    "class": "Customer class",
    "meter": "Meter",
    "service": "Service or line",
    "billed": "Sewer amount billed",
    "average": "Average on file",
    "units": "Living units",
    "estimated": "Estimated or actual reading",
    "status": "Status that marks a row as void",
}
# A class code that is mapped to this has its rows left out.
LEFT_OUT = "none"
_MOST_CODES_LISTED = 50
_MOST_CODES_OFFERED = 500

# This gives each role's column. None says that the file has no such column.
RoleColumns = dict[str, int | None]


class Setting(NamedTuple):
    """The option that would answer a question about a file, with the form of its value."""

    name: Literal["column", "unit", "class"]
    value: str


class NeedsMapping(TableError):
    """A question about a file's columns, unit or class codes, for the clerk to answer.

    The command and the admin each say where to answer it, between `asking` and `more`. `codes` are
    the file's class codes, where they are known.
    """

    def __init__(
        self, asking: str, setting: Setting | None = None, more: str = "", codes: Iterable[str] = ()
    ) -> None:
        self.asking = asking
        self.setting = setting
        self.more = more
        self.codes = sorted(codes)[:_MOST_CODES_OFFERED]
        # An exception is pickled by these arguments, to pass it between processes.
        super().__init__(asking, setting, more, self.codes)

    def format_question_for_clerk(self, where: str) -> str:
        if self.setting is None:
            return self.asking
        return f"{self.asking}{where}{self.more or '.'}"

    def __str__(self) -> str:
        return self.format_question_for_clerk("")


@dataclass
class FileMapping:
    # This gives each role's heading. A blank heading means that the file has no such column.
    columns: dict[str, str] = field(default_factory=dict)
    classes: dict[str, str] = field(default_factory=dict)
    unit: Unit | None = None
    # The amounts under these headings are added to the amount in the "billed" column.
    more_billed: list[str] = field(default_factory=list)
    # The cells under these headings are copied to the results.
    keep: list[str] = field(default_factory=list)


def is_column_role_name(name: str) -> bool:
    return name in ROLES or is_choice(name)


def find_mapped_columns(headings: list[str], mapping: FileMapping) -> RoleColumns:
    """Return the column of each role that the clerk named."""
    role_columns: RoleColumns = {}
    for role, heading in mapping.columns.items():
        role_columns[role] = None
        if heading:
            role_columns[role] = _find_column_by_heading(heading, headings)
    return role_columns


def find_columns_by_headings(wanted: list[str], headings: list[str]) -> list[int]:
    """Return the column of each heading, once each. Raises NeedsMapping if one is not there."""
    return list(dict.fromkeys(_find_column_by_heading(heading, headings) for heading in wanted))


def _find_column_by_heading(heading: str, headings: list[str]) -> int:
    if heading in headings:
        return headings.index(heading)
    normalized = [normalize_words(each) for each in headings]
    if normalize_words(heading) in normalized:
        return normalized.index(normalize_words(heading))
    raise NeedsMapping(f'No column is headed "{heading}". There are: {", ".join(headings)}.')


def wrap_optional_column_in_list(column: int | None) -> list[int]:
    if column is None:
        return []
    return [column]


def choose_sole_column_for_role(role: str, columns: list[int], sample: Grid) -> int | None:
    """Return the one column that could fill a role. Raises NeedsMapping if two differ."""
    if len({tuple(sample.list_cells_in_column(column)) for column in columns}) > 1:
        raise make_ambiguous_column_question(role, [sample.headings[column] for column in columns])
    return next(iter(columns), None)


def make_ambiguous_column_question(role: str, names: list[str]) -> NeedsMapping:
    return NeedsMapping(
        f"More than one column could be the {ROLES[role].lower()}: {', '.join(names)}. Say which",
        Setting("column", f"{role}=HEADING"),
    )


class ClassCodes:
    """Turns a billing system's codes into classes, by the mapping or by a class's own name."""

    def __init__(self, rules: Rules, mapping: FileMapping) -> None:
        self.rules = rules
        self.slugs = [customer.slug for customer in rules.classes]
        self._by_name = {normalize_words(each.name): each.slug for each in rules.classes}
        self._by_name |= {normalize_words(slug): slug for slug in self.slugs}
        self._by_name.pop("", None)
        self._mapped = {code.casefold(): slug for code, slug in mapping.classes.items()}
        for code, slug in mapping.classes.items():
            if slug not in (*self.slugs, LEFT_OUT):
                raise NeedsMapping(
                    f'"{slug}", for {code}, is not a customer class. '
                    f"{self._describe_available_classes()}"
                )

    def find_class_slug_for_code(self, code: str) -> str | None:
        return self._mapped.get(code.casefold()) or self._by_name.get(normalize_words(code))

    def is_code_left_out(self, code: str) -> bool:
        return self._mapped.get(code.casefold()) == LEFT_OUT and LEFT_OUT not in self.slugs

    def refuse_unknown_codes(self, codes: Collection[str]) -> None:
        """Raise NeedsMapping if any of the file's codes matches no class."""
        unknown = sorted(code for code in codes if code and not self.find_class_slug_for_code(code))
        if unknown:
            raise NeedsMapping(
                f"These class codes match no class: {', '.join(unknown[:_MOST_CODES_LISTED])}. "
                "Match each",
                Setting("class", "CODE=SLUG"),
                f". {self._describe_available_classes()}",
                filter(None, codes),
            )

    def _describe_available_classes(self) -> str:
        return f"The classes are {', '.join(self.slugs)}, and {LEFT_OUT} leaves a code's rows out."


class ClassGuess(NamedTuple):
    column: int
    # This is True if some of the column's codes are known classes, so the clerk need not confirm
    # it.
    is_certain: bool


def guess_class_column(sample: Grid, free: Iterable[int], codes: ClassCodes) -> ClassGuess | None:
    """Return a column such as "Type" that may give the class, though its heading does not say."""
    guesses = []
    for column in free:
        values = set(sample.sample_nonblank_cells(column))
        if not values or not may_be_customer_class_heading(sample.headings[column]):
            continue
        if any(map(codes.find_class_slug_for_code, values)):
            return ClassGuess(column, is_certain=True)
        if not are_mostly_true(map(_is_service_or_transaction_label, values)):
            guesses.append(ClassGuess(column, is_certain=False))

    if len(codes.slugs) == 1:
        return None
    return next(iter(guesses), None)


def _is_service_or_transaction_label(cell: str) -> bool:
    """Return True for a cell such as "Water" or "Rebill", which cannot be a class."""
    label = parse_transaction_label(cell)
    return (
        is_water_service(cell)
        or is_non_water_service(cell)
        or label.says_adjusted
        or not label.name
    )


def describe_unused_class_column(heading: str, codes: ClassCodes) -> str:
    return (
        "No column was read as the class, so every account is assumed to be "
        f"{codes.rules.classes[0].name}. Check whether {heading} gives the class."
    )
