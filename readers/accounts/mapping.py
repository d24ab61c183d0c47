"""What each column of a billing system's file holds, and which class each of its codes is."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from rates.engine.rules import Rules
from rates.engine.units import Unit
from rates.inputs.names import is_choice
from readers.columns.grid import Grid
from readers.columns.headings import role_of
from readers.table import TableError, plain_words

ROLES = {
    "account": "Account number",
    "date": "Date of the bill or reading",
    "use": "Water used",
    "reading": "Meter reading",
    "days": "Days on the bill",
    "class": "Class of account",
    "meter": "Meter",
    "service": "Service or line",
    "billed": "Sewer amount billed",
    "units": "Living units",
    "estimated": "Estimated or actual reading",
}
LEFT_OUT = "none"
_NUMBER = r"( ?(id|no|num|number|nbr|#))"
_HEADINGS = {
    "account": rf"(account|acct|cuenta){_NUMBER}?|(cust|customer|premises?|location){_NUMBER}"
    r"|(numero|id|no) (de )?cuenta",
    "class": r"((cust|customer|account|acct|rate|service|user|bill|billing|revenue) )?"
    r"(class|category|classification)( code)?|customer|cliente|clase|tariff|rate( code| schedule)?"
    r"|(cust|customer|account|acct|address|property|premises?|user) type",
    "billed": r"(amount )?billed( sewer)?|facturado"
    r"|(sewer|wastewater|swr) (amount|amt|charges?|billed|bill|total|fee|\$)( \$)?",
    "units": r"((living|dwelling|housing) )units|dwellings|viviendas",
}
_MOST_CODES_LISTED, _MOST_CODES_OFFERED = 50, 500


class Setting(NamedTuple):
    """The part of a mapping that would settle a doubt, with the form that its value takes."""

    name: Literal["column", "unit", "class"]
    value: str


class NeedsMapping(TableError):
    """A doubt that the clerk can settle. The command and the admin each say where to do so.

    That goes between `asking` and `more`. `codes` are the file's class codes, where they are known.
    """

    def __init__(
        self, asking: str, setting: Setting | None = None, more: str = "", codes: Iterable[str] = ()
    ) -> None:
        self.asking, self.setting, self.more = asking, setting, more
        self.codes = sorted(codes)[:_MOST_CODES_OFFERED]
        super().__init__(asking, setting, more, self.codes)  # so that it can be pickled

    def worded(self, where: str) -> str:
        if self.setting is None:
            return self.asking
        return f"{self.asking}{where}{self.more or '.'}"

    def __str__(self) -> str:
        return self.worded("")


@dataclass
class FileMapping:
    # Each role's heading. A blank one says that the file has no such column.
    columns: dict[str, str] = field(default_factory=dict)
    classes: dict[str, str] = field(default_factory=dict)
    unit: Unit | None = None


def is_role(name: str) -> bool:
    return name in ROLES or is_choice(name)


def given_places(headings: list[str], mapping: FileMapping) -> dict[str, int | None]:
    """The column of each role that the clerk named. None says that the file has no such column."""
    places: dict[str, int | None] = {}
    for role, heading in mapping.columns.items():
        alike = [p for p, h in enumerate(headings) if h == heading]
        alike += [p for p, h in enumerate(headings) if plain_words(h) == plain_words(heading)]
        if heading and not alike:
            raise NeedsMapping(
                f'No column is headed "{heading}". There are: {", ".join(headings)}.'
            )
        places[role] = alike[0] if heading else None
    return places


def headed_as(role: str, headings: list[str]) -> list[int]:
    """The columns whose headings suggest this role."""
    words = [plain_words(re.sub(r"\(.*\)", "", heading)) for heading in headings]
    found = [place for place, text in enumerate(words) if re.fullmatch(_HEADINGS[role], text)]
    if role == "account":
        numbered = [p for p in found if words[p] not in ("account", "cuenta")]
        return [p for p in numbered if words[p].startswith("acc")] or numbered or found
    if role == "class" and not found:
        is_class = [bool(re.search(r"\bclass\b", text)) for text in words]
        return [p for p, yes in enumerate(is_class) if yes and role_of(headings[p]) != "meter"]
    return found


def only(
    role: str, places: list[int], headings: list[str], sample: Grid | None = None
) -> int | None:
    """The one column that could fill a role, if any. Where two could and differ, the clerk says."""
    if len({tuple(sample.column(place)) if sample else place for place in places}) > 1:
        raise which_column(role, [headings[place] for place in places])
    return places[0] if places else None


def which_column(role: str, names: list[str]) -> NeedsMapping:
    return NeedsMapping(
        f"More than one column could be the {ROLES[role].lower()}: {', '.join(names)}. Say which",
        Setting("column", f"{role}=HEADING"),
    )


class ClassCodes:
    """Turns a billing system's codes into classes, by the mapping or by a class's own name."""

    def __init__(self, rules: Rules, mapping: FileMapping) -> None:
        self.rules = rules
        self.slugs = {plain_words(c.name): c.slug for c in rules.classes}
        self.slugs |= {plain_words(c.slug): c.slug for c in rules.classes}
        self.known = [customer.slug for customer in rules.classes]
        self.given = {code.casefold(): slug for code, slug in mapping.classes.items()}
        for code, slug in mapping.classes.items():
            if slug not in (*self.known, LEFT_OUT):
                raise NeedsMapping(f'"{slug}", for {code}, is no class. {self._choices()}')

    def slug(self, code: str) -> str | None:
        return self.given.get(code.casefold()) or self.slugs.get(plain_words(code) or "?")

    def leaves_out(self, code: str) -> bool:
        return self.given.get(code.casefold()) == LEFT_OUT and LEFT_OUT not in self.known

    def check(self, codes: set[str]) -> None:
        if unknown := sorted(code for code in codes if code and not self.slug(code)):
            raise NeedsMapping(
                f"These class codes match no class: {', '.join(unknown[:_MOST_CODES_LISTED])}. "
                "Match each",
                Setting("class", "CODE=SLUG"),
                f". {self._choices()}",
                filter(None, codes),
            )

    def _choices(self) -> str:
        return f"The classes are {', '.join(self.known)}, and {LEFT_OUT} leaves a code's rows out."
