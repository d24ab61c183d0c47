"""Detects a section below a table's water that is for another service or in another unit."""

from rates.translation import gettext as _
from readers.cells.measures import find_unit
from readers.cells.substances import find_commodities, is_other_service, names_water
from readers.columns.headings import names_volume
from readers.table import TableError, count_filled, shorten

# A line with more words than this is a sentence, and not the name of a section.
_MOST_WORDS_IN_A_NAME = 3


def read_section_start(number: int, cells: list[str], headings: list[str]) -> str | None:
    """Return the name of another service whose section starts at this row, or "" for water.

    Return None if the row starts no section. Raises TableError for a section in another unit.
    """
    if any(cell[:1].isdigit() for cell in cells):
        return None
    if count_filled(cells) == 1:
        return _read_section_name(max(cells))

    # The headings may be repeated in any section, so only those that differ say anything.
    changed = [
        new for new, old in zip(cells, headings, strict=False) if new != old and names_volume(old)
    ]
    for heading in changed:
        if find_commodities(heading):
            return heading
    for new, old in zip(cells, headings, strict=False):
        if new in changed and names_volume(new) and find_unit(new) != find_unit(old):
            message = _(
                "Row %(row)s starts another table, under “%(heading)s”. Use one table at a time."
            )
            raise TableError(message % {"row": number, "heading": shorten(new)})
    return None


def _read_section_name(name: str) -> str | None:
    if len(name.split()) > _MOST_WORDS_IN_A_NAME:
        return None
    if is_other_service(name):
        return name
    if names_water(name):
        return ""
    return None
