"""Calculating many accounts' bills with the engine that residents use."""

from collections import defaultdict
from datetime import date

from rates.engine import Bill, estimate
from rates.engine.estimate import Priced
from rates.inputs.case import Case, read_figures
from rates.inputs.names import SELECTORS, Given
from rates.inputs.reader import Reader
from rates.inputs.selection import Selection, read_selection
from rates.ratefile.schema import Schedule, Utility

# With one of these, the selection depends on the account's numbers too.
_IMPLYING = ("average", "read_start", "projection")


class Calculator:
    """Remembers what a city's accounts share. `day` is for accounts with no date of their own."""

    def __init__(self, utility: Utility, day: date) -> None:
        self.utility = utility
        self.day = day
        self._priced: dict[int, Priced] = defaultdict(dict)
        self._selections: dict[tuple[object, ...], Selection] = {}

        selecting = {*SELECTORS, *_IMPLYING}
        for schedule in utility.published:
            selecting.update(f"choice_{choice.slug}" for choice in schedule.choices)
        self._selecting = frozenset(selecting)

    def read_case(self, parameters: Given) -> Case:
        """Raises InvalidInput."""
        reader = Reader(self.utility, parameters)
        names = self._selecting.intersection(parameters)
        key: tuple[object, ...] = ()
        if names:
            if any(map(parameters.get, _IMPLYING)):
                return read_figures(reader, read_selection(reader, self.day))
            key = tuple([(name, parameters[name]) for name in names])

        selection = self._selections.get(key)
        if selection is None:
            selection = read_selection(reader, self.day)
            if not reader.errors:
                self._selections[key] = selection
        return read_figures(reader, selection)

    def read_under(self, case: Case, schedule: Schedule, day: date) -> Case:
        """Return the same account under other rates. Raises InvalidInput."""
        parameters = {**case.parameters, "customer": case.customer.slug, "date": ""}
        reader = Reader(self.utility, parameters)
        return read_figures(reader, read_selection(reader, day, schedule))

    def calculate(self, case: Case) -> Bill:
        rules = case.selection.schedule
        return estimate(rules, case.usage, with_steps=False, priced=self._priced[id(rules)])
