"""Detects a section below a table's water that is for another service or in another unit."""

from rates.translation import gettext as _
from readers.cells.measures import find_volume_unit_in_text
from readers.cells.substances import (
    find_non_water_commodities,
    is_non_water_service,
    mentions_water,
)
from readers.columns.headings import is_use_or_reading_heading
from readers.table import TableError, count_filled_cells, truncate_cell_text

# A line with more words than this is a sentence, and not the name of a section.
_MOST_WORDS_IN_A_NAME = 3


def detect_service_section_start(number: int, cells: list[str], headings: list[str]) -> str | None:
    """Return the name of another service whose section starts at this row, or "" for water.

    Return None if the row starts no section. Raises TableError for a section in another unit.
    """
    if any(cell[:1].isdigit() for cell in cells):
        return None
    if count_filled_cells(cells) == 1:
        return _read_service_from_section_title(max(cells))

    # The headings may be repeated in any section, so only those that differ say anything.
    changed = [
        new
        for new, old in zip(cells, headings, strict=False)
        if new != old and is_use_or_reading_heading(old)
    ]
    for heading in changed:
        if find_non_water_commodities(heading):
            return heading
    for new, old in zip(cells, headings, strict=False):
        if (
            new in changed
            and is_use_or_reading_heading(new)
            and find_volume_unit_in_text(new) != find_volume_unit_in_text(old)
        ):
            message = _(
                "Row %(row)s starts another table, under “%(heading)s”. Use one table at a time."
            )
            raise TableError(message % {"row": number, "heading": truncate_cell_text(new)})
    return None


def _read_service_from_section_title(name: str) -> str | None:
    if len(name.split()) > _MOST_WORDS_IN_A_NAME:
        return None
    if is_non_water_service(name):
        return name
    if mentions_water(name):
        return ""
    return None
