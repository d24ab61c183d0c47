"""Matches each charge and price across the schedules, to make the rows of the price table."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from rates.engine.exact import Fraction
from rates.engine.fields import Place
from rates.raising import last_place
from staff.drafts.columns import ScheduleColumn, make_short_hash
from staff.review.lines import (
    ChargeLine,
    match_new_charge_lines_to_old,
    match_new_price_cells_to_old,
)
from staff.review.prices import Price, PriceList

# A chain is one charge as each column has it. A column that lacks the charge has no entry.
Chain = dict[ScheduleColumn, ChargeLine]


@dataclass(eq=False)
class PriceRow:
    prices: dict[ScheduleColumn, Price] = field(default_factory=dict)

    @property
    def rounding_step(self) -> Fraction:
        """The smallest decimal unit in the row's prices, such as 0.01. Increases round to it."""
        return min(last_place(price.amount) for price in self.prices.values())


class PriceRowMatcher:
    """The charges of several columns, matched up so that each price has one row."""

    def __init__(self, columns: Sequence[ScheduleColumn]) -> None:
        self.lists = {column: PriceList(column.schedule) for column in columns}
        self.line_ids: dict[ChargeLine, str] = {}
        self.chains: list[Chain] = []
        previous = None
        for column in columns:
            self._assign_stable_charge_line_ids(column)
            self._link_charges_to_previous_schedule(previous, column)
            previous = column

    def _assign_stable_charge_line_ids(self, column: ScheduleColumn) -> None:
        """Give each line an id that stays the same when other lines are added or removed."""
        seen: Counter[str] = Counter()
        for line in self.lists[column].lines:
            identity = make_short_hash(line.part, line.label, line.shape, line.questions)
            seen[identity] += 1
            self.line_ids[line] = f"{identity}{seen[identity]}"

    def _link_charges_to_previous_schedule(
        self, previous: ScheduleColumn | None, column: ScheduleColumn
    ) -> None:
        """Add each line to the chain of the charge that it continues, or start a new chain."""
        running = {chain[previous]: chain for chain in self.chains if previous in chain}
        lines = self.lists[column].lines
        pairs = match_new_charge_lines_to_old(list(running), lines)

        # A charge can skip a column, as when a proposal lacks it. It is then matched by label and
        # terms alone.
        paused = {}
        for chain in self.chains:
            if previous not in chain:
                last = list(chain.values())[-1]
                paused[last.label, last.shape] = chain

        for line in lines:
            if line in pairs:
                running[pairs[line]][column] = line
            elif (line.label, line.shape) in paused:
                paused.pop((line.label, line.shape))[column] = line
            else:
                self.chains.append({column: line})

    def find_charge_across_schedules(self, column: ScheduleColumn, line_id: str) -> Chain | None:
        for chain in self.chains:
            if column in chain and self.line_ids[chain[column]] == line_id:
                return chain
        return None

    def list_price_rows_for_charge(self, chain: Chain) -> list[PriceRow]:
        rows: list[PriceRow] = []
        previous_line: ChargeLine | None = None
        previous_rows: list[PriceRow] = []
        for column, line in chain.items():
            continued = {}
            if previous_line:
                continued = match_new_price_cells_to_old(previous_line.cells, line.cells)
            current_rows = []
            for cell, position in enumerate(line.positions):
                if cell in continued:
                    row = previous_rows[continued[cell]]
                else:
                    row = PriceRow()
                    rows.append(row)
                row.prices[column] = self.lists[column].prices[line.part, position, "price"]
                current_rows.append(row)
            previous_line = line
            previous_rows = current_rows
        return rows

    def list_class_price_rows(self) -> list[PriceRow]:
        """Return a row for each minimum bill, maximum bill and flat amount."""
        rows: dict[Place, PriceRow] = {}
        for column, price_list in self.lists.items():
            for price in price_list.prices.values():
                if price.line is None:
                    row = rows.setdefault(make_slug_path_for_class_price(column, price), PriceRow())
                    row.prices[column] = price
        return list(rows.values())

    def list_all_price_rows(self) -> list[PriceRow]:
        rows = []
        for chain in self.chains:
            rows += self.list_price_rows_for_charge(chain)
        return rows + self.list_class_price_rows()


def make_slug_path_for_class_price(column: ScheduleColumn, price: Price) -> Place:
    """Return a key path for a class's price that starts with the class's slug, not its index."""
    _part, position, *key_path = price.key_path
    return column.schedule.classes[int(position)].slug, *key_path
