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

# If an account has one of these parameters, its selection also depends on its own numbers.
_IMPLY_AN_ENTRY_METHOD = ("average", "read_start", "projection")


class BillCalculator:
    """Calculates the bills of one utility's accounts. `day` is for those with no date."""

    def __init__(self, utility: Utility, day: date) -> None:
        self.utility = utility
        self.day = day
        self._priced: dict[int, Priced] = defaultdict(dict)
        # Most accounts have the same date and class. Reading those once saves 19% of a bulk run.
        self._selections: dict[tuple[object, ...], Selection] = {}

        selection_parameters = {*SELECTORS, *_IMPLY_AN_ENTRY_METHOD}
        for schedule in utility.published:
            selection_parameters.update(f"choice_{choice.slug}" for choice in schedule.choices)
        self._selection_parameters = frozenset(selection_parameters)

    def read_case_from_parameters(self, parameters: Given) -> Case:
        """Return the case that an account's parameters describe, or raise InvalidInput."""
        reader = Reader(self.utility, parameters)
        if any(map(parameters.get, _IMPLY_AN_ENTRY_METHOD)):
            return read_figures(reader, read_selection(reader, self.day))

        names = self._selection_parameters.intersection(parameters)
        key = tuple((name, parameters[name]) for name in names)
        selection = self._selections.get(key)
        if selection is None:
            selection = read_selection(reader, self.day)
            if not reader.errors:
                self._selections[key] = selection
        return read_figures(reader, selection)

    def read_case_under_other_rates(self, case: Case, schedule: Schedule, day: date) -> Case:
        """Return the same account under other rates. Raises InvalidInput."""
        parameters = {**case.parameters, "customer": case.customer.slug, "date": ""}
        reader = Reader(self.utility, parameters)
        return read_figures(reader, read_selection(reader, day, schedule))

    def calculate(self, case: Case) -> Bill:
        rules = case.selection.schedule
        return estimate(rules, case.usage, with_steps=False, priced=self._priced[id(rules)])
