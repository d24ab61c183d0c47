"""Masks stray words in a list's cells, to keep them out of links and stored data.

A column headed "Occupants" or "Customer" may hold names, though the estimate has such parameters.
"""

import re

from rates.inputs.dates import read_date
from rates.inputs.names import MOST_LIVING_UNITS
from rates.inputs.numbers import Unreadable, read_count, read_money, read_volume
from rates.inputs.parameters import TABLE
from rates.ratefile.schema import Utility
from readers.accounts.mapping import LEFT_OUT

# No parameter accepts this text, so a bill that needs the cell fails and names its column.
UNREADABLE_CELL = "?"
_WORD = re.compile(r"[^\W\d]{3}")


class StrayWordMask:
    def __init__(self, utility: Utility) -> None:
        self.utility = utility
        self.slugs = {LEFT_OUT}
        for schedule in utility.published:
            self.slugs.update(customer.slug for customer in schedule.classes)
            for choice in schedule.choices:
                self.slugs.update(option.slug for option in choice.options)

    def mask_invalid_cells(self, typed: dict[str, str]) -> None:
        """Replace each cell that has words which its parameter cannot take."""
        for name, cell in typed.items():
            if _WORD.search(cell) and not self._is_valid_for_parameter(name, cell):
                typed[name] = UNREADABLE_CELL

    def _is_valid_for_parameter(self, name: str, cell: str) -> bool:
        parameter = TABLE.get(name)
        if parameter is None or parameter.kind == "choice":
            options = getattr(parameter, "options", None) or self.slugs
            return cell.strip().lower() in options

        try:
            if parameter.kind == "volume":
                read_volume(cell, self.utility.unit)
            elif parameter.kind == "count":
                read_count(cell, MOST_LIVING_UNITS)
            elif parameter.kind == "money":
                read_money(cell)
            else:
                read_date(cell)
        except Unreadable:
            return False
        return True
